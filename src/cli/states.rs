//! `states`: the size of a state space and of its diagram.

use std::convert::Infallible;
use std::path::PathBuf;

use clap::Args;

use super::files::OutputFile;
use super::options::{Engine, Limits, MATRIX_UNUSED, NET_HELP, Program};
use super::session::{Format, Session};
use crate::analysis::{Analysis, Context, Finding};
use crate::base::error::{Error, Result};
use crate::base::settings::{EngineChoice, Settings};
use crate::base::source::Source;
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
        let Err(error) = self.count(&session);
        session.end(Err(error))
    }

    fn count(&self, session: &Session) -> Result<Infallible> {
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
        let mut settings = Settings { counts_only, measure_peak: true, ..self.engine.settings() };
        let usual = Settings::default();
        let shapes_diagram = (settings.levels, settings.order, settings.strategy)
            != (usual.levels, usual.order, usual.strategy);
        if self.engine.engine.is_none() && (shapes_diagram || !counts_only) {
            settings.engine = EngineChoice::Saturation;
        }
        let sink = &|found| session.note(found);
        let mut analysis =
            Analysis::new(Context { net: &model.net, settings: &settings, budget, sink });
        // The process ends while the analysis still holds its diagrams.
        session.require(analysis.count(!counts_only));
        let Some(checker) = analysis.checker() else { session.end(Ok(())) };
        if self.profile {
            let profile = checker.space().profile();
            session.update(|outcome| outcome.profile = Some(profile));
        }
        if let Some(formula) = condition {
            let matching = session.require(checker.count(&Property::new("--where", formula)));
            session.update(|outcome| outcome.matching_states = Some(matching));
        }
        session.end(drawing.map_or(Ok(()), |file| draw(checker.space(), &file)))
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
