//! What is known of each variable's value at one point of a scan, as an interval.

use super::term::{self, VariableId};
use crate::net::{Comparison, Expr, Interval, Sorts};

/// The least interval that holds both.
pub fn hull(one: Interval, other: Interval) -> Interval {
    Interval { low: one.low.min(other.low), high: one.high.max(other.high) }
}

pub struct Facts {
    intervals: Vec<Interval>,
    /// Each change, with the interval before it.
    trail: Vec<(VariableId, Interval)>,
    sorts: Sorts,
}

impl Facts {
    /// Knows only the variables' types.
    pub fn new(ranges: &[Interval]) -> Self {
        Self { intervals: ranges.to_vec(), trail: Vec::new(), sorts: Sorts::default() }
    }

    pub fn interval(&self, term: &Expr) -> Interval {
        term.interval(&self.sorts, &self.intervals)
    }

    pub fn set(&mut self, variable: VariableId, interval: Interval) {
        if self.intervals[variable] != interval {
            self.trail.push((variable, std::mem::replace(&mut self.intervals[variable], interval)));
        }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back the changes since the mark, and returns the intervals that they had led to.
    pub fn undo(&mut self, mark: usize) -> Vec<(VariableId, Interval)> {
        let changed = self.trail.split_off(mark);
        let reached = changed.iter().map(|&(id, _)| (id, self.intervals[id])).collect();
        for &(variable, before) in changed.iter().rev() {
            self.intervals[variable] = before;
        }
        reached
    }

    /// Narrows the intervals by the condition's conjuncts. False if it turns out that it cannot hold.
    pub fn assume(&mut self, condition: &Expr) -> bool {
        condition.conjuncts().into_iter().all(|conjunct| match conjunct {
            Expr::Compare(comparison, left, right) => {
                self.narrow(left, *comparison, right)
                    && self.narrow(right, comparison.mirrored(), left)
            }
            _ => true,
        }) && self.interval(condition).high != 0
    }

    fn narrow(&mut self, term: &Expr, comparison: Comparison, other: &Expr) -> bool {
        let &Expr::Variable(variable) = term else { return true };
        let (Interval { low, high }, other) = (self.intervals[variable], self.interval(other));
        let is_excluded = |bound| i64::from(other.as_point() == Some(bound));
        let (low, high) = match comparison {
            Comparison::Equal => (low.max(other.low), high.min(other.high)),
            Comparison::Unequal => (low + is_excluded(low), high - is_excluded(high)),
            Comparison::Less => (low, high.min(other.high - 1)),
            Comparison::AtMost => (low, high.min(other.high)),
            Comparison::Greater => (low.max(other.low + 1), high),
            Comparison::AtLeast => (low.max(other.low), high),
        };
        if low <= high {
            self.set(variable, Interval { low, high });
        }
        low <= high
    }

    /// The term with a constant for each part whose value is known.
    pub fn simplify(&self, term: &Expr) -> Expr {
        let simplified = match term {
            Expr::And(operands) => return term::and(operands.iter().map(|o| self.simplify(o))),
            Expr::Or(operands) => return term::or(operands.iter().map(|o| self.simplify(o))),
            Expr::Compare(comparison, left, right) => {
                term::compare(*comparison, self.simplify(left), self.simplify(right))
            }
            Expr::Arithmetic(operator, left, right) => {
                term::arithmetic(*operator, self.simplify(left), self.simplify(right))
            }
            leaf => leaf.clone(),
        };
        self.interval(&simplified).as_point().map_or(simplified, Expr::Number)
    }
}
