//! Narrows wide integers, such as a plain `INT`, to bounds that no run leaves.
//!
//! The engine tries the combinations of values of variables that meet in one term, and two `INT`s
//! have billions. An interval analysis of the scan, repeated until its bounds hold still, finds
//! ranges that contain every value that is stored without an overflow. So a store leaves the narrow
//! range exactly when it leaves the declared one, and no answer changes.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::facts::{Facts, hull};
use super::program::{Case, Program, Statement, Type};
use super::term::VariableId;
use crate::net::{Expr, Interval, Role};

/// Half of an `INT`. A smaller type was chosen with care, and is taken as it was declared.
pub const WIDE: i64 = 1 << 15;
/// A bound that has moved so often goes to the declared one.
const MAX_MOVES: usize = 100;
/// If the bounds still move after so many scans, nothing is narrowed.
const MAX_ROUNDS: usize = 400;

/// Narrows the integers whose types have at least `width` values.
pub fn narrow(program: &mut Program, width: i64) {
    let is_wide = |&id: &VariableId| {
        let (variable, Interval { low, high }) = (&program.variables[id], program.ranges[id]);
        let is_free = matches!(variable.role, Role::Input | Role::Timer);
        variable.of == Type::Integer && !is_free && high - low + 1 >= width
    };
    let wide: Vec<_> = (0..program.variables.len()).filter(is_wide).collect();
    if wide.is_empty() {
        return;
    }
    let mut constants = Constants::default();
    constants.gather(&program.body);
    let Some(held) = bounds(program, &wide, &constants.stops) else { return };
    for id in wide {
        // Statements about a value that never comes stay in the net, to be reported as dead.
        let wanted = constants.met.get(&id).map_or(held[id], |&met| hull(met, held[id]));
        let declared = program.ranges[id];
        program.ranges[id] = overlap(wanted, declared).unwrap_or(declared);
        program.declared.insert(id, declared);
    }
}

/// For each wide variable, an interval of all the values that it ever holds.
fn bounds(program: &Program, wide: &[VariableId], stops: &BTreeSet<i64>) -> Option<Vec<Interval>> {
    let declared = &program.ranges;
    let (mut between_scans, mut moves) = (declared.clone(), vec![0; declared.len()]);
    for &id in wide {
        between_scans[id] = Interval::point(program.variables[id].initial);
    }
    for _ in 0..MAX_ROUNDS {
        let (facts, held) = (Facts::new(&between_scans), between_scans.clone());
        let mut scan = Scan { declared, facts, held };
        scan.run(&program.body);
        let mut is_stable = true;
        for &id in wide {
            let (old, new) = (between_scans[id], scan.facts.interval(&Expr::Variable(id)));
            if hull(old, new) != old {
                (is_stable, moves[id]) = (false, moves[id] + 1);
                let widened = widen(old, new, (moves[id] < MAX_MOVES).then_some(stops));
                between_scans[id] = overlap(widened, declared[id])?;
            }
        }
        if is_stable {
            return Some(scan.held);
        }
    }
    None
}

/// Moves each bound that `new` passes on to the next stop or power of two; with no stops, all the
/// way.
fn widen(old: Interval, new: Interval, stops: Option<&BTreeSet<i64>>) -> Interval {
    let power = |bound: i64| (bound.max(0) as u64).next_power_of_two() as i64;
    let below = |stops: &BTreeSet<i64>| {
        let stop = stops.range(..=new.low).next_back();
        stop.map_or(i64::MIN, |&stop| stop).max(-power(-new.low))
    };
    let above = |stops: &BTreeSet<i64>| {
        stops.range(new.high..).next().map_or(i64::MAX, |&stop| stop).min(power(new.high))
    };
    Interval {
        low: if new.low < old.low { stops.map_or(i64::MIN, below) } else { old.low },
        high: if new.high > old.high { stops.map_or(i64::MAX, above) } else { old.high },
    }
}

fn overlap(one: Interval, other: Interval) -> Option<Interval> {
    let (low, high) = (one.low.max(other.low), one.high.min(other.high));
    (low <= high).then_some(Interval { low, high })
}

/// The numbers that a program mentions.
#[derive(Default)]
struct Constants {
    /// Each with its two neighbours: where a count is likely to end.
    stops: BTreeSet<i64>,
    /// For each variable, those that it is set to, and those around the ones it is compared with.
    met: HashMap<VariableId, Interval>,
}

impl Constants {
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

/// One scan on intervals. Each method returns whether any run gets through.
struct Scan<'a> {
    declared: &'a [Interval],
    facts: Facts,
    /// All that each variable has held so far.
    held: Vec<Interval>,
}

impl Scan<'_> {
    fn run(&mut self, body: &[Statement]) -> bool {
        body.iter().all(|statement| match statement {
            Statement::Step(step) => self.one_of(&step.cases, Self::apply),
            Statement::Branch(arms) => {
                self.one_of(arms, |scan, arm| scan.facts.assume(&arm.guard) && scan.run(&arm.body))
            }
        })
    }

    fn apply(&mut self, case: &Case) -> bool {
        if !self.facts.assume(&case.guard) {
            return false;
        }
        let stored = (case.stores.iter()).map(|(id, value)| {
            Some((*id, overlap(self.facts.interval(value), self.declared[*id])?))
        });
        let Some(stored) = stored.collect::<Option<Vec<_>>>() else { return false };
        for (id, values) in stored {
            self.facts.set(id, values);
            self.held[id] = hull(self.held[id], values);
        }
        true
    }

    /// Follows each way from the same facts, and joins what they end with.
    fn one_of<T>(&mut self, ways: &[T], follow: fn(&mut Self, &T) -> bool) -> bool {
        // For each changed variable, its values and the number of ways that changed it.
        let (mut ends, mut open) = (HashMap::new(), 0);
        for way in ways {
            let mark = self.facts.mark();
            let gets_through = follow(self, way);
            let changed: HashMap<_, _> = self.facts.undo(mark).into_iter().collect();
            open += usize::from(gets_through);
            for (id, values) in changed.into_iter().filter(|_| gets_through) {
                let (all, count) = ends.entry(id).or_insert((values, 0));
                (*all, *count) = (hull(*all, values), *count + 1);
            }
        }
        for (id, (values, count)) in ends {
            let unchanged = self.facts.interval(&Expr::Variable(id));
            self.facts.set(id, if count < open { hull(values, unchanged) } else { values });
        }
        open > 0
    }
}
