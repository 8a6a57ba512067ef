//! The value of an LTL formula on one run, worked out from its meaning and with no automaton. Every
//! counterexample is put to this test before it is shown.

use std::sync::Arc;

use hashbrown::HashMap;

use super::evaluate::Valuation;
use super::formula::{Formula, Property};
use super::simplify::address;
use crate::base::stack::with_stack;
use crate::net::{BindingSearch, Ending, Marking, Net, Trace};

/// The observed markings of a run that goes on for ever: after the last comes the one at `cycle`.
struct Word {
    /// For each atom, by its address, its value in each marking.
    values: HashMap<usize, Arc<[bool]>>,
    length: usize,
    cycle: usize,
}

/// Fails, with the cause, unless the run is a fair one that loops or deadlocks, and violates the
/// property. Where a marking alone does not tell an atom's value, as with `deadlock` in a scan
/// cycle, the run is replayed but the formula is not evaluated.
pub fn check_counterexample(net: &Net, property: &Property, run: &Trace) -> Result<(), String> {
    // A condition of CTL cannot be read off one run.
    let is_plain = |condition: &&Arc<Formula>| condition.parts().all(|part| part.paths().is_none());
    let fairness = || property.fairness.iter().filter(is_plain);
    let formulas = || fairness().chain([&property.formula]).flat_map(|f| f.parts());
    let atoms: Vec<_> = formulas().filter(|part| part.operands().next().is_none()).collect();
    let (search, mut columns) = (BindingSearch::new(net), vec![Vec::new(); atoms.len()]);
    let (mut steps_before, mut steps, mut is_told) = (Vec::new(), 0, true);
    let mut read = |marking: &Marking| {
        if net.scan.as_ref().is_none_or(|scan| !marking[scan.observed()].is_empty()) {
            let mut valuation = Valuation::new(net, &search, marking);
            for (atom, column) in atoms.iter().zip(&mut columns) {
                let value = valuation.of(atom);
                is_told &= value.is_some();
                column.push(value == Some(true));
            }
            steps_before.push(steps);
        }
        steps += 1;
    };
    read(&net.initial_marking());
    run.replay(net, |_, marking| read(marking))?;
    let (length, cycle) = match run.ending {
        Ending::Deadlock => (steps_before.len(), steps_before.len() - 1),
        Ending::Loop(start) => (
            steps_before.partition_point(|&steps| steps < run.steps.len()),
            steps_before.partition_point(|&steps| steps < start),
        ),
        Ending::Open | Ending::Pump(_) => {
            return Err("a counterexample does not go on for ever".into());
        }
    };
    if cycle >= length {
        return Err("the loop of a counterexample has no marking".into());
    }
    let columns = columns.iter().map(|column| column[..length].into());
    let values = atoms.into_iter().map(address).zip(columns).collect();
    let mut word = Word { values, length, cycle };
    let mut is_met = |condition| word.values_of(condition)[cycle..].contains(&true);
    if is_told && run.ending != Ending::Deadlock && !fairness().all(&mut is_met) {
        return Err("the loop of a counterexample is not fair".into());
    }
    if is_told && word.values_of(&property.formula)[0] {
        return Err("a counterexample satisfies its formula".into());
    }
    Ok(())
}

impl Word {
    fn values_of(&mut self, formula: &Arc<Formula>) -> Arc<[bool]> {
        if let Some(known) = self.values.get(&address(formula)) {
            return known.clone();
        }
        let operands: Vec<_> =
            formula.operands().map(|f| with_stack(|| self.values_of(f))).collect();
        let each = |value: &dyn Fn(usize) -> bool| (0..self.length).map(value).collect();
        let values: Arc<[bool]> = match (&**formula, &operands[..]) {
            (Formula::Not(_), [a]) => each(&|at| !a[at]),
            (Formula::Or(_), _) => each(&|at| operands.iter().any(|operand| operand[at])),
            (Formula::Implies(..), [a, b]) => each(&|at| !a[at] || b[at]),
            (Formula::Equivalent(..), [a, b]) => each(&|at| a[at] == b[at]),
            (Formula::Next(..), [a]) => each(&|at| a[self.after(at)]),
            (Formula::Finally(..), [a]) => self.fixed_point(false, |at, later| a[at] || later),
            (Formula::Globally(..), [a]) => self.fixed_point(true, |at, later| a[at] && later),
            (Formula::Until(..), [a, b]) => {
                self.fixed_point(false, |at, later| b[at] || (a[at] && later))
            }
            _ => each(&|at| operands.iter().all(|operand| operand[at])),
        };
        self.values.insert(address(formula), values.clone());
        values
    }

    fn after(&self, at: usize) -> usize {
        if at + 1 < self.length { at + 1 } else { self.cycle }
    }

    /// One pass backwards gets the start of the cycle right, and a second one all the rest.
    fn fixed_point(&self, start: bool, rule: impl Fn(usize, bool) -> bool) -> Arc<[bool]> {
        let mut values = vec![start; self.length];
        for at in (self.cycle..self.length).rev().chain((0..self.length).rev()) {
            values[at] = rule(at, values[self.after(at)]);
        }
        values.into()
    }
}
