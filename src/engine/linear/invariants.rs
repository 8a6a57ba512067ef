//! Weighted sums of counters that no column raises, and what they prove: ceilings, and that some
//! columns fire only finitely often.

use super::certificate::{Row, refutes};
use super::equation::Equation;
use super::simplex::{ceiling_multipliers, farkas_multipliers};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::structure::skeleton::Counter;

/// The linear programs that may go into finding the columns that cannot repeat.
const RANKING_ROUNDS: usize = 32;

pub struct Ceiling {
    pub value: i128,
    /// Ceilings of single counters, which follow from the same sum.
    pub others: Vec<(Counter, i64)>,
}

impl Equation {
    /// The ceiling that the equation and the lemmas, read over the rationals, give a sum.
    pub fn ceiling(
        &self,
        sum: &[(Counter, i64)],
        lemmas: &[Row],
        meter: &mut Meter,
    ) -> Result<Option<Ceiling>, Stop> {
        let change = self.change(sum).and_then(|(terms, start)| Some((Row::sum(terms)?, start)));
        let Some((terms, start)) = change else { return Ok(None) };
        let (counters, growth): (Vec<_>, _) = (self.falling().collect(), Row { terms, bound: 0 });
        let rows: Vec<_> = counters.iter().map(|&it| &self.rows[it]).chain(lemmas).collect();
        let multipliers = ceiling_multipliers(&rows, &growth, self.columns.len(), meter)?;
        let certified = |multipliers: Vec<u64>| {
            let (&scale, multipliers) = multipliers.split_last().filter(|it| *it.0 > 0)?;
            let used =
                || multipliers.iter().copied().zip(rows.iter().copied()).filter(|it| it.0 > 0);
            let room = used().try_fold(0_i128, |room, (times, row)| {
                room.checked_sub(i128::from(times) * i128::from(row.bound))
            })?;
            let most = i64::try_from(room.div_euclid(scale.into())).ok()?;
            let beyond = Row { bound: most.checked_add(1)?, ..growth };
            refutes(used().chain([(scale, &beyond)])).then_some(())?;
            // The combination says: `scale` times the sum, and the counters with their
            // multipliers, are together at most this.
            let all = room.checked_add(start.checked_mul(scale.into())?)?;
            let weighted = counters.iter().zip(multipliers).filter(|it| *it.1 > 0);
            let share = |(&it, &times): (&Counter, &u64)| {
                Some((it, i64::try_from(all / i128::from(times)).ok()?))
            };
            let positive = sum.iter().all(|term| term.1 > 0);
            let others = weighted.filter(|_| positive).filter_map(share).collect();
            Some(Ceiling { value: start.checked_add(most.into())?, others })
        };
        Ok(multipliers.and_then(certified))
    }

    /// False for the columns that fire only finitely often in every run.
    ///
    /// A column is such if it lowers a sum with non-negative weights that only such columns raise.
    /// Sums of one counter are tried first, and others only `with_solver`.
    pub fn repeatable_columns(
        &self,
        with_solver: bool,
        meter: &mut Meter,
    ) -> Result<Vec<bool>, Stop> {
        let mut repeatable = vec![true; self.columns.len()];
        let count_feeders = |row: &Row| row.terms.iter().filter(|term| term.1 > 0).count();
        let mut feeders: Vec<_> = self.rows.iter().map(count_feeders).collect();
        let takers = |it: Counter| self.rows[it].terms.iter().filter(|t| t.1 < 0).map(|t| t.0);
        let mut finite: Vec<_> =
            (0..feeders.len()).filter(|&it| feeders[it] == 0).flat_map(takers).collect();
        for _ in 0..RANKING_ROUNDS {
            meter.spend(self.entries())?;
            while let Some(column) = finite.pop() {
                if std::mem::take(&mut repeatable[column]) {
                    for &(counter, _) in self.columns[column].effect.iter().filter(|it| it.1 > 0) {
                        feeders[counter] -= 1;
                        if feeders[counter] == 0 {
                            finite.extend(takers(counter));
                        }
                    }
                }
            }
            if with_solver && repeatable.contains(&true) {
                finite = self.lowering(&repeatable, meter)?;
            }
            if finite.is_empty() {
                break;
            }
        }
        Ok(repeatable)
    }

    /// The columns that lower some sum which none of those `among` raises.
    fn lowering(&self, among: &[bool], meter: &mut Meter) -> Result<Vec<usize>, Stop> {
        // These rows ask that all the columns fire at least once, and together lower no counter.
        let demand = |counter: Counter| {
            let terms: Vec<_> =
                self.rows[counter].terms.iter().filter(|it| among[it.0]).copied().collect();
            Row { bound: -terms.iter().map(|term| term.1).sum::<i64>(), terms }
        };
        let mut rows: Vec<_> = self.falling().map(demand).collect();
        let all: Vec<_> = rows.iter().collect();
        let Some(weights) = farkas_multipliers(&all, 0, among.len(), meter)? else {
            return Ok(Vec::new());
        };
        let mut changes = vec![0_i128; among.len()];
        for (row, &weight) in rows.iter_mut().zip(&weights) {
            row.bound = 0;
            for &(column, change) in &row.terms {
                changes[column] =
                    changes[column].saturating_add(i128::from(weight) * i128::from(change));
            }
        }
        let lowering: Vec<_> = (0..among.len()).filter(|&column| changes[column] < 0).collect();
        let one_fires =
            Row { terms: lowering.iter().map(|&column| (column, 1)).collect(), bound: 1 };
        let proved = refutes(weights.into_iter().zip(&rows).chain([(1, &one_fires)]));
        Ok(if proved { lowering } else { Vec::new() })
    }
}
