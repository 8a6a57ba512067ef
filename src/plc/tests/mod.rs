//! Tests of the compiler and of matrices, and what they share.

mod generator;
mod graph;
mod interpreter;
mod model;
mod random;

use std::sync::Arc;

use super::{Controller, MatrixChecker};
use crate::budget::Budget;
use crate::error::Result;
use crate::net::Net;
use crate::saturation::StateSpace;
use crate::settings::Settings;
use crate::source::Source;

fn compile_with(
    program: &str,
    settings: &[(&str, &str)],
    matrix: Option<&str>,
) -> Result<Controller> {
    let settings: Vec<_> = settings.iter().map(|&(name, to)| (name.into(), to.into())).collect();
    let matrix = matrix.map(|text| Source::new("m.csv", text));
    Controller::compile(&Source::new("p.st", program), &settings, matrix.as_ref())
}

fn explore(net: &Arc<Net>, settings: &Settings) -> Result<StateSpace> {
    StateSpace::explore(net, settings, &Budget::unlimited())
}

fn matrix_verdicts(checker: &mut MatrixChecker) -> Result<Vec<bool>> {
    let mut verdicts = Vec::new();
    checker.decide_all(&mut |index, holds| {
        assert_eq!(index, verdicts.len());
        verdicts.push(holds);
    })?;
    Ok(verdicts)
}
