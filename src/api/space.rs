//! A whole state space that is kept, to ask one CTL question after another.

use std::fmt::{self, Debug};
use std::sync::Arc;

use super::count::Count;
use super::journal::Journal;
use super::limits::Limits;
use super::net::Net;
use super::property::Property;
use super::trace::Trace;
use crate::analysis::{Analysis, Context};
use crate::base::error::{Error, Result};
use crate::base::settings::{EngineChoice, Settings};
use crate::engine::symbolic::Diagram;
use crate::logic::{self, Explanation, Logic};
use crate::report::{Outcome, Task};

/// The reachable markings of a [`Net`].
///
/// Every method fails if one of the [`Limits`] is reached, or if it is given a property of another
/// net, one in LTL, or one that needs a step's time beyond the point at which the net stops it. They
/// take `&mut self` because they remember what they have worked out.
pub struct StateSpace {
    /// The net as it was read. The diagram's own is a lowered one if this has code.
    net: Net,
    diagram: Diagram,
    /// A monitor can cancel only while this lives.
    _journal: Arc<Journal>,
}

impl Net {
    /// Finds all reachable markings. The limits count from now, and also cover all that is asked
    /// of the result. [`Self::check`] often answers without them.
    ///
    /// # Errors
    /// If a limit is reached, the net is unbounded, or a program can overflow.
    pub fn explore(&self, limits: &Limits) -> Result<StateSpace> {
        let journal = limits.journal(Outcome::new(&self.model, Task::Other));
        // Only saturation gives a diagram, and only a search notices that there is none.
        let settings = &Settings { engine: EngineChoice::Auto, ..limits.settings() };
        let (net, budget) = (&self.model.net, &journal.budget);
        let mut analysis = Analysis::new(Context { net, settings, budget, sink: &|_| {} });
        analysis.explore()?;
        let diagram =
            analysis.into_diagram().ok_or_else(|| Error::internal("no diagram was built"))?;
        Ok(StateSpace { net: self.clone(), diagram, _journal: journal })
    }
}

impl StateSpace {
    /// The number of reachable markings.
    pub fn states(&mut self) -> Result<Count> {
        self.diagram.checker.space().states().map(Count)
    }

    /// The number of states between the scans of a PLC program; `None` for any other net.
    pub fn observed_states(&mut self) -> Result<Option<Count>> {
        Ok(self.diagram.checker.space().observed_states()?.map(Count))
    }

    /// The number of markings, or of observed states, that satisfy the property.
    pub fn count(&mut self, property: &Property) -> Result<Count> {
        let property = self.own(property)?;
        self.diagram.checker.count(property).map(Count)
    }

    /// Whether the property holds in the initial marking.
    pub fn holds(&mut self, property: &Property) -> Result<bool> {
        let property = self.own(property)?;
        self.diagram.checker.holds(property)
    }

    /// A counterexample or a witness; `None` where no single run can show the verdict.
    pub fn explain(&mut self, property: &Property) -> Result<Option<Trace>> {
        let (net, property) = (self.net.model.net.clone(), self.own(property)?);
        Ok(match self.diagram.explain(property)? {
            Explanation::Run(trace) => Some(Trace { net, trace }),
            Explanation::NoSingleRun => None,
        })
    }

    fn own<'p>(&self, property: &'p Property) -> Result<&'p logic::Property> {
        let own = &property.entry_for(&self.net.model.net)?.property;
        if own.logic == Logic::Ltl {
            return Err(Error::input(format!("`{}` is LTL, which `Net::check` decides", own.name)));
        }
        self.net.check_time_horizons(std::slice::from_ref(own))?;
        Ok(own)
    }
}

impl Debug for StateSpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StateSpace").finish_non_exhaustive()
    }
}
