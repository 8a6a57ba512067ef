//! Turns a net with code into a net of terms, where finitely many bindings can occur.
//!
//! The code is run on each binding once, and what it does is kept as a row of a [`Table`]. A table
//! that has every binding which can occur describes the same behaviour as the code, however many
//! more it has. [`closure`] and [`exploration`] find such tables, and [`terms`] spells one out.

mod closure;
mod exploration;
mod guards;
mod probe;
mod terms;

use smallvec::SmallVec;

pub use closure::{Closure, Colours};
pub use exploration::explore;
pub use probe::Probe;
pub use terms::Numbering;

use crate::base::error::{Error, ErrorKind};
use crate::net::{Colour, Flow, Leg, Occurrence, Trace};

/// What one binding does, without its transition's reset arcs.
#[derive(Clone, Debug)]
pub struct Row {
    binding: SmallVec<[Colour; 4]>,
    taken: Vec<Flow>,
    given: Vec<Flow>,
    failure: Option<String>,
}

impl Row {
    fn of(occurrence: &Occurrence) -> Self {
        let Occurrence { binding, taken, given, failure } = *occurrence;
        let given = if failure.is_some() { Vec::new() } else { given.into() };
        Self {
            binding: binding.into(),
            taken: taken.into(),
            given,
            failure: failure.map(String::from),
        }
    }
}

/// The rows of each transition.
#[derive(Clone, Debug)]
pub struct Table(Vec<Vec<Row>>);

/// The error of a run after which the code fails.
fn failed(failure: &str, mut run: Trace) -> Error {
    run.legs = vec![Leg { end: run.steps.len(), shows: failure.into() }];
    Error::new(ErrorKind::Overflow, failure).with_trace(run)
}
