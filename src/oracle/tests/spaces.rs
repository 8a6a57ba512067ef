//! Every figure of a state space equals that of the explicit graph.

use std::cell::Cell;
use std::sync::Arc;

use fastrand::Rng;
use hashbrown::HashSet;

use super::{affordable, on_space};
use crate::analysis::{Analysis, Context};
use crate::base::error::ErrorKind;
use crate::base::settings::{Levels, Order, Settings, Strategy};
use crate::engine::explicit::find_pump;
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::Quantity;
use crate::net::{ArcKind, Bag, Ending, Expr, Fault, Marking, Net};
use crate::oracle::build::{Builder, arc, give, give_one, take, take_one};
use crate::oracle::cases::{
    Case, Finding, ample_budget, compare, describe, for_bounded_nets, random_settings, seeds,
};
use crate::oracle::graph::{Graph, is_observed};
use crate::oracle::nets::{Family, random_net};
use crate::oracle::terms::one_in;

const FAMILIES: [Family; 3] = [Family::Coloured, Family::Plain, Family::Scan];

/// What a space that was built for counts only can tell.
fn check_counts(Case { net, graph }: &Case, space: &mut StateSpace) -> Finding {
    compare("states", space.states()?, graph.markings.len().into())?;
    let observed = graph.markings.iter().filter(|marking| is_observed(net, marking)).count();
    let observed = net.scan.as_ref().map(|_| observed.into());
    compare("observed_states", space.observed_states()?, observed)?;
    let deadlocks = graph.firings.iter().filter(|firings| firings.is_empty()).count();
    compare("deadlock_states", space.deadlock_states()?, deadlocks.into())?;
    let firings: usize = graph.firings.iter().map(Vec::len).sum();
    compare("firings", space.firings()?, firings.into())?;
    let slots = graph.markings.iter().flatten().flat_map(|tokens| tokens.entries());
    let most = slots.map(|entry| entry.1).max().unwrap_or(0);
    compare("max_tokens_in_place", space.max_tokens_in_place()?, most)?;
    let total = |marking: &Marking| marking.iter().map(|it| u128::from(it.total())).sum::<u128>();
    let most = graph.markings.iter().map(total).max();
    compare("max_tokens_per_marking", Some(space.max_tokens_per_marking()?), most)
}

fn check_structure(Case { net, graph }: &Case, space: &mut StateSpace) -> Finding {
    let bounds = (0..net.places.len()).map(|place| {
        let totals = graph.markings.iter().map(|marking| i128::from(marking[place].total()));
        (totals.clone().min().unwrap(), totals.max().unwrap())
    });
    for (place, bounds) in bounds.enumerate() {
        compare("the bounds of a place", space.range(&[Quantity::Tokens(place)])?, bounds)?;
    }
    let fires = |id| graph.firings.iter().flatten().any(|firing| firing.0 == id);
    let dead = (0..net.transitions.len()).filter(|&id| !fires(id));
    compare("dead_transitions", space.dead_transitions()?, dead.collect())?;
    let (profile, drawing, nodes) = (space.profile(), space.drawing(), space.nodes());
    compare("the length of the profile", profile.len(), space.levels())?;
    let drawn = drawing.iter().map(|level| level.nodes.iter().collect::<HashSet<_>>().len());
    compare("the distinct nodes drawn", drawn.sum(), nodes.final_nodes)?;
    let paths = drawing.iter().rev().fold(vec![1], |below: Vec<usize>, level| {
        level.nodes.iter().map(|edges| edges.iter().map(|edge| below[edge.1]).sum()).collect()
    });
    compare("the paths drawn", paths, vec![graph.markings.len()])
}

pub fn check_figures(case: &Case, space: &mut StateSpace) -> Finding {
    check_counts(case, space)?;
    if space.settings.counts_only { Ok(()) } else { check_structure(case, space) }
}

pub fn check_space(case: &Case, settings: &Settings) -> Finding {
    on_space(case, settings, |mut space| check_figures(case, &mut space))
}

