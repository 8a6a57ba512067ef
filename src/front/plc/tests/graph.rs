//! Explicit graphs of observed states, and the scans of a net by its plain firing rule.

use std::ops::ControlFlow::Continue;

use hashbrown::HashMap;

use super::interpreter::{Overflow, State};
use crate::net::{ArcKind, Bag, BindingSearch, DOT, Interval, Marking, Net, Role};

/// In the order of a breadth-first search.
#[derive(Debug, Default, PartialEq)]
pub struct Graph {
    pub states: Vec<State>,
    /// The fewest scans to each state.
    pub scans: Vec<usize>,
    pub successors: Vec<Vec<usize>>,
    pub overflows: bool,
}

impl Graph {
    /// `None` if there are more states than the limit.
    pub fn explore(
        initial: State,
        limit: usize,
        scan: impl Fn(&State) -> Vec<Result<State, Overflow>>,
    ) -> Option<Self> {
        let mut index = HashMap::<_, _>::from([(initial.clone(), 0)]);
        let mut graph = Self { states: vec![initial], scans: vec![0], ..Self::default() };
        while let Some(state) = graph.states.get(graph.successors.len()) {
            let (outcomes, scans) = (scan(state), graph.scans[graph.successors.len()] + 1);
            graph.overflows |= outcomes.contains(&Err(Overflow));
            let mut ends: Vec<_> = outcomes.into_iter().flatten().collect();
            ends.sort();
            ends.dedup();
            let numbered = ends.into_iter().map(|end| {
                *index.entry(end).or_insert_with_key(|end| {
                    graph.states.push(end.clone());
                    graph.scans.push(scans);
                    graph.states.len() - 1
                })
            });
            graph.successors.push(numbered.collect());
            if graph.states.len() > limit {
                return None;
            }
        }
        Some(graph)
    }

    /// Also checks the shape that the engine counts on.
    pub fn of_net(net: &Net, limit: usize) -> Option<Self> {
        check_shape(net);
        let search = BindingSearch::new(net);
        Self::explore(observe(net, &net.initial_marking()), limit, |s| scans(net, &search, s))
    }

    /// The fewest scans to a state with the property.
    pub fn distance(&self, property: impl Fn(&State) -> bool) -> Option<usize> {
        self.states.iter().position(property).map(|at| self.scans[at])
    }

    /// The least set that holds the goal and each state with some (or only) successors in it.
    pub fn attractor(&self, goal: impl Fn(&State) -> bool, by_all_paths: bool) -> Vec<bool> {
        let mut inside: Vec<_> = self.states.iter().map(goal).collect();
        let joins = |inside: &[bool], at: usize| {
            let mut next = self.successors[at].iter().map(|&to| inside[to]);
            !inside[at] && if by_all_paths { next.all(|is| is) } else { next.any(|is| is) }
        };
        while let Some(at) = (0..inside.len()).find(|&at| joins(&inside, at)) {
            inside[at] = true;
        }
        inside
    }
}

pub fn observe(net: &Net, marking: &Marking) -> State {
    let mut state = State::new();
    for &(place, role) in &net.scan.as_ref().unwrap().roles {
        let (id, tokens) = (&net.places[place].id, &marking[place]);
        if role == Role::Temporary {
            assert_eq!(*tokens, net.places[place].initial, "{id} is not cleared");
        } else {
            state.insert(id.clone(), tokens.entries()[0].0);
        }
    }
    state
}

fn scans(net: &Net, search: &BindingSearch, state: &State) -> Vec<Result<State, Overflow>> {
    let scan = net.scan.as_ref().unwrap();
    let mut start = net.initial_marking();
    for (place, tokens) in net.places.iter().zip(&mut start) {
        if let Some(&value) = state.get(&place.id) {
            *tokens = crate::net::Multiset::of(value, 1);
        }
    }
    let next = |marking: &Marking| {
        let mut found = Vec::new();
        for (id, transition) in net.transitions.iter().enumerate() {
            if marking[transition.arcs[0].place].is_empty() {
                continue;
            }
            let outcome = search.for_each(marking, id, &mut |binding| {
                let mut after = marking.clone();
                net.fire(&mut after, id, binding).unwrap();
                found.push((id, after));
                Continue(())
            });
            assert!(outcome.is_continue());
        }
        found
    };
    let finish = |(mut fired, mut marking): (usize, Marking)| {
        while marking[scan.observed()].is_empty() {
            if scan.faults.iter().any(|fault| fault.transition == fired) {
                return Err(Overflow);
            }
            let mut enabled = next(&marking);
            assert_eq!(enabled.len(), 1, "after {}", net.transitions[fired].id);
            (fired, marking) = enabled.remove(0);
        }
        Ok(observe(net, &marking))
    };
    next(&start).into_iter().map(finish).collect()
}

pub fn check_shape(net: &Net) {
    net.scan.as_ref().unwrap().flow(net).unwrap();
    let places = net.places.iter().map(|place| (&place.id, place.position));
    let nodes = places.chain(net.transitions.iter().map(|t| (&t.id, t.position)));
    let (mut ids, mut positions) = (hashbrown::HashSet::new(), hashbrown::HashSet::new());
    for (id, position) in nodes {
        let position = position.unwrap();
        assert!(ids.insert(id) && positions.insert((position.x as i64, position.y as i64)), "{id}");
    }
    for transition in &net.transitions {
        let intervals = Interval::of_variables(&net.sorts, &transition.variables);
        let mut used = transition.guard.variables();
        let mut arcs = HashMap::<_, Vec<_>>::new();
        for arc in transition.arcs.iter().filter(|arc| net.places[arc.place].sort != DOT) {
            let Some(Bag::One(token)) = arc.kind.bag() else { panic!("{arc:?}") };
            let (values, sort) =
                (token.interval(&net.sorts, &intervals), net.places[arc.place].sort);
            assert!(
                [values.low, values.high].iter().all(|v| net.sorts[sort].colours().contains(v))
            );
            used.extend(token.variables());
            arcs.entry(arc.place).or_default().push(&arc.kind);
        }
        assert!(
            arcs.values().all(|pair| matches!(pair[..], [ArcKind::Input(_), ArcKind::Output(_)]))
        );
        assert!((0..intervals.len()).all(|variable| used.contains(&variable)), "{}", transition.id);
    }
}
