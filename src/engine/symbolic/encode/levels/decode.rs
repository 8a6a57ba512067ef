//! From slots back to the net: markings, colours and names.

use super::change::Slot;
use super::slots::{Form, Meaning, Slots};
use crate::net::{Colour, DOT, Marking, Multiset, Net, PlaceId, SortId, Sorts, Tokens};

impl Slots {
    /// The marking whose marked slots are these. No slot may be merged or dropped.
    pub fn decode(&self, net: &Net, marked: impl Iterator<Item = (Slot, Tokens)>) -> Marking {
        let mut marked: Vec<_> = marked.collect();
        marked.sort_unstable();
        let control =
            marked.first().filter(|entry| entry.0 == Slot::CONTROL).map_or(0, |entry| entry.1);
        let of_place = |(place, form): (PlaceId, &Form)| {
            let [start, end] = [self.ranges[place].start, self.ranges[place].end]
                .map(|bound| marked.partition_point(|entry| entry.0.0 < bound));
            let own = marked[start..end].iter().map(|&(slot, n)| (self.info[slot].meaning, n));
            match *form {
                Form::Constant => net.places[place].initial.clone(),
                Form::Control(value) => Multiset::of(0, (value == control).into()),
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
        };
        self.forms.iter().enumerate().map(of_place).collect()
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
