//! Interval arithmetic on terms: what a term can be while each variable stays within a span.
//!
//! A span always holds every value that the term can take, and is exact once all its variables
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
pub struct Span {
    pub low: i64,
    pub high: i64,
}

impl Span {
    const EITHER: Self = Self { low: 0, high: 1 };

    pub fn point(value: i64) -> Self {
        Self { low: value, high: value }
    }

    pub fn of(sort: &Sort) -> Self {
        Self { low: sort.first(), high: sort.last() }
    }

    /// The span of each variable's whole sort.
    pub fn of_variables(sorts: &Sorts, variables: &[Variable]) -> Vec<Self> {
        variables.iter().map(|variable| Self::of(&sorts[variable.sort])).collect()
    }

    pub fn as_point(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    /// The two halves of a span that is no point.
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
    /// The values that the term can take while each variable stays within its span.
    pub fn span(&self, sorts: &Sorts, spans: &[Span]) -> Span {
        let span = |expr: &Self| expr.span(sorts, spans);
        let exact = || {
            let fixed = self.variables().iter().all(|&v| spans[v].as_point().is_some());
            let binding: Vec<Colour> = spans.iter().map(|span| span.low).collect();
            fixed.then(|| Span::point(self.value(sorts, &binding)))
        };
        match self {
            Self::Colour(_, constant) | Self::Number(constant) => Span::point(*constant),
            Self::Variable(variable) => spans[*variable],
            Self::Tuple(sort, components) => {
                let parts = sorts.parts(*sort).iter().map(|&part| &sorts[part]);
                parts.zip(components.iter().map(span)).fold(Span::point(0), |rank, (part, next)| {
                    let append = |rank, colour| rank * part.size() + colour - part.first();
                    Span { low: append(rank.low, next.low), high: append(rank.high, next.high) }
                })
            }
            Self::Shift(sort, steps, colour) => {
                let (sort, before) = (&sorts[*sort], span(colour));
                let (low, high) = (sort.shift(before.low, *steps), sort.shift(before.high, *steps));
                if low <= high { Span { low, high } } else { Span::of(sort) }
            }
            Self::ElementOf(partition, _) => exact().unwrap_or(Span::of(&sorts[*partition])),
            Self::Not(operand) => Span::point(1).combine(Arithmetic::Subtract, span(operand)),
            Self::And(operands) => operands.iter().map(span).fold(Span::point(1), |a, b| Span {
                low: a.low.min(b.low),
                high: a.high.min(b.high),
            }),
            Self::Or(operands) => operands.iter().map(span).fold(Span::point(0), |a, b| Span {
                low: a.low.max(b.low),
                high: a.high.max(b.high),
            }),
            Self::Compare(comparison, left, right) => span(left).compare(*comparison, span(right)),
            Self::Arithmetic(operator, left, right) => span(left).combine(*operator, span(right)),
            Self::Cardinality(bag) => exact().unwrap_or_else(|| bag.size(sorts, spans)),
            Self::CardinalityOf(bag, _) => {
                exact().unwrap_or_else(|| Span { low: 0, high: bag.size(sorts, spans).high })
            }
            Self::Contains(..) => exact().unwrap_or(Span::EITHER),
        }
    }

    /// Fails, with the cause, unless the term has a value under every binding within `spans`.
    pub fn validate(&self, sorts: &Sorts, spans: &[Span]) -> Result<(), &'static str> {
        match self {
            Self::Colour(..) | Self::Number(_) | Self::Variable(_) => {}
            Self::Tuple(_, operands) | Self::And(operands) | Self::Or(operands) => {
                return operands.iter().try_for_each(|operand| operand.validate(sorts, spans));
            }
            Self::Shift(_, _, operand) | Self::ElementOf(_, operand) | Self::Not(operand) => {
                return operand.validate(sorts, spans);
            }
            Self::Compare(_, left, right) => {
                left.validate(sorts, spans)?;
                return right.validate(sorts, spans);
            }
            Self::Arithmetic(operator, left, right) => {
                left.validate(sorts, spans)?;
                right.validate(sorts, spans)?;
                let divisor = right.span(sorts, spans);
                let divides = matches!(operator, Arithmetic::Divide | Arithmetic::Modulo);
                if divides && (divisor.low..=divisor.high).contains(&0) {
                    return Err("the expression may divide by zero");
                }
            }
            Self::Cardinality(bag) => bag.validate(sorts, spans)?,
            Self::CardinalityOf(bag, colour) => {
                bag.validate(sorts, spans)?;
                colour.validate(sorts, spans)?;
            }
            Self::Contains(whole, part) => {
                whole.validate(sorts, spans)?;
                part.validate(sorts, spans)?;
            }
        }
        let Span { low, high } = self.span(sorts, spans);
        if low < -MAX_NUMBER || high > MAX_NUMBER {
            return Err("the expression may leave the range of numbers, which ends at 2^61");
        }
        Ok(())
    }
}

impl Bag {
    /// How many tokens the multiset can have, all colours together.
    pub fn size(&self, sorts: &Sorts, spans: &[Span]) -> Span {
        let fold = |bags: &[Self], unit, operator| {
            let sizes = bags.iter().map(|bag| bag.size(sorts, spans));
            sizes.fold(Span::point(unit), |a, b| a.combine(operator, b))
        };
        let at_least_zero = |span: Span| Span { low: span.low.max(0), high: span.high.max(0) };
        match self {
            Self::One(_) => Span::point(1),
            Self::All(sort) => Span::point(sorts[*sort].size()),
            Self::Scale(times, bag) => at_least_zero(times.span(sorts, spans))
                .combine(Arithmetic::Multiply, bag.size(sorts, spans)),
            Self::Sum(bags) => fold(bags, 0, Arithmetic::Add),
            Self::Product(_, bags) => fold(bags, 1, Arithmetic::Multiply),
            Self::Difference(whole, part) => {
                let whole = whole.size(sorts, spans);
                at_least_zero(Span { low: whole.low - part.size(sorts, spans).high, ..whole })
            }
        }
    }

    /// Fails, with the cause, unless the multiset can be listed under every binding within `spans`.
    pub fn validate(&self, sorts: &Sorts, spans: &[Span]) -> Result<(), &'static str> {
        self.colour_count(sorts, spans)?;
        if self.size(sorts, spans).high > MAX_TOKENS as i64 {
            return Err("the multiset may exceed the limit of 2^60 tokens");
        }
        Ok(())
    }

    /// Validates the operands, and bounds the number of entries that listing the value takes.
    fn colour_count(&self, sorts: &Sorts, spans: &[Span]) -> Result<i64, &'static str> {
        let fold = |bags: &[Self], unit, apply: fn(i64, i64) -> i64| {
            bags.iter().try_fold(unit, |all, bag| Ok(apply(all, bag.colour_count(sorts, spans)?)))
        };
        let count = match self {
            Self::One(colour) => colour.validate(sorts, spans).map(|()| 1),
            Self::All(sort) => Ok(sorts[*sort].size()),
            Self::Scale(times, bag) => {
                times.validate(sorts, spans).and_then(|()| bag.colour_count(sorts, spans))
            }
            Self::Sum(bags) => fold(bags, 0, i64::saturating_add),
            Self::Product(_, bags) => fold(bags, 1, i64::saturating_mul),
            Self::Difference(whole, part) => {
                part.validate(sorts, spans).and_then(|()| whole.colour_count(sorts, spans))
            }
        }?;
        if count > MAX_BAG_COLOURS {
            return Err("the multiset exceeds the limit of 2^24 different colours of its sort");
        }
        Ok(count)
    }
}
