//! Builds the diagram of a condition from its structure.
//!
//! Connectives are diagram operations. A comparison is found by halving a variable's interval until
//! interval arithmetic decides it, so its last variable costs a logarithm.

use hashbrown::HashMap;

use super::forest::{Connective, Guard, GuardEdge, GuardForest};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::Comparison::{Equal, Unequal};
use crate::net::{Arithmetic, Expr, Interval, Sorts};

impl GuardForest {
    /// The bindings under which the condition has the value `wanted`.
    pub fn condition(
        &mut self,
        meter: &mut Meter,
        sorts: &Sorts,
        condition: &Expr,
        wanted: bool,
    ) -> Result<Guard, Stop> {
        match condition {
            Expr::Not(operand) => self.condition(meter, sorts, operand, !wanted),
            Expr::And(operands) | Expr::Or(operands) => {
                let all = matches!(condition, Expr::And(_)) == wanted;
                let guards = operands.iter().map(|e| self.condition(meter, sorts, e, wanted));
                let guards = guards.collect::<Result<_, _>>()?;
                self.connect_all(meter, if all { Connective::And } else { Connective::Or }, guards)
            }
            _ => match connectives_of(condition) {
                Some(expanded) => self.condition(meter, sorts, &expanded, wanted),
                None => {
                    let depths = self.depths_of(&condition.variables());
                    let (intervals, known) = (self.intervals.clone(), HashMap::new());
                    Atom { forest: self, meter, sorts, condition, wanted, intervals, known }
                        .build(&depths)
                }
            },
        }
    }
}

/// An equality of tuples or of conditions, said with connectives.
fn connectives_of(condition: &Expr) -> Option<Expr> {
    let Expr::Compare(comparison @ (Equal | Unequal), left, right) = condition else { return None };
    let not = |expr: &Expr| Expr::Not(Box::new(expr.clone()));
    let connective = |expr: &Expr| matches!(expr, Expr::And(_) | Expr::Or(_) | Expr::Not(_));
    let equal = match (&**left, &**right) {
        (Expr::Tuple(a, lefts), Expr::Tuple(b, rights)) if a == b => {
            let pairs = lefts.iter().cloned().zip(rights.iter().cloned());
            Expr::And(pairs.map(|(left, right)| Expr::compare(Equal, left, right)).collect())
        }
        (left, right) if connective(left) || connective(right) => Expr::Or(vec![
            Expr::And(vec![left.clone(), right.clone()]),
            Expr::And(vec![not(left), not(right)]),
        ]),
        _ => return None,
    };
    Some(if *comparison == Equal { equal } else { Expr::Not(Box::new(equal)) })
}

/// Builds the diagram of one comparison.
struct Atom<'a> {
    forest: &'a mut GuardForest,
    meter: &'a mut Meter,
    sorts: &'a Sorts,
    condition: &'a Expr,
    wanted: bool,
    /// Single colours above the current depth, and whole intervals below.
    intervals: Vec<Interval>,
    /// In a comparison of sums, the variables above matter only by their partial sum.
    known: HashMap<(usize, i64), Guard>,
}

impl Atom<'_> {
    fn decided(&self) -> Option<Guard> {
        let value = self.condition.interval(self.sorts, &self.intervals).as_point()?;
        Some(((value != 0) == self.wanted).into())
    }

    fn build(&mut self, depths: &[usize]) -> Result<Guard, Stop> {
        if let Some(leaf) = self.decided() {
            return Ok(leaf);
        }
        let key = match self.condition {
            Expr::Compare(_, left, right) if is_linear(left) && is_linear(right) => {
                let [left, right] =
                    [left, right].map(|side| side.interval(self.sorts, &self.intervals));
                Some((depths.len(), left.low - right.low))
            }
            _ => None,
        };
        if let Some(&known) = key.and_then(|key| self.known.get(&key)) {
            return Ok(known);
        }
        let variable = self.forest.order[depths[0]];
        let (whole, mut edges) = (self.intervals[variable], Vec::new());
        self.halve(depths, whole, &mut edges)?;
        self.intervals[variable] = whole;
        let guard = self.forest.make(depths[0], edges);
        self.known.extend(key.map(|key| (key, guard)));
        Ok(guard)
    }

    fn halve(
        &mut self,
        depths: &[usize],
        interval: Interval,
        edges: &mut Vec<GuardEdge>,
    ) -> Result<(), Stop> {
        self.meter.spend(1)?;
        self.intervals[self.forest.order[depths[0]]] = interval;
        if interval.as_point().is_some() {
            edges.push((interval.high, self.build(&depths[1..])?));
        } else if let Some(leaf) = self.decided() {
            edges.push((interval.high, leaf));
        } else {
            interval.halves().into_iter().try_for_each(|half| self.halve(depths, half, edges))?;
        }
        Ok(())
    }
}

fn is_linear(expr: &Expr) -> bool {
    match expr {
        Expr::Arithmetic(Arithmetic::Add | Arithmetic::Subtract, left, right) => {
            is_linear(left) && is_linear(right)
        }
        Expr::Arithmetic(Arithmetic::Multiply, left, right) => {
            matches!((&**left, &**right), (Expr::Number(_), e) | (e, Expr::Number(_)) if is_linear(e))
        }
        // Any term of one variable is a constant once that is bound.
        other => other.variables().len() <= 1,
    }
}
