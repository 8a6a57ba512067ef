use fastrand::Rng;

use super::find_pump as search;
use crate::net::{
    ArcKind, Bag, BindingSearch, Capacity, Comparison, Ending, Expr, Multiset, Net, Trace,
};
use crate::oracle::build::{Builder, arc, equal, give, give_one, successor, take, take_one, var};
use crate::oracle::cases::{MAX_MARKINGS, describe, seeds};
use crate::oracle::graph::{Graph, successors};
use crate::oracle::nets::{Family, random_net};

/// Plays the pump many times over, and checks that its place grows in every round.
fn repeat(net: &Net, trace: &Trace) -> Result<(), String> {
    let place = &trace.pumped_places(net)[0];
    let Ending::Pump(start) = trace.ending else { return Err("the ending is no pump".into()) };
    let mut longer = trace.clone();
    (0..40).for_each(|_| longer.steps.extend_from_slice(&trace.steps[start..]));
    let mut totals = Vec::new();
    longer.replay(net, |_, marking| totals.push(marking[*place].total()))?;
    let rounds = totals[trace.steps.len() - 1..].iter().step_by(trace.steps.len() - start);
    if rounds.is_sorted_by(|a, b| a < b) { Ok(()) } else { Err("the place does not grow".into()) }
}

/// The lengths of the way to the pump, and of the pump.
fn proof_lengths(net: &Net, work: u64) -> (usize, usize) {
    let pump = search(net, work).expect("a pump");
    repeat(net, &pump).unwrap();
    let Ending::Pump(start) = pump.ending else { unreachable!() };
    (start, pump.steps.len() - start)
}

#[test]
fn a_pump_is_found_in_no_bounded_net_and_can_always_be_repeated() {
    for family in [Family::Coloured, Family::Plain, Family::Scan] {
        for seed in seeds(250) {
            let net = random_net(&mut Rng::with_seed(seed), family);
            let fault = |what: &str| describe(family, seed, &net, what);
            if let Some(pump) = search(&net, 3000) {
                repeat(&net, &pump).unwrap_or_else(|cause| panic!("{}", fault(&cause)));
                assert!(Graph::explore(&net, MAX_MARKINGS).is_none(), "{}", fault("bounded"));
            }
        }
    }
}

/// Without the arcs and priorities that watch places, any marking that covers an earlier one on
/// its run is a pump.
#[test]
fn a_covering_in_an_ordinary_net_is_never_missed() {
    let covers = |big: &Vec<Multiset>, small: &Vec<Multiset>| {
        big != small && big.iter().zip(small).all(|(big, small)| big.contains(small))
    };
    for family in [Family::Coloured, Family::Plain] {
        for seed in seeds(150) {
            let mut rng = Rng::with_seed(seed);
            let mut net = random_net(&mut rng, family);
            net.places.iter_mut().for_each(|place| place.capacity = None);
            for transition in &mut net.transitions {
                transition.priority = 0;
                transition.arcs.retain(|arc| arc.kind.bag().is_some());
                transition.arcs.retain(|arc| !matches!(arc.kind, ArcKind::Inhibitor(_)));
            }
            let mut run = vec![net.initial_marking()];
            for _ in 0..30 {
                let firings = successors(&net, &BindingSearch::new(&net), &run[run.len() - 1]);
                run.extend(rng.choice(firings).map(|firing| firing.1));
            }
            if (0..run.len()).any(|at| run[..at].iter().any(|earlier| covers(&run[at], earlier))) {
                let missed = describe(family, seed, &net, "no pump");
                assert!(search(&net, 3_000_000).is_some(), "{missed}");
            }
        }
    }
}

#[test]
fn whatever_watches_the_growing_place_stops_the_pump() {
    let source = |watch: &dyn Fn(&mut Builder)| {
        let mut builder = Builder::default();
        let (place, running) = (builder.plain(0), builder.plain(1));
        builder.step([take(running, 1), give(running, 1), give(place, 1)]);
        watch(&mut builder);
        builder.net
    };
    let with_arc =
        |kind: ArcKind| source(&|it| it.net.transitions[0].arcs.push(arc(0, kind.clone())));
    assert_eq!(proof_lengths(&source(&|_| {}), 1000), (0, 1));
    let room = Capacity { total: Some(50), ..Capacity::default() };
    let watched = [
        with_arc(ArcKind::TotalInhibitor(50)),
        with_arc(ArcKind::Inhibitor(Bag::dots(50))),
        with_arc(ArcKind::Reset),
        source(&|it| it.net.places[0].capacity = Some(room.clone())),
        source(&|it| {
            let rival = it.step([take(0, 50), take(1, 1)]);
            it.net.transitions[rival].priority = 1;
        }),
        // This rival is enabled at one level only.
        source(&|it| {
            let rival = it.step([take(0, 50), arc(0, ArcKind::TotalInhibitor(51)), take(1, 1)]);
            it.net.transitions[rival].priority = 1;
        }),
    ];
    for (at, net) in watched.iter().enumerate() {
        assert!(search(net, 100_000).is_none(), "net {at}");
    }
}

