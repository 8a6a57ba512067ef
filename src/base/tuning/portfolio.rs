//! Tuning values of the scheduler and the portfolio.

section! {
    /// How the work is shared among the engines.
    Portfolio {
        /// A turn is at least one such part of what its contestant has had, which keeps the switches
        /// between threads few.
        turn_divisor: u64 = 8, tried [2];
        /// No turn has more steps, so that no contestant waits longer than about a tenth of a second.
        longest_turn: u64 = 1 << 20, tried [1 << 10];
        /// A formula that is put off gets so many times the steps in its next turn. What a turn leaves
        /// unfinished is done again, and at 3 that wastes at most half as much as is needed.
        formula_turn_growth: u64 = 3, tried [2];
        /// So many subformulas of one property are examined for being constant. A formula that
        /// quantifiers have made larger gains little from it.
        subformulas: usize = 256, tried [0, 4];
        /// The first turns that saturation has to itself, so that an easy net pays for no other engine.
        /// The turn in which a plan finishes counts in full, so one would be too few.
        head_start_turns: u64 = 3, tried [0, 100];
        /// While a count is waited for, saturation is favoured for so many first turns: about three
        /// seconds, in which it builds most of the state spaces that it builds at all.
        favoured_turns: u64 = 256, tried [0];
        /// The share of each other engine until then.
        early_share: f64 = 0.025, tried [1.0];
        /// That of the count by orbits, the likeliest to finish where saturation does not.
        early_orbit_share: f64 = 0.1, tried [1.0];
        /// Saturation's share once it has the state space of a program.
        program_share: f64 = 6.0, tried [1.0];
        /// The share of an engine that can only help towards a count, against saturation's 1.
        /// Saturation wins nearly all such races.
        counting_share: f64 = 0.08, tried [1.0];
        /// The share of a count one by one, or by orbits, while it has found more markings than
        /// saturation did for the same work. Its steps are the cheaper, so this gives it a core.
        counting_reward: f64 = 4.0, tried [0.1];
        /// The searches for markings are first compared after so many steps of work each. From 1.
        first_checkpoint: u64 = 1 << 16, tried [4, 64];
        /// Once half of the memory is taken, a plan that does not lead and has found nothing new over so
        /// many checkpoints is dropped. That is 17 times its work.
        stalled_checkpoints: usize = 7, tried [1];
        /// The search for a pump finds most within its first turns, so it gets little after them.
        pump_share: f64 = 0.06, tried [1.0];
        /// The share of walks and guided searches, which decide most reachability questions.
        search_share: f64 = 0.7, tried [0.1];
        /// The share of local model checking, which decides most CTL and LTL on large nets.
        local_share: f64 = 1.5, tried [0.1];
        /// The share of each search on orbits. Where it helps at all, it mostly ends within a second.
        symmetry_share: f64 = 0.35, tried [4.0];
        /// From so many open questions on, a state space gives the bounds of all places and all dead
        /// transitions in one pass each, instead of one question after the other.
        batch: usize = 8, tried [0, usize::MAX];
    }
}
