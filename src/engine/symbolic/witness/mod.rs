//! Runs that show a verdict. A path is found among the diagrams, its firings by the plain firing
//! rule, and no trace leaves here before that rule has replayed it.

mod descent;
mod distances;
mod faults;
mod path;
mod predecessor;
mod run;
mod search;
mod squaring;
mod stepper;

pub use run::Run;
