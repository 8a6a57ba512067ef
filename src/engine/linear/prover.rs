//! Puts an agenda's questions to one skeleton, and enters what that proves.

use std::sync::Arc;

use hashbrown::HashMap;

use super::search::Outcome;
use super::view::View;
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::logic::{Formula, Paths, Property, Quantity, Semantics, Simplifier};
use crate::net::TransitionId;
use crate::question::{Agenda, Answer, Fact, Open, Question, QuestionId, Technique};

pub struct Prover<'a> {
    view: View<'a>,
    is_unfolding: bool,
    /// The most effort that each question has had. All there is, if more would not help.
    efforts: HashMap<QuestionId, usize>,
    /// The effort that has gone into the ceilings of single counters.
    bounding_effort: usize,
    /// For each transition, whether it fires only finitely often; found when first needed.
    finite: Option<Vec<bool>>,
    formulas: Simplifier,
}

impl<'a> Prover<'a> {
    pub fn new(view: View<'a>, is_unfolding: bool) -> Self {
        let (efforts, formulas) = Default::default();
        Self { view, is_unfolding, efforts, bounding_effort: 0, finite: None, formulas }
    }

    pub fn needs_no_projections(&self) -> bool {
        self.is_unfolding && self.view.is_solvable()
    }

    /// Gives this effort to each open question that has had less, first to those that decide most.
    pub fn sweep(&mut self, agenda: &Agenda, effort: usize, meter: &mut Meter) -> Result<(), Stop> {
        let mut questions = agenda.open();
        meter.spend(16 + questions.len())?;
        questions.retain(|open| self.efforts.get(&open.id).is_none_or(|&had| had < effort));
        questions.sort_by_key(|open| (matches!(open.question, Question::Holds(_)), !open.decisive));
        for open in questions {
            if !agenda.is_open(open.id) {
                continue;
            }
            // Only a question that was too hard once pays for the preparations.
            let is_hard = self.efforts.contains_key(&open.id);
            if is_hard
                && matches!(&open.question, Question::Reachable(goal) if **goal == Formula::Deadlock)
            {
                self.view.study_deadlocks(effort, meter)?;
            }
            if is_hard && self.bounding_effort < effort {
                self.bounding_effort = effort;
                self.view.bound_counters(effort, meter)?;
            }
            let finished = self.attempt(agenda, &open, effort, meter)?;
            self.efforts.insert(open.id, if finished { usize::MAX } else { effort });
        }
        Ok(())
    }

    /// Returns false if more effort might tell more.
    fn attempt(
        &mut self,
        agenda: &Agenda,
        open: &Open,
        effort: usize,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        match &open.question {
            Question::Reachable(goal) => match self.view.seek(goal, effort, meter)? {
                Outcome::Impossible => {
                    agenda.answer(open.id, Answer::truth(false, Technique::STATE_EQUATION))
                }
                Outcome::Solution(point) if open.decisive => self.hint(agenda, open.id, &point),
                Outcome::Unfinished => return Ok(false),
                Outcome::Solution(_) | Outcome::Failed => {}
            },
            Question::Maximum(sum) => {
                let bounds = self.view.ceiling(sum, agenda.range(open.id), effort, meter)?;
                bounds
                    .ceiling
                    .into_iter()
                    .for_each(|it| agenda.cap(open.id, it, Technique::STATE_EQUATION));
                bounds.best.iter().for_each(|point| self.hint(agenda, open.id, point));
                return Ok(!bounds.unfinished);
            }
            Question::Bounded => {
                let all = (0..agenda.net.places.len()).map(|place| (1, Quantity::Tokens(place)));
                if self.view.is_bounded(&all.collect::<Vec<_>>(), meter)? {
                    agenda.answer(open.id, Answer::truth(true, Technique::STATE_EQUATION));
                }
            }
            Question::Holds(property) => {
                return self.look_at_the_end(agenda, property, effort, meter);
            }
            _ => {}
        }
        Ok(true)
    }

    fn hint(&self, agenda: &Agenda, id: QuestionId, point: &[f64]) {
        let counts = self.view.firing_counts(point);
        if !counts.is_empty() {
            agenda.hint(id, counts.into());
        }
    }

    /// Publishes what follows for the property's subformulas from transitions that must stop.
    fn look_at_the_end(
        &mut self,
        agenda: &Agenda,
        property: &Property,
        effort: usize,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let temporal: Vec<_> = property.formula.parts().filter(|it| it.paths().is_some()).collect();
        if agenda.net.scan.is_some() {
            return Ok(true);
        }
        if self.finite.is_none() {
            let finite = self.finite.insert(self.view.finite_transitions(meter)?);
            if !finite.contains(&false) {
                agenda.publish(Fact::Terminates, Technique::STATE_EQUATION);
            }
        }
        let terminates = self.finite.as_ref().is_some_and(|finite| !finite.contains(&false));
        let mut finished = true;
        for part in temporal {
            let (Formula::Finally(_, operand) | Formula::Globally(_, operand)) = &**part else {
                continue;
            };
            let eventually = matches!(**part, Formula::Finally(..));
            if self.denies_liveness(part, eventually) {
                agenda.publish(Fact::Constant(part.clone(), eventually), Technique::STATE_EQUATION);
            } else if terminates {
                // `F p` holds everywhere if p does in every deadlock, and `G p` nowhere if in none.
                let operand = self.formulas.simplify(operand, Semantics::default());
                let last = self.formulas.at_end(&operand, true);
                let other = if eventually { self.formulas.not(&last) } else { last };
                let goal = Arc::new(Formula::And(vec![Formula::Deadlock.into(), other]));
                match self.view.seek(&goal, effort, meter)? {
                    Outcome::Impossible => {
                        agenda.publish(
                            Fact::Constant(part.clone(), eventually),
                            Technique::STATE_EQUATION,
                        );
                    }
                    Outcome::Unfinished => finished = false,
                    Outcome::Solution(_) | Outcome::Failed => {}
                }
            }
        }
        Ok(finished)
    }

    /// Whether this is `AG EF enabled(..)`, or its negation, of transitions that must stop. If they
    /// could always be enabled again, some run would fire them for ever.
    fn denies_liveness(&self, formula: &Formula, negated: bool) -> bool {
        let must_stop = |atom: &Formula| {
            let is_finite = |&id: &TransitionId| self.finite.as_ref().is_some_and(|it| it[id]);
            matches!(atom, Formula::Enabled(transitions) if transitions.iter().all(is_finite))
        };
        match (formula, negated) {
            (Formula::Globally(Paths::All, inner), false) => {
                matches!(&**inner, Formula::Finally(Paths::Some | Paths::All, atom) if must_stop(atom))
            }
            (Formula::Finally(Paths::Some, inner), true) => match &**inner {
                Formula::Globally(Paths::Some | Paths::All, never) => {
                    matches!(&**never, Formula::Not(atom) if must_stop(atom))
                }
                _ => false,
            },
            _ => false,
        }
    }
}
