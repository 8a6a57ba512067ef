//! Each engine alone, and all together, on questions of every kind.

use std::sync::Arc;

use fastrand::Rng;
use hashbrown::HashMap;

use super::alone::Quiz;
use super::{about, affordable};
use crate::base::error::{ErrorKind, Result};
use crate::base::meter::Meter;
use crate::base::settings::{EngineChoice, Settings};
use crate::engine::explicit::{Census, Reachability, States};
use crate::logic::{Explanation, Logic, Property, Valuation, sum_in};
use crate::net::{BindingSearch, Ending, Net, Trace};
use crate::oracle::cases::{
    Case, Finding, MAX_MARKINGS, ample_budget, compare, describe, for_bounded_nets,
    random_settings, require, seeds,
};
use crate::oracle::checker::Oracle;
use crate::oracle::formulas::Formulas;
use crate::oracle::graph::Graph;
use crate::oracle::ltl::Kripke;
use crate::oracle::nets::{Family, random_net};
use crate::portfolio::Portfolio;
use crate::question::{Answer, Need, Question, Value};

const FAMILIES: [Family; 3] = [Family::Coloured, Family::Plain, Family::Scan];

pub fn settings_for(case: &Case, rng: &mut Rng, engine: EngineChoice) -> Settings {
    Settings { engine, ..affordable(&case.net, case.graph.markings.len(), random_settings(rng)) }
}

/// The answers that the portfolio has after at most so many steps.
fn answers(
    portfolio: &mut Portfolio,
    settings: &Settings,
    questions: &[Question],
    wants_run: bool,
    steps: u64,
) -> Result<Vec<Option<Answer>>> {
    let (mut ledger, mut heard) = (portfolio.ledger(), HashMap::new());
    let ids: Vec<_> =
        questions.iter().map(|it| ledger.pose(it.clone(), Need::Required, wants_run)).collect();
    let mut meter = Meter::new(&ample_budget());
    meter.prepare_race(settings).call_off_after(steps);
    match portfolio.run(ledger, &mut meter, &mut |_, id, answer| drop(heard.insert(id, answer))) {
        Err(error) if error.kind() != ErrorKind::Undecided => Err(error),
        _ => Ok(ids.iter().map(|id| heard.remove(id)).collect()),
    }
}

/// Far more than any small net needs.
const AMPLE_STEPS: u64 = 1 << 30;

#[test]
fn walks_and_guided_searches_decide_reachability() {
    for family in FAMILIES {
        for_bounded_nets(family, 25, |case, rng| {
            Quiz::new(case, rng).set(&Reachability, &random_settings(rng)).map(drop)
        });
    }
}

pub fn check_figures(Case { net, graph }: &Case, settings: &Settings) -> Finding {
    let questions =
        [Question::Size, Question::Deadlocks, Question::Firings, Question::TokensOfOneColour];
    let found =
        answers(&mut Portfolio::new(net, settings), settings, &questions, false, AMPLE_STEPS)?;
    let found = found.into_iter().map(|answer| match answer.map(|it| it.value) {
        Some(Value::Size(size)) => size.states.to_string(),
        Some(Value::Count(count)) => count.to_string(),
        Some(Value::Number(number)) => number.to_string(),
        other => format!("{other:?}"),
    });
    let counts = graph.markings.iter().flatten().flat_map(|tokens| tokens.entries());
    let expected = [
        graph.markings.len(),
        graph.firings.iter().filter(|firings| firings.is_empty()).count(),
        graph.firings.iter().map(Vec::len).sum(),
        counts.map(|entry| entry.1 as usize).max().unwrap_or(0),
    ];
    compare("the figures", found.collect::<Vec<_>>(), expected.map(|it| it.to_string()).into())
}

#[test]
fn the_census_counts_as_the_graph_does() {
    for family in FAMILIES {
        for_bounded_nets(family, 25, |case, rng| {
            let settings = settings_for(case, rng, EngineChoice::Search);
            Quiz::new(case, rng).set(&Census(States::Markings), &settings)?;
            check_figures(case, &settings)
        });
    }
}

/// The state equation is incomplete, and orbits tell nothing about one colour.
fn may_stay_open(engine: EngineChoice) -> Finding {
    require(matches!(engine, EngineChoice::Linear | EngineChoice::Symmetry), "it is left open")
}

pub fn check_ctl(case: &Case, rng: &mut Rng, engine: EngineChoice) -> Finding {
    let (mut formulas, settings) =
        (Formulas::new(rng.fork(), &case.net, &case.graph), settings_for(case, rng, engine));
    let mut property = |depth| Property {
        fairness: formulas.fairness(),
        ..Property::new("p", formulas.formula(depth))
    };
    let properties = [1, 1, 2, 2, 2, 3, 3, 3].map(&mut property);
    let questions = properties.clone().map(Question::Holds);
    let found = answers(
        &mut Portfolio::new(&case.net, &settings),
        &settings,
        &questions,
        rng.bool(),
        AMPLE_STEPS,
    )?;
    properties.iter().zip(found).try_for_each(|(property, answer)| {
        about(property, || {
            let Some(answer) = answer else { return may_stay_open(engine) };
            let holds = Oracle::new(&case.net, &case.graph, &property.fairness)
                .satisfying(&property.formula)[0];
            answer.run.iter().try_for_each(|run| run.replay(&case.net, |_, _| {}).map(drop))?;
            compare(answer.technique.0, answer.is_true(), holds)
        })
    })
}

#[test]
fn local_search_decides_ctl() {
    FAMILIES.into_iter().for_each(|it| {
        for_bounded_nets(it, 25, |case, rng| check_ctl(case, rng, EngineChoice::Search))
    });
}

