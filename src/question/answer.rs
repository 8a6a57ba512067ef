//! An answer: its value, the technique that found it, and its evidence.

use num_bigint::BigUint;

use crate::net::{Trace, TransitionId};

/// What decided a question, as the Model Checking Contest spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Technique(pub &'static str);

impl Technique {
    pub const INITIAL_MARKING: Self = Self("INITIAL_MARKING");
    pub const DECISION_DIAGRAMS: Self = Self("DECISION_DIAGRAMS");
    pub const RANDOM_WALK: Self = Self("RANDOM_WALK");
    pub const PARIKH_WALK: Self = Self("PARIKH_WALK");
    pub const GUIDED_SEARCH: Self = Self("GUIDED_SEARCH");
    pub const STUBBORN_SETS: Self = Self("STUBBORN_SETS");
    pub const EXHAUSTIVE_SEARCH: Self = Self("EXHAUSTIVE_SEARCH");
    pub const SYMMETRIES: Self = Self("SYMMETRIES");
    pub const LOCAL_SEARCH: Self = Self("LOCAL_SEARCH");
    pub const STATE_EQUATION: Self = Self("STATE_EQUATION");
    pub const STRUCTURAL_REDUCTION: Self = Self("STRUCTURAL_REDUCTION");
    pub const SLICING: Self = Self("SLICING");
    pub const SELF_COVERING_RUN: Self = Self("SELF_COVERING_RUN");
}

/// The nodes of the diagrams behind a state space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NodeCounts {
    pub final_nodes: usize,
    pub peak: usize,
    pub relation: usize,
    pub guard: usize,
}

/// The size of a state space. Where no diagram was built, its levels and nodes are 0.
#[derive(Clone, Debug, Default)]
pub struct Size {
    pub states: BigUint,
    /// With a scan cycle only.
    pub observed_states: Option<BigUint>,
    pub levels: usize,
    pub nodes: NodeCounts,
    /// How it was counted, in a few words.
    pub method: String,
}

#[derive(Clone, Debug)]
pub enum Value {
    Truth(bool),
    /// A maximum.
    Number(i128),
    Count(BigUint),
    /// A maximum or a count of an unbounded net.
    Infinite,
    Size(Box<Size>),
    /// Sorted.
    Transitions(Vec<TransitionId>),
}

impl Value {
    /// Whether both can be right answers to one question.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Truth(one), Self::Truth(other)) => one == other,
            (Self::Number(one), Self::Number(other)) => one == other,
            (Self::Count(one), Self::Count(other)) => one == other,
            (Self::Infinite, Self::Infinite) => true,
            (Self::Size(one), Self::Size(other)) => one.states == other.states,
            (Self::Transitions(one), Self::Transitions(other)) => one == other,
            _ => false,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub value: Value,
    pub technique: Technique,
    /// A witness or counterexample that the plain firing rule has replayed. Engines give one only
    /// where it is wanted and they have it at hand.
    pub run: Option<Trace>,
}

impl Answer {
    pub fn new(value: Value, technique: Technique) -> Self {
        Self { value, technique, run: None }
    }

    pub fn truth(holds: bool, technique: Technique) -> Self {
        Self::new(Value::Truth(holds), technique)
    }

    pub fn with_run(self, run: Option<Trace>) -> Self {
        Self { run, ..self }
    }

    pub fn is_true(&self) -> bool {
        matches!(self.value, Value::Truth(true))
    }
}
