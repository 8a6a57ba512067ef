//! Counts in binary digits and windows give what the explicit graph gives, and make large nets small.

use std::cell::Cell;
use std::sync::Arc;

use fastrand::Rng;

use super::on_space;
use super::spaces::check_figures;
use crate::base::settings::{Levels, Order, Settings};
use crate::engine::symbolic::ctl::Checker;
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::standard::{deadlock_free, home, reversible};
use crate::logic::{Explanation, Property};
use crate::net::{Comparison, Expr, Multiset, Net};
use crate::oracle::build::{Builder, give, give_one, successor, take, take_one, var};
use crate::oracle::cases::{ample_budget, compare, for_bounded_nets, random_settings};
use crate::oracle::checker::Oracle;
use crate::oracle::nets::Family;

/// Settings under which a variant that suits the net gets nearly all the work.
fn favouring_variants(rng: &mut Rng) -> Settings {
    let mut settings =
        Settings { levels: Levels::Auto, order: Order::Auto, threads: 1, ..random_settings(rng) };
    settings.tuning.first_turn = 40;
    let tuning = &mut settings.tuning.symbolic;
    (tuning.binary_share, tuning.window_share) = (1e6, 1e6);
    settings
}

/// Checks the figures, and a verdict with its run. Returns how often the winner's method had the word.
fn wins(word: &str, families: &[Family], tune: impl Fn(&mut Settings)) -> usize {
    let won = Cell::new(0);
    for &family in families {
        for_bounded_nets(family, 15, |case, rng| {
            let mut settings = Settings { counts_only: rng.bool(), ..favouring_variants(rng) };
            tune(&mut settings);
            on_space(case, &settings, |mut space| {
                won.set(won.get() + usize::from(space.method().contains(word)));
                check_figures(case, &mut space)?;
                if settings.counts_only {
                    return Ok(());
                }
                let property = home(&case.net, rng.choice(&case.graph.markings).unwrap());
                let holds =
                    Oracle::new(&case.net, &case.graph, &[]).satisfying(&property.formula)[0];
                let mut checker = Checker::new(space);
                checker.explain(&deadlock_free())?;
                compare("whether a marking is a home", checker.holds(&property)?, holds)
            })
        });
    }
    won.get()
}

fn explore(net: Net) -> StateSpace {
    let settings = Settings { threads: 1, ..Settings::default() };
    StateSpace::explore(&Arc::new(net), &settings, &ample_budget()).unwrap()
}

fn run_length(checker: &mut Checker, property: &Property) -> usize {
    match checker.explain(property).unwrap() {
        Explanation::Run(trace) => trace.steps.len(),
        Explanation::NoSingleRun => panic!("there is no run"),
    }
}

#[test]
fn binary_counts_agree_with_the_explicit_graph() {
    let won = wins("binary", &[Family::Coloured, Family::Plain], |settings| {
        settings.tuning.symbolic.many_tokens = 2;
        settings.tuning.symbolic.window_radius = 64;
    });
    assert!(won > 10, "binary counts won only {won} times");
}

#[test]
fn windows_agree_with_the_explicit_graph() {
    let won = wins("windows", &[Family::Coloured, Family::Scan], |settings| {
        let tuning = &mut settings.tuning.symbolic;
        (tuning.window_radius, tuning.window_growth, tuning.many_tokens) = (1, 2, u64::MAX);
    });
    assert!(won > 0, "windows won only {won} times");
}

#[test]
fn a_buffer_of_a_billion_takes_a_few_nodes_for_each_digit() {
    let (mut builder, size) = (Builder::default(), 1_000_000_000);
    let [free, full, idle, made] = [size, 0, 1, 0].map(|tokens| builder.plain(tokens));
    builder.step([take(idle, 1), give(made, 1)]);
    builder.step([take(made, 1), take(free, 1), give(idle, 1), give(full, 1)]);
    // Three must be there for two to be taken, so the last one stays.
    builder.step([take(full, 3), give(full, 1), give(free, 2)]);
    let mut space = explore(builder.net);
    assert_eq!(space.states().unwrap(), (2 * (size + 1)).into());
    assert_eq!(space.firings().unwrap(), ((size + 1) + size + 2 * (size - 2)).into());
    assert_eq!(space.max_tokens_in_place().unwrap(), size);
    assert!(space.nodes().final_nodes < 300, "{:?}", space.nodes());
    assert_eq!(run_length(&mut Checker::new(space), &reversible()), 1);
}

#[test]
fn counters_of_a_huge_sort_cost_what_they_use() {
    for fuel in [3, 20] {
        let mut builder = Builder::default();
        let number = builder.range(0, 1_000_000_000);
        let (tank, counters) = (builder.plain(fuel), builder.place(number, Multiset::of(0, 2)));
        let arcs = [
            take(tank, 1),
            take_one(counters, var(0)),
            give_one(counters, successor(number, var(0))),
        ];
        builder.transition(&[number], Expr::TRUE, arcs);
        let mut settings = Settings { threads: 1, ..Settings::default() };
        // The second count leaves the first window.
        (settings.tuning.symbolic.window_radius, settings.tuning.symbolic.window_growth) = (8, 4);
        settings.tuning.first_turn = 1 << 10;
        let mut space =
            StateSpace::explore(&Arc::new(builder.net), &settings, &ample_budget()).unwrap();
        let pairs: u64 = (0..=fuel).map(|spent| spent / 2 + 1).sum();
        assert_eq!(space.states().unwrap(), pairs.into());
    }
}

#[test]
fn an_unconnected_place_leaves_arithmetic_digit_by_digit() {
    let (mut builder, last) = (Builder::default(), 1_000_000);
    let (number, spare) = (builder.range(0, last), builder.range(0, 1));
    let [chaser, leader] = [(); 2].map(|()| builder.place(number, Multiset::of(0, 1)));
    builder.full(spare);
    let advance = |place| [take_one(place, var(0)), give_one(place, successor(number, var(0)))];
    let before = |end| Expr::compare(Comparison::Less, var(0), end);
    builder.transition(&[number], before(Expr::Number(last)), advance(leader));
    let watch = [take_one(leader, var(1)), give_one(leader, var(1))];
    builder.transition(&[number; 2], before(var(1)), advance(chaser).into_iter().chain(watch));
    let pairs = (last + 1) * (last + 2) / 2;
    assert_eq!(explore(builder.net).states().unwrap(), (pairs as u64).into());
}

#[test]
fn a_run_through_many_branches_takes_work_in_proportion() {
    let work = |branches: usize| {
        let mut builder = Builder::default();
        let start = builder.plain(1);
        let mut fork = vec![take(start, 1)];
        for _ in 0..branches {
            let [ready, done] = [0, 0].map(|tokens| builder.plain(tokens));
            builder.step([take(ready, 1), give(done, 1)]);
            fork.push(give(ready, 1));
        }
        builder.step(fork);
        let mut checker = Checker::new(explore(builder.net));
        assert_eq!(run_length(&mut checker, &deadlock_free()), branches + 1);
        checker.meter().steps()
    };
    let (small, large) = (work(300), work(900));
    assert!(large < 5 * small, "{small} steps of work, and {large} for three times the net");
}
