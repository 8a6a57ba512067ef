//! The reachable markings of a net, and the sets of them that formulas start from.

use std::sync::Arc;

use super::engine::{Engine, with_stack};
use super::explore::explore;
use super::runs::Run;
use crate::budget::{Budget, Stop};
use crate::encode::Relation;
use crate::error::{Error, ErrorKind, Result};
use crate::mdd::{EMPTY, Flat, Set};
use crate::net::{Ending, Net, TransitionId};
use crate::settings::Settings;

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
    repeating: Option<Relation>,
}

impl StateSpace {
    /// Fails with a trace if the net is unbounded or a program can overflow a subrange.
    pub fn explore(net: &Arc<Net>, settings: &Settings, budget: &Budget) -> Result<Self> {
        let explored = explore(net, settings, budget)?;
        let (mut engine, observed) = (explored.engine, explored.reached);
        let all =
            with_stack(engine.encoding.layout.len(), || within_scans(&mut engine, net, &observed))?;
        let flat = Arc::new(engine.forest.flatten(&all)?);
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
        with_stack(self.levels(), || work(self))
    }

    /// One step of a formula's paths: a scan, or else a firing.
    pub fn step(&self) -> Relation {
        self.engine.encoding.scan.unwrap_or(self.engine.encoding.firing)
    }

    /// A part of [`Self::step`] that has every step of every cycle.
    pub fn repeating_step(&mut self) -> Result<Relation, Stop> {
        let Engine { encoding, forest, .. } = &mut self.engine;
        let repeating =
            self.repeating.map_or_else(|| encoding.repeating(&mut forest.meter, &self.net), Ok)?;
        Ok(*self.repeating.insert(repeating))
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
        let (unobserved, firing) = (self.unobserved()?, self.engine.encoding.firing);
        let inside = self.engine.forest.intersection(set, &unobserved)?;
        let leading = self.engine.reach_back(&inside, firing, &unobserved)?;
        let starts = self.engine.preimage(&leading, firing, &self.observed)?;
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

/// The observed markings and those in the middle of a scan, by following the control token once.
fn within_scans(engine: &mut Engine, net: &Net, observed: &Set) -> Result<Set, Stop> {
    let Some(scan) = &net.scan else { return Ok(observed.clone()) };
    let mut at = vec![engine.forest.hold(EMPTY); scan.control.len()];
    at[0] = observed.clone();
    for flow in engine.encoding.scan_flows.clone().into_iter().filter(|flow| flow.to != 0) {
        let relation = engine.encoding.relation_of(&mut engine.forest.meter, &[flow.transition])?;
        let arriving = engine.image(&at[flow.from], relation)?;
        at[flow.to] = engine.forest.union(&at[flow.to], &arriving)?;
    }
    at.iter().try_fold(observed.clone(), |all, more| engine.forest.union(&all, more))
}
