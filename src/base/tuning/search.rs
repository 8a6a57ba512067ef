//! Tuning values of the explicit engines.

section! {
    /// How far walks and searches go, and what they may keep.
    Search {
        /// A place of at most so many colours finds them in an array, and any other in a hash table.
        dense_colours: i64 = 1 << 20, tried [1];
        /// A place with more colours present is searched through an index on one component.
        indexed_colours: usize = 12, tried [0];
        /// A variable of at most so many values is tried value by value, and any other by halving.
        listed_values: i64 = 16, tried [1];
        /// The order of a transition's joins is chosen anew once its searches have cost so many times
        /// the choosing, since places fill and empty.
        replanning_ratio: u64 = 64, tried [0];
        /// The steps of work of the shortest walk. Most goals are met within a few hundred firings.
        shortest_walk: u64 = 512, tried [4];
        /// A walk ends when its record has so many numbers, which is 256 MB.
        longest_record: usize = 1 << 25, tried [1 << 8];
        /// The steps that a search gets for a question in the first round. They double each round.
        first_round: u64 = 1 << 12, tried [8];
        /// Walks get so many steps for each one of the best-first search. They need no store, and
        /// found nearly all witnesses on the contest's nets.
        walks_per_search: u64 = 3, tried [1];
        /// The bytes at which a search forgets its markings, and a count gives up beside other engines.
        most_bytes: usize = 1 << 30, tried [1 << 22];
        /// No more successors of one marking are listed. With more, nothing is proved about it.
        most_successors: usize = 1 << 20, tried [1 << 12];
        /// The firings that may be spent on making one run shorter: a few hundredths of a second.
        shortening_steps: u64 = 200_000, tried [0, 2000];
        /// Only a sort of at most so many colours is examined for symmetry, since every successor costs
        /// work for each colour.
        symmetric_colours: i64 = 1024, tried [3];
        /// The first turns that saturation has before markings are also counted one by one. It
        /// finishes most nets by then, which so keep their diagrams and node counts.
        counting_delay_turns: u64 = 32, tried [0];
        /// Likewise before the searches on orbits begin. They start sooner, since they end soon or never.
        orbit_delay_turns: u64 = 4, tried [0];
    }
}
