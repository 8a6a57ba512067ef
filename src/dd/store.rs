//! Nodes in one flat array, the unique table, and the sweep.
//!
//! A node is a header cell and its edges, 8 bytes each, and its handle is the header's offset. It
//! has about 6 more bytes in the unique table. Nodes never move, so a handle in a caller's frame
//! survives a collection; new nodes fill the gaps that the sweep found between the survivors.

use hashbrown::HashTable;

use super::handle::handle;
use crate::base::budget::{Budget, Stop};
use crate::base::interner::widen;

handle! {
    /// A set of vectors over the levels from the node's own down.
    Node
}

handle! {
    /// A local state of one level. The diagram only compares them.
    State
}

impl Node {
    /// The empty set, at any level.
    pub const EMPTY: Self = Self(0);
    /// The set of the empty vector, below the last level.
    pub const TERMINAL: Self = Self(1);
}

impl State {
    /// The state of no level.
    pub const NONE: Self = Self(u32::MAX);
}

/// A node's edges are sorted by state, and none leads to [`Node::EMPTY`]. No level is skipped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    pub state: State,
    pub child: Node,
}

/// One bit for each cell, set on the headers of the nodes that were reached.
pub struct Marks {
    words: Vec<u64>,
    pub nodes: usize,
}

impl Marks {
    pub fn contains(&self, node: Node) -> bool {
        self.words[node.0 as usize / 64] >> (node.0 % 64) & 1 != 0
    }

    fn insert(&mut self, node: Node) -> bool {
        let new = !self.contains(node);
        self.words[node.0 as usize / 64] |= 1 << (node.0 % 64);
        self.nodes += usize::from(new);
        new
    }
}

#[derive(Clone)]
pub struct Store {
    /// A header holds the number of edges as its state, and their hash as its child.
    cells: Vec<Edge>,
    unique: HashTable<Node>,
    /// The gap being filled, as its start and end.
    gap: (u32, u32),
    /// The other gaps, by the logarithm of their length.
    gaps: [Vec<(u32, u32)>; 32],
    used_cells: usize,
}

impl Store {
    pub fn new() -> Self {
        let cells = vec![Edge::default(); 2];
        Self { cells, unique: HashTable::new(), gap: (0, 0), gaps: <_>::default(), used_cells: 0 }
    }

    pub fn nodes(&self) -> usize {
        self.unique.len()
    }

    pub fn used_cells(&self) -> usize {
        self.used_cells
    }

