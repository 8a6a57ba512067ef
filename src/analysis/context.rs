//! What the analyses share: their surroundings, and the engines that they ask.

use std::sync::Arc;
use std::time::Duration;

use super::findings::{Finding, Sink};
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::meter::Meter;
use crate::base::settings::{EngineChoice, Settings};
use crate::engine::symbolic::Diagram;
use crate::engine::symbolic::ctl::Checker;
use crate::logic::{Explanation, Property, Valuation};
use crate::net::{BindingSearch, Net};
use crate::portfolio::Portfolio;
use crate::question::{Answer, Ledger, Listener, Need, Question, QuestionId};

/// How long the state space may take after the last verdict, and how long questions may take on a
/// net that has none, unless the asker is patient.
pub(super) const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub net: &'a Arc<Net>,
    pub settings: &'a Settings,
    pub budget: &'a Budget,
    pub sink: Sink<'a>,
}

/// How far an analysis goes beyond its verdicts.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub traces: bool,
    pub vacuity: bool,
    /// End as soon as every verdict is known, with the traces at hand.
    pub quick: bool,
    /// Wait for the state space until a limit is reached, and not just for [`PATIENCE`].
    pub patient: bool,
}

impl Default for Effort {
    fn default() -> Self {
        Self { traces: true, vacuity: true, quick: false, patient: false }
    }
}

/// One analysis of one net. It owns the diagrams, so that its caller can choose when to free them.
pub struct Analysis<'a> {
    pub(super) context: Context<'a>,
    pub(super) portfolio: Portfolio<'a>,
}

impl<'a> Analysis<'a> {
    pub fn new(context: Context<'a>) -> Self {
        Self { context, portfolio: Portfolio::new(context.net, context.settings) }
    }

    /// The state space, if it has been built as a decision diagram.
    pub fn checker(&mut self) -> Option<&mut Checker> {
        self.portfolio.diagram().map(|diagram| &mut diagram.checker)
    }

    pub fn into_diagram(self) -> Option<Diagram> {
        self.portfolio.into_diagram()
    }

    pub(super) fn at_a_glance(&self, property: &Property, holds: bool) -> Option<Explanation> {
        let net = self.context.net;
        let (search, initial) = (BindingSearch::new(net), net.initial_marking());
        let mut valuation = Valuation::new(net, &search, &initial);
        Explanation::at_a_glance(net, property, holds, &mut |formula| valuation.of(formula))
    }

    pub(super) fn run(&mut self, ledger: Ledger, listener: Listener) -> Result<()> {
        self.portfolio.run(ledger, &mut Meter::new(self.context.budget), listener)
    }
}

impl Context<'_> {
    pub(super) fn report(&self, finding: Finding) {
        (self.sink)(finding);
    }

    pub(super) fn warn(&self, warning: impl Into<String>) {
        self.report(Finding::Warning(warning.into()));
    }

    /// The diagram is waited for only where an engine at work can build it.
    pub(super) fn diagram_need(&self) -> Need {
        let possible = self.settings.engine.includes(EngineChoice::Saturation);
        if possible { Need::Required } else { Need::Optional }
    }

    /// Begins work that no verdict depends on.
    pub(super) fn go_beyond(&self, what: &'static str) {
        self.budget.enter(what);
        self.report(Finding::Beyond(what));
    }

    /// Reports what is found of one verdict's trace. A failure that is no limit costs only it.
    pub(super) fn report_trace(&self, name: &str, found: Result<Vec<Finding>>) -> Result<()> {
        match found {
            Ok(findings) => findings.into_iter().for_each(self.sink),
            Err(error) if matches!(error.kind(), ErrorKind::Internal | ErrorKind::Undecided) => {
                self.warn(format!("no trace for `{name}`: {error}"));
            }
            Err(limit) => return Err(limit),
        }
        Ok(())
    }
}

/// Every analysis asks whether the net is bounded, since otherwise it may never end.
pub(super) fn ask_bounded(ledger: &mut Ledger) -> QuestionId {
    ledger.pose(Question::Bounded, Need::Optional, true)
}

/// The answer "not bounded" as a failure, with the run that pumps.
pub(super) fn unbounded(net: &Net, answer: Answer) -> Error {
    let place = answer.run.as_ref().and_then(|run| run.pumped_places(net).first().copied());
    let growth =
        place.map(|place| format!(": place `{}` can grow for ever", net.places[place].name));
    let message = format!("the net is unbounded{}", growth.unwrap_or_default());
    let error = Error::new(ErrorKind::Unbounded, message);
    answer.run.into_iter().fold(error, Error::with_trace)
}
