//! State formulas and sums, kept up to date as a machine's marking changes.
//!
//! Formulas are gates that count their true inputs, so a firing costs only the gates that it flips,
//! however many formulas are watched.

use std::sync::Arc;

use hashbrown::HashMap;

use super::machine::{Changes, Machine};
use crate::base::budget::Stop;
use crate::base::stack::with_stack;
use crate::logic::{Formula, Quantity, address};
use crate::net::{Comparison, TransitionId};

pub type GateId = usize;
pub type SumId = usize;

pub enum Kind {
    /// True if all inputs are (or else any).
    Junction {
        all: bool,
        inputs: Vec<GateId>,
    },
    Not(GateId),
    Compare {
        sum: SumId,
        comparison: Comparison,
        constant: i128,
    },
    Fires(TransitionId),
    Deadlock,
    Initial,
}

pub struct Gate {
    pub kind: Kind,
    pub value: bool,
    true_inputs: usize,
    outputs: Vec<GateId>,
}

pub struct Sum {
    pub terms: Vec<(i64, Quantity)>,
    pub value: i128,
    gates: Vec<GateId>,
}

/// A quantity that some sums have a term for, with its value at the last update.
struct Reading {
    quantity: Quantity,
    value: i128,
    uses: Vec<(SumId, i64)>,
}

#[derive(Default)]
pub struct Circuit {
    /// Inputs come before their gates.
    pub gates: Vec<Gate>,
    pub sums: Vec<Sum>,
    /// The gates that have turned true, and the sums that have changed. A gate may have turned back.
    pub risen: Changes,
    pub changed_sums: Changes,
    by_address: HashMap<usize, (Arc<Formula>, GateId)>,
    sum_ids: HashMap<Vec<(i64, Quantity)>, SumId>,
    readings: Vec<Reading>,
    reading_ids: HashMap<Quantity, usize>,
    /// By place, and by transition. Both end after the last one that is watched.
    readings_of: Vec<Vec<usize>>,
    gate_of: Vec<Option<GateId>>,
    /// Some watched transition can change without ceasing to be a candidate.
    polls_candidates: bool,
    /// The gates of `deadlock` and `init`.
    polled: Vec<GateId>,
    pending: Vec<(GateId, bool)>,
}

impl Circuit {
    /// Adds a formula without temporal operators. Values are right only after [`Self::restart`].
    pub fn watch(&mut self, machine: &Machine, formula: &Arc<Formula>) -> GateId {
        if let Some(known) = self.by_address.get(&address(formula)) {
            return known.1;
        }
        let inputs: Vec<_> =
            formula.operands().map(|f| with_stack(|| self.watch(machine, f))).collect();
        let kind = match (&**formula, &inputs[..]) {
            (Formula::Constant(value), _) => Kind::Junction { all: *value, inputs },
            (Formula::And(_), _) => Kind::Junction { all: true, inputs },
            (Formula::Or(_), _) => Kind::Junction { all: false, inputs },
            (Formula::Not(_), &[input]) => Kind::Not(input),
            (Formula::Implies(..), &[premise, conclusion]) => Kind::Junction {
                all: false,
                inputs: vec![self.add(Kind::Not(premise)), conclusion],
            },
            (Formula::Equivalent(..), &[a, b]) => {
                let both = self.add(Kind::Junction { all: true, inputs: vec![a, b] });
                let either = self.add(Kind::Junction { all: false, inputs });
                Kind::Junction { all: false, inputs: vec![both, self.add(Kind::Not(either))] }
            }
            (Formula::Enabled(transitions), _) => {
                let inputs =
                    transitions.iter().map(|&id| self.watch_transition(machine, id)).collect();
                Kind::Junction { all: false, inputs }
            }
            (Formula::Compare(linear), _) => Kind::Compare {
                sum: self.watch_sum(&linear.terms),
                comparison: linear.comparison,
                constant: linear.constant.into(),
            },
            (Formula::Deadlock, _) => Kind::Deadlock,
            (Formula::Initial, _) => Kind::Initial,
            _ => unreachable!("a circuit has no temporal operators"),
        };
        let gate = self.add(kind);
        self.by_address.insert(address(formula), (formula.clone(), gate));
        gate
    }

    fn add(&mut self, kind: Kind) -> GateId {
        let id = self.gates.len();
        match &kind {
            Kind::Junction { inputs, .. } => {
                inputs.iter().for_each(|&it| self.gates[it].outputs.push(id))
            }
            Kind::Not(input) => self.gates[*input].outputs.push(id),
            Kind::Compare { sum, .. } => self.sums[*sum].gates.push(id),
            Kind::Deadlock | Kind::Initial => self.polled.push(id),
            Kind::Fires(_) => {}
        }
        self.gates.push(Gate { kind, value: false, true_inputs: 0, outputs: Vec::new() });
        id
    }

    fn watch_transition(&mut self, machine: &Machine, id: TransitionId) -> GateId {
        self.gate_of.resize(self.gate_of.len().max(id + 1), None);
        self.polls_candidates |= machine.has_priorities || !machine.rules[id].is_plain;
        let gate = self.gate_of[id].unwrap_or_else(|| self.add(Kind::Fires(id)));
        *self.gate_of[id].insert(gate)
    }

    pub fn watch_sum(&mut self, terms: &[(i64, Quantity)]) -> SumId {
        if let Some(&known) = self.sum_ids.get(terms) {
            return known;
        }
        let id = self.sums.len();
        for &(factor, quantity) in terms {
            let reading = *self.reading_ids.entry(quantity).or_insert_with(|| {
                let place = quantity.place();
                self.readings_of.resize(self.readings_of.len().max(place + 1), Vec::new());
                self.readings_of[place].push(self.readings.len());
                self.readings.push(Reading { quantity, value: 0, uses: Vec::new() });
                self.readings.len() - 1
            });
            self.readings[reading].uses.push((id, factor));
        }
        self.sums.push(Sum { terms: terms.to_vec(), value: 0, gates: Vec::new() });
        self.sum_ids.insert(terms.to_vec(), id);
        id
    }

