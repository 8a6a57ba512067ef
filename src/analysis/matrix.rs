//! Decides a matrix's properties with the ordinary engine, on one small net for each effect.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::settings::Settings;
use crate::engine::symbolic::ctl::Checker;
use crate::engine::symbolic::saturation::StateSpace;
use crate::front::plc::{Counterexample, Matrix, MatrixProperty, Monitor, Slice};
use crate::logic::{Explanation, Property};

/// Decides a matrix's properties, each on the part of the program that can influence it. The
/// controller's whole net is never explored.
pub struct MatrixChecker<'a> {
    matrix: &'a Matrix,
    settings: Settings,
    budget: Budget,
    /// By the effect. Only those with a failure to explain are kept for long.
    explored: HashMap<usize, (Monitor, Checker)>,
}

impl<'a> MatrixChecker<'a> {
    pub fn new(matrix: &'a Matrix, settings: &Settings, budget: &Budget) -> Self {
        Self {
            matrix,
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
        monitor.counterexample(matrix, property, &run, &budget).map(Some)
    }

    fn prepare(&mut self, property: &MatrixProperty) -> Result<(&Monitor, &mut Checker, Property)> {
        let (monitor, checker) = match self.explored.entry(property.effect) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                self.budget.check()?;
                let monitor = Monitor::new(self.matrix, property.effect)?;
                let space = StateSpace::explore(monitor.slice.net(), &self.settings, &self.budget);
                let space =
                    space.map_err(|e| lifted(e, &monitor.slice, self.matrix, &self.budget))?;
                new.insert((monitor, Checker::new(space)))
            }
        };
        let question =
            Property::new(&property.name, monitor.formula(self.matrix, property.failure));
        Ok((monitor, checker, question))
    }

    fn rule_out_overflows(&self) -> Result<()> {
        for slice in self.matrix.slices_that_may_fail() {
            self.budget.check()?;
            let slice = slice?;
            StateSpace::explore(slice.net(), &self.settings, &self.budget)
                .map_err(|error| lifted(error, &slice, self.matrix, &self.budget))?;
        }
        Ok(())
    }
}

/// The error of a slice as one of the whole program.
fn lifted(error: Error, slice: &Slice, matrix: &Matrix, budget: &Budget) -> Error {
    let Some(run) = error.trace() else { return error };
    match matrix.lift_fault(slice, run, budget) {
        Ok((message, trace)) => Error::new(ErrorKind::Overflow, message).with_trace(trace),
        Err(defect) if defect.kind() == ErrorKind::Internal => defect,
        // A limit costs only the trace.
        Err(_) => Error::new(error.kind(), error.to_string()),
    }
}
