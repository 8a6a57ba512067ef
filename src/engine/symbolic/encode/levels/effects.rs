//! What an arc term asks of the slots and does to them, under one binding.

use super::change::Change;
use super::slots::{Form, Meaning, Slots};
use crate::engine::symbolic::encode::guards::{Action, ArcTerm};
use crate::net::{Colour, Multiset, Net, Tokens};

impl Slots {
    /// Appends what one arc term does under a binding; false if no marking allows that.
    pub fn changes(
        &self,
        net: &Net,
        arc: &ArcTerm,
        binding: &[Colour],
        changes: &mut Vec<Change>,
    ) -> bool {
        let (place, mut possible) = (arc.place, true);
        let fixed = match self.form(place) {
            Form::Constant => net.places[place].initial.total(),
            _ => 0,
        };
        match arc.action {
            Action::Take | Action::Give => {
                arc.for_each_token(&net.sorts, binding, &mut |colour, count| {
                    possible &= self.exchange(arc, colour, count, changes);
                })
            }
            Action::Test | Action::Inhibit => {
                let mut tokens = smallvec::SmallVec::<[_; 4]>::new();
                arc.for_each_token(&net.sorts, binding, &mut |colour, count| {
                    tokens.push((colour, count))
                });
                let inhibits = arc.action == Action::Inhibit;
                for &(colour, count) in Multiset::from_iter(tokens).entries() {
                    match self.of_colour(place, colour).map(Change::none) {
                        Some(change) if inhibits => {
                            changes.push(Change { high: count - 1, ..change })
                        }
                        Some(change) => changes.push(Change { low: count, ..change }),
                        None => {
                            possible &=
                                (net.places[place].initial.count(colour) < count) == inhibits
                        }
                    }
                }
            }
            Action::InhibitTotal(count) => match self.total(place).filter(|_| count > 0) {
                Some(slot) => changes.push(Change { high: count - 1, ..Change::none(slot) }),
                None => possible = fixed < count,
            },
            Action::Reset => {
                changes.extend(
                    self.of_place(place).map(|slot| Change { reset: true, ..Change::none(slot) }),
                );
            }
        }
        possible
    }

    fn exchange(
        &self,
        arc: &ArcTerm,
        colour: Colour,
        count: Tokens,
        changes: &mut Vec<Change>,
    ) -> bool {
        let takes = arc.action == Action::Take;
        let moved = |slot, count| match Change::none(slot) {
            change if takes => Change { low: count, take: count, ..change },
            change => Change { give: count, ..change },
        };
        if let Some(slot) = self.of_colour(arc.place, colour) {
            let info = &self.info[slot];
            if self.info[info.merged_into].members == 0 {
                return true;
            }
            changes.push(Change {
                in_passing: takes && info.in_passing,
                ..moved(info.merged_into, count)
            });
            changes.extend(
                self.total(arc.place)
                    .filter(|&total| total != slot)
                    .map(|total| moved(total, count)),
            );
            return true;
        }
        let Some(digits) = self.spell(arc.place, colour) else { return false };
        changes.extend(digits.map(|(slot, digit)| Change {
            high: if takes { digit } else { Tokens::MAX },
            ..moved(slot, digit)
        }));
        true
    }

    /// Completes the sum of all arc terms' changes to a slot: capacities apply to that sum.
    pub fn complete(&self, net: &Net, mut change: Change) -> Option<Change> {
        let info = &self.info[change.slot];
        if let Some(capacity) = net.places[info.place].capacity.as_ref().filter(|_| change.give > 0)
        {
            let of_colour = match (info.meaning, &capacity.by_colour) {
                (Meaning::Colour(colour), Some(room)) => Some(room.count(colour)),
                _ => None,
            };
            let of_total = capacity.total.filter(|_| self.total(info.place) == Some(change.slot));
            for room in of_colour.into_iter().chain(of_total) {
                let freed = if capacity.before_inputs || change.reset { 0 } else { change.take };
                let most = room.saturating_add(freed).checked_sub(change.give)?;
                if capacity.before_inputs || (!change.reset && change.give > change.take) {
                    change.high = change.high.min(most);
                }
            }
        }
        (change.low <= change.high).then(|| change.normal())
    }
}
