//! The reachable markings of a net, and the sets of them that formulas start from.

use std::sync::Arc;

use super::explore::Explored;
use super::system::{System, with_room_for};
use crate::base::budget::Stop;
use crate::base::settings::Settings;
use crate::dd::{Flat, Set, State};
use crate::engine::symbolic::encode::relations::Relation;
use crate::net::Net;

#[derive(Clone)]
pub struct StateSpace {
    pub net: Arc<Net>,
    pub system: System,
    pub settings: Settings,
    pub initial: Set,
    /// The markings that formulas speak of: with compound steps, the observed ones.
    pub observed: Set,
    /// Every reachable marking.
    pub all: Set,
    pub flat: Arc<Flat>,
    pub method: String,
    pub(super) dead: Option<Set>,
    pub(super) stuck: Option<Set>,
    pub(super) repeating: Option<Relation>,
    /// The least and the most tokens of each place that is counted on one level.
    pub local_bounds: Option<Vec<Option<(u128, u128)>>>,
}

impl StateSpace {
    /// The state space of `net`, from a diagram of that net or of a restriction of it.
    pub(super) fn new(
        net: &Arc<Net>,
        settings: &Settings,
        explored: Explored,
    ) -> Result<Self, Stop> {
        let (mut system, reached) = (explored.system, explored.reached);
        let levels = system.encoding.layout.len();
        let (observed, all) =
            with_room_for(levels, || observed_and_all(&mut system, reached, &explored.initial))?;
        let flat = Arc::new(system.forest.flatten(&all)?);
        refuse_too_many_tokens(&system, &flat)?;
        Ok(Self {
            net: net.clone(),
            system,
            settings: settings.clone(),
            initial: explored.initial,
            observed,
            all,
            flat,
            method: explored.plan.to_string(),
            dead: None,
            stuck: None,
            repeating: None,
            local_bounds: None,
        })
    }

    pub fn net(&self) -> &Arc<Net> {
        &self.net
    }

    pub fn levels(&self) -> usize {
        self.system.encoding.layout.len()
    }

    /// Runs `work` on a stack deep enough for the diagrams.
    pub fn deep<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        with_room_for(self.levels(), || work(self))
    }

    pub fn flat_of(&mut self, set: &Set) -> Result<Arc<Flat>, Stop> {
        Ok(if *set == self.all {
            self.flat.clone()
        } else {
            self.system.forest.flatten(set)?.into()
        })
    }
}

/// Exploration notices too many tokens only in a local state that it goes on from.
fn refuse_too_many_tokens(system: &System, flat: &Flat) -> Result<(), Stop> {
    let relations = &system.encoding.relations;
    let suspect =
        (0..relations.state_count() as u32).any(|state| relations.overflows(State(state)));
    let mut edges = flat.every_edge().iter();
    if suspect && edges.any(|edge| relations.overflows(edge.state)) {
        Err(Stop::Tokens)
    } else {
        Ok(())
    }
}

/// Exploring by compound steps reaches the observed markings, and exploring by firings all of them.
fn observed_and_all(system: &mut System, reached: Set, initial: &Set) -> Result<(Set, Set), Stop> {
    let Some(step) = system.encoding.compound.clone() else {
        return Ok((reached.clone(), reached));
    };
    if system.encoding.composed.is_none() {
        // The top level is the control token's.
        let between_steps = system.forest.pick(initial)[0];
        return Ok((system.forest.starting_with(&reached, between_steps)?, reached));
    }
    let inside = system.follow_step(&step, &reached)?;
    let all =
        inside.iter().try_fold(reached.clone(), |all, more| system.forest.union(&all, more))?;
    Ok((reached, all))
}
