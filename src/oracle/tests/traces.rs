//! Every trace is a run of the net, shows what it claims, and is as short as promised.

use std::sync::Arc;

use fastrand::Rng;

use super::{about, on_checker};
use crate::engine::symbolic::ctl::Checker;
use crate::logic::{Explanation, Formula, Paths, Property};
use crate::net::{Ending, Trace};
use crate::oracle::cases::{Case, Finding, compare, for_bounded_nets, require};
use crate::oracle::checker::{Oracle, Set, and, not};
use crate::oracle::formulas::Formulas;
use crate::oracle::nets::Family;

/// A trace as the states that formulas see.
struct Run<'a> {
    oracle: &'a Oracle<'a>,
    states: Vec<usize>,
    /// Loops are counted in states.
    ending: Ending,
}

/// What a run must show, in terms of sets of states.
enum Claim {
    Next(Set),
    /// By a shortest way within the first set, it comes to the second.
    Until(Set, Set),
    /// It stays within the set for ever.
    Globally(Set),
    /// It comes to the second set within the first, or stays within the first for ever.
    Unless(Set, Set),
}

impl<'a> Run<'a> {
    fn replay(case: &Case, oracle: &'a Oracle, trace: &Trace) -> Result<Self, String> {
        let mut states = vec![0];
        trace.replay(&case.net, |_, marking| states.push(case.graph.index[marking]))?;
        let ends: Vec<_> = trace.legs.iter().map(|leg| leg.end).collect();
        if !ends.is_sorted() || ends.last() > Some(&trace.steps.len()) {
            return Err(format!("the legs end at {ends:?}"));
        }
        let observed = |state: &usize| oracle.observed[*state];
        let ending = match trace.ending {
            Ending::Loop(start) => {
                Ending::Loop(states[..start].iter().copied().filter(observed).count())
            }
            other => other,
        };
        states.retain(observed);
        Ok(Self { oracle, states, ending })
    }

    /// The position of the first fair state of the goal, if the run keeps within the set till then.
    fn arrival(&self, within: &Set, goal: &Set) -> Option<usize> {
        let arrived = |&state: &usize| goal[state] && self.oracle.fair[state];
        let at = self.states.iter().position(arrived)?;
        self.states[..at].iter().all(|&state| within[state]).then_some(at)
    }

    fn stays(&self, from: usize, within: &Set) -> Finding {
        // A loop may lead back to before `from`.
        let first = match self.ending {
            Ending::Deadlock => from,
            Ending::Loop(start) => {
                let met = |set: &Set| self.states[start..].iter().any(|&state| set[state]);
                require(self.oracle.constraints.iter().all(met), "the loop is not fair")?;
                from.min(start)
            }
            _ => return Err("the run has no loop and ends in no deadlock".into()),
        };
        require(self.states[first..].iter().all(|&state| within[state]), "the run leaves its set")
    }

    fn shows(&self, claim: &Claim) -> Finding {
        match claim {
            Claim::Next(goal) => {
                let arrived = |&next: &usize| goal[next] && self.oracle.fair[next];
                require(self.states.get(1).is_some_and(arrived), "the first move shows nothing")
            }
            Claim::Until(within, goal) => {
                let shortest = self.oracle.distances(within, &and(goal, &self.oracle.fair))[0];
                compare("the number of moves to the goal", self.arrival(within, goal), shortest)
            }
            Claim::Unless(within, goal) if self.arrival(within, goal).is_some() => Ok(()),
            Claim::Globally(within) | Claim::Unless(within, _) => self.stays(0, within),
        }
    }
}

/// What shows that the formula has this value, if its outermost operator says so.
fn claim(oracle: &Oracle, formula: &Formula, holds: bool) -> Option<Claim> {
    let set = |p: &Formula| if holds { oracle.satisfying(p) } else { not(&oracle.satisfying(p)) };
    Some(match (formula, holds) {
        (Formula::Not(p), _) => return claim(oracle, p, !holds),
        (Formula::Next(Paths::Some, p), true) | (Formula::Next(Paths::All, p), false) => {
            Claim::Next(set(p))
        }
        (Formula::Finally(Paths::Some, p), true) | (Formula::Globally(Paths::All, p), false) => {
            Claim::Until(oracle.observed.clone(), set(p))
        }
        (Formula::Globally(Paths::Some, p), true) | (Formula::Finally(Paths::All, p), false) => {
            Claim::Globally(set(p))
        }
        (Formula::Until(Paths::Some, p, q), true) => Claim::Until(set(p), set(q)),
        (Formula::Until(Paths::All, p, q), false) => Claim::Unless(set(q), and(&set(p), &set(q))),
        _ => return None,
    })
}

