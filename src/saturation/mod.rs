//! Reachability.
#![allow(unused_variables)]

use std::sync::Arc;

use num_bigint::BigUint;

use crate::budget::Budget;
use crate::error::Result;
use crate::net::{Net, TransitionId};
use crate::settings::Settings;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NodeCounts {
    pub final_nodes: usize,
    pub peak: usize,
    pub relation: usize,
    pub guard: usize,
}

/// One level of the final diagram.
#[derive(Clone, Debug)]
pub struct LevelProfile {
    pub name: String,
    pub local_states: usize,
    pub nodes: usize,
    pub edges: usize,
}

/// One level of a drawing. A node is its edges: the name of a local state, and the index of a
/// node in the next level, which is 0 (the terminal) below the last.
#[derive(Clone, Debug)]
pub struct DrawnLevel {
    pub name: String,
    pub nodes: Vec<Vec<(String, usize)>>,
}

/// The reachable markings of a net.
pub struct StateSpace {
    net: Arc<Net>,
}

impl StateSpace {
    /// Fails with a trace if the net is unbounded or a program can overflow a subrange.
    pub fn explore(net: &Arc<Net>, settings: &Settings, budget: &Budget) -> Result<Self> {
        unimplemented!()
    }

    pub fn net(&self) -> &Arc<Net> {
        &self.net
    }

    pub fn states(&mut self) -> Result<BigUint> {
        unimplemented!()
    }

    /// `None` without a scan cycle.
    pub fn observed_states(&mut self) -> Result<Option<BigUint>> {
        unimplemented!()
    }

    pub fn deadlock_states(&mut self) -> Result<BigUint> {
        unimplemented!()
    }

    /// The bindings that can fire, summed over all markings.
    pub fn firings(&mut self) -> Result<BigUint> {
        unimplemented!()
    }

    /// For one place and colour.
    pub fn max_tokens_in_place(&mut self) -> Result<u64> {
        unimplemented!()
    }

    pub fn max_tokens_per_marking(&mut self) -> Result<u128> {
        unimplemented!()
    }

    /// The least and the most tokens of each place, all colours together.
    pub fn place_bounds(&mut self) -> Result<Vec<(u128, u128)>> {
        unimplemented!()
    }

    /// The transitions that can fire in no reachable marking, observed or not.
    pub fn dead_transitions(&mut self) -> Result<Vec<TransitionId>> {
        unimplemented!()
    }

    pub fn levels(&self) -> usize {
        unimplemented!()
    }

    /// The decomposition and order that won, in a few words.
    pub fn method(&self) -> &str {
        unimplemented!()
    }

    pub fn nodes(&self) -> NodeCounts {
        unimplemented!()
    }

    /// From the top level down.
    pub fn profile(&self) -> Vec<LevelProfile> {
        unimplemented!()
    }

    /// From the top level down. Meant for small diagrams: look at [`Self::nodes`] first.
    pub fn drawing(&self) -> Vec<DrawnLevel> {
        unimplemented!()
    }
}
