//! Checks the user's formulas and a matrix: all verdicts first, then the count, traces and vacuity.

use std::sync::Arc;

use hashbrown::HashMap;

use super::context::{Analysis, Context, Effort, PATIENCE, ask_bounded, unbounded};
use super::findings::{Finding, Origin, Verdict};
use super::matrix::MatrixChecker;
use super::{overflow, vacuity};
use crate::base::error::{Error, ErrorKind, Result};
use crate::front::plc::{Counterexample, Matrix};
use crate::logic::{Entry, Explanation, Property, standard};
use crate::net::Trace;
use crate::question::{Answer, Ledger, Need, Question, QuestionId, Value};

/// The search for vacuity may take twice the work that came before it, shared among the true
/// properties, and this many steps for each in any case.
const LEAST_VACUITY_STEPS: u64 = 20_000_000;

/// What is known of the verdicts: those of the entries, followed by those of the matrix.
struct Verdicts<'a> {
    context: Context<'a>,
    effort: Effort,
    holds: Vec<Option<bool>>,
    /// The runs that came with the verdicts. They need not be shortest.
    runs: Vec<Option<Trace>>,
    /// The open verdicts, by their questions. `None` is the one on overflow.
    open: HashMap<QuestionId, Option<usize>>,
    overflow: Option<QuestionId>,
    overflows: Option<bool>,
    counted: bool,
    unbounded: Option<Error>,
}

