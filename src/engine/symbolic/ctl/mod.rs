//! Step 5 of the method: CTL is reduced to EX, EU and EG over the reachable set. Traces explain
//! its verdicts.

mod checker;
mod decider;
mod evaluate;
mod explain;
mod normal;
mod turns;

pub use checker::Checker;
