//! `states`: the size of a state space and of its diagram.

use std::path::PathBuf;

use clap::Args;

use super::files::OutputFile;
use super::options::{Engine, Limits, MATRIX_UNUSED, NET_HELP, Program};
use super::session::{Format, Session};
use crate::analysis::{Context, Fact, Finding};
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::engine::symbolic::ctl::Checker;
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::{Property, parse_formula};
use crate::report::picture::DiagramDot;

/// Graphviz makes nothing readable of a larger diagram.
const MAX_DRAWN_EDGES: usize = 5000;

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
        let session = Session::start(&self.limits, Format::Summary.or_json(self.json));
        let mut checker = None;
        session.end(self.count(&session, &mut checker))
    }

    fn count(&self, session: &Session, checker: &mut Option<Checker>) -> Result<()> {
        let (budget, inputs) = (&session.budget, self.program.inputs(&self.net));
        let [drawing] = OutputFile::of_options([self.dot.as_deref()], &inputs)?;
        let model = self.program.load(&self.net, budget)?;
        session.adopt(&model);
        if model.matrix.is_some() {
            session.note(Finding::Warning(MATRIX_UNUSED.into()));
        }
        let parse = |text| parse_formula(&model.net, &Source::new("--where", text));
        let condition = self.condition.as_ref().map(parse).transpose()?;

        let counts_only = condition.is_none() && drawing.is_none() && !self.profile;
        let settings = &Settings { counts_only, measure_peak: true, ..self.engine.settings() };
        let context =
            Context { net: &model.net, settings, budget, sink: &|found| session.note(found) };
        let checker = context.explore(checker)?;
        if self.profile {
            let profile = checker.space().profile();
            session.update(|outcome| outcome.profile = Some(profile));
        }
        session.note(Finding::Fact(Fact::Deadlocks(checker.space().deadlock_states()?)));
        session.note(Finding::Fact(Fact::MaxTokens(checker.space().max_tokens_in_place()?)));
        if let Some(formula) = condition {
            let matching = checker.count(&Property::new("--where", formula))?;
            session.update(|outcome| outcome.matching_states = Some(matching));
        }
        drawing.map_or(Ok(()), |file| draw(checker.space(), &file))
    }
}

fn draw(space: &StateSpace, file: &OutputFile) -> Result<()> {
    match space.profile().iter().map(|level| level.edges).sum() {
        ..=MAX_DRAWN_EDGES => file.write(DiagramDot(&space.drawing()).to_string()),
        edges => Err(Error::input(format!(
            "--dot draws at most {MAX_DRAWN_EDGES} edges, and this diagram has {edges}; try --profile"
        ))),
    }
}
