//! Gives the names in a comparison their meanings, and checks that like is compared with like.
//!
//! The colours of a range are numbers. Any other colour compares only with one of its own set.
//! A place with one coloured token stands for that colour, and any other for its number of tokens.

use super::Parser;
use super::advice::separated;
use super::operands::{Operand, Shape};
use crate::base::error::{Error, Result};
use crate::base::stack::with_stack;
use crate::logic::formula::Quantity;
use crate::logic::lexer::{KEYWORDS, Token};
use crate::logic::names::suggestion;
use crate::logic::relation::{Relation, Term, Terms};
use crate::net::{BOOL, Comparison, Constant, Expr, PlaceId, SortId, SortKind};

impl Parser<'_> {
    /// The left side minus the right.
    pub(super) fn difference(&self, left: &Operand, right: &Operand) -> Result<Terms> {
        let sides = [(1, left), (-1, right)];
        let read_as = |sort: Option<SortId>, guide: usize| {
            let mut terms = Vec::new();
            for (at, (factor, side)) in sides.into_iter().enumerate() {
                match sort {
                    Some(sort) if at == guide => terms.push((factor, self.coloured(side, sort)?)),
                    Some(sort) => terms.push((factor, self.counterpart(side, sort)?)),
                    None => self.add_numbers(side, factor, &mut terms)?,
                }
            }
            Ok(terms)
        };
        let read_by = |guide: usize| {
            let sort = self.sort_of(sides[guide].1).filter(|&sort| {
                !matches!(self.net.sorts[sort].kind, SortKind::Range { .. } | SortKind::Dot)
            });
            // A counted place is a number, unless the other side shows that a colour was meant.
            let other = sides[1 - guide].1;
            let names_colour = |&sort: &SortId| match other.shape {
                Shape::Number(_) | Shape::Sum(_) | Shape::Tokens(..) => false,
                _ => self.colour(other, sort).is_ok(),
            };
            let is_counted = self.counted(sides[guide].1).is_some();
            read_as(sort.filter(|sort| !is_counted || names_colour(sort)), guide)
        };
        let guide = usize::from(self.sort_of(left).is_none());
        read_by(guide).or_else(|error| read_by(1).map_err(|_: Error| error))
    }

    /// An operand that stands alone: a Boolean that is true, or a place that is not empty.
    pub(super) fn truth(&self, operand: &Operand) -> Result<(Terms, Comparison)> {
        let (first, sort) = (operand.first, self.sort_of(operand));
        let (text, sorts) = (first.text, &self.net.sorts);
        match (&operand.shape, sort, self.counted(operand)) {
            (_, Some(sort), _) if sorts[sort].kind == SortKind::Bool => {
                let terms = vec![(1, self.coloured(operand, BOOL)?), (-1, Term::number(1))];
                Ok((terms, Comparison::Equal))
            }
            (.., Some(place)) => {
                self.require_observed(place, first)?;
                Ok((vec![(1, Term::Fixed(Quantity::Tokens(place)))], Comparison::Greater))
            }
            (Shape::Name, None, _) => Err(self.unknown(operand)),
            (Shape::Name, Some(sort), _) => {
                let initial = self.held_by(operand)?.map(|place| &self.net.places[place].initial);
                let colour = initial.map_or(sorts[sort].first(), |token| token.entries()[0].0);
                let advice = format!("{text} = {}", sorts.colour_name(sort, colour));
                let count = initial.map_or(String::new(), |_| format!(" or `tokens({text}) > 0`"));
                let message =
                    format!("`{text}` is not Boolean; compare it, as in `{advice}`{count}");
                Err(self.error(first, message))
            }
            _ => Err(self.unexpected("a comparison such as `>` or `=`")),
        }
    }

    /// The place that a name stands for, if that holds anything but one coloured token.
    pub(super) fn counted(&self, operand: &Operand) -> Option<PlaceId> {
        let name = matches!(operand.shape, Shape::Name).then(|| operand.first.name())?;
        let id = self.names.places.find(&name).filter(|_| self.variable(&name).is_none())?;
        let place = &self.net.places[id];
        let is_plain = self.net.sorts[place.sort].kind == SortKind::Dot;
        (is_plain || place.initial.total() != 1).then_some(id)
    }

    /// Where the colours are numbers too, `n = 3` can be read in two ways.
    fn count_of(&self, place: PlaceId, name: Token) -> Result<Term> {
        self.require_observed(place, name)?;
        let (sorts, sort) = (&self.net.sorts, self.net.places[place].sort);
        let is_numeral = |constant: &Constant| constant.name.parse::<i64>().is_ok();
        let has_numerals = match &sorts[sort].kind {
            SortKind::Enumeration(constants) => constants.iter().any(is_numeral),
            kind => matches!(kind, SortKind::Range { .. } | SortKind::Bool),
        };
        if has_numerals {
            let text = name.text;
            let message = format!(
                "`{text}` does not start with one token, so it means `tokens({text})` and no colour"
            );
            self.warn(name, message);
        }
        Ok(Term::Fixed(Quantity::Tokens(place)))
    }

    pub(super) fn variable(&self, name: &str) -> Option<(usize, SortId)> {
        let at = self.variables.iter().position(|variable| variable.0 == name)?;
        Some((at, self.variables[at].1))
    }

    pub(super) fn is_boolean(&self, place: PlaceId) -> bool {
        self.net.sorts[self.net.places[place].sort].kind == SortKind::Bool
    }

    /// The colour set that an operand has by itself, whatever it is compared with.
    pub(super) fn sort_of(&self, mut operand: &Operand) -> Option<SortId> {
        while let Shape::Shift(_, inner) = &operand.shape {
            operand = inner;
        }
        let name = matches!(operand.shape, Shape::Name).then(|| operand.first.name())?;
        let of_place = || Some(self.net.places[self.names.places.find(&name)?].sort);
        self.variable(&name).map(|variable| variable.1).or_else(of_place)
    }

    fn add_numbers(&self, operand: &Operand, factor: i64, terms: &mut Terms) -> Result<()> {
        let first = operand.first;
        if let Some(place) = self.counted(operand) {
            terms.push((factor, self.count_of(place, first)?));
            return Ok(());
        }
        let term = match &operand.shape {
            Shape::Number(number) => Term::number(*number),
            Shape::Tokens(place, None) => Term::Fixed(Quantity::Tokens(*place)),
            Shape::Tokens(place, Some(colour)) => {
                Term::TokensOf(*place, self.colour(colour, self.net.places[*place].sort)?)
            }
            Shape::Sum(summands) => {
                return summands.iter().try_for_each(|(inner, summand)| {
                    let factor = factor.checked_mul(*inner);
                    let factor = factor.ok_or_else(|| self.error(first, Relation::TOO_LARGE))?;
                    with_stack(|| self.add_numbers(summand, factor, terms))
                });
            }
            Shape::Tuple(_) => return Err(self.error(first, "expected a number, found a tuple")),
            Shape::Written => return Err(self.error(first, "expected a number, found a colour")),
            Shape::Name | Shape::Shift(..) => {
                let sort = self.sort_of(operand).ok_or_else(|| self.unknown(operand))?;
                if !matches!(self.net.sorts[sort].kind, SortKind::Range { .. }) {
                    return Err(self.mismatch(operand, "a number", sort));
                }
                self.coloured(operand, sort)?
            }
        };
        terms.push((factor, term));
        Ok(())
    }

    /// As [`Self::coloured`], but a colour of the set hides a place of the same name.
    fn counterpart(&self, operand: &Operand, sort: SortId) -> Result<Term> {
        let is_colour = self.names.find_colour(sort, &operand.first.name()).is_some()
            || matches!(self.noted(operand, sort), Some(Ok(_)));
        if is_colour { self.known(operand, sort) } else { self.coloured(operand, sort) }
    }

    /// A colour of the set, which may be that of a place's one token.
    fn coloured(&self, operand: &Operand, sort: SortId) -> Result<Term> {
        let Some(place) = self.held_by(operand)? else { return self.known(operand, sort) };
        self.require_within(operand, self.net.places[place].sort, sort)?;
        Ok(Term::Fixed(Quantity::ColourOf(place)))
    }

    fn known(&self, operand: &Operand, sort: SortId) -> Result<Term> {
        let set = &self.net.sorts[sort];
        let most = set.first().unsigned_abs().max(set.last().unsigned_abs());
        Ok(Term::Known(self.colour(operand, sort)?, most))
    }

    /// The place that a name stands for, which must hold one coloured token.
    fn held_by(&self, operand: &Operand) -> Result<Option<PlaceId>> {
        let (name, text) = (operand.first.name(), operand.first.text);
        let is_free = matches!(operand.shape, Shape::Name) && self.variable(&name).is_none();
        let Some(id) = self.names.places.find(&name).filter(|_| is_free) else { return Ok(None) };
        self.require_observed(id, operand.first)?;
        let place = &self.net.places[id];
        let cause = match place.initial.total() {
            _ if self.net.sorts[place.sort].kind == SortKind::Dot => "holds plain tokens".into(),
            1 => return Ok(Some(id)),
            count => format!("starts with {count} tokens, not one"),
        };
        let message =
            format!("`{name}` {cause}, so it stands for no colour; count with `tokens({text})`");
        Err(self.error(operand.first, message))
    }

    /// A colour of the set that does not depend on the marking.
    fn colour(&self, operand: &Operand, sort: SortId) -> Result<Expr> {
        let (first, parts) = (operand.first, self.net.sorts.parts(sort));
        let constant = |name: &str| match self.names.colour(sort, name) {
            Ok(colour) => Ok(Expr::Colour(sort, colour)),
            Err(cause) => Err(self.error(first, cause)),
        };
        let is_open = self.net.sorts[sort].kind == SortKind::Open;
        match (&operand.shape, self.noted(operand, sort)) {
            (Shape::Number(_), _) if !is_open => {}
            (_, Some(Ok(colour))) => return Ok(Expr::Colour(sort, colour)),
            (shape, Some(Err(error))) if is_open || matches!(shape, Shape::Written) => {
                return Err(error);
            }
            _ => {}
        }
        match &operand.shape {
            Shape::Written => {
                Err(self.error(first, "such a colour cannot hold a quantifier's variable"))
            }
            Shape::Tuple(_) if is_open => Err(self.error(
                first,
                "a tuple of an infinite colour set cannot hold a quantifier's variable",
            )),
            Shape::Name => match self.variable(&first.name()) {
                Some((at, own)) => {
                    self.require_within(operand, own, sort).map(|()| Expr::Variable(at))
                }
                None => constant(&first.name()),
            },
            // A program's logs and ladders write its Booleans so.
            Shape::Number(bit @ (0 | 1)) if sort == BOOL && self.net.scan.is_some() => {
                Ok(Expr::Colour(BOOL, *bit))
            }
            Shape::Number(number) => constant(&number.to_string()),
            Shape::Shift(steps, inner) => {
                // A variable of a smaller range wraps around in its own.
                let own = match &inner.shape {
                    Shape::Name => self.variable(&inner.first.name()).map_or(sort, |bound| bound.1),
                    _ => sort,
                };
                self.require_within(inner, own, sort)?;
                Ok(match with_stack(|| self.colour(inner, own))? {
                    Expr::Shift(own, more, inner) => Expr::Shift(own, steps + more, inner),
                    inner => Expr::Shift(own, *steps, Box::new(inner)),
                })
            }
            Shape::Tuple(items) if items.len() == parts.len() => {
                let items = items.iter().zip(parts).map(|(item, &part)| self.colour(item, part));
                Ok(Expr::Tuple(sort, items.collect::<Result<_>>()?))
            }
            Shape::Tuple(items) => constant(&format!("({})", vec!["_"; items.len()].join(", "))),
            Shape::Tokens(..) | Shape::Sum(_) => {
                let set = &self.net.sorts[sort].name;
                let message = format!(
                    "expected a colour of `{set}`, found a computed number; `succ` and `pred` give \
                     a colour's neighbours"
                );
                Err(self.error(first, message))
            }
        }
    }

    fn require_within(&self, operand: &Operand, own: SortId, wanted: SortId) -> Result<()> {
        let (inner, outer) = (&self.net.sorts[own], &self.net.sorts[wanted]);
        let within = match (&inner.kind, &outer.kind) {
            (SortKind::Range { .. }, SortKind::Range { .. }) => {
                outer.first() <= inner.first() && inner.last() <= outer.last()
            }
            (inner, outer) => own == wanted || (inner == outer && *inner != SortKind::Open),
        };
        if within {
            return Ok(());
        }
        Err(self.mismatch(operand, &format!("a colour of `{}`", outer.name), own))
    }

    fn mismatch(&self, operand: &Operand, expected: &str, found: SortId) -> Error {
        let (text, set) = (operand.first.text, &self.net.sorts[found].name);
        self.error(
            operand.first,
            format!("expected {expected}, but `{text}` is a colour of `{set}`"),
        )
    }

    fn unknown(&self, mut operand: &Operand) -> Error {
        while let Shape::Shift(_, inner) = &operand.shape {
            operand = inner;
        }
        let (first, name) = (operand.first, operand.first.name());
        let apart = separated(&name);
        let advice = match &*name.to_ascii_uppercase() {
            _ if self.names.places.is_ambiguous(&name) => {
                return self.error(first, self.names.place(&name).err().unwrap_or_default());
            }
            _ if self.definitions.contains_key(&name) || KEYWORDS.contains(&first.text) => {
                return self
                    .error(first, format!("`{name}` is a formula, and has no value to compare"));
            }
            _ if self.names.transitions.find(&name).is_some() => {
                format!("; for the transition, write `enabled({})`", first.text)
            }
            _ if apart.is_some() => {
                format!("; write the operators apart: `{}`", apart.unwrap_or_default())
            }
            "A" | "E" if matches!(self.peek().text, "(" | "X" | "F" | "G") => {
                "; the operators of CTL are `EX AX EF AF EG AG`, `E[p U q]` and `A[p U q]`".into()
            }
            _ => {
                let mut own: Vec<&str> = self.definitions.keys().map(|name| &**name).collect();
                own.sort_unstable();
                own.extend(self.variables.iter().map(|variable| &*variable.0));
                own.extend(self.net.places.iter().flat_map(|place| [&*place.id, &place.name]));
                own.extend(KEYWORDS.into_iter().chain(["tokens", "enabled"]));
                let hint = suggestion(&name, own.into_iter());
                // Here a keyword is meant as one.
                KEYWORDS.iter().fold(hint, |hint, word| hint.replace(&format!("\"{word}\""), word))
            }
        };
        self.error(first, format!("there is no place, variable or `let` named `{name}`{advice}"))
    }
}
