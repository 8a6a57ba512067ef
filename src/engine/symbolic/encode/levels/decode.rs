//! From slots back to the net: markings, colours and names.

use super::change::Slot;
use super::slots::{Form, Meaning, Slots};
use crate::net::{Colour, DOT, Marking, Multiset, Net, PlaceId, SortId, Sorts, Tokens};

impl Slots {
    /// The marking in which the slots have these values. No slot may be merged or dropped, and the
    /// parts of a count are added up in the slot that they belong to.
    pub fn decode(&self, net: &Net, values: &[Tokens]) -> Marking {
        (0..net.places.len()).map(|place| self.decode_place(net, values, place)).collect()
    }

    /// The tokens of one place in [`Self::decode`].
    pub fn decode_place(&self, net: &Net, values: &[Tokens], place: PlaceId) -> Multiset {
        let own = self.of_place(place).filter(|&slot| values[slot] > 0);
        let own = own.map(|slot| (self.info[slot].meaning, values[slot]));
        match self.forms[place] {
            Form::Constant => net.places[place].initial.clone(),
            Form::Control(value) => Multiset::of(0, (value == values[Slot::CONTROL]).into()),
            Form::Counts(_) => own
                .filter_map(|(meaning, tokens)| match meaning {
                    Meaning::Colour(colour) => Some((colour, tokens)),
                    _ => None,
                })
                .collect(),
            Form::Digits { least, .. } => {
                let number: u64 = own.map(|(meaning, digit)| meaning.unit() * digit).sum();
                Multiset::of(least + number as Colour, 1)
            }
        }
    }

    /// The colour of a slot, or the components of that colour, each with its sort.
    pub fn components(&self, net: &Net, slot: Slot) -> impl Iterator<Item = (SortId, Colour)> {
        let info = &self.info[slot];
        let mut found = smallvec::SmallVec::<[_; 4]>::new();
        if let Meaning::Colour(colour) = info.meaning {
            push_components(&net.sorts, net.places[info.place].sort, colour, &mut found);
        }
        found.into_iter()
    }

    /// A slot as people read it.
    pub fn name(&self, net: &Net, slot: Slot) -> String {
        let info = &self.info[slot];
        let place = &net.places[info.place];
        match info.meaning {
            Meaning::Colour(_) if place.sort == DOT => place.name.clone(),
            Meaning::Colour(colour) => {
                format!("{}[{}]", place.name, net.sorts.colour_name(place.sort, colour))
            }
            Meaning::Total => format!("{} in all", place.name),
            Meaning::Digit { .. } if self.ranges[info.place].len() == 1 => place.name.clone(),
            Meaning::Digit { unit, .. } => format!("{} digit {unit}", place.name),
            Meaning::Part { of, unit, .. } => format!("{} digit {unit}", self.name(net, of)),
            Meaning::Control => "scan step".into(),
        }
    }
}

fn push_components(
    sorts: &Sorts,
    sort: SortId,
    colour: Colour,
    found: &mut impl Extend<(SortId, Colour)>,
) {
    if sorts.parts(sort).is_empty() {
        found.extend((sorts[sort].size() > 1).then_some((sort, colour)));
    }
    sorts
        .split(sort, colour)
        .for_each(|(part, colour)| push_components(sorts, part, colour, found));
}
