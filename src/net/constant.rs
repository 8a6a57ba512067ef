//! Terms for fixed multisets.

use super::{Bag, Colour, Expr, Multiset, SortId, Tokens};

impl Bag {
    /// The term that lists these colours of a sort.
    pub fn constant(sort: SortId, tokens: &Multiset) -> Self {
        let term = |&(colour, n): &(Colour, Tokens)| Self::One(Expr::Colour(sort, colour)).times(n);
        match tokens.entries() {
            [only] => term(only),
            entries => Self::Sum(entries.iter().map(term).collect()),
        }
    }
}
