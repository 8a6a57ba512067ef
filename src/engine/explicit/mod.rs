//! The engines that visit markings one by one.

mod pump;

#[cfg(test)]
pub use pump::PumpSearch;
pub use pump::Pumps;
