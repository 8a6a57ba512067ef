//! A lossy cache of results, in buckets of one cache line.
//!
//! In saturation a lost entry can cost a whole fixed point, so the cache doubles while it is
//! filling up and memory allows, and a collection keeps every entry whose nodes survive.

use super::store::{Marks, Node};
use crate::base::budget::Budget;

const FIRST_BUCKETS: usize = 64;

/// How often a cache was asked, and how often it knew the result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CacheCounts {
    pub lookups: u64,
    pub hits: u64,
}

#[derive(Clone, Copy)]
struct CacheEntry<const KEY: usize> {
    /// The first word is a node, and [`Node::EMPTY`] in a free entry.
    key: [u32; KEY],
    result: Node,
}

/// The newest entry comes first.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Bucket<const KEY: usize, const WAYS: usize>([CacheEntry<KEY>; WAYS]);

#[derive(Clone)]
pub struct Cache<const KEY: usize, const WAYS: usize> {
    buckets: Vec<Bucket<KEY, WAYS>>,
    /// How many leading words of a key are nodes.
    node_words: usize,
    entries: usize,
    grow_at: usize,
    max_buckets: usize,
    /// The cache stops growing once it has room for so many entries.
    wanted: usize,
    pub(super) counts: CacheCounts,
}

impl<const KEY: usize, const WAYS: usize> Cache<KEY, WAYS> {
    const FREE: CacheEntry<KEY> = CacheEntry { key: [Node::EMPTY.0; KEY], result: Node::EMPTY };

    pub fn new(node_words: usize, max_bits: u32) -> Self {
        let max_buckets = 1 << max_bits.saturating_sub(2);
        let mut cache = Self {
            buckets: vec![Bucket([Self::FREE; WAYS]); FIRST_BUCKETS.min(max_buckets)],
            node_words,
            entries: 0,
            grow_at: 0,
            max_buckets,
            wanted: usize::MAX,
            counts: CacheCounts::default(),
        };
        cache.grow_at = cache.comfortable();
        cache
    }

    pub fn want(&mut self, entries: usize) {
        (self.wanted, self.grow_at) = (entries, self.comfortable());
    }

    /// With more entries than this, full buckets begin to lose many.
    fn comfortable(&self) -> usize {
        self.buckets.len() * WAYS * 5 / 8
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.buckets[..])
    }

    #[inline]
    fn index(&self, key: [u32; KEY]) -> usize {
        Self::hash(key) & (self.buckets.len() - 1)
    }

    #[inline]
    fn hash(key: [u32; KEY]) -> usize {
        const FACTORS: [u64; 5] = [
            0x9E37_79B9_7F4A_7C15,
            0xC2B2_AE3D_27D4_EB4F,
            0xA076_1D64_78BD_642F,
            0xE703_7ED1_A0B4_28DB,
            0x8EBC_6AF0_9C88_C6E3,
        ];
        const { assert!(KEY <= FACTORS.len(), "every word of a key counts") };
        let terms = key.iter().zip(FACTORS).map(|(&word, by)| u64::from(word).wrapping_mul(by));
        (terms.fold(0, u64::wrapping_add) >> 32) as usize
    }

    #[inline]
    pub fn get(&mut self, key: [u32; KEY]) -> Option<Node> {
        let bucket = &self.buckets[self.index(key)].0;
        let found = bucket.iter().find(|entry| entry.key == key).map(|entry| entry.result);
        self.counts.lookups += 1;
        self.counts.hits += u64::from(found.is_some());
        found
    }

    #[inline]
    pub fn put(&mut self, key: [u32; KEY], result: Node, budget: &Budget) {
        debug_assert_ne!(key[0], Node::EMPTY.0, "that key marks a free entry");
        self.insert(CacheEntry { key, result });
        if self.entries >= self.grow_at {
            self.grow(budget);
        }
    }

    #[inline]
    fn insert(&mut self, entry: CacheEntry<KEY>) {
        let index = self.index(entry.key);
        let bucket = &mut self.buckets[index].0;
        self.entries += usize::from(bucket[WAYS - 1].key[0] == Node::EMPTY.0);
        bucket.copy_within(..WAYS - 1, 1);
        bucket[0] = entry;
    }

    #[cold]
    fn grow(&mut self, budget: &Budget) {
        let buckets = self.buckets.len();
        let wanted = buckets * WAYS < self.wanted && 2 * buckets <= self.max_buckets;
        // Nodes have the first claim on memory, so a cache leaves twice its new size free.
        if !wanted
            || budget.reserve(5 * self.bytes()).is_err()
            || self.buckets.try_reserve_exact(buckets).is_err()
        {
            self.grow_at = usize::MAX;
            return;
        }
        // The index gains a high bit, so each bucket splits into itself and one of the new half.
        for at in 0..buckets {
            let (mut halves, mut filled) = ([[Self::FREE; WAYS]; 2], [0; 2]);
            for entry in self.buckets[at].0.iter().filter(|it| it.key[0] != Node::EMPTY.0) {
                let half = usize::from(Self::hash(entry.key) & buckets != 0);
                halves[half][filled[half]] = *entry;
                filled[half] += 1;
            }
            self.buckets[at] = Bucket(halves[0]);
            self.buckets.push(Bucket(halves[1]));
        }
        self.grow_at = self.comfortable();
        budget.memory_changed();
    }

    /// The results that are not marked although their operands are, and so may be asked for again.
    pub fn wanted_results(&self, marks: &Marks) -> Vec<Node> {
        let entries = self.buckets.iter().flat_map(|bucket| &bucket.0);
        let wanted = |entry: &&CacheEntry<KEY>| {
            !marks.contains(entry.result)
                && entry.key[..self.node_words].iter().all(|&node| marks.contains(Node(node)))
        };
        entries.filter(wanted).map(|entry| entry.result).collect()
    }

    /// Drops the entries that name a node which is about to be freed, since its handle will be reused.
    pub fn retain_marked(&mut self, marks: &Marks) {
        self.entries = 0;
        for Bucket(bucket) in &mut self.buckets {
            let mut kept = 0;
            for at in 0..WAYS {
                let entry = std::mem::replace(&mut bucket[at], Self::FREE);
                let mut nodes = entry.key[..self.node_words].iter().chain([&entry.result.0]);
                if entry.key[0] != Node::EMPTY.0 && nodes.all(|&node| marks.contains(Node(node))) {
                    bucket[kept] = entry;
                    kept += 1;
                }
            }
            self.entries += kept;
        }
        // Memory that was short may be free by now.
        self.grow_at = self.comfortable();
    }
}
