//! What users ask of a net, each as a set of questions to the portfolio.

mod chart;
mod context;
mod counting;
mod examination;
mod findings;
mod matrix;
mod one_token;
mod overflow;
mod properties;
mod soundness;
mod survey;
#[cfg(test)]
mod tests;
mod vacuity;
mod workflow;

pub use context::{Analysis, Context, Effort};
pub use examination::{Answer, Examination};
pub use findings::{Fact, Finding, Origin, Soundness, Vacuity, Verdict};
#[cfg(test)]
pub use matrix::MatrixChecker;
pub use workflow::Workflow;

pub use crate::question::{Size, Technique};
