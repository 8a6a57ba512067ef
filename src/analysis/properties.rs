//! Checks the user's formulas and a matrix: all verdicts first, then traces, then vacuity.

use std::sync::{Arc, Mutex, PoisonError};

use super::findings::{Finding, Origin, Verdict};
use super::matrix::MatrixChecker;
use super::questions::Context;
use super::vacuity;
use crate::base::error::Result;
use crate::engine::symbolic::ctl::Checker;
use crate::front::plc::{Counterexample, Matrix};
use crate::logic::{Entry, Explanation, Formula, Paths, Property};

/// The search for vacuity may take twice the work that came before it, shared among the true
/// properties, and this many steps for each in any case.
const LEAST_VACUITY_STEPS: u64 = 20_000_000;

/// The verdicts are those of the entries, followed by those of the matrix.
pub struct Verification<'a> {
    context: Context<'a>,
    entries: &'a [Entry],
    matrix: Option<(&'a Matrix, MatrixChecker<'a>)>,
    checker: Option<Checker>,
    holds: Mutex<Vec<bool>>,
}

impl<'a> Verification<'a> {
    /// Reports the questions, so that those that a limit leaves open are known.
    pub fn new(context: Context<'a>, entries: &'a [Entry], matrix: Option<&'a Matrix>) -> Self {
        let of_entries = entries.iter().map(|entry| {
            Verdict::open(&entry.property.name, entry.statement(context.net), Origin::Formula)
        });
        let of_matrix = matrix.iter().flat_map(|matrix| &matrix.properties).enumerate();
        let of_matrix = of_matrix.map(|(at, property)| {
            Verdict::open(&property.name, &property.statement, Origin::Matrix(at))
        });
        let asked: Vec<_> = of_entries.chain(of_matrix).collect();
        let holds = Mutex::new(vec![false; asked.len()]);
        asked.into_iter().for_each(|verdict| context.report(Finding::Asked(verdict)));
        let matrix = matrix.map(|m| (m, MatrixChecker::new(m, context.settings, context.budget)));
        Self { context, entries, matrix, checker: None, holds }
    }

    pub fn decide(&mut self) -> Result<()> {
        let decided = |at: usize, holds| {
            self.holds.lock().unwrap_or_else(PoisonError::into_inner)[at] = holds;
            self.context.report(Finding::Decided(at, holds));
        };
        if !self.entries.is_empty() {
            let checker = self.context.explore(&mut self.checker)?;
            self.context.budget.enter("deciding properties");
            let all: Vec<_> = self.entries.iter().map(|entry| entry.property.clone()).collect();
            checker.decide_all(&all, &mut &decided)?;
        }
        if let Some((_, checker)) = &mut self.matrix {
            checker.decide_all(&mut |at, holds| decided(self.entries.len() + at, holds))?;
        }
        Ok(())
    }

    /// Warns of each set of `fair` lines that no path from the initial marking meets.
    pub fn question_fairness(&mut self) -> Result<()> {
        let Some(checker) = &mut self.checker else { return Ok(()) };
        let same_file = |a: &Entry, b: &Entry| {
            let [a, b] = [a, b].map(|entry| entry.property.fairness.first().map(Arc::as_ptr));
            a == b
        };
        for file in self.entries.chunk_by(same_file) {
            let first = &file[0].property;
            let formula = Formula::Globally(Paths::Some, Formula::Constant(true).into()).into();
            if !first.fairness.is_empty()
                && !checker.holds(&Property { formula, ..first.clone() })?
            {
                self.context.report(Finding::Warning(format!(
                    "no fair path starts in the initial marking, so in the file of `{}` every A \
                     formula holds and every E formula fails; see its `fair` lines",
                    first.name
                )));
            }
        }
        Ok(())
    }

    /// Counterexamples come before witnesses, in case a limit ends the search.
    pub fn explain(&mut self) -> Result<()> {
        let holds = self.holds.get_mut().unwrap_or_else(PoisonError::into_inner);
        let mut order: Vec<_> = (0..holds.len()).collect();
        order.sort_by_key(|&at| holds[at]);
        for at in order {
            if let (Some(entry), Some(checker)) = (self.entries.get(at), &mut self.checker) {
                let found = checker.explain(&entry.property);
                let found = found.map(|how| vec![Finding::Explained(at, how)]);
                self.context.report_trace(&entry.property.name, found)?;
            } else if let Some((matrix, checker)) = &mut self.matrix {
                let property = at - self.entries.len();
                let found = checker.explain(property).map(|found| match found {
                    Some(Counterexample { trace, causes, .. }) => vec![
                        Finding::Blamed(at, causes),
                        Finding::Explained(at, Explanation::Run(trace)),
                    ],
                    None => vec![Finding::Explained(at, Explanation::NoSingleRun)],
                });
                self.context.report_trace(&matrix.properties[property].name, found)?;
            }
        }
        Ok(())
    }

    pub fn examine_vacuity(&mut self) -> Result<()> {
        let Some(checker) = &mut self.checker else { return Ok(()) };
        let holds = self.holds.get_mut().unwrap_or_else(PoisonError::into_inner);
        let true_ones: Vec<_> = self.entries.iter().enumerate().filter(|e| holds[e.0]).collect();
        let share = 2 * checker.steps() / true_ones.len().max(1) as u64;
        let mut skipped = Vec::new();
        for (at, entry) in true_ones {
            let end = checker.steps() + share.max(LEAST_VACUITY_STEPS);
            // One hard part leaves something for the others.
            let mut decide = |weakened: &Property| {
                checker.holds_within(weakened, end.saturating_sub(checker.steps()) / 2)
            };
            match vacuity::examine(self.context.net, entry, &mut decide)? {
                Some(vacuity) => self.context.report(Finding::Vacuity(at, vacuity)),
                None => skipped.push(&entry.property.name),
            }
        }
        if let [first, others @ ..] = &skipped[..] {
            let more = if others.is_empty() { "" } else { " and others" };
            let warning =
                format!("`{first}`{more} took too much work to examine fully for vacuity");
            self.context.report(Finding::Warning(warning));
        }
        Ok(())
    }
}
