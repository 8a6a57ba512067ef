//! Interval arithmetic on terms: what a term can be while each variable stays within an interval.
//!
//! An interval always holds every value that the term can take, and is exact once all its variables
//! are single values.

use super::Variable;
use super::multiset::MAX_TOKENS;
use super::sort::{Colour, Sort, Sorts};
use super::term::{Arithmetic, Bag, Comparison, Expr};

/// No number in a term lies further from zero, so that a sum of two fits an `i64`.
const MAX_NUMBER: i64 = 1 << 61;
/// The most colours that one multiset term may list.
const MAX_BAG_COLOURS: i64 = 1 << 24;

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    const EITHER: Self = Self { low: 0, high: 1 };

    pub fn point(value: i64) -> Self {
        Self { low: value, high: value }
    }

    pub fn of(sort: &Sort) -> Self {
        Self { low: sort.first(), high: sort.last() }
    }

    /// The interval of each variable's whole sort.
    pub fn of_variables(sorts: &Sorts, variables: &[Variable]) -> Vec<Self> {
        variables.iter().map(|variable| Self::of(&sorts[variable.sort])).collect()
    }

    pub fn as_point(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    /// The integers that are in both, if there are any.
    pub fn overlap(self, other: Self) -> Option<Self> {
        let (low, high) = (self.low.max(other.low), self.high.min(other.high));
        (low <= high).then_some(Self { low, high })
    }

    /// The two halves of an interval that is no point.
    pub fn halves(self) -> [Self; 2] {
        let middle = self.low + (self.high - self.low) / 2;
        [Self { low: self.low, high: middle }, Self { low: middle + 1, high: self.high }]
    }

    fn compare(self, comparison: Comparison, other: Self) -> Self {
        let widest = comparison.holds(self.low, other.high);
        let narrowest = comparison.holds(self.high, other.low);
        let overlap = self.low <= other.high && other.low <= self.high;
        let decided = match comparison {
            Comparison::Equal | Comparison::Unequal => {
                !overlap || (self.as_point().is_some() && self == other)
            }
            _ => widest == narrowest,
        };
        if decided { Self::point(widest.into()) } else { Self::EITHER }
    }

    fn combine(self, operator: Arithmetic, other: Self) -> Self {
        let corners = |apply: fn(i64, i64) -> i64| {
            let values =
                [self.low, self.high].map(|a| [other.low, other.high].map(|b| apply(a, b)));
            let [[a, b], [c, d]] = values;
            Self { low: a.min(b).min(c).min(d), high: a.max(b).max(c).max(d) }
        };
        match operator {
            Arithmetic::Add => corners(i64::saturating_add),
            Arithmetic::Subtract => corners(i64::saturating_sub),
            Arithmetic::Multiply => corners(i64::saturating_mul),
            Arithmetic::Divide => corners(i64::div_euclid),
            Arithmetic::Modulo => match other.as_point() {
                Some(by) if self.low.div_euclid(by) == self.high.div_euclid(by) => {
                    corners(i64::rem_euclid)
                }
                _ => Self { low: 0, high: other.low.abs().max(other.high.abs()) - 1 },
            },
        }
    }
}

impl Expr {
    /// The values that the term can take while each variable stays within its interval.
    pub fn interval(&self, sorts: &Sorts, intervals: &[Interval]) -> Interval {
        let interval = |expr: &Self| expr.interval(sorts, intervals);
        let exact = || {
            let fixed = self.variables().iter().all(|&v| intervals[v].as_point().is_some());
            let binding: Vec<Colour> = intervals.iter().map(|interval| interval.low).collect();
            fixed.then(|| Interval::point(self.value(sorts, &binding)))
        };
        match self {
            Self::Colour(_, constant) | Self::Number(constant) => Interval::point(*constant),
            Self::Variable(variable) => intervals[*variable],
            Self::Tuple(sort, components) => {
                let parts = sorts.parts(*sort).iter().map(|&part| &sorts[part]);
                parts.zip(components.iter().map(interval)).fold(
                    Interval::point(0),
                    |rank, (part, next)| {
                        let append = |rank, colour| rank * part.size() + colour - part.first();
                        Interval {
                            low: append(rank.low, next.low),
                            high: append(rank.high, next.high),
                        }
                    },
                )
            }
            Self::Shift(sort, steps, colour) => {
                let (sort, before) = (&sorts[*sort], interval(colour));
                let (low, high) = (sort.shift(before.low, *steps), sort.shift(before.high, *steps));
                if low <= high { Interval { low, high } } else { Interval::of(sort) }
            }
            Self::ElementOf(partition, _) => exact().unwrap_or(Interval::of(&sorts[*partition])),
            Self::Not(operand) => {
                Interval::point(1).combine(Arithmetic::Subtract, interval(operand))
            }
            Self::And(operands) => {
                operands.iter().map(interval).fold(Interval::point(1), |a, b| Interval {
                    low: a.low.min(b.low),
                    high: a.high.min(b.high),
                })
            }
            Self::Or(operands) => operands.iter().map(interval).fold(Interval::point(0), |a, b| {
                Interval { low: a.low.max(b.low), high: a.high.max(b.high) }
            }),
            Self::Compare(comparison, left, right) => {
                interval(left).compare(*comparison, interval(right))
            }
            Self::Arithmetic(operator, left, right) => {
                interval(left).combine(*operator, interval(right))
            }
            Self::Cardinality(bag) => exact().unwrap_or_else(|| bag.size(sorts, intervals)),
            Self::CardinalityOf(bag, _) => exact()
                .unwrap_or_else(|| Interval { low: 0, high: bag.size(sorts, intervals).high }),
            Self::Contains(..) => exact().unwrap_or(Interval::EITHER),
        }
    }

