//! `replay`: plays the traces of a saved result by the firing rule alone.

use std::path::PathBuf;

use clap::Args;

use super::options::{Limits, NET_HELP, Program};
use super::session::Session;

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
        let session = Session::start(&self.limits, self.json);
        let net = session.load(&self.program, &self.net, false);
        session.end(net.replay(&self.result, &session.limits))
    }
}
