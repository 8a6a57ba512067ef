//! The engines on orbits, on nets that are symmetric and on nets that just fail to be.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;

use super::alone::Quiz;
use super::engines::{check_ctl, check_figures, check_ltl, settings_for};
use crate::base::settings::EngineChoice;
use crate::engine::explicit::{Census, States};
use crate::net::{ArcKind, Bag, Comparison, Expr, Multiset, Net, SortId, SortKind};
use crate::oracle::build::{Builder, arc, successor, uses_its_variables, var};
use crate::oracle::cases::{Case, Finding, describe, seeds};
use crate::oracle::nets::Family;
use crate::oracle::terms::{one_in, pick};
use crate::structure::symmetry::interchangeable_colours;

/// Every transition has the variables x and y of the first sort, and z of the second.
struct Generator<'a> {
    rng: &'a mut Rng,
    builder: Builder,
    sorts: [SortId; 2],
    /// One choice in so many breaks the symmetry, for some colours or for all.
    flaws: u32,
}

impl Generator<'_> {
    fn colour(&mut self, sort: SortId) -> Expr {
        let parts = self.builder.net.sorts.parts(sort).to_vec();
        if !parts.is_empty() {
            return Expr::Tuple(sort, parts.into_iter().map(|part| self.colour(part)).collect());
        }
        let variable = var(if sort == self.sorts[0] { self.rng.usize(..2) } else { 2 });
        match (one_in(self.rng, self.flaws), self.rng.u8(..3)) {
            (false, _) => variable,
            (true, 0) => successor(sort, variable),
            (true, _) => Expr::Colour(sort, self.rng.i64(self.builder.net.sorts[sort].colours())),
        }
    }

    fn place(&mut self, sort: SortId) {
        let sorts = &self.builder.net.sorts;
        let is_diagonal = |colour: &i64| {
            sorts.split(sort, *colour).all(|part| Some(part) == sorts.split(sort, *colour).next())
        };
        let mut tokens: Multiset = match (self.rng.u8(..3), sorts.parts(sort).is_empty()) {
            (0, _) | (1, false) => Multiset::default(),
            _ => sorts[sort].colours().filter(is_diagonal).map(|colour| (colour, 1)).collect(),
        };
        if one_in(self.rng, self.flaws) {
            tokens.add(self.rng.i64(sorts[sort].colours()), 1);
        }
        self.builder.place(sort, tokens);
    }

    fn transition(&mut self) {
        let mut arcs = Vec::new();
        for at in 0..2 * self.rng.usize(1..=2) + usize::from(one_in(self.rng, 4)) {
            let place = self.rng.usize(..self.builder.net.places.len());
            let sort = self.builder.net.places[place].sort;
            let one = Bag::One(self.colour(sort));
            let bag = if one_in(self.rng, 12) {
                Bag::Difference(Bag::All(sort).into(), one.into())
            } else {
                one
            };
            let kinds = [
                ArcKind::Input,
                ArcKind::Output,
                ArcKind::Input,
                ArcKind::Output,
                ArcKind::Inhibitor,
            ];
            arcs.push(arc(place, kinds[at](bag)));
        }
        let comparison = match one_in(self.rng, self.flaws) {
            true => Comparison::Less,
            false => pick(self.rng, &[Comparison::Unequal, Comparison::Unequal, Comparison::Equal]),
        };
        let other = self.colour(self.sorts[0]);
        let uses_all = [0, 1, 2].map(|it| Expr::compare(Comparison::Equal, var(it), var(it)));
        let relation = self.rng.bool().then(|| Expr::compare(comparison, var(0), other));
        let [first, second] = self.sorts;
        self.builder.transition(
            &[first, first, second],
            Expr::And(uses_all.into_iter().chain(relation).collect()),
            arcs,
        );
    }
}

fn nearly_symmetric_net(rng: &mut Rng) -> Net {
    let mut builder = Builder::default();
    let sorts @ [first, second] =
        [builder.range(1, rng.i64(2..=5)), builder.range(0, rng.i64(0..=2))];
    let products = [vec![first, first], vec![first, second]];
    let [pair, mixed] = products
        .map(|parts| builder.net.sorts.add("pair", "pair", SortKind::Product(parts)).unwrap());
    let mut generator = Generator { flaws: pick(rng, &[12, 30, u32::MAX]), rng, builder, sorts };
    for _ in 0..generator.rng.u8(2..=4) {
        let sort = pick(generator.rng, &[first, first, second, pair, pair, mixed]);
        generator.place(sort);
    }
    (0..generator.rng.u8(1..=3)).for_each(|_| generator.transition());
    assert!(generator.builder.net.transitions.iter().all(uses_its_variables));
    generator.builder.net
}

fn check(case: &Case, rng: &mut Rng) -> Finding {
    let mut settings = settings_for(case, rng, EngineChoice::Symmetry);
    settings.tuning.search.symmetric_colours = 8;
    Quiz::new(case, rng).set(&Census(States::Orbits), &settings)?;
    check_figures(case, &settings)?;
    check_ctl(case, rng, EngineChoice::Symmetry)?;
    check_ltl(case, rng, EngineChoice::Symmetry)
}

#[test]
fn orbits_give_the_counts_and_verdicts_of_all_markings() {
    let with_flaws = AtomicUsize::new(0);
    for seed in seeds(40) {
        let mut rng = Rng::with_seed(seed);
        let case = std::iter::repeat_with(|| nearly_symmetric_net(&mut rng))
            .filter(|net| !interchangeable_colours(net, 8).is_empty())
            .find_map(|net| Case::new(net).filter(|case| case.graph.markings.len() >= 6))
            .unwrap();
        let is_partial = |class: &crate::structure::symmetry::Class| {
            class.colours.len() < case.net.sorts[class.sort].size() as usize
        };
        with_flaws.fetch_add(
            interchangeable_colours(&case.net, 8).iter().any(is_partial).into(),
            Relaxed,
        );
        check(&case, &mut rng).unwrap_or_else(|fault| {
            panic!("{}", describe(Family::Coloured, seed, &case.net, &fault.to_string()))
        });
    }
    assert!(
        seeds(40).count() < 40 || with_flaws.into_inner() > 0,
        "no net was only nearly symmetric"
    );
}

/// A permutation of six colours is built up step by step. Refinement alone cannot tell a ring of
/// six from two of three, nor count the rotations of either.
#[test]
fn rings_that_refinement_cannot_tell_apart_are_counted_exactly() {
    let mut builder = Builder::default();
    let node = builder.range(1, 6);
    let pair = builder.net.sorts.add("pair", "pair", SortKind::Product(vec![node, node])).unwrap();
    let (sources, targets, links) =
        (builder.full(node), builder.full(node), builder.place(pair, Multiset::default()));
    let link = Expr::Tuple(pair, vec![var(0), var(1)]);
    let arcs = [
        (sources, ArcKind::Input(Bag::One(var(0)))),
        (targets, ArcKind::Input(Bag::One(var(1)))),
        (links, ArcKind::Output(Bag::One(link))),
    ];
    builder.transition(&[node, node], Expr::TRUE, arcs.map(|(place, kind)| arc(place, kind)));
    let graph = crate::oracle::graph::Graph::explore(&builder.net, 20_000).unwrap();
    // The partial injections on six points.
    assert_eq!(graph.markings.len(), 13_327);
    let settings =
        crate::base::settings::Settings { engine: EngineChoice::Symmetry, ..Default::default() };
    check_figures(&Case { net: builder.net.into(), graph }, &settings).unwrap();
}
