//! `mcc`: one examination of the Model Checking Contest.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;

use super::console;
use super::options::{Engine, Limits};
use super::session::{Format, Session};
use crate::analysis::{Analysis, Answer, Context, Examination};
use crate::api::Loader;
use crate::base::error::Error;
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::report::contest;

#[derive(Args)]
#[command(after_help = "\
Examples:
  petrichroma mcc StateSpace Philosophers-COL-000100
  petrichroma mcc CTLFireability --time-limit 60")]
pub struct Mcc {
    /// The examination, named as in the contest
    #[arg(ignore_case = true)]
    examination: Examination,
    /// The folder with model.pnml and EXAMINATION.xml
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    engine: Engine,
}

impl Mcc {
    pub fn run(&self) -> ! {
        let session = Session::start(&self.limits, Format::Own);
        let budget = &session.budget;
        if self.folder.is_file() {
            let name = self.folder.display();
            let cause = format!("{name} is a file; `mcc` takes the folder that holds model.pnml");
            session.end(Err(Error::input(cause)));
        }
        let mut model =
            session.require(Loader::default().model(&self.folder.join("model.pnml"), budget));
        if model.net.scan.is_some() {
            Arc::make_mut(&mut model.net).scan = None;
        }
        session.adopt(&model);
        let counts_only = self.examination == Examination::StateSpace;
        let settings = &Settings { counts_only, ..self.engine.settings() };
        let context =
            Context { net: &model.net, settings, budget, sink: &|found| session.note(found) };
        let print = |answer: Answer, technique| {
            let line = contest::line(&answer, technique);
            // Under the session's lock, so that no limit can end the process in mid-line.
            session.update(|_| console::print_plain(|out| out.write_all(line.as_bytes())));
        };
        let file = || Source::read(&self.folder.join(self.examination.name() + ".xml"));
        let mut analysis = Analysis::new(context);
        session.end(analysis.examine(self.examination, &file, &print))
    }
}
