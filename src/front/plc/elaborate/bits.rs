//! Masks, shifts and rotations, as arithmetic with powers of two.
//!
//! A remainder by 2^k is the low k bits, also of a negative number in two's complement. So a mask
//! is a sum of fields, and only two variables need a step for each bit.

use super::arithmetic::common_width;
use super::objects::{DataType, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::facts::{hull, within};
use crate::front::plc::lexer::{MAX_NUMBER, Token};
use crate::front::plc::program::{Case, Step, Type, Width};
use crate::front::plc::syntax::{Cause, Operator};
use crate::front::plc::term::{self, FALSE, by, by_power_of_two};
use crate::net::Arithmetic::{Add, Divide, Modulo, Multiply, Subtract};
use crate::net::{Comparison, Expr, Interval};

/// A larger operand gets a variable, since each field repeats it.
const MAX_REPEATED_SIZE: usize = 9;
/// No number of ours has a bit here or above, its sign aside.
const TOP: u32 = MAX_NUMBER.ilog2();
const TOO_WIDE: &str = "the upper bits of a 64-bit value exceed the limit of 2^58; use two DWORDs";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shift {
    Left,
    Right,
    RotateLeft,
    RotateRight,
}

impl<'a> Elaborator<'a> {
    /// The condition that a bit is set.
    pub fn bit(&self, term: &Expr, bit: u32) -> Expr {
        if let Some((inner, divisor)) =
            by_power_of_two(term, Divide).filter(|it| it.1.ilog2() + bit < TOP)
        {
            return self.bit(inner, bit + divisor.ilog2());
        }
        if self.ones(term) & 1 << bit == 0 {
            return FALSE;
        }
        term::compare(Comparison::AtLeast, self.low_bits(term, bit + 1), Expr::Number(1 << bit))
    }

    fn low_bits(&self, term: &Expr, count: u32) -> Expr {
        if count > TOP || within(self.known(term), Interval { low: 0, high: (1 << count) - 1 }) {
            return term.clone();
        }
        // The remainder goes first, so that all terms speak of the bits where they stand.
        match (by_power_of_two(term, Divide), by_power_of_two(term, Modulo)) {
            (Some((inner, divisor)), _) if divisor.ilog2() + count <= TOP => {
                by(self.low_bits(inner, count + divisor.ilog2()), Divide, divisor)
            }
            (_, Some((inner, modulus))) => by(inner.clone(), Modulo, modulus.min(1 << count)),
            _ => by(term.clone(), Modulo, 1 << count),
        }
    }

    /// The bits that may be set.
    fn ones(&self, term: &Expr) -> i64 {
        let Interval { low, high } = self.known(term);
        let by_range = if low < 0 { -1 } else { (high as u64 + 1).next_power_of_two() as i64 - 1 };
        match term {
            _ if low == high => low,
            Expr::Arithmetic(Add, left, right) => {
                let (left, right) = (self.ones(left), self.ones(right));
                if left & right == 0 { by_range & (left | right) } else { by_range }
            }
            _ => match by_power_of_two(term, Multiply) {
                Some((inner, factor)) => by_range & self.ones(inner).wrapping_mul(factor),
                None => by_range,
            },
        }
    }

    fn masked(&self, term: &Expr, mask: i64) -> Expr {
        let (mut mask, mut sum) = (mask & self.ones(term), Expr::Number(0));
        while mask != 0 && mask.trailing_zeros() <= TOP {
            let first = mask.trailing_zeros();
            let end = first + (mask >> first).trailing_ones().min(64 - first);
            let field = by(by(self.low_bits(term, end), Divide, 1 << first), Multiply, 1 << first);
            sum = term::arithmetic(Add, sum, field);
            mask &= (-1_i64).checked_shl(end).unwrap_or(0);
        }
        sum
    }

    /// The value within its type, in a form that may be written many times.
    fn word(&mut self, at: Token<'a>, value: Value) -> Result<'a, Value> {
        let mut value = self.settled(at, value)?;
        value.term = self.facts.simplify(&value.term);
        if term::size(&value.term) > MAX_REPEATED_SIZE { self.pinned(at, value) } else { Ok(value) }
    }

    /// `NOT`. A literal has the width of the type that is expected.
    pub fn complement(
        &mut self,
        at: Token<'a>,
        value: Value,
        hint: Option<Type>,
    ) -> Result<'a, Value> {
        let value = self.numeric(at, value)?;
        let width = match (value.of, hint) {
            (Type::Integer(Width::LITERAL), Some(Type::Integer(width)))
            | (Type::Integer(width), _) => width,
            _ => {
                return Ok(Value::condition(term::not(
                    &self.conformed(at, value, Type::Bool)?.term,
                )));
            }
        };
        if width == Width::unsigned(64) {
            return Err(Cause::new(at, TOO_WIDE));
        }
        let term = self.settled(at, value)?.term;
        let all = if width.is_signed { -1 } else { width.range().high };
        let term = term::arithmetic(Subtract, Expr::Number(all), self.wrapped(term, width));
        Ok(Value { term, of: Type::Integer(width) })
    }

    /// `AND`, `OR` or `XOR` of two integers.
    pub fn bitwise(
        &mut self,
        at: Token<'a>,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> Result<'a, Value> {
        let is_literal = |value: &Value| value.of == Type::Integer(Width::LITERAL);
        let width = if is_literal(&left) && is_literal(&right) {
            Width::LITERAL
        } else {
            common_width(&left, &right)
        };
        let (left, right) = (self.settled(at, left)?, self.settled(at, right)?);
        let are_apart = self.ones(&left.term) & self.ones(&right.term) == 0;
        let term = match operator {
            Operator::And if are_apart => Expr::Number(0),
            _ if are_apart => term::arithmetic(Add, left.term, right.term),
            _ => match (self.word(at, left)?.term, self.word(at, right)?.term) {
                (term, Expr::Number(mask)) | (Expr::Number(mask), term) => {
                    let flipped = term::arithmetic(Subtract, Expr::Number(-1), term.clone());
                    match operator {
                        Operator::And => self.masked(&term, mask),
                        Operator::Or => by(self.masked(&term, !mask), Add, mask),
                        _ => term::arithmetic(
                            Add,
                            self.masked(&term, !mask),
                            self.masked(&flipped, mask),
                        ),
                    }
                }
                (left, right) => self.bit_by_bit(at, operator, [left, right], width)?,
            },
        };
        let term = if width.bits == 32 { self.wrapped(term, width) } else { term };
        self.grow(at, term::size(&term))?;
        Ok(Value { term, of: Type::Integer(width) })
    }

    fn bit_by_bit(
        &mut self,
        at: Token<'a>,
        operator: Operator,
        terms: [Expr; 2],
        width: Width,
    ) -> Result<'a, Expr> {
        self.wants_bounds = true;
        let [one, other] = terms.each_ref().map(|term| self.ones(term));
        let ones = if operator == Operator::And { one & other } else { one | other };
        let values = hull(self.known(&terms[0]), self.known(&terms[1]));
        // From this bit on, all are equal to the sign.
        let sign = (values.high.max(!values.low).max(0) as u64 + 1).next_power_of_two().ilog2();
        let range =
            Interval { low: if ones < 0 { -1 << sign } else { 0 }, high: ones & ((1 << sign) - 1) };
        let sum = self.add_scratch(at, "bits", DataType::near_zero(Type::Integer(width), range))?;
        for bit in (0..=sign).filter(|&bit| ones & 1 << bit != 0 && (bit < sign || ones < 0)) {
            let [one, other] = terms.each_ref().map(|term| match bit == sign {
                true => term::compare(Comparison::Less, term.clone(), Expr::Number(0)),
                false => self.bit(term, bit),
            });
            let is_set = match operator {
                Operator::And => term::and([one, other]),
                Operator::Or => term::or([one, other]),
                _ => term::compare_conditions(Comparison::Unequal, &one, &other),
            };
            let worth = if bit == sign { -1 << bit } else { 1 << bit };
            let name = |way| format!("{}.{bit}.{way}", self.program.variables[sum].name);
            let off = Case { name: name("off"), guard: term::not(&is_set), stores: Vec::new() };
            let stores = vec![(sum, term::plus(Expr::Variable(sum), worth))];
            let on = Case { name: name("on"), guard: is_set, stores };
            self.emit(at, Step::fitting(self.site(at), vec![on, off]))?;
        }
        Ok(self.read_variable(sum).term)
    }

    /// Shifts within the width of the value's type, which for a literal is `hint` or a `DWORD`.
    pub fn shift(
        &mut self,
        at: Token<'a>,
        how: Shift,
        [value, count]: [Value; 2],
        hint: Option<Type>,
    ) -> Result<'a, Value> {
        let integer = Type::Integer(Width::LITERAL);
        let (value, count) =
            (self.conformed(at, value, integer)?, self.conformed(at, count, integer)?);
        let typed = [Some(value.of), hint].into_iter().flatten().find_map(|of| match of {
            Type::Integer(width) if width != Width::LITERAL => Some(width),
            _ => None,
        });
        let width = typed.unwrap_or(Width::unsigned(32));
        let (term, count) = (self.word(at, value)?.term, self.word(at, count)?.term);
        let (term, bits) = (self.wrapped(term, width), i64::from(width.bits));
        let is_negative = term::compare(Comparison::Less, count.clone(), Expr::Number(0));
        self.fail_if(at, ("shift", "a shift by a negative number"), &is_negative)?;
        let count = match how {
            Shift::Left | Shift::Right => {
                let text =
                    "a shift by the whole width or more leaves no bit, but some controllers differ";
                self.caveat(
                    at,
                    text,
                    &term::compare(Comparison::AtLeast, count.clone(), Expr::Number(bits)),
                )?;
                count
            }
            _ => self.low_bits(&count, width.bits.ilog2()),
        };
        let counts = self
            .known(&count)
            .overlap(Interval { low: 0, high: bits })
            .unwrap_or(Interval::point(bits));
        self.wants_bounds |= counts.low < counts.high;
        let mut ways = Vec::new();
        for each in counts.low..=counts.high {
            let beyond =
                |comparison, end| term::compare(comparison, count.clone(), Expr::Number(end));
            let from =
                if each > counts.low { beyond(Comparison::AtLeast, each) } else { term::TRUE };
            let to = if each < counts.high { beyond(Comparison::AtMost, each) } else { term::TRUE };
            let term = self
                .shifted(&term, how, each as u32, width)
                .ok_or_else(|| Cause::new(at, TOO_WIDE))?;
            ways.push((term::and([from, to]), Value { term, of: Type::Integer(width) }));
        }
        self.choose_among(at, ways, None)
    }

    /// `None` if the result needs more bits than our numbers have.
    fn shifted(&self, term: &Expr, how: Shift, count: u32, width: Width) -> Option<Expr> {
        let left = |count: u32| {
            let kept = self.low_bits(term, width.bits - count);
            let shifted = by(kept, Multiply, 1 << count.min(TOP + 1));
            within(self.declared(&shifted), Width::signed(64).range()).then_some(shifted)
        };
        let term = match how {
            _ if count == 0 => term.clone(),
            Shift::Left => left(count)?,
            Shift::Right => by(term.clone(), Divide, 1 << count.min(TOP)),
            _ if width.bits == 64 => return None,
            Shift::RotateLeft | Shift::RotateRight => {
                let count = if how == Shift::RotateLeft { count } else { width.bits - count };
                let around = by(self.low_bits(term, width.bits), Divide, 1 << (width.bits - count));
                term::arithmetic(Add, left(count)?, around)
            }
        };
        Some(self.wrapped(term, width))
    }
}
