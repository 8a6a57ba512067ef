//! One conjunct of a guard. A large one, such as a table written as a disjunction, remembers its
//! value for each binding of its variables.

use std::cell::{Cell, OnceCell};

use crate::base::stack::with_stack;
use crate::net::{Colour, Expr, Interval, Sorts};

/// A term of fewer operators is as quickly evaluated as looked up.
const LARGE: usize = 12;
/// The most bindings that are remembered, at a byte each.
const MOST_VALUES: i64 = 1 << 20;

pub struct Conjunct<'a> {
    pub term: &'a Expr,
    pub variables: Vec<usize>,
    /// The work of evaluating it, in ticks.
    pub cost: usize,
    /// The domain of each variable, if values are remembered.
    domains: Option<Vec<Interval>>,
    values: OnceCell<Vec<Cell<Option<bool>>>>,
}

impl<'a> Conjunct<'a> {
    pub fn new(term: &'a Expr, intervals: &[Interval]) -> Self {
        let (variables, operators) = (term.variables(), operators(term));
        let domains = Vec::from_iter(variables.iter().map(|&variable| intervals[variable]));
        let remembers = operators >= LARGE && bindings(&domains) <= MOST_VALUES;
        Self {
            term,
            variables,
            cost: operators / 4,
            domains: remembers.then_some(domains),
            values: OnceCell::new(),
        }
    }

    pub fn remembers(&self) -> bool {
        self.domains.is_some()
    }

    /// Its value, and the ticks that finding it took.
    #[inline]
    pub fn holds(&self, sorts: &Sorts, binding: &[Colour]) -> (bool, usize) {
        let Some(domains) = &self.domains else {
            return (self.term.holds(sorts, binding), self.cost);
        };
        let values = self.values.get_or_init(|| vec![Cell::new(None); bindings(domains) as usize]);
        let digits = self.variables.iter().zip(domains);
        let rank =
            digits.fold(0, |rank, (&it, of)| rank * (of.high - of.low + 1) + binding[it] - of.low);
        let known = values[rank as usize].get();
        let value = known.unwrap_or_else(|| self.term.holds(sorts, binding));
        values[rank as usize].set(Some(value));
        (value, if known.is_some() { 0 } else { self.cost })
    }
}

fn bindings(domains: &[Interval]) -> i64 {
    domains.iter().map(|it| it.high - it.low + 1).fold(1, i64::saturating_mul)
}

fn operators(term: &Expr) -> usize {
    with_stack(|| match term {
        Expr::Colour(..) | Expr::Number(_) | Expr::Variable(_) => 0,
        Expr::Tuple(_, operands) | Expr::And(operands) | Expr::Or(operands) => {
            1 + operands.iter().map(operators).sum::<usize>()
        }
        Expr::Shift(_, _, operand) | Expr::ElementOf(_, operand) | Expr::Not(operand) => {
            1 + operators(operand)
        }
        Expr::Compare(_, left, right) | Expr::Arithmetic(_, left, right) => {
            1 + operators(left) + operators(right)
        }
        // These list multisets.
        Expr::Cardinality(_) | Expr::CardinalityOf(..) | Expr::Contains(..) => 8 * LARGE,
    })
}
