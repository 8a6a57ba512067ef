//! Tuning values of the symbolic engine, in the order in which a run meets them.

section! {
    /// The thresholds of the encoding, the order, the race and the searches.
    Symbolic {
        // Guards and colour domains.

        /// A linear constraint takes about as many nodes for each digit as its factors add up to, so
        /// a comparison with a larger factor stays in the guard MDD, unless that is a power of two.
        max_factor: i64 = 128, tried [128, 4];
        /// A divisor may be larger than that if the quotient has fewer values than this, as in a
        /// counter that wraps. With more, even a remainder of one variable becomes a constraint.
        few_quotients: i64 = 16, tried [0];
        /// Each path through the constrained variables and the truth variables of a guard is walked,
        /// so there may be only so many of them.
        max_constrained_levels: usize = 24, tried [24, 24, 5];
        /// A place whose domain has grown this often is taken for a counter, and from then on grows
        /// by doubling. Otherwise it would take a round for each of its values.
        growths_before_doubling: u32 = 100, tried [0, 2];
        /// Doubling adds tuples that never occur, so it is kept to products of at most so many colours.
        max_doubled_tuples: i64 = 1 << 20, tried [4];
        /// A place of one token whose sort has more colours than this may be known by its least and
        /// greatest colour alone, since a list of them would cost more than the digits do.
        max_listed_colours: i64 = 1 << 16, tried [1 << 16, 2];

        // Slots.

        /// A register with more colours than this is written in binary digits. The relation of a
        /// compound step lists each value of a level, so its levels must be narrow.
        undivided_register_colours: u64 = 8, tried [3];
        /// Rounds of telling nodes apart by their neighbourhoods. A long chain would take a round for
        /// each node, and what is left alike is ordered by the walk that follows.
        refinement_rounds: usize = 24, tried [0, 1];
        /// The effects that the search for one redundant slot may look at. It is exponential at worst.
        redundancy_work_per_slot: usize = 20_000, tried [20_000, 50];
        /// The same for all slots together, which keeps it to a small part of a second.
        redundancy_work: usize = 2_000_000, tried [2_000_000, 200];
        /// A redundant slot is a sum of at most so many terms, counting a slot once for each unit of
        /// its weight. This bounds the depth of the search.
        max_redundant_terms: usize = 48, tried [48, 2];

        /// From so many tokens in one slot, a contestant writes the counts in binary digits. With
        /// fewer, an edge for each count is cheaper. From 2.
        many_tokens: u64 = 128, tried [2, 4];
        /// The first window reaches so far on each side of a place's initial colours, which covers most
        /// numbers that programs and drawn nets use. From 1.
        window_radius: i64 = 64, tried [1, 2];
        /// A window that is left grows by this factor, so that the failed attempts are few and cheap
        /// beside the last. A place gets none unless its sort is so many times as wide. From 2.
        window_growth: i64 = 64, tried [2, 2];

        // Relations.

        /// A transition with more bindings may be folded instead of listed; with 0, every one is.
        /// Listed bindings give the order exact events, and allow reductions.
        listed_bindings: u64 = 4096, tried [0, 0, 6];
        /// Folding cuts an interval of more colours at the halves of its variable's sort, so that
        /// overlapping intervals share their parts. From 1.
        uncut_interval: i64 = 16, tried [1, 2];

        // Grouping and order.

        /// The most bindings of a folded transition that are drawn as events for the order.
        max_samples: usize = 1 << 16, tried [4];
        /// So many of those also count as a whole, and not only in their independent parts, so that
        /// the parts are not placed far apart. At most `max_samples`.
        whole_samples: usize = 4, tried [1];
        /// The search for slots that exclude each other gives up after visiting each arc of the
        /// unfolded net about this often, which keeps it linear.
        exclusion_visits_per_arc: usize = 40, tried [0];
        /// The visits that it may make on top of that, so that a small net is searched in full.
        exclusion_visits: usize = 100_000, tried [100_000, 10];
        /// The entries that one Gaussian elimination may write. Its rows can fill up, and an order
        /// can do without invariants.
        elimination_work: usize = 20_000_000, tried [0, 40];
        /// An event with so many pairs of an input and an output is a star in Sloan's graph and not a
        /// clique, and is ignored by Noack's updates. Both would be quadratic in it.
        max_pairs: usize = 100, tried [2];
        /// The most rounds of FORCE, which seldom settles but stops gaining early.
        force_rounds: usize = 60, tried [0, 1];
        /// So many ways to file the slots by colour are tried, those that file most slots first.
        max_axes: usize = 4, tried [1];
        /// The positions and pins that one sifting may visit, which keeps it under a second.
        sifting_work: usize = 30_000_000, tried [20];
        /// Sifting moves a vertex at most this far at a time, which keeps a pass linear. From 1.
        sifting_reach: usize = 300, tried [1, 3];
        /// The random orders that one plan polishes, since local search sticks near its start. From 1.
        restarts: u64 = 8, tried [1];
        /// The share of their inputs that two counters must have in common to be interleaved. Counters
        /// that are driven alike track each other, and apart they cost the product of their ranges.
        likeness: f64 = 0.6, tried [0.0, 1.0];
        /// The same in the plan that bets on counters which track each other through few inputs.
        loose_likeness: f64 = 0.3, tried [0.0];
        /// How much more than the events the invariants weigh in the plans that bet on them. With many
        /// tokens, each invariant across a cut multiplies the nodes there.
        heavy_invariant_weight: f64 = 4.0, tried [0.0];

        // The race. A share is a plan's part of the work, against 1 for the best polished order. No
        // order wins everywhere, so a bet that seldom wins gets less, but never nothing.

        /// Whether a transition that only reads a level counts as local below it. `None` chooses.
        generalized: Option<bool> = None, tried [Some(false), Some(true)];
        /// Whether a plan may compose the transitions of a compound step into one relation.
        compose_steps: bool = true, tried [true, false];
        /// Steps of work for each arc of the unfolded net that a plan waits after the one before it.
        /// That is about what an easy net takes, so such a net pays for one plan only.
        head_start_per_arc: u64 = 24, tried [0, 0];
        /// A quick order starts first and wins the easy nets. On a hard one the polished order, which
        /// starts from it, is likelier.
        quick_share: f64 = 0.5, tried [4.0];
        /// Generalized saturation gains where many transitions only read, and else repeats a favourite.
        generalized_share: f64 = 0.7, tried [4.0];
        /// The plain order by colour wins where grouping joins slots of different colours.
        colour_share: f64 = 0.4, tried [4.0];
        /// Polished random orders win where every heuristic starts in the same poor valley.
        restart_share: f64 = 0.5, tried [4.0];
        /// The same order upside down, against the heuristic that keeps transitions low.
        reversed_restart_share: f64 = 0.3, tried [4.0];
        /// A level for each slot wins only where the groups have too many local states.
        ungrouped_share: f64 = 0.25, tried [4.0];
        /// With a compound step, the best polished order mostly has the smallest relation, on which
        /// every formula and trace then saves too.
        best_step_share: f64 = 2.5, tried [0.2];
        /// Following a compound step firing by firing wins only where its relation is huge.
        uncomposed_share: f64 = 0.5, tried [4.0];

        /// The shares of the two plans that have found most markings for their work. The first is mostly
        /// within twice the winner's work, and this gives it one of two cores. The lead often changes late.
        plan_rewards: [f64; 2] = [8.0, 2.5], tried [[0.1, 50.0]];
        /// Binary counts win by far where they win, but they tie independent parts of a net together.
        /// They often lead in markings and still lose, so variants earn no reward.
        binary_share: f64 = 0.5, tried [50.0];
        /// Windows are a bet that a wide sort is hardly used, which every long timer loses. But a lost
        /// bet mostly shows at once, and the variant then withdraws.
        window_share: f64 = 1.0, tried [50.0];

        // CTL and witnesses.

        /// A formula's first turn is one more of `first_turn` for each so many nodes of the state space,
        /// so that it has room for some passes over the diagram. From 1.
        nodes_a_turn: u64 = 4096, tried [1];
        /// A greatest fixed point tries its dearer kind of round again once the other has spent so
        /// many times its last cost, which bounds what the trials waste.
        trial_patience: u64 = 8, tried [0];
        /// Restarting the net from a point of no return costs about as much as asking whether this many
        /// transitions are live. From 1.
        transitions_a_restart: usize = 16, tried [1];
        /// The most such restarts. A net with more points of no return in a row has its transitions
        /// asked one by one.
        max_restarts: usize = 12, tried [12, 1];
        /// A round of a breadth-first search reuses the results of about so many rounds before it. The
        /// caches stop growing there, since one that fits the processor's is several times as fast.
        reused_rounds: usize = 32, tried [1];
        /// The results that they keep in any case.
        min_reused_results: usize = 1 << 17, tried [1 << 10];
        /// A search for a path goes forward alone for so many steps of work. The other ways to find one
        /// begin with a pass over the whole state space, which a short path does not repay.
        forward_work: u64 = 1 << 16, tried [0, 0];
        /// If the search for a shortest loop takes more than that, a walk of so many steps looks for any.
        longest_walk_to_loop: usize = 256, tried [0, 3];
        /// A lasso of LTL that does not close moves on by one step for so many firings of its run.
        firings_per_drift: usize = 128, tried [1];
        /// A search takes its next round from the end whose last round was cheaper. The other end still
        /// gets one step of work in so many, since its first rounds are its dearest.
        dearer_end_divisor: u64 = 4, tried [1];
        /// The distance function gets so many steps of work for each one of the search.
        distance_share: f64 = 0.5, tried [1e6];
        /// A search earns work for squaring only after so many rounds. If a shorter one is slow, that
        /// is for the size of its sets, and its squares would be huge.
        rounds_before_squaring: usize = 1 << 10, tried [0];
        /// Fewer steps of work than this are not worth an attempt at a square.
        least_squaring_attempt: u64 = 1 << 17, tried [1 << 6];
        /// Steps of work that a search may spend on squaring before it has earned any.
        squaring_credit: u64 = 0, tried [1 << 18, 1 << 18];
    }
}
