//! One encoding of a net with the forest that its sets live in, and the operations on both.

use super::backward::Backward;
use super::forward::{Forward, Seat};
use crate::base::budget::Stop;
use crate::base::settings::Strategy;
use crate::dd::{EMPTY, Forest, Node, Set};
use crate::engine::symbolic::encode::{AFRESH, Encoding, IDENTITY, Level, Merge, NEVER, Relation};

/// Marks the entries of [`Engine::disabled`] in the cache that it shares with firing.
const DISABLED: u32 = u32::MAX;
/// The stack that one level may take in all nested recursions, in a build without optimisation.
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) { 6 << 10 } else { 1536 };

/// The bytes of stack that diagrams of so many levels need.
pub fn stack_for(levels: usize) -> usize {
    (256 << 10) + levels * STACK_PER_LEVEL
}

/// Runs `work` on a stack deep enough for diagrams of so many levels.
pub fn with_room_for<T>(levels: usize, work: impl FnOnce() -> T) -> T {
    let needed = stack_for(levels);
    stacker::maybe_grow(needed, needed + (1 << 20), work)
}

#[derive(Clone)]
pub struct Engine {
    pub encoding: Encoding,
    pub forest: Forest,
    seats: Vec<Seat>,
}

impl Engine {
    pub fn new(encoding: Encoding, forest: Forest) -> Self {
        Self { encoding, forest, seats: Vec::new() }
    }

    fn forward(&mut self, set: &Set, relation: Relation, closure: Relation) -> Result<Set, Stop> {
        self.forest.begin()?;
        let top = self.encoding.top();
        let Self { encoding, forest, seats } = self;
        let mut forward = Forward { relations: &mut encoding.relations, forest, seats };
        let node = if set.is_empty() || relation == NEVER {
            EMPTY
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
        let mut backward = Backward {
            relations: &mut self.encoding.relations,
            forest: &mut self.forest,
            stamps: Vec::new(),
        };
        let node = backward.fire(top, set.node(), relation, closure, within.node())?;
        Ok(self.forest.hold(node))
    }

    /// The successors of the set.
    pub fn image(&mut self, set: &Set, relation: Relation) -> Result<Set, Stop> {
        self.forward(set, relation, NEVER)
    }

    /// The set and its successors, in one pass.
    pub fn widen(&mut self, set: &Set, relation: Relation) -> Result<Set, Stop> {
        let relation = self.encoding.relations.merge(
            &mut self.forest.meter,
            Merge::Union,
            [relation, IDENTITY],
        )?;
        self.image(set, relation)
    }

    /// All that can be reached from the set.
    pub fn reach(
        &mut self,
        set: &Set,
        relation: Relation,
        strategy: Strategy,
    ) -> Result<Set, Stop> {
        if strategy == Strategy::Saturation {
            return self.forward(set, AFRESH, relation);
        }
        let mut reached = set.clone();
        loop {
            let wider = self.widen(&reached, relation)?;
            if wider == reached {
                return Ok(reached);
            }
            reached = wider;
        }
    }

    /// The markings of `within` that have a successor in the set.
    pub fn preimage(&mut self, set: &Set, relation: Relation, within: &Set) -> Result<Set, Stop> {
        self.backward(set, relation, NEVER, within)
    }

    /// The set, and the markings that can reach it through markings of `through`.
    pub fn reach_back(
        &mut self,
        set: &Set,
        relation: Relation,
        through: &Set,
    ) -> Result<Set, Stop> {
        let within = self.forest.union(set, through)?;
        self.backward(set, IDENTITY, relation, &within)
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
        if node == EMPTY || self.encoding.relations.level(relation) == 0 {
            return Ok(if relation == NEVER { node } else { EMPTY });
        }
        if let Some(known) = self.forest.unary.get([node, relation, DISABLED]) {
            return Ok(known);
        }
        self.forest.meter.spend(1 + self.forest.edges(node).len() / 4)?;
        let base = self.forest.stack.len();
        for position in self.forest.positions(node) {
            let edge = self.forest.edge(position);
            let row =
                self.encoding.relations.row(&mut self.forest.meter, relation, level, edge.state)?;
            let ends_here =
                row.moves().any(|at| self.encoding.relations.move_at(at).below == IDENTITY);
            let mut child = if ends_here {
                EMPTY
            } else {
                self.disabled_below(level - 1, edge.child, row.stay)?
            };
            for at in row.moves() {
                child = self.disabled_below(
                    level - 1,
                    child,
                    self.encoding.relations.move_at(at).below,
                )?;
            }
            self.forest.push(edge.state, child);
        }
        let result = self.forest.finish(base)?;
        self.forest.unary.put([node, relation, DISABLED], result, self.forest.meter.budget());
        Ok(result)
    }
}
