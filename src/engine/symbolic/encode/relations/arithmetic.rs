//! What the adder is asked: the linear constraints of a guard, the step of a counter, and the change
//! of a count in binary digits.

use petgraph::unionfind::UnionFind;

use super::Relation;
use super::adder::Adder;
use super::algebra::{Merge, Product};
use crate::base::budget::Stop;
use crate::engine::symbolic::encode::groups::join_all;
use crate::engine::symbolic::encode::guards::{Action, Constraint, LinearConstraints, Number, Sum};
use crate::engine::symbolic::encode::levels::{Change, Counter, Form, Slot};
use crate::net::{Comparison, Interval, PlaceId, Sort, Tokens};

use super::adder::satisfying;

/// Beyond any sum, and far from overflow.
const FAR: i128 = 1 << 120;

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
        let in_slots = |&Number { interval, lead, ref arcs }: &Number| {
            let arcs = arcs.iter().map(|&(place, action)| (self.lowest_digit(place), action));
            Number { interval, lead, arcs: arcs.collect() }
        };
        let numbers: Vec<_> = linear.numbers.iter().map(in_slots).collect();
        // Walked together, independent groups would multiply their partial sums.
        groups.iter().try_fold(Relation::IDENTITY, |others, group| {
            let own = satisfying(self, &numbers, group)?;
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
        let lowest = self.lowest_digit(counter.place);
        let domain = Interval { low: least, high: most };
        let number = |action| Number { interval: domain, lead: 0, arcs: vec![(lowest, action)] };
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
            numbers[0].arcs.push((lowest, Action::Give));
        } else if counter.gives.is_some() {
            numbers.push(number(Action::Give));
            let distance = Sum { constant: 0, terms: vec![(1, 1), (0, -1)] };
            constraints.push((distance, steps.map(|by| (by.into(), by.into())).into()));
            constraints.push((Sum::of(1), vec![(least.into(), most.into())]));
        }
        satisfying(self, &numbers, &constraints)
    }

    /// A normal change without an upper limit or a reset, to a slot whose count is split.
    pub fn count(&mut self, change: Change) -> Result<Relation, Stop> {
        debug_assert!(change.high == Tokens::MAX && !change.reset);
        let (needed, gain) = (change.low as i64, change.give as i64 - change.take as i64);
        if change.low == change.take {
            return self.add(change.slot, gain);
        }
        // Taking the tokens and giving them back finds the lowest digit that shows enough. A
        // comparison would begin at the highest, and so never be local.
        let (taken, back) =
            (self.add(change.slot, -needed)?, self.add(change.slot, needed + gain)?);
        self.relations.product(self.meter, Product::Composition, taken, back)
    }

    /// Adds to a split count, wherever the sum is not negative.
    fn add(&mut self, slot: Slot, gain: i64) -> Result<Relation, Stop> {
        let mut parts = self.slots.parts(slot);
        let ((top, unit), (lowest, _)) = parts.next().zip(parts.next_back()).expect("it is split");
        let (unit, mut ways) = (unit as i64, Vec::new());
        let interval = Interval { low: 0, high: unit - 1 };
        let numbers = [Action::Take, Action::Give].map(|action| Number {
            interval,
            lead: 0,
            arcs: vec![(lowest, action)],
        });
        for carry in [gain.div_euclid(unit), gain.div_euclid(unit) + 1] {
            let difference = Sum { constant: 0, terms: vec![(1, 1), (0, -1)] };
            let left = i128::from(gain - carry * unit);
            let bits = satisfying(self, &numbers, &[(difference, vec![(left, left)])])?;
            let (take, give) = ((-carry).max(0) as Tokens, carry.max(0) as Tokens);
            let above = Change { low: take, take, give, ..Change::none(top) };
            let above = self.relations.chain(&[above], self.level_of);
            ways.push(self.relations.product(self.meter, Product::Synchronous, above, bits)?);
        }
        let normal = |changes: &mut Vec<Change>| {
            changes.iter_mut().for_each(|change| *change = change.normal());
            true
        };
        let ways = self.relations.rewrite(self.meter, Merge::Sum, &ways, &normal)?;
        self.relations.merge(self.meter, Merge::Sum, ways)
    }

    fn lowest_digit(&self, place: PlaceId) -> Slot {
        self.slots.of_place(place).next_back().expect("a place in digits has one")
    }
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
