//! Forward saturation, and the plain image as its special case.
//!
//! As in Bartha, Vörös, Jámbor and Darvas (2012), `saturate` brings a node to a fixed point under the
//! transitions whose top level is its own, and `fire` walks a relation down a node and saturates
//! what it makes.
//!
//! `fire(node, relation, closure)` is the least set that holds the node's image under `relation` and
//! is closed under `closure`. Each child is closed under what `closure` can do below while this level
//! stays put, and a union of closed sets is closed, so only the moves of this level are iterated.
//! With a relation as the closure, and not a level, this is generalized saturation (Molnár and
//! Majzik, 2019); the classic kind differs only in what the rows count as staying put.
//!
//! A result that is to join a closed set is built into that set (`fire_into`), and not on its own. Its
//! fixed points then begin with all that is known, and go on only from what is new. From a few
//! markings alone they would find most of that set again, through far larger diagrams.

use super::progress::markings_found;
use crate::base::budget::Stop;
use crate::dd::{Edge, Forest, Node, State};
use crate::engine::symbolic::encode::relations::{Level, Move, Relation, Relations};

/// Marks the closure in the keys of [`Forward::fire_into`], whose cache serves backward firing too.
const INTO: u32 = 1 << 31;

/// Where a local state's edge is on the stack. One node is under construction for each level, so one
/// index for each state is enough; a stale one is told by the edge that it points at.
#[derive(Clone, Copy, Default)]
pub struct EdgeIndex {
    position: u32,
    /// The child has grown since its moves were last fired.
    grown: bool,
}

pub struct Forward<'a> {
    pub relations: &'a mut Relations,
    pub forest: &'a mut Forest,
    pub edge_indices: &'a mut Vec<EdgeIndex>,
}

