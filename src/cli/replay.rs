//! `replay`: plays the traces of a saved result by the firing rule alone.

use std::path::PathBuf;

use clap::Args;

use super::options::{Limits, NET_HELP, Program};
use super::session::{Format, Session};
use crate::base::source::Source;
use crate::report::saved;

#[derive(Args)]
#[command(after_help = "\
Example:
  petrichroma check net.pnml net.ctl --json > result.json
  petrichroma replay net.pnml result.json")]
pub struct Replay {
    #[arg(help = NET_HELP)]
    net: PathBuf,
    /// What `check --json` printed, or - for standard input
    #[arg(value_name = "RESULT.json")]
    result: PathBuf,
    /// Print one JSON object instead of text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    limits: Limits,
}

impl Replay {
    pub fn run(&self) -> ! {
        let session = Session::start(&self.limits, Format::Summary.or_json(self.json));
        let model = session.require(self.program.load(&self.net, &session.budget));
        session.adopt(&model);
        let source = session.require(Source::read(&self.result));
        session.budget.enter("replaying");
        let replayed = session.require(saved::replay(&model.net, &source));
        session.update(|outcome| outcome.replayed = Some(replayed));
        session.end(Ok(()))
    }
}