impl Analysis<'_> {
    /// Reports the questions, then each verdict as soon as it is known, and then what `effort` asks.
    pub fn verify(
        &mut self,
        entries: &[Entry],
        matrix: Option<&Matrix>,
        effort: Effort,
    ) -> Result<()> {
        let context = self.context;
        let mut verdicts = Verdicts::new(context, effort, entries, matrix);
        let properties: Vec<_> = entries.iter().map(|entry| &entry.property).collect();
        self.require_single_tokens(&properties)?;
        let mut rows = matrix.map(|it| MatrixChecker::new(it, context.settings, context.budget));
        if let Some(rows) = &mut rows {
            verdicts.decide_matrix(rows, entries.len())?;
        }
        let decided = if entries.is_empty() { Ok(()) } else { self.decide(&mut verdicts, entries) };
        if let Err(error) = decided {
            self.explain(&verdicts, entries, false)?;
            return Err(error);
        }
        if verdicts.overflows == Some(true) && !effort.quick {
            context.go_beyond("finding traces");
            self.shorten_overflow()?;
        }
        context.go_beyond("looking for a fair path");
        self.question_fairness(entries)?;
        context.go_beyond("finding traces");
        self.explain(&verdicts, entries, true)?;
        if let Some((rows, matrix)) = rows.as_mut().zip(matrix).filter(|_| effort.traces) {
            verdicts.explain_matrix(rows, matrix, entries.len())?;
        }
        if effort.vacuity && !effort.quick {
            context.go_beyond("looking for vacuity");
            self.examine_vacuity(&verdicts, entries)?;
        }
        Ok(())
    }

    /// Runs the engines for the verdicts, and then on for the state space.
    fn decide(&mut self, verdicts: &mut Verdicts, entries: &[Entry]) -> Result<()> {
        let (context, effort) = (self.context, verdicts.effort);
        let mut ledger = self.portfolio.ledger();
        let bounded = ask_bounded(&mut ledger);
        let need = if effort.quick { Need::Optional } else { Need::Required };
        ledger.pose(Question::Size, need, false);
        if !effort.quick {
            ledger.pose(Question::Diagram, context.diagram_need(), false);
        }
        verdicts.overflow = overflow::ask(context.net, &mut ledger, need);
        verdicts.open.extend(verdicts.overflow.filter(|_| !effort.quick).zip(Some(None)));
        // Code can fail in any marking, so the check is not over until all have been seen.
        if context.net.code.is_some() && !effort.quick {
            verdicts.open.insert(bounded, None);
        }
        for (at, entry) in entries.iter().enumerate() {
            let question = Question::Holds(entry.property.clone());
            verdicts.open.insert(ledger.pose(question, Need::Required, effort.traces), Some(at));
        }
        let ended = self.run(ledger, &mut |ledger, id, answer| {
            verdicts.hear(ledger, id, id == bounded, answer);
        });
        verdicts.conclude(ended)
    }

    /// Warns of each set of `fair` lines that no path from the initial marking meets.
    fn question_fairness(&mut self, entries: &[Entry]) -> Result<()> {
        let context = self.context;
        let Some(checker) = self.checker() else { return Ok(()) };
        let same_file = |a: &Entry, b: &Entry| {
            let [a, b] = [a, b].map(|entry| entry.property.fairness.first().map(Arc::as_ptr));
            a == b
        };
        for first in entries.chunk_by(same_file).map(|file| &file[0].property) {
            let some_path = Property {
                fairness: first.fairness.clone(),
                ..Property::new("", standard::some_path())
            };
            if !first.fairness.is_empty() && !checker.holds(&some_path)? {
                context.warn(format!(
                    "no fair path starts in the initial marking, so in the file of `{}` every A \
                     formula holds and every E formula fails; see its `fair` lines",
                    first.name
                ));
            }
        }
        Ok(())
    }

    /// Counterexamples come before witnesses, in case a limit ends the search. Without time for
    /// one, only the runs at hand are reported.
    fn explain(&mut self, verdicts: &Verdicts, entries: &[Entry], has_time: bool) -> Result<()> {
        let decided = (0..entries.len()).filter_map(|at| Some((verdicts.holds[at]?, at)));
        let mut order: Vec<_> = decided.filter(|_| verdicts.effort.traces).collect();
        order.sort_unstable();
        for (holds, at) in order {
            let (property, at_hand) = (&entries[at].property, verdicts.runs[at].clone());
            // The diagram might decide a formula anew only to find that no run shows it.
            let glance = self.at_a_glance(property, holds);
            let has_no_run = matches!(glance, Some(Explanation::NoSingleRun));
            let searches = has_time && !has_no_run && !(verdicts.effort.quick && at_hand.is_some());
            let found = match self.portfolio.diagram().filter(|_| searches) {
                Some(diagram) => diagram.explain(property).map(Some),
                None => Ok(at_hand.map(Explanation::Run).or(glance)),
            };
            let found = found.map(|how| Vec::from_iter(how.map(|how| Finding::Explained(at, how))));
            self.context.report_trace(&property.name, found)?;
        }
        Ok(())
    }

    fn examine_vacuity(&mut self, verdicts: &Verdicts, entries: &[Entry]) -> Result<()> {
        let context = self.context;
        let Some(checker) = self.checker() else { return Ok(()) };
        let true_ones: Vec<_> =
            entries.iter().enumerate().filter(|it| verdicts.holds[it.0] == Some(true)).collect();
        let share = 2 * checker.steps() / true_ones.len().max(1) as u64;
        let mut skipped = Vec::new();
        for (at, entry) in true_ones {
            let end = checker.steps() + share.max(LEAST_VACUITY_STEPS);
            // One hard part leaves something for the others.
            let mut decide = |weakened: &Property| {
                checker.holds_within(weakened, end.saturating_sub(checker.steps()) / 2)
            };
            match vacuity::examine(context.net, entry, &mut decide)? {
                Some(vacuity) => context.report(Finding::Vacuity(at, vacuity)),
                None => skipped.push(&entry.property.name),
            }
        }
        if let [first, others @ ..] = &skipped[..] {
            let more = if others.is_empty() { "" } else { " and others" };
            context
                .warn(format!("`{first}`{more} took too much work to examine fully for vacuity"));
        }
        Ok(())
    }
}

impl<'a> Verdicts<'a> {
    /// Reports the questions, so that those that a limit leaves open are known.
    fn new(
        context: Context<'a>,
        effort: Effort,
        entries: &[Entry],
        matrix: Option<&Matrix>,
    ) -> Self {
        let of_entries = entries.iter().map(|entry| Verdict {
            logic: entry.property.logic,
            fairness: entry.fairness.clone(),
            ..Verdict::open(&entry.property.name, entry.statement(context.net), Origin::Formula)
        });
        let of_matrix = matrix.iter().flat_map(|matrix| &matrix.properties).enumerate();
        let of_matrix = of_matrix.map(|(at, property)| {
            Verdict::open(&property.name, &property.statement, Origin::Matrix(at))
        });
        let asked =
            of_entries.chain(of_matrix).map(|it| context.report(Finding::Asked(it))).count();
        Self {
            context,
            effort,
            holds: vec![None; asked],
            runs: vec![None; asked],
            open: HashMap::new(),
            overflow: None,
            overflows: None,
            counted: false,
            unbounded: None,
        }
    }

