//! The distance of every marking from one, as an edge-valued MDD that is built by saturation (Ciardo
//! and Siminiceanu, 2002).
//!
//! The distance of a vector is the sum of the values along its path. The least value on a node's edges
//! is 0, which makes the diagram canonical. Where n parts of a net move independently, this has about
//! n nodes, while each of the n sets of a breadth-first search has up to n^2.
//!
//! `fire` and `saturate` are those of forward saturation, with the minimum in place of the union.
//! Nothing is collected, so the work is limited by an allowance, and all is dropped afterwards.

use std::collections::VecDeque;

use hashbrown::HashMap;

use crate::base::budget::Stop;
use crate::base::interner::Interner;
use crate::base::meter::Meter;
use crate::dd::State;
use crate::engine::symbolic::encode::relations::{Level, Move, Relation, Relations};
use crate::engine::symbolic::saturation::System;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ValuedEdge {
    pub state: State,
    pub function: Function,
}

/// A node, and a value that is added to all of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Function {
    pub offset: u32,
    pub node: u32,
}

impl Function {
    /// Defined nowhere.
    const UNDEFINED: Self = Self { offset: 0, node: 0 };
    /// Zero, below the last level.
    const TERMINAL: Self = Self { offset: 0, node: 1 };

    /// A distance beyond 32 bits is no trace that anyone could hold.
    fn plus(self, value: u32) -> Result<Self, Stop> {
        Ok(Self { offset: self.offset.checked_add(value).ok_or(Stop::Memory)?, ..self })
    }
}

/// What is known so far. An attempt that is cut short leaves its results here for the next.
pub struct Distances {
    pub nodes: Interner<ValuedEdge>,
    fired: HashMap<(u32, Relation, Relation), Function>,
    /// For two nodes and how much the second is raised. The result's offset is 0.
    minima: HashMap<(u32, u32, u32), u32>,
    /// For each local state, where its edge was last put in the node under construction.
    positions: Vec<u32>,
    allowance: u64,
}

/// The edges of a node under construction, and the queue of those that have fallen since they fired.
#[derive(Default)]
struct Draft {
    edges: Vec<ValuedEdge>,
    queued: Vec<bool>,
    queue: VecDeque<usize>,
}

struct Saturation<'a> {
    known: &'a mut Distances,
    relations: &'a mut Relations,
    meter: &'a mut Meter,
}

impl Distances {
    pub fn new() -> Self {
        let mut nodes = Interner::default();
        nodes.intern(&[]);
        nodes.intern(&[ValuedEdge { state: State::NONE, function: Function::UNDEFINED }]);
        Self {
            nodes,
            fired: HashMap::new(),
            minima: HashMap::new(),
            positions: Vec::new(),
            allowance: 0,
        }
    }

    /// The node of the distances from `start`, or `None` if that takes more than so many steps of work.
    pub fn from(
        &mut self,
        system: &mut System,
        start: &[State],
        relation: Relation,
        allowance: u64,
    ) -> Result<Option<u32>, Stop> {
        let zero = start.iter().rev().fold(Function::TERMINAL, |function, &state| Function {
            offset: 0,
            node: self.nodes.intern(&[ValuedEdge { state, function }]),
        });
        self.allowance = allowance;
        let top = system.encoding.top();
        let (relations, meter) = (&mut system.encoding.relations, &mut system.forest.meter);
        match (Saturation { known: self, relations, meter }).fire(
            top,
            zero,
            Relation::UNSATURATED,
            relation,
        ) {
            Err(Stop::Yield) if self.allowance == 0 => Ok(None),
            result => Ok(Some(result?.node)),
        }
    }
}

