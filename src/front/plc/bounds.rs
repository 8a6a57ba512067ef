//! An interval analysis of the scan, repeated until its bounds hold still.
//!
//! The bounds hold for every run up to its first fault.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::facts::{Facts, Join, hull};
use super::program::{Label, Program, Statement};
use super::term::{self, VariableId};
use crate::base::budget::{Budget, Stop};
use crate::base::stack::with_stack;
use crate::net::{Expr, Interval, Role};

/// A bound that has moved so often goes to the declared one.
const MAX_MOVES: usize = 100;
/// If the bounds still move after so many scans, all go to the declared ones.
const MAX_ROUNDS: usize = 400;

/// What one scan does to intervals.
pub struct Bounds {
    /// What each variable can hold when the scan starts.
    pub start: Vec<Interval>,
    pub end: Vec<Interval>,
    /// All that each variable holds on the way.
    pub held: Vec<Interval>,
    /// For each of the program's checks, whether it may fail.
    pub may_fail: Vec<bool>,
}

impl Bounds {
    /// Bounds that hold in every scan. A variable that is not followed may start any scan with any
    /// value of its type.
    pub fn find(
        program: &Program,
        followed: impl Fn(VariableId) -> bool,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let (declared, stops) = (&program.ranges, Constants::of(program).stops);
        let is_free =
            |id: VariableId| matches!(program.variables[id].role, Role::Input | Role::Timer);
        let followed: Vec<_> =
            (0..declared.len()).filter(|&id| followed(id) && !is_free(id)).collect();
        let (mut start, mut moves) = (declared.clone(), vec![0; declared.len()]);
        for &id in &followed {
            start[id] = Interval::point(program.variables[id].initial);
        }
        for _ in 0..MAX_ROUNDS {
            budget.check()?;
            let scan = Self::of_scan(program, start.clone());
            for &id in &followed {
                let (old, new) = (start[id], scan.end[id]);
                if hull(old, new) != old {
                    moves[id] += 1;
                    let widened = widen(old, new, (moves[id] < MAX_MOVES).then_some(&stops));
                    start[id] = widened.overlap(declared[id]).unwrap_or(declared[id]);
                }
            }
            if start == scan.start {
                return Ok(scan);
            }
        }
        Ok(Self::of_scan(program, declared.clone()))
    }

    pub fn of_scan(program: &Program, start: Vec<Interval>) -> Self {
        let (held, may_fail) = (start.clone(), vec![false; program.checks.len()]);
        let mut scan =
            Scan { program, facts: Facts::new(&start), held, may_fail, open: Vec::new() };
        for (&input, &values) in &program.sampled {
            scan.facts.set(input, values);
        }
        let ends = scan.run(&program.body);
        let after = |id| if ends { scan.facts.interval(&Expr::Variable(id)) } else { start[id] };
        let end = (0..start.len()).map(after).collect();
        Self { start, end, held: scan.held, may_fail: scan.may_fail }
    }
}

/// Moves each bound that `new` exceeds outwards, to the next stop or power of two. Without stops
/// it goes all the way.
fn widen(old: Interval, new: Interval, stops: Option<&BTreeSet<i64>>) -> Interval {
    let power = |bound: i64| (bound.max(0) as u64).next_power_of_two() as i64;
    let below = |stops: &BTreeSet<i64>| {
        let stop = stops.range(..=new.low).next_back();
        stop.map_or(i64::MIN, |&stop| stop).max(-power(-new.low))
    };
    let above = |stops: &BTreeSet<i64>| {
        stops.range(new.high..).next().map_or(i64::MAX, |&stop| stop).min(power(new.high + 1) - 1)
    };
    Interval {
        low: if new.low < old.low { stops.map_or(i64::MIN, below) } else { old.low },
        high: if new.high > old.high { stops.map_or(i64::MAX, above) } else { old.high },
    }
}

