//! The open questions of reachability and bounds, all watched at once in one circuit.

use std::sync::Arc;

use super::circuit::{Circuit, GateId, SumId};
use super::machine::Machine;
use crate::base::budget::Stop;
use crate::logic::{Formula, Quantity};
use crate::question::{Open, Question};

pub struct Goal {
    pub open: Open,
    pub formula: Arc<Formula>,
    pub gate: GateId,
    pub is_met: bool,
}

pub struct Peak {
    pub open: Open,
    pub terms: Arc<[(i64, Quantity)]>,
    pub sum: SumId,
    /// The greatest value so far.
    pub best: i128,
    /// Where that was, in the finder's own terms, if it has not been reported yet.
    pub found_at: Option<usize>,
}

#[derive(Default)]
pub struct Goals {
    pub circuit: Circuit,
    pub goals: Vec<Goal>,
    pub peaks: Vec<Peak>,
    goals_of: Vec<Vec<usize>>,
    peaks_of: Vec<Vec<usize>>,
    /// The goals that [`Self::look`] has met, for the finder to take.
    pub met: Vec<usize>,
    /// The peaks that have a `found_at`.
    pub risen: Vec<usize>,
}

impl Goals {
    /// Takes the questions that are goals or peaks. The circuit is yet to be restarted.
    pub fn new(machine: &mut Machine, questions: impl IntoIterator<Item = Open>) -> Self {
        let mut all = Self::default();
        for open in questions {
            match open.question.clone() {
                Question::Reachable(formula) => {
                    let gate = all.circuit.watch(machine, &formula);
                    all.goals.push(Goal { open, formula, gate, is_met: false });
                }
                Question::Maximum(terms) => {
                    let sum = all.circuit.watch_sum(&terms);
                    all.peaks.push(Peak { open, terms, sum, best: i128::MIN, found_at: None });
                }
                _ => {}
            }
        }
        all.goals_of = vec![Vec::new(); all.circuit.gates.len()];
        all.peaks_of = vec![Vec::new(); all.circuit.sums.len()];
        all.goals.iter().enumerate().for_each(|(at, goal)| all.goals_of[goal.gate].push(at));
        all.peaks.iter().enumerate().for_each(|(at, peak)| all.peaks_of[peak.sum].push(at));
        machine.work.owe(24 * (all.circuit.gates.len() + all.circuit.sums.len()));
        all
    }

    /// Looks at the machine's marking, which the finder calls `here`.
    #[inline]
    pub fn look(&mut self, machine: &mut Machine, here: usize) -> Result<(), Stop> {
        self.circuit.update(machine)?;
        while let Some(gate) = self.circuit.risen.pop() {
            if self.circuit.gates[gate].value {
                for goal in self.goals_of[gate].drain(..) {
                    self.goals[goal].is_met = true;
                    self.met.push(goal);
                }
            }
        }
        while let Some(sum) = self.circuit.changed_sums.pop() {
            let value = self.circuit.sums[sum].value;
            for &at in &self.peaks_of[sum] {
                let peak = &mut self.peaks[at];
                if value > peak.best {
                    peak.best = value;
                    self.risen.extend(peak.found_at.replace(here).is_none().then_some(at));
                }
            }
        }
        Ok(())
    }
}
