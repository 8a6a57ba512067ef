//! The examinations of the Model Checking Contest.

use std::path::Path;
use std::sync::Arc;

use super::limits::Limits;
use super::net::Net;
use super::report::Report;
use crate::analysis::Examination;
use crate::base::error::Result;
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::report::{Outcome, Task};

impl Net {
    /// Answers an examination, as the command `mcc` does. One with formulas reads them from its XML
    /// file in `folder`. The report displays as the contest's lines, and has [`Report::answers`].
    ///
    /// # Errors
    /// As [`Self::check`].
    pub fn examine(
        &self,
        examination: Examination,
        folder: impl AsRef<Path>,
        limits: &Limits,
    ) -> Result<Report> {
        let mut outcome = Outcome::new(&self.model, Task::Examination);
        // The contest's questions know nothing of scans.
        if outcome.net.scan.is_some() {
            Arc::make_mut(&mut outcome.net).scan = None;
        }
        let journal = limits.journal(outcome);
        let counts_only = examination == Examination::StateSpace;
        let file = || Source::read(&folder.as_ref().join(examination.name() + ".xml"));
        let note = |answer, technique| journal.update(|it| it.answers.push((answer, technique)));
        journal.close(journal.analyse(&Settings { counts_only, ..limits.settings() }, |analysis| {
            analysis.examine(examination, &file, &note)
        }))
    }
}
