//! How a walk picks its next move. No one way suits all nets, so each walk draws its own.

use super::heuristic::Wishes;
use super::machine::{Choice, Machine};
use crate::base::budget::Stop;
use crate::net::TransitionId;

/// With more candidates than this, only a sample of them is compared.
const COMPARED: usize = 64;
/// How many arcs back a wish for a place is felt.
const WISH_DEPTH: usize = 40;

/// The candidate with the highest score fires, after some noise is added to each.
#[derive(Default)]
pub struct Style {
    /// For each transition; empty if all are equal.
    scores: Vec<f32>,
    noise: f32,
    /// What a firing takes off its transition's score, so that the others get their turn.
    fatigue: f32,
    /// How often, out of 65,535 times, the last transition fires again, and the newest candidate fires.
    repeat: u16,
    follow: u16,
    /// How many candidates are compared, where there are many.
    sample: usize,
    pub choice: Choice,
    /// Firings of each transition that are still to come, if the walk follows a hint.
    quota: Vec<u64>,
    last: Option<TransitionId>,
    ranking: Vec<(f32, TransitionId)>,
}

impl Style {
    /// Costs nothing to make: all transitions are equal.
    pub fn unranked(machine: &mut Machine) -> Self {
        let rng = &mut machine.rng;
        let often =
            |rng: &mut fastrand::Rng| [0, 0, 32_000, 60_000, 65_000, u16::MAX][rng.usize(..6)];
        let stray = match machine.net.scan {
            // A timer runs out only if its input is held for many scans.
            Some(_) => u16::MAX >> rng.u32(..16),
            None => [u16::MAX, u16::MAX, 16_000, 600, 0][rng.usize(..5)],
        };
        Self {
            noise: 1.0,
            repeat: often(rng),
            follow: if rng.u8(..3) == 0 { often(rng).min(65_000) } else { 0 },
            sample: 1,
            choice: Choice { stray, newest: rng.bool() },
            ..Self::default()
        }
    }

    /// Ranks the transitions at random, or takes them in turn.
    pub fn random(machine: &mut Machine) -> Self {
        let mut style = Self::unranked(machine);
        let (rng, transitions) = (&mut machine.rng, machine.rules.len());
        style.sample = 2 << rng.u32(..6);
        style.noise = [0.0, 0.02, 0.2, 0.6][rng.usize(..4)];
        match rng.u8(..6) {
            0 => return Self { noise: 1.0, sample: 1, ..style },
            1 => (style.scores, style.fatigue) = (vec![0.0; transitions], 0.01),
            // A few transitions fire only when nothing else can.
            2 => {
                let shunned = rng.f32() * rng.f32();
                style.scores =
                    (0..transitions).map(|_| -2.0 * f32::from(rng.f32() < shunned)).collect();
                style.noise = 1.0;
            }
            _ => style.scores = (0..transitions).map(|_| rng.f32()).collect(),
        }
        machine.work.owe(transitions / 2);
        style
    }

    /// Prefers the transitions that move tokens towards the places that are wished for.
    pub fn directed(machine: &mut Machine, wishes: &Wishes) -> Self {
        let mut style = Self::unranked(machine);
        let worth = worth_of_places(machine, wishes);
        let (rng, rules) = (&mut machine.rng, &machine.rules);
        let gain = |rule: &super::machine::Rule| -> f32 {
            rule.effects.iter().map(|&(place, by)| by.clamp(-4.0, 4.0) * worth[place]).sum()
        };
        // Gains fade with the distance from the goal, so their sign counts more than their size.
        let (jitter, flat) = ([0.0, 0.3, 0.9][rng.usize(..3)], rng.bool());
        let score = |gain: f32| match gain.abs() > 1e-6 {
            true => gain.signum() * (1.0 + if flat { 0.0 } else { gain.abs().min(2.0) }),
            false => 0.0,
        };
        style.scores = rules.iter().map(|rule| score(gain(rule)) + jitter * rng.f32()).collect();
        style.noise = [0.01, 0.5, 0.9, 1.5, 2.6][rng.usize(..5)];
        style.fatigue = if rng.u8(..8) == 0 { 0.001 } else { 0.0 };
        (style.sample, style.follow) = (COMPARED << rng.u32(..3), 0);
        style
    }

    /// Mostly fires the transition that was enabled last.
    pub fn following(self) -> Self {
        Self { follow: 62_000, repeat: 0, ..self }
    }

    /// Takes the tokens that arrived last.
    pub fn with_newest_tokens(self) -> Self {
        Self { choice: Choice { stray: self.choice.stray.min(2000), newest: true }, ..self }
    }

