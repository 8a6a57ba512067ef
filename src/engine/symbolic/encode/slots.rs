//! The counters that a marking is written in.
//!
//! Most slots count the tokens of one place and colour. A place that never changes has none, and
//! neither has a colour that its place can never hold. A place of one token may instead write that
//! token's colour in digits, a slot each, so that a step of a long counter costs a logarithm.

use std::ops::Range;

use super::change::{Change, Slot};
use super::pieces::{Action, Habits, Piece};
use super::rule::Held;
use crate::base::budget::Stop;
use crate::base::settings::{Levels, Settings};
use crate::net::{Colour, Marking, Multiset, Net, PlaceId, SortId, Sorts, Tokens};

/// A variable of a program with more colours than this has several digits.
const ONE_DIGIT_VARIABLE: u64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Colour(Colour),
    /// The place's tokens of all colours, which keeps a capacity or an inhibitor arc local.
    Total,
    /// One digit of the token's colour, counted from [`Form::Digits::least`].
    Digit {
        unit: u64,
        radix: u64,
    },
    /// Which control place holds the control token, as an index into the scan cycle's list.
    Control,
}

/// How one place is written.
#[derive(Clone, Debug)]
pub enum Form {
    Constant,
    /// A slot for each of these colours in turn, and perhaps one more for the total.
    Counts(Vec<Colour>),
    /// From the most significant digit down.
    Digits {
        least: Colour,
        most: Colour,
    },
    /// Holds a token when the control slot has this value.
    Control(u64),
}

#[derive(Clone, Debug)]
pub struct SlotInfo {
    pub place: PlaceId,
    pub meaning: Meaning,
    pub initial: Tokens,
    /// The slot that counts this one's tokens: itself, unless a reduction merged it into another.
    pub merged_into: Slot,
    /// How many slots this one counts for: none if it is merged into another, or dropped.
    pub members: u32,
    /// It is merged, and its tokens can always move on.
    pub in_passing: bool,
}

/// What a dropped slot always holds: a constant, and the tokens of slots that stay, each times a weight.
#[derive(Clone, Debug)]
pub struct Redundant {
    pub terms: Vec<(Slot, u32)>,
    pub constant: Tokens,
}

#[derive(Clone, Debug)]
pub struct Slots {
    pub info: Vec<SlotInfo>,
    pub redundant: Vec<Redundant>,
    forms: Vec<Form>,
    ranges: Vec<Range<Slot>>,
}

impl Slots {
    /// Numbers the slots place by place, in the order of `places`.
    pub fn new(
        net: &Net,
        settings: &Settings,
        habits: &[Habits],
        mut colours: Vec<Held>,
        places: &[PlaceId],
    ) -> Result<Self, Stop> {
        let count = net.places.len();
        let mut slots = Self {
            info: Vec::new(),
            redundant: Vec::new(),
            forms: vec![Form::Constant; count],
            ranges: vec![0..0; count],
        };
        if let Some(scan) = &net.scan {
            slots.add(scan.observed(), Meaning::Control, 0);
            for (value, &place) in (0..).zip(&scan.control) {
                (slots.forms[place], slots.ranges[place]) = (Form::Control(value), 0..1);
            }
        }
        for &place in places {
            let (held, habits) =
                (std::mem::replace(&mut colours[place], Held::Listed(Vec::new())), habits[place]);
            if habits.constant || !slots.ranges[place].is_empty() {
                continue;
            }
            let start = slots.info.len() as Slot;
            slots.forms[place] = match held {
                Held::Between(interval) => {
                    slots.add_digits(net, place, &[interval.low, interval.high], 2)
                }
                Held::Listed(colours) if colours.is_empty() => continue,
                Held::Listed(colours) => {
                    match radix(net, settings, &colours).filter(|_| habits.one_token) {
                        Some(radix) => slots.add_digits(net, place, &colours, radix),
                        None => slots.add_counts(net, place, colours, habits),
                    }
                }
            };
            slots.ranges[place] =
                start..Slot::try_from(slots.info.len() + 1).map_err(|_| Stop::Memory)? - 1;
        }
        Ok(slots)
    }

