//! The markings that a search has met, each stored once and exactly.
//!
//! A marking is a tree: its leaves are the counts of consecutive slots, and every node is interned
//! (tree compression: Laarman, van de Pol and Weber, 2011). A firing changes few slots, so storing
//! or loading a neighbour touches few nodes, however large the net is. Two markings are equal just
//! if their roots are; no answer rests on a hash.

use super::machine::{Changes, Machine, Slot};
use crate::base::interner::Interner;

const LEAF_SLOTS: usize = 32;
const FANOUT: usize = 16;
/// Stands for a node that has changed since it was interned.
const STALE: u32 = u32::MAX;

/// A stored marking. They count up from 0, in the order of storing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MarkingId(pub u32);

impl MarkingId {
    pub const INITIAL: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Number 0 of the leaves and the inner nodes is the empty one, which stands for all zeros. No
/// node ends in a zero, so slots that turn up later change no marking's tree.
pub struct Store {
    leaves: Interner<u8>,
    inner: Interner<u32>,
    roots: Interner<u32>,
    /// The tree of the machine's marking: the leaves, and then each level above them. The last
    /// level holds the children of the root.
    levels: Vec<Vec<u32>>,
    stale: Vec<Changes>,
    bytes: Vec<u8>,
    size: usize,
}

impl Store {
    /// Puts the machine in the initial marking, and stores that.
    pub fn new(machine: &mut Machine) -> Self {
        machine.reset();
        let (net, known) = (machine.net, machine.tokens.slots.len());
        let colours = net.places.iter().map(|place| net.sorts[place.sort].size() as usize);
        let mut leaves = colours.fold(0, usize::saturating_add).min(4 * known + 4096) / LEAF_SLOTS;
        let mut height = 1;
        while leaves > FANOUT + FANOUT / 2 {
            (leaves, height) = (leaves / FANOUT, height + 1);
        }
        let mut store = Self {
            leaves: Interner::default(),
            inner: Interner::default(),
            roots: Interner::default(),
            levels: vec![Vec::new(); height],
            stale: (0..height).map(|_| Changes::default()).collect(),
            bytes: Vec::new(),
            size: 0,
        };
        store.leaves.intern(&[]);
        store.inner.intern(&[]);
        (0..known).step_by(LEAF_SLOTS).for_each(|slot| machine.tokens.unsaved_slots.note(slot));
        store.save(machine);
        store
    }

    pub fn len(&self) -> usize {
        self.roots.len()
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        self.size
    }

    /// Marks the nodes above the slots that have changed.
    fn note_changes(&mut self, machine: &mut Machine) {
        while let Some(slot) = machine.tokens.unsaved_slots.pop() {
            let mut at = slot / LEAF_SLOTS;
            for (level, stale) in self.levels.iter_mut().zip(&mut self.stale) {
                if at >= level.len() {
                    level.resize(at + 1, 0);
                }
                if std::mem::replace(&mut level[at], STALE) == STALE {
                    break;
                }
                stale.note(at);
                at /= FANOUT;
            }
        }
    }

    /// The machine's marking, or with orbits the one that the machine then goes to. It is new if
    /// its number is the store's length before the call.
    pub fn save(&mut self, machine: &mut Machine) -> MarkingId {
        machine.canonicalise();
        self.note_changes(machine);
        let before = self.leaves.len() + self.inner.len();
        let mut nodes = 0;
        for height in 0..self.levels.len() {
            while let Some(at) = self.stale[height].pop() {
                if self.levels[height][at] != STALE {
                    continue;
                }
                nodes += 1;
                self.levels[height][at] = match height.checked_sub(1) {
                    None => self.save_leaf(window(&machine.tokens.counts, at, LEAF_SLOTS)),
                    Some(below) => self.inner.intern(window(&self.levels[below], at, FANOUT)),
                };
            }
        }
        let (children, known) =
            (window(&self.levels[self.levels.len() - 1], 0, usize::MAX), self.len());
        let id = self.roots.intern(children);
        let new_nodes = self.leaves.len() + self.inner.len() - before;
        self.size += 96 * new_nodes + (self.roots.len() - known) * (32 + 6 * children.len());
        machine.work.owe(14 + 6 * nodes + 10 * new_nodes + children.len() / 8);
        MarkingId(id)
    }

