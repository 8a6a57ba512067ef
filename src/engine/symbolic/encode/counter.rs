//! The relation of a variable that only reads or steps one place in digits, for a whole interval of
//! colours at once. It is an adder with a range check, so it takes a few nodes for each digit.

use hashbrown::HashMap;

use super::change::{Change, Slot};
use super::pieces::{Action, Piece};
use super::relation::{IDENTITY, Level, Merge, NEVER, Product, Relation, Relations};
use super::slots::{Form, Meaning, Slots};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::{Bag, Colour, Expr, Interval, Net, PlaceId, Sort};

/// The place loses the variable's colour, gains the colour some steps further on, or both.
#[derive(Clone, Copy)]
pub struct Counter {
    pub place: PlaceId,
    takes: bool,
    gives: Option<i64>,
}

impl Counter {
    /// The counter that a variable is, if the pieces use it in no other way.
    pub fn of(net: &Net, slots: &Slots, pieces: &[Piece], variable: usize) -> Option<Self> {
        let mut users =
            pieces.iter().filter(|piece| piece.variables.contains(&variable)).peekable();
        let mut counter = Self { place: users.peek()?.place, takes: false, gives: None };
        for piece in users {
            let [(1, Bag::One(term))] = piece.terms[..] else { return None };
            match (piece.action, term) {
                _ if piece.place != counter.place => return None,
                (Action::Take, Expr::Variable(_)) => counter.takes = true,
                (Action::Give, Expr::Variable(_)) => counter.gives = Some(0),
                (Action::Give, Expr::Shift(sort, steps, term))
                    if *sort == net.places[piece.place].sort
                        && matches!(**term, Expr::Variable(_)) =>
                {
                    counter.gives = Some(*steps);
                }
                _ => return None,
            }
        }
        let long = matches!(slots.form(counter.place), Form::Digits { .. })
            && slots.of_place(counter.place).len() > 1;
        long.then_some(counter)
    }
}

pub struct Adder<'a> {
    pub slots: &'a Slots,
    pub level_of: &'a [Level],
    pub relations: &'a mut Relations,
    pub meter: &'a mut Meter,
}

type Known = HashMap<(Slot, Interval, i64), Relation>;

impl Adder<'_> {
    /// The counter's effects for all colours of the interval. `sort` is its place's.
    pub fn relation(
        &mut self,
        counter: Counter,
        sort: &Sort,
        interval: Interval,
    ) -> Result<Relation, Stop> {
        let Form::Digits { least, most } = *self.slots.form(counter.place) else {
            return Ok(NEVER);
        };
        let ahead = counter.gives.unwrap_or(0).rem_euclid(sort.size());
        let mut parts = Vec::new();
        // The colours that do not wrap around, and then those that do.
        for steps in [ahead, ahead - sort.size()] {
            let mut interval = Interval {
                low: interval.low.max(least - steps),
                high: interval.high.min(most - steps),
            };
            if counter.takes {
                interval = Interval { low: interval.low.max(least), high: interval.high.min(most) };
            }
            let origin: Colour = if counter.takes { least } else { least - steps };
            let numbers = Interval { low: interval.low - origin, high: interval.high - origin };
            let first = self.slots.of_place(counter.place).start;
            let steps = if counter.takes { steps } else { 0 };
            parts.push(self.digits(counter, first, numbers, steps, &mut Known::new())?);
        }
        self.relations.merge(self.meter, Merge::Sum, parts)
    }

    /// The digits from `slot` down spell a number of `numbers` before, and `steps` more after.
    fn digits(
        &mut self,
        counter: Counter,
        slot: Slot,
        numbers: Interval,
        steps: i64,
        known: &mut Known,
    ) -> Result<Relation, Stop> {
        if numbers.low > numbers.high {
            return Ok(NEVER);
        }
        let own = self.slots.of_place(counter.place).contains(&slot);
        let Some(Meaning::Digit { unit, radix }) =
            own.then(|| self.slots.info[slot as usize].meaning)
        else {
            return Ok(IDENTITY);
        };
        if let Some(&relation) = known.get(&(slot, numbers, steps)) {
            return Ok(relation);
        }
        self.meter.spend(8)?;
        let (unit, mut parts) = (unit as i64, Vec::new());
        for (before, after) in
            (0..radix).flat_map(|before| (0..radix).map(move |after| (before, after)))
        {
            let (above, left) =
                (before as i64 * unit, steps + (before as i64 - after as i64) * unit);
            if left.abs() >= unit {
                continue;
            }
            let lower = Interval {
                low: (numbers.low - above).max(0),
                high: (numbers.high - above).min(unit - 1),
            };
            let below = self.digits(counter, slot + 1, lower, left, known)?;
            let mut change =
                Change { give: counter.gives.map_or(0, |_| after), ..Change::none(slot) };
            if counter.takes {
                change = Change { low: before, high: before, take: before, ..change };
            }
            let here = self.relations.chain(&[change], self.level_of);
            parts.push(self.relations.product(self.meter, Product::Beside, here, below)?);
        }
        let relation = self.relations.merge(self.meter, Merge::Sum, parts)?;
        known.insert((slot, numbers, steps), relation);
        Ok(relation)
    }
}
