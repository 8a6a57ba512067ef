//! The two sides of a comparison. A name's meaning depends on the other side, so both are read
//! before either is resolved.

use super::Parser;
use crate::base::duration::nanoseconds;
use crate::base::error::Result;
use crate::logic::lexer::{Kind, Token};
use crate::logic::relation::Relation;
use crate::net::{Comparison, PlaceId};

const COMPARISONS: [Comparison; 6] = [
    Comparison::Equal,
    Comparison::Unequal,
    Comparison::Less,
    Comparison::AtMost,
    Comparison::Greater,
    Comparison::AtLeast,
];

pub struct Operand<'a> {
    pub first: Token<'a>,
    /// Where its text ends.
    pub end: usize,
    pub shape: Shape<'a>,
}

pub enum Shape<'a> {
    /// A variable, a colour or a place.
    Name,
    Number(i64),
    /// A colour that only its sort's notation can read.
    Written,
    Tokens(PlaceId, Option<Box<Operand<'a>>>),
    /// The colour so many steps further on, wrapping around.
    Shift(i64, Box<Operand<'a>>),
    Tuple(Vec<Operand<'a>>),
    /// Each operand with its factor.
    Sum(Vec<(i64, Operand<'a>)>),
}

/// Whether the token shows that what came before it belongs to a comparison.
pub fn continues_operand(token: Token) -> bool {
    matches!(token.text, "+" | "-" | "*") || comparison(token).is_some()
}

fn comparison(token: Token) -> Option<Comparison> {
    let symbol = if token.text == "<>" { "!=" } else { token.text };
    COMPARISONS.into_iter().find(|comparison| comparison.symbol() == symbol)
}

/// A program's times are whole numbers of milliseconds.
fn milliseconds(literal: &str) -> Result<i64, String> {
    const NANOSECONDS: i64 = 1_000_000;
    match nanoseconds(literal.split_once('#').map_or(literal, |(_, time)| time))? {
        time if time % NANOSECONDS == 0 => Ok(time / NANOSECONDS),
        _ => Err("a time in a formula is a whole number of milliseconds".into()),
    }
}

impl<'a> Parser<'a> {
    /// A comparison, or a name that stands alone.
    pub(super) fn relation(&mut self) -> Result<Relation> {
        let left = self.sum()?;
        let (terms, comparison) = match comparison(self.peek()) {
            Some(comparison) => {
                self.advance();
                let right = self.sum()?;
                self.require_order(&left, comparison)?;
                self.require_order(&right, comparison)?;
                (self.difference(&left, &right)?, comparison)
            }
            None => self.truth(&left)?,
        };
        Relation::new(terms, comparison).map_err(|cause| self.error(left.first, cause))
    }

    fn sum(&mut self) -> Result<Operand<'a>> {
        let first = self.peek();
        let sign = if self.eat("-") { -1 } else { 1 };
        let mut summands = vec![self.product(sign)?];
        while matches!(self.peek().text, "+" | "-") {
            let sign = if self.advance().text == "-" { -1 } else { 1 };
            summands.push(self.product(sign)?);
        }
        Ok(match summands[..] {
            [(1, _)] => summands.swap_remove(0).1,
            _ => self.operand(first, Shape::Sum(summands)),
        })
    }

    /// An operand and its factor. A sign before a number becomes part of that number.
    fn product(&mut self, sign: i64) -> Result<(i64, Operand<'a>)> {
        let sign = if self.eat("-") { -sign } else { sign };
        let operand = self.nested(Self::primary)?;
        let times = self.peek();
        if !self.eat("*") {
            return Ok(match operand.shape {
                Shape::Number(n) => (1, Operand { shape: Shape::Number(n * sign), ..operand }),
                _ => (sign, operand),
            });
        }
        let other = self.nested(Self::primary)?;
        match (&operand.shape, &other.shape) {
            (Shape::Number(factor), _) => Ok((sign * factor, other)),
            (_, Shape::Number(factor)) => Ok((sign * factor, operand)),
            _ => Err(self.error(times, "expected a plain number on one side of `*`")),
        }
    }

    /// One that ends with the last token taken.
    fn operand(&self, first: Token<'a>, shape: Shape<'a>) -> Operand<'a> {
        Operand { first, end: self.last_end(), shape }
    }

    fn primary(&mut self) -> Result<Operand<'a>> {
        let first = self.peek();
        if let Some(shape) = self.written_colour()? {
            return Ok(self.operand(first, shape));
        }
        let shape = match (first.text, self.ahead(1).text) {
            ("tokens", "(") => {
                self.next += 2;
                let name = self.name("a place")?;
                let place = self.names.place(&name.name()).map_err(|why| self.error(name, why))?;
                self.require_observed(place, name)?;
                let colour = if self.eat(",") { Some(Box::new(self.sum()?)) } else { None };
                Shape::Tokens(place, colour)
            }
            ("succ" | "pred", "(") => {
                self.next += 2;
                Shape::Shift(if first.text == "succ" { 1 } else { -1 }, Box::new(self.sum()?))
            }
            ("(", _) => {
                self.advance();
                let mut items = self.list(Self::sum)?;
                if items.len() == 1 {
                    return self.expect(")").map(|()| items.swap_remove(0));
                }
                Shape::Tuple(items)
            }
            _ if first.kind == Kind::Number => {
                let number = self.advance().text.parse();
                let number = number.map_err(|_| self.error(first, Relation::TOO_LARGE))?;
                return Ok(self.operand(first, Shape::Number(number)));
            }
            _ if first.kind == Kind::Time => {
                let number =
                    milliseconds(self.advance().text).map_err(|why| self.error(first, why))?;
                return Ok(self.operand(first, Shape::Number(number)));
            }
            _ if first.is_name() => {
                self.advance();
                return Ok(self.operand(first, Shape::Name));
            }
            _ => return Err(self.unexpected("a number, a name or `tokens(place)`")),
        };
        self.expect(")")?;
        Ok(self.operand(first, shape))
    }
}
