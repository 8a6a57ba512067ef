//! Gives each distinct slice a dense 32-bit id, and stores it once.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

#[derive(Clone)]
pub struct Interner<T> {
    items: Vec<T>,
    /// Slice `id` is `items[bounds[id]..bounds[id + 1]]`.
    bounds: Vec<usize>,
    /// Each id with the low half of its hash, so that growing the table reads no slice.
    table: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { items: Vec::new(), bounds: vec![0], table: HashTable::new(), hasher: <_>::default() }
    }
}

/// A table takes its bucket from the low bits of a hash and its tag from the high ones.
pub fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

impl<T: Copy + Hash + Eq> Interner<T> {
    /// Ids count up from 0, so a slice is new if its id equals the length before the call.
    pub fn intern(&mut self, slice: &[T]) -> u32 {
        let Self { items, bounds, table, hasher } = self;
        let hash = hasher.hash_one(slice) as u32;
        let same = |&(id, known): &(u32, u32)| {
            known == hash && items[bounds[id as usize]..bounds[id as usize + 1]] == *slice
        };
        match table.entry(widen(hash), same, |entry| widen(entry.1)) {
            Entry::Occupied(entry) => entry.get().0,
            Entry::Vacant(entry) => {
                let id = bounds.len() as u32 - 1;
                items.extend_from_slice(slice);
                bounds.push(items.len());
                entry.insert((id, hash));
                id
            }
        }
    }
}

impl<T> Interner<T> {
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.bounds.windows(2).map(|bounds| &self.items[bounds[0]..bounds[1]])
    }
}

impl<T> Index<u32> for Interner<T> {
    type Output = [T];

    fn index(&self, id: u32) -> &[T] {
        &self.items[self.bounds[id as usize]..self.bounds[id as usize + 1]]
    }
}
