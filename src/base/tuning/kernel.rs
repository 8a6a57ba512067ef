//! Tuning values of the decision diagrams.

section! {
    /// When caches stop growing and garbage is collected.
    Kernel {
        /// A cache grows to at most 2 to this power entries, from 1. The default is about a gigabyte.
        max_cache_bits: u32 = 26, tried [1, 3, 6];
        /// Collect garbage whenever that is safe, which shows a missing root at once.
        always_collect: bool = false, tried [false, true];
    }
}
