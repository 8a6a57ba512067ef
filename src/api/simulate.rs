//! Plays a table of inputs on a program.

use std::fmt::{self, Debug, Display};

use super::{Limits, Net};
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source::Source;
use crate::front::model::Model;
use crate::front::plc::{self, Played};

/// What a program did with a table of inputs. It is displayed as CSV, with a row for each scan.
///
/// A Boolean is 0 or 1, a time is in milliseconds, and an enumeration's value is its name.
pub struct Simulation(pub(crate) Played);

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
        let shown: Vec<_> = shown.iter().map(|&name| name.into()).collect();
        let budget = Budget::new(limits.time, limits.memory);
        Simulation::of(&self.model, &Source::new("table", table), &shown, false, &budget)
    }
}

impl Simulation {
    pub(crate) fn of(
        model: &Model,
        table: &Source,
        shown: &[String],
        keeps_trace: bool,
        budget: &Budget,
    ) -> Result<Self> {
        let sources = model.program.as_ref().map(|program| &program.sources);
        plc::simulate((&model.net, sources), table, shown, keeps_trace, budget).map(Self)
    }

    /// The names of the variables that are shown.
    pub fn columns(&self) -> &[String] {
        &self.0.columns
    }

    /// Their values at the end of each scan.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[String]> {
        self.0.rows.iter().map(Vec::as_slice)
    }

    /// The run-time error, of the kind [`ErrorKind::Overflow`], that has stopped the scan after the
    /// last row.
    pub fn fault(&self) -> Option<Error> {
        self.0.fault.as_ref().map(|message| Error::new(ErrorKind::Overflow, message))
    }
}

impl Debug for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation").field("columns", &self.0.columns).finish_non_exhaustive()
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
