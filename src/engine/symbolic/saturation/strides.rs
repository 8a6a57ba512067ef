//! Successors and predecessors by one step of a formula's paths.
//!
//! With a scan cycle, a step is a scan. Mostly it has a relation of its own. Where composing that was
//! the slower way, a scan is instead followed through the unobserved markings, firing by firing.

use super::engine::Engine;
use super::space::StateSpace;
use crate::base::budget::Stop;
use crate::dd::{EMPTY, Set};
use crate::engine::symbolic::encode::Relation;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stride {
    By(Relation),
    /// The firings from one observed marking to the next.
    Scan,
}

impl Engine {
    /// The markings with the control token in each control place, on one scan from these observed
    /// ones. The first entry is where the scan ends.
    pub fn follow_scan(&mut self, observed: &Set) -> Result<Vec<Set>, Stop> {
        let flows = self.encoding.scan_flows.clone();
        let last = flows.iter().map(|flow| flow.from.max(flow.to)).max().unwrap_or(0);
        let mut at = vec![self.forest.hold(EMPTY); last + 1];
        for flow in flows {
            let relation = self.encoding.relation_of(&mut self.forest.meter, &[flow.transition])?;
            let arriving =
                self.image(if flow.from == 0 { observed } else { &at[flow.from] }, relation)?;
            at[flow.to] = self.forest.union(&at[flow.to], &arriving)?;
        }
        Ok(at)
    }
}

impl StateSpace {
    /// One step of a formula's paths: a scan, or else a firing.
    pub fn step(&self) -> Stride {
        match (self.engine.encoding.scan, &self.net.scan) {
            (Some(scan), _) => Stride::By(scan),
            (None, Some(_)) => Stride::Scan,
            (None, None) => self.firing(),
        }
    }

    pub(super) fn firing(&self) -> Stride {
        Stride::By(self.engine.encoding.firing)
    }

    /// A part of [`Self::step`] that has every step of every cycle.
    pub fn repeating_step(&mut self) -> Result<Stride, Stop> {
        if self.net.scan.is_some() || self.net.has_priorities() {
            return Ok(self.step());
        }
        let Engine { encoding, forest, .. } = &mut self.engine;
        let repeating = self.repeating.map_or_else(|| encoding.repeating(&mut forest.meter), Ok)?;
        Ok(Stride::By(*self.repeating.insert(repeating)))
    }

    pub fn successors(&mut self, set: &Set, stride: Stride) -> Result<Set, Stop> {
        match stride {
            Stride::By(relation) => self.engine.image(set, relation),
            Stride::Scan => Ok(self.engine.follow_scan(set)?.swap_remove(0)),
        }
    }

    /// The markings of `within` that have a successor in the set.
    pub fn predecessors(&mut self, set: &Set, stride: Stride, within: &Set) -> Result<Set, Stop> {
        match stride {
            Stride::By(relation) => self.engine.preimage(set, relation, within),
            Stride::Scan => self.scans_into(set, within),
        }
    }

    /// The set, and the markings that can reach it through markings of `through`.
    pub fn leading_to(&mut self, set: &Set, stride: Stride, through: &Set) -> Result<Set, Stop> {
        if let Stride::By(relation) = stride {
            return self.engine.reach_back(set, relation, through);
        }
        let unobserved = self.unobserved()?;
        let through = self.engine.forest.union(through, &unobserved)?;
        let leading = self.engine.reach_back(set, self.engine.encoding.firing, &through)?;
        self.engine.forest.difference(&leading, &unobserved)
    }

    /// The markings of `within` from which a scan can pass through the set, or end in it.
    pub(super) fn scans_into(&mut self, set: &Set, within: &Set) -> Result<Set, Stop> {
        let (unobserved, firing) = (self.unobserved()?, self.engine.encoding.firing);
        let leading = self.engine.reach_back(set, firing, &unobserved)?;
        self.engine.preimage(&leading, firing, within)
    }
}
