//! PLC programs in Structured Text, and their cause-and-effect matrices, as coloured nets.
#![allow(unused_variables)]

mod matrix;

use std::sync::Arc;

pub use matrix::{
    Cause, Cell, Counterexample, Effect, Failure, Matrix, MatrixChecker, MatrixProperty,
};

use crate::error::Result;
use crate::net::Net;
use crate::source::Source;

/// A compiled program.
pub struct Controller {
    /// The program alone. A matrix adds nothing to it, so it changes no count and no other
    /// property, and its traces replay without it.
    pub net: Arc<Net>,
    pub warnings: Vec<String>,
    pub matrix: Option<Matrix>,
}

impl Controller {
    /// `settings` gives new values to constants, as pairs of a name and a literal.
    pub fn compile(
        program: &Source,
        settings: &[(String, String)],
        matrix: Option<&Source>,
    ) -> Result<Self> {
        unimplemented!()
    }
}
