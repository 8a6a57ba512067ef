//! The examinations of the Model Checking Contest, each as a set of questions.

use std::sync::Arc;

use num_bigint::BigUint;

use super::context::{Analysis, ask_bounded};
use super::findings::Finding;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::logic::standard::{compared, deadlock_free};
use crate::logic::{Entries, Formula, Quantity, parse_contest_bounds, parse_contest_formulas};
use crate::net::{Comparison, Net};
use crate::question::{Question, Technique, Value};

const FIGURES: [&str; 4] = ["STATES", "MAX_TOKEN_IN_PLACE", "MAX_TOKEN_PER_MARKING", "TRANSITIONS"];

/// An examination of the Model Checking Contest, under its name there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Examination {
    /// The numbers of markings, firings and tokens.
    StateSpace,
    /// Whether a deadlock can be reached.
    ReachabilityDeadlock,
    /// Whether every transition can fire.
    QuasiLiveness,
    /// Whether every transition can always fire again.
    Liveness,
    /// Whether no place ever holds two tokens.
    OneSafe,
    /// Whether some place always holds the same number of tokens.
    StableMarking,
    /// The most tokens in sets of places.
    UpperBounds,
    /// EF and AG formulas on numbers of tokens.
    ReachabilityCardinality,
    /// EF and AG formulas on what can fire.
    ReachabilityFireability,
    /// CTL formulas on numbers of tokens.
    CtlCardinality,
    /// CTL formulas on what can fire.
    CtlFireability,
    /// LTL formulas on numbers of tokens.
    LtlCardinality,
    /// LTL formulas on what can fire.
    LtlFireability,
}

/// Each has the name of its question. A number is `None` where it is infinite.
#[derive(Clone, Debug)]
pub enum Answer {
    Figure(String, Option<BigUint>),
    Truth(String, bool),
    Bound(String, Option<BigUint>),
}

/// Takes each answer as soon as it is known, on whichever thread found it.
pub type Answers<'a> = &'a (dyn Fn(Answer, Technique) + Sync);

/// A global examination: it has one value unless some question gets the answer that goes with it.
struct Global {
    unless: Vec<(Question, bool)>,
    value: bool,
}

impl Examination {
    /// As the contest spells it.
    pub fn name(self) -> String {
        format!("{self:?}").replace("Ctl", "CTL").replace("Ltl", "LTL")
    }
}

impl Analysis<'_> {
    /// `file` reads the examination's XML. The net must have no scan cycle, of which the contest's
    /// questions know nothing.
    pub fn examine(
        &mut self,
        examination: Examination,
        file: &dyn Fn() -> Result<Source>,
        answers: Answers,
    ) -> Result<()> {
        let net = self.context.net;
        let deadlock = (Question::Holds(deadlock_free()), false);
        let global = match examination {
            Examination::StateSpace => return self.state_space(answers),
            Examination::UpperBounds => {
                let (bounds, refused) = parse_contest_bounds(net, &file()?)?;
                refused.into_iter().for_each(|error| self.context.report(Finding::Refused(error)));
                let named = bounds.into_iter().map(|bound| (bound.name, maximum(bound.sum)));
                return self.answer_each(named, answers, Answer::Bound);
            }
            Examination::ReachabilityDeadlock => Global { unless: vec![deadlock], value: false },
            Examination::QuasiLiveness => {
                Global { unless: never_fires(net).collect(), value: true }
            }
            Examination::Liveness if net.transitions.is_empty() => {
                Global { unless: Vec::new(), value: true }
            }
            Examination::Liveness => {
                let dies = (Question::Live, false);
                let unless = [deadlock].into_iter().chain(never_fires(net)).chain([dies]).collect();
                Global { unless, value: true }
            }
            Examination::OneSafe => {
                let crowded = (0..net.places.len())
                    .map(|place| compared(Quantity::Tokens(place), Comparison::AtLeast, 2));
                let crowded = Question::Reachable(Formula::Or(crowded.collect()).into());
                Global { unless: vec![(crowded, true)], value: true }
            }
            Examination::StableMarking => {
                Global { unless: never_varies(net).collect(), value: false }
            }
            _ => {
                let Entries { entries, refused, .. } = parse_contest_formulas(net, &file()?)?;
                refused.into_iter().for_each(|error| self.context.report(Finding::Refused(error)));
                let named = entries
                    .into_iter()
                    .map(|it| (it.property.name.clone(), Question::Holds(it.property)));
                return self.answer_each(named, answers, Answer::Bound);
            }
        };
        self.decide_global(examination, global, answers)
    }

    fn state_space(&mut self, answers: Answers) -> Result<()> {
        let tokens = maximum((0..self.context.net.places.len()).map(Quantity::Tokens).collect());
        let questions = [Question::Size, Question::TokensOfOneColour, tokens, Question::Firings];
        let named = FIGURES.map(String::from).into_iter().zip(questions);
        self.answer_each(named, answers, Answer::Figure)
    }

    fn answer_each(
        &mut self,
        named: impl Iterator<Item = (String, Question)>,
        answers: Answers,
        number: fn(String, Option<BigUint>) -> Answer,
    ) -> Result<()> {
        let mut ledger = self.portfolio.ledger();
        ask_bounded(&mut ledger);
        let names: hashbrown::HashMap<_, _> =
            named.map(|(name, question)| (ledger.ask(question), name)).collect();
        self.run(ledger, &mut |_, id, answer| {
            let Some(name) = names.get(&id).cloned() else { return };
            let line = match answer.value {
                Value::Truth(holds) => Answer::Truth(name, holds),
                Value::Number(most) => number(name, Some(most.unsigned_abs().into())),
                Value::Count(count) => number(name, Some(count)),
                Value::Size(size) => number(name, Some(size.states)),
                Value::Infinite | Value::Transitions(_) => number(name, None),
            };
            answers(line, answer.technique);
        })
    }

    fn decide_global(&mut self, exam: Examination, global: Global, answers: Answers) -> Result<()> {
        let mut ledger = self.portfolio.ledger();
        let bounded = ask_bounded(&mut ledger);
        let mut decisive: hashbrown::HashMap<_, _> = global
            .unless
            .into_iter()
            .map(|(question, answer)| (ledger.ask(question), answer))
            .collect();
        let say = |value, technique| answers(Answer::Truth(exam.name(), value), technique);
        if decisive.is_empty() {
            say(global.value, Technique::INITIAL_MARKING);
        }
        self.run(ledger, &mut |ledger, id, answer| {
            let yes = answer.is_true();
            let is_unsafe = id == bounded && !yes && exam == Examination::OneSafe;
            let decides = decisive.remove(&id) == Some(yes) || is_unsafe;
            if decides || (id != bounded && decisive.is_empty()) {
                say(global.value != decides, answer.technique);
                ledger.withdraw_all();
            }
        })
    }
}

fn maximum(sum: Vec<Quantity>) -> Question {
    Question::Maximum(sum.into_iter().map(|quantity| (1, quantity)).collect())
}

fn never_fires(net: &Net) -> impl Iterator<Item = (Question, bool)> {
    (0..net.transitions.len()).map(|id| (Question::fires(id), false))
}

fn never_varies(net: &Net) -> impl Iterator<Item = (Question, bool)> {
    net.places.iter().enumerate().map(|(id, place)| {
        let start = i64::try_from(place.initial.total()).unwrap_or(i64::MAX);
        let varies: Arc<_> = compared(Quantity::Tokens(id), Comparison::Unequal, start);
        (Question::Reachable(varies), false)
    })
}
