//! Saturation as an engine: it builds the state space once, and reads every answer off that.

use std::sync::{Arc, Mutex, PoisonError};

use super::ctl::Checker;
use super::liveness::Liveness;
use super::saturation::StateSpace;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::base::settings::EngineChoice;
use crate::logic::standard::{deadlock_free, reversible};
use crate::logic::{
    Explanation, Formula, Linear, Logic, Paths, Property, Quantity, counts_all_tokens,
};
use crate::net::{Comparison, Ending, Net, TransitionId};
use crate::question::{Agenda, Answer, Engine, Need, Open, Question, Size, Technique, Value};

/// It keeps its state space from one run of the portfolio to the next.
pub struct Saturation {
    diagram: Mutex<Option<Diagram>>,
    lower: Lower,
    /// Is called whenever a run has the state space.
    on_diagram: fn(&Agenda),
}

/// Gives a net of terms in which the same formulas hold, and the same runs occur, as in the agenda's.
type Lower = fn(&Agenda, &mut Meter) -> Result<Arc<Net>>;

/// A finished state space, with what has been worked out on it.
pub struct Diagram {
    pub checker: Checker,
    dead: Option<Vec<TransitionId>>,
    liveness: Liveness,
}

impl Saturation {
    pub fn new(lower: Lower, on_diagram: fn(&Agenda)) -> Self {
        Self { diagram: Mutex::default(), lower, on_diagram }
    }

    pub fn diagram(&mut self) -> Option<&mut Diagram> {
        self.diagram.get_mut().unwrap_or_else(PoisonError::into_inner).as_mut()
    }

    pub fn into_diagram(self) -> Option<Diagram> {
        self.diagram.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Further work on the diagram counts against this meter's turns.
    pub fn take_turns_of(&mut self, meter: &Meter) {
        self.diagram().into_iter().for_each(|diagram| diagram.take_turns_of(meter));
    }
}

impl Engine for Saturation {
    fn work(&self, agenda: &Agenda, mut meter: Meter) -> Result<()> {
        if !agenda.settings.engine.includes(EngineChoice::Saturation) {
            return Ok(());
        }
        let mut home = self.diagram.lock().unwrap_or_else(PoisonError::into_inner);
        let diagram = match &mut *home {
            Some(diagram) => diagram,
            None => {
                let net = (self.lower)(agenda, &mut meter)?;
                let space = StateSpace::build(&net, agenda.settings, &mut meter)?;
                let liveness = Liveness::default();
                home.insert(Diagram { checker: Checker::new(space), dead: None, liveness })
            }
        };
        diagram.take_turns_of(&meter);
        meter.found_all();
        (self.on_diagram)(agenda);
        loop {
            let version = agenda.version();
            diagram.answer_all(agenda)?;
            agenda.wait(diagram.checker.meter(), version)?;
        }
    }
}

impl Diagram {
    fn take_turns_of(&mut self, meter: &Meter) {
        self.checker.meter().take_turns_of(meter);
        self.liveness.take_turns_of(meter);
    }

    /// A counterexample or a witness. Only a single path that does not loop is a shortest one.
    /// A run of LTL is joined from several searches, and `A[p U q]` has two ways to fail, of which
    /// one is tried.
    pub fn explain(&mut self, property: &Property) -> Result<Explanation> {
        let mut explanation = self.checker.explain(property)?;
        if let Explanation::Run(run) = &mut explanation {
            let mut ends: Vec<_> =
                run.legs.iter().map(|leg| leg.end).filter(|&end| end > 0).collect();
            ends.dedup();
            let has_two_ways = |part: &Formula| matches!(part, Formula::Until(Paths::All, ..));
            let is_one_search = property.logic == Logic::Ctl
                && !property.formula.parts().any(|part| has_two_ways(part));
            run.shortest = ends.len() <= 1
                && !matches!(run.ending, Ending::Loop(_))
                && (is_one_search || run.steps.is_empty());
        }
        Ok(explanation)
    }

    /// A run to a marking from which a dying transition never fires.
    pub fn explain_death(&mut self, transition: TransitionId) -> Result<Explanation> {
        self.liveness.explain(&mut self.checker, transition)
    }