    fn hear(&mut self, ledger: &mut Ledger, id: QuestionId, is_bounded: bool, answer: Answer) {
        let (context, verdict) = (self.context, self.open.remove(&id));
        match (answer.value.clone(), verdict) {
            (Value::Truth(holds), Some(Some(at))) => {
                self.holds[at] = Some(holds);
                context.report(Finding::Decided(at, holds, answer.technique));
                answer.run.iter().for_each(|run| context.report(Finding::AtHand(at, run.clone())));
                self.runs[at] = answer.run;
            }
            (Value::Truth(overflows), _) if Some(id) == self.overflow => {
                self.overflows = Some(overflows);
                if overflows {
                    context.report(Finding::Fault(overflow::failure(context.net, answer)));
                }
            }
            (Value::Truth(false), _) if is_bounded => {
                self.unbounded = Some(unbounded(context.net, answer));
                if !context.budget.has_time_limit() {
                    ledger.give_up_in(PATIENCE);
                }
            }
            (Value::Size(size), _) => {
                self.counted = true;
                context.report(Finding::Explored(*size));
            }
            _ => {}
        }
        if verdict.is_some() && self.open.is_empty() {
            context.go_beyond("counting the markings");
            if !self.effort.patient {
                ledger.give_up_in(PATIENCE);
            }
        }
    }

    /// Fails only if a verdict is left open. Whatever else is missing is a warning.
    fn conclude(&mut self, ended: Result<()>) -> Result<()> {
        let context = self.context;
        match (ended, self.unbounded.take()) {
            (Err(error), _) if matches!(error.kind(), ErrorKind::Internal | ErrorKind::Overflow) => {
                context.report(Finding::Fault(error.clone()));
                return Err(error);
            }
            (Err(error), unbounded) if !self.open.is_empty() => {
                if self.open.values().any(Option::is_none) {
                    context.warn(match context.net.code {
                        Some(_) => "it is left open whether the net's code can fail",
                        None => "it is left open whether the program can overflow",
                    });
                }
                return Err(unbounded.unwrap_or(error));
            }
            (_, Some(unbounded)) => {
                context.warn(format!("{unbounded}; so it has no count, and traces need not be shortest"));
            }
            (Err(error), _) if error.kind() != ErrorKind::Undecided => return Err(error),
            (Err(_), _) if !self.counted => context.warn(
                "the markings were not all found soon after the last verdict, so there is no count \
                 and no search for vacuity, and traces need not be shortest; --time-limit waits longer",
            ),
            _ => {}
        }
        if self.overflow.is_some() && self.overflows.is_none() {
            context.warn("it is left open whether the program can overflow; check without --quick");
        }
        Ok(())
    }

    fn decide_matrix(&mut self, rows: &mut MatrixChecker, first: usize) -> Result<()> {
        rows.decide_all(&mut |at, holds| {
            self.holds[first + at] = Some(holds);
            let technique = crate::question::Technique::DECISION_DIAGRAMS;
            self.context.report(Finding::Decided(first + at, holds, technique));
        })
    }

    fn explain_matrix(
        &self,
        rows: &mut MatrixChecker,
        matrix: &Matrix,
        first: usize,
    ) -> Result<()> {
        for (property, at) in (first..self.holds.len()).enumerate() {
            let found =
                if self.holds[at] == Some(true) { Ok(None) } else { rows.explain(property) };
            let found = found.map(|found| match found {
                Some(Counterexample { trace, causes, .. }) => vec![
                    Finding::Blamed(at, causes),
                    Finding::Explained(at, Explanation::Run(Trace { shortest: true, ..trace })),
                ],
                None => vec![Finding::Explained(at, Explanation::NoSingleRun)],
            });
            self.context.report_trace(&matrix.properties[property].name, found)?;
        }
        Ok(())
    }
}
