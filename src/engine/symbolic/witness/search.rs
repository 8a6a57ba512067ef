//! Shortest paths between sets of markings, by breadth-first search.
//!
//! A search keeps the set of all markings within each distance. These sets share most of their nodes
//! with each other, and the images of the shared parts are cached, so a long path is often cheap.
//!
//! A set grown from the start limits every counter of the net, and one grown from the targets only
//! those that matter to them. So a search grows the cheaper one until the two meet. It also spends a
//! part of its work on the distance function, which wins where many parts move independently.

use super::descent::Descent;
use super::distances::Distances;
use super::path::Path;
use super::squaring::Squares;
use crate::base::budget::Stop;
use crate::base::tuning::symbolic::Symbolic;
use crate::dd::Set;
use crate::engine::symbolic::saturation::{StateSpace, StepRelation};

use super::predecessor::predecessor;

/// The work that has gone into one end of a search.
#[derive(Clone, Copy, Default)]
struct Effort {
    last_round: u64,
    total: u64,
}

pub struct Search<'a> {
    space: &'a mut StateSpace,
    tuning: Symbolic,
    step: StepRelation,
    /// All but the last marking of the path are in this set. `None` allows every marking.
    through: Option<&'a Set>,
    /// The markings within the distance that has been covered from the start.
    reached: Set,
    /// The earlier such sets within `through`, each with the power of the step that was taken from it.
    sources: Vec<(Set, usize)>,
    /// The markings within the distance that has been covered to the targets, and the earlier such sets.
    leading: Set,
    nearer: Vec<Set>,
    squares: Option<Squares>,
    forward: Effort,
    backward: Effort,
    longest_round: u64,
}

impl<'a> Search<'a> {
    pub fn new(
        space: &'a mut StateSpace,
        step: StepRelation,
        start: &Set,
        through: Option<&'a Set>,
        targets: &Set,
    ) -> Result<Self, Stop> {
        let tuning = space.settings.tuning.symbolic;
        let composed = space.system.encoding.composed.filter(|&it| step == StepRelation::By(it));
        let squares = (composed.filter(|_| through.is_none()))
            .map(|composed| Squares::new(&mut space.system, composed, &tuning))
            .transpose()?;
        Ok(Self {
            space,
            tuning,
            step,
            through,
            reached: start.clone(),
            sources: Vec::new(),
            leading: targets.clone(),
            nearer: Vec::new(),
            squares,
            forward: Effort::default(),
            backward: Effort::default(),
            longest_round: 0,
        })
    }

    /// A shortest path to the targets, if there is one. The start must be one marking.
    pub fn shortest(mut self) -> Result<Option<Path>, Stop> {
        let (start, targets) = (self.space.system.forest.pick(&self.reached), self.leading.clone());
        let (mut distances, mut next_attempt) = (Distances::new(), self.tuning.forward_work);
        loop {
            if let Some(path) = self.meeting()? {
                return Ok(Some(path));
            }
            let work = self.forward.total + self.backward.total;
            // Parts that move together in one compound step do not add up their distances.
            let is_due = work >= next_attempt && !self.space.has_compound_steps();
            if let (StepRelation::By(relation), None, true) = (self.step, self.through, is_due) {
                let (system, allowance) =
                    (&mut self.space.system, self.tuning.distance_share * (1 + work / 2) as f64);
                if let Some(root) = distances.from(system, &start, relation, allowance as u64)? {
                    return Descent::new(system, &distances, relation).path(root, &targets);
                }
                next_attempt = 2 * work;
            }
            let grew =
                if self.is_backward_due() { self.backward_round()? } else { self.forward_round()? };
            if !grew {
                return Ok(None);
            }
        }
    }

    /// A shortest path to the targets and true, or else one to a marking of `through` that is as far
    /// away as any. There must be a `through`. `None` if that takes more than so much work.
    pub fn shortest_or_farthest(mut self, work: u64) -> Result<Option<(Path, bool)>, Stop> {
        while self.forward.total <= work {
            if let Some(path) = self.meeting()? {
                return Ok(Some((path, true)));
            }
            if !self.forward_round()? {
                let (farthest, _) = self.sources.pop().expect("a round was made before");
                let ends = match self.sources.last() {
                    Some((nearer, _)) => self.space.system.forest.difference(&farthest, nearer)?,
                    None => farthest,
                };
                return Ok(Some((self.path_through(&ends)?, false)));
            }
        }
        Ok(None)
    }

