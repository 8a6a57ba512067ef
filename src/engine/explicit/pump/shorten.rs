//! Makes a proof short enough to read, with bounded work. The result is not always the shortest.
//!
//! Steps are left out, together with those that then cannot fire, for as long as a pump remains.
//! That cannot change a binding, so a search among shorter runs follows.

use super::TURN;
use super::path::{Path, Proof};
use super::rules::Rules;
use super::walk::{Progress, Reach, Walk};
use crate::base::budget::Budget;
use crate::net::Step;

const OMITTING_WORK: u64 = 2_000_000;
/// For each step of the proof to beat, and at most.
const SEARCHING_WORK_PER_STEP: u64 = 10_000;
const SEARCHING_WORK: u64 = 200_000;
/// In a run of up to so many steps, every pair of markings is compared.
const SHORT_RUN: usize = 256;

struct Shortener<'a> {
    rules: &'a Rules<'a>,
    budget: &'a Budget,
    path: Path,
    best: Proof,
    deadline: u64,
}

/// A limit that is reached on the way leaves the proof as short as it has become.
pub fn shorten(rules: &Rules, proof: Proof, seed: u64, budget: &Budget) -> Proof {
    let deadline = rules.spent() + OMITTING_WORK;
    let mut shortener = Shortener { rules, budget, path: Path::new(rules), best: proof, deadline };
    shortener.omit_steps();
    while let Some(shorter) = shortener.search(seed) {
        shortener.best = shorter;
        shortener.omit_steps();
    }
    shortener.best
}

impl Shortener<'_> {
    fn may_go_on(&self) -> bool {
        self.rules.spent() < self.deadline && self.budget.check().is_ok()
    }

    fn omit_steps(&mut self) {
        // A pump that ends as the way to it does can begin earlier.
        let Proof { steps, start, .. } = &self.best;
        let pairs = steps[..*start].iter().rev().zip(steps.iter().rev());
        let end = steps.len() - pairs.take_while(|(early, late)| early == late).count();
        self.try_without(|at, _| at >= end);
        let mut transitions: Vec<_> = self.best.steps.iter().map(|step| step.transition).collect();
        transitions.sort_unstable();
        transitions.dedup();
        for transition in transitions {
            self.try_without(|_, step| step.transition == transition);
        }
        let mut width = self.best.steps.len();
        while width > 1 {
            width = width.div_ceil(2);
            let mut first = 0;
            while first < self.best.steps.len() && self.may_go_on() {
                if !self.try_without(|at, _| (first..first + width).contains(&at)) {
                    first += width;
                }
            }
        }
    }

    /// True if that left a shorter proof.
    fn try_without(&mut self, omit: impl Fn(usize, &Step) -> bool) -> bool {
        let (rules, length) = (self.rules, self.best.steps.len());
        let mut found = None;
        for (at, step) in self.best.steps.iter().enumerate() {
            if found.is_some() || (at % 64 == 0 && !self.may_go_on()) {
                break;
            }
            let fires = !omit(at, step) && rules.can_fire(self.path.marking(), step);
            if fires && self.path.push(rules, step.clone()) {
                let window =
                    if length <= SHORT_RUN { length } else { Path::window(self.path.len()) };
                found = self.path.find_pump(rules, window);
            }
        }
        let found = found.or_else(|| self.path.find_pump(rules, length));
        (0..self.path.len()).for_each(|_| self.path.pop(rules));
        let shorter = found.filter(|proof| proof.steps.len() < length);
        shorter.map(|proof| self.best = proof).is_some()
    }

    fn search(&self, seed: u64) -> Option<Proof> {
        let steps = self.best.steps.len() - 1;
        let work = SEARCHING_WORK.min(SEARCHING_WORK_PER_STEP * steps as u64);
        let end = self.rules.spent() + work;
        let mut walk = Walk::new(self.rules, Reach::Within(steps), seed);
        while self.rules.spent() < end && self.may_go_on() {
            match walk.run(self.rules, TURN) {
                Progress::Going => {}
                Progress::SeenAll => break,
                Progress::Found(proof) => return Some(proof),
            }
        }
        None
    }
}
