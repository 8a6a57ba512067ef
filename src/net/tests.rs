//! The plain firing rule is what everything else is compared with, so it is compared with
//! figures worked out by hand, and its shortcuts with trying every binding.

use std::ops::ControlFlow::Continue;

use fastrand::Rng;

use super::{
    Arc, ArcKind, Arithmetic, BOOL, Bag, BindingSearch, Capacity, Colour, Comparison, Ending, Expr,
    Interval, MAX_TOKENS, Marking, Multiset, Net, SortKind, Step, Tokens, Trace, Transition,
};
use crate::base::budget::{Budget, Stop};
use crate::base::meter::Meter;
use crate::oracle::build::{Builder, arc, constants, give, take, var};
use crate::oracle::cases::{Case, compare, for_bounded_nets, require};
use crate::oracle::nets::Family;

/// What a plain place holds after one transition with these arcs, if that can fire.
fn after(tokens: Tokens, capacity: Option<Capacity>, arcs: &[Arc]) -> Option<Tokens> {
    let mut builder = Builder::default();
    builder.plain(tokens);
    builder.net.places[0].capacity = capacity;
    builder.step(arcs.iter().cloned());
    let mut marking = builder.net.initial_marking();
    builder.net.allows(&marking, 0, &[]).then(|| {
        builder.net.fire(&mut marking, 0, &[]).unwrap();
        marking[0].total()
    })
}

fn all_bindings(net: &Net, transition: &Transition) -> Vec<Vec<Colour>> {
    transition.variables.iter().fold(vec![Vec::new()], |bindings, variable| {
        let colours = net.sorts[variable.sort].colours();
        let longer =
            |binding: Vec<_>| colours.clone().map(move |it| [&binding[..], &[it]].concat());
        bindings.into_iter().flat_map(longer).collect()
    })
}

fn run(transitions: &[usize], ending: Ending) -> Trace {
    let step = |&transition| Step { transition, binding: Default::default() };
    Trace { steps: transitions.iter().map(step).collect(), ending, ..Trace::default() }
}

#[test]
fn arcs_on_one_place_add_up_and_look_at_the_marking_before() {
    let test = |count| arc(0, ArcKind::Test(Bag::dots(count)));
    let inhibitor = |count| arc(0, ArcKind::Inhibitor(Bag::dots(count)));
    assert_eq!(after(3, None, &[take(0, 2), take(0, 1), give(0, 5)]), Some(5));
    assert_eq!(after(2, None, &[give(0, 5), take(0, 2), take(0, 1)]), None);
    assert_eq!(after(2, None, &[test(2), take(0, 2)]), Some(0));
    assert_eq!(after(2, None, &[test(2), test(1)]), None);
    assert_eq!(after(2, None, &[inhibitor(3), give(0, 4)]), Some(6));
    assert_eq!(after(2, None, &[inhibitor(2), inhibitor(5), take(0, 1)]), None);
    assert_eq!(after(7, None, &[give(0, 2), arc(0, ArcKind::Reset), take(0, 1)]), Some(2));
    assert_eq!(after(0, None, &[arc(0, ArcKind::Reset)]), Some(0));
}

#[test]
fn a_loop_on_a_full_place_depends_on_when_room_is_needed() {
    let room = |before_inputs| Some(Capacity { total: Some(2), by_colour: None, before_inputs });
    assert_eq!(after(2, room(false), &[take(0, 1), give(0, 1)]), Some(2));
    assert_eq!(after(2, room(true), &[take(0, 1), give(0, 1)]), None);
    assert_eq!(after(2, room(true), &[take(0, 1)]), Some(1));
    assert_eq!(after(1, room(false), &[give(0, 2)]), None);
    assert_eq!(after(2, room(false), &[arc(0, ArcKind::Reset), give(0, 2)]), Some(2));
}

#[test]
fn token_counts_do_not_wrap() {
    let mut builder = Builder::default();
    let place = builder.plain(MAX_TOKENS);
    builder.step([give(place, 1)]);
    let mut marking = builder.net.initial_marking();
    assert_eq!(builder.net.effect(&marking, 0, &[]), Err(Stop::Tokens));
    assert_eq!(builder.net.fire(&mut marking, 0, &[]), Err(Stop::Tokens));
}