impl Forward<'_> {
    /// Neither the node nor the relation is empty.
    #[inline(always)]
    pub fn fire(
        &mut self,
        level: Level,
        node: Node,
        relation: Relation,
        closure: Relation,
    ) -> Result<Node, Stop> {
        debug_assert!(node != Node::EMPTY && relation != Relation::EMPTY);
        // In classic saturation the closure depends on the level alone, so the node is closed.
        let closed = || closure <= Relation::IDENTITY || !self.relations.is_generalized();
        if level == Level::TERMINAL || (relation == Relation::IDENTITY && closed()) {
            return Ok(node);
        }
        match self.forest.unary.get([node.0, relation.0, closure.0]) {
            Some(known) => Ok(known),
            None => self.fire_edges(level, node, relation, closure, Node::EMPTY),
        }
    }

    /// The union of [`Self::fire`] with `held`, which is closed, not empty, and safe from collection.
    #[inline(always)]
    fn fire_into(
        &mut self,
        level: Level,
        node: Node,
        relation: Relation,
        closure: Relation,
        held: Node,
    ) -> Result<Node, Stop> {
        // With no fixed point ahead, the result on its own is the likelier to be needed again.
        if level == Level::TERMINAL
            || relation == Relation::IDENTITY
            || closure <= Relation::IDENTITY
        {
            let fired = self.fire(level, node, relation, closure)?;
            return self.forest.unite_nodes(held, fired);
        }
        match self.forest.binary.get([node.0, held.0, relation.0, closure.0 | INTO]) {
            Some(known) => Ok(known),
            None => self.fire_edges(level, node, relation, closure, held),
        }
    }

    fn fire_edges(
        &mut self,
        level: Level,
        node: Node,
        relation: Relation,
        closure: Relation,
        held: Node,
    ) -> Result<Node, Stop> {
        if self.forest.meter.is_at_checkpoint() {
            let found = markings_found(self.forest);
            self.forest.meter.pass_checkpoint(found)?;
        }
        // The operand may be held by nothing else, and must outlive the collections below.
        self.forest.push(State::NONE, node);
        self.forest.safe_point();
        let (base, positions) = (self.forest.stack.len(), self.forest.positions(node));
        self.forest.meter.spend(1 + positions.len() / 4 + self.forest.edges(held).len() / 16)?;
        for position in self.forest.positions(held) {
            let edge = self.forest.edge(position);
            self.edge_indices[edge.state] =
                EdgeIndex { position: self.forest.stack.len() as u32, grown: false };
            self.forest.stack.push(edge);
        }
        for position in positions {
            let Edge { state, child } = self.forest.edge(position);
            let row = self.relations.row(&mut self.forest.meter, relation, level, state)?;
            if row.stay != Relation::EMPTY {
                self.fire_move(level, base, child, Move { to: state, below: row.stay }, closure)?;
            }
            for at in row.moves() {
                let next = self.relations.move_at(at);
                self.fire_move(level, base, child, next, closure)?;
            }
        }
        if self.relations.level(closure) == level {
            self.saturate(level, base, closure)?;
        }
        self.forest.stack[base..].sort_unstable_by_key(|edge| edge.state);
        let result = self.forest.finish_like(base, [held, node])?;
        self.forest.stack.pop();
        let Forest { unary, binary, meter, .. } = self.forest;
        if held == Node::EMPTY {
            unary.put([node.0, relation.0, closure.0], result, meter.budget());
        } else {
            binary.put([node.0, held.0, relation.0, closure.0 | INTO], result, meter.budget());
        }
        // The result is closed, so closing it again gives itself. Classic saturation knows that without
        // asking; the generalized kind asks the cache whenever a relation leaves a node as it is.
        if self.relations.is_generalized() && closure > Relation::IDENTITY && result != Node::EMPTY
        {
            let key = [result.0, Relation::IDENTITY.0, closure.0];
            if self.forest.unary.get(key).is_none() {
                self.forest.unary.put(key, result, self.forest.meter.budget());
            }
        }
        Ok(result)
    }

    /// Fires the moves of the closure from the edges that have grown, until none has.
    ///
    /// The newest such edge goes first. Where tokens drain from a level, that finishes the far end
    /// before the edges that feed it fire again; sweeps in turn take three to ten times the work.
    fn saturate(&mut self, level: Level, base: usize, closure: Relation) -> Result<(), Stop> {
        let mut end = self.forest.stack.len();
        while end > base {
            let position = end - 1;
            let state = self.forest.stack[position].state;
            end = position;
            if !std::mem::take(&mut self.edge_indices[state].grown) {
                continue;
            }
            for at in self.relations.row(&mut self.forest.meter, closure, level, state)?.moves() {
                let (next, child) = (self.relations.move_at(at), self.forest.stack[position].child);
                if let Some(grown) = self.fire_move(level, base, child, next, closure)? {
                    end = end.max(grown + 1);
                }
            }
            self.forest.meter.spend(1)?;
        }
        Ok(())
    }

    /// Fires `below` on `child`, and adds the result to the edge of `to`. Returns its position if it grew.
    #[inline(always)]
    fn fire_move(
        &mut self,
        level: Level,
        base: usize,
        child: Node,
        Move { to, below }: Move,
        closure: Relation,
    ) -> Result<Option<usize>, Stop> {
        let closure_below =
            self.relations.closure_below(&mut self.forest.meter, closure, level, to)?;
        if to.0 as usize >= self.edge_indices.len() {
            self.edge_indices.resize(self.relations.state_count(), EdgeIndex::default());
        }
        let mut position = self.edge_indices[to].position as usize;
        match self.forest.stack.get(position) {
            Some(&Edge { state, child: held }) if state == to && position >= base => {
                let united = self.fire_into(level.below(), child, below, closure_below, held)?;
                if united == held {
                    return Ok(None);
                }
                self.forest.stack[position].child = united;
            }
            _ => {
                let fired = self.fire(level.below(), child, below, closure_below)?;
                if fired == Node::EMPTY {
                    return Ok(None);
                }
                position = self.forest.stack.len();
                self.forest.push(to, fired);
            }
        }
        self.edge_indices[to] = EdgeIndex { position: position as u32, grown: true };
        Ok(Some(position))
    }
}
