//! Tuning values of the state equation, and of the nets that are derived for single questions.

section! {
    /// The state equation works in rounds, each with more effort and on larger skeletons.
    Linear {
        /// The state equation's share of the work. Most of its proofs are quick, and it then sleeps.
        share: f64 = 0.5, tried [0.05, 4.0];
        /// The share of all derived nets together.
        derived_share: f64 = 0.7, tried [0.05, 4.0];
        /// The same with a scan cycle, where a slice is mostly far smaller than the program.
        sliced_share: f64 = 8.0, tried [0.05];
        /// On a derived net, searches get this part of their usual share. They are already at work on
        /// the whole net, and gain less from a smaller one than saturation does.
        derived_search: f64 = 0.1, tried [1.0];
        /// By the last round a search may take some hundred thousand linear programs.
        rounds: u32 = 7, tried [2, 3];
        /// The linear programs of one search in the first round. Most proofs need under five.
        first_effort: usize = 12, tried [1, 200];
        /// The arcs of a finer skeleton in the first round: about a millisecond for each program.
        first_room: usize = 4000, tried [20, 100];
        /// The arcs of any skeleton: about 50 MB.
        most_room: usize = 1_000_000, tried [300, 5000];
        /// The solver gets no larger equation. It cannot be stopped within a thousand pivots, which
        /// at this size take about a tenth of a second.
        solver_entries: usize = 80_000, tried [0, 100, 100_000];
        /// So many derived nets are worked on at once. Each holds threads and memory of its own.
        jobs: usize = 24, tried [1, 3];
        /// The steps that all derived nets get before they are first planned anew: a third of a second.
        first_race_steps: u64 = 1 << 22, tried [1 << 10];
        /// A race that leaves jobs unfinished is followed by one so many times as long, which does their
        /// work again. That wastes a third at most.
        race_growth: u64 = 4, tried [2];
        /// The work of unfolding, and of reducing for a few questions, for each node of the unfolding.
        steps_per_unfolded_node: u64 = 800, tried [8];
        /// The steps that saturation may spend on a derived net's run that is welcome but not needed.
        cheap_run_steps: u64 = 1 << 17, tried [1 << 4];
        /// A derived net is examined only if it has at most this percentage of the net's size.
        reduced_percent: usize = 85, tried [100, 100];
        /// The same of a reduced unfolding, which has lost the colours' structure.
        unfolded_percent: usize = 50, tried [100, 100];
        /// The most places or transitions of an unfolding that is made to be reduced.
        unfolded_nodes: usize = 40_000, tried [30];
    }
}
