//! A random depth-first search for a pump, in rounds that each start from the initial marking.
//!
//! Among many independent processes a random run hardly ever covers an earlier marking, since all
//! of them would have to be back where they were. So the walk mostly follows the tokens that it
//! has just made, which moves one process while the others stand still.

use fastrand::Rng;
use hashbrown::HashSet;

use super::path::{Path, Proof};
use super::rules::{FULL_PATIENCE, Request, Rules};
use crate::net::{Step, TransitionId};

/// The markings of the shortest round.
const SHORT_ROUND: usize = 48;
/// The most transitions that are offered a new token, and the most bindings tried of each.
const FOLLOWERS: usize = 16;
const BINDINGS: usize = 256;

#[derive(Clone, Copy)]
pub enum Reach {
    /// Many short rounds and a few long ones.
    Near,
    /// A round ends only when its memory is full.
    Far,
    /// As `Near`, on runs of at most so many steps.
    Within(usize),
}

pub enum Progress {
    Going,
    /// Every marking in reach was visited.
    SeenAll,
    Found(Proof),
}

/// What is tried next in a marking. The number counts the transitions already asked.
#[derive(Clone, Copy)]
enum Stage {
    /// Finding the highest priority that is enabled.
    Rank(u32),
    /// One binding that needs a token of the last step.
    Follow(u32),
    /// One binding of each transition in turn...
    Glance(u32),
    /// ...and then its others.
    Sweep(u32),
}

/// A marking on the path.
struct Frame {
    stage: Stage,
    dice: u32,
    /// An enabled transition of the highest priority, unless that is the lowest of the net.
    leader: Option<u32>,
    /// Its steps still to try are `pending[first_pending..]`.
    first_pending: u32,
}

pub struct Walk {
    reach: Reach,
    rng: Rng,
    path: Path,
    frames: Vec<Frame>,
    pending: Vec<Step>,
    /// Hashes only: a collision can hide a pump, but not make one up.
    seen: HashSet<u64>,
    order: Vec<TransitionId>,
    rounds: usize,
    round: Round,
}

#[derive(Default)]
struct Round {
    markings: usize,
    /// One step in so many does not follow the last.
    stray: u32,
    patience: u64,
    /// Some step was left out.
    partial: bool,
}

impl Walk {
    pub fn new(rules: &Rules, reach: Reach, seed: u64) -> Self {
        let mut walk = Self {
            reach,
            rng: Rng::with_seed(seed),
            path: Path::new(rules),
            frames: Vec::new(),
            pending: Vec::new(),
            seen: HashSet::new(),
            order: (0..rules.net.transitions.len()).collect(),
            rounds: 0,
            round: Round::default(),
        };
        walk.start_round(rules);
        walk
    }

    pub fn run(&mut self, rules: &Rules, work: u64) -> Progress {
        let end = rules.spent() + work;
        while rules.spent() < end {
            if self.frames.is_empty() && !self.round.partial {
                return Progress::SeenAll;
            }
            let full = self.seen.len() > self.round.markings || self.bytes(rules) > self.room();
            if full || self.frames.is_empty() {
                self.start_round(rules);
            } else if let Some(proof) = self.advance(rules) {
                return Progress::Found(proof);
            }
        }
        Progress::Going
    }

    fn room(&self) -> usize {
        if matches!(self.reach, Reach::Far) { 36 << 20 } else { 4 << 20 }
    }

    fn bytes(&self, rules: &Rules) -> usize {
        let width = |step: &Step| rules.net.transitions[step.transition].variables.len();
        self.path.bytes()
            + self.frames.len() * size_of::<Frame>()
            + self.pending.len() * (size_of::<Step>() + 8 * self.pending.last().map_or(0, width))
            + self.seen.len() * 20
    }

    fn start_round(&mut self, rules: &Rules) {
        if self.path.bytes() > self.room() / 8 {
            self.path = Path::new(rules);
        }
        (0..self.path.len()).for_each(|_| self.path.pop(rules));
        self.rounds += 1;
        let scale = luby(self.rounds);
        let (markings, patience) = match self.reach {
            Reach::Far => (usize::MAX, FULL_PATIENCE >> 4),
            _ => (SHORT_ROUND * scale, FULL_PATIENCE.min(256 * scale as u64)),
        };
        self.round = Round { markings, stray: 2 << self.rng.u32(..5), patience, partial: false };
        rules.charge(4 + self.order.len() / 16);
        self.rng.shuffle(&mut self.order);
        self.frames.clear();
        self.pending.clear();
        self.seen = HashSet::from([self.path.hash()]);
        self.open_frame();
    }

