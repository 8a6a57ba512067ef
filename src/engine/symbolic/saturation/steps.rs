//! The step relation of a formula's paths: successors, predecessors and deadlocks.
//!
//! A step is a firing, or a compound step. That mostly has a relation of its own. Where composing it
//! was the slower way, it is instead followed through the unobserved markings, firing by firing.

use super::space::StateSpace;
use super::system::System;
use crate::base::budget::Stop;
use crate::dd::Set;
use crate::engine::symbolic::encode::relations::Relation;
use crate::structure::hints::CompoundStep;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepRelation {
    By(Relation),
    /// The firings from one observed marking to the next.
    Followed,
}

impl StateSpace {
    /// Whether a step is several firings, so that formulas do not observe every marking.
    pub fn has_compound_steps(&self) -> bool {
        self.system.encoding.compound.is_some()
    }

    /// One step of a formula's paths.
    pub fn step(&self) -> StepRelation {
        match self.system.encoding.composed {
            Some(composed) => StepRelation::By(composed),
            None if self.has_compound_steps() => StepRelation::Followed,
            None => self.firing(),
        }
    }

    pub fn firing(&self) -> StepRelation {
        StepRelation::By(self.system.encoding.firing)
    }

    /// A part of [`Self::step`] that has every step of every cycle.
    pub fn repeating_step(&mut self) -> Result<StepRelation, Stop> {
        if self.has_compound_steps() || self.net().has_priorities() {
            return Ok(self.step());
        }
        let System { encoding, forest, .. } = &mut self.system;
        let repeating = self.repeating.map_or_else(|| encoding.repeating(&mut forest.meter), Ok)?;
        Ok(StepRelation::By(*self.repeating.insert(repeating)))
    }

    pub fn successors(&mut self, set: &Set, step: StepRelation) -> Result<Set, Stop> {
        if let StepRelation::By(relation) = step {
            return self.system.image(set, relation);
        }
        let compound = self.system.encoding.compound.clone().expect("only that is followed");
        Ok(self.system.follow_step(&compound, set)?.swap_remove(CompoundStep::OBSERVED))
    }

    /// The markings of `within` that have a successor in the set.
    pub fn predecessors(
        &mut self,
        set: &Set,
        step: StepRelation,
        within: &Set,
    ) -> Result<Set, Stop> {
        match step {
            StepRelation::By(relation) => self.system.preimage(set, relation, within),
            StepRelation::Followed => self.steps_into(set, within),
        }
    }

    /// The set, and the markings that can reach it through markings of `through`.
    pub fn leading_to(
        &mut self,
        set: &Set,
        step: StepRelation,
        through: &Set,
    ) -> Result<Set, Stop> {
        if let StepRelation::By(relation) = step {
            return self.system.reach_back(set, relation, through);
        }
        let unobserved = self.unobserved()?;
        let through = self.system.forest.union(through, &unobserved)?;
        let leading = self.system.reach_back(set, self.system.encoding.firing, &through)?;
        self.system.forest.difference(&leading, &unobserved)
    }

    /// The markings, observed or not, in which nothing can fire.
    pub fn dead(&mut self) -> Result<Set, Stop> {
        if let Some(dead) = &self.dead {
            return Ok(dead.clone());
        }
        let firing = self.system.encoding.firing_at_rest(&mut self.system.forest.meter)?;
        let dead = self.system.disabled(&self.all, firing)?;
        Ok(self.dead.insert(dead).clone())
    }

    /// The observed markings at which a path may end.
    pub fn deadlocks(&mut self) -> Result<Set, Stop> {
        if let Some(stuck) = &self.stuck {
            return Ok(stuck.clone());
        }
        let dead = self.dead()?;
        let stuck = self.steps_through(&dead)?;
        Ok(self.stuck.insert(stuck).clone())
    }

    pub fn unobserved(&mut self) -> Result<Set, Stop> {
        self.system.forest.difference(&self.all, &self.observed)
    }

    /// The observed markings that are in the set, or from which a step can pass through it.
    pub fn steps_through(&mut self, set: &Set) -> Result<Set, Stop> {
        let inside = self.system.forest.difference(set, &self.observed)?;
        let starts = self.steps_into(&inside, &self.observed.clone())?;
        let observed = self.system.forest.intersection(set, &self.observed)?;
        self.system.forest.union(&starts, &observed)
    }

    /// The markings of `within` from which a step can pass through the set, or end in it.
    fn steps_into(&mut self, set: &Set, within: &Set) -> Result<Set, Stop> {
        let (unobserved, firing) = (self.unobserved()?, self.system.encoding.firing);
        let leading = self.system.reach_back(set, firing, &unobserved)?;
        self.system.preimage(&leading, firing, within)
    }
}
