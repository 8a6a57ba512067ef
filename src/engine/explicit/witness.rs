//! From a machine's moves to evidence: replayed by the plain firing rule, and made shorter.

use std::sync::Arc;

use hashbrown::HashMap;

use super::machine::{Machine, Work};
use crate::base::error::{Error, Result};
use crate::logic::{Formula, Quantity, Valuation, sum_in};
use crate::net::{BindingSearch, Ending, Marking, Net, Player, Step, Trace};
use crate::question::{Agenda, Answer, Open, Technique};

/// What firing one arc costs by the plain rule, in a machine's ticks.
const TICKS_PER_ARC: usize = 8;

/// Follows a growing list of moves by the plain firing rule, as far as it is asked to.
pub struct Replay<'a> {
    net: &'a Net,
    search: &'a BindingSearch<'a>,
    /// `None` until something is replayed.
    player: Option<Player<'a>>,
    /// The numbers of the list that the player has played.
    done: usize,
}

impl<'a> Replay<'a> {
    pub fn new(net: &'a Net, search: &'a BindingSearch<'a>) -> Self {
        Self { net, search, player: None, done: 0 }
    }

    /// The next list is another one.
    pub fn restart(&mut self) {
        (self.player, self.done) = (None, 0);
    }

    /// The marking after the moves, which begin with those of the last call.
    pub fn follow(&mut self, machine: &mut Machine, moves: &[i64]) -> Result<&Marking> {
        let mut player = self.player.take().unwrap_or_else(|| Player::new(self.net, self.search));
        let mut at = std::mem::take(&mut self.done);
        while at < moves.len() {
            let the_move = machine.move_at(moves, at);
            at += the_move.len();
            if !self.fire(&mut player, &machine.step(the_move), &mut machine.work)? {
                return Err(Error::internal("the plain firing rule refuses a step of a search"));
            }
        }
        self.done = at;
        Ok(self.player.insert(player).marking())
    }

    fn fire(&self, player: &mut Player, step: &Step, work: &mut Work) -> Result<bool> {
        work.tick(TICKS_PER_ARC * (1 + self.net.transitions[step.transition].arcs.len()))?;
        Ok(player.play(step.transition, &step.binding).is_ok())
    }

    fn satisfies(&self, marking: &Marking, goal: &Formula) -> bool {
        Valuation::new(self.net, self.search, marking).of(goal) == Some(true)
    }

    /// The value of a sum after the moves.
    pub fn sum_after(
        &mut self,
        machine: &mut Machine,
        moves: &[i64],
        terms: &[(i64, Quantity)],
    ) -> Result<i128> {
        Ok(sum_in(terms, self.follow(machine, moves)?))
    }

    /// Answers a question of reachability whose goal holds after the moves.
    pub fn report(
        &mut self,
        agenda: &Agenda,
        machine: &mut Machine,
        (open, goal): (&Open, &Arc<Formula>),
        moves: &[i64],
        technique: Technique,
    ) -> Result<()> {
        if !open.decisive {
            agenda.sight(open.id);
            return Ok(());
        }
        if !agenda.is_open(open.id) {
            return Ok(());
        }
        let (net, search) = (self.net, self.search);
        if Valuation::new(net, search, self.follow(machine, moves)?).of(goal) == Some(false) {
            return Err(Error::internal("a search's run does not end in its goal"));
        }
        let run = open.wants_run.then(|| self.short_run(machine, moves, goal)).transpose()?;
        agenda.answer(open.id, Answer::truth(true, technique).with_run(run));
        Ok(())
    }

    /// Leaves out loops, and then ever smaller stretches together with the steps that depend on
    /// them, as long as the goal holds in the end. Every run that is kept has been replayed.
    fn short_run(&self, machine: &mut Machine, moves: &[i64], goal: &Formula) -> Result<Trace> {
        let mut steps = steps_of(machine, moves);
        let end = machine.work.steps() + 4 * machine.tuning.shortening_steps;
        if steps.len() as u64 <= machine.tuning.shortening_steps {
            let without_loops = self.without_loops(&steps, &mut machine.work)?;
            self.try_instead(&mut steps, without_loops.iter(), goal, &mut machine.work)?;
        }
        let mut width = steps.len();
        while width > 1 && machine.work.steps() < end {
            width = width.div_ceil(2).min(steps.len());
            let mut first = 0;
            while first < steps.len() && machine.work.steps() < end {
                let all = steps.clone();
                let kept = all[..first].iter().chain(all.iter().skip(first + width));
                if !self.try_instead(&mut steps, kept, goal, &mut machine.work)? {
                    first += width;
                }
            }
        }
        let mut run = Trace { shortest: steps.len() <= 1, steps, ..Trace::default() };
        if self.satisfies(&run.verify(self.net).map_err(Error::internal)?, &Formula::Deadlock) {
            run.ending = Ending::Deadlock;
        }
        Ok(run)
    }

    /// Plays those of the other steps that can fire, and takes them if they end in the goal.
    fn try_instead<'s>(
        &self,
        steps: &mut Vec<Step>,
        others: impl Iterator<Item = &'s Step>,
        goal: &Formula,
        work: &mut Work,
    ) -> Result<bool> {
        let (mut player, mut fired) = (Player::new(self.net, self.search), Vec::new());
        work.tick(player.marking().iter().map(|tokens| 2 + tokens.entries().len() / 8).sum())?;
        for step in others {
            if self.fire(&mut player, step, work)? {
                fired.push(step.clone());
            }
        }
        let is_better = fired.len() < steps.len() && self.satisfies(player.marking(), goal);
        if is_better {
            *steps = fired;
        }
        Ok(is_better)
    }

    /// Finds loops by a hash of the marking. A collision only makes a candidate that is refused.
    fn without_loops(&self, steps: &[Step], work: &mut Work) -> Result<Vec<Step>> {
        let (mut marking, mut hash) = (self.net.initial_marking(), 0_u64);
        let (mut hashes, mut last_visit) = (vec![0], HashMap::<_, _>::from([(0, 0)]));
        for (at, Step { transition, binding }) in steps.iter().enumerate() {
            work.tick(2 * TICKS_PER_ARC * (1 + self.net.transitions[*transition].arcs.len()))?;
            for (place, colour, by) in self.net.effect(&marking, *transition, binding)? {
                let seed = (place as u64).rotate_left(40) ^ colour as u64;
                let key = fastrand::Rng::with_seed(seed).u64(..);
                hash = hash.wrapping_add(key.wrapping_mul(by as u64));
            }
            self.net.fire(&mut marking, *transition, binding)?;
            hashes.push(hash);
            last_visit.insert(hash, at + 1);
        }
        let (mut kept, mut at) = (Vec::new(), last_visit[&0]);
        while let Some(step) = steps.get(at) {
            kept.push(step.clone());
            at = last_visit[&hashes[at + 1]];
        }
        Ok(kept)
    }
}

pub fn steps_of(machine: &Machine, moves: &[i64]) -> Vec<Step> {
    let (mut steps, mut at) = (Vec::new(), 0);
    while at < moves.len() {
        let the_move = machine.move_at(moves, at);
        steps.push(machine.step(the_move));
        at += the_move.len();
    }
    steps
}
