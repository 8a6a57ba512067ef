//! What the commands share with the library, and which is no part of it: the wording and escaping
//! of their own messages and files, and the entries that only a process can add to a report.

use std::path::Path;
use std::sync::Arc;

pub use super::journal::peak_memory_mb;
pub use super::loader::names_a_net;
use super::net::Net;
use super::report::Report;
use crate::base::budget::Stop;
pub use crate::base::budget::resident_bytes;
pub use crate::base::duration::nanoseconds;
pub use crate::base::error::Result;
use crate::base::error::{Error, ErrorKind};
pub use crate::front::model::extension;
pub use crate::report::escape::{Markup, csv_cell};
pub use crate::report::json::write_list as write_json_list;
pub use crate::report::wording::{counted, grouped, listed_up_to, magnitude, printable};
use crate::report::{Outcome, Written};

/// The error of a limit that the process has seen before the work did.
pub fn limit_reached(kind: ErrorKind) -> Error {
    Error::from(match kind {
        ErrorKind::Time => Stop::Time,
        ErrorKind::Memory => Stop::Memory,
        _ => Stop::Interrupted,
    })
}

impl Net {
    /// The files that it was read from, those of a project's folder included.
    pub(crate) fn files(&self) -> Vec<&Path> {
        self.model.inputs.iter().map(|input| Path::new(&input.name)).collect()
    }
}

impl Report {
    fn outcome_mut(&mut self) -> &mut Outcome {
        Arc::make_mut(&mut self.outcome)
    }

    pub(crate) fn add_warning(&mut self, warning: impl Into<String>) {
        self.outcome_mut().warnings.push(warning.into());
    }

    /// A limit that ends only work beyond the answers becomes a warning, and a crash never does.
    pub(crate) fn add_error(&mut self, error: Error, is_crash: bool) {
        let outcome = self.outcome_mut();
        outcome.beyond = outcome.beyond.filter(|_| !is_crash);
        outcome.fail(error);
    }

    pub(crate) fn set_costs(&mut self, seconds: f64, peak_memory_mb: u64) {
        let outcome = self.outcome_mut();
        (outcome.seconds, outcome.peak_memory_mb) = (seconds, peak_memory_mb);
    }

    pub(crate) fn set_written(&mut self, file: String, places: usize, transitions: usize) {
        self.outcome_mut().written = Some(Written { file, places, transitions });
    }
}
