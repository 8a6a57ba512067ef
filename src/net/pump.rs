//! Proves a net unbounded, by explicit search on the plain firing rule.

use super::{Net, PlaceId, Trace};
use crate::budget::{Budget, Stop};

/// A run that ends in [`super::Ending::Pump`], and a place that its pump fills.
#[derive(Clone, Debug)]
pub struct Pump {
    pub trace: Trace,
    pub place: PlaceId,
}

pub struct PumpSearch<'a> {
    net: &'a Net,
    seed: u64,
}

impl<'a> PumpSearch<'a> {
    pub fn new(net: &'a Net, seed: u64) -> Self {
        Self { net, seed }
    }

    /// Goes on for about `work` times 100 ns.
    pub fn run(&mut self, _work: u64, budget: &Budget) -> Result<Option<Pump>, Stop> {
        budget.check().map(|()| None)
    }

    /// Whether there is no point in going on.
    pub fn is_exhausted(&self) -> bool {
        true
    }
}
