//! The questions that users ask of a state space, and the order in which they are answered.

mod findings;

pub use findings::{Fact, Finding, Origin, Sink, Size, Vacuity, Verdict};
