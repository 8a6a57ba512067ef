//! A trace under construction: a run from the initial marking that is extended leg by leg.

use super::path::{Difference, Path, Vector, difference};
use super::search::Search;
use super::stepper::Stepper;
use crate::base::error::{Error, Result};
use crate::dd::Set;
use crate::engine::symbolic::saturation::{StateSpace, System};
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
    fn follow(
        &mut self,
        space: &mut StateSpace,
        path: Vec<Difference>,
        compound: bool,
    ) -> Result<()> {
        if path.is_empty() {
            return Ok(());
        }
        let (net, system) = (&space.net, &mut space.system);
        let mut stepper = Stepper::new(net, system.encoding.compound.as_deref());
        let System { encoding, forest, .. } = system;
        let mut values = encoding.slot_values(&self.at);
        let mut before = encoding.slots.decode(net, &values);
        let mut after = before.clone();
        for step in path {
            forest.meter.spend(64 + step.len())?;
            // Only the levels that differ are decoded, so a step does not cost the size of the net.
            let mut changed = Vec::new();
            for (depth, new) in step {
                let old = std::mem::replace(&mut self.at[depth], new);
                encoding.marked(old).for_each(|(slot, tokens)| values[slot] -= tokens);
                encoding.marked(new).for_each(|(slot, tokens)| values[slot] += tokens);
                let slots = encoding.marked(old).chain(encoding.marked(new));
                changed.extend(slots.map(|(slot, _)| encoding.slots.info[slot].place));
            }
            changed.extend(encoding.compound.iter().flat_map(|step| &step.control));
            changed.sort_unstable();
            changed.dedup();
            changed.retain(|&place| {
                after[place] = encoding.slots.decode_place(net, &values, place);
                after[place] != before[place]
            });
            if compound {
                stepper.one_step(&before, &after, &mut self.trace.steps, &mut forest.meter)?;
                self.scans += 1;
            } else {
                self.trace.steps.push(stepper.one_firing(
                    &before,
                    &after,
                    &changed,
                    &mut forest.meter,
                )?);
            }
            changed.iter().for_each(|&place| before[place].clone_from(&after[place]));
        }
        Ok(())
    }

    /// Takes a shortest way to `targets` through markings of `through`. There must be one.
    pub fn reach(&mut self, space: &mut StateSpace, through: &Set, targets: &Set) -> Result<()> {
        let (here, step) = (self.here(space)?, space.step());
        let through = (*through != space.observed).then_some(through);
        let path =
            Search::new(space, step, &here, through, targets)?.shortest()?.ok_or_else(no_way)?;
        self.follow(space, path.steps, space.has_compound_steps())
    }

    /// Takes exactly one step into the set. There must be one.
    pub fn step_into(&mut self, space: &mut StateSpace, set: &Set) -> Result<()> {
        let here = self.here(space)?;
        let successors = space.successors(&here, space.step())?;
        let next = space.system.forest.intersection(&successors, set)?;
        let path = vec![difference(&self.at, &space.system.forest.pick(&next))];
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
        let mut may_walk = conditions.is_empty();
        loop {
            let (start, first_step) = (self.here(space)?, self.trace.steps.len());
            for condition in conditions {
                let met = space.system.forest.intersection(condition, within)?;
                self.reach(space, within, &met)?;
            }
            let mut sources = self.here(space)?;
            let must_move = self.trace.steps.len() == first_step;
            if must_move {
                let successors = space.successors(&sources, space.step())?;
                sources = space.system.forest.intersection(&successors, within)?;
            }
            let work =
                if may_walk { space.settings.tuning.symbolic.forward_work } else { u64::MAX };
            let search = Search::new(space, space.step(), &sources, Some(within), &start)?;
            let Some((path, closed)) = search.shortest_or_farthest(work)? else {
                may_walk = false;
                match self.walk_into_loop(space, within)? {
                    Some(ending) => return Ok(ending),
                    None => continue,
                }
            };
            let first = must_move.then(|| difference(&self.at, &path.first));
            self.follow(
                space,
                first.into_iter().chain(path.steps).collect(),
                space.has_compound_steps(),
            )?;
            if closed {
                return Ok(Ending::Loop(first_step));
            }
        }
    }

    /// Walks within the set, and goes back to an earlier marking of the walk as soon as it can. A
    /// controller whose inputs are left alone soon comes to rest, while a search for the shortest
    /// loop would run all its timers out. `None`, with the run unchanged, if no loop closes soon.
    fn walk_into_loop(&mut self, space: &mut StateSpace, within: &Set) -> Result<Option<Ending>> {
        let (mut walk, mut here) = (vec![self.at.clone()], self.here(space)?);
        let mut visited = here.clone();
        for _ in 0..space.settings.tuning.symbolic.longest_walk_to_loop {
            let successors = space.successors(&here, space.step())?;
            let forest = &mut space.system.forest;
            if !forest.intersection(&successors, &visited)?.is_empty() {
                let start = walk.iter().rposition(|earlier| forest.contains(&successors, earlier));
                let start = start.ok_or_else(no_way)?;
                walk.push(walk[start].clone());
                let (mut stem, compound) = (Path::through(walk).steps, space.has_compound_steps());
                let cycle = stem.split_off(start);
                self.follow(space, stem, compound)?;
                let ending = Ending::Loop(self.trace.steps.len());
                self.follow(space, cycle, compound)?;
                return Ok(Some(ending));
            }
            let allowed = forest.intersection(&successors, within)?;
            if allowed.is_empty() {
                break;
            }
            walk.push(forest.pick(&allowed));
            here = forest.singleton(&walk[walk.len() - 1])?;
            visited = forest.union(&visited, &here)?;
        }
        Ok(None)
    }

    /// Fires once, into a set of successors of the last marking.
    pub fn fire_into(&mut self, space: &mut StateSpace, successors: &Set) -> Result<()> {
        let path = vec![difference(&self.at, &space.system.forest.pick(successors))];
        self.follow(space, path, false)
    }

    /// Goes in the fewest steps to one that passes through the set, and into it as far as the set.
    pub fn go_inside_step(&mut self, space: &mut StateSpace, set: &Set) -> Result<()> {
        let (starts, observed) = (space.steps_through(set)?, space.observed.clone());
        self.reach(space, &observed, &starts)?;
        let (here, unobserved) = (self.here(space)?, space.unobserved()?);
        let inside = space.system.forest.union(&here, &unobserved)?;
        let targets = space.system.forest.intersection(set, &inside)?;
        let path =
            Search::new(space, space.firing(), &here, Some(&inside), &targets)?.shortest()?;
        self.follow(space, path.ok_or_else(no_way)?.steps, false)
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
