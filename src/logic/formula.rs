//! Formulas of CTL and LTL, with names resolved and quantifiers expanded.

use std::collections::VecDeque;
use std::sync::Arc;

use hashbrown::HashSet;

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

    /// Whether it counts tokens, and so is never below zero.
    pub fn is_count(self) -> bool {
        !matches!(self, Self::ColourOf(_))
    }
}

/// The sum of the terms, each a factor times a quantity, compared with a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    pub terms: Vec<(i64, Quantity)>,
    pub comparison: Comparison,
    pub constant: i64,
}

/// The paths that a temporal operator speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Paths {
    Some,
    All,
    /// The path at hand. Every operator of LTL has this, and none of CTL.
    This,
}

impl Paths {
    /// What a negation makes of it.
    pub fn dual(self) -> Self {
        match self {
            Self::Some => Self::All,
            Self::All => Self::Some,
            Self::This => Self::This,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    /// Paths are maximal: one that meets a deadlock ends there.
    Ctl,
    /// The formula must hold on every path. A deadlock repeats for ever.
    Ltl,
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

impl Formula {
    pub fn operands(&self) -> impl DoubleEndedIterator<Item = &Arc<Self>> {
        let (listed, named) = match self {
            Self::And(operands) | Self::Or(operands) => (&operands[..], [None, None]),
            Self::Not(a) | Self::Next(_, a) | Self::Finally(_, a) | Self::Globally(_, a) => {
                (&[][..], [Some(a), None])
            }
            Self::Implies(a, b) | Self::Equivalent(a, b) | Self::Until(_, a, b) => {
                (&[][..], [Some(a), Some(b)])
            }
            _ => (&[][..], [None, None]),
        };
        listed.iter().chain(named.into_iter().flatten())
    }

    /// `None` unless the outermost operator is temporal.
    pub fn paths(&self) -> Option<Paths> {
        match self {
            Self::Next(paths, _)
            | Self::Finally(paths, _)
            | Self::Globally(paths, _)
            | Self::Until(paths, ..) => Some(*paths),
            _ => None,
        }
    }

    /// The formula and its subformulas, breadth first. One that is shared comes once.
    pub fn parts(self: &Arc<Self>) -> impl Iterator<Item = &Arc<Self>> {
        let (mut waiting, mut seen) = (VecDeque::from([self]), HashSet::new());
        std::iter::from_fn(move || {
            let part = waiting.pop_front()?;
            waiting.extend(part.operands().filter(|operand| seen.insert(Arc::as_ptr(operand))));
            Some(part)
        })
    }
}

/// A named question.
#[derive(Clone, Debug)]
pub struct Property {
    pub name: String,
    pub logic: Logic,
    pub formula: Arc<Formula>,
    /// E and A range over the paths on which each of these holds infinitely often.
    pub fairness: Vec<Arc<Formula>>,
}

impl Property {
    /// A property of CTL without fairness.
    pub fn new(name: impl Into<String>, formula: impl Into<Arc<Formula>>) -> Self {
        Self { name: name.into(), logic: Logic::Ctl, formula: formula.into(), fairness: Vec::new() }
    }
}
