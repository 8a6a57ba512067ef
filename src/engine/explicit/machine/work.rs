//! The meter of a machine, which counts in ticks.

use crate::base::budget::Stop;
use crate::base::meter::Meter;

/// A tick is about 10 ns.
pub const TICKS_PER_STEP: usize = 8;

/// A meter for pieces of work that are smaller than a step.
pub struct Work {
    pub meter: Meter,
    ticks: usize,
}

impl Work {
    pub fn new(meter: Meter) -> Self {
        Self { meter, ticks: 0 }
    }

    #[inline]
    pub fn tick(&mut self, ticks: usize) -> Result<(), Stop> {
        self.ticks += ticks;
        if self.ticks < 4 * TICKS_PER_STEP {
            return Ok(());
        }
        self.meter.spend(std::mem::take(&mut self.ticks) / TICKS_PER_STEP)
    }

    /// Work that is charged with the next tick, where this is no place to stop.
    #[inline]
    pub fn owe(&mut self, ticks: usize) {
        self.ticks += ticks;
    }

    pub fn steps(&self) -> u64 {
        self.meter.steps()
    }
}
