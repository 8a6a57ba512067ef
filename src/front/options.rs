//! What a user can say about how a file is read, and what a result must then tell of it.

use std::path::PathBuf;
use std::time::Duration;

/// The options of all readers. A reader refuses one that does not apply to its format.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// New values of constants, as pairs of a name and a literal.
    pub constants: Vec<(String, String)>,
    /// The name of one of the file's nets.
    pub net: Option<String>,
    pub matrix: Option<PathBuf>,
    pub program: ProgramOptions,
    /// The times of a chart's steps that formulas name, each with the milliseconds up to which it
    /// must be exact; and likewise the members, such as an `ET`, that only formulas read.
    pub time_horizons: Vec<(String, i64)>,
    /// Whether the files that are read get their hashes, which takes time on a large one.
    pub hashes: bool,
}

/// The options that only a PLC program takes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ProgramOptions {
    /// Further sources.
    pub with: Vec<PathBuf>,
    pub top: Option<String>,
    pub scan_time: Option<Duration>,
    /// Each as `NAME` or `NAME=LOW..HIGH`.
    pub inputs: Vec<String>,
    pub infer_inputs: bool,
    pub wrap: bool,
    pub loop_bound: Option<usize>,
}

/// A setting that bears on the verdicts, and that the files alone do not show.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Assumption {
    /// A word for scripts, such as `constant`.
    pub kind: &'static str,
    /// A sentence for people, such as "`C_DELAY` is set to `T#6s`".
    pub text: String,
}

impl Assumption {
    pub(crate) fn new(kind: &'static str, text: impl Into<String>) -> Self {
        Self { kind, text: text.into() }
    }
}