    /// Passes over the diagram come first, since they are cheap; then fixed points, by turns.
    fn answer_all(&mut self, agenda: &Agenda) -> Result<()> {
        let mut open = agenda.open();
        open.retain(|open| open.need != Need::Auxiliary);
        let many = open.len() >= agenda.settings.tuning.portfolio.batch;
        let say = |open: &Open, value| {
            agenda.answer(open.id, Answer::new(value, Technique::DECISION_DIAGRAMS));
        };
        let mut formulas = Vec::new();
        for open in open.iter().filter(|open| agenda.is_open(open.id)) {
            match self.read_off(&open.question, many)? {
                Some(value) => say(open, value),
                None if as_property(open.question.clone()).is_some() => formulas.push(open),
                None => {}
            }
        }
        let current = |at: usize| agenda.current(formulas[at].id).and_then(as_property);
        let report = |at: usize, holds| say(formulas[at], Value::Truth(holds));
        self.checker.decide_all(formulas.len(), &current, &report)?;
        for open in open.iter().filter(|open| agenda.is_open(open.id)) {
            match open.question {
                Question::Dying => say(open, Value::Transitions(self.dying(false)?)),
                Question::Live => {
                    let is_live =
                        self.dead_transitions()?.is_empty() && self.dying(true)?.is_empty();
                    say(open, Value::Truth(is_live));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The answer to a question that needs no fixed point.
    fn read_off(&mut self, question: &Question, many: bool) -> Result<Option<Value>> {
        let space = self.checker.space();
        space.system.forest.meter.spend(1)?;
        Ok(Some(match question {
            Question::Bounded | Question::Diagram => Value::Truth(true),
            Question::Size => Value::Size(Box::new(Size {
                states: space.states()?,
                observed_states: space.observed_states()?,
                levels: space.levels(),
                nodes: space.nodes(),
                method: space.method().into(),
            })),
            Question::Deadlocks => Value::Count(space.deadlock_states()?),
            Question::Firings => Value::Count(space.firings()?),
            Question::TokensOfOneColour => Value::Number(space.max_tokens_in_place()?.into()),
            Question::Maximum(terms) if counts_all_tokens(space.net(), terms) => {
                Value::Number(space.max_tokens_per_marking()? as i128)
            }
            Question::Maximum(terms) => {
                return Ok(self.range(terms)?.map(|it| Value::Number(it.1)));
            }
            Question::Reachable(goal) => return Ok(self.reaches(goal, many)?.map(Value::Truth)),
            Question::Holds(_) | Question::Dying | Question::Live => return Ok(None),
        }))
    }

    /// The least and the greatest value of a sum whose factors are all 1, or all -1.
    fn range(&mut self, terms: &[(i64, Quantity)]) -> Result<Option<(i128, i128)>> {
        let sign = terms.first().map_or(1, |term| term.0);
        if sign.abs() != 1 || terms.iter().any(|term| term.0 != sign) {
            return Ok(None);
        }
        let (least, most) = self.checker.range(&Vec::from_iter(terms.iter().map(|term| term.1)))?;
        Ok(Some(if sign > 0 { (least, most) } else { (-most, -least) }))
    }

    /// Whether any marking, observed or not, satisfies a goal of a simple form.
    fn reaches(&mut self, goal: &Formula, many: bool) -> Result<Option<bool>> {
        match goal {
            Formula::Enabled(transitions) if many => {
                let dead = self.dead_transitions()?;
                Ok(Some(transitions.iter().any(|id| dead.binary_search(id).is_err())))
            }
            Formula::Enabled(transitions) => Ok(Some(self.checker.space().can_fire(transitions)?)),
            Formula::Compare(Linear { comparison: Comparison::Equal, .. }) => Ok(None),
            Formula::Compare(Linear { terms, comparison, constant }) => {
                let holds = |value| comparison.holds(value, i128::from(*constant));
                Ok(self.range(terms)?.map(|(least, most)| holds(least) || holds(most)))
            }
            Formula::Or(any) if any.iter().all(|f| matches!(**f, Formula::Compare(_))) => {
                let mut reached = Some(false);
                for operand in any {
                    if reached == Some(false) {
                        reached = self.reaches(operand, many)?;
                    }
                }
                Ok(reached)
            }
            _ => Ok(None),
        }
    }

    fn dead_transitions(&mut self) -> Result<&[TransitionId]> {
        let known = self.dead.take().map_or_else(|| self.checker.space().dead_transitions(), Ok)?;
        Ok(self.dead.insert(known))
    }

    /// With a deadlock every transition dies, and in a reversible net none does.
    fn dying(&mut self, one_suffices: bool) -> Result<Vec<TransitionId>> {
        let transitions = 0..self.checker.space().net().transitions.len();
        let dead = self.dead_transitions()?;
        let firing = transitions.filter(|id| dead.binary_search(id).is_err()).collect();
        if !self.checker.holds(&deadlock_free())? {
            Ok(firing)
        } else if self.checker.holds(&reversible())? {
            Ok(Vec::new())
        } else {
            self.liveness.find_dying(&mut self.checker, firing, one_suffices)
        }
    }
}

fn as_property(question: Question) -> Option<Property> {
    match question {
        Question::Holds(property) => Some(property),
        Question::Reachable(goal) => {
            Some(Property::new("", Arc::new(Formula::Finally(Paths::Some, goal))))
        }
        _ => None,
    }
}
