//! Which places depend on which in a compound step, read off the net.
//!
//! The control token joins every transition to every other, so the order comes from here and not
//! from the events.

use std::collections::BTreeSet;

use petgraph::algo::dominators;
use petgraph::graph::DiGraph;

use crate::base::interner::Interner;
use crate::engine::symbolic::encode::guards::links;
use crate::engine::symbolic::encode::levels::Form;
use crate::engine::symbolic::encode::{Analysis, Touch};
use crate::net::{Bag, Expr, PlaceId, Transition};
use crate::structure::hints::CompoundStep;

type Places = BTreeSet<PlaceId>;

pub struct Dataflow {
    /// For each place, those that its next value depends on directly.
    pub sources: Vec<Places>,
    /// The inputs as a step first reads them, and each other place as soon as its sources allow.
    pub order: Vec<PlaceId>,
}

/// The places whose token the transition looks at, and those whose token it replaces.
fn reads_and_writes(analysis: &Analysis, transition: &Transition) -> (Places, Places) {
    let mut links = links(transition);
    links.retain(|link| {
        matches!(analysis.slots.form(link.place), Form::Counts(_) | Form::Digits { .. })
    });
    let mut uses = vec![0; transition.variables.len()];
    transition.guard.variables().into_iter().for_each(|variable| uses[variable] += 1);
    for link in &links {
        let given = if link.may_change() { &link.given[..] } else { &[] };
        link.taken
            .iter()
            .chain(given)
            .flat_map(|term| term.1.variables())
            .for_each(|v| uses[v] += 1);
    }
    let ignored = |terms: &[(u64, &Bag)]| matches!(terms, [(_, Bag::One(Expr::Variable(v)))] if uses[*v] == 1);
    let reads = links.iter().filter(|link| !ignored(&link.taken)).map(|link| link.place);
    let writes = links.iter().filter(|link| link.may_change()).map(|link| link.place);
    (reads.collect(), writes.collect())
}

/// For each control place, its immediate post-dominator: the nearest one that every way from it to
/// the end of the step passes. `None` where no way leads to the end.
fn joins(step: &CompoundStep) -> Vec<Option<usize>> {
    let mut backward = DiGraph::<(), ()>::new();
    let places: Vec<_> = step.control.iter().map(|_| backward.add_node(())).collect();
    for flow in step.moves.iter().filter(|flow| flow.from != CompoundStep::OBSERVED) {
        backward.add_edge(places[flow.to], places[flow.from], ());
    }
    let dominators = dominators::simple_fast(&backward, places[CompoundStep::OBSERVED]);
    places.iter().map(|&place| Some(dominators.immediate_dominator(place)?.index())).collect()
}

impl Dataflow {
    pub fn new(analysis: &Analysis, step: &CompoundStep) -> Self {
        let net = analysis.net;
        let join = joins(step);
        let mut sources = vec![Places::new(); net.places.len()];
        // The branches that are still open at each control place: where each closes, and what it read.
        let mut open = vec![BTreeSet::<(usize, PlaceId)>::new(); step.control.len()];
        let mut mentioned = Vec::new();
        for flow in &step.moves {
            let (reads, writes) = reads_and_writes(analysis, &net.transitions[flow.transition]);
            let mut branches = open[flow.from].clone();
            branches.extend(
                reads
                    .iter()
                    .map(|&place| (join[flow.from].unwrap_or(CompoundStep::OBSERVED), place)),
            );
            for &place in &writes {
                sources[place].extend(branches.iter().map(|branch| branch.1));
            }
            mentioned.extend(reads.iter().chain(writes.iter().filter(|_| !branches.is_empty())));
            if flow.to != CompoundStep::OBSERVED {
                open[flow.to].extend(branches.into_iter().filter(|branch| branch.0 != flow.to));
            }
        }
        let mut seen = vec![false; net.places.len()];
        mentioned.extend(0..net.places.len());
        mentioned.retain(|&place| !std::mem::replace(&mut seen[place], true));
        let mut moment = vec![None; net.places.len()];
        for (rank, &place) in mentioned.iter().enumerate() {
            moment[place] =
                sources[place].iter().filter_map(|&source| moment[source]).max().or(Some(rank));
        }
        mentioned.sort_by_key(|&place| moment[place]);
        Self { sources, order: mentioned }
    }

    /// One event for each variable, over itself and its readers: a value crosses a cut only once,
    /// however many read it on the far side.
    pub fn events(&self, analysis: &Analysis) -> Interner<Touch> {
        let mut readers: Vec<_> =
            (0..self.sources.len()).map(|place| Places::from([place])).collect();
        for (reader, sources) in self.sources.iter().enumerate() {
            sources.iter().for_each(|&source| {
                readers[source].insert(reader);
            });
        }
        let mut events = Interner::default();
        for &place in &self.order {
            let touch = |&other: &PlaceId| {
                let (take, give) = ((other == place).into(), (other != place).into());
                analysis.slots.of_place(other).map(move |slot| Touch { slot, take, give })
            };
            events.intern(&readers[place].iter().flat_map(touch).collect::<Vec<_>>());
        }
        events
    }

    /// The places that depend on nothing, and that this one depends on through any chain.
    pub fn inputs_of(&self, place: PlaceId) -> Places {
        let (mut seen, mut pending) = (Places::from([place]), vec![place]);
        while let Some(next) = pending.pop() {
            pending.extend(self.sources[next].iter().filter(|&&source| seen.insert(source)));
        }
        seen.retain(|&source| self.sources[source].is_empty());
        seen
    }
}
