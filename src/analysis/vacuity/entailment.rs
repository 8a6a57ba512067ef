//! Proves that one small formula implies another in every marking of every net.
//!
//! Each temporal operator is unfolded once, as in `F p = p | X F p`, and what it then says of later
//! markings is taken as a free Boolean. All values of those and of the atoms are tried. So a `true`
//! is certain, and a `false` only means that this is too weak to tell.

use crate::logic::{Formula, Quantity};
use crate::net::Net;

/// The most combinations of values that are tried.
const MAX_CASES: usize = 1 << 12;

/// Something whose value the formulas do not determine.
#[derive(PartialEq)]
enum Unknown<'a> {
    /// The sum of a comparison. Comparisons of one sum with different constants share it.
    Sum(&'a [(i64, Quantity)]),
    /// Another atom, or what a temporal operator says of the future.
    Truth(&'a Formula),
}

/// Each unknown with the values that tell its cases apart.
struct Cases<'a>(Vec<(Unknown<'a>, Vec<i64>)>);

pub fn entails(net: &Net, premise: &Formula, conclusion: &Formula) -> bool {
    let mut cases = Cases(Vec::new());
    cases.gather(net, premise);
    cases.gather(net, conclusion);
    let count = cases.0.iter().fold(1_usize, |count, it| count.saturating_mul(it.1.len()));
    count <= MAX_CASES
        && (0..count).all(|case| !cases.holds(premise, case) || cases.holds(conclusion, case))
}

impl<'a> Cases<'a> {
    fn gather(&mut self, net: &Net, formula: &'a Formula) {
        let mut add = |unknown, values: &[i64]| {
            let known = self.0.iter().position(|it| it.0 == unknown);
            let at = known.unwrap_or(self.0.len());
            if known.is_none() {
                self.0.push((unknown, Vec::new()));
            }
            self.0[at].1.extend(values);
            self.0[at].1.sort_unstable();
            self.0[at].1.dedup();
        };
        let operands: Vec<_> = match formula {
            Formula::Constant(_) => return,
            Formula::Compare(linear) => {
                let (least, most) = range(net, &linear.terms);
                let near = [-1, 0, 1].map(|step| linear.constant.saturating_add(step));
                return add(Unknown::Sum(&linear.terms), &near.map(|it| it.clamp(least, most)));
            }
            Formula::Not(operand) => vec![operand],
            Formula::And(all) | Formula::Or(all) => all.iter().collect(),
            Formula::Implies(left, right) | Formula::Equivalent(left, right) => vec![left, right],
            Formula::Finally(_, operand) | Formula::Globally(_, operand) => {
                add(Unknown::Truth(formula), &[0, 1]);
                vec![operand]
            }
            Formula::Until(_, before, goal) => {
                add(Unknown::Truth(formula), &[0, 1]);
                vec![before, goal]
            }
            _ => return add(Unknown::Truth(formula), &[0, 1]),
        };
        operands.into_iter().for_each(|operand| self.gather(net, operand));
    }

    /// A case is a number with one digit for each unknown.
    fn value(&self, wanted: &Unknown, mut case: usize) -> i64 {
        for (unknown, values) in &self.0 {
            if unknown == wanted {
                return values[case % values.len()];
            }
            case /= values.len();
        }
        unreachable!("every unknown was gathered")
    }

    fn holds(&self, formula: &Formula, case: usize) -> bool {
        let holds = |operand: &Formula| self.holds(operand, case);
        let free = || self.value(&Unknown::Truth(formula), case) == 1;
        match formula {
            Formula::Constant(value) => *value,
            Formula::Compare(linear) => {
                let sum = self.value(&Unknown::Sum(&linear.terms), case);
                linear.comparison.holds(sum, linear.constant)
            }
            Formula::Not(operand) => !holds(operand),
            Formula::And(all) => all.iter().all(|operand| holds(operand)),
            Formula::Or(any) => any.iter().any(|operand| holds(operand)),
            Formula::Implies(premise, conclusion) => !holds(premise) || holds(conclusion),
            Formula::Equivalent(left, right) => holds(left) == holds(right),
            Formula::Finally(_, goal) => holds(goal) || free(),
            Formula::Globally(_, invariant) => holds(invariant) && free(),
            Formula::Until(_, before, goal) => holds(goal) || (holds(before) && free()),
            _ => free(),
        }
    }
}

/// What a sum can be by its form alone: a colour stays in its set, and no count is negative.
fn range(net: &Net, terms: &[(i64, Quantity)]) -> (i64, i64) {
    let is_count = |term: &(i64, Quantity)| term.0 > 0 && !matches!(term.1, Quantity::ColourOf(_));
    match terms {
        &[(1, Quantity::ColourOf(place))] => {
            let sort = &net.sorts[net.places[place].sort];
            (sort.first(), sort.last())
        }
        _ if terms.iter().all(is_count) => (0, i64::MAX),
        _ => (i64::MIN, i64::MAX),
    }
}
