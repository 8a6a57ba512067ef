//! Nets too large to list, whose figures are known by construction.

use std::sync::Arc;

use num_bigint::BigUint;

use crate::ctl::{Checker, Explanation, Formula, Linear, Paths, Property, Quantity};
use crate::net::{Comparison, Expr, Multiset, SortKind};
use crate::oracle::build::{
    Builder, constants, equal, give, give_one, successor, take, take_one, var,
};
use crate::oracle::cases::ample_budget;
use crate::saturation::StateSpace;
use crate::settings::{Levels, Order, Settings};

fn explore(builder: Builder, settings: &Settings) -> StateSpace {
    StateSpace::explore(&Arc::new(builder.net), settings, &ample_budget()).unwrap()
}

/// The steps of the witness of `EF quantity = constant`.
fn steps_to(space: StateSpace, quantity: Quantity, constant: i64) -> usize {
    let goal = Linear { terms: vec![(1, quantity)], comparison: Comparison::Equal, constant };
    let property = Property::new("p", Formula::Finally(Paths::Some, Formula::Compare(goal).into()));
    match Checker::new(space).explain(&property).unwrap() {
        Explanation::Run(trace) => trace.steps.len(),
        Explanation::NoSingleRun => panic!("there is no witness"),
    }
}

#[test]
fn one_transition_samples_forty_places() {
    let mut builder = Builder::default();
    let level = builder.sort(SortKind::Enumeration(constants('c', 2)));
    let mut arcs = Vec::new();
    for at in 0..40 {
        let place = builder.place(level, Multiset::of(0, 1));
        arcs.extend([take_one(place, var(40 + at)), give_one(place, var(at))]);
    }
    let high = |at| equal(var(at), Expr::Colour(level, 1));
    let pairs = (0..20).map(|pair| Expr::Or(vec![high(2 * pair), high(2 * pair + 1)]));
    builder.transition(&[level; 80], Expr::And(pairs.collect()), arcs);
    let mut space = explore(builder, &Settings::default());
    let samples = BigUint::from(3_u32).pow(20);
    assert_eq!(space.states().unwrap(), &samples + 1_u32);
    assert_eq!(space.firings().unwrap(), (&samples + 1_u32) * &samples);
    assert!(space.nodes().relation < 1000, "{:?}", space.nodes());
    assert_eq!(steps_to(space, Quantity::ColourOf(39), 1), 1);
}

#[test]
fn one_token_counts_to_twenty_thousand() {
    let mut builder = Builder::default();
    let ticks = builder.range(0, 20_000);
    let place = builder.place(ticks, Multiset::of(0, 1));
    let next = equal(var(1), successor(ticks, var(0)));
    let guard = Expr::And(vec![next, Expr::compare(Comparison::Less, var(0), var(1))]);
    builder.transition(&[ticks; 2], guard, [take_one(place, var(0)), give_one(place, var(1))]);
    let mut space = explore(builder, &Settings::default());
    assert_eq!(space.states().unwrap(), 20_001_u32.into());
    assert_eq!(space.deadlock_states().unwrap(), 1_u32.into());
    assert_eq!(steps_to(space, Quantity::ColourOf(place), 20_000), 20_000);
}

#[test]
fn inequality_of_ten_thousand_values_has_a_linear_guard() {
    let mut builder = Builder::default();
    let values = builder.range(1, 10_000);
    let place = builder.place(values, Multiset::of(1, 1));
    let guard = Expr::compare(Comparison::Unequal, var(0), var(1));
    builder.transition(&[values; 2], guard, [take_one(place, var(0)), give_one(place, var(1))]);
    let mut space = explore(builder, &Settings::default());
    assert_eq!(space.states().unwrap(), 10_000_u32.into());
    assert_eq!(space.firings().unwrap(), (10_000_u32 * 9_999).into());
    assert!((1..=30_000).contains(&space.nodes().guard), "{:?}", space.nodes());
}

#[test]
fn a_hundred_thousand_levels_fit_the_stack_of_a_test_thread() {
    const PLACES: usize = 100_000;
    let mut builder = Builder::default();
    let places: Vec<_> = (0..PLACES).map(|_| builder.plain(1)).collect();
    // One transition spans all levels, and two more sit at the ends.
    builder.step(places.iter().map(|&place| take(place, 1)));
    builder.step([take(0, 1), give(1, 1)]);
    builder.step([take(PLACES - 1, 1), give(PLACES - 2, 1)]);
    let settings =
        Settings { levels: Levels::Place, order: Order::File, threads: 1, ..Settings::default() };
    let mut space = explore(builder, &settings);
    assert_eq!(space.levels(), PLACES);
    assert_eq!(space.states().unwrap(), 5_u32.into());
    assert_eq!(space.deadlock_states().unwrap(), 2_u32.into());
    assert_eq!(space.max_tokens_per_marking().unwrap(), PLACES as u128);
    assert_eq!(steps_to(space, Quantity::Tokens(PLACES / 2), 0), 1);
}