    pub fn cells(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn edges(&self, node: Node) -> &[Edge] {
        edges(&self.cells, node)
    }

    /// Where the node's edges lie, for a loop that makes nodes as it goes: see [`Self::edge`].
    #[inline]
    pub fn positions(&self, node: Node) -> std::ops::Range<usize> {
        let first = node.0 as usize + 1;
        first..first + self.cells[node].state.0 as usize
    }

    #[inline]
    pub fn edge(&self, position: usize) -> Edge {
        self.cells[position]
    }

    #[inline]
    pub fn make(&mut self, new: &[Edge], budget: &Budget) -> Result<Node, Stop> {
        if new.is_empty() {
            return Ok(Node::EMPTY);
        }
        debug_assert!(new.is_sorted_by(|a, b| a.state < b.state), "edges are sorted");
        debug_assert!(
            new.iter().all(|edge| edge.child != Node::EMPTY),
            "no edge leads to the empty set"
        );
        debug_assert!(new.iter().all(|edge| self.is_stored(edge.child)), "a child was collected");
        debug_assert!(
            new.iter()
                .all(|edge| (edge.child == Node::TERMINAL) == (new[0].child == Node::TERMINAL)),
            "no path skips a level"
        );
        let hash = hash(new);
        if let Some(&node) = self.unique.find(widen(hash), |&node| edges(&self.cells, node) == new)
        {
            return Ok(node);
        }
        if self.unique.len() == self.unique.capacity() {
            self.grow_table(budget)?;
        }
        let header = Edge { state: State(new.len() as u32), child: Node(hash) };
        let length = header.state.0 + 1;
        let node = if self.gap.1 - self.gap.0 >= length || self.next_gap(length) {
            let node = self.gap.0;
            self.gap.0 += length;
            self.cells[node as usize] = header;
            self.cells[node as usize + 1..self.gap.0 as usize].copy_from_slice(new);
            Node(node)
        } else {
            let end =
                u32::try_from(self.cells.len() + length as usize).map_err(|_| Stop::Memory)?;
            self.cells.try_reserve(length as usize).map_err(|_| Stop::Memory)?;
            self.cells.push(header);
            self.cells.extend_from_slice(new);
            Node(end - length)
        };
        self.used_cells += length as usize;
        self.unique.insert_unique(widen(hash), node, |&node| stored_hash(&self.cells, node));
        Ok(node)
    }

    /// Whether the handle is a leaf, or the header of a node that no sweep has freed.
    pub fn is_stored(&self, node: Node) -> bool {
        let known = || self.unique.find(stored_hash(&self.cells, node), |&other| other == node);
        node <= Node::TERMINAL || ((node.0 as usize) < self.cells.len() && known().is_some())
    }

    #[cold]
    fn grow_table(&mut self, budget: &Budget) -> Result<(), Stop> {
        budget.reserve(2 * self.unique.allocation_size())?;
        let more = self.unique.len().max(256);
        (self.unique.try_reserve(more, |&node| stored_hash(&self.cells, node)))
            .map_err(|_| Stop::Memory)
    }

    /// Switches to a gap of at least `length` cells, if there is one.
    fn next_gap(&mut self, length: u32) -> bool {
        if self.used_cells + 2 == self.cells.len() {
            return false;
        }
        let class = length.next_power_of_two().ilog2() as usize;
        let Some(found) = self.gaps[class..].iter_mut().find_map(Vec::pop) else { return false };
        let (start, end) = std::mem::replace(&mut self.gap, found);
        self.release(start, end);
        true
    }

    fn release(&mut self, start: u32, end: u32) {
        if end - start >= 2 {
            self.gaps[(end - start).ilog2() as usize].push((start, end));
        }
    }

    /// Marks for [`Self::mark`], with only the two leaves set, which count as no nodes.
    pub fn no_marks(&self) -> Marks {
        let mut words = vec![0; self.cells.len().div_ceil(64)];
        words[0] = 1 << Node::EMPTY.0 | 1 << Node::TERMINAL.0;
        Marks { words, nodes: 0 }
    }

    pub fn mark(&self, marks: &mut Marks, roots: impl IntoIterator<Item = Node>) {
        let mut pending: Vec<_> = roots.into_iter().filter(|&root| marks.insert(root)).collect();
        while let Some(node) = pending.pop() {
            let children = self.edges(node).iter().map(|edge| edge.child);
            pending.extend(children.filter(|&child| marks.insert(child)));
        }
    }

    /// Frees every node that is not marked.
    pub fn sweep(&mut self, marks: &Marks) {
        self.unique.clear();
        self.gaps.iter_mut().for_each(Vec::clear);
        (self.gap, self.used_cells) = ((0, 0), 0);
        let mut end = Node::TERMINAL.0 + 1;
        for (index, &word) in marks.words.iter().enumerate() {
            // The first two cells are the leaves, which are in no table.
            let mut word = if index == 0 { word & !3 } else { word };
            while word != 0 {
                let node = Node(index as u32 * 64 + word.trailing_zeros());
                word &= word - 1;
                self.release(end, node.0);
                end = self.positions(node).end as u32;
                self.used_cells += (end - node.0) as usize;
                let hash_of = |&node: &Node| stored_hash(&self.cells, node);
                self.unique.insert_unique(hash_of(&node), node, hash_of);
            }
        }
        self.cells.truncate(end as usize);
        debug_assert_eq!(self.unique.len(), marks.nodes, "exactly the marked nodes survive");
    }
}

#[inline]
fn edges(cells: &[Edge], node: Node) -> &[Edge] {
    &cells[node.0 as usize + 1..][..cells[node].state.0 as usize]
}

fn stored_hash(cells: &[Edge], node: Node) -> u64 {
    widen(cells[node].child.0)
}

#[inline]
fn hash(edges: &[Edge]) -> u32 {
    let mixed = edges.iter().fold(0_u64, |hash, edge| {
        let word = u64::from(edge.child.0) << 32 | u64::from(edge.state.0);
        (hash.rotate_left(27) ^ word).wrapping_mul(0xA076_1D64_78BD_642F)
    });
    (mixed >> 32) as u32 ^ mixed as u32
}
