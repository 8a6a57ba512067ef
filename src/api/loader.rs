//! The options of reading a net or a program.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::front::model::Model;
use crate::front::options::Options;

/// Reads nets and programs with the options that the commands take.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    options: Options,
}

impl Loader {
    /// Gives a constant another value, as `--set` does.
    pub fn set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.options.constants.push((name.into(), value.into()));
        self
    }

    /// Chooses one of the nets of a GreatSPN project, as `--net` does.
    pub fn net(mut self, name: impl Into<String>) -> Self {
        self.options.net = Some(name.into());
        self
    }

    /// Reads a cause-and-effect matrix with the program, as `--matrix` does.
    pub fn matrix(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.matrix = Some(path.into());
        self
    }

    /// Reads another source of the program, or a folder of them, as `--with` does.
    pub fn with(mut self, path: impl Into<PathBuf>) -> Self {
        self.options.program.with.push(path.into());
        self
    }

    /// Runs this program or function block alone, as `--top` does.
    pub fn top(mut self, name: impl Into<String>) -> Self {
        self.options.program.top = Some(name.into());
        self
    }

    /// Replaces or supplies the task's interval, as `--scan-time` does.
    pub fn scan_time(mut self, time: Duration) -> Self {
        self.options.program.scan_time = Some(time);
        self
    }

    /// Makes a variable an input, as `--input` does: `NAME`, or `NAME=LOW..HIGH`.
    pub fn input(mut self, input: impl Into<String>) -> Self {
        self.options.program.inputs.push(input.into());
        self
    }

    /// Makes every variable that is read and never assigned an input, as `--infer-inputs` does.
    pub fn infer_inputs(mut self, wanted: bool) -> Self {
        self.options.program.infer_inputs = wanted;
        self
    }

    /// Lets integers wrap around where they would overflow, as `--wrap` does.
    pub fn wrap(mut self, wanted: bool) -> Self {
        self.options.program.wrap = wanted;
        self
    }

    /// The rounds after which a loop counts as endless, as `--loop-bound` gives them.
    pub fn loop_bound(mut self, rounds: usize) -> Self {
        self.options.program.loop_bound = Some(rounds);
        self
    }

    /// Notes the SHA-256 of every file that is read, for a report to show.
    pub fn hashes(mut self, wanted: bool) -> Self {
        self.options.hashes = wanted;
        self
    }

    pub(crate) fn model(&self, path: &Path, budget: &Budget) -> Result<Model> {
        Model::load(path, &self.options, budget)
    }
}
