//! Comparisons of sums, before the variables of quantifiers have their colours.

use super::formula::{Formula, Linear, Quantity};
use crate::net::{Colour, Comparison, Expr, PlaceId, Sorts};

/// What the parts of one comparison may add up to, so that its arithmetic cannot overflow.
const MAX_MAGNITUDE: i128 = i64::MAX as i128;

#[derive(Clone, Debug)]
pub enum Term {
    /// Known once the variables are bound, and then no further from zero than the number.
    Known(Expr, u64),
    Fixed(Quantity),
    TokensOf(PlaceId, Expr),
}

/// Each with its factor.
pub type Terms = Vec<(i64, Term)>;

/// The sum of the terms, compared with zero.
#[derive(Clone, Debug)]
pub struct Relation {
    pub terms: Terms,
    comparison: Comparison,
}

impl Term {
    pub fn number(value: i64) -> Self {
        Self::Known(Expr::Number(value), value.unsigned_abs())
    }
}

impl Relation {
    pub const TOO_LARGE: &str = "the numbers of one comparison must add up to less than 2^63";

    /// Fails, with the cause, if the numbers are too large.
    pub fn new(terms: Terms, comparison: Comparison) -> Result<Self, &'static str> {
        let (mut constants, mut factors) = (0_i128, 0_i128);
        for (factor, term) in &terms {
            let factor = i128::from(factor.unsigned_abs());
            match term {
                Term::Known(_, most) => constants += factor * i128::from(*most),
                _ => factors += factor,
            }
            if constants.max(factors) > MAX_MAGNITUDE {
                return Err(Self::TOO_LARGE);
            }
        }
        Ok(Self { terms, comparison })
    }

    /// Each quantity comes once in the result, and some factor is positive.
    pub fn instance(&self, sorts: &Sorts, binding: &[Colour]) -> Formula {
        let (mut terms, mut constant) = (Vec::new(), 0);
        for (factor, term) in &self.terms {
            match term {
                Term::Known(known, _) => constant -= factor * known.value(sorts, binding),
                Term::Fixed(quantity) => terms.push((*factor, *quantity)),
                Term::TokensOf(place, colour) => {
                    terms.push((*factor, Quantity::TokensOf(*place, colour.value(sorts, binding))));
                }
            }
        }
        terms.sort_by_key(|term| term.1);
        terms.dedup_by(|next, kept| {
            kept.0 += if next.1 == kept.1 { next.0 } else { 0 };
            next.1 == kept.1
        });
        terms.retain(|term| term.0 != 0);
        let mut comparison = self.comparison;
        if terms.is_empty() {
            return Formula::Constant(comparison.holds(0, constant));
        }
        if terms.iter().all(|term| term.0 < 0) {
            terms.iter_mut().for_each(|term| term.0 = -term.0);
            (comparison, constant) = (comparison.mirrored(), -constant);
        }
        Formula::Compare(Linear { terms, comparison, constant })
    }
}