    fn open_frame(&mut self) {
        self.frames.push(Frame {
            stage: Stage::Rank(0),
            dice: self.rng.u32(..),
            leader: None,
            first_pending: self.pending.len() as u32,
        });
    }

    /// Takes one step, asks one transition for its bindings, or goes back by one step.
    fn advance(&mut self, rules: &Rules) -> Option<Proof> {
        let frame = self.frames.last()?;
        if self.pending.len() > frame.first_pending as usize {
            let step = self.pending.pop()?;
            return self.take(rules, step);
        }
        match self.next_stage(rules, frame.stage, frame.dice as usize) {
            Some(stage) => self.frames.last_mut()?.stage = stage,
            None => {
                self.frames.pop();
                self.path.pop(rules);
            }
        }
        None
    }

    fn take(&mut self, rules: &Rules, step: Step) -> Option<Proof> {
        if !self.path.push(rules, step) {
            self.round.partial = true;
            return None;
        }
        rules.charge(1);
        let new = self.seen.insert(self.path.hash());
        // A marking that was seen on another way may cover one on this way.
        let proof = self.path.find_pump(rules, Path::window(if new { self.seen.len() } else { 1 }));
        if new && !matches!(self.reach, Reach::Within(steps) if self.path.len() >= steps) {
            self.open_frame();
        } else {
            // Cut by the depth, a marking is not seen in full; nor is one first met by a detour.
            self.round.partial |= new;
            self.path.pop(rules);
        }
        proof
    }

    /// `None` when the marking has nothing left to try.
    fn next_stage(&mut self, rules: &Rules, stage: Stage, dice: usize) -> Option<Stage> {
        let count = self.order.len();
        let in_turn = |asked: u32| {
            ((asked as usize) < count).then(|| self.order[(dice + asked as usize) % count])
        };
        Some(match stage {
            Stage::Rank(asked) => self.rank(rules, asked),
            Stage::Follow(asked) => {
                let token = self.path.new_token(dice >> 16);
                let readers = token.map_or(&[][..], |token| &rules.readers[token.0]);
                if asked as usize >= readers.len().min(FOLLOWERS) {
                    return Some(Stage::Glance(0));
                }
                let transition = readers[(dice + asked as usize) % readers.len()];
                let request = Request { token, ..self.request(transition, 1) };
                self.offer(rules, request);
                Stage::Follow(asked + 1)
            }
            Stage::Glance(asked) => {
                let request = self.request(in_turn(asked)?, 1);
                let has_no_more = self.offer(rules, request);
                if has_no_more { Stage::Glance(asked + 1) } else { Stage::Sweep(asked) }
            }
            Stage::Sweep(asked) => {
                let request = self.request(in_turn(asked)?, BINDINGS);
                self.round.partial |= !self.offer(rules, request);
                Stage::Glance(asked + 1)
            }
        })
    }

    fn rank(&mut self, rules: &Rules, asked: u32) -> Stage {
        if let Some(&transition) = rules.search.urgent().get(asked as usize) {
            let (request, mut found) = (self.request(transition, 1), Vec::new());
            if rules.sample(self.path.marking(), request, &mut found) && found.is_empty() {
                return Stage::Rank(asked + 1);
            }
            // It leads even where the search was cut off: nothing below it is sure to fire.
            self.round.partial |= found.is_empty();
            if let Some(frame) = self.frames.last_mut() {
                frame.leader = Some(transition as u32);
            }
        }
        if self.rng.u32(..self.round.stray) == 0 { Stage::Glance(0) } else { Stage::Follow(0) }
    }

    fn request(&mut self, transition: TransitionId, at_most: usize) -> Request {
        let (patience, seed) = (self.round.patience, self.rng.u64(..));
        Request { transition, token: None, at_most, patience, seed }
    }

    /// Adds steps to try. True if the transition has no others.
    fn offer(&mut self, rules: &Rules, request: Request) -> bool {
        let priority = |id: TransitionId| rules.net.transitions[id].priority;
        let leader = self.frames.last().and_then(|frame| frame.leader);
        if leader.is_some_and(|leader| priority(leader as usize) != priority(request.transition)) {
            rules.charge(1);
            return true;
        }
        rules.sample(self.path.marking(), request, &mut self.pending)
    }
}

/// 1, 1, 2, 1, 1, 2, 4, ...: within a logarithm of the best fixed length, whatever that is (Luby,
/// Sinclair and Zuckerman, 1993).
fn luby(round: usize) -> usize {
    let half = 1 << round.ilog2();
    if round == 2 * half - 1 { half } else { luby(round + 1 - half) }
}
