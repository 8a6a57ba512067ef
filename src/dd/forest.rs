//! The forest: all nodes of all sets, their caches, and the collection of garbage.
//!
//! Garbage is collected only in [`Forest::safe_point`]. There, a node survives if a [`Set`] holds
//! it or an edge on [`Forest::stack`] leads to it. The set operations have no safe point inside, so
//! they protect nothing; a routine that has one keeps its unfinished node on the stack anyway.

use std::sync::Arc;

use super::cache::{Cache, CacheCounts};
use super::store::{Edge, Marks, Node, State, Store};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::tuning::Tuning;

/// A set of vectors of local states, kept alive for as long as a clone of this exists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Set(Arc<Node>);

impl Set {
    pub fn node(&self) -> Node {
        *self.0
    }

    pub fn is_empty(&self) -> bool {
        *self.0 == Node::EMPTY
    }
}

#[derive(Clone)]
pub struct Forest {
    pub(super) store: Store,
    /// The edges of the nodes under construction, the deepest last.
    pub stack: Vec<Edge>,
    /// Results for two nodes and an operator.
    pub(super) pairs: Cache<3, 4>,
    /// Results for a node and two words of the caller's.
    pub unary: Cache<3, 4>,
    /// Results for two nodes and two words of the caller's.
    pub binary: Cache<4, 3>,
    /// Results for three nodes and two words of the caller's.
    pub ternary: Cache<5, 2>,
    pub meter: Meter,
    held: Vec<Set>,
    always_collect: bool,
    collect_at: usize,
    /// The live nodes are next counted when so many are stored.
    count_live_at: usize,
    peak: usize,
}

impl Forest {
    pub fn new(meter: Meter, tuning: &Tuning) -> Self {
        Self {
            store: Store::new(),
            stack: Vec::new(),
            pairs: Cache::new(
                2,
                tuning.kernel.max_cache_bits.min(tuning.kernel.max_set_cache_bits),
            ),
            unary: Cache::new(1, tuning.kernel.max_cache_bits),
            binary: Cache::new(2, tuning.kernel.max_cache_bits),
            ternary: Cache::new(3, tuning.kernel.max_cache_bits),
            meter,
            held: Vec::new(),
            always_collect: tuning.kernel.always_collect,
            collect_at: if tuning.kernel.always_collect {
                0
            } else {
                tuning.kernel.first_collection
            },
            count_live_at: usize::MAX,
            peak: 0,
        }
    }

    #[inline]
    pub fn edges(&self, node: Node) -> &[Edge] {
        self.store.edges(node)
    }

    /// Where a node's edges lie, for a loop that makes nodes as it goes: see [`Self::edge`].
    #[inline]
    pub fn positions(&self, node: Node) -> std::ops::Range<usize> {
        self.store.positions(node)
    }

    #[inline]
    pub fn edge(&self, position: usize) -> Edge {
        self.store.edge(position)
    }

    #[inline]
    pub fn child(&self, node: Node, state: State) -> Node {
        let edges = self.edges(node);
        edges
            .binary_search_by_key(&state, |edge| edge.state)
            .map_or(Node::EMPTY, |at| edges[at].child)
    }

    /// Puts an edge on the stack, unless it leads to the empty set.
    #[inline]
    pub fn push(&mut self, state: State, child: Node) {
        if child != Node::EMPTY {
            self.stack.push(Edge { state, child });
        }
    }

    /// Pops the edges from `base` on, which are sorted, and returns their node.
    #[inline]
    pub fn finish(&mut self, base: usize) -> Result<Node, Stop> {
        let node = self.store.make(&self.stack[base..], self.meter.budget());
        self.stack.truncate(base);
        node
    }

    /// As [`Self::finish`]. A result is often one of its operands, which spares asking the unique table.
    #[inline]
    pub fn finish_like<const N: usize>(
        &mut self,
        base: usize,
        operands: [Node; N],
    ) -> Result<Node, Stop> {
        let same = operands.into_iter().find(|&node| self.edges(node) == &self.stack[base..]);
        let Some(operand) = same else { return self.finish(base) };
        self.stack.truncate(base);
        Ok(operand)
    }

    /// Protects the node from collection.
    pub fn hold(&mut self, node: Node) -> Set {
        debug_assert!(self.store.is_stored(node), "the node was collected before it was held");
        if self.held.len() == self.held.capacity() {
            self.forget_dropped();
            self.held.reserve(self.held.len());
        }
        self.held.push(Set(Arc::new(node)));
        self.held[self.held.len() - 1].clone()
    }

    /// Readies the forest for an operation on held sets, whatever an aborted one left behind.
    pub fn begin(&mut self) -> Result<(), Stop> {
        self.stack.clear();
        self.safe_point();
        self.meter.spend(1)
    }

