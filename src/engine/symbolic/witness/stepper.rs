//! Finds the firings between two markings by the plain firing rule.

use std::ops::ControlFlow::{Break, Continue};

use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::base::meter::Meter;
use crate::engine::symbolic::encode::guards::changed_places;
use crate::net::{BindingSearch, Marking, Net, PlaceId, ScanFlow, Step, TransitionId};
use crate::structure::hints::CompoundStep;

pub struct Stepper<'a> {
    net: &'a Net,
    search: BindingSearch<'a>,
    /// The moves out of each control place.
    leaving: Vec<Vec<ScanFlow>>,
    /// For each place, the last transition of a compound step that may change it.
    last_change: Vec<Option<TransitionId>>,
    /// For each place, the transitions with an arc on it, sorted.
    touching: Vec<Vec<TransitionId>>,
    /// A marking to fire on, of which only the places of the transition at hand are kept up.
    scratch: Marking,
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
        let mut touching = vec![Vec::new(); net.places.len()];
        for (id, transition) in net.transitions.iter().enumerate() {
            transition.arcs.iter().for_each(|arc| touching[arc.place].push(id));
        }
        touching.iter_mut().for_each(Vec::dedup);
        let (search, scratch) = (BindingSearch::new(net), net.initial_marking());
        Self { net, search, leaving, last_change, touching, scratch }
    }

    /// A firing from one marking to another, which differ in exactly the `changed` places.
    pub fn one_firing(
        &mut self,
        before: &Marking,
        after: &Marking,
        changed: &[PlaceId],
        meter: &mut Meter,
    ) -> Result<Step> {
        let Self { net, search, scratch, .. } = self;
        let fewest = changed.iter().map(|&place| &self.touching[place]).min_by_key(|it| it.len());
        let all = 0..if changed.is_empty() { net.transitions.len() } else { 0 };
        for id in fewest.into_iter().flatten().copied().chain(all) {
            if !changed.iter().all(|&place| self.touching[place].binary_search(&id).is_ok()) {
                continue;
            }
            let places = || net.transitions[id].arcs.iter().map(|arc| arc.place);
            let mut found = None;
            search.for_each_towards(
                before,
                id,
                &|place| Some(&after[place]),
                meter,
                &mut |binding| {
                    places().for_each(|place| scratch[place].clone_from(&before[place]));
                    let fired = net.fire(scratch, id, binding).is_ok();
                    if !fired || places().any(|place| scratch[place] != after[place]) {
                        return Continue(());
                    }
                    found = Some(Step { transition: id, binding: binding.into() });
                    Break(())
                },
            )?;
            if let Some(step) = found.filter(|_| search.preempted_by(before, id).is_none()) {
                return Ok(step);
            }
        }
        Err(Error::internal("no firing joins two markings of a trace"))
    }

    /// Appends the firings of a compound step from one observed marking to the next.
    pub fn one_step(
        &self,
        before: &Marking,
        after: &Marking,
        steps: &mut Vec<Step>,
        meter: &mut Meter,
    ) -> Result<()> {
        let found =
            self.rest_of_step(CompoundStep::OBSERVED, before.clone(), after, steps, meter)?;
        found.then_some(()).ok_or_else(|| Error::internal("no step joins two markings of a trace"))
    }

    /// Backtracks over the bindings, of which a slice with free variables has very many.
    fn rest_of_step(
        &self,
        mut control: usize,
        mut marking: Marking,
        after: &Marking,
        steps: &mut Vec<Step>,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let mut choices = Vec::new();
        loop {
            for flow in &self.leaving[control] {
                let settled = |place: usize| {
                    (self.last_change[place] == Some(flow.transition)).then(|| &after[place])
                };
                self.search.for_each_towards(
                    &marking,
                    flow.transition,
                    &settled,
                    meter,
                    &mut |binding| {
                        choices.push((
                            flow.to,
                            Step { transition: flow.transition, binding: binding.into() },
                        ));
                        Continue(())
                    },
                )?;
            }
            let Some(last) = choices.pop() else { return Ok(false) };
            for (to, step) in choices.drain(..) {
                meter.spend(4 + marking.len() / 4)?;
                let (mut branch, length) = (marking.clone(), steps.len());
                let fired = self.net.fire(&mut branch, step.transition, &step.binding).is_ok();
                steps.push(step);
                if fired
                    && if to == CompoundStep::OBSERVED {
                        branch == *after
                    } else {
                        self.rest_of_step(to, branch, after, steps, meter)?
                    }
                {
                    return Ok(true);
                }
                steps.truncate(length);
            }
            if self.net.fire(&mut marking, last.1.transition, &last.1.binding).is_err() {
                return Ok(false);
            }
            control = last.0;
            steps.push(last.1);
            if control == CompoundStep::OBSERVED {
                return Ok(marking == *after);
            }
        }
    }
}
