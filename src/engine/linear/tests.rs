use std::sync::Arc;

use super::plans::Plan;
use super::search::Outcome;
use super::view::View;
use crate::base::budget::Budget;
use crate::base::meter::Meter;
use crate::logic::standard::compared;
use crate::logic::{Formula, Quantity};
use crate::net::Comparison::{AtLeast, Equal};
use crate::net::{ArcKind, Bag, Expr, Multiset, Net, PlaceId, SortKind};
use crate::oracle::build::{Builder, arc, give, give_one, successor, take, take_one, var};
use crate::oracle::cases::{for_bounded_nets, require};
use crate::oracle::nets::Family;

fn meter() -> Meter {
    Meter::new(&Budget::unlimited())
}

fn view<'a>(net: &'a Net, plan: &Plan) -> View<'a> {
    let skeleton = plan.skeleton(net, 1 << 20, &mut meter()).unwrap().unwrap();
    View::new(net, skeleton, usize::MAX, &mut meter()).unwrap()
}

fn refutes(net: &Net, plan: &Plan, conjuncts: impl Into<Vec<Arc<Formula>>>) -> bool {
    let goal = Formula::And(conjuncts.into()).into();
    matches!(view(net, plan).seek(&goal, 1000, &mut meter()).unwrap(), Outcome::Impossible)
}

fn marked(place: PlaceId) -> Arc<Formula> {
    compared(Quantity::Tokens(place), AtLeast, 1)
}

#[test]
fn no_skeleton_rules_out_a_reachable_marking() {
    for (family, count) in [(Family::Coloured, 40), (Family::Plain, 30)] {
        for_bounded_nets(family, count, |case, rng| {
            let net = &*case.net;
            let (sort, colours) = rng.choice(net.sorts.iter().collect::<Vec<_>>()).unwrap();
            let named = Plan::Named([(sort, vec![rng.i64(colours.colours())])].into());
            for plan in [Plan::Totals, named, Plan::Unfolding, Plan::Projection(sort)] {
                let mut view = view(net, &plan);
                view.bound_counters(rng.usize(..2) * 20, &mut meter()).unwrap();
                view.study_deadlocks(10, &mut meter()).unwrap();
                let dead = view.seek(&Formula::Deadlock.into(), 20, &mut meter()).unwrap();
                let is_live = case.graph.firings.iter().all(|firings| !firings.is_empty());
                require(
                    is_live || !matches!(dead, Outcome::Impossible),
                    "a deadlock is ruled out",
                )?;
                for _ in 0..3 {
                    let at = rng.usize(..case.graph.markings.len());
                    let mut facts = Vec::new();
                    for (place, tokens) in case.graph.markings[at].iter().enumerate() {
                        facts.push(compared(Quantity::Tokens(place), Equal, tokens.total() as i64));
                        facts.extend(tokens.entries().iter().map(|&(colour, count)| {
                            compared(Quantity::TokensOf(place, colour), Equal, count as i64)
                        }));
                    }
                    for id in 0..net.transitions.len() {
                        let enabled = Arc::new(Formula::Enabled(vec![id]));
                        let fires = case.graph.firings[at].iter().any(|firing| firing.0 == id);
                        facts.push(if fires { enabled } else { Formula::Not(enabled).into() });
                    }
                    let outcome = view.seek(&Formula::And(facts).into(), 20, &mut meter()).unwrap();
                    require(!matches!(outcome, Outcome::Impossible), "a marking is ruled out")?;
                }
            }
            Ok(())
        });
    }
}

#[test]
fn a_trap_proves_what_the_equation_allows() {
    // Each side enters only while the other is idle, which it reads with a loop.
    let mut builder = Builder::default();
    let [idle_a, busy_a, idle_b, busy_b] = [1, 0, 1, 0].map(|tokens| builder.plain(tokens));
    for [idle, busy, other] in [[idle_a, busy_a, idle_b], [idle_b, busy_b, idle_a]] {
        builder.step([take(idle, 1), give(busy, 1), take(other, 1), give(other, 1)]);
        builder.step([take(busy, 1), give(idle, 1)]);
    }
    assert!(refutes(&builder.net, &Plan::Totals, [marked(busy_a), marked(busy_b)]));
    assert!(!refutes(&builder.net, &Plan::Totals, [marked(busy_b)]));
}

#[test]
fn a_cycle_needs_a_token_to_begin() {
    let mut builder = Builder::default();
    let [start, there, back, product] = [1, 0, 0, 0].map(|tokens| builder.plain(tokens));
    builder.step([take(start, 1), give(there, 1)]);
    builder.step([take(there, 1), give(back, 1), give(product, 1)]);
    builder.step([take(back, 1), give(there, 1)]);
    assert!(refutes(&builder.net, &Plan::Totals, [marked(start), marked(product)]));
}