    /// The set of one vector, given from the top level down.
    pub fn singleton(&mut self, vector: &[State]) -> Result<Set, Stop> {
        self.begin()?;
        let mut node = Node::TERMINAL;
        for &state in vector.iter().rev() {
            self.push(state, node);
            node = self.finish(0)?;
        }
        Ok(self.hold(node))
    }

    pub fn contains(&self, set: &Set, vector: &[State]) -> bool {
        vector.iter().fold(set.node(), |node, &state| self.child(node, state)) == Node::TERMINAL
    }

    /// One vector of a set that is not empty.
    pub fn pick(&self, set: &Set) -> Vec<State> {
        let first = |node: Node| self.edges(node).first().copied();
        let path = std::iter::successors(first(set.node()), |edge| first(edge.child));
        path.map(|edge| edge.state).collect()
    }

    /// The vectors of the set whose top level has this state.
    pub fn starting_with(&mut self, set: &Set, state: State) -> Result<Set, Stop> {
        self.begin()?;
        self.push(state, self.child(set.node(), state));
        let node = self.finish(0)?;
        Ok(self.hold(node))
    }

    /// Tells the caches that only about so many of the latest results will be asked for again. A
    /// cache that fits the processor's is several times as fast.
    pub fn expect_reuse_of(&mut self, results: usize) {
        self.pairs.want(results);
        self.unary.want(results);
    }

    /// About the memory that the nodes and caches take.
    pub fn bytes(&self) -> usize {
        8 * self.store.cells()
            + 8 * self.store.nodes()
            + self.pairs.bytes()
            + self.unary.bytes()
            + self.binary.bytes()
            + self.ternary.bytes()
    }

    /// The use of the cache for set operations, and of the callers' caches together.
    pub fn cache_counts(&self) -> [CacheCounts; 2] {
        let callers = [self.unary.counts, self.binary.counts, self.ternary.counts];
        let lookups = callers.iter().map(|it| it.lookups).sum();
        [self.pairs.counts, CacheCounts { lookups, hits: callers.iter().map(|it| it.hits).sum() }]
    }

    /// The most live nodes seen at a collection, or when they were counted.
    pub fn peak(&self) -> usize {
        self.peak
    }

    /// Counts the live nodes each time that as many new ones have been made as were last alive.
    pub fn measure_peak(&mut self, on: bool) {
        self.count_live_at = if on { 0 } else { usize::MAX };
    }

    #[inline]
    pub fn safe_point(&mut self) {
        if self.store.used_cells() >= self.collect_at {
            self.collect();
        } else if self.store.nodes() >= self.count_live_at {
            self.mark_live();
        }
    }

    fn forget_dropped(&mut self) {
        self.held.retain(|set| Arc::strong_count(&set.0) > 1);
    }

    #[cold]
    fn mark_live(&mut self) -> Marks {
        self.forget_dropped();
        let mut marks = self.store.no_marks();
        let roots = self.held.iter().map(Set::node).chain(self.stack.iter().map(|edge| edge.child));
        self.store.mark(&mut marks, roots);
        self.peak = self.peak.max(marks.nodes);
        if self.count_live_at != usize::MAX {
            // The second term pays for clearing the marks.
            self.count_live_at = self.store.nodes() + 1 + marks.nodes + self.store.cells() / 512;
        }
        marks
    }

    #[cold]
    fn collect(&mut self) {
        let mut marks = self.mark_live();
        let stored = self.store.nodes();
        let free_cells = self.meter.budget().memory_left().map_or(usize::MAX, |b| b as usize / 32);
        // While memory allows, cached results stay alive: each may stand for a whole fixed point.
        if !self.always_collect && free_cells > self.store.cells() / 4 {
            let wanted = [
                self.unary.wanted_results(&marks),
                self.binary.wanted_results(&marks),
                self.ternary.wanted_results(&marks),
            ];
            self.store.mark(&mut marks, wanted.into_iter().flatten());
        }
        self.pairs.retain_marked(&marks);
        self.unary.retain_marked(&marks);
        self.binary.retain_marked(&marks);
        self.ternary.retain_marked(&marks);
        let cells = self.store.cells();
        self.store.sweep(&marks);
        if self.count_live_at != usize::MAX {
            self.count_live_at -= stored - self.store.nodes();
        }
        if !self.always_collect {
            // Waiting until the store has tripled keeps the cost for each new node constant.
            let used = self.store.used_cells();
            let affordable = cells.saturating_add(free_cells).max(used + used / 4);
            self.collect_at = (3 * used).max(self.collect_at).min(affordable);
        }
    }
}
