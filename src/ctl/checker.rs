//! Decides formulas on a state space.
#![allow(unused_variables)]

use num_bigint::BigUint;

use super::formula::{Property, Quantity};
use crate::error::Result;
use crate::net::Trace;
use crate::saturation::StateSpace;

/// Why a verdict is what it is.
#[derive(Clone, Debug)]
pub enum Explanation {
    /// A counterexample or witness that has passed replay. It may have no steps.
    Run(Trace),
    /// The verdict speaks of all paths, so no single run shows it.
    NoSingleRun,
}

/// Remembers the subformulas that it has decided.
pub struct Checker {
    space: StateSpace,
}

impl Checker {
    pub fn new(space: StateSpace) -> Self {
        Self { space }
    }

    pub fn space(&mut self) -> &mut StateSpace {
        &mut self.space
    }

    /// The property's value in the initial marking.
    pub fn holds(&mut self, property: &Property) -> Result<bool> {
        unimplemented!()
    }

    /// Decides the cheap properties first, and reports each verdict by index as soon as it is known.
    pub fn decide_all(
        &mut self,
        properties: &[Property],
        report: &mut (dyn FnMut(usize, bool) + Send),
    ) -> Result<()> {
        unimplemented!()
    }

    /// How many reachable (with a scan cycle, observed) markings satisfy the property.
    pub fn count(&mut self, property: &Property) -> Result<BigUint> {
        unimplemented!()
    }

    /// The least and the greatest value of the sum in a reachable marking, observed or not.
    pub fn range(&mut self, sum: &[Quantity]) -> Result<(i128, i128)> {
        unimplemented!()
    }

    pub fn explain(&mut self, property: &Property) -> Result<Explanation> {
        unimplemented!()
    }
}
