//! Verdicts, counts and ranges equal those of the explicit checker.

use fastrand::Rng;

use super::{about, on_checker};
use crate::engine::symbolic::ctl::Checker;
use crate::logic::Property;
use crate::oracle::cases::{Case, Finding, compare, for_bounded_nets};
use crate::oracle::checker::{Oracle, and, not, value_of};
use crate::oracle::formulas::{Formulas, dual};
use crate::oracle::nets::Family;

/// A property with its verdict, and the number of markings that satisfy it.
struct Question {
    property: Property,
    holds: bool,
    count: usize,
}

fn questions(Case { net, graph }: &Case, formulas: &mut Formulas) -> Vec<Question> {
    let mut questions = Vec::new();
    for _ in 0..3 {
        let fairness = formulas.fairness();
        let oracle = Oracle::new(net, graph, &fairness);
        for depth in [1, 2, 3] {
            let formula = formulas.formula(depth);
            let set = oracle.satisfying(&formula);
            assert_eq!(oracle.satisfying(&dual(&formula)), not(&set), "the oracle is at fault");
            for (formula, set) in [(dual(&formula), not(&set)), (formula, set)] {
                let count = and(&set, &oracle.observed).into_iter().filter(|&it| it).count();
                let property =
                    Property { fairness: fairness.clone(), ..Property::new("p", formula) };
                questions.push(Question { property, holds: set[0], count });
            }
        }
    }
    formulas.rng.shuffle(&mut questions);
    questions
}

fn check_all_at_once(checker: &mut Checker, questions: &[Question]) -> Finding {
    let properties: Vec<_> = questions.iter().map(|question| question.property.clone()).collect();
    let reports = std::sync::Mutex::new(vec![Vec::new(); questions.len()]);
    let report = |at: usize, holds| reports.lock().unwrap()[at].push(holds);
    checker.decide_all(properties.len(), &|at| Some(properties[at].clone()), &report)?;
    questions.iter().zip(reports.into_inner()?).try_for_each(|(question, reports)| {
        about(&question.property, || compare("decide_all", reports, vec![question.holds]))
    })
}

fn check_range(case: &Case, checker: &mut Checker, formulas: &mut Formulas) -> Finding {
    let sum: Vec<_> = (0..formulas.rng.u32(..4)).map(|_| formulas.quantity()).collect();
    let values = (case.graph.markings.iter())
        .map(|marking| sum.iter().map(|&quantity| value_of(quantity, marking)).sum::<i128>());
    let expected = (values.clone().min().unwrap(), values.max().unwrap());
    compare(&format!("the range of {sum:?}"), checker.range(&sum)?, expected)
}

fn verdicts(case: &Case, rng: &mut Rng) -> Finding {
    let mut formulas = Formulas::new(rng.fork(), &case.net, &case.graph);
    let questions = questions(case, &mut formulas);
    on_checker(case, rng, |mut checker| check_all_at_once(&mut checker, &questions))?;
    // Verdicts may stop early, so counts after them show whether a part was kept for the whole.
    on_checker(case, rng, |mut checker| {
        for Question { property, holds, .. } in &questions[..questions.len() / 2] {
            about(property, || compare("holds", checker.holds(property)?, *holds))?;
        }
        for Question { property, count, .. } in &questions {
            about(property, || compare("count", checker.count(property)?, (*count).into()))?;
        }
        (0..3).try_for_each(|_| check_range(case, &mut checker, &mut formulas))?;
        check_all_at_once(&mut checker, &questions)
    })
}

#[test]
fn verdicts_on_coloured_nets() {
    for_bounded_nets(Family::Coloured, 40, verdicts);
}

#[test]
fn verdicts_on_plain_nets() {
    for_bounded_nets(Family::Plain, 25, verdicts);
}

#[test]
fn verdicts_on_nets_with_a_scan_cycle() {
    for_bounded_nets(Family::Scan, 30, verdicts);
}
