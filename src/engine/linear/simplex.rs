//! Linear programs over non-negative variables, solved in floating point by `microlp`.
//!
//! Nothing that the solver says is believed. A solution only steers the search, and "infeasible"
//! only makes it look for multipliers, which [`super::certificate::refutes`] must accept.

use std::time::Duration;

use microlp::{
    ComparisonOp, Error, OptimizationDirection, Problem, Solution, SolveOutcome, Variable,
};

use super::certificate::Row;
use crate::base::budget::Stop;
use crate::base::meter::Meter;

/// The solver returns after so long, at its next thousandth pivot, so that turns and limits work.
const SLICE: Duration = Duration::from_millis(40);
/// A program that takes more pivots than this for each row and variable is given up.
const PIVOTS_PER_LINE: u64 = 8;
/// Multipliers are read as fractions whose common denominator is at most this.
const MAX_DENOMINATOR: f64 = 1e9;

pub enum Solved<T> {
    Yes(T),
    Infeasible,
    /// The program is unbounded, too hard, or too ill-conditioned.
    Unknown,
}

/// What a pivot and a fresh start cost.
#[derive(Clone, Copy)]
struct Size {
    lines: usize,
    entries: usize,
}

/// A solved program to which rows can be added. Its solution has the least sum of all variables.
#[derive(Clone)]
pub struct Relaxation {
    solution: Solution,
    variables: std::rc::Rc<[Variable]>,
    size: Size,
}

impl Relaxation {
    pub fn new(rows: &[&Row], width: usize, meter: &mut Meter) -> Result<Solved<Self>, Stop> {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        problem.set_time_limit(SLICE);
        let variables: Vec<_> =
            (0..width).map(|_| problem.add_var(1.0, (0.0, f64::INFINITY))).collect();
        for row in rows {
            problem.add_constraint(terms(row, &variables), ComparisonOp::Ge, row.bound as f64);
        }
        let (size, variables) = (Size::of(rows, width), variables.into());
        meter.spend(START_STEPS * size.entries)?;
        Ok(finish(problem.solve(), 0, size, meter)?.map(|solution| Self {
            solution,
            variables,
            size,
        }))
    }

    pub fn with(&self, row: &Row, meter: &mut Meter) -> Result<Solved<Self>, Stop> {
        let Self { solution, variables, size } = self.clone();
        let size = Size { lines: size.lines + 1, entries: size.entries + row.terms.len() + 1 };
        meter.spend(RESTART_STEPS * size.entries)?;
        let pivots = solution.stats().lp_iterations;
        let outcome =
            solution.add_constraint(terms(row, &variables), ComparisonOp::Ge, row.bound as f64);
        Ok(finish(outcome, pivots, size, meter)?.map(|solution| Self { solution, variables, size }))
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.solution.iter().map(|(_, value)| value)
    }

    pub fn entries(&self) -> usize {
        self.size.entries
    }
}

/// Steps of work for each entry of a program that is set up, and of one that gains a row.
const START_STEPS: usize = 6;
const RESTART_STEPS: usize = 3;

