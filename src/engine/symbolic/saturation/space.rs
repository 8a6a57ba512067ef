//! The reachable markings of a net, and the sets of them that formulas start from.

use std::sync::Arc;

use super::explore::explore;
use super::system::{System, with_room_for};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::settings::Settings;
use crate::dd::{Flat, Set, State};
use crate::engine::symbolic::encode::relations::Relation;
use crate::engine::symbolic::witness::Run;
use crate::net::{Ending, Net};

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
}

impl StateSpace {
    /// Fails with a trace if the net is unbounded or a program can overflow a subrange.
    pub fn explore(net: &Arc<Net>, settings: &Settings, budget: &Budget) -> Result<Self> {
        let explored = explore(net, settings, budget)?;
        let (mut system, reached) = (explored.system, explored.reached);
        let levels = system.encoding.layout.len();
        let (observed, all) =
            with_room_for(levels, || observed_and_all(&mut system, reached, &explored.initial))?;
        let flat = Arc::new(system.forest.flatten(&all)?);
        refuse_too_many_tokens(&system, &flat)?;
        let mut space = Self {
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
        };
        space.deep(Self::look_for_faults)?;
        Ok(space)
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

    fn look_for_faults(&mut self) -> Result<()> {
        let (net, all) = (self.net.clone(), self.all.clone());
        let faults = net.scan.iter().flat_map(|scan| &scan.faults);
        let transitions: Vec<_> = faults.clone().map(|fault| fault.transition).collect();
        let faulty = self.enabling(&all, &transitions)?;
        if faulty.is_empty() {
            return Ok(());
        }
        let mut run = Run::new(self);
        run.go_inside_step(self, &faulty)?;
        let here = run.here(self)?;
        for fault in faults {
            let relation = self
                .system
                .encoding
                .relation_of(&mut self.system.forest.meter, &[fault.transition])?;
            let after = self.system.image(&here, relation)?;
            if !after.is_empty() {
                run.fire_into(self, &after)?;
                run.remark(fault.message.clone());
                run.trace.scans = Some(run.scans + 1);
                let trace = run.finish(self, Ending::Open)?;
                return Err(
                    Error::new(ErrorKind::Overflow, fault.message.clone()).with_trace(trace)
                );
            }
        }
        Err(Error::internal("a run to an overflow ends where there is none"))
    }
}

/// Exploration notices too many tokens only in a local state that it goes on from.
fn refuse_too_many_tokens(system: &System, flat: &Flat) -> Result<(), Stop> {
    let relations = &system.encoding.relations;
    let suspect =
        (0..relations.state_count() as u32).any(|state| relations.overflows(State(state)));
    let mut edges = (0..flat.depths()).flat_map(|depth| flat.all_edges(depth));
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
