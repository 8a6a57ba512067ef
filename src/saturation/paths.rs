//! Shortest paths between sets of markings, and the steps of the net along them.
//!
//! A search keeps the set of all markings within each distance. These sets share most of their nodes
//! with each other, and the images of the shared parts are cached, so a long path is cheap.

use std::ops::ControlFlow::{Break, Continue};

use hashbrown::HashSet;

use super::engine::Engine;
use crate::budget::Stop;
use crate::encode::{IDENTITY, Level, Move, Relation};
use crate::error::{Error, Result};
use crate::mdd::{EMPTY, Node, Set, State};
use crate::net::{BindingSearch, Marking, Net, ScanFlow, Step, TransitionId};

/// A marking as its local states, from the top level down.
pub type Vector = Vec<State>;

impl Engine {
    /// A shortest path from `start` to `targets` on which all but the last marking are in `through`.
    /// If there is none, false and a shortest path to a marking of `through` as far away as any.
    pub fn shortest_path(
        &mut self,
        relation: Relation,
        start: &Set,
        through: Option<&Set>,
        targets: &Set,
    ) -> Result<(bool, Vec<Vector>), Stop> {
        let (mut sources, mut reached): (Vec<Set>, _) = (Vec::new(), start.clone());
        let (arrived, ends) = loop {
            let ends = self.forest.intersection(&reached, targets)?;
            if !ends.is_empty() {
                break (true, ends);
            }
            let source = match through {
                Some(through) => self.forest.intersection(&reached, through)?,
                None => reached,
            };
            if sources.last() == Some(&source) {
                sources.pop();
                let ends = match sources.last() {
                    Some(nearer) => self.forest.difference(&source, nearer)?,
                    None => source,
                };
                break (false, ends);
            }
            reached = self.widen(&source, relation)?;
            sources.push(source);
        };
        let mut path = vec![self.forest.pick(&ends)];
        let mut failed = HashSet::new();
        while let Some(source) = sources.pop() {
            let mut before = vec![0; path[0].len()];
            failed.clear();
            let after = &path[path.len() - 1];
            let found =
                self.predecessor((source.node(), relation), after, &mut before, &mut failed)?;
            assert!(found, "a marking first reached at some distance has a predecessor one nearer");
            path.push(before);
        }
        path.reverse();
        Ok((arrived, path))
    }

    /// Fills `before` with a vector of the node that the relation takes to `after`, if there is one.
    fn predecessor(
        &mut self,
        (node, relation): (Node, Relation),
        after: &[State],
        before: &mut [State],
        failed: &mut HashSet<(Node, Relation)>,
    ) -> Result<bool, Stop> {
        if relation == IDENTITY {
            before.copy_from_slice(after);
            return Ok(
                after.iter().fold(node, |node, &state| self.forest.child(node, state)) != EMPTY
            );
        }
        if failed.contains(&(node, relation)) {
            return Ok(false);
        }
        self.forest.meter.spend(1)?;
        for position in self.forest.positions(node) {
            let edge = self.forest.edge(position);
            let (relations, meter) = (&mut self.encoding.relations, &mut self.forest.meter);
            for Move { to, below } in
                relations.all_moves(meter, relation, after.len() as Level, edge.state)?
            {
                if to == after[0]
                    && self.predecessor(
                        (edge.child, below),
                        &after[1..],
                        &mut before[1..],
                        failed,
                    )?
                {
                    before[0] = edge.state;
                    return Ok(true);
                }
            }
        }
        failed.insert((node, relation));
        Ok(false)
    }
}

/// Finds the firings between two markings by the plain firing rule.
pub struct Stepper<'a> {
    net: &'a Net,
    search: BindingSearch<'a>,
    /// The moves out of each control place.
    leaving: Vec<Vec<ScanFlow>>,
    /// For each place, the last transition of a scan that may change it.
    last_change: Vec<Option<TransitionId>>,
}

impl<'a> Stepper<'a> {
    pub fn new(net: &'a Net, flows: &[ScanFlow]) -> Self {
        let mut leaving = vec![Vec::new(); net.scan.as_ref().map_or(0, |scan| scan.control.len())];
        let mut last_change = vec![None; net.places.len()];
        for flow in flows {
            leaving[flow.from].push(*flow);
            for place in crate::encode::changed_places(&net.transitions[flow.transition]) {
                last_change[place] = Some(flow.transition);
            }
        }
        Self { net, search: BindingSearch::new(net), leaving, last_change }
    }

    pub fn one_firing(&self, before: &Marking, after: &Marking) -> Result<Step> {
        let changed: Vec<_> =
            (0..before.len()).filter(|&place| before[place] != after[place]).collect();
        for (id, transition) in self.net.transitions.iter().enumerate() {
            let places = transition.arcs.iter().map(|arc| arc.place);
            let mut touched: Vec<_> = places.filter(|p| changed.binary_search(p).is_ok()).collect();
            touched.sort_unstable();
            touched.dedup();
            if touched.len() < changed.len() {
                continue;
            }
            let mut found = None;
            let _ = self.search.for_each_towards(
                before,
                id,
                &|place| Some(&after[place]),
                &mut |binding| {
                    let mut marking = before.clone();
                    if self.net.fire(&mut marking, id, binding).is_err() || marking != *after {
                        return Continue(());
                    }
                    found = Some(Step { transition: id, binding: binding.into() });
                    Break(())
                },
            );
            if let Some(step) = found.filter(|_| self.search.preempted_by(before, id).is_none()) {
                return Ok(step);
            }
        }
        Err(Error::internal("no firing joins two markings of a trace"))
    }

    /// Appends the firings of a scan from one observed marking to the next.
    pub fn one_scan(&self, before: &Marking, after: &Marking, steps: &mut Vec<Step>) -> Result<()> {
        let found = self.rest_of_scan(0, before.clone(), after, steps);
        found.then_some(()).ok_or_else(|| Error::internal("no scan joins two markings of a trace"))
    }

    fn rest_of_scan(
        &self,
        mut control: usize,
        mut marking: Marking,
        after: &Marking,
        steps: &mut Vec<Step>,
    ) -> bool {
        let mut choices = Vec::new();
        loop {
            for flow in &self.leaving[control] {
                let settled = |place: usize| {
                    (self.last_change[place] == Some(flow.transition)).then(|| &after[place])
                };
                let _ = self.search.for_each_towards(
                    &marking,
                    flow.transition,
                    &settled,
                    &mut |binding| {
                        choices.push((
                            flow.to,
                            Step { transition: flow.transition, binding: binding.into() },
                        ));
                        Continue(())
                    },
                );
            }
            let Some(last) = choices.pop() else { return false };
            for (to, step) in choices.drain(..) {
                let (mut branch, length) = (marking.clone(), steps.len());
                let fired = self.net.fire(&mut branch, step.transition, &step.binding).is_ok();
                steps.push(step);
                if fired
                    && if to == 0 {
                        branch == *after
                    } else {
                        self.rest_of_scan(to, branch, after, steps)
                    }
                {
                    return true;
                }
                steps.truncate(length);
            }
            if self.net.fire(&mut marking, last.1.transition, &last.1.binding).is_err() {
                return false;
            }
            control = last.0;
            steps.push(last.1);
            if control == 0 {
                return marking == *after;
            }
        }
    }
}
