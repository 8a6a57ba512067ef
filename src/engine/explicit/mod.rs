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
mod reach;
mod store;
mod stubborn;
mod style;
mod walk;
mod witness;

pub use census::Census;
pub use local::Local;
pub use pump::Pumps;
#[cfg(test)]
pub use pump::find_pump;
pub use reach::Reachability;

#[cfg(test)]
pub struct PumpSearch<'a>(&'a crate::net::Net);

#[cfg(test)]
impl<'a> PumpSearch<'a> {
    pub fn new(net: &'a crate::net::Net, _: u64) -> Self {
        Self(net)
    }

    pub fn run(
        &self,
        steps: u64,
        _: &crate::base::budget::Budget,
    ) -> Result<Option<crate::net::Trace>, ()> {
        Ok(find_pump(self.0, steps))
    }
}
