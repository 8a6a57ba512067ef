//! A symbolic transition system: one encoding of a net, the forest that its sets live in, and the
//! images and fixed points that need both.

use super::backward::Backward;
use super::forward::{EdgeIndex, Forward};
use crate::base::budget::Stop;
use crate::base::settings::Strategy;
use crate::base::stack::with_room;
use crate::base::tuning::Tuning;
use crate::dd::{Forest, Node, Set, State};
use crate::engine::symbolic::encode::Encoding;
use crate::engine::symbolic::encode::relations::{Level, Merge, Relation};
use crate::structure::hints::CompoundStep;

/// Marks the entries of [`System::disabled`] in the cache that it shares with firing.
const DISABLED: u32 = u32::MAX;
/// The stack that one level may take in all nested recursions, in a build without optimisation.
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) { 6 << 10 } else { 1536 };

/// The bytes of stack that diagrams of so many levels need.
pub fn stack_for(levels: usize) -> usize {
    (256 << 10) + levels * STACK_PER_LEVEL
}

/// Runs `work` on a stack deep enough for diagrams of so many levels.
pub fn with_room_for<T>(levels: usize, work: impl FnOnce() -> T) -> T {
    with_room(stack_for(levels), work)
}

#[derive(Clone)]
pub struct System {
    pub encoding: Encoding,
    pub forest: Forest,
    edge_indices: Vec<EdgeIndex>,
}

impl System {
    pub fn new(encoding: Encoding, forest: Forest) -> Self {
        Self { encoding, forest, edge_indices: Vec::new() }
    }

    fn forward(&mut self, set: &Set, relation: Relation, closure: Relation) -> Result<Set, Stop> {
        self.forest.begin()?;
        let top = self.encoding.top();
        let Self { encoding, forest, edge_indices } = self;
        // A cached result may have states that no firing has yet put on the stack.
        edge_indices.resize(encoding.relations.state_count(), EdgeIndex::default());
        let mut forward = Forward { relations: &mut encoding.relations, forest, edge_indices };
        let node = if set.is_empty() || relation == Relation::EMPTY {
            Node::EMPTY
        } else {
            forward.fire(top, set.node(), relation, closure)?
        };
        Ok(self.forest.hold(node))
    }

    fn backward(
        &mut self,
        set: &Set,
        relation: Relation,
        closure: Relation,
        within: &Set,
    ) -> Result<Set, Stop> {
        self.forest.begin()?;
        let top = self.encoding.top();
        let mut backward = Backward::new(&mut self.encoding.relations, &mut self.forest, None);
        let node = backward.fire(top, set.node(), relation, closure, within.node())?;
        Ok(self.forest.hold(node))
    }

    /// The successors of the set.
    pub fn image(&mut self, set: &Set, relation: Relation) -> Result<Set, Stop> {
        self.forward(set, relation, Relation::EMPTY)
    }

    /// One step of reachability: the set and its successors, in one pass.
    pub fn reach_step(&mut self, set: &Set, relation: Relation) -> Result<Set, Stop> {
        let relation = self.encoding.relations.merge(
            &mut self.forest.meter,
            Merge::Union,
            [relation, Relation::IDENTITY],
        )?;
        self.image(set, relation)
    }

    /// All that can be reached from the set. Only saturation reports its progress.
    pub fn reach(
        &mut self,
        set: &Set,
        relation: Relation,
        strategy: Strategy,
        tuning: &Tuning,
    ) -> Result<Set, Stop> {
        if strategy == Strategy::Saturation {
            self.forest.meter.begin_checkpoints(tuning);
            let reached = self.forward(set, Relation::UNSATURATED, relation);
            self.forest.meter.end_checkpoints();
            return reached;
        }
        let mut reached = set.clone();
        loop {
            let wider = self.reach_step(&reached, relation)?;
            if wider == reached {
                return Ok(reached);
            }
            reached = wider;
        }
    }

