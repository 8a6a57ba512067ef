//! Decides a matrix's properties with the ordinary engine, on one small net for each effect.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::lift::lift;
use super::monitor::Monitor;
use super::{Counterexample, Matrix, MatrixProperty, sentence};
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::settings::Settings;
use crate::engine::symbolic::ctl::Checker;
use crate::engine::symbolic::saturation::StateSpace;
use crate::front::plc::lower::{Lowered, lower};
use crate::front::plc::slice::{Influence, slice};
use crate::logic::{Explanation, Property};
use crate::net::Leg;

/// Decides a matrix's properties, each on the part of the program that can influence it. The
/// controller's whole net is never explored.
pub struct MatrixChecker<'a> {
    matrix: &'a Matrix,
    influence: Influence,
    settings: Settings,
    budget: Budget,
    /// By the effect. Only those with a failure to explain are kept for long.
    explored: HashMap<usize, (Monitor, Checker)>,
}

impl<'a> MatrixChecker<'a> {
    pub fn new(matrix: &'a Matrix, settings: &Settings, budget: &Budget) -> Self {
        Self {
            matrix,
            influence: Influence::new(&matrix.program),
            settings: Settings { counts_only: false, ..settings.clone() },
            budget: budget.clone(),
            explored: HashMap::new(),
        }
    }

    /// Reports each verdict by its index in [`Matrix::properties`] as soon as it is known.
    ///
    /// Fails before any verdict, with a trace of the controller's net, if the program can overflow
    /// a subrange anywhere.
    pub fn decide_all(&mut self, report: &mut (dyn FnMut(usize, bool) + Send)) -> Result<()> {
        self.rule_out_overflows()?;
        let mut index = 0;
        for of_effect in self.matrix.properties.chunk_by(|one, other| one.effect == other.effect) {
            let mut all_hold = true;
            for property in of_effect {
                let (_, checker, question) = self.prepare(property)?;
                let holds = checker.holds(&question)?;
                report(index, holds);
                (index, all_hold) = (index + 1, all_hold && holds);
            }
            if all_hold {
                self.explored.remove(&of_effect[0].effect);
            }
        }
        Ok(())
    }

    /// `None` if the property holds. To be called after [`Self::decide_all`].
    pub fn explain(&mut self, property: usize) -> Result<Option<Counterexample>> {
        let (matrix, budget) = (self.matrix, self.budget.clone());
        let property = &matrix.properties[property];
        let (monitor, checker, question) = self.prepare(property)?;
        let Explanation::Run(run) = checker.explain(&question)? else { return Ok(None) };
        let end = run.last_marking(&monitor.lowered.net)?;
        let (sentence, causes) =
            sentence::describe(matrix, property, |row| monitor.signal(row, &end));
        let mut trace = lift(&run, &monitor.lowered, &matrix.whole, &budget)?;
        trace.legs.push(Leg { end: trace.steps.len(), shows: sentence });
        Ok(Some(Counterexample { trace, causes }))
    }

    fn prepare(&mut self, property: &MatrixProperty) -> Result<(&Monitor, &mut Checker, Property)> {
        let (monitor, checker) = match self.explored.entry(property.effect) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                self.budget.check()?;
                let monitor = Monitor::new(self.matrix, &self.influence, property.effect)?;
                let space = StateSpace::explore(&monitor.lowered.net, &self.settings, &self.budget);
                let space =
                    space.map_err(|e| lifted(e, &monitor.lowered, self.matrix, &self.budget))?;
                new.insert((monitor, Checker::new(space)))
            }
        };
        let question =
            Property::new(&property.name, monitor.formula(self.matrix, property.failure));
        Ok((monitor, checker, question))
    }

    /// Explores the slice of each variable that may overflow. A slice has the faults of all its
    /// variables, so those need none of their own.
    fn rule_out_overflows(&self) -> Result<()> {
        let program = &self.matrix.program;
        let mut covered = vec![false; program.variables.len()];
        for &variable in self.matrix.whole.overflowing.iter().rev() {
            if covered[variable] {
                continue;
            }
            self.budget.check()?;
            let cone = self.influence.cone(vec![variable]);
            let part = lower(&program.with_body(slice(&program.body, &cone)), &cone)?;
            StateSpace::explore(&part.net, &self.settings, &self.budget)
                .map_err(|error| lifted(error, &part, self.matrix, &self.budget))?;
            covered.iter_mut().zip(cone).for_each(|(covered, kept)| *covered |= kept);
        }
        Ok(())
    }
}

/// The error of a slice as one of the whole program, in which another store may overflow first.
fn lifted(error: Error, part: &Lowered, matrix: &Matrix, budget: &Budget) -> Error {
    let Some(run) = error.trace() else { return error };
    let mut trace = match lift(run, part, &matrix.whole, budget) {
        Ok(trace) => trace,
        Err(defect) if defect.kind() == ErrorKind::Internal => return defect,
        // A limit costs only the trace.
        Err(_) => return Error::new(error.kind(), error.to_string()),
    };
    let last = trace.steps.last().map(|step| step.transition);
    let mut faults = matrix.whole.net.scan.iter().flat_map(|scan| &scan.faults);
    match faults.find(|fault| Some(fault.transition) == last) {
        Some(fault) => {
            trace.legs.push(Leg { end: trace.steps.len(), shows: fault.message.clone() });
            Error::new(ErrorKind::Overflow, &fault.message).with_trace(trace)
        }
        None => Error::internal("a slice overflows where the whole program does not"),
    }
}
