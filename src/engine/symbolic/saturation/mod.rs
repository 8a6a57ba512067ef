//! Step 4 of the method: reachability by saturation, forward and backward, and the state space
//! that it gives.
//!
//! A [`System`] works on sets and relations alone. A [`StateSpace`] adds the reachable set, the step
//! relation of formulas (`steps`), and the sets that their atoms stand for (`atoms`, `sums`).

mod atoms;
mod backward;
mod explore;
mod forward;
mod progress;
mod space;
mod steps;
mod sums;
mod system;
mod variants;

pub use space::StateSpace;
pub use steps::StepRelation;
pub use system::{System, stack_for};
