//! Builds the terms of a flat program, in which [`Expr::Variable`] indexes the program's variables.
//!
//! Terms keep a normal form: every constant is a [`Expr::Number`] and stands to the right, and a
//! condition is a constant or comparisons joined by `And` and `Or`, with no `Not`. So a condition's
//! conjuncts show at a glance what it says of each variable.

use super::lexer::MAX_NUMBER;
use crate::net::{Arithmetic, Comparison, Expr, Interval};

/// An index into a program's variables.
pub type VariableId = usize;

pub const FALSE: Expr = Expr::Number(0);
pub const TRUE: Expr = Expr::Number(1);

pub fn truth(value: bool) -> Expr {
    Expr::Number(value.into())
}

/// The variable compared with a constant.
pub fn test(variable: VariableId, comparison: Comparison, constant: i64) -> Expr {
    Expr::compare(comparison, Expr::Variable(variable), Expr::Number(constant))
}

/// The condition that a Boolean variable is true.
pub fn is_on(variable: VariableId) -> Expr {
    test(variable, Comparison::Equal, 1)
}

pub fn and(operands: impl IntoIterator<Item = Expr>) -> Expr {
    junction(true, operands)
}

pub fn or(operands: impl IntoIterator<Item = Expr>) -> Expr {
    junction(false, operands)
}

fn junction(is_and: bool, operands: impl IntoIterator<Item = Expr>) -> Expr {
    let mut flat = Vec::new();
    for operand in operands {
        match (operand, is_and) {
            (Expr::Number(constant), _) if (constant != 0) == is_and => {}
            (Expr::Number(_), _) => return truth(!is_and),
            // Taking over the list keeps a long rung linear.
            (Expr::And(inner), true) | (Expr::Or(inner), false) if flat.is_empty() => flat = inner,
            (Expr::And(inner), true) | (Expr::Or(inner), false) => flat.extend(inner),
            (other, _) => flat.push(other),
        }
    }
    match flat.len() {
        0 | 1 => flat.pop().unwrap_or(truth(is_and)),
        _ if is_and => Expr::And(flat),
        _ => Expr::Or(flat),
    }
}

pub fn not(condition: &Expr) -> Expr {
    match condition {
        Expr::And(operands) => or(operands.iter().map(not)),
        Expr::Or(operands) => and(operands.iter().map(not)),
        Expr::Compare(comparison, left, right) => {
            Expr::Compare(comparison.opposite(), left.clone(), right.clone())
        }
        constant => truth(*constant == FALSE),
    }
}

/// Compares two numbers, or two values of one enumeration.
pub fn compare(comparison: Comparison, left: Expr, right: Expr) -> Expr {
    match (left, right) {
        (Expr::Number(left), Expr::Number(right)) => truth(comparison.holds(left, right)),
        (left @ Expr::Number(_), right) => compare(comparison.mirrored(), right, left),
        (left, Expr::Number(constant)) => {
            let (base, offset) = split_offset(left);
            let constant = constant - offset;
            let undivided = compare_dividend(comparison, &base, constant);
            undivided.unwrap_or_else(|| Expr::compare(comparison, base, Expr::Number(constant)))
        }
        (left, right) => Expr::compare(comparison, left, right),
    }
}

/// A comparison of some bits that were shifted down, as one of the bits where they stand.
fn compare_dividend(comparison: Comparison, term: &Expr, constant: i64) -> Option<Expr> {
    let (dividend, divisor) = by_power_of_two(term, Arithmetic::Divide)?;
    by_power_of_two(dividend, Arithmetic::Modulo)?;
    let least = constant.checked_mul(divisor).filter(|least| least.abs() <= MAX_NUMBER)?;
    let from = |bound| compare(Comparison::AtLeast, dividend.clone(), Expr::Number(bound));
    let (reached, passed) = (from(least), from(least + divisor));
    Some(match comparison {
        Comparison::AtLeast => reached,
        Comparison::Less => not(&reached),
        Comparison::Greater => passed,
        Comparison::AtMost => not(&passed),
        Comparison::Equal => and([reached, not(&passed)]),
        Comparison::Unequal => or([not(&reached), passed]),
    })
}

