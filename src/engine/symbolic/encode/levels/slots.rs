//! The counters that a marking is written in.
//!
//! Most slots count the tokens of one place and colour. A place that never changes has none, and
//! neither has a colour that its place can never hold. A place of one token may instead write that
//! token's colour in digits, a slot each, so that a step of a long counter costs a logarithm.

use std::iter::Map;
use std::ops::Range;

use super::change::Slot;
use crate::base::budget::Stop;
use crate::base::settings::{Levels, Settings};
use crate::engine::symbolic::encode::guards::{Domain, PlaceStructure};
use crate::net::{Colour, Net, PlaceId, Tokens};
use crate::structure::hints::{CompoundStep, Hints};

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
    /// A part of the count of another slot, which then has no level itself: see [`super::binary`].
    Part {
        of: Slot,
        unit: u64,
        /// The part is a binary digit. Otherwise it is all that lies above the digits.
        bit: bool,
    },
    /// Which control place holds the control token, as an index into [`CompoundStep::control`].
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
    /// The indices of the slots that its count is written in, the highest first; mostly none.
    pub(super) parts: Range<u32>,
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
    pub(super) forms: Vec<Form>,
    /// The indices of each place's slots.
    pub(super) ranges: Vec<Range<u32>>,
}

impl Slots {
    /// Numbers the slots place by place, in the order of `places`.
    pub fn new(
        net: &Net,
        hints: &Hints,
        settings: &Settings,
        structure: &[PlaceStructure],
        mut colours: Vec<Domain>,
        places: &[PlaceId],
    ) -> Result<Self, Stop> {
        let count = net.places.len();
        let mut slots = Self {
            info: Vec::new(),
            redundant: Vec::new(),
            forms: vec![Form::Constant; count],
            ranges: vec![0..0; count],
        };
        if let Some(step) = &hints.step {
            slots.add(step.control[CompoundStep::OBSERVED], Meaning::Control, 0);
            for (value, &place) in (0..).zip(&step.control) {
                (slots.forms[place], slots.ranges[place]) = (Form::Control(value), 0..1);
            }
        }
        for &place in places {
            let (domain, structure) = (
                std::mem::replace(&mut colours[place], Domain::Listed(Vec::new())),
                structure[place],
            );
            if structure.constant || !slots.ranges[place].is_empty() {
                continue;
            }
            let start = slots.info.len() as u32;
            slots.forms[place] = match domain {
                Domain::Between(interval) => {
                    slots.add_digits(net, place, &[interval.low, interval.high], 2)
                }
                Domain::Listed(colours) if colours.is_empty() => continue,
                Domain::Listed(colours) => {
                    match radix(hints, settings, &colours).filter(|_| structure.one_token) {
                        Some(radix) => slots.add_digits(net, place, &colours, radix),
                        None => slots.add_counts(net, place, colours, structure),
                    }
                }
            };
            slots.ranges[place] =
                start..u32::try_from(slots.info.len() + 1).map_err(|_| Stop::Memory)? - 1;
        }
        Ok(slots)
    }

    pub(super) fn add(&mut self, place: PlaceId, meaning: Meaning, initial: Tokens) {
        let merged_into = Slot(self.info.len() as u32);
        self.info.push(SlotInfo {
            place,
            meaning,
            initial,
            merged_into,
            members: 1,
            in_passing: false,
            parts: 0..0,
        });
    }

    fn add_counts(
        &mut self,
        net: &Net,
        place: PlaceId,
        colours: Vec<Colour>,
        structure: PlaceStructure,
    ) -> Form {
        let initial = &net.places[place].initial;
        for &colour in &colours {
            self.add(place, Meaning::Colour(colour), initial.count(colour));
        }
        if structure.needs_total && colours.len() > 1 {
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
        let info = &mut self.info[slot];
        (info.members, info.initial) = (0, 0);
        self.redundant.push(redundant);
    }

    pub fn len(&self) -> usize {
        self.info.len()
    }

    pub fn form(&self, place: PlaceId) -> &Form {
        &self.forms[place]
    }

    pub fn of_place(&self, place: PlaceId) -> Map<Range<u32>, fn(u32) -> Slot> {
        self.ranges[place].clone().map(Slot)
    }

    /// The slot that counts this colour, in a place of [`Form::Counts`].
    pub fn of_colour(&self, place: PlaceId, colour: Colour) -> Option<Slot> {
        let Form::Counts(colours) = &self.forms[place] else { return None };
        let guess = colour.wrapping_sub(colours[0]) as usize;
        let rank = match colours.get(guess) {
            Some(&found) if found == colour => guess,
            _ => colours.binary_search(&colour).ok()?,
        };
        Some(Slot(self.ranges[place].start + rank as u32))
    }

    /// The slot that holds the place's total, if one does.
    pub(super) fn total(&self, place: PlaceId) -> Option<Slot> {
        let last = self.of_place(place).next_back()?;
        (self.ranges[place].len() == 1 || self.info[last].meaning == Meaning::Total).then_some(last)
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
        Some(self.of_place(place).map(move |slot| match self.info[slot].meaning {
            Meaning::Digit { unit, radix } => (slot, number / unit % radix),
            _ => (slot, number),
        }))
    }
}

impl Meaning {
    /// What one more in a digit adds to the colour; 0 for any other slot.
    pub fn unit(self) -> u64 {
        if let Self::Digit { unit, .. } = self { unit } else { 0 }
    }
}

/// The most colours of a place of one token that is not written in binary digits.
pub fn undivided_colours(hints: &Hints, settings: &Settings) -> u64 {
    let most = settings.tuning.undivided_colours;
    if hints.registers {
        most.min(settings.tuning.symbolic.undivided_register_colours)
    } else {
        most
    }
}

/// The radix for a place of one token, if it is to be written in digits. A narrow register is one
/// digit, whose radix is its width.
fn radix(hints: &Hints, settings: &Settings, colours: &[Colour]) -> Option<u64> {
    let width = colours[colours.len() - 1].abs_diff(colours[0]) + 1;
    let undivided = undivided_colours(hints, settings);
    match (settings.levels, hints.registers) {
        (Levels::Auto, true) if width > undivided => Some(2),
        // A relation lists every value of a digit, also those between two far colours.
        (Levels::Place, true) if width > settings.tuning.symbolic.max_listed_colours as u64 => None,
        (Levels::Auto | Levels::Place, true) => Some(width.max(2)),
        (Levels::Auto, false) if colours.len() as u64 > undivided => Some(2),
        _ => None,
    }
}
