//! Which transitions can fire in a machine's marking.
//!
//! Enabledness is incremental. Each transition counts its unmet conditions on the totals of places,
//! and is a *candidate* when there is none. For a plain transition that is all. For any other, a
//! search for bindings follows, whose result stands until one of its places changes.

use super::{Choice, Machine};
use crate::base::budget::Stop;
use crate::net::TransitionId;

impl Machine<'_> {
    /// Brings the candidates up to date. Firing leaves that undone, so that a successor which is
    /// only stored and taken back costs nothing here.
    pub fn refresh(&mut self) {
        while let Some(place) = self.tokens.unrefreshed_places.pop() {
            self.changed_places.note(place);
            if let Some(coded) = &mut self.coded {
                coded.mirror(&self.tokens, place);
                self.work.owe(4 + self.tokens.places[place].present.len());
            }
            let (now, (seen, thresholds)) =
                (self.tokens.places[place].total, &mut self.watches[place]);
            let before = std::mem::replace(seen, now);
            let (low, high) = (before.min(now), before.max(now));
            let first = thresholds.partition_point(|it| u128::from(it.0) <= low);
            let mut ticks = 2;
            for &(_, id, inhibits) in
                thresholds[first..].iter().take_while(|it| u128::from(it.0) <= high)
            {
                let (id, standings) = (id as usize, &mut self.standings);
                ticks += 1;
                if inhibits == (now > before) {
                    standings[id].unmet += 1;
                    if standings[id].unmet == 1 {
                        let position = standings[id].position;
                        self.candidates.swap_remove(position as usize);
                        if let Some(&moved) = self.candidates.get(position as usize) {
                            standings[moved].position = position;
                        }
                        self.changed_candidates.note(id);
                    }
                } else {
                    standings[id].unmet -= 1;
                    if standings[id].unmet == 0 {
                        standings[id].position = self.candidates.len() as u32;
                        self.candidates.push(id);
                        self.changed_candidates.note(id);
                    }
                }
            }
            self.work.owe(1 + ticks / 2);
        }
    }

    #[inline]
    pub fn is_candidate(&self, transition: TransitionId) -> bool {
        self.standings[transition].unmet == 0
    }

    /// Whether the transition has a binding, if that is known without a search.
    #[inline]
    pub fn known_binding(&self, transition: TransitionId) -> Option<bool> {
        let (rule, standing) = (&self.rules[transition], &self.standings[transition]);
        if standing.unmet > 0 || rule.is_plain {
            return Some(standing.unmet == 0);
        }
        let (clock, found) = standing.searched?;
        let stands = rule.reads.iter().map(|&place| &self.tokens.places[place]).all(|place| {
            // Losing tokens gives a monotone transition no binding.
            clock >= if !found && rule.is_monotone { place.gained_at } else { place.changed_at }
        });
        stands.then_some(found)
    }

    /// Priorities aside. Like every question about bindings, it needs a refresh after the last change.
    pub fn has_binding(&mut self, transition: TransitionId) -> Result<bool, Stop> {
        if let Some(known) = self.known_binding(transition) {
            return Ok(known);
        }
        let mut moves = std::mem::take(&mut self.spare_moves);
        moves.clear();
        let found = self.bindings(transition, Choice::default(), 1, &mut moves);
        self.spare_moves = moves;
        Ok(found? > 0)
    }

    /// Whether a transition of higher priority keeps this one from firing.
    #[inline]
    pub fn is_preempted(&mut self, transition: TransitionId) -> Result<bool, Stop> {
        let priority = self.net.transitions[transition].priority;
        Ok(self.has_priorities && self.top_priority()?.is_some_and(|top| top > priority))
    }

    fn top_priority(&mut self) -> Result<Option<i64>, Stop> {
        if let Some((_, top)) = self.top_priority.filter(|known| known.0 == self.tokens.clock) {
            return Ok(top);
        }
        let mut order = self.candidates.clone();
        order.sort_unstable_by_key(|&id| std::cmp::Reverse(self.net.transitions[id].priority));
        self.work.tick(4 + 2 * order.len())?;
        let mut top = None;
        for transition in order {
            if self.has_binding(transition)? {
                top = Some(self.net.transitions[transition].priority);
                break;
            }
        }
        self.top_priority = Some((self.tokens.clock, top));
        Ok(top)
    }

    pub fn can_fire(&mut self, transition: TransitionId) -> Result<bool, Stop> {
        Ok(self.is_candidate(transition)
            && !self.is_preempted(transition)?
            && self.has_binding(transition)?)
    }

    pub fn is_dead(&mut self) -> Result<bool, Stop> {
        for at in 0..self.candidates.len() {
            if self.can_fire(self.candidates[at])? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
