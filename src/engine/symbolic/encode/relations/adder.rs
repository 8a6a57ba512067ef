//! The adder: the relation of numbers in binary digits under linear constraints, from the highest
//! digits down.
//!
//! The digits so far matter only by each constraint's partial sum, and most partial sums decide
//! their constraint. So it takes a few nodes for each digit, where the places are interleaved.

use std::cmp::Reverse;

use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;

use super::algebra::{Merge, Product};
use super::{Level, Relation, Relations};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::stack::with_stack;
use crate::engine::symbolic::encode::groups::join_all;
use crate::engine::symbolic::encode::guards::{Action, Constraint, LinearConstraints, Number, Sum};
use crate::engine::symbolic::encode::levels::{Change, Counter, Form, Slots};
use crate::net::{Comparison, Interval, Sort, Tokens};

/// Beyond any sum, and far from overflow.
const FAR: i128 = 1 << 120;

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

pub struct Adder<'a> {
    pub slots: &'a Slots,
    pub level_of: &'a [Level],
    pub relations: &'a mut Relations,
    pub meter: &'a mut Meter,
}

impl Adder<'_> {
    /// The effects of the constrained variables' values within `intervals`, where each comparison's
    /// truth value is within `truths`.
    pub fn constrained(
        &mut self,
        linear: &LinearConstraints,
        truths: &[Interval],
        intervals: &[Interval],
    ) -> Result<Relation, Stop> {
        let constraints = constraints(linear, truths, intervals);
        let mut linked = UnionFind::new(linear.numbers.len());
        for (sum, _) in &constraints {
            join_all(&mut linked, sum.terms.iter().map(|term| term.0));
        }
        let mut groups = vec![Vec::new(); linear.numbers.len()];
        for constraint in constraints {
            groups[linked.find(constraint.0.terms[0].0)].push(constraint);
        }
        // Walked together, independent groups would multiply their partial sums.
        groups.iter().try_fold(Relation::IDENTITY, |others, group| {
            let own = satisfying(self, &linear.numbers, group)?;
            self.relations.product(self.meter, Product::Synchronous, own, others)
        })
    }

    /// A counter's effects for all colours of its variable in the interval. `sort` is its place's.
    pub fn counter(
        &mut self,
        counter: Counter,
        sort: &Sort,
        interval: Interval,
    ) -> Result<Relation, Stop> {
        let Form::Digits { least, most } = *self.slots.form(counter.place) else {
            return Ok(Relation::EMPTY);
        };
        let domain = Interval { low: least, high: most };
        let number =
            |action| Number { interval: domain, lead: 0, arcs: vec![(counter.place, action)] };
        let shifted = |by: i64| {
            ((interval.low + by).max(least).into(), (interval.high + by).min(most).into())
        };
        // A step goes so far ahead, or wraps around the end of the sort.
        let ahead = counter.gives.unwrap_or(0).rem_euclid(sort.size());
        let steps = [ahead, ahead - sort.size()];
        if !counter.takes {
            let given = (Sum::of(0), steps.map(shifted).into());
            return satisfying(self, &[number(Action::Give)], &[given]);
        }
        let (mut numbers, mut constraints) =
            (vec![number(Action::Take)], vec![(Sum::of(0), vec![shifted(0)])]);
        if counter.gives.is_some() && ahead == 0 {
            numbers[0].arcs.push((counter.place, Action::Give));
        } else if counter.gives.is_some() {
            numbers.push(number(Action::Give));
            let distance = Sum { constant: 0, terms: vec![(1, 1), (0, -1)] };
            constraints.push((distance, steps.map(|by| (by.into(), by.into())).into()));
            constraints.push((Sum::of(1), vec![(least.into(), most.into())]));
        }
        satisfying(self, &numbers, &constraints)
    }
}

/// The effects of the numbers that the constraints name, for the values that meet them all.
fn satisfying(
    adder: &mut Adder,
    numbers: &[Number],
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

/// All constraints for these truths and intervals. Each has a term, and each number is in one.
fn constraints(
    linear: &LinearConstraints,
    truths: &[Interval],
    intervals: &[Interval],
) -> Vec<Constraint> {
    let mut constraints = linear.definitions.clone();
    for ((sum, comparison), truth) in linear.comparisons.iter().zip(truths) {
        let Some(truth) = truth.as_point() else { continue };
        let allowed = match if truth == 1 { *comparison } else { comparison.opposite() } {
            Comparison::Equal => vec![(0, 0)],
            Comparison::Unequal => vec![(-FAR, -1), (1, FAR)],
            Comparison::Less => vec![(-FAR, -1)],
            Comparison::AtMost => vec![(-FAR, 0)],
            Comparison::Greater => vec![(1, FAR)],
            Comparison::AtLeast => vec![(0, FAR)],
        };
        constraints.push((sum.clone(), allowed));
    }
    for (index, number) in linear.numbers.iter().enumerate() {
        let Interval { low, high } = *intervals.get(index).unwrap_or(&number.interval);
        let alone = Sum::of(index);
        constraints.push((alone, vec![(low.into(), high.into())]));
    }
    constraints
}

/// The digits of the numbers that the constraints name, the highest first.
fn digits(
    adder: &mut Adder,
    numbers: &[Number],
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
fn effect(adder: &mut Adder, number: &Number, power: u32, value: Tokens) -> Result<Relation, Stop> {
    number.arcs.iter().try_fold(Relation::IDENTITY, |others, &(place, action)| {
        let slot = adder.slots.of_place(place).nth_back(power as usize);
        let none = Change::none(slot.expect("a number has the digits of its places"));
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
