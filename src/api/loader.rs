//! The options of reading a net or a program.

use std::path::{Path, PathBuf};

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

    /// Notes the SHA-256 of every file that is read, for a report to show.
    pub fn hashes(mut self, wanted: bool) -> Self {
        self.options.hashes = wanted;
        self
    }

    pub(crate) fn model(&self, path: &Path, budget: &Budget) -> Result<Model> {
        Model::load(path, &self.options, budget)
    }
}
