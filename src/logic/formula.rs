//! CTL formulas, with names resolved and quantifiers expanded.

use std::sync::Arc;

use crate::net::{Colour, Comparison, PlaceId, TransitionId};

/// A number that a marking determines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Quantity {
    /// The tokens of a place, all colours together.
    Tokens(PlaceId),
    TokensOf(PlaceId, Colour),
    /// The colour of a place's one token. The checker refuses it unless the place always has one.
    ColourOf(PlaceId),
}

impl Quantity {
    pub fn place(self) -> PlaceId {
        let (Self::Tokens(place) | Self::TokensOf(place, _) | Self::ColourOf(place)) = self;
        place
    }
}

/// The sum of the terms, each a factor times a quantity, compared with a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    pub terms: Vec<(i64, Quantity)>,
    pub comparison: Comparison,
    pub constant: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Paths {
    Some,
    All,
}

/// Operands are shared, so that naming a formula with `let` copies nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    Constant(bool),
    Initial,
    Deadlock,
    /// One of these can fire, by some binding and with priorities respected.
    Enabled(Vec<TransitionId>),
    Compare(Linear),
    Not(Arc<Formula>),
    And(Vec<Arc<Formula>>),
    Or(Vec<Arc<Formula>>),
    Implies(Arc<Formula>, Arc<Formula>),
    Equivalent(Arc<Formula>, Arc<Formula>),
    Next(Paths, Arc<Formula>),
    Finally(Paths, Arc<Formula>),
    Globally(Paths, Arc<Formula>),
    Until(Paths, Arc<Formula>, Arc<Formula>),
}

/// A named question.
#[derive(Clone, Debug)]
pub struct Property {
    pub name: String,
    pub formula: Arc<Formula>,
    /// E and A range over the paths on which each of these holds infinitely often.
    pub fairness: Vec<Arc<Formula>>,
}

impl Property {
    pub fn new(name: impl Into<String>, formula: impl Into<Arc<Formula>>) -> Self {
        Self { name: name.into(), formula: formula.into(), fairness: Vec::new() }
    }
}