fn figures(case: &Case, rng: &mut Rng) -> Finding {
    check_space(case, &Settings::default())?;
    [false, false, true, true].into_iter().try_for_each(|counts_only| {
        check_space(case, &Settings { counts_only, ..random_settings(rng) })
    })
}

#[test]
fn figures_of_coloured_nets() {
    for_bounded_nets(Family::Coloured, 75, figures);
}

#[test]
fn figures_of_plain_nets() {
    for_bounded_nets(Family::Plain, 50, figures);
}

#[test]
fn figures_of_nets_with_a_scan_cycle() {
    for_bounded_nets(Family::Scan, 30, figures);
}

/// The net with a place that holds a sum of others and some spare tokens, or that nearly does.
fn with_sum(net: &Net, rng: &mut Rng) -> Net {
    let mut builder = Builder { net: net.clone() };
    let sort = rng.choice(&net.places).unwrap().sort;
    let alike: Vec<_> = (0..net.places.len()).filter(|&id| net.places[id].sort == sort).collect();
    let terms: Vec<_> = (0..rng.usize(1..4)).map(|_| *rng.choice(&alike).unwrap()).collect();
    let spare = rng.u64(0..4);
    let spares = net.sorts[sort].colours().map(|colour| (colour, spare));
    let held = terms.iter().flat_map(|&term| net.places[term].initial.entries()).copied();
    let initial = held.filter(|_| !one_in(rng, 12)).chain(spares).collect();
    let sum = builder.place(sort, initial);
    for transition in &mut builder.net.transitions {
        let copied = terms.iter().flat_map(|&term| {
            transition.arcs.iter().filter(move |arc| arc.place == term).map(|arc| arc.kind.clone())
        });
        let mut kinds: Vec<_> = copied.filter(|_| !one_in(rng, 30)).collect();
        kinds.retain(|kind| matches!(kind, ArcKind::Input(_) | ArcKind::Output(_)));
        if one_in(rng, 5) {
            let needed = Bag::All(sort).times(rng.u64(1..4));
            kinds.extend([ArcKind::Input(needed.clone()), ArcKind::Output(needed)]);
        }
        transition.arcs.extend(kinds.into_iter().map(|kind| arc(sum, kind)));
    }
    builder.net
}

#[test]
fn redundant_places_are_dropped_and_still_counted() {
    let dropped = Cell::new(0);
    for family in [Family::Coloured, Family::Plain] {
        for_bounded_nets(family, 50, |case, rng| {
            let Some(case) = Case::new(with_sum(&case.net, rng)) else { return Ok(()) };
            let settings = Settings { counts_only: true, ..Settings::default() };
            on_space(&case, &settings, |mut space| {
                dropped.set(dropped.get() + space.system.encoding.slots.redundant.len());
                check_counts(&case, &mut space)
            })
        });
    }
    assert!(dropped.get() > 10, "only {} slots were dropped", dropped.get());
}

#[test]
fn every_decomposition_order_and_strategy_gives_the_same_figures() {
    for family in FAMILIES {
        for_bounded_nets(family, 2, |case, rng| {
            for &levels in Levels::ALL {
                for &order in Order::ALL {
                    for &strategy in Strategy::ALL {
                        let settings = Settings { levels, order, strategy, ..random_settings(rng) };
                        check_space(case, &settings)?;
                    }
                }
            }
            Ok(())
        });
    }
}

#[test]
fn the_peak_shows_what_breadth_first_search_costs() {
    // After k steps, a node must know how many of the switches above it were thrown.
    let mut builder = Builder::default();
    for _ in 0..40 {
        let [off, on] = [1, 0].map(|tokens| builder.plain(tokens));
        builder.step(vec![take(off, 1), give(on, 1)]);
    }
    let net = Arc::new(builder.net);
    let [saturation, bfs] = [Strategy::Saturation, Strategy::Bfs].map(|strategy| {
        let settings = Settings { strategy, measure_peak: true, threads: 1, ..Settings::default() };
        StateSpace::explore(&net, &settings, &ample_budget()).unwrap().nodes()
    });
    assert_eq!((saturation.final_nodes, bfs.final_nodes), (40, 40));
    assert!(saturation.peak <= 80, "{saturation:?}");
    assert!(bfs.peak >= 20 * 20, "{bfs:?}");
}

