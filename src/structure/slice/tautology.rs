//! Proves that some of several conditions always holds, by splitting into cases.
//!
//! Each comparison is read as a threshold on a subject, such as `x` or `x - y`. Subjects vary
//! independently here, which allows more cases than there are, so "always" is never wrong.

use hashbrown::HashSet;

use crate::base::stack::with_stack;
use crate::net::{Arithmetic, Comparison, Expr, Interval, Sorts};

/// The nodes of conditions that may be visited before the attempt is given up.
const ALLOWANCE: usize = 1 << 18;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Test {
    /// The subject with this index is at least the threshold.
    Reaches(usize, i128),
    Not(Box<Test>),
    All(Vec<Test>),
}

const TRUE: Test = Test::All(Vec::new());

struct Prover<'a> {
    sorts: &'a Sorts,
    intervals: &'a [Interval],
    subjects: Vec<(Expr, Interval)>,
    proved: HashSet<Test>,
    work: usize,
}

/// Whether that is proved while each variable stays in its interval, and the work that it took.
pub fn one_holds(conditions: &[&Expr], sorts: &Sorts, intervals: &[Interval]) -> (bool, usize) {
    let mut prover =
        Prover { sorts, intervals, subjects: Vec::new(), proved: HashSet::new(), work: 0 };
    let test = not(all(conditions.iter().map(|condition| not(prover.test(condition)))));
    (prover.always(test), prover.work)
}

fn not(test: Test) -> Test {
    match test {
        Test::Not(operand) => *operand,
        other => Test::Not(Box::new(other)),
    }
}

fn constant(value: bool) -> Test {
    if value { TRUE } else { not(TRUE) }
}

fn all(tests: impl IntoIterator<Item = Test>) -> Test {
    let mut operands = Vec::new();
    for test in tests {
        match test {
            Test::All(inner) => operands.extend(inner),
            Test::Not(operand) if *operand == TRUE => return constant(false),
            other => operands.push(other),
        }
    }
    if operands.len() == 1 { operands.remove(0) } else { Test::All(operands) }
}

impl Prover<'_> {
    fn test(&mut self, condition: &Expr) -> Test {
        match condition {
            Expr::Not(operand) => not(self.test(operand)),
            Expr::And(operands) => all(operands.iter().map(|it| self.test(it))),
            Expr::Or(operands) => not(all(operands.iter().map(|it| not(self.test(it))))),
            Expr::Compare(comparison, left, right) => self.comparison(*comparison, left, right),
            other => self.comparison(Comparison::Unequal, other, &Expr::Number(0)),
        }
    }

    fn comparison(&mut self, comparison: Comparison, left: &Expr, right: &Expr) -> Test {
        let ((left, more), (right, bound)) = (offset(left), offset(right));
        let bound = bound - more;
        let (subject, comparison, bound) = match (left, right) {
            (None, None) => return constant(comparison.holds(0, bound)),
            (Some(left), None) => (left.clone(), comparison, bound),
            (None, Some(right)) => (right.clone(), comparison.mirrored(), -bound),
            (Some(left), Some(right)) if left <= right => {
                (difference(left, right), comparison, bound)
            }
            (Some(left), Some(right)) => (difference(right, left), comparison.mirrored(), -bound),
        };
        let at = self.subjects.iter().position(|it| it.0 == subject).unwrap_or_else(|| {
            let interval = subject.interval(self.sorts, self.intervals);
            self.subjects.push((subject, interval));
            self.subjects.len() - 1
        });
        let Interval { low, high } = self.subjects[at].1;
        let reaches = |threshold: i128| match threshold {
            _ if threshold <= low.into() || threshold > high.into() => {
                constant(threshold <= low.into())
            }
            _ => Test::Reaches(at, threshold),
        };
        let equal = || all([reaches(bound), not(reaches(bound + 1))]);
        match comparison {
            Comparison::Equal => equal(),
            Comparison::Unequal => not(equal()),
            Comparison::Less => not(reaches(bound)),
            Comparison::AtMost => not(reaches(bound + 1)),
            Comparison::Greater => reaches(bound + 1),
            Comparison::AtLeast => reaches(bound),
        }
    }

    fn always(&mut self, test: Test) -> bool {
        let mut thresholds = Vec::new();
        test.thresholds(&mut thresholds);
        self.work += thresholds.len();
        let Some(&(subject, _)) = thresholds.first() else { return test == TRUE };
        if self.proved.contains(&test) {
            return true;
        }
        let mut values: Vec<_> =
            thresholds.iter().filter(|it| it.0 == subject).map(|it| it.1).collect();
        values.push(i128::MIN);
        values.sort_unstable();
        values.dedup();
        let holds = values.into_iter().all(|value| {
            self.work += thresholds.len();
            self.work <= ALLOWANCE && with_stack(|| self.always(test.with(subject, value)))
        });
        self.proved.extend(holds.then_some(test));
        holds
    }
}

impl Test {
    fn thresholds(&self, found: &mut Vec<(usize, i128)>) {
        match self {
            Self::Reaches(subject, threshold) => found.push((*subject, *threshold)),
            Self::Not(operand) => operand.thresholds(found),
            Self::All(operands) => operands.iter().for_each(|operand| operand.thresholds(found)),
        }
    }

    fn with(&self, subject: usize, value: i128) -> Self {
        match self {
            Self::Reaches(of, threshold) if *of == subject => constant(value >= *threshold),
            Self::Reaches(..) => self.clone(),
            Self::Not(operand) => not(operand.with(subject, value)),
            Self::All(operands) => all(operands.iter().map(|operand| operand.with(subject, value))),
        }
    }
}

/// The term as something, or nothing, plus a constant.
fn offset(term: &Expr) -> (Option<&Expr>, i128) {
    match term {
        Expr::Number(constant) | Expr::Colour(_, constant) => (None, (*constant).into()),
        Expr::Arithmetic(operator, left, right) => match (operator, offset(left), offset(right)) {
            (Arithmetic::Add, (rest, one), (None, other))
            | (Arithmetic::Add, (None, one), (rest, other)) => (rest, one + other),
            (Arithmetic::Subtract, (rest, one), (None, other)) => (rest, one - other),
            _ => (Some(term), 0),
        },
        _ => (Some(term), 0),
    }
}

fn difference(left: &Expr, right: &Expr) -> Expr {
    Expr::Arithmetic(Arithmetic::Subtract, Box::new(left.clone()), Box::new(right.clone()))
}