/// The request and the grant of `AG (request -> AF grant)`.
fn response(formula: &Formula) -> Option<(&Formula, &Formula)> {
    let Formula::Globally(Paths::All, body) = formula else { return None };
    let Formula::Implies(request, answer) = &**body else { return None };
    let Formula::Finally(Paths::All, grant) = &**answer else { return None };
    Some((request, grant))
}

fn is_predicate(formula: &Formula) -> bool {
    match formula {
        Formula::Next(..) | Formula::Finally(..) | Formula::Globally(..) | Formula::Until(..) => {
            false
        }
        Formula::Not(p) => is_predicate(p),
        Formula::And(operands) | Formula::Or(operands) => operands.iter().all(|p| is_predicate(p)),
        Formula::Implies(p, q) | Formula::Equivalent(p, q) => is_predicate(p) && is_predicate(q),
        _ => true,
    }
}

fn check_trace(
    case: &Case,
    oracle: &Oracle,
    checker: &mut Checker,
    property: &Property,
) -> Finding {
    let formula = &*property.formula;
    let claim = claim(oracle, formula, oracle.satisfying(formula)[0]);
    let Explanation::Run(trace) = checker.explain(property)? else {
        return require(claim.is_none(), "there is no trace");
    };
    let check = || {
        let run = Run::replay(case, oracle, &trace)?;
        let Some(claim) = claim else { return Ok(()) };
        run.shows(&claim)?;
        let (Formula::Globally(_, operand) | Formula::Finally(_, operand), Claim::Until(all, goal)) =
            (formula, &claim)
        else {
            return Ok(());
        };
        let moves = run.arrival(all, goal).unwrap();
        compare("scans", trace.scans, case.net.scan.as_ref().map(|_| moves))?;
        if is_predicate(operand) && property.fairness.is_empty() {
            compare("the length of the whole run", run.states.len() - 1, moves)?;
        }
        match response(formula) {
            Some((request, grant)) if is_predicate(request) => {
                run.stays(moves, &not(&oracle.satisfying(grant)))
            }
            _ => Ok(()),
        }
    };
    check().map_err(|fault| format!("{fault}\nin {trace:?}").into())
}

fn formulas_to_explain(formulas: &mut Formulas) -> Vec<Arc<Formula>> {
    let always = |p: Formula| Formula::Globally(Paths::All, p.into());
    let answer = Formula::Finally(Paths::All, formulas.predicate());
    let usual = [
        always(Formula::Not(Formula::Deadlock.into())),
        always(Formula::Finally(Paths::Some, Formula::Initial.into())),
        always(Formula::Implies(formulas.predicate(), answer.into())),
        Formula::Finally(Paths::All, formulas.predicate()),
        Formula::Globally(Paths::Some, formulas.predicate()),
        Formula::Finally(Paths::Some, formulas.predicate()),
        Formula::Globally(Paths::All, formulas.predicate()),
        Formula::Not(formulas.temporal(1)),
    ];
    let mut all: Vec<_> = usual.map(Arc::new).into();
    all.extend([0, 0, 1, 2].map(|depth| formulas.temporal(depth)));
    all.push(formulas.formula(3));
    all
}

fn traces(case: &Case, rng: &mut Rng) -> Finding {
    let mut formulas = Formulas::new(rng.fork(), &case.net, &case.graph);
    on_checker(case, rng, |mut checker| {
        for fairness in [Vec::new(), formulas.fairness(), formulas.fairness()] {
            let oracle = Oracle::new(&case.net, &case.graph, &fairness);
            for formula in formulas_to_explain(&mut formulas) {
                let property =
                    Property { fairness: fairness.clone(), ..Property::new("p", formula) };
                about(&property, || {
                    if formulas.rng.bool() {
                        checker.holds(&property)?;
                    }
                    check_trace(case, &oracle, &mut checker, &property)
                })?;
            }
        }
        Ok(())
    })
}

#[test]
fn traces_of_coloured_nets() {
    for_bounded_nets(Family::Coloured, 30, traces);
}

#[test]
fn traces_of_plain_nets() {
    for_bounded_nets(Family::Plain, 20, traces);
}

#[test]
fn traces_of_nets_with_a_scan_cycle() {
    for_bounded_nets(Family::Scan, 25, traces);
}
