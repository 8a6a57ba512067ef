//! Sets one engine random questions, of which it may answer as few as it likes.

use std::sync::Arc;

use fastrand::Rng;

use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::base::scheduler::Entrant;
use crate::base::settings::Settings;
use crate::logic::standard::{compared, live};
use crate::logic::{Formula, Property, Quantity, Valuation, sum_in};
use crate::net::{BindingSearch, Comparison, Net};
use crate::oracle::cases::{Case, ample_budget, compare, require};
use crate::oracle::checker::{Oracle, and};
use crate::oracle::formulas::Formulas;
use crate::question::{
    Agenda, Answer, Engine, Ledger, Need, Question, QuestionId, Technique, Value,
};

pub struct Finding {
    pub answer: Option<Answer>,
    /// For a maximum.
    pub ceiling: Option<i128>,
}

/// What the engine makes of each question. Runs are wanted.
pub fn sit(
    engine: &dyn Engine,
    net: &Arc<Net>,
    settings: &Settings,
    questions: &[Question],
) -> Result<Vec<Finding>> {
    let (mut meter, mut ledger) = (Meter::new(&ample_budget()), Ledger::new(net, settings));
    let ids: Vec<_> =
        questions.iter().map(|it| ledger.pose(it.clone(), Need::Required, true)).collect();
    let mut answers = hashbrown::HashMap::new();
    let mut hear = |_: &mut Ledger, id: QuestionId, answer| drop(answers.insert(id, answer));
    let agenda = Agenda::new(ledger, &mut hear, meter.prepare_race(settings));
    if !agenda.is_settled()? {
        let attempt = |_, meter: Meter| {
            let seat = meter.clone();
            Ok(engine.work(&agenda, meter).err().filter(|_| !seat.is_dismissed()))
        };
        meter.race(settings, &[Entrant::EQUAL], attempt)?.map_or(Ok(()), Err)?;
    }
    agenda.is_settled()?;
    let ceilings: Vec<_> = ids.iter().map(|&id| agenda.range(id).1).collect();
    drop(agenda);
    let result = |(id, ceiling)| Finding { answer: answers.remove(id), ceiling };
    Ok(ids.iter().zip(ceilings).map(result).collect())
}

/// Questions about a bounded net, with their answers. True is 1.
pub struct Quiz<'a> {
    net: &'a Arc<Net>,
    questions: Vec<Question>,
    expected: Vec<i128>,
}

impl<'a> Quiz<'a> {
    pub fn new(Case { net, graph }: &'a Case, rng: &mut Rng) -> Self {
        let mut formulas = Formulas::new(rng.fork(), net, graph);
        let (oracle, mut pairs) = (Oracle::new(net, graph, &[]), vec![(Question::Bounded, 1)]);
        let mut goals: Vec<_> = (0..6).map(|_| formulas.predicate()).collect();
        goals.push(Formula::Deadlock.into());
        for goal in goals {
            let reached = and(&oracle.satisfying(&goal), &oracle.observed).contains(&true);
            let goal = match &net.scan {
                Some(_) if goal.parts().any(|part| **part == Formula::Deadlock) => continue,
                Some(scan) => {
                    let observed =
                        compared(Quantity::Tokens(scan.observed()), Comparison::AtLeast, 1);
                    Formula::And(vec![observed, goal]).into()
                }
                None => goal,
            };
            pairs.push((Question::Reachable(goal), reached.into()));
        }
        for sign in [1, 1, -1] {
            let sum: Arc<[_]> = (0..rng.u32(1..3)).map(|_| (sign, formulas.quantity())).collect();
            let most = graph.markings.iter().map(|marking| sum_in(&sum, marking)).max().unwrap();
            pairs.push((Question::Maximum(sum), most));
        }
        let mut properties = Vec::new();
        if let Some(id) = rng.choice(0..net.transitions.len()) {
            let fires = graph.firings.iter().flatten().any(|firing| firing.0 == id);
            pairs.push((Question::fires(id), fires.into()));
            properties.push(live(net, id));
        }
        properties
            .extend([0, 0, 1, 1, 2].map(|depth| Property::new("p", formulas.temporal(depth))));
        properties.push(Property {
            fairness: formulas.fairness(),
            ..Property::new("p", formulas.temporal(1))
        });
        for property in properties {
            let holds =
                Oracle::new(net, graph, &property.fairness).satisfying(&property.formula)[0];
            pairs.push((Question::Holds(property), holds.into()));
        }
        let (questions, expected) = pairs.into_iter().unzip();
        Self { net, questions, expected }
    }

    /// Fails on a wrong answer or a false run. Returns how many needed more than the initial marking.
    pub fn set(
        &self,
        engine: &dyn Engine,
        settings: &Settings,
    ) -> Result<usize, Box<dyn std::error::Error>> {
        let results = sit(engine, self.net, settings, &self.questions)?;
        let mut answered = 0;
        for ((question, &expected), result) in
            self.questions.iter().zip(&self.expected).zip(results)
        {
            let what = format!("{question:?}");
            require(
                result.ceiling.is_none_or(|it| it >= expected),
                &format!("the ceiling of {what} is too low"),
            )?;
            let Some(Answer { value, technique, run }) = result.answer else { continue };
            let found = match value {
                Value::Truth(holds) => Some(holds.into()),
                Value::Number(number) => Some(number),
                _ => None,
            };
            compare(&what, found, Some(expected))?;
            answered += usize::from(technique != Technique::INITIAL_MARKING);
            let Some(run) = run else { continue };
            let (last, search) = (run.replay(self.net, |_, _| {})?, BindingSearch::new(self.net));
            if let Question::Reachable(goal) = question {
                compare(
                    &format!("the end of the run for {what}"),
                    Valuation::new(self.net, &search, &last).of(goal),
                    Some(true),
                )?;
            }
        }
        Ok(answered)
    }
}