#[test]
fn a_watcher_that_cannot_stop_the_pump_is_no_obstacle() {
    let mut builder = Builder::default();
    let pair = builder.range(0, 1);
    let (place, never) = (builder.place(pair, Multiset::default()), builder.plain(0));
    let colour = |colour| Expr::Colour(pair, colour);
    builder.step([give_one(place, colour(0)), arc(place, ArcKind::Inhibitor(Bag::One(colour(1))))]);
    let rival = builder.step([take_one(place, colour(0)), take(never, 1)]);
    builder.net.transitions[rival].priority = 1;
    builder.step([arc(place, ArcKind::Reset)]);
    assert_eq!(proof_lengths(&builder.net, 10_000), (0, 1));
}

/// A counter that can also fall back to zero, and a transition that fills a place at its top.
fn counter(top: i64, pump_restarts_it: bool) -> Net {
    let mut builder = Builder::default();
    let ticks = builder.range(0, top);
    let (count, heap) = (builder.place(ticks, Multiset::of(0, 1)), builder.plain(0));
    let at = |tick| Expr::Colour(ticks, tick);
    let below_top = Expr::compare(Comparison::Less, var(0), at(top));
    let tick = [take_one(count, var(0)), give_one(count, successor(ticks, var(0)))];
    builder.transition(&[ticks], below_top, tick);
    builder.transition(&[ticks], Expr::TRUE, [take_one(count, var(0)), give_one(count, at(0))]);
    let after = at(if pump_restarts_it { 0 } else { top });
    builder.step([take_one(count, at(top)), give_one(count, after), give(heap, 1)]);
    builder.net
}

#[test]
fn a_pump_is_found_behind_a_long_way() {
    assert_eq!(proof_lengths(&counter(20_000, false), 30_000_000), (20_000, 1));
}

#[test]
fn a_long_pump_is_found() {
    assert_eq!(proof_lengths(&counter(1000, true), 5_000_000), (0, 1001));
}

#[test]
fn one_of_many_processes_pumps_alone() {
    let mut builder = Builder::default();
    let process = builder.range(1, 100_000);
    let mut ring = vec![builder.full(process)];
    ring.extend((0..7).map(|_| builder.place(process, Multiset::default())));
    let heap = builder.plain(0);
    for at in 0..8 {
        let step = [take_one(ring[at], var(0)), give_one(ring[(at + 1) % 8], var(0))];
        let leak = (at == 7).then(|| give(heap, 1));
        builder.transition(&[process], Expr::TRUE, step.into_iter().chain(leak));
    }
    assert_eq!(proof_lengths(&builder.net, 500_000), (0, 8));
}

#[test]
fn a_pump_is_found_among_two_to_the_forty_bindings() {
    let mut builder = Builder::default();
    let bit = builder.range(0, 1);
    let (armed, heap) = (builder.plain(0), builder.plain(0));
    let mut arcs = vec![give(armed, 1), arc(armed, ArcKind::TotalInhibitor(1))];
    for at in 0..40 {
        let place = builder.place(bit, Multiset::of(0, 1));
        arcs.extend([take_one(place, var(40 + at)), give_one(place, var(at))]);
    }
    builder.transition(&[bit; 80], Expr::TRUE, arcs);
    builder.step([take(armed, 1), give(armed, 1), give(heap, 1)]);
    assert_eq!(proof_lengths(&builder.net, 100_000), (1, 1));
}

#[test]
fn a_guard_that_defeats_the_search_for_bindings_does_not_hold_it_up() {
    let mut builder = Builder::default();
    let (bit, heap) = (builder.range(0, 1), builder.plain(0));
    let parity = (1..60).map(var).fold(var(0), equal);
    let never = Expr::And(vec![parity.clone(), Expr::Not(Box::new(parity))]);
    builder.transition(&[bit; 60], never, [give(heap, 1)]);
    assert!(search(&builder.net, 100_000).is_none());
}

#[test]
fn a_pump_must_gain_more_than_it_spends() {
    let mut builder = Builder::default();
    let [whole, left, right, lock] = [1 << 40, 0, 0, 1 << 40].map(|tokens| builder.plain(tokens));
    builder.step([take(whole, 2), take(lock, 1), give(left, 3), give(right, 5)]);
    builder.step([take(left, 3), take(right, 5), give(whole, 2), give(lock, 1)]);
    assert!(search(&builder.net, 10_000).is_none());
    builder.step([take(left, 3), take(right, 4), give(whole, 2), give(lock, 1)]);
    assert_eq!(proof_lengths(&builder.net, 10_000), (0, 2));
}
