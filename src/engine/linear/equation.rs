//! The state equation of a skeleton: `m = m0 + Cx`, with `m` and `x` non-negative integers.
//!
//! Every run has a solution, with `x` its firing counts. An arc of uncertain size fills a counter
//! of its own, from which a further column moves tokens on; a reset is a column that drains the
//! place. So the equation is still that of a plain net, which can mimic every run.

use hashbrown::HashSet;

use super::certificate::Row;
use crate::net::{Net, TransitionId};
use crate::structure::skeleton::{Counter, Move, Skeleton};

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Column {
    /// `None` for a column that drains, or that settles a doubt.
    pub transition: Option<TransitionId>,
    /// Sorted by counter, as is the effect.
    pub needs: Vec<(Counter, i64)>,
    pub effect: Vec<(Counter, i64)>,
}

/// A point has a value for each counter, and then for each column. Rows over points are called
/// constraints; the solver gets them as rows over the columns alone.
pub struct Equation {
    /// The skeleton's counters come first.
    pub initial: Vec<i64>,
    pub real_counters: usize,
    /// Those that can fire and that change something.
    pub columns: Vec<Column>,
    /// For each counter, that it is not negative. So the terms are its row of `C`.
    pub rows: Vec<Row>,
    /// The transitions that may fire without changing a counter.
    pub idle: Vec<TransitionId>,
}

impl Equation {
    pub fn new(net: &Net, skeleton: &Skeleton) -> Self {
        let mut initial = skeleton.initial.clone();
        let mut columns = Vec::new();
        let shift = |from, to: Option<Counter>| {
            let effect = [(from, -1)].into_iter().chain(to.map(|to| (to, 1))).collect();
            Column { transition: None, needs: vec![(from, 1)], effect }
        };
        for Move { transition, needs, effect, doubt, .. } in &skeleton.moves {
            let mut effect = effect.clone();
            for &(counter, most) in doubt {
                effect.push((initial.len(), most));
                columns.push(shift(initial.len(), Some(counter)));
                initial.push(0);
            }
            columns.push(Column { transition: Some(*transition), needs: needs.clone(), effect });
        }
        for place in (0..net.places.len()).filter(|&place| skeleton.is_reset[place]) {
            columns.extend(skeleton.counters(place).map(|counter| shift(counter, None)));
        }
        for column in &mut columns {
            column.needs.sort_unstable();
            column.effect.sort_unstable();
        }
        let real_counters = skeleton.initial.len();
        let mut equation =
            Self { initial, real_counters, columns, rows: Vec::new(), idle: Vec::new() };
        equation.drop_useless_columns();
        equation.rows = equation
            .initial
            .iter()
            .map(|tokens| Row { terms: Vec::new(), bound: -tokens })
            .collect();
        for (at, column) in equation.columns.iter().enumerate() {
            for &(counter, change) in &column.effect {
                equation.rows[counter].terms.push((at, change));
            }
        }
        equation
    }

    fn drop_useless_columns(&mut self) {
        let grows = self.growing(|_| true);
        let mut columns = std::mem::take(&mut self.columns);
        columns.retain(|column| self.lacks(column, &grows).next().is_none());
        let idle = columns.iter().filter(|column| column.effect.is_empty());
        self.idle = idle.filter_map(|column| column.transition).collect();
        self.idle.dedup();
        let mut seen = HashSet::new();
        columns.retain(|column| !column.effect.is_empty() && seen.insert(column.clone()));
        self.columns = columns;
    }

    /// The counters that can get more than their initial tokens, if only the `allowed` columns
    /// fire. Those that cannot, and are empty, form the greatest empty siphon.
    pub fn growing(&self, allowed: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut grows = vec![false; self.initial.len()];
        let mut waiting = vec![Vec::new(); self.initial.len()];
        let (mut missing, mut ready) = (vec![0; self.columns.len()], Vec::new());
        for (at, column) in self.columns.iter().enumerate().filter(|(at, _)| allowed(*at)) {
            for counter in self.lacks(column, &grows) {
                waiting[counter].push(at);
                missing[at] += 1;
            }
            ready.extend((missing[at] == 0).then_some(at));
        }
        while let Some(at) = ready.pop() {
            for &(counter, _) in self.columns[at].effect.iter().filter(|entry| entry.1 > 0) {
                grows[counter] = true;
                for other in std::mem::take(&mut waiting[counter]) {
                    missing[other] -= 1;
                    ready.extend((missing[other] == 0).then_some(other));
                }
            }
        }
        grows
    }

    /// The counters that must grow before the column can fire, and do not.
    pub fn lacks(&self, column: &Column, grows: &[bool]) -> impl Iterator<Item = Counter> {
        let short =
            |&&(counter, count): &&(Counter, i64)| count > self.initial[counter] && !grows[counter];
        column.needs.iter().filter(short).map(|need| need.0)
    }

    /// The index in a point of a column's firing count.
    pub fn count_of(&self, column: usize) -> usize {
        self.initial.len() + column
    }

    pub fn point(&self, counts: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut point: Vec<_> =
            self.initial.iter().map(|&tokens| tokens as f64).chain(counts).collect();
        for (at, column) in self.columns.iter().enumerate() {
            let count = point[self.count_of(at)];
            if count != 0.0 {
                column.effect.iter().for_each(|&(it, change)| point[it] += count * change as f64);
            }
        }
        point
    }

    /// The constraint as a row over the columns. `None` if a number is too large.
    pub fn row(&self, constraint: &Row) -> Option<Row> {
        let (terms, initially) = self.change(&constraint.terms)?;
        Row::normal(terms, i128::from(constraint.bound).checked_sub(initially)?)
    }

    /// What each column adds to a sum over a point, and its value before any fires.
    pub fn change(&self, sum: &[(usize, i64)]) -> Option<(Vec<(usize, i128)>, i128)> {
        let (mut terms, mut initially) = (Vec::new(), 0_i128);
        for &(at, factor) in sum {
            let factor = i128::from(factor);
            let Some(row) = self.rows.get(at) else {
                terms.push((at - self.initial.len(), factor));
                continue;
            };
            terms.extend(row.terms.iter().map(|&(it, change)| (it, factor * i128::from(change))));
            initially = initially.checked_add(factor * i128::from(self.initial[at]))?;
        }
        Some((terms, initially))
    }

    /// The counters that some column lowers. The rows of the others say nothing.
    pub fn falling(&self) -> impl Iterator<Item = Counter> {
        (0..self.rows.len()).filter(|&it| self.rows[it].terms.iter().any(|term| term.1 < 0))
    }

    pub fn entries(&self) -> usize {
        self.columns.iter().map(|column| 1 + column.effect.len()).sum::<usize>() + self.rows.len()
    }
}
