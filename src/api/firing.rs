//! The two ways to come by a step: by naming it, and by searching a marking.

use std::ops::ControlFlow::{Break, Continue};

use super::limits::Limits;
use super::marking::{Marking, Step};
use super::nodes::Transition;
use crate::base::error::{Error, Result};
use crate::base::meter::Meter;
use crate::logic::Names;
use crate::net::{self, BindingSearch};
use crate::report::saved::bound;

impl Transition {
    /// The step that gives each variable the colour of this name, as in `&[("p", "p2")]`.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), unless each variable has one colour of its set.
    pub fn bind(&self, binding: &[(&str, &str)]) -> Result<Step> {
        let step = bound(&self.net, &Names::new(&self.net), self.index, binding);
        let step = step.map_err(|cause| Error::input(format!("`{}`: {cause}", self.name())))?;
        Ok(Step { net: self.net.clone(), step })
    }
}

impl Marking {
    /// Every step that can fire here, with priorities respected. None is a deadlock.
    ///
    /// # Errors
    /// If a limit is reached, as it can be where the bindings are very many.
    pub fn enabled(&self, limits: &Limits) -> Result<Vec<Step>> {
        let journal = limits.journal(Default::default());
        let (search, mut meter) = (BindingSearch::new(&self.net), Meter::new(&journal.budget));
        let mut steps = Vec::new();
        for transition in 0..self.net.transitions.len() {
            let mut spent = meter.spend(1);
            if spent.is_ok() && search.preempted_by(&self.tokens, transition).is_none() {
                let _ = search.for_each(&self.tokens, transition, &mut |binding| {
                    let step = net::Step { transition, binding: binding.into() };
                    steps.push(Step { net: self.net.clone(), step });
                    spent = meter.spend(1);
                    if spent.is_ok() { Continue(()) } else { Break(()) }
                });
            }
            spent?;
        }
        Ok(steps)
    }
}
