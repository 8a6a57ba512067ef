//! `check`: verdicts on properties, or the standard report.

use std::path::{Path, PathBuf};

use clap::Args;

use super::console;
use super::files::OutputFile;
use super::options::{Engine, Limits, NET_HELP, Program};
use super::session::{Format, Session};
use crate::analysis::{Analysis, Context, Effort, Finding};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::front::inputs::Inputs;
use crate::front::model::{Model, extension, is_markup};
use crate::logic::{Entries, Entry, Logic, parse_contest_formulas, parse_entries, parse_entry};
use crate::net::Net;
use crate::report::{Outcome, html, runs, vcd};

#[derive(Args)]
#[command(after_help = "\
Examples:
  petrichroma check net.pnml
  petrichroma check net.pnml net.ctl --report result.html
  petrichroma check net.pnml --ctl 'AG (tokens(Wait) > 0 -> EF tokens(Done) > 0)'
  petrichroma check plant.st --matrix matrix.csv --vcd failures.vcd")]
pub struct Check {
    #[arg(help = NET_HELP)]
    net: PathBuf,
    /// Properties, in .ctl files or in the XML of the Model Checking Contest
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A property; may be given several times, and may begin with `name:`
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
        let session = &*Session::start(&self.limits, Format::Narrative.or_json(self.json));
        let outputs = session.require(self.outputs());
        let model = session.require(self.read_model(session));
        let entries = session.require(self.read_properties(session, &model.net));
        session.write_at_end(move |outcome| outputs.write(outcome));
        let (net, settings, budget) = (&model.net, &self.engine.settings(), &session.budget);
        let context = Context { net, settings, budget, sink: &|found| session.note(found) };
        let effort = Effort {
            traces: !self.no_trace,
            vacuity: !self.no_vacuity,
            quick: self.quick,
            patient: self.json || self.limits.time_limit.is_some(),
        };
        // The process ends while the analysis still holds its diagrams.
        let mut analysis = Analysis::new(context);
        session.end(match &model.matrix {
            None if entries.is_empty() => analysis.survey(effort),
            matrix => analysis.verify(&entries, matrix.as_ref(), effort),
        })
    }

    fn outputs(&self) -> Result<Outputs> {
        let mut inputs = self.program.inputs(&self.net);
        inputs.extend(self.files.iter().map(PathBuf::as_path));
        let paths = [self.report.as_deref(), self.vcd.as_deref()];
        let [page, waveforms] = OutputFile::of_options(paths, &inputs)?;
        Ok(Outputs { page, waveforms })
    }

    fn read_model(&self, session: &Session) -> Result<Model> {
        let loader = self.program.loader().hashes(self.report.is_some());
        let model = loader.model(&self.net, &session.budget)?;
        session.adopt(&model);
        if self.vcd.is_some() && model.net.scan.is_none() {
            let name = self.net.display();
            return Err(Error::input(format!("{name}: --vcd needs a net with a scan cycle")));
        }
        Ok(model)
    }

    fn read_properties(&self, session: &Session, net: &Net) -> Result<Vec<Entry>> {
        let files = self.files.iter().map(|path| parse_file(net, &self.read(session, path)?));
        let ctl = self.ctl.iter().map(|it| parse_entry(net, &Source::new("--ctl", it), Logic::Ctl));
        let ltl = self.ltl.iter().map(|it| parse_entry(net, &Source::new("--ltl", it), Logic::Ltl));
        let mut all = Vec::new();
        for parsed in files.chain(ctl).chain(ltl) {
            let Entries { entries, warnings, refused } = parsed?;
            refused.into_iter().for_each(|error| session.note(Finding::Refused(error)));
            warnings.into_iter().for_each(|warning| session.note(Finding::Warning(warning)));
            all.extend(entries);
        }
        let mut names: Vec<_> = all.iter().map(|entry| &entry.property.name).collect();
        names.sort_unstable();
        if let Some([name, _]) = names.windows(2).find(|pair| pair[0] == pair[1]) {
            session.note(Finding::Warning(format!("several properties are named `{name}`")));
        }
        Ok(all)
    }

    /// Reads a file, and notes its hash if a page will show it.
    fn read(&self, session: &Session, path: &Path) -> Result<Source> {
        let mut inputs = Inputs::new(self.report.is_some());
        let source = inputs.read(path)?;
        session.update(|outcome| outcome.inputs.append(&mut inputs.read));
        Ok(source)
    }
}

impl Outputs {
    fn write(&self, outcome: &mut Outcome) -> Result<()> {
        if let Some(file) = &self.waveforms {
            file.write(vcd(outcome)?)?;
            if runs(outcome).is_empty() {
                let warning = "there is no trace, so the file of --vcd holds no waveforms";
                console::warn(warning);
                outcome.warnings.push(warning.into());
            }
        }
        self.page.as_ref().map_or(Ok(()), |file| file.write(html(outcome)?))
    }
}

fn parse_file(net: &Net, source: &Source) -> Result<Entries> {
    let extension = extension(&source.name);
    if extension == "csv" {
        Err(Error::input(format!("{}: a matrix is given with --matrix", source.name)))
    } else if ["st", "pnml", "tapn"].contains(&&*extension) {
        Err(Error::input(format!("{}: `check` takes one net, and then properties", source.name)))
    } else if extension == "xml" || is_markup(source) {
        parse_contest_formulas(net, source)
    } else {
        parse_entries(net, source, if extension == "ltl" { Logic::Ltl } else { Logic::Ctl })
    }
}