#[test]
fn what_a_loop_puts_back_is_a_floor() {
    let mut builder = Builder::default();
    let [stock, sold] = [10, 0].map(|tokens| builder.plain(tokens));
    builder.step([take(stock, 3), give(stock, 2), give(sold, 1)]);
    let sum = [(1, Quantity::Tokens(sold))];
    let bounds = view(&builder.net, &Plan::Totals).ceiling(&sum, (0, None), 100, &mut meter());
    assert_eq!(bounds.unwrap().ceiling, Some(8));
}

#[test]
fn no_process_waits_for_a_variable_that_always_has_a_value() {
    let mut builder = Builder::default();
    let values = builder.range(0, 7);
    let (processes, shared) = (builder.full(values), builder.place(values, Multiset::of(0, 1)));
    let arcs = [
        take_one(processes, var(0)),
        give_one(processes, var(0)),
        take_one(shared, var(1)),
        give_one(shared, var(0)),
    ];
    builder.transition(&[values, values], Expr::TRUE, arcs.clone());
    builder.transition(
        &[values],
        Expr::TRUE,
        [arcs[0].clone(), give_one(processes, successor(values, var(0)))],
    );
    builder.net.transitions[1].arcs.extend([take_one(shared, var(0)), give_one(shared, var(0))]);
    let mut view = view(&builder.net, &Plan::Unfolding);
    view.study_deadlocks(10, &mut meter()).unwrap();
    assert!(matches!(
        view.seek(&Formula::Deadlock.into(), 1, &mut meter()),
        Ok(Outcome::Impossible)
    ));
}

#[test]
fn half_a_firing_is_none() {
    let mut builder = Builder::default();
    let [stock, small, large] = [7, 0, 0].map(|tokens| builder.plain(tokens));
    builder.step([take(stock, 3), give(small, 1)]);
    builder.step([take(stock, 5), give(large, 1)]);
    assert!(refutes(&builder.net, &Plan::Totals, [compared(Quantity::Tokens(stock), Equal, 0)]));
    let sum = [(3, Quantity::Tokens(small)), (5, Quantity::Tokens(large))];
    let bounds = view(&builder.net, &Plan::Totals).ceiling(&sum, (0, None), 100, &mut meter());
    assert_eq!(bounds.unwrap().ceiling, Some(6));
}

#[test]
fn neighbours_never_eat_together_at_a_table_of_any_size() {
    let mut builder = Builder::default();
    let seats = builder.range(0, 49_999);
    let (forks, eating) = (builder.full(seats), builder.place(seats, Multiset::default()));
    let both = || Bag::Sum(vec![Bag::One(var(0)), Bag::One(successor(seats, var(0)))]);
    builder.transition(
        &[seats],
        Expr::TRUE,
        [arc(forks, ArcKind::Input(both())), give_one(eating, var(0))],
    );
    builder.transition(
        &[seats],
        Expr::TRUE,
        [take_one(eating, var(0)), arc(forks, ArcKind::Output(both()))],
    );
    let eats = |seat| compared(Quantity::TokensOf(eating, seat), AtLeast, 1);
    let named = Plan::Named([(seats, vec![7, 8, 9])].into());
    assert!(refutes(&builder.net, &named, [eats(7), eats(8)]));
    assert!(!refutes(&builder.net, &named, [eats(7), eats(9)]));
    assert!(!refutes(&builder.net, &Plan::Totals, [eats(7), eats(8)]));
}

#[test]
fn all_but_one_has_a_known_size() {
    let mut builder = Builder::default();
    let nodes = builder.range(1, 1000);
    let pairs = builder.sort(SortKind::Product(vec![nodes, nodes]));
    let (idle, sent) = (builder.full(nodes), builder.place(pairs, Multiset::default()));
    let others = Bag::Difference(Bag::All(nodes).into(), Bag::One(var(0)).into());
    let messages = ArcKind::Output(Bag::Product(pairs, vec![Bag::One(var(0)), others]));
    builder.transition(&[nodes], Expr::TRUE, [take_one(idle, var(0)), arc(sent, messages)]);
    let mut view = view(&builder.net, &Plan::Totals);
    let bounds = view.ceiling(&[(1, Quantity::Tokens(sent))], (0, None), 10, &mut meter()).unwrap();
    assert_eq!(bounds.ceiling, Some(999_000));
    assert_eq!(view.firing_counts(&bounds.best.unwrap()), [(0, 1000)]);
}

#[test]
fn only_what_spends_a_resource_must_stop() {
    let mut builder = Builder::default();
    let [fuel, low, high, spare] = [3, 1, 0, 0].map(|tokens| builder.plain(tokens));
    builder.step([take(low, 1), take(fuel, 2), give(high, 1)]);
    builder.step([take(high, 1), give(low, 1), give(fuel, 1)]);
    builder.step([take(low, 1), give(spare, 1)]);
    builder.step([take(spare, 1), give(low, 1)]);
    let finite = view(&builder.net, &Plan::Totals).finite_transitions(&mut meter()).unwrap();
    assert_eq!(finite, [true, true, false, false]);
}
