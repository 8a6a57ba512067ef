//! The traces of an outcome, and the steps in them that every writer marks.

use std::ops::Range;

use super::outcome::Outcome;
use crate::net::{Ending, Trace};

pub struct Run<'a> {
    pub name: String,
    /// An index into the shown verdicts; `None` for the run that overflows or pumps.
    pub verdict: Option<usize>,
    pub trace: &'a Trace,
}

/// What went wrong comes first: the run of an error, then counterexamples, then witnesses.
pub fn runs(outcome: &Outcome) -> Vec<Run<'_>> {
    let of_error = outcome.fault_run().into_iter().map(|trace| {
        let name = if let Ending::Pump(_) = trace.ending { "unbounded" } else { "overflow" };
        Run { name: name.into(), verdict: None, trace }
    });
    let verdicts = outcome.shown_verdicts();
    let of_verdicts = verdicts.iter().enumerate().filter_map(|(at, verdict)| {
        Some(Run { name: verdict.name.clone(), verdict: Some(at), trace: verdict.trace()? })
    });
    let mut runs: Vec<_> = of_error.chain(of_verdicts).collect();
    runs.sort_by_key(|run| run.verdict.map(|at| verdicts[at].holds));
    runs
}

/// The numbers of steps after which something is said, and which no fold may hide. Sorted.
pub fn breaks(trace: &Trace) -> Vec<usize> {
    let mut breaks: Vec<_> =
        trace.legs.iter().map(|leg| leg.end).chain(trace.cycle_start()).collect();
    breaks.extend([0, trace.steps.len()]);
    breaks.retain(|&at| at <= trace.steps.len());
    breaks.sort_unstable();
    breaks.dedup();
    breaks
}

/// What to leave out of these items so that `kept` remain at either end, if that is more than `kept`.
pub fn surplus(items: Range<usize>, kept: usize) -> Option<Range<usize>> {
    (items.len() > 3 * kept).then(|| items.start + kept..items.end - kept)
}