/// The operands, if the term applies this operator with a power of two on the right.
pub fn by_power_of_two(term: &Expr, wanted: Arithmetic) -> Option<(&Expr, i64)> {
    match term {
        Expr::Arithmetic(operator, left, right) if *operator == wanted => match **right {
            Expr::Number(power) if power > 0 && power.count_ones() == 1 => Some((left, power)),
            _ => None,
        },
        _ => None,
    }
}

/// The condition that the term, whose values lie within `values`, is outside `range`.
pub fn outside(term: &Expr, values: Interval, range: Interval) -> Expr {
    let beyond = |comparison: Comparison, worst, limit| match comparison.holds(worst, limit) {
        true => compare(comparison, term.clone(), Expr::Number(limit)),
        false => FALSE,
    };
    or([
        beyond(Comparison::Less, values.low, range.low),
        beyond(Comparison::Greater, values.high, range.high),
    ])
}

/// Compares two conditions, false being less than true. Each may be written twice.
pub fn compare_conditions(comparison: Comparison, left: &Expr, right: &Expr) -> Expr {
    let when = |value: bool| {
        let outcomes = (comparison.holds(value, false), comparison.holds(value, true));
        let rest = match outcomes {
            (false, true) => right.clone(),
            (true, false) => not(right),
            (always, _) => truth(always),
        };
        and([if value { left.clone() } else { not(left) }, rest])
    };
    or([when(true), when(false)])
}

/// A divisor is positive, and a remainder is never negative.
pub fn arithmetic(operator: Arithmetic, left: Expr, right: Expr) -> Expr {
    match (operator, left, right) {
        (_, Expr::Number(left), Expr::Number(right)) => Expr::Number(match operator {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => left.saturating_mul(right),
            Arithmetic::Divide => left.div_euclid(right),
            Arithmetic::Modulo => left.rem_euclid(right),
        }),
        (Arithmetic::Add, term, Expr::Number(amount))
        | (Arithmetic::Add, Expr::Number(amount), term) => plus(term, amount),
        (Arithmetic::Subtract, term, Expr::Number(amount)) => plus(term, -amount),
        (_, left, right) => Expr::Arithmetic(operator, Box::new(left), Box::new(right)),
    }
}

/// `term` is no constant.
pub fn plus(term: Expr, amount: i64) -> Expr {
    let (base, offset) = split_offset(term);
    match offset + amount {
        0 => base,
        sum => Expr::Arithmetic(Arithmetic::Add, Box::new(base), Box::new(Expr::Number(sum))),
    }
}

pub fn negated(term: Expr) -> Expr {
    arithmetic(Arithmetic::Subtract, Expr::Number(0), term)
}

/// The operator with a constant on its right.
pub fn by(term: Expr, operator: Arithmetic, constant: i64) -> Expr {
    match (operator, constant) {
        (Arithmetic::Multiply | Arithmetic::Divide, 1) => term,
        (Arithmetic::Modulo, 1) => Expr::Number(0),
        _ => arithmetic(operator, term, Expr::Number(constant)),
    }
}

/// The term as another term plus a constant.
pub fn split_offset(term: Expr) -> (Expr, i64) {
    match term {
        Expr::Arithmetic(Arithmetic::Add, base, right) => match *right {
            Expr::Number(offset) => (*base, offset),
            _ => (Expr::Arithmetic(Arithmetic::Add, base, right), 0),
        },
        other => (other, 0),
    }
}

/// The number of nodes.
pub fn size(term: &Expr) -> usize {
    1 + match term {
        Expr::And(operands) | Expr::Or(operands) => operands.iter().map(size).sum(),
        Expr::Compare(_, left, right) | Expr::Arithmetic(_, left, right) => {
            size(left) + size(right)
        }
        _ => 0,
    }
}