#[test]
fn with_one_thread_node_counts_repeat() {
    for family in FAMILIES {
        for_bounded_nets(family, 20, |case, rng| {
            let settings = affordable(
                &case.net,
                case.graph.markings.len(),
                Settings { threads: 1, ..random_settings(rng) },
            );
            on_space(case, &settings, |first| {
                let second = StateSpace::explore(&case.net, &settings, &ample_budget())?;
                compare("the second method", second.method(), first.method())?;
                compare("the second node count", second.nodes(), first.nodes())
            })
        });
    }
}

#[test]
fn a_net_with_a_pump_is_called_unbounded() {
    for family in FAMILIES {
        for seed in seeds(10) {
            let mut rng = Rng::with_seed(seed);
            let net = std::iter::repeat_with(|| Arc::new(random_net(&mut rng, family)))
                .find(|net| find_pump(net, 2000).is_some())
                .unwrap();
            let settings = Settings { counts_only: rng.bool(), ..random_settings(&mut rng) };
            let mut settings = affordable(&net, usize::MAX, settings);
            // Saturation would use all of a long head start, since it never ends here.
            let head_start = &mut settings.tuning.portfolio.head_start_turns;
            *head_start = (*head_start).min(3);
            // A shorter record cuts the walks off before they reach a far pump.
            settings.tuning.search.longest_record =
                Settings::default().tuning.search.longest_record;
            let fault = |what| describe(family, seed, &net, &format!("{what} with {settings:?}"));
            let budget = &ample_budget();
            let context = Context { net: &net, settings: &settings, budget, sink: &|_| {} };
            let Err(error) = Analysis::new(context).count(false) else {
                panic!("{}", fault("a finite state space"));
            };
            assert_eq!(error.kind(), ErrorKind::Unbounded, "{}", fault("another error"));
            let trace = error.trace().unwrap();
            assert!(matches!(trace.ending, Ending::Pump(_)), "{}", fault("no pump"));
            assert!(trace.replay(&net, |_, _| {}).is_ok(), "{}", fault("a false pump"));
        }
    }
}

/// The net with a way out of its scan that counts as an overflow, open in some markings or in none.
fn with_fault(Case { net, graph }: &Case, rng: &mut Rng) -> Net {
    let mut builder = Builder { net: Net::clone(net) };
    let mut scan = builder.net.scan.take().unwrap();
    let (from, halted) = (*rng.choice(&scan.control).unwrap(), builder.plain(0));
    let mut arcs = vec![take(from, 1), give(halted, 1)];
    let marking = rng.choice(&graph.markings).unwrap();
    for place in (0..scan.observed()).filter(|_| rng.bool()) {
        let token = marking[place].entries().first();
        if let Some(colour) = token.map(|token| Expr::Colour(net.places[place].sort, token.0)) {
            arcs.extend([take_one(place, colour.clone()), give_one(place, colour)]);
        }
    }
    scan.control.push(halted);
    scan.faults.push(Fault { transition: builder.step(arcs), message: "too much".into() });
    Net { scan: Some(scan), ..builder.net }
}

#[test]
fn an_overflow_is_reported_exactly_if_it_can_happen() {
    for_bounded_nets(Family::Scan, 30, |case, rng| {
        let net = Arc::new(with_fault(case, rng));
        let graph = Graph::explore(&net, usize::MAX / 20).unwrap();
        let fault = net.transitions.len() - 1;
        let settings = random_settings(rng);
        if !graph.firings.iter().flatten().any(|firing| firing.0 == fault) {
            return check_space(&Case { net, graph }, &settings);
        }
        let error =
            StateSpace::explore(&net, &settings, &ample_budget()).err().ok_or("no error")?;
        compare("the kind of error", error.kind(), ErrorKind::Overflow)?;
        let trace = error.trace().ok_or("no trace")?;
        trace.replay(&net, |_, _| {})?;
        compare("the last step", trace.steps.last().map(|step| step.transition), Some(fault))
    });
}