    fn add(&mut self, place: PlaceId, meaning: Meaning, initial: Tokens) {
        let merged_into = self.info.len() as Slot;
        self.info.push(SlotInfo {
            place,
            meaning,
            initial,
            merged_into,
            members: 1,
            in_passing: false,
        });
    }

    fn add_counts(
        &mut self,
        net: &Net,
        place: PlaceId,
        colours: Vec<Colour>,
        habits: Habits,
    ) -> Form {
        let initial = &net.places[place].initial;
        for &colour in &colours {
            self.add(place, Meaning::Colour(colour), initial.count(colour));
        }
        if habits.needs_total && colours.len() > 1 {
            self.add(place, Meaning::Total, initial.total());
        }
        Form::Counts(colours)
    }

    fn add_digits(&mut self, net: &Net, place: PlaceId, colours: &[Colour], radix: u64) -> Form {
        let (least, most) = (colours[0], colours[colours.len() - 1]);
        let initial = net.places[place].initial.entries()[0].0.abs_diff(least);
        for power in (0..=most.abs_diff(least).max(1).ilog(radix)).rev() {
            let unit = radix.pow(power);
            self.add(place, Meaning::Digit { unit, radix }, initial / unit % radix);
        }
        Form::Digits { least, most }
    }

    pub fn drop_slot(&mut self, slot: Slot, redundant: Redundant) {
        let info = &mut self.info[slot as usize];
        (info.members, info.initial) = (0, 0);
        self.redundant.push(redundant);
    }

    pub fn len(&self) -> usize {
        self.info.len()
    }

    pub fn form(&self, place: PlaceId) -> &Form {
        &self.forms[place]
    }

    pub fn of_place(&self, place: PlaceId) -> Range<Slot> {
        self.ranges[place].clone()
    }

    /// The slot that counts this colour, in a place of [`Form::Counts`].
    pub fn of_colour(&self, place: PlaceId, colour: Colour) -> Option<Slot> {
        let Form::Counts(colours) = &self.forms[place] else { return None };
        let guess = colour.wrapping_sub(colours[0]) as usize;
        let rank = match colours.get(guess) {
            Some(&found) if found == colour => guess,
            _ => colours.binary_search(&colour).ok()?,
        };
        Some(self.ranges[place].start + rank as Slot)
    }

    /// The slot that holds the place's total, if one does.
    fn total(&self, place: PlaceId) -> Option<Slot> {
        let last = self.of_place(place).next_back()?;
        (self.ranges[place].len() == 1 || self.info[last as usize].meaning == Meaning::Total)
            .then_some(last)
    }

    /// The values of the slots of a place of one token that say that it has this colour.
    pub fn spell(
        &self,
        place: PlaceId,
        colour: Colour,
    ) -> Option<impl Iterator<Item = (Slot, Tokens)>> {
        let number = match self.forms[place] {
            Form::Digits { least, most } if (least..=most).contains(&colour) => {
                colour.abs_diff(least)
            }
            Form::Control(value) => value,
            _ => return None,
        };
        Some(self.of_place(place).map(move |slot| match self.info[slot as usize].meaning {
            Meaning::Digit { unit, radix } => (slot, number / unit % radix),
            _ => (slot, number),
        }))
    }

