//! The choices that steer an exploration. None of them changes an answer.

use clap::ValueEnum;

/// How the net is cut into the levels of the decision diagram.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Levels {
    /// Chosen from the net's structure.
    #[default]
    Auto,
    /// One level for each place.
    Place,
    /// One level for each place and colour.
    Colour,
}

/// How the levels are ordered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Order {
    /// The best few of the others, raced against each other.
    #[default]
    Auto,
    /// As the places stand in the file.
    File,
    /// All that belongs to one colour side by side.
    Colour,
    /// Sloan's profile reduction.
    Sloan,
    /// Noack's greedy weights.
    Noack,
    /// FORCE: each level moves to the centre of its transitions.
    Force,
    /// The places of one invariant or declared unit side by side.
    Invariants,
    /// A seeded shuffle, to see what the order is worth.
    Random,
}

/// How the reachable markings are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Strategy {
    /// Saturation, bottom-up.
    #[default]
    Saturation,
    /// Breadth-first search, the yardstick for peak node counts.
    Bfs,
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub levels: Levels,
    pub order: Order,
    pub strategy: Strategy,
    pub threads: usize,
    /// Only the counts and token maxima will be asked for, no formula and no place's bounds, so the
    /// net may be reduced.
    pub counts_only: bool,
    /// Count the live nodes often enough for a meaningful peak, at some cost in time.
    pub measure_peak: bool,
    pub tuning: Tuning,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            levels: Levels::default(),
            order: Order::default(),
            strategy: Strategy::default(),
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            counts_only: false,
            measure_peak: false,
            tuning: Tuning::default(),
        }
    }
}

/// Thresholds of the engine, gathered so that tests can drive small nets down the rare paths.
#[derive(Clone, Debug)]
pub struct Tuning {
    /// A cache grows to at most 2 to this power entries. From 1.
    pub max_cache_bits: u32,
    /// Collect garbage whenever that is safe.
    pub always_collect: bool,
    /// A transition with more bindings may be folded instead of listed; with 0, every one is.
    pub listed_bindings: u64,
    /// A place of one token and more colours than this is written in digits. From 1.
    pub undivided_colours: u64,
    /// Whether a transition that only reads a level counts as local below it. `None` chooses.
    pub generalized: Option<bool>,
    /// Whether a plan may compose the transitions of a scan into one relation.
    pub compose_scans: bool,
    /// Steps of work that a search may spend on relations for several scans before it has earned any.
    pub leap_credit: u64,
    /// Steps of work in the first turn of a race or of a formula. From 1.
    pub first_turn: u64,
    /// Seeds every random choice.
    pub seed: u64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            max_cache_bits: 26,
            always_collect: false,
            listed_bindings: 4096,
            undivided_colours: 256,
            generalized: None,
            compose_scans: true,
            leap_credit: 0,
            first_turn: 1 << 17,
            seed: 1,
        }
    }
}