/// The numbers that a program mentions.
#[derive(Default)]
pub struct Constants {
    /// Each with its two neighbours: where a count is likely to end.
    stops: BTreeSet<i64>,
    /// For each variable, those that it is set to, and those around the ones it is compared with.
    pub met: HashMap<VariableId, Interval>,
}

impl Constants {
    pub fn of(program: &Program) -> Self {
        let mut constants = Self::default();
        constants.gather(&program.body);
        constants
    }

    fn gather(&mut self, body: &[Statement]) {
        for statement in body {
            match statement {
                Statement::Step(step) => step.cases.iter().for_each(|case| {
                    self.note(&case.guard);
                    for (id, value) in &case.stores {
                        self.note(value);
                        if let &Expr::Number(number) = value {
                            self.meet(*id, Interval::point(number));
                        }
                    }
                }),
                Statement::Branch(arms) => arms.iter().for_each(|arm| {
                    self.note(&arm.guard);
                    self.gather(&arm.body);
                }),
                Statement::Block(_, body) => self.gather(body),
                Statement::Leave(..) | Statement::Check(..) => {}
            }
        }
    }

    fn meet(&mut self, id: VariableId, values: Interval) {
        self.met.entry(id).and_modify(|all| *all = hull(*all, values)).or_insert(values);
    }

    fn note(&mut self, term: &Expr) {
        match term {
            &Expr::Number(number) => self.stops.extend(number - 1..=number + 1),
            Expr::And(operands) | Expr::Or(operands) => operands.iter().for_each(|o| self.note(o)),
            Expr::Compare(_, left, right) => {
                if let (&Expr::Variable(id), &Expr::Number(number)) = (&**left, &**right) {
                    self.meet(id, Interval { low: number - 1, high: number + 1 });
                }
                self.note(right);
            }
            _ => {}
        }
    }
}

struct Scan<'a> {
    program: &'a Program,
    facts: Facts,
    held: Vec<Interval>,
    may_fail: Vec<bool>,
    /// The blocks around the present statement, each with the ways that have left it.
    open: Vec<(Label, Join)>,
}

impl Scan<'_> {
    /// Whether any run gets through.
    fn run(&mut self, body: &[Statement]) -> bool {
        body.iter().all(|statement| with_stack(|| self.statement(statement)))
    }

    fn statement(&mut self, statement: &Statement) -> bool {
        match statement {
            Statement::Step(step) => {
                let ranges = &self.program.ranges;
                for case in &step.cases {
                    let mark = self.facts.mark();
                    let is_possible = self.facts.assume(&case.guard);
                    for (id, value) in case.stores.iter().filter(|_| is_possible) {
                        let stored = self.facts.interval(value).overlap(ranges[*id]);
                        self.held[*id] =
                            stored.map_or(self.held[*id], |it| hull(self.held[*id], it));
                    }
                    self.facts.undo(mark);
                }
                self.facts.step(step, ranges)
            }
            Statement::Branch(arms) => {
                let mut join = self.facts.fork();
                for arm in arms {
                    if self.facts.assume(&arm.guard) && self.run(&arm.body) {
                        self.facts.arrive(&mut join);
                    }
                    self.facts.undo(join.mark);
                }
                self.facts.merge(join)
            }
            Statement::Block(label, body) => {
                self.open.push((*label, self.facts.fork()));
                if self.run(body) {
                    self.leave(*label);
                }
                self.open.pop().is_some_and(|(_, join)| self.facts.merge(join))
            }
            Statement::Leave(label, _) => {
                self.leave(*label);
                false
            }
            Statement::Check(id, fails) => {
                let mark = self.facts.mark();
                self.may_fail[*id] |= self.facts.assume(fails);
                self.facts.undo(mark);
                self.program.checks[*id].fault.is_none() || self.facts.assume(&term::not(fails))
            }
        }
    }

    fn leave(&mut self, label: Label) {
        if let Some((_, join)) = self.open.iter_mut().rfind(|open| open.0 == label) {
            self.facts.arrive(join);
        }
    }
}
