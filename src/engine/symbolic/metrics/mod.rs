//! What can be measured of a state space: counts, bounds, and the statistics of its diagram.
//!
//! Each is a pass over the flat copy of the diagram.

mod bounds;
mod counts;
mod dead;
mod spreads;
mod statistics;

pub use statistics::{DrawnLevel, LevelProfile};
