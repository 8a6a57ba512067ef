//! `simulate`: plays a table of inputs on a PLC program, by the firing rule alone.

use std::path::PathBuf;

use clap::Args;

use super::console;
use super::files::OutputFile;
use super::options::{Limits, Program};
use super::session::Session;
use crate::api::support::Result;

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
        let session = Session::start(&self.limits, false);
        session.end(self.simulate(&session))
    }

    fn simulate(&self, session: &Session) -> Result<()> {
        let inputs = [self.program.inputs(&self.net), vec![&self.run]].concat();
        let [waveform] = OutputFile::of_options([(self.vcd.as_deref(), "vcd")], &inputs)?;
        let net = session.load(&self.program, &self.net, false);
        self.program.unused_matrix().into_iter().for_each(console::warn);
        let shown: Vec<_> = self.show.iter().map(String::as_str).collect();
        let run = net.simulate_file(&self.run, &shown, &session.limits)?;
        console::print_plain(|out| write!(out, "{run}"));
        if let Some(file) = waveform {
            file.write(run.vcd()?)?;
        }
        run.fault().map_or(Ok(()), Err)
    }
}
