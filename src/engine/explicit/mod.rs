//! The engines that visit markings one by one, on the coloured net itself.
//!
//! All see the net through a [`machine::Machine`], and formulas through a [`circuit::Circuit`].

mod census;
mod circuit;
mod goals;
mod guided;
mod heuristic;
mod local;
mod machine;
mod pump;
mod quotient;
mod reach;
mod store;
mod stubborn;
mod style;
mod walk;
mod witness;

pub use census::Census;
pub use local::Local;
pub use machine::States;
pub use pump::Pumps;
#[cfg(test)]
pub use pump::find_pump;
pub use reach::Reachability;
