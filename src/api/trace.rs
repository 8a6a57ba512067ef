//! Runs, as counterexamples, witnesses and faults give them. Each has passed replay.

use std::fmt::{self, Debug, Display};
use std::sync::Arc;

use super::marking::{Marking, Step};
use crate::net::{self, Ending};
use crate::report::text::{unstyled, write_trace};

/// A run from the initial marking. It is displayed as the command line shows it.
#[derive(Clone)]
pub struct Trace {
    pub(super) net: Arc<net::Net>,
    pub(super) trace: net::Trace,
}

impl Trace {
    /// The id of each step's transition.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = &str> {
        self.trace.steps.iter().map(|step| self.net.transitions[step.transition].id.as_str())
    }

    /// Each transition that fires, with its binding.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step> {
        self.trace.steps.iter().map(|step| Step { net: self.net.clone(), step: step.clone() })
    }

    /// The initial marking, and the one after each step.
    pub fn markings(&self) -> impl Iterator<Item = Marking> {
        let mut steps = self.trace.steps.iter();
        let first = Marking { net: self.net.clone(), tokens: self.net.initial_marking() };
        std::iter::successors(Some(first), move |marking| {
            let (step, mut next) = (steps.next()?, marking.clone());
            self.net.fire(&mut next.tokens, step.transition, &step.binding).ok().map(|()| next)
        })
    }

    /// For a run that goes on for ever: the last step leads back to the marking before this one,
    /// counted from 0.
    pub fn loop_start(&self) -> Option<usize> {
        self.trace.cycle_start().filter(|&start| self.trace.ending == Ending::Loop(start))
    }

    /// For the run of an unbounded net: the steps from this one on, counted from 0, can be repeated
    /// for ever, and add tokens each time.
    pub fn pump_start(&self) -> Option<usize> {
        self.trace.cycle_start().filter(|&start| self.trace.ending == Ending::Pump(start))
    }

    /// Whether the run is given because nothing can fire after it.
    pub fn ends_in_deadlock(&self) -> bool {
        self.trace.ending == Ending::Deadlock
    }

    /// For a program, the scans up to the first thing that the run shows.
    pub fn scans(&self) -> Option<usize> {
        self.trace.scans
    }

    /// Whether it is known that no shorter run gets there.
    pub fn is_shortest(&self) -> bool {
        self.trace.shortest
    }
}

impl Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.transitions()).finish()
    }
}

impl Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        unstyled(f, |out| write_trace(out, &self.net, "Run", &self.trace))
    }
}
