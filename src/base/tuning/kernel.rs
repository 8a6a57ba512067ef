//! Tuning values of the decision diagrams.

section! {
    /// When caches stop growing and garbage is collected.
    Kernel {
        /// A cache grows to at most 2 to this power entries, from 1. The default is about a gigabyte.
        max_cache_bits: u32 = 26, tried [1, 3, 6];
        /// The same for set operations. They are cheap to redo, and a larger cache measured no faster.
        max_set_cache_bits: u32 = 22, tried [12];
        /// No garbage is collected below so many cells of 8 bytes, where the time is worth more than
        /// the memory.
        first_collection: usize = 1 << 22, tried [1 << 8];
        /// Collect garbage whenever that is safe, which shows a missing root at once.
        always_collect: bool = false, tried [false, true];
    }
}
