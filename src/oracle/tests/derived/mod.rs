//! Reductions and slices keep what they promise, and their runs lift to the first net.

mod examples;

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;

use super::alone::Quiz;
use crate::base::meter::Meter;
use crate::base::settings::Settings;
use crate::logic::{Formula, Paths, Property, Quantity};
use crate::net::{BindingSearch, Ending, Marking, Net, Step, Trace};
use crate::oracle::cases::{
    Case, Finding, MAX_MARKINGS, ample_budget, compare, for_bounded_nets, random_settings, require,
};
use crate::oracle::checker::{Oracle, and};
use crate::oracle::formulas::Formulas;
use crate::oracle::graph::Graph;
use crate::oracle::nets::Family;
use crate::portfolio::DerivedNets;
use crate::structure::pass::{Pass, Rewriter, Support};
use crate::structure::reduce::{Preserved, Reduction};
use crate::structure::slice::{Program, Reach};

fn meter() -> Meter {
    Meter::new(&ample_budget())
}

fn has(formula: &Arc<Formula>, is_banned: impl Fn(&Formula) -> bool) -> bool {
    formula.parts().any(|part| is_banned(part))
}

/// A property of the kind that such a reduction keeps.
fn property(formulas: &mut Formulas, preserved: Preserved) -> Property {
    let possible = |goal| Arc::new(Formula::Finally(Paths::Some, goal));
    loop {
        let [p, q] = [(); 2].map(|()| formulas.predicate());
        let response = Formula::Implies(p.clone(), Formula::Finally(Paths::All, q.clone()).into());
        let (formula, may_be_fair) = match preserved {
            Preserved::Deadlock => return Property::new("p", possible(Formula::Deadlock.into())),
            Preserved::Reachability => (possible(p), false),
            // Formulas that CTL and LTL have in common.
            Preserved::Runs if formulas.rng.bool() => {
                (Formula::Until(Paths::All, p, q).into(), true)
            }
            Preserved::Runs => (Formula::Globally(Paths::All, response.into()).into(), true),
            Preserved::Branching | Preserved::Steps => (formulas.temporal(1), true),
        };
        let fairness =
            if may_be_fair && formulas.rng.bool() { formulas.fairness() } else { Vec::new() };
        let is_banned = |part: &Formula| match part {
            Formula::Next(..) | Formula::Deadlock => preserved != Preserved::Steps,
            other => *other == Formula::Initial,
        };
        if !fairness.iter().chain([&formula]).any(|it| has(it, is_banned)) {
            return Property { fairness, ..Property::new("p", formula) };
        }
    }
}

fn support(net: &Net, property: &Property) -> Support {
    Support::new(net, property.fairness.iter().chain([&property.formula]), &[])
}

/// A shortest run to the marking with this index.
fn run_to(net: &Net, graph: &Graph, mut at: usize) -> Trace {
    let (search, mut steps) = (BindingSearch::new(net), Vec::new());
    let ending = if graph.firings[at].is_empty() { Ending::Deadlock } else { Ending::Open };
    while at > 0 {
        let leads =
            |from: usize| graph.firings[from].iter().find(|it| it.1 == at).map(|it| (from, it.0));
        let (from, transition) = (0..at).find_map(leads).unwrap();
        let _ = search.for_each(&graph.markings[from], transition, &mut |binding| {
            let mut next = graph.markings[from].clone();
            net.fire(&mut next, transition, binding).unwrap();
            if next != graph.markings[at] {
                return Continue(());
            }
            steps.insert(0, Step { transition, binding: binding.into() });
            Break(())
        });
        at = from;
    }
    Trace { steps, ending, ..Trace::default() }
}

/// The pass's net gives the property the same value, and a run to its goal lifts to one.
fn check_pass(case: &Case, pass: &dyn Pass, property: &Property) -> Finding {
    let (net, mut rewriter) = (pass.net(), Rewriter::new(pass));
    let graph = Graph::explore(net, 4 * MAX_MARKINGS).ok_or("the derived net has more markings")?;
    let formula = rewriter.formula(&property.formula).unwrap();
    let fairness: Vec<_> =
        property.fairness.iter().map(|it| rewriter.formula(it).unwrap()).collect();
    let (first, derived) = (
        Oracle::new(&case.net, &case.graph, &property.fairness),
        Oracle::new(net, &graph, &fairness),
    );
    compare(
        "the verdict",
        derived.satisfying(&formula)[0],
        first.satisfying(&property.formula)[0],
    )?;
    let (Formula::Finally(_, goal) | Formula::Until(_, _, goal), Some(moved)) =
        (&*property.formula, formula.operands().last())
    else {
        return Ok(());
    };
    let ends = and(&derived.satisfying(moved), &derived.observed);
    let Some(end) =
        ends.iter().rposition(|&it| it).filter(|_| !has(goal, |it| it.paths().is_some()))
    else {
        return Ok(());
    };
    let run = pass.lift(&case.net, &run_to(net, &graph, end), &mut meter()).unwrap();
    let last = run.ok_or("the run does not lift")?.replay(&case.net, |_, _| {})?;
    require(first.satisfying(goal)[case.graph.index[&last]], "the lifted run misses its goal")
}

