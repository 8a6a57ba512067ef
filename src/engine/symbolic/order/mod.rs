//! Groups the slots into levels and orders the levels.
//!
//! Nothing here can change an answer: every grouping and every order is correct. So it may rest on
//! samples and on arithmetic modulo a prime. A [`Plan`] is one set of choices, and the [`Planner`]
//! turns it into a layout.

mod blocks;
mod classic;
mod colour;
mod dataflow;
mod exclusive;
mod graph;
mod hyperedges;
mod invariants;
mod orderer;
mod planner;
mod plans;

pub use planner::Planner;
pub use plans::{Plan, plans};
