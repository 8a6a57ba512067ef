//! Nets too large to list, whose figures are known by construction.

use std::sync::Arc;

use num_bigint::BigUint;

use crate::base::error::ErrorKind;
use crate::base::settings::{Levels, Order, Settings};
use crate::engine::symbolic::ctl::Checker;
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::{Explanation, Formula, Linear, Paths, Property, Quantity};
use crate::net::{BOOL, Comparison, Expr, MAX_TOKENS, Multiset, SortKind};
use crate::oracle::build::{
    Builder, constants, equal, give, give_one, successor, take, take_one, var,
};
use crate::oracle::cases::ample_budget;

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
    // If the colours can flow to a place of two tokens, the comparison stays in the guard MDD.
    for (other_tokens, guard_nodes) in [(1, 1..=1), (2, 10_000..=30_000)] {
        let mut builder = Builder::default();
        let values = builder.range(1, 10_000);
        let [place, other] =
            [1, other_tokens].map(|count| builder.place(values, Multiset::of(1, count)));
        let guard = Expr::compare(Comparison::Unequal, var(0), var(1));
        builder.transition(&[values; 2], guard, [take_one(place, var(0)), give_one(place, var(1))]);
        let never = Expr::compare(Comparison::Less, var(0), Expr::Number(1));
        let reads = [place, other].map(|it| [take_one(it, var(0)), give_one(it, var(0))]);
        builder.transition(&[values], never, reads.into_iter().flatten());
        let mut space = explore(builder, &Settings::default());
        assert_eq!(space.states().unwrap(), 10_000_u32.into());
        assert_eq!(space.firings().unwrap(), (10_000_u32 * 9_999).into());
        assert!(guard_nodes.contains(&space.nodes().guard), "{:?}", space.nodes());
    }
}

#[test]
fn independent_wide_comparisons_do_not_multiply() {
    // The second has too many variables to be tied.
    for places in [8, 9] {
        let mut builder = Builder::default();
        let values = builder.range(0, 299);
        let (mut guard, mut arcs) = (Vec::new(), Vec::new());
        for at in 0..places {
            let place = builder.place(values, Multiset::of(0, 1));
            guard.push(Expr::compare(Comparison::Less, var(2 * at), var(2 * at + 1)));
            arcs.extend([take_one(place, var(2 * at)), give_one(place, var(2 * at + 1))]);
        }
        builder.transition(&vec![values; 2 * places], Expr::And(guard), arcs);
        let expected = BigUint::from(299_u32).pow(places as u32) + 1_u32;
        assert_eq!(explore(builder, &Settings::default()).states().unwrap(), expected);
    }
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

#[test]
fn a_counter_that_runs_out_of_fuel_lists_none_of_its_range() {
    let mut builder = Builder::default();
    let ticks = builder.range(-1_000_000_000_000, 1_000_000_000_000);
    let (place, fuel) = (builder.place(ticks, Multiset::of(-3, 1)), builder.plain(500));
    let arcs = [take(fuel, 1), take_one(place, var(0)), give_one(place, successor(ticks, var(0)))];
    builder.transition(&[ticks], Expr::TRUE, arcs);
    let mut space = explore(builder, &Settings::default());
    assert_eq!(space.states().unwrap(), 501_u32.into());
    assert_eq!(space.range(&[Quantity::ColourOf(place)]).unwrap(), (-3, 497));
}

#[test]
fn a_wide_variable_takes_any_value_that_its_guard_allows() {
    let mut builder = Builder::default();
    let values = builder.range(0, 1 << 40);
    let place = builder.place(values, Multiset::of(7, 1));
    let guard = Expr::compare(Comparison::Greater, var(1), Expr::Number(1 << 39));
    builder.transition(&[values; 2], guard, [take_one(place, var(0)), give_one(place, var(1))]);
    let mut space = explore(builder, &Settings::default());
    assert_eq!(space.states().unwrap(), ((1_u64 << 39) + 1).into());
    assert_eq!(space.firings().unwrap(), (((1_u128 << 39) + 1) << 39).into());
}

#[test]
fn a_counter_inside_a_tuple_counts_to_its_end() {
    let mut builder = Builder::default();
    let ticks = builder.range(0, 4_999);
    let pair = builder.sort(SortKind::Product(vec![BOOL, ticks]));
    let place = builder.place(pair, Multiset::of(0, 1));
    let with = |tick| Expr::Tuple(pair, vec![Expr::Colour(BOOL, 0), tick]);
    let arcs = [take_one(place, with(var(0))), give_one(place, with(successor(ticks, var(0))))];
    builder.transition(&[ticks], Expr::TRUE, arcs);
    assert_eq!(explore(builder, &Settings::default()).states().unwrap(), 5_000_u32.into());
}

#[test]
fn too_many_tokens_after_the_last_firing_are_refused_in_either_order() {
    for heap_first in [false, true] {
        let mut builder = Builder::default();
        let (start, heap) = (usize::from(heap_first), usize::from(!heap_first));
        for place in 0..2 {
            builder.plain(if place == heap { MAX_TOKENS } else { 1 });
        }
        builder.step([take(start, 1), give(heap, MAX_TOKENS)]);
        let settings =
            Settings { levels: Levels::Colour, order: Order::File, ..Settings::default() };
        let refused = StateSpace::explore(&Arc::new(builder.net), &settings, &ample_budget());
        assert_eq!(refused.err().map(|error| error.kind()), Some(ErrorKind::TooManyTokens));
    }
}