#[test]
fn wide_arcs_and_thousands_of_them_fire() {
    let mut builder = Builder::default();
    let sort = builder.range(1, 100_000);
    let (from, to) = (builder.full(sort), builder.full(sort));
    let others = Bag::Difference(Box::new(Bag::All(sort)), Box::new(Bag::One(var(0))));
    let mut arcs =
        vec![arc(from, ArcKind::Input(others.clone())), arc(to, ArcKind::Output(others))];
    arcs.extend((0..20_000).map(|_| take(builder.plain(1), 1)));
    builder.transition(&[sort], Expr::TRUE, arcs);
    let mut marking = builder.net.initial_marking();
    assert!(builder.net.allows(&marking, 0, &[7]));
    builder.net.fire(&mut marking, 0, &[7]).unwrap();
    assert_eq!(marking[from], Multiset::of(7, 1));
    assert_eq!((marking[to].count(7), marking[to].count(8), marking[to].total()), (1, 2, 199_999));
    assert!(marking[2..].iter().all(Multiset::is_empty));
}

#[test]
fn terms_have_the_values_of_the_standard() {
    let mut builder = Builder::default();
    let range = builder.range(-2, 1);
    let pair = builder.sort(SortKind::Product(vec![range, BOOL]));
    let (elements, element_of) = (constants('e', 2), vec![1, 0, 0, 1]);
    let partition = builder.sort(SortKind::Partition { of: range, elements, element_of });
    let sorts = &builder.net.sorts;
    let x = || Box::new(var(0));
    let value = |term: Expr| term.value(sorts, &[-2]);
    assert_eq!(value(Expr::Shift(range, -1, x())), 1);
    assert_eq!(value(Expr::ElementOf(partition, x())), 1);
    assert_eq!(value(Expr::Arithmetic(Arithmetic::Modulo, x(), Box::new(Expr::Number(3)))), 1);
    assert_eq!(value(Expr::compare(Comparison::Less, var(0), Expr::Number(0))), 1);
    let tuple = value(Expr::Tuple(pair, vec![Expr::Colour(range, -1), Expr::TRUE]));
    assert_eq!(sorts.colour_name(pair, tuple), "(-1, true)");
    let tokens = |bag: Bag| bag.value(sorts, &[-2]).entries().to_vec();
    let three = Box::new(Bag::One(Expr::Colour(range, 0)).times(3));
    assert_eq!(tokens(Bag::Difference(three, Box::new(Bag::One(var(0))))), [(0, 3)]);
    assert_eq!(tokens(Bag::Scale(var(0), Box::new(Bag::All(range)))), []);
    let product = Bag::Product(pair, vec![Bag::One(var(0)).times(2), Bag::All(BOOL)]);
    assert_eq!(tokens(product), [(0, 2), (1, 2)]);
}

#[test]
fn replay_names_what_is_wrong() {
    let mut builder = Builder::default();
    let (here, there) = (builder.plain(1), builder.plain(0));
    builder.step([take(here, 1), give(there, 1)]);
    builder.step([take(there, 1), give(here, 1)]);
    builder.step([take(there, 1)]);
    let replay = |net: &Net, steps: &[usize], ending| run(steps, ending).replay(net, |_, _| {});
    let net = &mut builder.net;
    assert!(replay(net, &[0, 1, 0], Ending::Loop(1)).is_ok());
    assert!(replay(net, &[0, 2], Ending::Deadlock).is_ok());
    assert!(replay(net, &[0, 0], Ending::Open).unwrap_err().starts_with("step 2 (`t0`)"));
    assert!(replay(net, &[0, 1, 0], Ending::Loop(0)).unwrap_err().contains("does not close"));
    assert!(replay(net, &[0, 1], Ending::Loop(2)).unwrap_err().contains("does not close"));
    assert!(replay(net, &[0], Ending::Deadlock).unwrap_err().contains("no deadlock"));
    assert!(replay(net, &[0, 1], Ending::Pump(0)).unwrap_err().contains("do not add"));
    net.transitions[2].priority = 1;
    assert!(replay(net, &[0, 1], Ending::Open).unwrap_err().contains("`t2` has priority"));
}

