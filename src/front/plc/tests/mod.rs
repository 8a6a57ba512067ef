//! Tests of the compiler and of matrices, and what they share.

mod arithmetic;
mod behaviour;
mod case_studies;
mod diagrams;
mod generator;
mod graph;
mod interpreter;
mod language;
mod matrices;
mod model;
mod packaging;
mod random;
mod refusals;
mod runs;

use std::sync::Arc;

use super::{Controller, Sources, simulate};
use crate::analysis::MatrixChecker;
use crate::base::budget::Budget;
use crate::base::error::{ErrorKind, Result};
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::engine::symbolic::saturation::StateSpace;
use crate::front::options::Options;
use crate::net::Net;

/// A whole file, in which `program` starts on line 2. A scan takes 100 ms.
fn file(units: &str, program: &str) -> String {
    format!(
        "{units} PROGRAM Main\n{program}\nEND_PROGRAM CONFIGURATION c RESOURCE r ON PLC \
         TASK t (INTERVAL := T#100ms, PRIORITY := 0); PROGRAM p WITH t : Main; END_RESOURCE \
         END_CONFIGURATION"
    )
}

/// The first line of the message with which the input is refused.
fn refusal(compiled: Result<Controller>) -> String {
    let error = compiled.err().expect("the input is accepted");
    assert_eq!(error.kind(), ErrorKind::Input, "{error}");
    error.to_string().lines().next().unwrap().into()
}

fn sources(file: Source) -> Sources {
    Sources { files: vec![file], is_folder: false, options: Options::default() }
}

/// Files by their names and texts. A scan takes 100 ms.
fn project(files: &[(&str, &str)]) -> Sources {
    let files = files.iter().map(|&(name, text)| Source::new(name, text)).collect();
    let mut sources = Sources { files, is_folder: false, options: Options::default() };
    sources.options.program.scan_time = Some(std::time::Duration::from_millis(100));
    sources
}

/// Simulates a table whose rows have blanks between them. The result has that form too, and ends
/// with the fault if there is one.
fn play(sources: &Sources, table: &str, shown: &[&str]) -> String {
    let (budget, table) = (Budget::unlimited(), Source::new("t.csv", table.replace(' ', "\n")));
    let net = sources.compile(None, &budget).unwrap_or_else(|error| panic!("{error}")).net;
    let shown: Vec<_> = shown.iter().map(|&name| name.into()).collect();
    let played = simulate((&net, Some(sources)), &table, &shown, false, &budget).unwrap();
    let rows = [&played.columns].into_iter().chain(&played.rows).map(|row| row.join(","));
    rows.chain(played.fault).collect::<Vec<_>>().join(" ")
}

fn run(program: &str, table: &str, shown: &[&str]) -> String {
    play(&project(&[("p.st", &file("", program))]), table, shown)
}

fn compile_with(
    program: &str,
    settings: &[(&str, &str)],
    matrix: Option<&str>,
) -> Result<Controller> {
    let mut sources = sources(Source::new("p.st", program));
    sources.options.constants =
        settings.iter().map(|&(name, to)| (name.into(), to.into())).collect();
    let matrix = matrix.map(|text| Source::new("m.csv", text));
    sources.compile(matrix.as_ref(), &Budget::unlimited())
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