/// Multipliers that may show the rows to contradict each other. Few of the rows from `cheap` on
/// get one, if that can be.
pub fn farkas_multipliers(
    rows: &[&Row],
    cheap: usize,
    width: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<u64>>, Stop> {
    let cost = |at: usize| if at < cheap { 1.0 / 64.0 } else { 1.0 };
    let mut dual = Dual::new(rows, width, cost);
    let bounds = dual.multipliers.iter().zip(rows).filter(|(_, row)| row.bound != 0);
    let bounds: Vec<_> = bounds.map(|(&it, row)| (it, row.bound as f64)).collect();
    dual.problem.add_constraint(bounds, ComparisonOp::Ge, 1.0);
    dual.solve(meter)
}

/// Multipliers of the rows, and last of `sum`, that may give the least ceiling of `sum`.
pub fn ceiling_multipliers(
    rows: &[&Row],
    sum: &Row,
    width: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<u64>>, Stop> {
    let all: Vec<_> = rows.iter().copied().chain([sum]).collect();
    let mut dual = Dual::new(&all, width, |at| rows.get(at).map_or(0.0, |row| -(row.bound as f64)));
    dual.problem.add_constraint([(dual.multipliers[rows.len()], 1.0)], ComparisonOp::Eq, 1.0);
    dual.solve(meter)
}

/// Asks for a combination of the rows in which no variable has a positive factor.
struct Dual {
    problem: Problem,
    multipliers: Vec<Variable>,
    size: Size,
}

impl Dual {
    fn new(rows: &[&Row], width: usize, cost: impl Fn(usize) -> f64) -> Self {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        problem.set_time_limit(SLICE);
        let (mut columns, mut multipliers) = (vec![Vec::new(); width], Vec::new());
        for (at, row) in rows.iter().enumerate() {
            multipliers.push(problem.add_var(cost(at), (0.0, f64::INFINITY)));
            for &(variable, factor) in &row.terms {
                columns[variable].push((multipliers[at], factor as f64));
            }
        }
        for column in columns.into_iter().filter(|it| it.iter().any(|entry| entry.1 > 0.0)) {
            problem.add_constraint(column, ComparisonOp::Le, 0.0);
        }
        Self { problem, multipliers, size: Size::of(rows, width) }
    }

    fn solve(self, meter: &mut Meter) -> Result<Option<Vec<u64>>, Stop> {
        meter.spend(START_STEPS * self.size.entries)?;
        Ok(match finish(self.problem.solve(), 0, self.size, meter)? {
            Solved::Yes(solution) => whole(solution.iter().map(|(_, value)| value).collect()),
            Solved::Infeasible | Solved::Unknown => None,
        })
    }
}

impl Size {
    fn of(rows: &[&Row], width: usize) -> Self {
        let lines = rows.len() + width;
        Self { lines, entries: 16 + lines + rows.iter().map(|row| row.terms.len()).sum::<usize>() }
    }

    fn steps(self, pivots: u64) -> usize {
        pivots as usize * (8 + self.entries / 64)
    }
}

impl<T> Solved<T> {
    fn map<U>(self, change: impl FnOnce(T) -> U) -> Solved<U> {
        match self {
            Self::Yes(it) => Solved::Yes(change(it)),
            Self::Infeasible => Solved::Infeasible,
            Self::Unknown => Solved::Unknown,
        }
    }
}

fn terms(row: &Row, variables: &[Variable]) -> Vec<(Variable, f64)> {
    row.terms.iter().map(|&(at, factor)| (variables[at], factor as f64)).collect()
}

/// Pays for the pivots after the first `paid`, and resumes the solver until it is done.
fn finish(
    mut outcome: Result<SolveOutcome, Error>,
    mut paid: u64,
    size: Size,
    meter: &mut Meter,
) -> Result<Solved<Solution>, Stop> {
    let most = paid + PIVOTS_PER_LINE * size.lines as u64;
    loop {
        let so_far = match outcome {
            Ok(so_far) => so_far,
            Err(Error::Infeasible) => return Ok(Solved::Infeasible),
            Err(_) => return Ok(Solved::Unknown),
        };
        let pivots = so_far.stats().lp_iterations;
        meter.spend(size.steps(pivots.saturating_sub(paid)))?;
        if so_far.is_optimal() || pivots > most {
            return Ok(so_far.into_solution().map_or(Solved::Unknown, Solved::Yes));
        }
        meter.budget().check()?;
        (outcome, paid) = (so_far.resume(), pivots);
    }
}

/// Integers in about the same proportions as the values.
fn whole(values: Vec<f64>) -> Option<Vec<u64>> {
    let noise = values.iter().copied().fold(0.0, f64::max) * 1e-10;
    let least = values.iter().copied().filter(|&value| value > noise).min_by(f64::total_cmp)?;
    let mut scale = 1.0;
    for &value in values.iter().filter(|&&value| value > noise) {
        scale *= denominator(value / least * scale);
        if scale > MAX_DENOMINATOR {
            return None;
        }
    }
    Some(values.iter().map(|value| (value / least * scale).round() as u64).collect())
}

/// That of the first convergent of the value's continued fraction that is close to it.
fn denominator(value: f64) -> f64 {
    let (mut before, mut denominator, mut rest) = (0.0, 1.0, value.fract());
    let off = |scaled: f64| (scaled - scaled.round()).abs() > 1e-6 + scaled * 1e-10;
    while off(value * denominator) && denominator <= MAX_DENOMINATOR {
        (before, denominator) = (denominator, rest.recip().floor() * denominator + before);
        rest = rest.recip().fract();
    }
    denominator
}
