//! CTL on a state space, and the traces that explain its verdicts.

mod checker;
mod evaluate;
mod explain;
mod normal;
mod shrink;

pub use checker::Checker;
