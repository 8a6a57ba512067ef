//! The shortest run to an overflow.

use std::sync::Arc;

use super::run::Run;
use crate::base::budget::Budget;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::meter::Meter;
use crate::base::settings::Settings;
use crate::engine::symbolic::saturation::StateSpace;
use crate::net::{Ending, Net};

impl StateSpace {
    /// Builds the state space of a bounded net by saturation alone, and rules out overflows.
    pub fn explore(net: &Arc<Net>, settings: &Settings, budget: &Budget) -> Result<Self> {
        let mut space = Self::build(net, settings, &mut Meter::new(budget))?;
        space.rule_out_faults()?;
        Ok(space)
    }

    /// Fails, with a shortest run, if a program can overflow.
    pub fn rule_out_faults(&mut self) -> Result<()> {
        self.deep(Self::look_for_faults)
    }

    fn look_for_faults(&mut self) -> Result<()> {
        let (compound, all) = (self.system.encoding.compound.clone(), self.all.clone());
        let faults = compound.iter().flat_map(|step| &step.faults);
        let transitions: Vec<_> = faults.clone().map(|fault| fault.transition).collect();
        let faulty = self.enabling(&all, &transitions)?;
        if faulty.is_empty() {
            return Ok(());
        }
        let mut run = Run::new(self);
        run.go_inside_step(self, &faulty)?;
        let here = run.here(self)?;
        for fault in faults {
            let relation = self
                .system
                .encoding
                .relation_of(&mut self.system.forest.meter, &[fault.transition])?;
            let after = self.system.image(&here, relation)?;
            if !after.is_empty() {
                run.fire_into(self, &after)?;
                run.remark(fault.message.clone());
                run.trace.scans = Some(run.scans + 1);
                run.trace.shortest = true;
                let trace = run.finish(self, Ending::Open)?;
                return Err(
                    Error::new(ErrorKind::Overflow, fault.message.clone()).with_trace(trace)
                );
            }
        }
        Err(Error::internal("a run to an overflow ends where there is none"))
    }
}
