//! Backward saturation within a constraint, and the plain preimage as its special case.
//!
//! `fire(node, relation, closure, within)` is the least subset of `within` that holds the node's
//! predecessors under `relation` and is closed under predecessors by `closure` (Zhao and Ciardo,
//! 2009). The candidates are the edges of `within`, so the forward rows serve, no relation is ever
//! inverted, and no marking outside the constraint is ever made.

use crate::base::budget::Stop;
use crate::dd::{Edge, Forest, Node, State};
use crate::engine::symbolic::encode::relations::{Level, Relation, Relations};

/// When an edge under construction last grew, and when it last looked at its successors.
#[derive(Clone, Copy)]
pub struct Stamp {
    grown: u64,
    visited: u64,
}

pub struct Backward<'a> {
    pub relations: &'a mut Relations,
    pub forest: &'a mut Forest,
    pub stamps: Vec<Stamp>,
}

impl Backward<'_> {
    #[inline(always)]
    pub fn fire(
        &mut self,
        level: Level,
        node: Node,
        relation: Relation,
        closure: Relation,
        within: Node,
    ) -> Result<Node, Stop> {
        if node == Node::EMPTY || within == Node::EMPTY || relation == Relation::EMPTY {
            return Ok(Node::EMPTY);
        }
        if relation == Relation::IDENTITY && (node == within || closure <= Relation::IDENTITY) {
            return self.forest.intersect_nodes(node, within);
        }
        match self.forest.binary.get([node.0, within.0, relation.0, closure.0]) {
            Some(known) => Ok(known),
            None => self.fire_edges(level, node, relation, closure, within),
        }
    }

    fn fire_edges(
        &mut self,
        level: Level,
        node: Node,
        relation: Relation,
        closure: Relation,
        within: Node,
    ) -> Result<Node, Stop> {
        self.forest.push(State::NONE, node);
        self.forest.safe_point();
        let (base, positions) = (self.forest.stack.len(), self.forest.positions(within));
        self.forest.meter.spend(1 + positions.len() / 2)?;
        for position in positions {
            let Edge { state, child: bound } = self.forest.edge(position);
            let at = self.forest.stack.len();
            self.forest.stack.push(Edge { state, child: Node::EMPTY });
            let row = self.relations.row(&mut self.forest.meter, relation, level, state)?;
            if row.stay != Relation::EMPTY {
                self.fire_move(
                    level,
                    at,
                    (self.forest.child(node, state), row.stay),
                    closure,
                    bound,
                )?;
            }
            for next in row.moves() {
                let next = self.relations.move_at(next);
                self.fire_move(
                    level,
                    at,
                    (self.forest.child(node, next.to), next.below),
                    closure,
                    bound,
                )?;
            }
        }
        if self.relations.level(closure) == level
            && self.forest.stack[base..].iter().any(|e| e.child != Node::EMPTY)
        {
            self.saturate(level, base, closure, within)?;
        }
        let mut end = base;
        for at in base..self.forest.stack.len() {
            self.forest.stack[end] = self.forest.stack[at];
            end += usize::from(self.forest.stack[at].child != Node::EMPTY);
        }
        self.forest.stack.truncate(end);
        let result = self.forest.finish(base)?;
        self.forest.stack.pop();
        self.forest.binary.put(
            [node.0, within.0, relation.0, closure.0],
            result,
            self.forest.meter.budget(),
        );
        Ok(result)
    }

    /// Sweeps over the edges, up and down in turn, until none grows.
    fn saturate(
        &mut self,
        level: Level,
        base: usize,
        closure: Relation,
        within: Node,
    ) -> Result<(), Stop> {
        let (positions, stamps) = (self.forest.positions(within), self.stamps.len());
        let width = positions.len();
        self.stamps.resize(stamps + width, Stamp { grown: 1, visited: 0 });
        let (mut clock, mut upward, mut again) = (1, false, true);
        while std::mem::take(&mut again) {
            self.forest.meter.spend(width / 4)?;
            for index in (0..width).map(|index| if upward { index } else { width - 1 - index }) {
                let Edge { state, child: bound } = self.forest.edge(positions.start + index);
                if self.forest.stack[base + index].child == bound {
                    continue;
                }
                let seen = std::mem::replace(&mut self.stamps[stamps + index].visited, clock);
                for next in
                    self.relations.row(&mut self.forest.meter, closure, level, state)?.moves()
                {
                    let next = self.relations.move_at(next);
                    let edges = &self.forest.stack[base..base + width];
                    let Ok(target) = edges.binary_search_by_key(&next.to, |edge| edge.state) else {
                        continue;
                    };
                    let source = (edges[target].child, next.below);
                    if self.stamps[stamps + target].grown > seen
                        && self.fire_move(level, base + index, source, closure, bound)?
                    {
                        clock += 1;
                        self.stamps[stamps + index].grown = clock;
                        again = true;
                    }
                }
            }
            upward = !upward;
        }
        self.stamps.truncate(stamps);
        Ok(())
    }

    /// Adds the predecessors of `target` by `below` to the edge `at`. Returns whether that grew.
    #[inline(always)]
    fn fire_move(
        &mut self,
        level: Level,
        at: usize,
        (target, below): (Node, Relation),
        closure: Relation,
        bound: Node,
    ) -> Result<bool, Stop> {
        let Edge { state, child: held } = self.forest.stack[at];
        if target == Node::EMPTY || held == bound {
            return Ok(false);
        }
        let closure_below = if self.relations.is_generalized() {
            self.relations.row(&mut self.forest.meter, closure, level, state)?.stay
        } else {
            self.relations.rest(closure, level)
        };
        let found = self.fire(level.below(), target, below, closure_below, bound)?;
        let united = self.forest.unite_nodes(held, found)?;
        self.forest.stack[at].child = united;
        Ok(united != held)
    }
}
