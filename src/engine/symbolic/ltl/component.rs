//! The product of a state space with one strongly connected component of an automaton.

use crate::base::budget::Stop;
use crate::dd::Set;
use crate::engine::symbolic::fair_cycles::FairGraph;
use crate::engine::symbolic::saturation::{StateSpace, StepRelation};
use crate::logic::Promises;

/// An automaton's edge, with the markings that satisfy its guard.
#[derive(Clone)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub guard: Set,
    pub postponed: Promises,
}

/// A set of markings for each state of a component.
pub type Sets = Vec<Set>;

/// States are numbered within the component.
#[derive(Clone)]
pub struct Component {
    pub edges: Vec<Edge>,
    /// For each state, the markings in which some edge leads back to it.
    pub loops: Sets,
    /// The promises that some edge postpones, each as its bit.
    pub promises: Vec<Promises>,
    pub fairness: Vec<Set>,
}

pub struct Graph<'a> {
    pub space: &'a mut StateSpace,
    pub step: StepRelation,
    pub component: &'a Component,
}

impl Graph<'_> {
    pub fn nothing(&mut self) -> Result<Sets, Stop> {
        let none = self.space.system.forest.difference(&self.space.initial, &self.space.initial)?;
        Ok(vec![none; self.component.loops.len()])
    }

    /// The states of `within` from which one of the chosen edges leads into the set.
    pub fn entering(
        &mut self,
        set: &Sets,
        within: &Sets,
        chosen: impl Fn(&Edge) -> bool,
    ) -> Result<Sets, Stop> {
        let mut found = self.nothing()?;
        for edge in self.component.edges.iter().filter(|it| chosen(it) && !set[it.to].is_empty()) {
            let guarded = self.space.system.forest.intersection(&edge.guard, &within[edge.from])?;
            let before = self.space.predecessors(&set[edge.to], self.step, &guarded)?;
            found[edge.from] = self.space.system.forest.union(&found[edge.from], &before)?;
        }
        Ok(found)
    }

    /// The set, and what reaches it while the automaton stays in one state. This is saturation.
    pub fn close_loops(&mut self, set: &Sets, through: &Sets) -> Result<Sets, Stop> {
        let close = |(state, markings): (usize, &Set)| {
            let path = self
                .space
                .system
                .forest
                .intersection(&self.component.loops[state], &through[state])?;
            match markings.is_empty() || path.is_empty() {
                true => Ok(markings.clone()),
                false => self.space.leading_to(markings, self.step, &path),
            }
        };
        set.iter().enumerate().map(close).collect()
    }

    pub fn union(&mut self, a: &Sets, b: &Sets) -> Result<Sets, Stop> {
        a.iter().zip(b).map(|(a, b)| self.space.system.forest.union(a, b)).collect()
    }
}

impl FairGraph for Graph<'_> {
    type States = Sets;

    fn work(&self) -> u64 {
        self.space.system.forest.meter.steps()
    }

    fn difference(&mut self, a: &Sets, b: &Sets) -> Result<Sets, Stop> {
        a.iter().zip(b).map(|(a, b)| self.space.system.forest.difference(a, b)).collect()
    }

    fn preimage(&mut self, set: &Sets, within: &Sets) -> Result<Sets, Stop> {
        self.entering(set, within, |_| true)
    }

    fn reach_back(&mut self, set: &Sets, through: &Sets) -> Result<Sets, Stop> {
        let mut reached = self.close_loops(set, through)?;
        loop {
            let crossing = self.entering(&reached, through, |edge| edge.from != edge.to)?;
            let wider = self.union(&reached, &crossing)?;
            if wider == reached {
                return Ok(reached);
            }
            reached = self.close_loops(&wider, through)?;
        }
    }

    fn conditions(&self) -> usize {
        self.component.promises.len() + self.component.fairness.len()
    }

    fn meeting(&mut self, condition: usize, set: &Sets) -> Result<Sets, Stop> {
        let Component { promises, fairness, .. } = self.component;
        if let Some(promise) = promises.get(condition) {
            return self.entering(set, set, |edge| edge.postponed & promise == 0);
        }
        let met = &fairness[condition - promises.len()];
        set.iter().map(|markings| self.space.system.forest.intersection(markings, met)).collect()
    }
}
