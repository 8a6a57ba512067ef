//! Finds sets of slots that hold one token at most between them, such as a process's control states.
//!
//! A set grows from a marked slot by following its token: an event that takes from the set should
//! give to it, and one that gives to it must take from it. The sets only steer the choice of levels
//! and their order, so a wrong one costs time and never an answer.

use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::engine::symbolic::encode::levels::{Meaning, Slot};
use crate::engine::symbolic::encode::{Analysis, Events};

struct Growth<'a> {
    analysis: &'a Analysis<'a>,
    events: &'a Events,
    /// Stamps: a slot is a member, or is ruled out, in the attempt whose number it bears.
    member: Vec<u32>,
    banned: Vec<u32>,
    attempt: u32,
    /// What each event adds to the set, with the stamp of the attempt.
    balance: Vec<(u32, i64)>,
    /// How many of the sets found so far hold each slot.
    uses: Vec<u32>,
    set: Vec<Slot>,
    pending: Vec<u32>,
    work: usize,
}

/// The sets may overlap. Those most like a process, with most slots of their own, come first.
pub fn exclusive_sets(
    meter: &mut Meter,
    analysis: &Analysis,
    events: &Events,
) -> Result<Vec<Vec<Slot>>, Stop> {
    let count = analysis.slots.len();
    let mut growth = Growth {
        analysis,
        events,
        member: vec![0; count],
        banned: vec![0; count],
        attempt: 0,
        balance: vec![(0, 0); events.all.len()],
        uses: vec![0; count],
        set: Vec::new(),
        pending: Vec::new(),
        work: 0,
    };
    let marked = |&slot: &Slot| {
        let info = &analysis.slots.info[slot];
        info.initial == 1 && matches!(info.meaning, Meaning::Colour(_))
    };
    let mut seeds: Vec<_> = Slot::all(count).filter(marked).collect();
    seeds.sort_by_key(|&slot| events.changing[slot].len());
    let mut allowance = analysis.tuning.exclusion_visits
        + analysis.tuning.exclusion_visits_per_arc
            * events.all.iter().map(<[_]>::len).sum::<usize>();
    let mut sets = Vec::new();
    for seed in seeds {
        if [true, false].into_iter().any(|eager| growth.grow(seed, eager)) && growth.set.len() > 1 {
            growth.set.iter().for_each(|&slot| growth.uses[slot] += 1);
            sets.push(growth.set.clone());
        }
        let work = std::mem::take(&mut growth.work);
        meter.spend(work / 8)?;
        let Some(left) = allowance.checked_sub(work) else { break };
        allowance = left;
    }
    sets.sort_by_cached_key(|set| {
        let own = set.iter().filter(|&&slot| growth.uses[slot] == 1).count();
        (std::cmp::Reverse(own), set.len())
    });
    Ok(sets)
}

impl Growth<'_> {
    /// Unless `eager`, follows the token only through events that move nothing else.
    fn grow(&mut self, seed: Slot, eager: bool) -> bool {
        self.attempt += 1;
        self.set.clear();
        self.pending.clear();
        self.add(seed);
        let mut deferred = std::collections::VecDeque::new();
        loop {
            let forced = self.pending.pop();
            let Some(event) = forced.or_else(|| deferred.pop_front()) else { return true };
            let (touches, balance) = (&self.events.all[event], self.balance[event as usize].1);
            if balance == 0
                || (balance < 0 && !eager && touches.iter().filter(|t| t.delta() != 0).count() > 2)
            {
                continue;
            }
            self.work += touches.len();
            let free = |slot: Slot| {
                self.member[slot] != self.attempt
                    && self.banned[slot] != self.attempt
                    && self.analysis.slots.info[slot].initial == 0
            };
            let fitting = touches.iter().filter(|t| t.delta() == -balance && free(t.slot));
            let candidates = fitting.map(|touch| touch.slot);
            match candidates.clone().min_by_key(|&slot| self.dislike(seed, slot)) {
                None if balance > 0 => return false,
                None => {}
                Some(_) if forced.is_some() && candidates.count() > 1 => deferred.push_back(event),
                Some(slot) => self.add(slot),
            }
        }
    }

    /// Prefers a slot that shares a colour with the seed, is in few sets, and has few events.
    fn dislike(&self, seed: Slot, slot: Slot) -> impl Ord + use<> {
        let own: smallvec::SmallVec<[_; 4]> =
            self.analysis.slots.components(self.analysis.net, seed).collect();
        let shares =
            self.analysis.slots.components(self.analysis.net, slot).any(|part| own.contains(&part));
        (!shares, self.uses[slot], self.events.changing[slot].len())
    }

    fn add(&mut self, slot: Slot) {
        self.member[slot] = self.attempt;
        self.set.push(slot);
        for &(event, delta) in &self.events.changing[slot] {
            let balance = &mut self.balance[event as usize];
            *balance = (
                self.attempt,
                if balance.0 == self.attempt { balance.1 } else { 0 } + i64::from(delta),
            );
            self.pending.push(event);
            // Two slots that one event fills, or needs, do not exclude each other.
            self.work += self.events.all[event].len();
            for touch in &self.events.all[event] {
                if if delta > 0 { touch.give > 0 } else { touch.take > 0 } {
                    self.banned[touch.slot] = self.attempt;
                }
            }
        }
    }
}
