//! What a report says of one property, and of a workflow's soundness.

use std::fmt::{self, Debug};
use std::sync::Arc;

use super::nodes::Transition;
use super::trace::Trace;
use crate::{analysis, net};

/// One property of a [`Report`](crate::Report), and all that is known of it.
#[derive(Clone, Copy)]
pub struct Verdict<'r> {
    pub(super) net: &'r Arc<net::Net>,
    pub(super) verdict: &'r analysis::Verdict,
}

/// A part of a true property that plays no role in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Vacuity<'r> {
    /// The property holds with anything in its place.
    pub part: &'r str,
    /// The premise that is never true, if that is why. Without one, a stronger property holds too.
    pub premise: Option<&'r str>,
}

/// The soundness of a workflow net. Its third condition is that no transition is dead.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Soundness<'r> {
    /// `None` if a condition is open and none fails.
    pub sound: Option<bool>,
    /// From every reachable marking, a final one can be reached.
    pub option_to_complete: Verdict<'r>,
    /// A marking that has the tokens of a final one has no others.
    pub proper_completion: Verdict<'r>,
    /// The transitions that no case can fire.
    pub dead_transitions: Option<Vec<Transition>>,
    /// The net has no token, so it was judged with one in its source, where these runs start.
    pub token_added: bool,
}

impl<'r> Verdict<'r> {
    /// The property's name, or else its formula.
    pub fn name(&self) -> &'r str {
        &self.verdict.name
    }

    /// The formula on one line, or a sentence for a property of a matrix or a workflow.
    pub fn formula(&self) -> &'r str {
        &self.verdict.statement
    }

    /// The `fair` lines under which it is decided.
    pub fn fairness(&self) -> &'r [String] {
        &self.verdict.fairness
    }

    /// `None` if it is open.
    pub fn holds(&self) -> Option<bool> {
        self.verdict.holds
    }

    /// What decided it, as the Model Checking Contest spells it: `DECISION_DIAGRAMS`, for one.
    pub fn technique(&self) -> Option<&'r str> {
        self.verdict.technique.map(|technique| technique.0)
    }

    /// The counterexample or the witness. `None` if no single run can show the verdict, or none was
    /// sought or found within the limits.
    pub fn trace(&self) -> Option<Trace> {
        self.verdict.trace().map(|trace| Trace { net: self.net.clone(), trace: trace.clone() })
    }

    /// `None` if every part matters, or that was not examined.
    pub fn vacuity(&self) -> Option<Vacuity<'r>> {
        match self.verdict.vacuity.as_ref()? {
            analysis::Vacuity::AllPartsMatter => None,
            analysis::Vacuity::Idle { part, premise, .. } => {
                Some(Vacuity { part, premise: premise.as_deref() })
            }
        }
    }
}

impl Debug for Verdict<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Verdict");
        fields.field("name", &self.name()).field("holds", &self.holds()).finish_non_exhaustive()
    }
}