    /// Appends what one piece does under a binding; false if no marking allows that.
    pub fn changes(
        &self,
        net: &Net,
        piece: &Piece,
        binding: &[Colour],
        changes: &mut Vec<Change>,
    ) -> bool {
        let (place, mut possible) = (piece.place, true);
        let fixed = match self.forms[place] {
            Form::Constant => net.places[place].initial.total(),
            _ => 0,
        };
        match piece.action {
            Action::Take | Action::Give => {
                piece.for_each_token(&net.sorts, binding, &mut |colour, count| {
                    possible &= self.exchange(piece, colour, count, changes);
                })
            }
            Action::Test | Action::Inhibit => {
                let mut tokens = smallvec::SmallVec::<[_; 4]>::new();
                piece.for_each_token(&net.sorts, binding, &mut |colour, count| {
                    tokens.push((colour, count))
                });
                let inhibits = piece.action == Action::Inhibit;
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
        piece: &Piece,
        colour: Colour,
        count: Tokens,
        changes: &mut Vec<Change>,
    ) -> bool {
        let takes = piece.action == Action::Take;
        let moved = |slot, count| match Change::none(slot) {
            change if takes => Change { low: count, take: count, ..change },
            change => Change { give: count, ..change },
        };
        if let Some(slot) = self.of_colour(piece.place, colour) {
            let info = &self.info[slot as usize];
            if self.info[info.merged_into as usize].members == 0 {
                return true;
            }
            changes.push(Change {
                in_passing: takes && info.in_passing,
                ..moved(info.merged_into, count)
            });
            changes.extend(
                self.total(piece.place)
                    .filter(|&total| total != slot)
                    .map(|total| moved(total, count)),
            );
            return true;
        }
        let Some(digits) = self.spell(piece.place, colour) else { return false };
        changes.extend(digits.map(|(slot, digit)| Change {
            high: if takes { digit } else { Tokens::MAX },
            ..moved(slot, digit)
        }));
        true
    }

    /// Completes the sum of all pieces' changes to a slot: capacities apply to that sum.
    pub fn complete(&self, net: &Net, mut change: Change) -> Option<Change> {
        let info = &self.info[change.slot as usize];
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

    /// The marking whose marked slots are these. No slot may be merged or dropped.
    pub fn decode(&self, net: &Net, marked: impl Iterator<Item = (Slot, Tokens)>) -> Marking {
        let mut marked: Vec<_> = marked.collect();
        marked.sort_unstable();
        let control = marked.first().filter(|entry| entry.0 == 0).map_or(0, |entry| entry.1);
        let of_place = |(place, form): (PlaceId, &Form)| {
            let [start, end] = [self.ranges[place].start, self.ranges[place].end]
                .map(|bound| marked.partition_point(|entry| entry.0 < bound));
            let own =
                marked[start..end].iter().map(|&(slot, n)| (self.info[slot as usize].meaning, n));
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
        let info = &self.info[slot as usize];
        let mut found = smallvec::SmallVec::<[_; 4]>::new();
        if let Meaning::Colour(colour) = info.meaning {
            push_components(&net.sorts, net.places[info.place].sort, colour, &mut found);
        }
        found.into_iter()
    }

    /// A slot as people read it.
    pub fn name(&self, net: &Net, slot: Slot) -> String {
        let info = &self.info[slot as usize];
        let place = &net.places[info.place];
        match info.meaning {
            Meaning::Colour(_) if place.sort == crate::net::DOT => place.name.clone(),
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

impl Meaning {
    /// What one more in a digit adds to the colour; 0 for any other slot.
    pub fn unit(self) -> u64 {
        if let Self::Digit { unit, .. } = self { unit } else { 0 }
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

/// The most colours of a place of one token that is not written in binary digits.
pub fn one_digit(net: &Net, settings: &Settings) -> u64 {
    let most = settings.tuning.undivided_colours;
    if net.scan.is_some() { most.min(ONE_DIGIT_VARIABLE) } else { most }
}

/// The radix for a place of one token, if it is to be written in digits.
fn radix(net: &Net, settings: &Settings, colours: &[Colour]) -> Option<u64> {
    let width = colours[colours.len() - 1].abs_diff(colours[0]) + 1;
    let undivided = one_digit(net, settings);
    match (settings.levels, net.scan.is_some()) {
        (Levels::Auto, true) if width > undivided => Some(2),
        (Levels::Auto | Levels::Place, true) => Some(width.max(2)),
        (Levels::Auto, false) if colours.len() as u64 > undivided => Some(2),
        _ => None,
    }
}
