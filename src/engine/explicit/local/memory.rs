//! What the local searches for one property have found, kept from one attempt to the next.

use hashbrown::HashMap;

use super::cycle::Configuration;
use super::graph::Arc;
use crate::engine::explicit::style::Style;

/// How a configuration that is true goes on to acceptance.
#[derive(Clone, Copy, Debug)]
pub enum Proof {
    /// By this one of its state's finals.
    Final(u32),
    /// By a firing, to this state.
    Step(Arc, u32),
    /// By this one of the cycles.
    Cycle(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Status {
    True(Proof),
    False,
    /// In an unfinished component of the search at hand, at this position of its stack.
    Live(u32),
    /// The search at hand has finished with it, and left it unknown.
    Unknown,
}

/// What is known for one property.
#[derive(Default)]
pub struct Memory {
    pub statuses: HashMap<Configuration, Status>,
    /// The moves of each accepting cycle.
    pub cycles: Vec<Vec<u32>>,
    /// By the state that a search starts in: its style, and the step at which it gets another.
    pub styles: HashMap<usize, (Style, u64)>,
}

impl Memory {
    pub fn bytes(&self) -> usize {
        40 * self.statuses.len()
    }
}
