//! Counts in binary digits, so that a slot of n tokens costs about log n and not n.
//!
//! A count is split into so many bits and one part above them, which is an ordinary count and has
//! no limit. So no bound must be known, and every number of bits is correct.

use super::change::Slot;
use super::slots::{Meaning, SlotInfo, Slots};
use crate::net::Tokens;

impl Slots {
    /// Writes the slot's count in so many bits, from 1, and a part above them. The slot must count
    /// a colour of a place with ordinary arcs only, and no folded transition may touch it.
    pub fn split(&mut self, slot: Slot, bits: u32) {
        let (SlotInfo { place, initial, .. }, start) = (self.info[slot].clone(), self.len() as u32);
        for power in (0..=bits).rev() {
            let (value, bit) = (initial >> power, power < bits);
            let meaning = Meaning::Part { of: slot, unit: 1 << power, bit };
            self.add(place, meaning, if bit { value & 1 } else { value });
        }
        self.info[slot].parts = start..self.len() as u32;
    }

    pub fn is_split(&self, slot: Slot) -> bool {
        !self.info[slot].parts.is_empty()
    }

    /// The slots that hold this one's count, the highest first, each with what one in it is worth.
    pub fn parts(&self, slot: Slot) -> impl DoubleEndedIterator<Item = (Slot, u64)> + use<> {
        let parts = self.info[slot].parts.clone();
        let parts = if parts.is_empty() { slot.0..slot.0 + 1 } else { parts };
        parts.clone().map(move |part| (Slot(part), 1 << (parts.end - 1 - part)))
    }

    /// The slot that a value of this one counts for, and the tokens that it stands for there.
    pub fn whole(&self, slot: Slot, value: Tokens) -> (Slot, Tokens) {
        match self.info[slot].meaning {
            Meaning::Part { of, unit, .. } => (of, unit * value),
            _ => (slot, value),
        }
    }
}
