//! The size of a state space.

use std::time::Duration;

use super::context::{Analysis, ask_bounded, unbounded};
use super::findings::{Fact, Finding};
use super::overflow;
use crate::base::error::{Error, ErrorKind, Result};
use crate::question::{Need, Question, QuestionId, Value};

/// How long a count may still take once the program is known to overflow.
const AFTER_OVERFLOW: Duration = Duration::from_secs(1);

impl Analysis<'_> {
    /// Reports the number of markings and of deadlocks, and the most tokens of one colour in one
    /// place. With `needs_diagram`, [`Self::checker`] has the state space afterwards.
    pub fn count(&mut self, needs_diagram: bool) -> Result<()> {
        let figures = [Question::Size, Question::Deadlocks, Question::TokensOfOneColour];
        self.measure(figures.into_iter().chain(needs_diagram.then_some(Question::Diagram)))
    }

    /// Builds the state space for [`Self::checker`].
    pub fn explore(&mut self) -> Result<()> {
        self.measure([Question::Diagram].into_iter())
    }

    /// Fails, with a run, if the net is unbounded or the program can overflow.
    fn measure(&mut self, questions: impl Iterator<Item = Question>) -> Result<()> {
        let context = self.context;
        let mut ledger = self.portfolio.ledger();
        let overflow = overflow::ask(context.net, &mut ledger, Need::Required);
        let bounded = ask_bounded(&mut ledger);
        for question in questions {
            ledger.ask(question);
        }
        let mut fault = None::<Error>;
        let ended = self.run(ledger, &mut |ledger, id: QuestionId, answer| match answer.value {
            Value::Truth(false) if id == bounded => {
                fault = Some(unbounded(context.net, answer));
                ledger.withdraw_all();
            }
            Value::Truth(true) if Some(id) == overflow => {
                fault = Some(overflow::failure(context.net, answer));
                ledger.pose(Question::Diagram, Need::Required, false);
                ledger.give_up_in(AFTER_OVERFLOW);
            }
            Value::Size(size) => context.report(Finding::Explored(*size)),
            Value::Count(count) => context.report(Finding::Fact(Fact::Deadlocks(count))),
            Value::Number(most) => context.report(Finding::Fact(Fact::MaxTokens(most as u64))),
            _ => {}
        });
        let Some(fault) = fault else { return ended };
        let shortest = self.checker().and_then(|checker| checker.space().rule_out_faults().err());
        Err(shortest.filter(|error| error.kind() == ErrorKind::Overflow).unwrap_or(fault))
    }
}
