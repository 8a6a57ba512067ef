//! What every run satisfies and the state equation does not know: traps and siphons.
//!
//! Each lemma is sought for a solution that it rules out (Esparza and Melzer, "Verification of
//! safety properties using integer programming: beyond the state equation", 2000).

use super::certificate::{Row, TOLERANCE};
use super::equation::{Column, Equation};
use crate::structure::skeleton::Counter;

impl Equation {
    /// That a trap holds a token: one that is marked at first, and empty at the point.
    ///
    /// A trap is a set of counters such that whatever lowers one of them leaves a token in one.
    pub fn emptied_trap(&self, point: &[f64]) -> Option<Row> {
        let greatest = self.greatest_trap(|it| it < self.real_counters && point[it] < TOLERANCE);
        let marked = (0..self.real_counters).find(|&it| greatest[it] && self.initial[it] > 0)?;
        // A small trap says more than the greatest one.
        let (mut member, mut trap, mut done) = (vec![false; greatest.len()], vec![marked], 0);
        member[marked] = true;
        while let Some(&counter) = trap.get(done) {
            done += 1;
            for &(column, _) in self.rows[counter].terms.iter().filter(|term| term.1 < 0) {
                if !left_marked(&self.columns[column]).any(|it| member[it]) {
                    let next = left_marked(&self.columns[column]).find(|&it| greatest[it])?;
                    member[next] = true;
                    trap.push(next);
                }
            }
        }
        trap.sort_unstable();
        Some(Row {
            bound: self.floor(&trap).max(1),
            terms: trap.into_iter().map(|it| (it, 1)).collect(),
        })
    }

    /// The least that these counters, in order, hold together: what they start with, or what some
    /// column that lowers their sum is sure to leave.
    pub fn floor(&self, counters: &[Counter]) -> i64 {
        let sum = |terms: &[(Counter, i64)]| match counters {
            [only] => terms.binary_search_by_key(only, |it| it.0).map_or(0, |at| terms[at].1),
            _ => {
                terms.iter().filter(|it| counters.binary_search(&it.0).is_ok()).map(|it| it.1).sum()
            }
        };
        let takers = counters.iter().flat_map(|&it| &self.rows[it].terms).filter(|term| term.1 < 0);
        let lowering = takers.map(|term| &self.columns[term.0]).filter(|it| sum(&it.effect) < 0);
        let initially = counters.iter().map(|&it| self.initial[it]).sum();
        lowering.map(|it| sum(&it.needs) + sum(&it.effect)).fold(initially, i64::min).max(0)
    }

    fn greatest_trap(&self, within: impl Fn(Counter) -> bool) -> Vec<bool> {
        let mut member: Vec<_> = (0..self.initial.len()).map(within).collect();
        let mut markers = vec![Vec::new(); member.len()];
        let (mut marks, mut leaking) = (vec![0; self.columns.len()], Vec::new());
        for (at, column) in self.columns.iter().enumerate() {
            for counter in left_marked(column).filter(|&it| member[it]) {
                markers[counter].push(at);
                marks[at] += 1;
            }
            leaking.extend((marks[at] == 0).then_some(at));
        }
        while let Some(at) = leaking.pop() {
            for &(counter, _) in self.columns[at].effect.iter().filter(|entry| entry.1 < 0) {
                member[counter] = false;
                for other in std::mem::take(&mut markers[counter]) {
                    marks[other] -= 1;
                    leaking.extend((marks[other] == 0).then_some(other));
                }
            }
        }
        member
    }

    /// Two constraints, of which every run meets one and the point neither.
    ///
    /// The point fires columns that wait for a set of counters to grow, and nothing that could be
    /// the first to feed the set. So either none of those fires, or such a feeder does.
    pub fn unfed_siphon(&self, point: &[f64]) -> Option<[Row; 2]> {
        let fires = |column: usize| point[self.count_of(column)] > TOLERANCE;
        let grows = self.growing(fires);
        let lacks = |column: usize| self.lacks(&self.columns[column], &grows);
        let first =
            (0..self.columns.len()).filter(|&it| fires(it)).find_map(|it| lacks(it).next())?;
        let (mut outside, mut siphon, mut done) = (vec![true; grows.len()], vec![first], 0);
        outside[first] = false;
        let feeders = |it: Counter| self.rows[it].terms.iter().filter(|t| t.1 > 0).map(|t| t.0);
        while let Some(&counter) = siphon.get(done) {
            done += 1;
            for column in feeders(counter).filter(|&column| fires(column)) {
                if lacks(column).all(|it| outside[it]) {
                    let next = lacks(column).next()?;
                    outside[next] = false;
                    siphon.push(next);
                }
            }
        }
        let waits = |column: usize| self.lacks(&self.columns[column], &outside).next().is_some();
        let waiting = (0..self.columns.len()).filter(|&column| waits(column));
        let mut first_feeders: Vec<_> =
            siphon.iter().flat_map(|&it| feeders(it)).filter(|&column| !waits(column)).collect();
        first_feeders.sort_unstable();
        first_feeders.dedup();
        Some([
            Row { terms: waiting.map(|it| (self.count_of(it), -1)).collect(), bound: 0 },
            Row {
                terms: first_feeders.iter().map(|&it| (self.count_of(it), 1)).collect(),
                bound: 1,
            },
        ])
    }
}

/// The counters that surely hold a token after the column has fired, each once.
fn left_marked(column: &Column) -> impl Iterator<Item = Counter> {
    let change = |counter| {
        column.effect.binary_search_by_key(&counter, |it| it.0).map_or(0, |at| column.effect[at].1)
    };
    let kept = column.needs.iter().filter(move |need| (1 - need.1..=0).contains(&change(need.0)));
    column.effect.iter().filter(|entry| entry.1 > 0).chain(kept).map(|entry| entry.0)
}
