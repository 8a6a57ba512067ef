//! Finds the firings between two markings by the plain firing rule.

use std::ops::ControlFlow::{Break, Continue};

use crate::base::error::{Error, Result};
use crate::engine::symbolic::encode::guards::changed_places;
use crate::net::{BindingSearch, Marking, Net, ScanFlow, Step, TransitionId};
use crate::structure::hints::CompoundStep;

pub struct Stepper<'a> {
    net: &'a Net,
    search: BindingSearch<'a>,
    /// The moves out of each control place.
    leaving: Vec<Vec<ScanFlow>>,
    /// For each place, the last transition of a compound step that may change it.
    last_change: Vec<Option<TransitionId>>,
}

impl<'a> Stepper<'a> {
    pub fn new(net: &'a Net, step: Option<&CompoundStep>) -> Self {
        let mut leaving = vec![Vec::new(); step.map_or(0, |step| step.control.len())];
        let mut last_change = vec![None; net.places.len()];
        for flow in step.iter().flat_map(|step| &step.moves) {
            leaving[flow.from].push(*flow);
            for place in changed_places(&net.transitions[flow.transition]) {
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

    /// Appends the firings of a compound step from one observed marking to the next.
    pub fn one_step(&self, before: &Marking, after: &Marking, steps: &mut Vec<Step>) -> Result<()> {
        let found = self.rest_of_step(CompoundStep::OBSERVED, before.clone(), after, steps);
        found.then_some(()).ok_or_else(|| Error::internal("no step joins two markings of a trace"))
    }

    fn rest_of_step(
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
                    && if to == CompoundStep::OBSERVED {
                        branch == *after
                    } else {
                        self.rest_of_step(to, branch, after, steps)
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
            if control == CompoundStep::OBSERVED {
                return marking == *after;
            }
        }
    }
}
