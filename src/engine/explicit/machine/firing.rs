//! Changes a machine's marking in place. Each change goes on a trail, so that it can be taken back.

use super::Machine;
use super::rule::Transfer;
use super::tokens::{Slot, Tokens};
use crate::base::budget::Stop;
use crate::net::MAX_TOKENS;

impl Machine<'_> {
    /// Fires a move that can fire. If it stops, the marking is unchanged.
    pub fn fire(&mut self, the_move: &[i64]) -> Result<(), Stop> {
        let Self { net, rules, tokens, trail, coded, .. } = self;
        let (start, binding, mut fits) = (trail.len(), &the_move[1..], true);
        let mut change = |tokens: &mut Tokens, slot: Slot, by: i64| {
            fits &= tokens.counts[slot.index()].saturating_add_signed(by) <= MAX_TOKENS;
            if fits {
                tokens.add(slot, by);
                trail.push((slot, by));
            }
        };
        if let Some(coded) = coded {
            coded.read(binding[0]).1.for_each(|(slot, by)| change(tokens, slot, by));
        }
        for transfer in rules[the_move[0] as usize].transfers.iter().filter(|_| coded.is_none()) {
            match transfer {
                Transfer::Fixed(slot, by) => change(tokens, *slot, *by),
                Transfer::One(pattern, by) => {
                    let slot = tokens.slot(pattern.place, pattern.colour(&net.sorts, binding));
                    change(tokens, slot, *by);
                }
                Transfer::Many(place, bag, sign) => {
                    bag.for_each_token(&net.sorts, binding, 1, &mut |colour, count| {
                        let slot = tokens.slot(*place, colour);
                        change(tokens, slot, sign * count as i64);
                    });
                }
                Transfer::Reset(place) => {
                    while let Some(&slot) = tokens.places[*place].present.last() {
                        change(tokens, slot, -(tokens.counts[slot.index()] as i64));
                    }
                }
            }
        }
        let paid = self.work.tick(2 + 2 * (self.trail.len() - start));
        paid.and(if fits { Ok(()) } else { Err(Stop::Tokens) }).inspect_err(|_| self.undo_to(start))
    }

    /// With orbits, goes to the marking that stands for this one's. The trail can take that back.
    pub fn canonicalise(&mut self) {
        if let Some(orbits) = &mut self.orbits {
            self.work.owe(orbits.canonicalise(self.net, &mut self.tokens, &mut self.trail));
        }
    }

    /// The changes of the firings that can still be taken back.
    pub fn trail(&self) -> &[(Slot, i64)] {
        &self.trail
    }

    /// Takes firings back until the trail has this length.
    pub fn undo_to(&mut self, length: usize) {
        self.work.owe(self.trail.len() - length);
        for (slot, by) in self.trail.drain(length..).rev() {
            self.tokens.add(slot, -by);
        }
    }

    /// Keeps the marking, and forgets how it came about.
    pub fn commit(&mut self) {
        self.trail.clear();
    }

    pub fn reset(&mut self) {
        self.commit();
        let moved = self.tokens.reset();
        self.work.owe(3 * moved);
        self.refresh();
    }
}
