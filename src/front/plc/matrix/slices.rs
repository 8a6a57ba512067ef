//! The small nets on which a matrix is decided, and the way back from their runs to the
//! controller's. Nothing here explores a net.

use std::sync::Arc;

use super::Matrix;
use super::lift::lift;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::front::plc::lower::{Lowered, lower};
use crate::front::plc::slice::slice;
use crate::net::{Leg, Net, Trace};

/// The net of a part of the program. Its faults are faults of the whole.
#[derive(Clone, Debug)]
pub struct Slice(pub(super) Lowered);

impl Slice {
    pub fn net(&self) -> &Arc<Net> {
        &self.0.net
    }
}

impl Matrix {
    /// Slices that between them have every fault of the program, each built when it is asked for.
    pub fn slices_that_may_fail(&self) -> impl Iterator<Item = Result<Slice>> {
        let program = &self.program;
        // A slice has the faults of all its variables, so those need none of their own.
        let mut covered = vec![false; program.variables.len()];
        let of_stores = self.whole.overflowing.iter().rev().filter_map(move |&variable| {
            let cone = (!covered[variable]).then(|| self.influence.cone(vec![variable], &[]))?;
            covered.iter_mut().zip(&cone.variables).for_each(|(covered, kept)| *covered |= kept);
            Some(cone)
        });
        // The copies of one check, in a loop or in several calls, share a slice.
        let copies = self.whole.checks.chunk_by(|&a, &b| program.checks[a] == program.checks[b]);
        let of_checks = copies.map(|checks| self.influence.cone(Vec::new(), checks));
        of_stores.chain(of_checks).map(|cone| {
            lower(&program.with_body(slice(&program.body, &cone)), &cone.variables).map(Slice)
        })
    }

    /// A slice's run into a fault as a replayed run of the controller's net, with the message of
    /// the fault that ends it. In the whole program another one may come first.
    pub fn lift_fault(&self, of: &Slice, run: &Trace, budget: &Budget) -> Result<(String, Trace)> {
        let mut trace = lift(run, &of.0, &self.whole, budget)?;
        let last = trace.steps.last().map(|step| step.transition);
        let mut faults = self.whole.net.scan.iter().flat_map(|scan| &scan.faults);
        let fault = faults.find(|fault| Some(fault.transition) == last);
        let fault = fault.ok_or_else(|| Error::internal("a slice fails, but not the program"))?;
        trace.legs.push(Leg { end: trace.steps.len(), shows: fault.message.clone() });
        Ok((fault.message.clone(), trace))
    }
}
