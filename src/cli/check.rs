//! `check`: verdicts on properties, or the standard report.

use std::path::PathBuf;

use clap::Args;

use super::files::OutputFile;
use super::options::{Engine, Limits, NET_HELP, Program};
use super::session::Session;
use crate::api::support::Result;
use crate::api::{Error, Questions, Report};

#[derive(Args)]
#[command(after_help = "\
Examples:
  petrichroma check net.pnml
  petrichroma check net.pnml net.ctl --report result.html
  petrichroma check net.pnml --ctl 'AG (tokens(Wait) > 0 -> EF tokens(Done) > 0)'
  petrichroma check plant.st --ltl 'G (alarm -> F horn)'
  petrichroma check plant.st --matrix matrix.csv --vcd failures.vcd")]
pub struct Check {
    #[arg(help = NET_HELP)]
    net: PathBuf,
    /// Properties, in .ctl or .ltl files, or in the XML of the Model Checking Contest
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A property in CTL; may be given several times, and may begin with `name:`
    #[arg(long, value_name = "FORMULA")]
    ctl: Vec<String>,
    /// A property in LTL, likewise
    #[arg(long, value_name = "FORMULA")]
    ltl: Vec<String>,
    /// End as soon as every verdict is known, with the traces at hand
    #[arg(long)]
    quick: bool,
    /// Do not look for counterexamples and witnesses
    #[arg(long, conflicts_with = "vcd")]
    no_trace: bool,
    /// Do not look for parts of true properties that play no role
    #[arg(long)]
    no_vacuity: bool,
    /// Write the result as one self-contained page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// Write a controller's traces as waveforms
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Print one JSON object instead of text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    engine: Engine,
}

/// The files to write at the end.
struct Outputs {
    page: Option<OutputFile>,
    waveforms: Option<OutputFile>,
}

impl Check {
    pub fn run(&self) -> ! {
        let session = Session::start(&self.limits, self.json);
        let outputs = session.require(self.outputs());
        let net = session.load(&self.program, &self.net, self.report.is_some());
        if self.vcd.is_some() && !net.is_program() {
            let cause = format!("{}: --vcd needs a net with a scan cycle", self.net.display());
            session.end::<()>(Err(Error::input(cause)));
        }
        session.at_end(move |report| outputs.write(report));
        session.end(net.check(&self.questions(), &self.engine.steer(&session.limits)))
    }

    fn questions(&self) -> Questions {
        let mut questions = self.files.iter().fold(Questions::default(), Questions::file);
        questions = self.ctl.iter().fold(questions, Questions::ctl);
        questions = self.ltl.iter().fold(questions, Questions::ltl);
        let patient = self.json || self.limits.time_limit.is_some();
        questions
            .traces(!self.no_trace)
            .vacuity(!self.no_vacuity)
            .quick(self.quick)
            .patient(patient)
    }

    fn outputs(&self) -> Result<Outputs> {
        let mut inputs = self.program.inputs(&self.net);
        inputs.extend(self.files.iter().map(PathBuf::as_path));
        let paths = [(self.report.as_deref(), "html"), (self.vcd.as_deref(), "vcd")];
        let [page, waveforms] = OutputFile::of_options(paths, &inputs)?;
        Ok(Outputs { page, waveforms })
    }
}

impl Outputs {
    fn write(&self, report: &mut Report) -> Result<()> {
        if let Some(file) = &self.waveforms {
            file.write(report.vcd()?)?;
            if report.error_trace().is_none() && report.verdicts().all(|it| it.trace().is_none()) {
                report.add_warning("there is no trace, so the file of --vcd holds no waveforms");
            }
        }
        self.page.as_ref().map_or(Ok(()), |file| file.write(report.html()?))
    }
}
