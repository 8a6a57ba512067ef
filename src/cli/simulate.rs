//! `simulate`: plays a table of inputs on a PLC program, by the firing rule alone.

use std::path::PathBuf;

use clap::Args;

use super::console;
use super::files::OutputFile;
use super::options::{Limits, MATRIX_UNUSED, Program};
use super::session::{Format, Session};
use crate::analysis::Finding;
use crate::api::Simulation;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::report::vcd_of_run;

#[derive(Args)]
#[command(after_help = "\
Examples:
  petrichroma simulate plant.st --run inputs.csv
  petrichroma simulate plant.st --run inputs.csv --show horn --show delay.ET --vcd run.vcd

In both tables a Boolean is 0 or 1, a time is in milliseconds, and an enumeration's value is its name.")]
pub struct Simulate {
    /// A PLC program, or a project's folder
    net: PathBuf,
    /// A column for each input, and a row for each scan; - for standard input
    #[arg(long, value_name = "IN.csv")]
    run: PathBuf,
    /// A variable, array or structure to print after each scan [default: the outputs]
    #[arg(long, value_name = "NAME")]
    show: Vec<String>,
    /// Also write all variables as a waveform
    #[arg(long, value_name = "FILE.vcd")]
    vcd: Option<PathBuf>,
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    limits: Limits,
}

impl Simulate {
    pub fn run(&self) -> ! {
        let session = Session::start(&self.limits, Format::Own);
        session.end(self.simulate(&session))
    }

    fn simulate(&self, session: &Session) -> Result<()> {
        let inputs = [self.program.inputs(&self.net), vec![&self.run]].concat();
        let [waveform] = OutputFile::of_options([self.vcd.as_deref()], &inputs)?;
        let model = self.program.load(&self.net, &session.budget)?;
        session.adopt(&model);
        if model.matrix.is_some() {
            session.note(Finding::Warning(MATRIX_UNUSED.into()));
        }
        let table = Source::read(&self.run)?;
        session.budget.enter("simulating");
        let run = Simulation::of(&model, &table, &self.show, waveform.is_some(), &session.budget)?;
        console::print_plain(|out| write!(out, "{run}"));
        if let Some(file) = waveform {
            file.write(vcd_of_run(&run.0.net, &run.0.trace)?)?;
        }
        run.fault().map_or(Ok(()), Err)
    }
}
