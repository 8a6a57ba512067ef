//! `states`: the size of a state space and of its diagram.

use std::path::PathBuf;

use clap::Args;

use super::files::OutputFile;
use super::options::{Engine, Limits, NET_HELP, Program};
use super::session::Session;
use crate::api::Census;

#[derive(Args)]
#[command(after_help = "\
Examples:
  petrichroma states net.pnml
  petrichroma states net.pnml --where 'tokens(Eat) >= 2' --json
  petrichroma states plant.st --set DELAY=T#3s --profile")]
pub struct States {
    #[arg(help = NET_HELP)]
    net: PathBuf,
    /// Also count the markings that satisfy a formula
    #[arg(long = "where", value_name = "FORMULA")]
    condition: Option<String>,
    /// Show the nodes of each level, to see where the diagram swells
    #[arg(long)]
    profile: bool,
    /// Draw the decision diagram, if it is small, for Graphviz
    #[arg(long, value_name = "FILE.dot")]
    dot: Option<PathBuf>,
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

impl States {
    pub fn run(&self) -> ! {
        let session = Session::start(&self.limits, self.json);
        let (paths, inputs) = ([(self.dot.as_deref(), "dot")], self.program.inputs(&self.net));
        let [file] = session.require(OutputFile::of_options(paths, &inputs));
        let net = session.load(&self.program, &self.net, false);
        let census = self.condition.iter().fold(Census::default(), Census::matching);
        let census = census.profile(self.profile).drawing(file.is_some());
        let unused = self.program.unused_matrix();
        session.at_end(move |report| {
            unused.into_iter().for_each(|warning| report.add_warning(warning));
            file.zip(report.drawing()).map_or(Ok(()), |(file, drawing)| file.write(drawing))
        });
        session.end(net.count(&census, &self.engine.steer(&session.limits)))
    }
}