    /// Evaluates everything anew. Needed after adding to the circuit, after an update was stopped,
    /// and after another circuit has watched the machine.
    pub fn restart(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        machine.refresh();
        while machine.changed_places.pop().is_some() || machine.changed_candidates.pop().is_some() {
        }
        machine.work.tick(2 * (self.gates.len() + self.readings.len()))?;
        self.sums.iter_mut().for_each(|sum| sum.value = 0);
        for reading in &mut self.readings {
            reading.value = 0;
            reading.update(machine, &mut self.sums, &mut self.changed_sums)?;
        }
        (0..self.sums.len()).for_each(|sum| self.changed_sums.note(sum));
        self.pending.clear();
        for id in 0..self.gates.len() {
            self.gates[id].true_inputs = match &self.gates[id].kind {
                Kind::Junction { inputs, .. } => {
                    inputs.iter().filter(|&&it| self.gates[it].value).count()
                }
                Kind::Not(input) => usize::from(self.gates[*input].value),
                _ => 0,
            };
            self.gates[id].value = self.evaluate(machine, id)?;
            if self.gates[id].value {
                self.risen.note(id);
            }
        }
        Ok(())
    }

    #[inline]
    fn evaluate(&self, machine: &mut Machine, id: GateId) -> Result<bool, Stop> {
        let gate = &self.gates[id];
        Ok(match &gate.kind {
            Kind::Junction { all: true, inputs } => gate.true_inputs == inputs.len(),
            Kind::Junction { all: false, .. } => gate.true_inputs > 0,
            Kind::Not(_) => gate.true_inputs == 0,
            Kind::Compare { sum, comparison, constant } => {
                comparison.holds(self.sums[*sum].value, *constant)
            }
            Kind::Fires(transition) => machine.can_fire(*transition)?,
            Kind::Deadlock => machine.is_dead()?,
            Kind::Initial => machine.tokens.differing == 0,
        })
    }

    /// Follows the machine to its present marking.
    pub fn update(&mut self, machine: &mut Machine) -> Result<(), Stop> {
        machine.refresh();
        while let Some(place) = machine.changed_places.pop() {
            for at in 0..self.readings_of.get(place).map_or(0, Vec::len) {
                let id = self.readings_of[place][at];
                if !self.readings[id].update(machine, &mut self.sums, &mut self.changed_sums)? {
                    continue;
                }
                for used in 0..self.readings[id].uses.len() {
                    let sum = self.readings[id].uses[used].0;
                    for at in 0..self.sums[sum].gates.len() {
                        self.recompute(machine, self.sums[sum].gates[at])?;
                    }
                }
            }
        }
        while let Some(transition) = machine.changed_candidates.pop() {
            self.recompute_transition(machine, transition)?;
        }
        for at in 0..if self.polls_candidates { machine.candidates.len() } else { 0 } {
            self.recompute_transition(machine, machine.candidates[at])?;
        }
        (0..self.polled.len()).try_for_each(|at| self.recompute(machine, self.polled[at]))
    }

    #[inline]
    fn recompute_transition(
        &mut self,
        machine: &mut Machine,
        id: TransitionId,
    ) -> Result<(), Stop> {
        self.gate_of.get(id).copied().flatten().map_or(Ok(()), |gate| self.recompute(machine, gate))
    }

    /// Evaluates a gate, and passes each flip on to the gates that it feeds.
    fn recompute(&mut self, machine: &mut Machine, first: GateId) -> Result<(), Stop> {
        let mut id = first;
        loop {
            machine.work.owe(1);
            let value = self.evaluate(machine, id)?;
            let gate = &mut self.gates[id];
            if std::mem::replace(&mut gate.value, value) != value {
                self.pending.extend(gate.outputs.iter().map(|&output| (output, value)));
                if value {
                    self.risen.note(id);
                }
            }
            let Some((output, rose)) = self.pending.pop() else { return Ok(()) };
            let count = &mut self.gates[output].true_inputs;
            *count = count.wrapping_add_signed(if rose { 1 } else { -1 });
            id = output;
        }
    }
}

impl Reading {
    /// Returns whether the value has changed. Stops where a sum leaves the range of numbers.
    #[inline]
    fn update(
        &mut self,
        machine: &mut Machine,
        sums: &mut [Sum],
        changed: &mut Changes,
    ) -> Result<bool, Stop> {
        let tokens = &machine.tokens;
        let value = match self.quantity {
            Quantity::Tokens(place) => tokens.places[place].total as i128,
            Quantity::TokensOf(place, colour) => tokens.count(place, colour).into(),
            Quantity::ColourOf(place) => {
                (tokens.places[place].present.iter().map(|slot| slot.index()))
                    .map(|at| i128::from(tokens.slots[at].colour) * i128::from(tokens.counts[at]))
                    .fold(0, i128::saturating_add)
            }
        };
        let by = value.saturating_sub(std::mem::replace(&mut self.value, value));
        machine.work.owe(1 + self.uses.len() / 2);
        for &(id, factor) in self.uses.iter().filter(|_| by != 0) {
            let gain = match factor {
                1 => Some(by),
                _ => by.checked_mul(factor.into()),
            };
            sums[id].value =
                gain.and_then(|gain| sums[id].value.checked_add(gain)).ok_or(Stop::Tokens)?;
            changed.note(id);
        }
        Ok(by != 0)
    }
}
