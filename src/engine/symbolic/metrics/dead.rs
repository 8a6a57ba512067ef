//! The transitions that can fire nowhere.
//!
//! Every node of a diagram is part of some marking. So a transition can fire if it can below some
//! node of its top level, and the levels above play no role.

use hashbrown::HashSet;
use smallvec::SmallVec;

use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::dd::{Flat, FlatEdge};
use crate::engine::symbolic::encode::priority_classes;
use crate::engine::symbolic::encode::relations::{Level, Relation};
use crate::engine::symbolic::saturation::{StateSpace, System};
use crate::net::TransitionId;

impl StateSpace {
    /// The transitions that can fire in no reachable marking, observed or not.
    pub fn dead_transitions(&mut self) -> Result<Vec<TransitionId>> {
        let (all, mut dead) = (self.all.clone(), Vec::new());
        for class in priority_classes(&self.net) {
            let priority = self.net.transitions[class[0]].priority;
            self.deep(|space| {
                let unopposed = space.unopposed(&all, priority)?;
                let flat = space.flat_of(&unopposed)?;
                let mut search = EnablingSearch::new(&mut space.system, &flat);
                for id in class {
                    dead.extend((!search.can_fire(id)?).then_some(id));
                }
                Ok::<_, Stop>(())
            })?;
        }
        dead.sort_unstable();
        Ok(dead)
    }
}

struct EnablingSearch<'a> {
    system: &'a mut System,
    flat: &'a Flat,
    /// For each slot, some edge whose local state has tokens there. A transition tries those of its
    /// input slots first, which spares it a pass over a level of thousands of states.
    marking_edge: Vec<Option<FlatEdge>>,
    /// The depths, nodes and relations that the present transition has met.
    met: HashSet<(usize, u32, Relation)>,
}

impl<'a> EnablingSearch<'a> {
    fn new(system: &'a mut System, flat: &'a Flat) -> Self {
        let mut marking_edge = vec![None; system.encoding.slots.len()];
        let mut seen = vec![false; system.encoding.relations.state_count()];
        let edges = flat.every_edge().iter();
        for edge in edges.filter(|edge| !std::mem::replace(&mut seen[edge.state], true)) {
            for &(slot, _) in system.encoding.relations.tokens(edge.state) {
                marking_edge[slot] = Some(*edge);
            }
        }
        Self { system, flat, marking_edge, met: HashSet::new() }
    }

    fn can_fire(&mut self, transition: TransitionId) -> Result<bool, Stop> {
        let System { encoding, forest, .. } = &mut *self.system;
        let relation = encoding.relation_of(&mut forest.meter, &[transition])?;
        let level = encoding.relations.level(relation);
        if self.flat.is_empty() || level == Level::TERMINAL {
            return Ok(!self.flat.is_empty() && relation != Relation::EMPTY);
        }
        let needed: Vec<_> = encoding.relations.needed_slots(relation).collect();
        if needed.iter().all(|slot| slot.is_some_and(|slot| self.marking_edge[slot].is_none())) {
            return Ok(false);
        }
        let likely: Vec<_> = needed.iter().filter_map(|&slot| self.marking_edge[slot?]).collect();
        let depth = encoding.depth_at(level);
        self.met = HashSet::new();
        Ok(self.along(depth, &likely, relation)?
            || self.along(depth, self.flat.all_edges(depth), relation)?)
    }

    /// Whether the relation has an effect on some vector that begins with one of the edges.
    fn along(
        &mut self,
        depth: usize,
        edges: &[FlatEdge],
        relation: Relation,
    ) -> Result<bool, Stop> {
        let level = self.system.encoding.level_at(depth);
        for edge in edges {
            self.system.forest.meter.spend(1)?;
            let relations = &self.system.encoding.relations;
            let rest = relations.rest(relation, level);
            let mut below = SmallVec::<[Relation; 4]>::from_elem(rest, 1);
            if rest != relation {
                relations.for_each_allowed(relation, edge.state, |_, child| below.push(child));
            }
            for relation in below.into_iter().filter(|&below| below != Relation::EMPTY) {
                if relation == Relation::IDENTITY
                    || (self.met.insert((depth, edge.child, relation))
                        && self.along(
                            depth + 1,
                            self.flat.edges(depth + 1, edge.child as usize),
                            relation,
                        )?)
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
