//! The choices that steer an exploration. None of them changes an answer.

use crate::base::tuning::Tuning;

/// How the net is cut into the levels of the decision diagram.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Saturation, bottom-up.
    #[default]
    Saturation,
    /// Breadth-first search, the yardstick for peak node counts.
    Bfs,
}

#[cfg(test)]
impl Levels {
    pub(crate) const ALL: &[Self] = &[Self::Auto, Self::Place, Self::Colour];
}

#[cfg(test)]
impl Order {
    pub(crate) const ALL: &[Self] = &[
        Self::Auto,
        Self::File,
        Self::Colour,
        Self::Sloan,
        Self::Noack,
        Self::Force,
        Self::Invariants,
        Self::Random,
    ];
}

#[cfg(test)]
impl Strategy {
    pub(crate) const ALL: &[Self] = &[Self::Saturation, Self::Bfs];
}

/// Which engines answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineChoice {
    /// All of them, side by side.
    #[default]
    Auto,
    /// The whole state space, as a decision diagram.
    Saturation,
    /// Walks and searches, marking by marking.
    Search,
    /// The state equation.
    Linear,
    /// One marking of each orbit under the permutations of interchangeable colours.
    Symmetry,
}

impl EngineChoice {
    pub(crate) fn includes(self, engine: Self) -> bool {
        self == Self::Auto || self == engine
    }
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub engine: EngineChoice,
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
            engine: EngineChoice::default(),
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
