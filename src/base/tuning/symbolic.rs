//! Tuning values of the symbolic engine.

section! {
    /// The thresholds of the encoding, the order and the searches.
    Symbolic {
        /// A transition with more bindings may be folded instead of listed; with 0, every one is.
        listed_bindings: u64 = 4096, tried [0, 0, 6];
        /// Whether a transition that only reads a level counts as local below it. `None` chooses.
        generalized: Option<bool> = None, tried [Some(false), Some(true)];
        /// Whether a plan may compose the transitions of a scan into one relation.
        compose_scans: bool = true, tried [true, false];
        /// Steps of work that a search may spend on relations for several scans before it has earned any.
        leap_credit: u64 = 0, tried [1 << 18, 1 << 18];
    }
}
