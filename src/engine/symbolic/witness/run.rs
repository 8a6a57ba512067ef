//! A trace under construction: a run from the initial marking that is extended leg by leg.

use super::paths::{Vector, shortest_path};
use super::stepper::Stepper;
use crate::base::error::{Error, Result};
use crate::dd::Set;
use crate::engine::symbolic::saturation::StateSpace;
use crate::net::{Ending, Leg, Trace};

pub struct Run {
    pub trace: Trace,
    /// The whole compound steps so far.
    pub scans: usize,
    /// The last marking.
    at: Vector,
}

impl Run {
    pub fn new(space: &StateSpace) -> Self {
        Self { trace: Trace::default(), scans: 0, at: space.system.forest.pick(&space.initial) }
    }

    /// The set of the last marking.
    pub fn here(&self, space: &mut StateSpace) -> Result<Set> {
        Ok(space.system.forest.singleton(&self.at)?)
    }

    pub fn is_in(&self, space: &StateSpace, set: &Set) -> bool {
        space.system.forest.contains(set, &self.at)
    }

    pub fn remark(&mut self, shows: String) {
        self.trace.legs.push(Leg { end: self.trace.steps.len(), shows });
    }

    /// Appends the firings along a path from the last marking, whose steps are compound or firings.
    fn follow(&mut self, space: &mut StateSpace, path: Vec<Vector>, compound: bool) -> Result<()> {
        let (net, system) = (&space.net, &mut space.system);
        let stepper = Stepper::new(net, system.encoding.compound.as_deref());
        let mut before = system.encoding.decode(net, &self.at);
        for vector in path.into_iter().skip(1) {
            system.forest.meter.spend(64 + vector.len())?;
            let after = system.encoding.decode(net, &vector);
            if compound {
                stepper.one_step(&before, &after, &mut self.trace.steps)?;
                self.scans += 1;
            } else {
                self.trace.steps.push(stepper.one_firing(&before, &after)?);
            }
            (before, self.at) = (after, vector);
        }
        Ok(())
    }

    /// Takes a shortest way to `targets` through markings of `through`. There must be one.
    pub fn reach(&mut self, space: &mut StateSpace, through: &Set, targets: &Set) -> Result<()> {
        let (here, step) = (self.here(space)?, space.step());
        let through = (*through != space.observed).then_some(through);
        let (true, path) = shortest_path(space, step, &here, through, targets)? else {
            return Err(no_way());
        };
        self.follow(space, path, space.has_compound_steps())
    }

    /// Takes exactly one step into the set. There must be one.
    pub fn step_into(&mut self, space: &mut StateSpace, set: &Set) -> Result<()> {
        let here = self.here(space)?;
        let successors = space.successors(&here, space.step())?;
        let next = space.system.forest.intersection(&successors, set)?;
        let path = vec![Vector::new(), space.system.forest.pick(&next)];
        self.follow(space, path, space.has_compound_steps())
    }

    /// Ends the run with a loop within the set that meets each condition. From every marking that the
    /// run can reach within the set, there must be such a path.
    ///
    /// An attempt that cannot return to its start has left that start's component for good, so the
    /// next one begins further down the graph of components.
    pub fn lasso(
        &mut self,
        space: &mut StateSpace,
        within: &Set,
        conditions: &[Set],
    ) -> Result<Ending> {
        loop {
            let (start, first_step) = (self.here(space)?, self.trace.steps.len());
            for condition in conditions {
                let met = space.system.forest.intersection(condition, within)?;
                self.reach(space, within, &met)?;
            }
            let mut sources = self.here(space)?;
            let steps = usize::from(self.trace.steps.len() == first_step);
            if steps > 0 {
                let successors = space.successors(&sources, space.step())?;
                sources = space.system.forest.intersection(&successors, within)?;
            }
            let (closed, path) =
                shortest_path(space, space.step(), &sources, Some(within), &start)?;
            let path = std::iter::repeat_n(Vector::new(), steps).chain(path).collect();
            self.follow(space, path, space.has_compound_steps())?;
            if closed {
                return Ok(Ending::Loop(first_step));
            }
        }
    }

    /// Fires once, into a set of successors of the last marking.
    pub fn fire_into(&mut self, space: &mut StateSpace, successors: &Set) -> Result<()> {
        let path = vec![Vector::new(), space.system.forest.pick(successors)];
        self.follow(space, path, false)
    }

    /// Goes in the fewest steps to one that passes through the set, and into it as far as the set.
    pub fn go_inside_step(&mut self, space: &mut StateSpace, set: &Set) -> Result<()> {
        let (starts, observed) = (space.steps_through(set)?, space.observed.clone());
        self.reach(space, &observed, &starts)?;
        let (here, unobserved) = (self.here(space)?, space.unobserved()?);
        let inside = space.system.forest.union(&here, &unobserved)?;
        let targets = space.system.forest.intersection(set, &inside)?;
        match shortest_path(space, space.firing(), &here, Some(&inside), &targets)? {
            (true, path) => self.follow(space, path, false),
            (false, _) => Err(no_way()),
        }
    }

    /// Ends the run at a deadlock. Goes on into a compound step that gets stuck.
    pub fn get_stuck(&mut self, space: &mut StateSpace) -> Result<Ending> {
        let dead = space.dead()?;
        self.go_inside_step(space, &dead)?;
        Ok(Ending::Deadlock)
    }

    /// The trace, once the plain firing rule has accepted it.
    pub fn finish(mut self, space: &StateSpace, ending: Ending) -> Result<Trace> {
        self.trace.ending = ending;
        let last = self.trace.replay(&space.net, |_, _| {}).map_err(Error::internal)?;
        if last != space.system.encoding.decode(&space.net, &self.at) {
            return Err(Error::internal("a trace does not end where its search did"));
        }
        Ok(self.trace)
    }
}

fn no_way() -> Error {
    Error::internal("no run shows a verdict that promises one")
}
