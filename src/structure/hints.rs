//! What an engine is told about a net beyond its places and transitions.
//!
//! A front end that makes a net out of something else knows what a step of a path is, and which
//! encoding suits. Engines read that here, and never ask where the net came from.

use crate::base::error::{Error, Result};
use crate::net::{Fault, Net, PlaceId, ScanFlow};

#[derive(Clone, Debug)]
pub struct Hints {
    /// The step relation of formulas. Without it, a step is one firing.
    pub step: Option<CompoundStep>,
    /// Places of one token are registers: they are likely to take most values of their sort, and are
    /// best encoded by that value. This steers the encoding only, and changes no answer.
    pub registers: bool,
}

/// A step of several firings: one walk of a control token, from its first place back to that place.
/// Formulas observe only the markings between two such steps.
#[derive(Clone, Debug)]
pub struct CompoundStep {
    /// The places of the control token.
    pub control: Vec<PlaceId>,
    /// Each transition's move of the token, after every move that can precede it in a step.
    pub moves: Vec<ScanFlow>,
    /// The transitions that stand for an error, and end the walk.
    pub faults: Vec<Fault>,
}

impl CompoundStep {
    /// The index in [`Self::control`] of the place where a step begins and ends.
    pub const OBSERVED: usize = 0;
}

impl Hints {
    /// Fails if the net's scan cycle is not a walk of one control token.
    pub fn of(net: &Net) -> Result<Self> {
        let Some(scan) = &net.scan else { return Ok(Self { step: None, registers: false }) };
        let moves = scan.flow(net).map_err(Error::input)?;
        let step =
            CompoundStep { control: scan.control.clone(), moves, faults: scan.faults.clone() };
        Ok(Self { step: Some(step), registers: true })
    }
}