impl Saturation<'_> {
    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.known.allowance = self.known.allowance.saturating_sub(steps as u64);
        if self.known.allowance == 0 { Err(Stop::Yield) } else { self.meter.spend(steps) }
    }

    /// The function's image under `relation`, which adds nothing to a distance, closed under `closure`,
    /// of which each effect adds 1.
    fn fire(
        &mut self,
        level: Level,
        function: Function,
        relation: Relation,
        closure: Relation,
    ) -> Result<Function, Stop> {
        let closed = closure <= Relation::IDENTITY || !self.relations.is_generalized();
        if level == Level::TERMINAL || (relation == Relation::IDENTITY && closed) {
            return Ok(function);
        }
        let key = (function.node, relation, closure);
        if let Some(known) = self.known.fired.get(&key) {
            return known.plus(function.offset);
        }
        let (width, mut draft) = (self.known.nodes[function.node].len(), Draft::default());
        self.spend(3 + width)?;
        for at in 0..width {
            let ValuedEdge { state, function } = self.known.nodes[function.node][at];
            for next in self.relations.all_moves(self.meter, relation, level, state)? {
                self.fire_move(level, &mut draft, function, next, closure)?;
            }
        }
        if self.relations.level(closure) == level {
            self.saturate(level, &mut draft, closure)?;
        }
        draft.edges.sort_unstable_by_key(|edge| edge.state);
        let result = self.make(draft.edges);
        self.known.fired.insert(key, result);
        result.plus(function.offset)
    }

    /// The oldest edge goes first, so that most get their least values at once.
    fn saturate(&mut self, level: Level, draft: &mut Draft, closure: Relation) -> Result<(), Stop> {
        while let Some(at) = draft.queue.pop_front() {
            draft.queued[at] = false;
            self.spend(1)?;
            for next in
                self.relations.row(self.meter, closure, level, draft.edges[at].state)?.moves()
            {
                let function = draft.edges[at].function.plus(1)?;
                self.fire_move(level, draft, function, self.relations.move_at(next), closure)?;
            }
        }
        Ok(())
    }

    fn fire_move(
        &mut self,
        level: Level,
        draft: &mut Draft,
        function: Function,
        Move { to, below }: Move,
        closure: Relation,
    ) -> Result<(), Stop> {
        let closure_below = self.relations.closure_below(self.meter, closure, level, to)?;
        let fired = self.fire(level.below(), function, below, closure_below)?;
        if fired.node == Function::UNDEFINED.node {
            return Ok(());
        }
        self.known.positions.resize(self.relations.state_count(), 0);
        let mut at = self.known.positions[to] as usize;
        if let Some(edge) = draft.edges.get_mut(at).filter(|edge| edge.state == to) {
            let least = self.minimum(edge.function, fired)?;
            if std::mem::replace(&mut edge.function, least) == least {
                return Ok(());
            }
        } else {
            at = draft.edges.len();
            self.known.positions[to] = at as u32;
            draft.edges.push(ValuedEdge { state: to, function: fired });
            draft.queued.push(false);
        }
        draft.queue.extend((!std::mem::replace(&mut draft.queued[at], true)).then_some(at));
        Ok(())
    }

    /// Both functions are defined somewhere.
    fn minimum(&mut self, a: Function, b: Function) -> Result<Function, Stop> {
        let (a, b) = if (a.offset, a.node) <= (b.offset, b.node) { (a, b) } else { (b, a) };
        if a.node == b.node {
            return Ok(a);
        }
        let key @ (_, _, raise) = (a.node, b.node, b.offset - a.offset);
        if let Some(&node) = self.known.minima.get(&key) {
            return Ok(Function { node, ..a });
        }
        let mut edges = self.known.nodes[a.node].to_vec();
        let (own, width) = (edges.len(), self.known.nodes[b.node].len());
        self.spend(3 + (own + width) / 4)?;
        for at in 0..width {
            let ValuedEdge { state, function } = self.known.nodes[b.node][at];
            let function = function.plus(raise)?;
            match edges[..own].binary_search_by_key(&state, |edge| edge.state) {
                Ok(at) => edges[at].function = self.minimum(edges[at].function, function)?,
                Err(_) => edges.push(ValuedEdge { state, function }),
            }
        }
        edges.sort_unstable_by_key(|edge| edge.state);
        let node = self.known.nodes.intern(&edges);
        self.known.minima.insert(key, node);
        Ok(Function { node, ..a })
    }

    fn make(&mut self, mut edges: Vec<ValuedEdge>) -> Function {
        let offset = edges.iter().map(|edge| edge.function.offset).min().unwrap_or(0);
        edges.iter_mut().for_each(|edge| edge.function.offset -= offset);
        Function { offset, node: self.known.nodes.intern(&edges) }
    }
}