    fn is_backward_due(&self) -> bool {
        let (forward, backward, divisor) =
            (self.forward, self.backward, self.tuning.dearer_end_divisor);
        // A square covers many steps in a round, and only the forward search has them.
        let squaring = self.squares.as_ref().is_some_and(Squares::is_in_use);
        if forward.total < self.tuning.forward_work || squaring {
            false
        } else if backward.last_round < forward.last_round {
            backward.total <= divisor * forward.total
        } else {
            divisor * backward.total < forward.total
        }
    }

    /// Returns false if no marking is new.
    fn forward_round(&mut self) -> Result<bool, Stop> {
        let (space, before) = (&mut *self.space, self.forward.total);
        let began = space.system.forest.meter.steps();
        let source = match self.through {
            Some(through) => space.system.forest.intersection(&self.reached, through)?,
            None => self.reached.clone(),
        };
        if self.sources.last().is_some_and(|last| last.0 == source) {
            return Ok(false);
        }
        let mut power = 0;
        match (&mut self.squares, self.step) {
            (Some(squares), _) => {
                (self.reached, power) =
                    squares.reach_step(&mut space.system, &source, &self.leading)?
            }
            (None, StepRelation::By(relation)) => {
                self.reached = space.system.reach_step(&source, relation)?
            }
            (None, step) => {
                let successors = space.successors(&source, step)?;
                self.reached = space.system.forest.union(&source, &successors)?;
            }
        }
        self.sources.push((source, power));
        let last_round = self.end_round(began);
        self.forward = Effort { last_round, total: before + last_round };
        Ok(true)
    }

    /// Returns false if no marking is new.
    fn backward_round(&mut self) -> Result<bool, Stop> {
        let began = self.space.system.forest.meter.steps();
        let within = self.through.unwrap_or(&self.space.observed).clone();
        let predecessors = self.space.predecessors(&self.leading, self.step, &within)?;
        let leading = self.space.system.forest.union(&self.leading, &predecessors)?;
        let grew = leading != self.leading;
        self.nearer.push(std::mem::replace(&mut self.leading, leading));
        let last_round = self.end_round(began);
        self.backward = Effort { last_round, total: self.backward.total + last_round };
        Ok(grew)
    }

    /// Returns the round's steps of work.
    fn end_round(&mut self, began: u64) -> u64 {
        let forest = &mut self.space.system.forest;
        let round = forest.meter.steps() - began;
        self.longest_round = self.longest_round.max(round);
        let reused = self.tuning.reused_rounds * self.longest_round as usize;
        forest.expect_reuse_of(reused.max(self.tuning.min_reused_results));
        round
    }

    /// The path through a marking where the two ends meet, if they do. They did not before the last
    /// round, so it is a shortest one.
    fn meeting(&mut self) -> Result<Option<Path>, Stop> {
        let met = self.space.system.forest.intersection(&self.reached, &self.leading)?;
        if met.is_empty() { Ok(None) } else { self.path_through(&met).map(Some) }
    }

    fn path_through(&mut self, middles: &Set) -> Result<Path, Stop> {
        let space = &mut *self.space;
        let mut path = vec![space.system.forest.pick(middles)];
        while let Some((source, power)) = self.sources.pop() {
            let (after, squares) =
                (path[path.len() - 1].clone(), self.squares.as_ref().filter(|_| power > 0));
            let taken =
                squares.map_or(self.step, |squares| StepRelation::By(squares.relation(power)));
            let before = predecessor(space, &source, taken, &after)?;
            if let Some(squares) = squares {
                squares.fill_in(&mut space.system, power, &before, &after, &mut path)?;
            }
            path.push(before);
        }
        path.reverse();
        while let Some(nearer) = self.nearer.pop() {
            let here = space.system.forest.singleton(&path[path.len() - 1])?;
            let successors = space.successors(&here, self.step)?;
            let next = space.system.forest.intersection(&successors, &nearer)?;
            path.push(space.system.forest.pick(&next));
        }
        Ok(Path::through(path))
    }
}

impl Drop for Search<'_> {
    fn drop(&mut self) {
        self.space.system.forest.expect_reuse_of(usize::MAX);
    }
}