#[test]
fn reductions_keep_their_verdicts() {
    use Preserved::{Branching, Deadlock, Reachability, Runs, Steps};
    let removed = AtomicUsize::new(0);
    for (family, count) in [(Family::Coloured, 30), (Family::Plain, 60)] {
        for_bounded_nets(family, count, |case, rng| {
            let mut formulas = Formulas::new(rng.fork(), &case.net, &case.graph);
            let kinds = [Steps, Branching, Runs, Runs, Deadlock, Reachability, Reachability];
            for preserved in kinds.into_iter().filter(|_| Reduction::applies_to(&case.net)) {
                let property = property(&mut formulas, preserved);
                let reduction = Reduction::new(
                    &case.net,
                    &support(&case.net, &property),
                    preserved,
                    &mut meter(),
                )
                .unwrap();
                removed.fetch_add(case.net.places.len() - reduction.net().places.len(), Relaxed);
                check_pass(case, &reduction, &property)
                    .map_err(|fault| format!("{fault}\nfor {preserved:?} {property:?}"))?;
            }
            Ok(())
        });
    }
    assert!(removed.into_inner() > 0);
}

fn check_slices(case: &Case, rng: &mut Rng) -> Result<usize, Box<dyn std::error::Error>> {
    let program = Program::new(&case.net, &mut meter()).unwrap().ok_or("no program")?;
    let mut formulas = Formulas::new(rng.fork(), &case.net, &case.graph);
    let fires = |id| case.graph.firings.iter().flatten().any(|firing| firing.0 == id);
    let dead: Vec<_> = (0..case.net.transitions.len()).map(|id| !fires(id) && rng.bool()).collect();
    let mut removed = 0;
    for preserved in
        [Preserved::Steps, Preserved::Steps, Preserved::Reachability, Preserved::Deadlock]
    {
        let property = property(&mut formulas, preserved);
        let seeds = support(&case.net, &property).places;
        let slice = program.slice(&seeds, Reach::Exact { dead: &dead }, &mut meter()).unwrap();
        removed += case.net.places.len() - slice.net().places.len();
        slice.net().scan.as_ref().unwrap().flow(slice.net())?;
        check_pass(case, &slice, &property)
            .map_err(|fault| format!("{fault}\nfor {property:?}"))?;
    }
    // With free variables, all that the whole net does to the slice's places is still possible.
    let seeds: Vec<_> = case.net.places.iter().map(|_| rng.u32(..4) == 0).collect();
    let targets: Vec<_> = (0..dead.len()).filter(|_| rng.u32(..4) == 0).collect();
    let slice = program
        .slice(&seeds, Reach::Near { depth: rng.usize(..3), targets: &targets }, &mut meter())
        .unwrap();
    let Some(graph) = Graph::explore(slice.net(), 4 * MAX_MARKINGS) else { return Ok(removed) };
    for id in targets.into_iter().filter(|&id| fires(id)) {
        let kept = slice.transitions(id);
        require(graph.firings.iter().flatten().any(|it| kept.contains(&it.0)), "a target is dead")?;
    }
    let observed = case.net.scan.as_ref().unwrap().observed();
    let places: Vec<_> = (0..seeds.len())
        .filter(|&place| seeds[place] && !case.net.scan.as_ref().unwrap().control.contains(&place))
        .chain([observed])
        .collect();
    let moved = |place| slice.quantity(Quantity::Tokens(place))[0].1.place();
    for marking in case.graph.markings.iter().filter(|it| !it[observed].is_empty()) {
        let agrees = |other: &Marking| places.iter().all(|&it| marking[it] == other[moved(it)]);
        require(graph.markings.iter().any(agrees), "a marking is lost")?;
    }
    Ok(removed)
}

#[test]
fn slices_keep_their_verdicts() {
    let removed = AtomicUsize::new(0);
    for_bounded_nets(Family::Scan, 60, |case, rng| {
        removed.fetch_add(check_slices(case, rng)?, Relaxed);
        Ok(())
    });
    assert!(removed.into_inner() > 0);
}

#[test]
fn answers_from_derived_nets_are_true() {
    let answers = AtomicUsize::new(0);
    for (family, count) in [(Family::Coloured, 6), (Family::Plain, 8), (Family::Scan, 8)] {
        for_bounded_nets(family, count, |case, rng| {
            let mut settings = Settings::default();
            settings.tuning.linear = random_settings(rng).tuning.linear;
            answers.fetch_add(Quiz::new(case, rng).set(&DerivedNets, &settings)?, Relaxed);
            Ok(())
        });
    }
    assert!(answers.into_inner() > 0);
}
