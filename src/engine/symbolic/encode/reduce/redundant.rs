//! Drops slots that other slots determine and that never alone disable a binding.
//!
//! If a slot always holds a weighted sum of others plus a constant, and whatever takes from it needs
//! enough of those others anyway, the net behaves the same without it. Its absence often leaves free
//! moves for agglomeration. The sum is sought by cancelling the slot's effects one event at a time,
//! within a bound on the work, so some redundant slots stay. After Berthelot (1987).

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::tuning::symbolic::Symbolic;
use crate::engine::symbolic::encode::analysis::Analysis;
use crate::engine::symbolic::encode::events::{Events, Touch};
use crate::engine::symbolic::encode::levels::{Redundant, Slot};

/// Returns whether any slot was dropped; the events are then out of date.
pub fn drop_redundant(
    meter: &mut Meter,
    analysis: &mut Analysis,
    events: &Events,
) -> Result<bool, Stop> {
    let tuning = analysis.tuning;
    let initial: Vec<_> = analysis.slots.info.iter().map(|info| info.initial).collect();
    let mut candidates: Vec<_> = Slot::all(initial.len()).collect();
    // Where no slot starts with several tokens, dropping gained nothing on the contest's nets.
    if initial.iter().all(|&tokens| tokens <= 1) {
        return Ok(false);
    }
    // Slots that start empty are tried too. Dropping one that only records who waits for an answer
    // lets agglomeration merge the slots through which the request passes.
    candidates.retain(|&slot| initial[slot] != 1);
    candidates.sort_by_key(|&slot| Reverse(initial[slot]));
    let (mut exact, mut takers) = (events.exact_slots(analysis), vec![Vec::new(); initial.len()]);
    for (event, touches) in (0..).zip(events.all.iter()) {
        let taken = touches.iter().filter(|touch| touch.take > 0);
        taken.for_each(|touch| takers[touch.slot].push(event));
    }
    let (mut in_a_sum, mut work) = (vec![false; initial.len()], 0);
    for slot in candidates {
        if !exact[slot] || in_a_sum[slot] || work > tuning.redundancy_work {
            continue;
        }
        let mut search = Search {
            events,
            tuning,
            usable: &exact,
            initial: &initial,
            slot,
            takers: &takers[slot],
            left: BTreeMap::new(),
            terms: Vec::new(),
            work: 0,
        };
        search.add_effects(slot, 1);
        let found = search.complete().then(|| search.result());
        work += search.work;
        meter.spend(1 + search.work / 16)?;
        if let Some(redundant) = found {
            redundant.terms.iter().for_each(|&(term, _)| in_a_sum[term] = true);
            exact[slot] = false;
            analysis.slots.drop_slot(slot, redundant);
        }
    }
    Ok(!analysis.slots.redundant.is_empty())
}

struct Search<'a> {
    events: &'a Events,
    tuning: &'a Symbolic,
    usable: &'a [bool],
    initial: &'a [u64],
    slot: Slot,
    /// The events that take from the slot.
    takers: &'a [u32],
    /// By event, the effect on the slot less that on the terms, where they differ.
    left: BTreeMap<u32, i64>,
    terms: Vec<Slot>,
    work: usize,
}

impl Search<'_> {
    fn add_effects(&mut self, slot: Slot, factor: i64) {
        for &(event, delta) in &self.events.changing[slot] {
            let left = self.left.entry(event).or_default();
            *left += factor * i64::from(delta);
            if *left == 0 {
                self.left.remove(&event);
            }
            self.work += 1;
        }
    }

    fn constant(&self) -> i128 {
        let tokens = |slot: &Slot| i128::from(self.initial[*slot]);
        tokens(&self.slot) - self.terms.iter().map(tokens).sum::<i128>()
    }

    /// Whether the event can find enough in the terms and too little in the slot.
    fn may_starve(&self, event: u32) -> bool {
        let touches = &self.events.all[event];
        let take = |slot: &Slot| {
            let at = touches.binary_search_by_key(slot, |touch| touch.slot);
            at.map_or(0, |at| i128::from(touches[at].take))
        };
        take(&self.slot) > self.constant() + self.terms.iter().map(take).sum::<i128>()
    }

    /// The slots of the event that may join the sum, and do there what is wanted.
    fn helpers(&self, event: u32, wanted: impl Fn(&Touch) -> bool) -> Vec<Slot> {
        let helping = self.events.all[event].iter().filter(|touch| wanted(touch));
        let slots = helping.map(|touch| touch.slot);
        slots.filter(|&slot| slot != self.slot && self.usable[slot]).collect()
    }

    /// Adds terms until the sum is right. Any right sum has a helper of each unsettled event, so
    /// only the event with the fewest is branched on.
    fn complete(&mut self) -> bool {
        let cancelling = self.left.iter().map(|(&event, &left)| {
            self.helpers(event, |touch| touch.delta().signum() == left.signum())
        });
        let starving = self.takers.iter().filter(|&&event| self.may_starve(event));
        let feeding = starving.map(|&event| self.helpers(event, |touch| touch.take > 0));
        let Some(helpers) = cancelling.chain(feeding).min_by_key(Vec::len) else { return true };
        self.work += 4 * self.left.len() + self.takers.len() * (1 + self.terms.len());
        for helper in helpers {
            if self.work > self.tuning.redundancy_work_per_slot
                || self.terms.len() == self.tuning.max_redundant_terms
            {
                break;
            }
            self.terms.push(helper);
            self.add_effects(helper, -1);
            // Terms only lower the constant, so this prunes early. It loses the rare sums below zero.
            if self.constant() >= 0 && self.complete() {
                return true;
            }
            self.add_effects(helper, 1);
            self.terms.pop();
        }
        false
    }

    fn result(&mut self) -> Redundant {
        self.terms.sort_unstable();
        let terms = self.terms.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as u32));
        Redundant { terms: terms.collect(), constant: self.constant() as u64 }
    }
}