    /// Fires each transition as often as the counts say, as far as that goes, before any other.
    pub fn with_quota(mut self, machine: &Machine, counts: &[(TransitionId, u64)]) -> Self {
        self.quota = vec![0; machine.rules.len()];
        counts.iter().for_each(|&(transition, count)| self.quota[transition] = count);
        Self { sample: usize::MAX, follow: 0, ..self }
    }

    /// Appends one move that can fire. False in a deadlock.
    pub fn choose(&mut self, machine: &mut Machine, moves: &mut Vec<i64>) -> Result<bool, Stop> {
        let candidates = machine.candidates.len();
        if candidates == 0 {
            return Ok(false);
        }
        let dice = machine.rng.u64(..);
        let repeats = |last: &TransitionId| match self.quota.get(*last) {
            Some(&left) => left > 0,
            None => self.scores.get(*last).is_none_or(|&score| score > -0.5),
        };
        let first = match self.last.filter(|_| (dice as u16) < self.repeat).filter(repeats) {
            Some(last) if machine.is_candidate(last) => Some(last),
            _ if ((dice >> 16) as u16) < self.follow => machine.candidates.last().copied(),
            _ if self.sample == 1 => Some(machine.candidates[(dice >> 32) as usize % candidates]),
            _ => None,
        };
        if let Some(first) = first
            && self.try_transition(machine, first, moves)?
        {
            return Ok(true);
        }
        let sample = self.sample.max(4);
        Ok((candidates > sample.max(COMPARED) && self.try_best(machine, Some(sample), moves)?)
            || self.try_best(machine, None, moves)?)
    }

    /// Tries a sample of the candidates, or all, from the highest score down.
    fn try_best(
        &mut self,
        machine: &mut Machine,
        sample: Option<usize>,
        moves: &mut Vec<i64>,
    ) -> Result<bool, Stop> {
        let Machine { candidates, rng, .. } = machine;
        self.ranking.clear();
        for at in 0..sample.unwrap_or(candidates.len()) {
            let id = candidates[if sample.is_some() { rng.usize(..candidates.len()) } else { at }];
            let due = self.quota.get(id).map_or(0.0, |&left| if left > 0 { 16.0 } else { 0.0 });
            let score = self.scores.get(id).copied().unwrap_or(0.0);
            self.ranking.push((due + score + self.noise * rng.f32(), id));
        }
        while !self.ranking.is_empty() {
            machine.work.tick(1 + self.ranking.len() / 3)?;
            let mut best = 0;
            for (at, entry) in self.ranking.iter().enumerate() {
                best = if entry.0 > self.ranking[best].0 { at } else { best };
            }
            let (_, transition) = self.ranking.swap_remove(best);
            if self.try_transition(machine, transition, moves)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn try_transition(
        &mut self,
        machine: &mut Machine,
        id: TransitionId,
        moves: &mut Vec<i64>,
    ) -> Result<bool, Stop> {
        if machine.is_preempted(id)? || machine.bindings(id, self.choice, 1, moves)? == 0 {
            return Ok(false);
        }
        self.last = Some(id);
        self.scores.get_mut(id).into_iter().for_each(|score| *score -= self.fatigue);
        self.quota.get_mut(id).into_iter().for_each(|left| *left = left.saturating_sub(1));
        Ok(true)
    }
}

/// A place that is not wished for itself is worth a part of the best that its tokens can lead to.
fn worth_of_places(machine: &mut Machine, wishes: &Wishes) -> Vec<f32> {
    let mut worth = vec![0.0_f32; machine.net.places.len()];
    wishes.iter().for_each(|&(place, wish)| worth[place] += wish);
    let mut settled: Vec<_> = worth.iter().map(|&wish| wish != 0.0).collect();
    let (fading, depth) =
        ([0.5, 0.9][machine.rng.usize(..2)], [0, WISH_DEPTH, WISH_DEPTH][machine.rng.usize(..3)]);
    let mut reached = Vec::new();
    for _ in 0..depth {
        for rule in &machine.rules {
            let ins = || rule.effects.iter().filter(|effect| effect.1 < 0.0);
            let gain = |&(place, by): &(usize, f32)| match by > 0.0 || worth[place] < 0.0 {
                true => by.signum() * worth[place],
                false => 0.0,
            };
            let gain: f32 = rule.effects.iter().filter(|effect| settled[effect.0]).map(gain).sum();
            if gain > 0.0 {
                let share = fading * gain.min(1.5) / ins().count().max(1) as f32;
                let open = rule.thresholds.iter().filter(|it| !it.inhibits && !settled[it.place]);
                reached.extend(open.map(|it| (it.place, share)));
            }
        }
        machine.work.owe(2 * machine.rules.len());
        if reached.is_empty() {
            break;
        }
        for (place, share) in reached.drain(..) {
            (worth[place], settled[place]) = (worth[place].max(share), true);
        }
    }
    worth
}
