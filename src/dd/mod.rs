//! Quasi-reduced multi-valued decision diagrams (MDDs). This module knows nothing of nets.
//!
//! A diagram is a set of vectors, with a level for each position. No path skips a level, and equal
//! sets are one node, so two sets are compared by their handles.

mod cache;
mod count;
mod filter;
mod flat;
mod forest;
mod handle;
mod operations;
mod store;
#[cfg(test)]
mod tests;

pub use cache::CacheCounts;
pub use count::Count;
pub use filter::LinearSum;
pub use flat::{Flat, FlatEdge};
pub use forest::{Forest, Set};
pub(crate) use handle::handle;
pub use store::{Edge, Node, State};