    /// Fails, with the cause, unless the term has a value under every binding within `intervals`.
    pub fn validate(&self, sorts: &Sorts, intervals: &[Interval]) -> Result<(), &'static str> {
        match self {
            Self::Colour(..) | Self::Number(_) | Self::Variable(_) => {}
            Self::Tuple(_, operands) | Self::And(operands) | Self::Or(operands) => {
                return operands.iter().try_for_each(|operand| operand.validate(sorts, intervals));
            }
            Self::Shift(_, _, operand) | Self::ElementOf(_, operand) | Self::Not(operand) => {
                return operand.validate(sorts, intervals);
            }
            Self::Compare(_, left, right) => {
                left.validate(sorts, intervals)?;
                return right.validate(sorts, intervals);
            }
            Self::Arithmetic(operator, left, right) => {
                left.validate(sorts, intervals)?;
                right.validate(sorts, intervals)?;
                let divisor = right.interval(sorts, intervals);
                let divides = matches!(operator, Arithmetic::Divide | Arithmetic::Modulo);
                if divides && (divisor.low..=divisor.high).contains(&0) {
                    return Err("the expression may divide by zero");
                }
            }
            Self::Cardinality(bag) => bag.validate(sorts, intervals)?,
            Self::CardinalityOf(bag, colour) => {
                bag.validate(sorts, intervals)?;
                colour.validate(sorts, intervals)?;
            }
            Self::Contains(whole, part) => {
                whole.validate(sorts, intervals)?;
                part.validate(sorts, intervals)?;
            }
        }
        let Interval { low, high } = self.interval(sorts, intervals);
        if low < -MAX_NUMBER || high > MAX_NUMBER {
            return Err("the expression may leave the range of numbers, which ends at 2^61");
        }
        Ok(())
    }
}

impl Bag {
    /// How many tokens the multiset can have, all colours together.
    pub fn size(&self, sorts: &Sorts, intervals: &[Interval]) -> Interval {
        let fold = |bags: &[Self], unit, operator| {
            let sizes = bags.iter().map(|bag| bag.size(sorts, intervals));
            sizes.fold(Interval::point(unit), |a, b| a.combine(operator, b))
        };
        let at_least_zero =
            |interval: Interval| Interval { low: interval.low.max(0), high: interval.high.max(0) };
        match self {
            Self::One(_) => Interval::point(1),
            Self::All(sort) => Interval::point(sorts[*sort].size()),
            Self::Scale(times, bag) => at_least_zero(times.interval(sorts, intervals))
                .combine(Arithmetic::Multiply, bag.size(sorts, intervals)),
            Self::Sum(bags) => fold(bags, 0, Arithmetic::Add),
            Self::Product(_, bags) => fold(bags, 1, Arithmetic::Multiply),
            Self::Difference(whole, part) => {
                let whole = whole.size(sorts, intervals);
                at_least_zero(Interval {
                    low: whole.low - part.size(sorts, intervals).high,
                    ..whole
                })
            }
        }
    }

    /// Fails, with the cause, unless the multiset can be listed under every binding within `intervals`.
    pub fn validate(&self, sorts: &Sorts, intervals: &[Interval]) -> Result<(), &'static str> {
        self.colour_count(sorts, intervals)?;
        if self.size(sorts, intervals).high > MAX_TOKENS as i64 {
            return Err("the multiset may exceed the limit of 2^60 tokens");
        }
        Ok(())
    }

    /// Validates the operands, and bounds the number of entries that listing the value takes.
    fn colour_count(&self, sorts: &Sorts, intervals: &[Interval]) -> Result<i64, &'static str> {
        let fold = |bags: &[Self], unit, apply: fn(i64, i64) -> i64| {
            bags.iter()
                .try_fold(unit, |all, bag| Ok(apply(all, bag.colour_count(sorts, intervals)?)))
        };
        let count = match self {
            Self::One(colour) => colour.validate(sorts, intervals).map(|()| 1),
            Self::All(sort) => Ok(sorts[*sort].size()),
            Self::Scale(times, bag) => {
                times.validate(sorts, intervals).and_then(|()| bag.colour_count(sorts, intervals))
            }
            Self::Sum(bags) => fold(bags, 0, i64::saturating_add),
            Self::Product(_, bags) => fold(bags, 1, i64::saturating_mul),
            Self::Difference(whole, part) => {
                part.validate(sorts, intervals).and_then(|()| whole.colour_count(sorts, intervals))
            }
        }?;
        if count > MAX_BAG_COLOURS {
            return Err("the multiset exceeds the limit of 2^24 different colours of its sort");
        }
        Ok(count)
    }
}
