//! `mcc`: one examination of the Model Checking Contest.

use std::path::PathBuf;

use clap::Args;

use super::options::{Engine, Limits, Program};
use super::session::Session;
use crate::api::{Error, Examination};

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
        let session = Session::start(&self.limits, false);
        if self.folder.is_file() {
            let name = self.folder.display();
            let cause = format!("{name} is a file; `mcc` takes the folder that holds model.pnml");
            session.end::<()>(Err(Error::input(cause)));
        }
        let net = session.load(&Program::default(), &self.folder.join("model.pnml"), false);
        session.end(net.examine(
            self.examination,
            &self.folder,
            &self.engine.steer(&session.limits),
        ))
    }
}
