//! The questions that users ask of a state space, and the order in which they are answered.

mod examination;
mod findings;
mod liveness;
mod matrix;
mod properties;
mod questions;
mod survey;
#[cfg(test)]
mod tests;
mod vacuity;

pub use examination::{Answer, Examination, Examiner};
pub use findings::{Fact, Finding, Origin, Size, Vacuity, Verdict};
#[cfg(test)]
pub use matrix::MatrixChecker;
pub use properties::Verification;
pub use questions::Context;
pub use survey::Survey;
