//! The reachable markings of a net, and the sets of them that formulas start from.

use std::sync::Arc;

use super::engine::{Engine, with_room_for};
use super::explore::explore;
use super::runs::Run;
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::settings::Settings;
use crate::dd::{EMPTY, Flat, Set, State};
use crate::engine::symbolic::encode::Relation;
use crate::net::{Ending, Net, TransitionId};

#[derive(Clone)]
pub struct StateSpace {
    pub(super) net: Arc<Net>,
    pub engine: Engine,
    pub settings: Settings,
    pub initial: Set,
    /// The markings that formulas speak of: with a scan cycle, the observed ones.
    pub observed: Set,
    /// Every reachable marking.
    pub(super) all: Set,
    pub(super) flat: Arc<Flat>,
    pub(super) method: String,
    dead: Option<Set>,
    stuck: Option<Set>,
    pub(super) repeating: Option<Relation>,
}

impl StateSpace {
    /// Fails with a trace if the net is unbounded or a program can overflow a subrange.
    pub fn explore(net: &Arc<Net>, settings: &Settings, budget: &Budget) -> Result<Self> {
        let explored = explore(net, settings, budget)?;
        let (mut engine, reached) = (explored.engine, explored.reached);
        let levels = engine.encoding.layout.len();
        let (observed, all) = with_room_for(levels, || {
            observed_and_all(&mut engine, net, reached, &explored.initial)
        })?;
        let flat = Arc::new(engine.forest.flatten(&all)?);
        refuse_too_many_tokens(&engine, &flat)?;
        let mut space = Self {
            net: net.clone(),
            engine,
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
        self.engine.encoding.layout.len()
    }

    /// Runs `work` on a stack deep enough for the diagrams.
    pub fn deep<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        with_room_for(self.levels(), || work(self))
    }

    pub(super) fn flat_of(&mut self, set: &Set) -> Result<Arc<Flat>, Stop> {
        Ok(if *set == self.all {
            self.flat.clone()
        } else {
            self.engine.forest.flatten(set)?.into()
        })
    }

    /// The markings, observed or not, in which nothing can fire.
    pub(super) fn dead(&mut self) -> Result<Set, Stop> {
        if let Some(dead) = &self.dead {
            return Ok(dead.clone());
        }
        let firing = self.engine.encoding.firing_at_rest(&mut self.engine.forest.meter)?;
        let dead = self.engine.disabled(&self.all, firing)?;
        Ok(self.dead.insert(dead).clone())
    }

    /// The observed markings at which a path may end.
    pub fn deadlocks(&mut self) -> Result<Set, Stop> {
        if let Some(stuck) = &self.stuck {
            return Ok(stuck.clone());
        }
        let dead = self.dead()?;
        let stuck = self.scans_through(&dead)?;
        Ok(self.stuck.insert(stuck).clone())
    }

    pub(super) fn unobserved(&mut self) -> Result<Set, Stop> {
        self.engine.forest.difference(&self.all, &self.observed)
    }

    /// The observed markings that are in the set, or from which a scan can pass through it.
    pub(super) fn scans_through(&mut self, set: &Set) -> Result<Set, Stop> {
        let inside = self.engine.forest.difference(set, &self.observed)?;
        let starts = self.scans_into(&inside, &self.observed.clone())?;
        let observed = self.engine.forest.intersection(set, &self.observed)?;
        self.engine.forest.union(&starts, &observed)
    }

    /// The markings of the set in which no transition of more than this priority is enabled.
    pub(super) fn unopposed(&mut self, set: &Set, priority: i64) -> Result<Set, Stop> {
        let transitions = self.net.transitions.iter().enumerate();
        let rivals: Vec<_> =
            transitions.filter(|(_, t)| t.priority > priority).map(|(id, _)| id).collect();
        let rivals = self.engine.encoding.relation_of(&mut self.engine.forest.meter, &rivals)?;
        self.engine.disabled(set, rivals)
    }

    /// The markings of the set in which one of the transitions can fire.
    pub fn enabling(&mut self, set: &Set, transitions: &[TransitionId]) -> Result<Set, Stop> {
        let net = self.net.clone();
        let mut transitions = transitions.to_vec();
        transitions.sort_by_key(|&id| net.transitions[id].priority);
        let mut found = self.engine.forest.hold(EMPTY);
        for class in transitions
            .chunk_by(|&a, &b| net.transitions[a].priority == net.transitions[b].priority)
        {
            let unopposed = self.unopposed(set, net.transitions[class[0]].priority)?;
            let relation =
                self.engine.encoding.relation_of(&mut self.engine.forest.meter, class)?;
            let enabled = self.engine.enabled(&unopposed, relation)?;
            found = self.engine.forest.union(&found, &enabled)?;
        }
        Ok(found)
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
        run.go_inside_scan(self, &faulty)?;
        let here = run.here(self)?;
        for fault in faults {
            let relation = self
                .engine
                .encoding
                .relation_of(&mut self.engine.forest.meter, &[fault.transition])?;
            let after = self.engine.image(&here, relation)?;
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
fn refuse_too_many_tokens(engine: &Engine, flat: &Flat) -> Result<(), Stop> {
    let relations = &engine.encoding.relations;
    let suspect = (0..relations.state_count() as State).any(|state| relations.overflows(state));
    let mut edges = (0..flat.depths()).flat_map(|depth| flat.all_edges(depth));
    if suspect && edges.any(|edge| relations.overflows(edge.state)) {
        Err(Stop::Tokens)
    } else {
        Ok(())
    }
}

/// Exploring by whole scans reaches the observed markings, and exploring by firings all of them.
fn observed_and_all(
    engine: &mut Engine,
    net: &Net,
    reached: Set,
    initial: &Set,
) -> Result<(Set, Set), Stop> {
    if net.scan.is_none() {
        return Ok((reached.clone(), reached));
    }
    if engine.encoding.scan.is_none() {
        // The top level is the control token's.
        let between_scans = engine.forest.pick(initial)[0];
        return Ok((engine.forest.starting_with(&reached, between_scans)?, reached));
    }
    let inside = engine.follow_scan(&reached)?;
    let all =
        inside.iter().try_fold(reached.clone(), |all, more| engine.forest.union(&all, more))?;
    Ok((reached, all))
}
