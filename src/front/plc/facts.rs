//! What is known of each variable's value at one point of a scan, as an interval.

use hashbrown::HashMap;

use super::program::Step;
use super::term::{self, VariableId};
use crate::net::{Arithmetic, Comparison, Expr, Interval, Sorts};

/// The least interval that holds both.
pub fn hull(one: Interval, other: Interval) -> Interval {
    Interval { low: one.low.min(other.low), high: one.high.max(other.high) }
}

pub fn within(inner: Interval, outer: Interval) -> bool {
    outer.low <= inner.low && inner.high <= outer.high
}

/// The least modulus by which a value wraps around in a type.
pub const LEAST_WIDTH: i64 = 1 << 8;

/// The ways that have come to one point from a common start.
pub struct Join {
    /// The length of the trail at that start.
    pub mark: usize,
    ways: usize,
    /// For each changed variable, its values and the number of ways that changed it.
    ends: HashMap<VariableId, (Interval, usize)>,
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

    /// Makes room for one more variable.
    pub fn push(&mut self, interval: Interval) {
        self.intervals.push(interval);
    }

    /// What holds of a new variable from the start of the scan, so that no undoing takes it back.
    pub fn replace(&mut self, variable: VariableId, interval: Interval) {
        self.intervals[variable] = interval;
    }

    pub fn fork(&self) -> Join {
        Join { mark: self.mark(), ways: 0, ends: HashMap::new() }
    }

    /// Adds the present facts to the join, as one way.
    pub fn arrive(&self, join: &mut Join) {
        let mut changed: Vec<_> = self.trail[join.mark..].iter().map(|change| change.0).collect();
        changed.sort_unstable();
        changed.dedup();
        for variable in changed {
            let (all, count) = join.ends.entry(variable).or_insert((self.intervals[variable], 0));
            (*all, *count) = (hull(*all, self.intervals[variable]), *count + 1);
        }
        join.ways += 1;
    }

    /// Goes on with what holds on all ways of the join. False if there is none.
    pub fn merge(&mut self, join: Join) -> bool {
        self.undo(join.mark);
        for (variable, (values, count)) in join.ends {
            let unchanged = self.intervals[variable];
            self.set(variable, if count < join.ways { hull(values, unchanged) } else { values });
        }
        join.ways > 0
    }

    /// Follows a step, for the runs whose stores stay within `ranges`. False if there is none.
    pub fn step(&mut self, step: &Step, ranges: &[Interval]) -> bool {
        let mut join = self.fork();
        for case in &step.cases {
            let is_possible = self.assume(&case.guard);
            let stored = (case.stores.iter())
                .map(|(id, value)| Some((*id, self.interval(value).overlap(ranges[*id])?)));
            if let Some(stored) = stored.collect::<Option<Vec<_>>>().filter(|_| is_possible) {
                stored.into_iter().for_each(|(id, values)| self.set(id, values));
                self.arrive(&mut join);
            }
            self.undo(join.mark);
        }
        self.merge(join)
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
        if let Some((&Expr::Variable(variable), modulus)) =
            term::by_power_of_two(term, Arithmetic::Modulo)
            && let &Expr::Number(least) = other
            && (1..modulus).contains(&least)
        {
            return match comparison {
                Comparison::Less => self.narrow_remainder(variable, modulus, 0, least - 1),
                Comparison::AtLeast => self.narrow_remainder(variable, modulus, least, modulus - 1),
                _ => true,
            };
        }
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

    /// Moves the ends to the nearest values whose remainders lie from `least` to `most`. So setting
    /// a bit is seen to leave the higher ones alone.
    fn narrow_remainder(
        &mut self,
        variable: VariableId,
        modulus: i64,
        least: i64,
        most: i64,
    ) -> bool {
        let Interval { low, high } = self.intervals[variable];
        let is_allowed = |value: i64| (least..=most).contains(&value.rem_euclid(modulus));
        let low = if is_allowed(low) { low } else { low + (least - low).rem_euclid(modulus) };
        let high = if is_allowed(high) { high } else { high - (high - most).rem_euclid(modulus) };
        if low <= high {
            self.set(variable, Interval { low, high });
        }
        low <= high
    }

    /// A value that is to wrap around, without the remainder, if it never passes the end.
    fn unwrapped(&self, term: &Expr) -> Option<Expr> {
        let (value, modulus) = term::by_power_of_two(term, Arithmetic::Modulo)?;
        let Interval { low, high } = self.interval(value);
        let turns = low.div_euclid(modulus);
        (modulus >= LEAST_WIDTH && turns == high.div_euclid(modulus))
            .then(|| term::by(value.clone(), Arithmetic::Subtract, turns * modulus))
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
                let whole = term::arithmetic(*operator, self.simplify(left), self.simplify(right));
                self.unwrapped(&whole).unwrap_or(whole)
            }
            leaf => leaf.clone(),
        };
        self.interval(&simplified).as_point().map_or(simplified, Expr::Number)
    }
}
