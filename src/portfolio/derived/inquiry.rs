//! Puts a question to a derived net, and brings the answer and its run back.

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::meter::Meter;
use crate::base::settings::Settings;
use crate::engine::symbolic::Diagram;
use crate::logic::{Explanation, Formula, Paths, Property, Valuation, counts_all_tokens};
use crate::net::{BindingSearch, Ending, Net, Trace};
use crate::portfolio::Portfolio;
use crate::question::{Answer, Need, Open, Question};
use crate::structure::pass::{Pass, Rewriter, Support};

/// The formulas of a question.
pub fn formulas(question: &Question) -> Vec<&Arc<Formula>> {
    match question {
        Question::Holds(property) => property.fairness.iter().chain([&property.formula]).collect(),
        Question::Reachable(goal) => vec![goal],
        _ => Vec::new(),
    }
}

pub fn support(net: &Net, question: &Question) -> Support {
    let sum = if let Question::Maximum(sum) = question { &sum[..] } else { &[] };
    Support::new(net, formulas(question), sum)
}

/// The question as it is put to the pass's net.
pub fn rewritten(question: &Question, pass: &dyn Pass) -> Option<Question> {
    let mut rewriter = Rewriter::new(pass);
    Some(match question {
        Question::Holds(property) => Question::Holds(Property {
            formula: rewriter.formula(&property.formula)?,
            fairness: property
                .fairness
                .iter()
                .map(|it| rewriter.formula(it))
                .collect::<Option<_>>()?,
            ..property.clone()
        }),
        Question::Reachable(goal) => Question::Reachable(rewriter.formula(goal)?),
        Question::Maximum(sum) => Question::Maximum(rewriter.sum(sum)?.into()),
        _ => return None,
    })
}

/// How much a run behind an answer is wanted.
#[derive(Clone, Copy, PartialEq)]
pub enum Run {
    No,
    /// If it costs next to nothing.
    Cheap,
    Yes,
}

impl From<&Open> for Run {
    fn from(open: &Open) -> Self {
        if open.wants_run { Self::Yes } else { Self::No }
    }
}

/// Runs all the engines on the net. The run, if one is wanted and found, is one of that net.
pub fn ask(
    net: &Arc<Net>,
    question: &Question,
    run: Run,
    settings: &Settings,
    meter: &mut Meter,
) -> Result<Answer> {
    let wants_run = run != Run::No;
    // Of all that is asked here, a diagram that is reduced for counting knows only the most tokens.
    // An unfolding may have further places, so that the sum is no longer of all its tokens.
    let is_count = matches!(question, Question::Maximum(sum) if counts_all_tokens(net, sum));
    let settings = &Settings { counts_only: settings.counts_only && is_count, ..settings.clone() };
    let mut portfolio = Portfolio { derives: false, ..Portfolio::new(net, settings) };
    let mut ledger = portfolio.ledger();
    let (id, mut heard) = (ledger.pose(question.clone(), Need::Required, wants_run), None);
    portfolio.run(ledger, meter, &mut |_, answered, answer| {
        if answered == id {
            heard = Some(answer);
        }
    })?;
    let mut answer = heard.ok_or_else(|| Error::internal("a settled question has no answer"))?;
    if let Some(diagram) = portfolio.diagram().filter(|_| wants_run && answer.run.is_none()) {
        if run == Run::Cheap {
            // The answer stands without its run, whatever ends the search for that.
            diagram.checker.meter().allow(settings.tuning.linear.cheap_run_steps);
            answer.run = explain(diagram, question, answer.is_true()).unwrap_or(None);
        } else {
            answer.run = explain(diagram, question, answer.is_true())?;
        }
    }
    Ok(answer)
}

/// The run behind an answer that saturation gave, if a single run shows it.
fn explain(diagram: &mut Diagram, question: &Question, holds: bool) -> Result<Option<Trace>> {
    let property = match question {
        Question::Holds(property) => property.clone(),
        Question::Reachable(goal) if holds => {
            // A slice's faults are the transitions that it was made for, which fire inside a scan.
            if let Err(fault) = diagram.checker.space().rule_out_faults() {
                let Some(Trace { steps, .. }) = fault.trace() else { return Err(fault) };
                return Ok(Some(Trace {
                    steps: steps[..steps.len() - 1].into(),
                    ..Trace::default()
                }));
            }
            Property::new("", Formula::Finally(Paths::Some, goal.clone()))
        }
        _ => return Ok(None),
    };
    Ok(match diagram.explain(&property)? {
        Explanation::Run(run) => Some(run),
        Explanation::NoSingleRun => None,
    })
}

/// The lifted run, if the plain firing rule accepts it and it still shows what it should.
pub fn replayed(
    net: &Net,
    question: &Question,
    mut run: Trace,
    meter: &mut Meter,
) -> Result<Option<Trace>> {
    meter.spend(4 * run.steps.len())?;
    run.shortest = false;
    let last = match (run.verify(net), run.ending) {
        (Ok(last), _) => last,
        // A place that was left out may grow in a loop, or shrink in a pump.
        (Err(_), Ending::Loop(_) | Ending::Pump(_)) => return Ok(None),
        (Err(cause), _) => return Err(Error::internal(format!("a lifted run fails: {cause}"))),
    };
    let Question::Reachable(goal) = question else { return Ok(Some(run)) };
    let reached = Valuation::new(net, &BindingSearch::new(net), &last).of(goal) == Some(true);
    Ok(reached.then_some(run))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::Budget;
    use crate::base::settings::EngineChoice;
    use crate::front::cpn::tests::net;
    use crate::logic::Quantity;
    use crate::portfolio::lowering::for_export;
    use crate::question::Value;

    #[test]
    fn a_sum_of_some_places_is_bounded_where_only_counts_are_asked() {
        let sketch = "place A UNIT 500 | place B UNIT | place C UNIT | place D UNIT 2 \
            | trans AB | PtoT A | TtoP B | trans BC | PtoT B | TtoP C | trans CA | PtoT C | TtoP A";
        let engine = EngineChoice::Saturation;
        let settings = Settings { counts_only: true, engine, threads: 1, ..Settings::default() };
        let meter = &mut Meter::new(&Budget::unlimited());
        let net = Arc::new(for_export(&net("", sketch), &settings, meter).unwrap());
        let sum = Question::Maximum([0, 1, 2].map(|place| (1, Quantity::Tokens(place))).into());
        let answer = ask(&net, &sum, Run::No, &settings, meter).unwrap();
        assert!(matches!(answer.value, Value::Number(500)));
    }
}
