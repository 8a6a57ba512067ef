//! Programs and nets whose numbers meet in linear comparisons, which are encoded digit by digit.

use fastrand::Rng;

use super::spaces::check_space;
use crate::base::budget::Budget;
use crate::base::meter::Meter;
use crate::base::settings::{Levels, Settings};
use crate::engine::symbolic::encode::{Analysis, Variant};
use crate::net::{Arithmetic, Comparison, Expr, Multiset, Net, PlaceId, ScanCycle};
use crate::oracle::build::{Builder, equal, give, give_one, take, take_one, var};
use crate::oracle::cases::{Case, describe, random_settings, seeds};
use crate::oracle::nets::Family;
use crate::oracle::terms::{one_in, pick};
use crate::structure::hints::Hints;

const PLACES: usize = 3;

fn number(rng: &mut Rng, variables: usize, depth: u32) -> Expr {
    use Arithmetic::{Add, Divide, Modulo, Multiply, Subtract};
    if depth == 0 || one_in(rng, 3) {
        return if one_in(rng, 5) {
            Expr::Number(rng.i64(-3..4))
        } else {
            var(rng.usize(..variables))
        };
    }
    let operator = pick(rng, &[Add, Add, Subtract, Subtract, Multiply, Divide, Modulo]);
    let right = match operator {
        Add | Subtract => number(rng, variables, depth - 1),
        Multiply if one_in(rng, 8) => var(rng.usize(..variables)),
        _ => Expr::Number(pick(rng, &[1, 2, 2, 3, 5, -2, 200, 8, 256])),
    };
    Expr::Arithmetic(operator, Box::new(number(rng, variables, depth - 1)), Box::new(right))
}

fn condition(rng: &mut Rng, variables: usize, depth: u32) -> Expr {
    use Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
    if depth == 0 || one_in(rng, 3) {
        let how = pick(rng, &[Equal, Unequal, Less, AtMost, Greater, AtLeast]);
        return Expr::compare(how, number(rng, variables, 2), number(rng, variables, 1));
    }
    let [left, right] = [(); 2].map(|()| condition(rng, variables, depth - 1));
    match rng.u8(..4) {
        0 => Expr::And(vec![left, right]),
        1 => Expr::Or(vec![left, right]),
        2 => Expr::Not(Box::new(left)),
        _ => Expr::compare(pick(rng, &[Equal, Unequal]), left, right),
    }
}

/// A transition that keeps, copies, shifts or freshly chooses the token of each place.
fn add_statement(builder: &mut Builder, rng: &mut Rng, [from, to]: [PlaceId; 2], guarded: bool) {
    let mut sorts: Vec<_> = builder.net.places[..PLACES].iter().map(|place| place.sort).collect();
    let mut arcs = vec![take(from, 1), give(to, 1)];
    for place in 0..PLACES {
        let sort = sorts[place];
        let alike: Vec<_> = (0..PLACES).filter(|&other| sorts[other] == sort).collect();
        let source = var(pick(rng, &alike));
        let given = match rng.u8(..5) {
            0 => source,
            1 => Expr::Shift(sort, rng.i64(-7..8), Box::new(source)),
            2 => {
                sorts.push(sort);
                var(sorts.len() - 1)
            }
            _ => var(place),
        };
        arcs.extend([take_one(place, var(place)), give_one(place, given)]);
    }
    let mut guard = if guarded { condition(rng, sorts.len(), 2) } else { Expr::TRUE };
    if guarded && one_in(rng, 3) {
        let shifted = Expr::Shift(sorts[0], rng.i64(-2..3), Box::new(var(0)));
        guard = Expr::Or(vec![guard, equal(shifted, var(sorts.len() - 1))]);
    }
    builder.transition(&sorts, guard, arcs);
}

fn random_program(rng: &mut Rng) -> Net {
    let mut builder = Builder::default();
    let sorts = [(); 2].map(|()| {
        let first = rng.i64(-3..3);
        builder.range(first, first + rng.i64(1..5))
    });
    for _ in 0..PLACES {
        let sort = pick(rng, &sorts);
        let colour = rng.i64(builder.net.sorts[sort].first()..=builder.net.sorts[sort].last());
        builder.place(sort, Multiset::of(colour, 1));
    }
    let [observed, inside] = [1, 0].map(|tokens| builder.plain(tokens));
    add_statement(&mut builder, rng, [observed, inside], false);
    for _ in 0..2 {
        add_statement(&mut builder, rng, [inside, observed], true);
    }
    let (control, period) = (vec![observed, inside], std::time::Duration::from_millis(10));
    let scan = ScanCycle { control, period, roles: Vec::new(), faults: Vec::new() };
    Net { scan: rng.bool().then_some(scan), ..builder.net }
}

#[test]
fn constrained_numbers_give_the_figures_of_the_explicit_graph() {
    let mut comparisons = 0;
    for seed in seeds(80) {
        let mut rng = Rng::with_seed(seed);
        let case = std::iter::repeat_with(|| random_program(&mut rng)).find_map(Case::new).unwrap();
        let mut settings =
            Settings { levels: Levels::Auto, counts_only: rng.bool(), ..random_settings(&mut rng) };
        settings.tuning.undivided_colours = rng.u64(1..4);
        if let Err(fault) = check_space(&case, &settings) {
            panic!("{}", describe(Family::Scan, seed, &case.net, &fault.to_string()));
        }
        let (hints, mut meter) = (Hints::of(&case.net).unwrap(), Meter::new(&Budget::unlimited()));
        let rules =
            Analysis::new(&mut meter, &case.net, &hints, &settings, Variant::Plain).unwrap().rules;
        comparisons += rules
            .iter()
            .flat_map(|rule| &rule.linear)
            .flat_map(|linear| &linear.comparisons)
            .count();
    }
    assert!(comparisons > 40, "only {comparisons} comparisons were constrained");
}