    /// The markings of `within` that have a successor in the set.
    pub fn preimage(&mut self, set: &Set, relation: Relation, within: &Set) -> Result<Set, Stop> {
        self.backward(set, relation, Relation::EMPTY, within)
    }

    /// The set, and the markings that can reach it through markings of `through`.
    pub fn reach_back(
        &mut self,
        set: &Set,
        relation: Relation,
        through: &Set,
    ) -> Result<Set, Stop> {
        let within = self.forest.union(set, through)?;
        self.backward(set, Relation::IDENTITY, relation, &within)
    }

    /// As [`Self::reach_back`], but `None` as soon as the marking is known to be among them.
    pub fn reach_back_unless(
        &mut self,
        marking: &[State],
        set: &Set,
        relation: Relation,
        through: &Set,
    ) -> Result<Option<Set>, Stop> {
        let (within, top) = (self.forest.union(set, through)?, self.encoding.top());
        let mut backward =
            Backward::new(&mut self.encoding.relations, &mut self.forest, Some(marking));
        let node = backward.fire(top, set.node(), Relation::IDENTITY, relation, within.node());
        if backward.watch.is_some_and(|watch| watch.found) {
            return Ok(None);
        }
        Ok(Some(self.forest.hold(node?)))
    }

    /// Follows one compound step from these observed markings, firing by firing. Returns the markings
    /// with the control token in each control place; those of the observed place are where it ends.
    pub fn follow_step(&mut self, step: &CompoundStep, observed: &Set) -> Result<Vec<Set>, Stop> {
        let mut at = vec![self.forest.hold(Node::EMPTY); step.control.len()];
        for flow in &step.moves {
            let relation = self.encoding.relation_of(&mut self.forest.meter, &[flow.transition])?;
            let from = if flow.from == CompoundStep::OBSERVED { observed } else { &at[flow.from] };
            let arriving = self.image(from, relation)?;
            at[flow.to] = self.forest.union(&at[flow.to], &arriving)?;
        }
        Ok(at)
    }

    /// The markings of the set in which the relation has no effect.
    pub fn disabled(&mut self, set: &Set, relation: Relation) -> Result<Set, Stop> {
        self.forest.begin()?;
        let node = self.disabled_below(self.encoding.top(), set.node(), relation)?;
        Ok(self.forest.hold(node))
    }

    pub fn enabled(&mut self, set: &Set, relation: Relation) -> Result<Set, Stop> {
        let disabled = self.disabled(set, relation)?;
        self.forest.difference(set, &disabled)
    }

    fn disabled_below(
        &mut self,
        level: Level,
        node: Node,
        relation: Relation,
    ) -> Result<Node, Stop> {
        if node == Node::EMPTY || self.encoding.relations.level(relation) == Level::TERMINAL {
            return Ok(if relation == Relation::EMPTY { node } else { Node::EMPTY });
        }
        if let Some(known) = self.forest.unary.get([node.0, relation.0, DISABLED]) {
            return Ok(known);
        }
        self.forest.meter.spend(1 + self.forest.edges(node).len() / 4)?;
        let base = self.forest.stack.len();
        for position in self.forest.positions(node) {
            let edge = self.forest.edge(position);
            let row =
                self.encoding.relations.row(&mut self.forest.meter, relation, level, edge.state)?;
            let ends_here = row
                .moves()
                .any(|at| self.encoding.relations.move_at(at).below == Relation::IDENTITY);
            let mut child = if ends_here {
                Node::EMPTY
            } else {
                self.disabled_below(level.below(), edge.child, row.stay)?
            };
            for at in row.moves() {
                child = self.disabled_below(
                    level.below(),
                    child,
                    self.encoding.relations.move_at(at).below,
                )?;
            }
            self.forest.push(edge.state, child);
        }
        let result = self.forest.finish(base)?;
        self.forest.unary.put([node.0, relation.0, DISABLED], result, self.forest.meter.budget());
        Ok(result)
    }
}
