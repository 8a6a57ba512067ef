//! Tuning values of the lowering of a net with code to a net of terms.

section! {
    /// How the bindings that can occur are found.
    Lowering {
        /// The share of lowering, against 1 for the exhaustive search. It may never end.
        share: f64 = 0.5, tried [4.0];
        /// The share of saturation once the net is lowered.
        lowered_share: f64 = 4.0, tried [0.5];
        /// The steps that the closure of the colours has to itself. Most end within them.
        head_start: u64 = 1 << 16, tried [0];
        /// The closure is given up after so many steps, since one that is infinite fills the memory
        /// with values that never occur.
        closure_steps: u64 = 1 << 23, tried [0];
        /// The share of visiting markings, against the closure's 1.
        exploration_share: f64 = 1.0, tried [0.001];
        /// The steps of the closure before saturation is first asked which bindings occur. Each
        /// further round gets a quarter more.
        first_probe_steps: u64 = 1 << 15, tried [1, 300];
        /// An export gives up on a net whose markings take more steps to visit, about ten seconds,
        /// if no other way has ended by then.
        export_steps: u64 = 1 << 27, tried [u64::MAX];
    }
}