    /// Counts are written seven bits to a byte, with the top bit set on all bytes but the last.
    fn save_leaf(&mut self, counts: &[u64]) -> u32 {
        self.bytes.clear();
        if counts.iter().fold(0, |all, count| all | count) < 0x80 {
            self.bytes.extend(counts.iter().map(|&count| count as u8));
            return self.leaves.intern(&self.bytes);
        }
        for mut count in counts.iter().copied() {
            while count >= 0x80 {
                self.bytes.push(count as u8 | 0x80);
                count >>= 7;
            }
            self.bytes.push(count as u8);
        }
        self.leaves.intern(&self.bytes)
    }

    /// Puts the machine in a stored marking, refreshed and with an empty trail.
    pub fn load(&mut self, machine: &mut Machine, id: MarkingId) {
        self.note_changes(machine);
        let top = self.levels.len() - 1;
        for at in 0..self.levels[top].len() {
            let node = self.roots[id.0].get(at).copied().unwrap_or(0);
            self.load_node(machine, top, at, node);
        }
        while machine.tokens.unsaved_slots.pop().is_some() {}
        machine.work.owe(6 + self.levels[top].len() / 4);
        machine.commit();
        machine.refresh();
    }

    #[inline]
    fn load_node(&mut self, machine: &mut Machine, height: usize, at: usize, node: u32) {
        if std::mem::replace(&mut self.levels[height][at], node) == node {
            return;
        }
        machine.work.owe(10);
        if let Some(below) = height.checked_sub(1) {
            for child in at * FANOUT..self.levels[below].len().min((at + 1) * FANOUT) {
                let wanted = self.inner[node].get(child % FANOUT).copied().unwrap_or(0);
                self.load_node(machine, below, child, wanted);
            }
            return;
        }
        let mut bytes = self.leaves[node].iter();
        for slot in at * LEAF_SLOTS..machine.tokens.counts.len().min((at + 1) * LEAF_SLOTS) {
            let (mut count, mut shift) = (0, 0);
            for &byte in bytes.by_ref() {
                (count, shift) = (count | u64::from(byte & 0x7f) << shift, shift + 7);
                if byte < 0x80 {
                    break;
                }
            }
            machine.tokens.set(Slot(slot as u32), count);
        }
    }
}

/// The group of `width` items with this number, without the zeros at its end.
fn window<T: Default + PartialEq>(items: &[T], number: usize, width: usize) -> &[T] {
    let rest = &items[number * width..];
    let group = &rest[..rest.len().min(width)];
    &group[..group.iter().rposition(|item| *item != T::default()).map_or(0, |last| last + 1)]
}

/// A tree of moves over a store: for each marking, how it was first reached.
#[derive(Default)]
pub struct Ancestry {
    /// By the marking's number less one: its parent, and where its move begins.
    parents: Vec<(MarkingId, u32)>,
    moves: Vec<i64>,
}

impl Ancestry {
    /// For the marking that was stored last.
    pub fn push(&mut self, parent: MarkingId, the_move: &[i64]) {
        self.parents.push((parent, self.moves.len() as u32));
        self.moves.extend_from_slice(the_move);
    }

    pub fn bytes(&self) -> usize {
        12 * (self.parents.len() + self.moves.len())
    }

    /// The moves from the initial marking to this one.
    pub fn moves_to(&self, machine: &Machine, mut id: MarkingId) -> Vec<i64> {
        let mut starts = Vec::new();
        while let Some(&(parent, start)) = id.index().checked_sub(1).map(|at| &self.parents[at]) {
            starts.push(start as usize);
            id = parent;
        }
        starts.iter().rev().flat_map(|&at| machine.move_at(&self.moves, at)).copied().collect()
    }
}