#[test]
fn the_search_finds_each_allowed_binding_once() {
    for_bounded_nets(Family::Coloured, 100, |Case { net, graph }, rng| {
        let search = BindingSearch::new(net);
        for (id, transition) in net.transitions.iter().enumerate() {
            // Places from different markings, for more variety than the reachable ones have.
            let mut some = |place: usize| rng.choice(&graph.markings).unwrap()[place].clone();
            let marking: Marking = (0..net.places.len()).map(&mut some).collect();
            let mut allowed = all_bindings(net, transition);
            allowed.retain(|binding| net.allows(&marking, id, binding));
            let towards = |after: Option<&Marking>| {
                let mut found = Vec::new();
                let after = |place: usize| Some(&after?[place]);
                let meter = &mut Meter::new(&Budget::unlimited());
                search
                    .for_each_towards(&marking, id, &after, meter, &mut |binding| {
                        found.push(binding.to_vec());
                        Continue(())
                    })
                    .unwrap();
                found.sort();
                found
            };
            compare("the list of bindings", &towards(None), &allowed)?;
            let Some(binding) = rng.choice(&allowed) else { continue };
            let mut next = marking.clone();
            net.fire(&mut next, id, binding).unwrap();
            require(towards(Some(&next)).contains(binding), "a binding was skipped")?;
            for (place, colour, by) in net.effect(&marking, id, binding).unwrap() {
                next[place].remove(colour, by.max(0) as u64);
                next[place].add(colour, (-by).max(0) as u64);
            }
            compare("the marking less the effect", next, marking)?;
        }
        Ok(())
    });
}

#[test]
fn an_equation_binds_its_variable_without_a_choice() {
    let mut builder = Builder::default();
    let sort = builder.range(0, 1 << 32);
    let place = builder.full(BOOL);
    let plus = |amount| Expr::Arithmetic(Arithmetic::Add, Box::new(var(0)), Box::new(amount));
    for amount in [77, -1] {
        let guard = Expr::compare(Comparison::Equal, var(1), plus(Expr::Number(amount)));
        builder.transition(
            &[BOOL, sort],
            guard,
            vec![arc(place, ArcKind::Input(Bag::One(var(0))))],
        );
    }
    let (search, marking) = (BindingSearch::new(&builder.net), builder.net.initial_marking());
    let bindings = |transition| {
        let mut found = Vec::new();
        let _ = search.for_each(&marking, transition, &mut |binding| {
            found.push(binding.to_vec());
            Continue(())
        });
        found
    };
    assert_eq!(bindings(0), [[0, 77], [1, 78]]);
    assert_eq!(bindings(1), [[1, 0]]);
    assert_eq!(search.has_binding_within(&marking, 0, 4), Some(true));
}

#[test]
fn intervals_hold_every_value_and_are_exact_on_points() {
    let within = |interval: Interval, value: i64| (interval.low..=interval.high).contains(&value);
    for_bounded_nets(Family::Coloured, 100, |Case { net, .. }, rng: &mut Rng| {
        for transition in &net.transitions {
            let whole = Interval::of_variables(&net.sorts, &transition.variables);
            let binding: Vec<_> =
                whole.iter().map(|interval| rng.i64(interval.low..=interval.high)).collect();
            let around = |(interval, &colour): (&Interval, &Colour)| Interval {
                low: rng.i64(interval.low..=colour),
                high: rng.i64(colour..=interval.high),
            };
            let intervals: Vec<_> = whole.iter().zip(&binding).map(around).collect();
            let points: Vec<_> = binding.iter().map(|&colour| Interval::point(colour)).collect();
            let mut terms = vec![&transition.guard];
            for bag in transition.arcs.iter().filter_map(|arc| arc.kind.bag()) {
                let size = bag.value(&net.sorts, &binding).total() as i64;
                require(
                    within(bag.size(&net.sorts, &intervals), size),
                    "a size is out of its interval",
                )?;
                if let Bag::One(term) = bag {
                    terms.push(term);
                }
            }
            for term in terms {
                let value = term.value(&net.sorts, &binding);
                require(
                    within(term.interval(&net.sorts, &intervals), value),
                    "a value is out of its interval",
                )?;
                compare(
                    "the interval of a point",
                    term.interval(&net.sorts, &points),
                    Interval::point(value),
                )?;
            }
        }
        Ok(())
    });
}
