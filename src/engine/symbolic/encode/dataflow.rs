//! Which variables of a program depend on which, read off its net.
//!
//! The control token ties every transition to every other, so a program's order comes from here and
//! not from its events.

use std::collections::BTreeSet;

use super::analysis::Analysis;
use super::events::Touch;
use super::pieces::links;
use super::slots::Form;
use crate::base::interner::Interner;
use crate::net::{Bag, Expr, PlaceId, ScanFlow, Transition};

type Places = BTreeSet<PlaceId>;

pub struct Dataflow {
    /// For each place, those that its next value depends on directly.
    pub sources: Vec<Places>,
    /// The inputs as a scan first reads them, and each other place as soon as its sources allow.
    pub program_order: Vec<PlaceId>,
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

/// For each control place, the nearest one that every way from it to the end of the scan passes.
fn joins(flows: &[ScanFlow], controls: usize) -> Vec<Option<usize>> {
    let (mut join, mut height) = (vec![None; controls], vec![0; controls]);
    for flow in flows.iter().rev().filter(|flow| flow.from != 0) {
        if flow.to != 0 && join[flow.to].is_none() {
            continue;
        }
        let (mut a, mut b) = (flow.to, join[flow.from].unwrap_or(flow.to));
        while a != b {
            let higher = if height[a] > height[b] { &mut a } else { &mut b };
            *higher = join[*higher].unwrap_or(0);
        }
        (join[flow.from], height[flow.from]) = (Some(a), height[a] + 1);
    }
    join
}

impl Dataflow {
    pub fn new(analysis: &Analysis, flows: &[ScanFlow], controls: usize) -> Self {
        let net = analysis.net;
        let join = joins(flows, controls);
        let mut sources = vec![Places::new(); net.places.len()];
        // The branches that are still open at each control place: where each closes, and what it read.
        let mut open = vec![BTreeSet::<(usize, PlaceId)>::new(); controls];
        let mut mentioned = Vec::new();
        for flow in flows {
            let (reads, writes) = reads_and_writes(analysis, &net.transitions[flow.transition]);
            let mut branches = open[flow.from].clone();
            branches.extend(reads.iter().map(|&place| (join[flow.from].unwrap_or(0), place)));
            for &place in &writes {
                sources[place].extend(branches.iter().map(|branch| branch.1));
            }
            mentioned.extend(reads.iter().chain(writes.iter().filter(|_| !branches.is_empty())));
            if flow.to != 0 {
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
        Self { sources, program_order: mentioned }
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
        for &place in &self.program_order {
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
