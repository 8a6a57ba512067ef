//! Plays a table of inputs on a program.

use std::fmt::{self, Debug, Display};
use std::path::Path;
use std::sync::Arc;

use super::journal::Journal;
use super::limits::Limits;
use super::net::Net;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source::Source;
use crate::front::model::Model;
use crate::front::plc::{self, Played};
use crate::report::{Outcome, Task, vcd_of_run};

/// What a program did with a table of inputs. It is displayed as CSV, with a row for each scan.
///
/// A Boolean is 0 or 1, a time is in milliseconds, and an enumeration's value is its name.
pub struct Simulation {
    played: Played,
    /// To play it again for a waveform, whose every step would take too much memory to keep.
    table: Source,
    model: Arc<Model>,
    journal: Arc<Journal>,
}

impl Net {
    /// Plays a scan for each row of a table in CSV, whose header names inputs of the program. The
    /// result has a column for each variable in `shown`, or else for each output.
    ///
    /// ```
    /// use petrichroma::{Limits, Net};
    ///
    /// let latch = Net::parse(
    ///     "PROGRAM latch VAR_INPUT on, off : BOOL; END_VAR VAR_OUTPUT lamp : BOOL; END_VAR
    ///        lamp := (on OR lamp) AND NOT off;
    ///      END_PROGRAM",
    /// )?;
    /// let run = latch.simulate("on,off\n1,0\n0,0\n0,1", &[], &Limits::default())?;
    /// assert_eq!(run.to_string(), "lamp\n1\n1\n0\n");
    /// # Ok::<(), petrichroma::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`ErrorKind::Input`] if this is no program, or a name or a value does not suit it; or if a
    /// limit is reached. A run-time error of the program is none: see [`Simulation::fault`].
    pub fn simulate(&self, table: &str, shown: &[&str], limits: &Limits) -> Result<Simulation> {
        self.play(Source::new("table", table), shown, limits)
    }

    /// As [`Self::simulate`], on a file in any encoding that the commands read.
    ///
    /// # Errors
    /// As [`Self::simulate`].
    pub fn simulate_file(
        &self,
        table: impl AsRef<Path>,
        shown: &[&str],
        limits: &Limits,
    ) -> Result<Simulation> {
        self.play(Source::read(table.as_ref())?, shown, limits)
    }

    fn play(&self, table: Source, shown: &[&str], limits: &Limits) -> Result<Simulation> {
        let journal = limits.journal(Outcome::new(&self.model, Task::Other));
        let shown: Vec<_> = shown.iter().map(|&name| name.into()).collect();
        let played = play(&self.model, &table, &shown, false, &journal)?;
        Ok(Simulation { played, table, model: self.model.clone(), journal })
    }
}

fn play(
    model: &Model,
    table: &Source,
    shown: &[String],
    keeps_trace: bool,
    journal: &Journal,
) -> Result<Played> {
    journal.budget.enter("simulating");
    let sources = model.program.as_ref().map(|program| &program.sources);
    plc::simulate((&model.net, sources), table, shown, keeps_trace, &journal.budget)
}

impl Simulation {
    /// All variables as a waveform, as `--vcd` writes them.
    ///
    /// # Errors
    /// If one of the simulation's limits is reached.
    pub fn vcd(&self) -> Result<Vec<u8>> {
        let played = play(&self.model, &self.table, self.columns(), true, &self.journal)?;
        vcd_of_run(&played.net, &played.trace)
    }

    /// The names of the variables that are shown.
    pub fn columns(&self) -> &[String] {
        &self.played.columns
    }

    /// Their values at the end of each scan.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[String]> {
        self.played.rows.iter().map(Vec::as_slice)
    }

    /// The run-time error, of the kind [`ErrorKind::Overflow`], that has stopped the scan after the
    /// last row.
    pub fn fault(&self) -> Option<Error> {
        self.played.fault.as_ref().map(|message| Error::new(ErrorKind::Overflow, message))
    }
}

impl Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").field("columns", &self.played.columns).finish_non_exhaustive()
    }
}

impl Display for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut writer = csv::Writer::from_writer(Vec::new());
        let mut rows = [self.columns()].into_iter().chain(self.rows());
        rows.try_for_each(|row| writer.write_record(row)).map_err(|_| fmt::Error)?;
        f.write_str(&String::from_utf8_lossy(&writer.into_inner().map_err(|_| fmt::Error)?))
    }
}
