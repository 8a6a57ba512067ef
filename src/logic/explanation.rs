//! What a run can show of a verdict.

use crate::net::Trace;

/// Why a verdict is what it is.
#[derive(Clone, Debug)]
pub enum Explanation {
    /// A counterexample or witness that has passed replay. It may have no steps.
    Run(Trace),
    /// The verdict speaks of all paths, so no single run shows it.
    NoSingleRun,
}
