//! A path through a state space, kept as what each step changes.

use crate::dd::State;

/// A marking as its local states, from the top level down.
pub type Vector = Vec<State>;

/// The depths at which a marking differs from the one before it, with their new states.
pub type Difference = Vec<(usize, State)>;

pub fn difference(before: &[State], after: &[State]) -> Difference {
    after.iter().copied().enumerate().filter(|&(depth, state)| before[depth] != state).collect()
}

pub struct Path {
    pub first: Vector,
    pub steps: Vec<Difference>,
}

impl Path {
    /// There is at least one marking.
    pub fn through(mut markings: Vec<Vector>) -> Self {
        let steps = markings.windows(2).map(|pair| difference(&pair[0], &pair[1])).collect();
        Self { first: markings.swap_remove(0), steps }
    }
}
