//! Whether a program can overflow. That is a verdict like any other, and ends nothing else.

use std::ops::ControlFlow::Break;

use super::context::Analysis;
use super::findings::Finding;
use crate::base::error::{Error, ErrorKind, Result};
use crate::logic::Formula;
use crate::net::{BindingSearch, Leg, Net, Step, Trace};
use crate::question::{Answer, Ledger, Need, Question, QuestionId};

/// `None` for a net in which nothing can overflow.
pub(super) fn ask(net: &Net, ledger: &mut Ledger, need: Need) -> Option<QuestionId> {
    let faults = &net.scan.as_ref()?.faults;
    let enabled = Formula::Enabled(faults.iter().map(|fault| fault.transition).collect());
    (!faults.is_empty()).then(|| ledger.pose(Question::Reachable(enabled.into()), need, true))
}

/// The answer "it can overflow" as a failure, with the run if there is one.
pub(super) fn failure(net: &Net, answer: Answer) -> Error {
    let unnamed = || Error::new(ErrorKind::Overflow, "the program can overflow");
    answer.run.and_then(|run| with_last_step(net, run)).unwrap_or_else(unnamed)
}

/// Adds the fault that is enabled at the end of the run.
fn with_last_step(net: &Net, mut run: Trace) -> Option<Error> {
    let (marking, search) = (run.last_marking(net).ok()?, BindingSearch::new(net));
    let fault = net.scan.iter().flat_map(|scan| &scan.faults).find(|fault| {
        let found = search.for_each(&marking, fault.transition, &mut |binding| {
            run.steps.push(Step { transition: fault.transition, binding: binding.into() });
            Break(())
        });
        found.is_break()
    })?;
    run.legs = vec![Leg { end: run.steps.len(), shows: fault.message.clone() }];
    run.scans = Some(run.completed_scans(net) + 1);
    Some(Error::new(ErrorKind::Overflow, fault.message.clone()).with_trace(run))
}

impl Analysis<'_> {
    /// Reports a shortest run to the overflow in place of the first one found, given a diagram.
    pub(super) fn shorten_overflow(&mut self) -> Result<()> {
        let context = self.context;
        let Some(checker) = self.checker() else { return Ok(()) };
        match checker.space().rule_out_faults() {
            Err(error) if error.kind() == ErrorKind::Overflow => {
                context.report(Finding::Fault(error))
            }
            other => other?,
        }
        Ok(())
    }
}