#[test]
fn all_engines_together_decide_ctl() {
    FAMILIES.into_iter().for_each(|it| {
        for_bounded_nets(it, 10, |case, rng| check_ctl(case, rng, EngineChoice::Auto))
    });
}

fn check_counterexample(case: &Case, oracle: &Oracle, property: &Property, run: &Trace) -> Finding {
    let mut markings = vec![0];
    run.replay(&case.net, |_, marking| markings.push(case.graph.index[marking]))?;
    let observed = |markings: &[usize]| {
        Vec::from_iter(markings.iter().copied().filter(|&it| oracle.observed[it]))
    };
    let path = match run.ending {
        Ending::Loop(start) => Kripke::of_run(
            &observed(&markings[..run.steps.len()]),
            Some(observed(&markings[..start]).len()),
        ),
        Ending::Deadlock => Kripke::of_run(&observed(&markings), None),
        _ => return Err("the counterexample has no end".into()),
    };
    require(
        !path.satisfies(oracle, &property.formula),
        "the counterexample is unfair, or violates nothing",
    )
}

pub fn check_ltl(case: &Case, rng: &mut Rng, engine: EngineChoice) -> Finding {
    let (mut formulas, settings) =
        (Formulas::new(rng.fork(), &case.net, &case.graph), settings_for(case, rng, engine));
    let properties = [0, 1, 2, 2, 3, 3, 4].map(|operators| Property {
        logic: Logic::Ltl,
        fairness: formulas.fairness(),
        ..Property::new("p", formulas.ltl(operators))
    });
    let (mut portfolio, wants_run) = (Portfolio::new(&case.net, &settings), rng.u8(..4) > 0);
    let found = answers(
        &mut portfolio,
        &settings,
        &properties.clone().map(Question::Holds),
        wants_run,
        AMPLE_STEPS,
    )?;
    properties.iter().zip(found).try_for_each(|(property, answer)| {
        about(property, || {
            let Some(answer) = answer else {
                return may_stay_open(engine);
            };
            let oracle = Oracle::new(&case.net, &case.graph, &property.fairness);
            let holds = Kripke::of_graph(&oracle).satisfies(&oracle, &property.formula);
            compare(answer.technique.0, answer.is_true(), holds)?;
            let run = match portfolio.diagram().map(|it| it.explain(property)).transpose()? {
                Some(Explanation::Run(run)) => Some(run),
                Some(Explanation::NoSingleRun) => {
                    return require(holds, "the diagram shows no run");
                }
                None => None,
            };
            require(
                holds || !wants_run || engine != EngineChoice::Search || answer.run.is_some(),
                "there is no run",
            )?;
            run.iter()
                .chain(&answer.run)
                .try_for_each(|run| check_counterexample(case, &oracle, property, run))
        })
    })
}

#[test]
fn local_search_decides_ltl() {
    FAMILIES.into_iter().for_each(|it| {
        for_bounded_nets(it, 15, |case, rng| check_ltl(case, rng, EngineChoice::Search))
    });
}

#[test]
fn saturation_decides_ltl() {
    FAMILIES.into_iter().for_each(|it| {
        for_bounded_nets(it, 15, |case, rng| check_ltl(case, rng, EngineChoice::Saturation))
    });
}

#[test]
fn the_state_equation_and_all_engines_together_are_right_about_ltl() {
    for (family, engine) in
        FAMILIES.into_iter().flat_map(|it| [(it, EngineChoice::Linear), (it, EngineChoice::Auto)])
    {
        for_bounded_nets(family, 5, |case, rng| check_ltl(case, rng, engine));
    }
}

/// No oracle has all the markings here. Every "yes" has been replayed by the engine itself, and no
/// "no" and no maximum may be refuted by the markings that the oracle has.
#[test]
fn searches_claim_nothing_that_the_beginning_of_a_large_or_unbounded_net_refutes() {
    for (family, seed) in FAMILIES.into_iter().flat_map(|it| seeds(6).map(move |seed| (it, seed))) {
        let mut rng = Rng::with_seed(seed);
        let is_large = |net: &Arc<Net>| Graph::explore(net, MAX_MARKINGS).is_none();
        let net =
            std::iter::repeat_with(|| Arc::new(Net { scan: None, ..random_net(&mut rng, family) }))
                .find(is_large)
                .unwrap();
        let (graph, search) = (Graph::beginning(&net), BindingSearch::new(&net));
        let mut formulas = Formulas::new(rng.fork(), &net, &graph);
        let mut questions = vec![Question::Bounded];
        for _ in 0..4 {
            questions.push(Question::Reachable(formulas.predicate()));
            questions.push(Question::Maximum([(1, formulas.quantity())].into()));
            questions.push(Question::Holds(Property::new("p", formulas.temporal(1))));
            questions.push(Question::Holds(Property {
                logic: Logic::Ltl,
                ..Property::new("p", formulas.ltl(2))
            }));
        }
        let settings = Settings { engine: EngineChoice::Search, ..random_settings(&mut rng) };
        let fault = |what: &dyn std::fmt::Debug| describe(family, seed, &net, &format!("{what:?}"));
        let found =
            answers(&mut Portfolio::new(&net, &settings), &settings, &questions, true, 300_000);
        for (question, answer) in
            questions.iter().zip(found.unwrap_or_else(|error| panic!("{}", fault(&error))))
        {
            let refutes = |marking| match (question, answer.as_ref().map(|it| &it.value)) {
                (Question::Reachable(goal), Some(Value::Truth(false))) => {
                    Valuation::new(&net, &search, marking).of(goal) == Some(true)
                }
                (Question::Maximum(terms), Some(&Value::Number(most))) => {
                    sum_in(terms, marking) > most
                }
                _ => false,
            };
            assert!(!graph.markings.iter().any(refutes), "{}", fault(question));
        }
    }
}
