//! Reachability, forward and backward, and the state space that it gives.

mod backward;
mod engine;
mod explore;
mod figures;
mod forward;
mod leaps;
mod paths;
mod portrait;
mod quantities;
mod race;
mod runs;
mod space;
mod stepper;
mod strides;

pub use engine::stack_for;
pub use portrait::{DrawnLevel, LevelProfile, NodeCounts};
pub use runs::Run;
pub use space::StateSpace;
pub use strides::Stride;
