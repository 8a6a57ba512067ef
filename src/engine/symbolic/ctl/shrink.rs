//! One round of a greatest fixed point: keeps the markings that have a successor among themselves.
//!
//! Only a predecessor of a marking that was just removed can have lost its last successor. Looking at
//! those alone makes a timer's rounds linear in all and not quadratic, but elsewhere the removed
//! markings have the larger diagram. So both ways are tried, and the cheaper one goes on.

use crate::base::budget::Stop;
use crate::dd::Set;
use crate::engine::symbolic::saturation::{StateSpace, Stride};

/// The dearer way is tried again once the other has spent so many times its last cost.
const PATIENCE: u64 = 8;

#[derive(Clone)]
pub struct Shrinking {
    pub set: Set,
    /// The set before the last round. Each marking of `set` has a successor there.
    previous: Option<Set>,
    /// The steps of the last round over the whole set, and of the last one near the removed markings.
    costs: [u64; 2],
    spent_since_trial: u64,
}

impl Shrinking {
    pub fn new(set: Set) -> Self {
        Self { set, previous: None, costs: [0; 2], spent_since_trial: 0 }
    }

    /// Keeps the markings that have a successor in the set and pass `also`. Returns whether any
    /// went. A round that is stopped changes nothing.
    pub fn round(
        &mut self,
        space: &mut StateSpace,
        stride: Stride,
        also: impl FnOnce(&mut StateSpace, Set) -> Result<Set, Stop>,
    ) -> Result<bool, Stop> {
        let [whole, near] = self.costs;
        let trial = self.spent_since_trial > PATIENCE * whole.max(near);
        let previous = self.previous.as_ref().filter(|_| (near < whole) != trial);
        let start = space.engine.forest.meter.steps();
        let kept = match previous {
            None => space.predecessors(&self.set, stride, &self.set)?,
            Some(previous) => {
                let removed = space.engine.forest.difference(previous, &self.set)?;
                let doubtful = space.predecessors(&removed, stride, &self.set)?;
                let safe = space.predecessors(&self.set, stride, &doubtful)?;
                let lost = space.engine.forest.difference(&doubtful, &safe)?;
                space.engine.forest.difference(&self.set, &lost)?
            }
        };
        let cost = space.engine.forest.meter.steps() - start;
        let kept = also(space, kept)?;
        self.costs[usize::from(previous.is_some())] = cost;
        self.spent_since_trial = if trial { 0 } else { self.spent_since_trial + cost };
        let shrank = kept != self.set;
        self.previous = Some(std::mem::replace(&mut self.set, kept));
        Ok(shrank)
    }
}
