//! What an analysis reports, piece by piece, so that a limit loses nothing already known.

use std::sync::Arc;

use num_bigint::BigUint;

use super::chart::StepFacts;
use super::workflow::Workflow;
use crate::base::error::Error;
use crate::logic::{Explanation, Logic};
use crate::net::{PlaceId, Trace, TransitionId};
use crate::question::{Size, Technique};

/// Takes each finding as soon as it is known, on whichever thread found it.
pub type Sink<'a> = &'a (dyn Fn(Finding) + Sync);

/// An index refers to the verdicts in the order in which they were [`Finding::Asked`].
#[derive(Clone, Debug)]
pub enum Finding {
    Explored(Size),
    Asked(Verdict),
    Decided(usize, bool, Technique),
    /// The run that came with a verdict. It stands in until the verdict is [`Self::Explained`].
    AtHand(usize, Trace),
    Explained(usize, Explanation),
    /// The rows of the matrix that a counterexample names.
    Blamed(usize, Vec<usize>),
    Vacuity(usize, Vacuity),
    Fact(Fact),
    /// All that is known of a workflow so far. It replaces what was reported before.
    Soundness(Box<Soundness>),
    Warning(String),
    /// The net is unbounded or the program can overflow, with the run. The analysis goes on.
    Fault(Error),
    /// A property of a contest file is at fault. The others are still decided.
    Refused(Error),
    /// Every verdict is known, so a limit that ends this further work is only a warning.
    Beyond(&'static str),
}

/// A property and all that is known of it so far.
#[derive(Clone, Debug)]
pub struct Verdict {
    pub name: String,
    /// The formula, or for a matrix a sentence.
    pub statement: String,
    pub origin: Origin,
    pub logic: Logic,
    /// The `fair` lines that it is decided under.
    pub fairness: Arc<[String]>,
    /// `None` until decided.
    pub holds: Option<bool>,
    pub technique: Option<Technique>,
    /// `None` if none was sought, or a limit ended the search.
    pub explanation: Option<Explanation>,
    /// `None` if the property fails, or was not examined.
    pub vacuity: Option<Vacuity>,
    /// Indices into the matrix's causes.
    pub blamed: Vec<usize>,
}

/// What the standard report finds of a workflow, beside its dead transitions.
#[derive(Clone, Debug)]
pub struct Soundness {
    pub workflow: Workflow,
    /// The option to complete, and proper completion.
    pub conditions: [Verdict; 2],
    /// Whether some marking enables nothing, and is no final one.
    pub gets_stuck: Option<bool>,
}

/// Who asked for a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Formula,
    /// An index into the matrix's properties.
    Matrix(usize),
    /// The standard report, which states facts and so never fails a run.
    Survey,
}

/// Whether all of a true property was needed to make it true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Vacuity {
    AllPartsMatter,
    /// `part` plays no role; `sentence` says so for people.
    Idle {
        part: String,
        sentence: String,
        /// The premise that is never true, which is an alarm. Without one this is only a remark.
        premise: Option<String>,
    },
}

/// One line of the standard report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fact {
    Deadlocks(BigUint),
    Reversible(bool),
    /// Transitions that can never fire.
    Dead(Vec<TransitionId>),
    /// Transitions that can fire, but can also be disabled for good. The rest are live.
    Dying(Vec<TransitionId>),
    /// The least and the most tokens of each place, all colours together.
    Bounds(Vec<(u128, u128)>),
    /// Where not all bounds are known: the most tokens of each place, if that is, and the places
    /// that can grow for ever.
    SomeBounds {
        most: Vec<Option<u128>>,
        growing: Vec<PlaceId>,
    },
    /// The most tokens of one colour in one place.
    MaxTokens(u64),
    Steps(StepFacts),
}

impl Verdict {
    pub fn open(name: impl Into<String>, statement: impl Into<String>, origin: Origin) -> Self {
        Self {
            name: name.into(),
            statement: statement.into(),
            origin,
            logic: Logic::Ctl,
            fairness: Arc::default(),
            holds: None,
            technique: None,
            explanation: None,
            vacuity: None,
            blamed: Vec::new(),
        }
    }

    pub fn trace(&self) -> Option<&Trace> {
        match &self.explanation {
            Some(Explanation::Run(trace)) => Some(trace),
            _ => None,
        }
    }
}
