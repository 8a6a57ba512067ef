//! The adder: the relation of numbers in binary digits under linear constraints, from the highest
//! digits down.
//!
//! The digits so far matter only by each constraint's partial sum, and most partial sums decide
//! their constraint. So it takes a few nodes for each digit, where the numbers are interleaved.

use std::cmp::Reverse;

use hashbrown::HashMap;

use super::algebra::{Merge, Product};
use super::{Level, Relation, Relations};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::stack::with_stack;
use crate::engine::symbolic::encode::guards::{Action, Constraint, Number};
use crate::engine::symbolic::encode::levels::{Change, Slot, Slots};
use crate::net::Tokens;

pub struct Adder<'a> {
    pub slots: &'a Slots,
    pub level_of: &'a [Level],
    pub relations: &'a mut Relations,
    pub meter: &'a mut Meter,
}

/// For each constraint its sum over the digits so far, or `None` once it is sure to hold.
type Partial = Vec<Option<i128>>;

struct Digit {
    rank: u32,
    /// What a 0 and a 1 do to the places.
    effects: [Relation; 2],
    /// What a 1 adds to each constraint's sum.
    worth: Vec<i128>,
}

struct Walk<'a, 'b> {
    adder: &'a mut Adder<'b>,
    constraints: &'a [Constraint],
    digits: &'a [Digit],
    /// For each digit and each constraint, the least and the most that the digits from there on add.
    rests: Vec<Vec<(i128, i128)>>,
    known: HashMap<(usize, Partial), Relation>,
}

/// The effects of the numbers that the constraints name, for the values that meet them all.
/// A number names the slot of its lowest digit; the higher digits are the slots before that.
pub fn satisfying(
    adder: &mut Adder,
    numbers: &[Number<Slot>],
    constraints: &[Constraint],
) -> Result<Relation, Stop> {
    let digits = digits(adder, numbers, constraints)?;
    let mut rests = vec![vec![(0, 0); constraints.len()]];
    for digit in digits.iter().rev() {
        let wider = |(&(least, most), &worth): (&(i128, i128), &i128)| {
            (least + worth.min(0), most + worth.max(0))
        };
        rests.push(rests[rests.len() - 1].iter().zip(&digit.worth).map(wider).collect());
    }
    rests.reverse();
    let start = |(sum, _): &Constraint| {
        let lowest = |&(number, factor): &(usize, i64)| {
            i128::from(factor) * i128::from(numbers[number].interval.low)
        };
        Some(sum.constant + sum.terms.iter().map(lowest).sum::<i128>())
    };
    let partial = constraints.iter().map(start).collect();
    Walk { adder, constraints, digits: &digits, rests, known: HashMap::new() }.below(0, partial)
}

/// The digits of the numbers that the constraints name, the highest first.
fn digits(
    adder: &mut Adder,
    numbers: &[Number<Slot>],
    constraints: &[Constraint],
) -> Result<Vec<Digit>, Stop> {
    let mut digits = Vec::new();
    let named = |index| constraints.iter().flat_map(|it| &it.0.terms).any(|term| term.0 == index);
    for (index, number) in numbers.iter().enumerate().filter(|entry| named(entry.0)) {
        for power in 0..=number.interval.high.abs_diff(number.interval.low).max(1).ilog2() {
            let effects = [effect(adder, number, power, 0)?, effect(adder, number, power, 1)?];
            let worth = |(sum, _): &Constraint| {
                let own = sum.terms.iter().filter(|term| term.0 == index);
                own.map(|term| i128::from(term.1) << power).sum()
            };
            digits.push(Digit {
                rank: power + number.lead,
                effects,
                worth: constraints.iter().map(worth).collect(),
            });
        }
    }
    digits.sort_by_key(|digit| Reverse((digit.rank, adder.relations.level(digit.effects[1]))));
    Ok(digits)
}

/// What one digit of the number does to its places.
fn effect(
    adder: &mut Adder,
    number: &Number<Slot>,
    power: u32,
    value: Tokens,
) -> Result<Relation, Stop> {
    number.arcs.iter().try_fold(Relation::IDENTITY, |others, &(lowest, action)| {
        let none = Change::none(Slot(lowest.0 - power));
        let change = match action {
            Action::Take => Change { low: value, high: value, take: value, ..none },
            _ => Change { give: value, ..none },
        };
        let own = adder.relations.chain(&[change], adder.level_of);
        adder.relations.product(adder.meter, Product::Synchronous, own, others)
    })
}

impl Walk<'_, '_> {
    fn below(&mut self, at: usize, mut partial: Partial) -> Result<Relation, Stop> {
        for ((sum, rest), (_, allowed)) in
            partial.iter_mut().zip(&self.rests[at]).zip(self.constraints)
        {
            let Some((least, most)) = sum.map(|sum| (sum + rest.0, sum + rest.1)) else { continue };
            if allowed.iter().all(|&(low, high)| most < low || high < least) {
                return Ok(Relation::EMPTY);
            }
            if allowed.iter().any(|&(low, high)| low <= least && most <= high) {
                *sum = None;
            }
        }
        let Some(digit) = self.digits.get(at) else { return Ok(Relation::IDENTITY) };
        let key = (at, partial);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        self.adder.meter.spend(4 + key.1.len())?;
        let mut parts = [Relation::EMPTY; 2];
        for (value, (part, effect)) in (0..).zip(parts.iter_mut().zip(digit.effects)) {
            let sums = key.1.iter().zip(&digit.worth);
            let next = sums.map(|(sum, worth)| sum.map(|sum| sum + value * worth)).collect();
            let below = with_stack(|| self.below(at + 1, next))?;
            *part = self.adder.relations.product(
                self.adder.meter,
                Product::Synchronous,
                effect,
                below,
            )?;
        }
        let relation = self.adder.relations.merge(self.adder.meter, Merge::Sum, parts)?;
        self.known.insert(key, relation);
        Ok(relation)
    }
}
