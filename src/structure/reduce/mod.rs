//! Structural reductions: a smaller net that gives one question the same answer.
//!
//! The rules work on coloured nets, of which place/transition nets are the simplest case. A place
//! with a capacity, or with a test, inhibitor or reset arc, is left alone. Nets with priorities, a
//! scan cycle or code are not reduced at all.

mod agglomerate;
mod reducer;
mod rule;

use std::ops::ControlFlow::Break;
use std::sync::Arc;

use self::reducer::Reducer;
use self::rule::Recipe;
use super::pass::{self, Pass, Support};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::logic::Quantity;
use crate::net::{BindingSearch, Ending, Net, Place, PlaceId, Step, Trace, TransitionId};

/// What must stay as it is, from most to least, of what the observed places and transitions show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Preserved {
    /// Every step: all of CTL and LTL.
    Steps,
    /// The tree of runs, up to steps that change nothing observed: CTL without "next" and deadlock.
    Branching,
    /// The runs, up to such steps: LTL without "next" and deadlock.
    Runs,
    /// Whether there is a deadlock. Nothing is observed.
    Deadlock,
    /// Which markings the observed places can have.
    Reachability,
}

pub struct Reduction {
    net: Arc<Net>,
    preserved: Preserved,
    /// For each place of the first net.
    places: Vec<Option<PlaceId>>,
    /// For each watched transition of the first net, those that are enabled where it is.
    stand_ins: Vec<Vec<TransitionId>>,
    prefix: Vec<Step>,
    recipes: Vec<Recipe>,
}

impl Reduction {
    pub fn applies_to(net: &Net) -> bool {
        !net.has_priorities() && net.scan.is_none() && net.code.is_none()
    }

    /// The net must be one that reductions apply to.
    pub fn new(
        net: &Net,
        support: &Support,
        preserved: Preserved,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        debug_assert!(Self::applies_to(net));
        let mut reducer = Reducer::new(net, support, preserved);
        loop {
            let before = reducer.changes;
            meter.spend(6 * reducer.tidy())?;
            reducer.remove_dead_rules();
            match preserved {
                Preserved::Reachability => reducer.keep_cone_of_influence(),
                Preserved::Deadlock => reducer.remove_idle_rules(meter)?,
                Preserved::Steps | Preserved::Branching | Preserved::Runs => {}
            }
            reducer.remove_implicit_places();
            reducer.merge_equal_rules();
            if preserved != Preserved::Steps {
                reducer.agglomerate(meter)?;
            }
            if reducer.changes == before {
                return Ok(Self::finish(reducer, support));
            }
        }
    }

    fn finish(reducer: Reducer, support: &Support) -> Self {
        let mut kept = support.places.clone();
        reducer.all().flat_map(|it| it.1.places()).for_each(|place| kept[place] = true);
        let Reducer { net: first, preserved, initial, prefix, rules, .. } = reducer;
        let mut net =
            Net { name: first.name.clone(), sorts: first.sorts.clone(), ..Net::default() };
        let mut places = vec![None; kept.len()];
        for (id, initial) in initial.into_iter().enumerate().filter(|it| kept[it.0]) {
            places[id] = Some(net.places.len());
            net.places.push(Place { initial, ..first.places[id].clone() });
        }
        let moved = |unit: &Vec<PlaceId>| unit.iter().filter_map(|&place| places[place]).collect();
        net.units =
            first.units.iter().map(moved).filter(|unit: &Vec<_>| !unit.is_empty()).collect();
        let (mut stand_ins, mut recipes) = (vec![Vec::new(); first.transitions.len()], Vec::new());
        let mut rules: Vec<_> = rules.into_iter().flatten().collect();
        rules.sort_by_key(|rule| rule.recipe[0].0);
        for (id, rule) in rules.into_iter().enumerate() {
            rule.watched.iter().for_each(|&watched| stand_ins[watched].push(id));
            let (mut transition, recipe) = rule.finish(&net.sorts);
            transition
                .arcs
                .iter_mut()
                .for_each(|arc| arc.place = places[arc.place].unwrap_or_default());
            transition.name = first.transitions[recipe[0].0].name.clone();
            transition.id = format!("{} {id}", transition.name);
            net.transitions.push(transition);
            recipes.push(recipe);
        }
        Self { net: net.into(), preserved, places, stand_ins, prefix, recipes }
    }
}

impl Pass for Reduction {
    fn net(&self) -> &Arc<Net> {
        &self.net
    }

    fn quantity(&self, quantity: Quantity) -> Vec<(i64, Quantity)> {
        pass::moved(quantity, &self.places)
    }

    fn transitions(&self, transition: TransitionId) -> Vec<TransitionId> {
        self.stand_ins[transition].clone()
    }

    fn lift(&self, first: &Net, trace: &Trace, meter: &mut Meter) -> Result<Option<Trace>, Stop> {
        let (mut steps, mut ends) = (self.prefix.clone(), vec![self.prefix.len()]);
        for step in &trace.steps {
            meter.spend(self.recipes[step.transition].len())?;
            steps.extend(rule::steps(&self.recipes[step.transition], &first.sorts, &step.binding));
            ends.push(steps.len());
        }
        let mut lifted = pass::with_steps(trace, steps, &ends);
        match (self.preserved, trace.ending) {
            (Preserved::Reachability, _) => lifted.ending = Ending::Open,
            (Preserved::Deadlock, _) | (Preserved::Runs, Ending::Deadlock) => {
                return run_down(first, lifted, meter);
            }
            _ => {}
        }
        Ok(Some(lifted))
    }
}

/// Fires the steps that were delayed and never needed. In a deadlock of the reduced net only
/// those are left, and finitely many. `None` if there are too many to show.
fn run_down(net: &Net, mut trace: Trace, meter: &mut Meter) -> Result<Option<Trace>, Stop> {
    const MAX_STEPS: usize = 1 << 22;
    let (search, mut marking) = (BindingSearch::new(net), trace.last_marking(net)?);
    let (mut transition, mut idle) = (0, 0);
    while idle < net.transitions.len() {
        meter.spend(8)?;
        let mut enabled = None;
        let _ = search.for_each(&marking, transition, &mut |binding| {
            enabled = Some(Step { transition, binding: binding.into() });
            Break(())
        });
        match enabled {
            Some(_) if trace.steps.len() > MAX_STEPS => return Ok(None),
            Some(step) => {
                net.fire(&mut marking, transition, &step.binding)?;
                trace.steps.push(step);
                idle = 0;
            }
            None => (transition, idle) = ((transition + 1) % net.transitions.len(), idle + 1),
        }
    }
    trace.legs.last_mut().into_iter().for_each(|leg| leg.end = trace.steps.len());
    Ok(Some(Trace { ending: Ending::Deadlock, ..trace }))
}
