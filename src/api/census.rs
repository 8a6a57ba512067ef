//! Counting markings, and replaying saved traces.

use std::path::Path;

use super::journal::Journal;
use super::limits::Limits;
use super::net::Net;
use super::report::Report;
use crate::analysis::Analysis;
use crate::base::error::{Error, Result};
use crate::base::settings::{EngineChoice, Settings};
use crate::base::source::Source;
use crate::logic::{Property, parse_formula};
use crate::report::picture::DiagramDot;
use crate::report::{Outcome, Task, saved};

/// Graphviz makes nothing readable of a larger diagram.
const MAX_DRAWN_EDGES: usize = 5000;

/// What [`Net::count`] finds beside the numbers of markings and deadlocks. By default, nothing.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Census {
    condition: Option<String>,
    profile: bool,
    drawing: bool,
}

impl Census {
    /// Also counts the markings that satisfy a CTL formula, as `--where` does.
    pub fn matching(self, formula: impl Into<String>) -> Self {
        Self { condition: Some(formula.into()), ..self }
    }

    /// Whether the text and the JSON list the nodes of each level, as with `--profile`.
    pub fn profile(self, wanted: bool) -> Self {
        Self { profile: wanted, ..self }
    }

    /// Whether to draw the decision diagram for [`Report::drawing`], as `--dot` does.
    pub fn drawing(self, wanted: bool) -> Self {
        Self { drawing: wanted, ..self }
    }

    fn read_diagram(
        &self,
        analysis: &mut Analysis,
        condition: Option<Property>,
        journal: &Journal,
    ) -> Result<()> {
        let Some(checker) = analysis.checker() else { return Ok(()) };
        if self.profile {
            let profile = checker.space().profile();
            let caches = checker.space().system.forest.cache_counts();
            journal.update(|outcome| {
                (outcome.profile, outcome.caches) = (Some(profile), Some(caches))
            });
        }
        if let Some(condition) = condition {
            let matching = checker.count(&condition)?;
            journal.update(|outcome| outcome.matching_states = Some(matching));
        }
        if self.drawing {
            let edges: usize = checker.space().profile().iter().map(|level| level.edges).sum();
            if edges > MAX_DRAWN_EDGES {
                return Err(Error::input(format!(
                    "--dot draws at most {MAX_DRAWN_EDGES} edges, and this diagram has {edges}; try --profile"
                )));
            }
            let drawing = DiagramDot(&checker.space().drawing()).to_string();
            journal.update(|outcome| outcome.drawing = Some(drawing));
        }
        Ok(())
    }
}

impl Net {
    /// Counts the reachable markings, as the command `states` does.
    ///
    /// # Errors
    /// As [`Self::check`].
    pub fn count(&self, census: &Census, limits: &Limits) -> Result<Report> {
        let journal = limits.journal(Outcome::new(&self.model, Task::Count));
        let counts_only = census.condition.is_none() && !census.drawing && !census.profile;
        let mut settings = Settings { counts_only, measure_peak: true, ..limits.settings() };
        if limits.engine.is_none() && (limits.shapes_diagram() || !counts_only) {
            settings.engine = EngineChoice::Saturation;
        }
        let read = |net: &Self| {
            let parse = |text| parse_formula(&net.model.net, &Source::new("--where", text));
            let each = census.condition.iter().map(|it| Ok(Property::new("--where", parse(it)?)));
            each.collect::<Result<Vec<_>>>()
        };
        let timed = self.timed_for(|| Vec::from_iter(census.condition.clone()), read, &journal);
        journal.close(timed.and_then(|net| {
            let mut conditions = read(&net)?;
            net.check_time_horizons(&conditions)?;
            journal.analyse(&settings, |analysis| {
                analysis.count(!counts_only)?;
                census.read_diagram(analysis, conditions.pop(), &journal)
            })
        }))
    }

    /// Plays the traces of a saved JSON result by the firing rule alone, as the command `replay`
    /// does. [`Report::replayed`] tells which are runs of this net.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), if the file is no such result.
    pub fn replay(&self, result: impl AsRef<Path>, limits: &Limits) -> Result<Report> {
        let journal = limits.journal(Outcome::new(&self.model, Task::Replay));
        journal.budget.enter("replaying");
        let replayed = Source::read(result.as_ref()).and_then(|source| {
            let net = self.timed(saved::time_horizons(&source)?, &journal)?;
            saved::replay(&net.model.net, &source, &journal.budget)
        });
        journal.close(replayed.map(|traces| journal.update(|it| it.replayed = Some(traces))))
    }
}
