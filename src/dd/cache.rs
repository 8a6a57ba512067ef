//! A lossy cache of results, in buckets of one cache line.
//!
//! In saturation a lost entry can cost a whole fixed point, yet most results are never asked for
//! again, and a cache that fits the processor's is several times as fast. So a large cache doubles only
//! if it is shown to lose what is needed: it remembers a sample of all keys that were ever put, and a
//! key that is put again is work done twice. A collection keeps every entry whose nodes survive.

use hashbrown::HashSet;

use super::store::{Marks, Node};
use crate::base::budget::Budget;
use crate::base::tuning::kernel::Kernel;

const FIRST_BUCKETS: usize = 64;
/// One key in 2 to this power is in the sample, by the highest bits of its hash.
const SAMPLE_BITS: u32 = 8;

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

/// Measures how much of the work is repeated.
#[derive(Clone, Default)]
struct Sample {
    hashes: HashSet<u64>,
    /// Since the last decision, the sampled keys that were put, and those of them that had been before.
    puts: usize,
    repeats: usize,
    /// The cache grows if more than one put in so many is a repeat.
    tolerance: usize,
}

#[derive(Clone)]
pub struct Cache<const KEY: usize, const WAYS: usize> {
    buckets: Vec<Bucket<KEY, WAYS>>,
    /// How many leading words of a key are nodes.
    node_words: usize,
    entries: usize,
    grow_at: usize,
    max_buckets: usize,
    /// With fewer buckets, the cache doubles whenever it fills up.
    free_buckets: usize,
    sample: Sample,
    pub(super) counts: CacheCounts,
}

impl<const KEY: usize, const WAYS: usize> Cache<KEY, WAYS> {
    const FREE: CacheEntry<KEY> = CacheEntry { key: [Node::EMPTY.0; KEY], result: Node::EMPTY };

    pub fn new(node_words: usize, max_bits: u32, tuning: &Kernel) -> Self {
        let max_buckets = 1 << max_bits.saturating_sub(2);
        let mut cache = Self {
            buckets: Vec::new(),
            node_words,
            entries: 0,
            grow_at: 0,
            max_buckets,
            free_buckets: 1 << tuning.free_cache_bits.saturating_sub(2),
            sample: Sample { tolerance: tuning.puts_for_a_repeat, ..Sample::default() },
            counts: CacheCounts::default(),
        };
        cache.resize(FIRST_BUCKETS.min(max_buckets));
        cache
    }

    /// With more entries than this, full buckets begin to lose many.
    fn comfortable(&self) -> usize {
        self.buckets.len() * WAYS * 5 / 8
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.buckets[..])
    }

    #[inline]
    fn hash(key: [u32; KEY]) -> u64 {
        const FACTORS: [u64; 4] = [
            0x9E37_79B9_7F4A_7C15,
            0xC2B2_AE3D_27D4_EB4F,
            0xA076_1D64_78BD_642F,
            0xE703_7ED1_A0B4_28DB,
        ];
        let terms = key.iter().zip(FACTORS).map(|(&word, by)| u64::from(word).wrapping_mul(by));
        terms.fold(0, u64::wrapping_add)
    }

    #[inline]
    fn index(&self, key: [u32; KEY]) -> usize {
        (Self::hash(key) >> 32) as usize & (self.buckets.len() - 1)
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
        if Self::hash(key) >> (64 - SAMPLE_BITS) == 0 {
            self.observe(Self::hash(key), budget);
        }
    }

    /// Adds a key to the sample, and decides about growing each time that half the cache was written.
    #[cold]
    fn observe(&mut self, hash: u64, budget: &Budget) {
        let (sample, room) = (&mut self.sample, self.buckets.len() * WAYS);
        sample.puts += 1;
        sample.repeats += usize::from(!sample.hashes.insert(hash));
        if sample.puts << SAMPLE_BITS < room / 2 || self.buckets.len() < self.free_buckets {
            return;
        }
        let is_wasteful = sample.repeats * sample.tolerance > sample.puts;
        (sample.puts, sample.repeats) = (0, 0);
        // This bounds the sample by a fraction of the cache, and still looks back over 64 fillings.
        if sample.hashes.len() > (room / 4).max(1 << 10) {
            sample.hashes.clear();
        }
        if is_wasteful {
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
        let buckets = 2 * self.buckets.len();
        // Nodes have the first claim on memory, so a cache leaves twice its size free.
        if buckets <= self.max_buckets && budget.reserve(3 * 64 * buckets).is_ok() {
            self.resize(buckets);
            budget.memory_changed();
        } else {
            self.grow_at = usize::MAX;
        }
    }

    fn resize(&mut self, buckets: usize) {
        let mut larger = Vec::new();
        if larger.try_reserve_exact(buckets).is_err() {
            self.grow_at = usize::MAX;
            return;
        }
        larger.resize(buckets, Bucket([Self::FREE; WAYS]));
        let old = std::mem::replace(&mut self.buckets, larger);
        self.entries = 0;
        self.grow_at = if buckets < self.free_buckets { self.comfortable() } else { usize::MAX };
        let entries = old.iter().flat_map(|bucket| bucket.0.iter().rev());
        entries.filter(|entry| entry.key[0] != Node::EMPTY.0).for_each(|&entry| self.insert(entry));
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
    }
}
