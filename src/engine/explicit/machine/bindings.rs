//! Lists the moves of a machine's marking: by a plan of joins, or by the net's code.
//!
//! The machine must have been refreshed since its last change.

use super::join::{Halt, Join};
use super::plan::Plan;
use super::tokens::Slot;
use super::work::TICKS_PER_STEP;
use super::{Choice, Machine};
use crate::base::budget::Stop;
use crate::net::TransitionId;

impl Machine<'_> {
    /// Appends up to `limit` moves of the transition, priorities aside, and returns how many.
    pub fn bindings(
        &mut self,
        transition: TransitionId,
        choice: Choice,
        limit: usize,
        moves: &mut Vec<i64>,
    ) -> Result<usize, Stop> {
        if self.known_binding(transition) == Some(false) {
            return Ok(0);
        }
        if self.rules[transition].is_plain {
            moves.push(transition as i64);
            self.weights.extend((self.orbits.is_some() && limit > 1).then_some(1));
            return Ok(1);
        }
        let found = match self.coded {
            Some(_) => self.ask_code(transition, choice, limit, moves)?,
            None => self.join(transition, choice, limit, moves)?,
        };
        self.standings[transition].searched = Some((self.tokens.clock, found > 0));
        Ok(found)
    }

    /// Code lists its bindings in a fixed order, so a random one is drawn from the first few.
    fn ask_code(
        &mut self,
        transition: TransitionId,
        choice: Choice,
        limit: usize,
        moves: &mut Vec<i64>,
    ) -> Result<usize, Stop> {
        let Self { coded: Some(coded), net, tokens, work, rng, .. } = self else { return Ok(0) };
        let draws = limit == 1 && choice.stray > 0;
        let listed = if draws { 8 << rng.u64(1..).trailing_zeros().min(16) } else { limit };
        let start = moves.len();
        let found = coded.list(net, tokens, &mut work.meter, transition, listed, moves)?;
        if found > limit {
            moves[start + 1] = moves[start + 1 + 2 * rng.usize(..found)];
            moves.truncate(start + 2);
        }
        Ok(found.min(limit))
    }

    fn join(
        &mut self,
        id: TransitionId,
        choice: Choice,
        limit: usize,
        moves: &mut Vec<i64>,
    ) -> Result<usize, Stop> {
        let Self {
            net,
            tuning,
            rules,
            tokens,
            work,
            rng,
            plans,
            standings,
            scratch,
            orbits,
            weights,
            ..
        } = self;
        let (rule, spent) = (&rules[id], &mut standings[id].spent);
        let is_stale =
            |plan: &mut Plan| plan.cost.is_some_and(|c| *spent > c * tuning.replanning_ratio);
        plans[id].take_if(is_stale);
        let plan = plans[id].get_or_insert_with(|| {
            *spent = 0;
            Plan::new(net, &net.transitions[id], rule, tokens, tuning, orbits.is_some())
        });
        scratch.binding.clear();
        scratch.binding.extend(plan.domains.iter().map(|domain| domain.low));
        scratch.slots.resize(scratch.slots.len().max(rule.patterns.len()), Slot(0));
        let before = work.steps();
        work.tick(4)?;
        let mut orbits = orbits.as_mut().filter(|_| limit > 1);
        orbits.iter_mut().for_each(|orbits| work.owe(orbits.find_twins(net, tokens)));
        let mut join = Join {
            orbits: orbits.zip(Some(weights)),
            weight: 1,
            net,
            rule,
            ops: &plan.ops,
            domains: &plan.domains,
            cursors: &mut plan.cursors,
            tokens,
            scratch,
            work,
            rng,
            choice,
            listed_values: tuning.listed_values,
            moves,
            transition: id as i64,
            found: 0,
            limit,
        };
        let (ended, found) = (join.run(0), join.found);
        *spent += 1 + (work.steps() - before) * TICKS_PER_STEP as u64;
        match ended {
            Err(Halt::Stopped(stop)) => Err(stop),
            Ok(()) | Err(Halt::Enough | Halt::Hopeless) => Ok(found),
        }
    }

    /// Appends the moves that can fire, at most `limit` of each transition. Returns whether that is
    /// sure to be all.
    pub fn all_moves(
        &mut self,
        choice: Choice,
        limit: usize,
        moves: &mut Vec<i64>,
    ) -> Result<bool, Stop> {
        let mut complete = true;
        self.weights.clear();
        for at in 0..self.candidates.len() {
            let transition = self.candidates[at];
            if !self.is_preempted(transition)? {
                complete &= self.bindings(transition, choice, limit.max(2), moves)? < limit.max(2);
            }
        }
        Ok(complete)
    }
}
