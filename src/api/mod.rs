//! The public library. Its types hide the engine, so that the engine is free to change.

mod loader;
mod simulate;

use std::fmt::{self, Debug, Display};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::analysis::{Analysis, Context};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::settings::Settings;
use crate::base::source::Source;
use crate::engine::symbolic::ctl::Checker;
use crate::front::inputs::Inputs;
use crate::front::model::Model;
use crate::front::options::Options;
use crate::logic::{self, Explanation};
use crate::net;
use crate::report::text::write_trace;
pub use loader::Loader;
pub use simulate::Simulation;

/// A Petri net, read from PNML or compiled from a PLC program in Structured Text.
#[derive(Clone, Debug)]
pub struct Net {
    net: Arc<net::Net>,
    model: Arc<Model>,
}

impl Net {
    /// Reads a file as the command line does: its name or else its content tells the format.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), with the line and the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(&Source::read(path.as_ref())?)
    }

    /// Reads PNML or Structured Text from a string.
    ///
    /// # Errors
    /// As [`Self::load`].
    pub fn parse(text: &str) -> Result<Self> {
        Self::read(&Source::new("net", text))
    }

    fn read(source: &Source) -> Result<Self> {
        let model =
            Model::read(source, Inputs::new(false), &Options::default(), &Budget::unlimited())?;
        Ok(Self { net: model.net.clone(), model: Arc::new(model) })
    }

    /// What was ignored or assumed in reading the net.
    pub fn warnings(&self) -> &[String] {
        &self.model.warnings
    }

    /// Reads one CTL formula about this net. Its text is also its name.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), with the column and what was expected.
    pub fn formula(&self, text: &str) -> Result<Property> {
        let formula = logic::parse_formula(&self.net, &Source::new("formula", text))?;
        Ok(Property { net: self.net.clone(), property: logic::Property::new(text, formula) })
    }

    /// Reads the text of a `.ctl` file, with its `let` and `fair` lines.
    ///
    /// # Errors
    /// As [`Self::formula`].
    pub fn properties(&self, text: &str) -> Result<Vec<Property>> {
        let all =
            logic::parse_entries(&self.net, &Source::new("properties", text), logic::Logic::Ctl)?;
        Ok(all
            .entries
            .into_iter()
            .map(|it| Property { net: self.net.clone(), property: it.property })
            .collect())
    }

    /// Finds all reachable markings. The limits count from now, and also cover all that is asked
    /// of the result.
    ///
    /// # Errors
    /// If a limit is reached, the net is unbounded, or a program can overflow a subrange.
    pub fn explore(&self, limits: &Limits) -> Result<StateSpace> {
        let usual = Settings::default();
        let settings = Settings { threads: limits.threads.unwrap_or(usual.threads), ..usual };
        let budget = Budget::new(limits.time, limits.memory);
        let context =
            Context { net: &self.net, settings: &settings, budget: &budget, sink: &|_| {} };
        let mut analysis = Analysis::new(context);
        analysis.explore()?;
        analysis
            .into_checker()
            .map(StateSpace)
            .ok_or_else(|| Error::internal("no diagram was built"))
    }
}

/// What an exploration may take. By default: any time, any memory and all cores.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Limits {
    time: Option<Duration>,
    memory: Option<u64>,
    threads: Option<usize>,
}

impl Limits {
    /// Gives up after this long.
    pub fn time(self, limit: Duration) -> Self {
        Self { time: Some(limit), ..self }
    }

    /// Gives up when the whole process has this many bytes resident.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Uses at most this many threads, and at least one. No answer depends on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads.max(1)), ..self }
    }
}

/// A CTL formula about one [`Net`].
#[derive(Clone)]
pub struct Property {
    net: Arc<net::Net>,
    property: logic::Property,
}

impl Property {
    /// The name that its file gives it.
    pub fn name(&self) -> &str {
        &self.property.name
    }
}

impl Debug for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Property").field(&self.name()).finish()
    }
}

/// The reachable markings of a [`Net`].
///
/// Every method fails if one of the [`Limits`] is reached, or if it is given a property of another
/// net. They take `&mut self` because they remember what they have worked out.
pub struct StateSpace(Checker);

impl StateSpace {
    /// The number of reachable markings.
    pub fn states(&mut self) -> Result<Count> {
        self.0.space().states().map(Count)
    }

    /// The number of states between the scans of a PLC program; `None` for any other net.
    pub fn observed_states(&mut self) -> Result<Option<Count>> {
        Ok(self.0.space().observed_states()?.map(Count))
    }

    /// The number of markings, or of observed states, that satisfy the property.
    pub fn count(&mut self, property: &Property) -> Result<Count> {
        let property = self.own(property)?;
        self.0.count(property).map(Count)
    }

    /// Whether the property holds in the initial marking.
    pub fn holds(&mut self, property: &Property) -> Result<bool> {
        let property = self.own(property)?;
        self.0.holds(property)
    }

    /// A counterexample or a witness; `None` where no single run can show the verdict.
    pub fn explain(&mut self, property: &Property) -> Result<Option<Trace>> {
        let (net, property) = (property.net.clone(), self.own(property)?);
        Ok(match self.0.explain(property)? {
            Explanation::Run(trace) => Some(Trace { net, trace }),
            Explanation::NoSingleRun => None,
        })
    }

    fn own<'p>(&mut self, property: &'p Property) -> Result<&'p logic::Property> {
        if !Arc::ptr_eq(self.0.space().net(), &property.net) {
            return Err(Error::input(format!("`{}` was read for another net", property.name())));
        }
        Ok(&property.property)
    }
}

impl Debug for StateSpace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StateSpace").finish_non_exhaustive()
    }
}

/// An exact count of any size. It is displayed in decimal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(BigUint);

impl Count {
    /// `None` if it does not fit.
    pub fn to_u128(&self) -> Option<u128> {
        self.0.to_u128()
    }
}

impl Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(&self.0, f)
    }
}

/// A run from the initial marking. It is displayed as the command line shows it.
#[derive(Clone)]
pub struct Trace {
    net: Arc<net::Net>,
    trace: net::Trace,
}

impl Trace {
    /// The id of each step's transition.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = &str> {
        self.trace.steps.iter().map(|step| self.net.transitions[step.transition].id.as_str())
    }

    /// For a run that goes on for ever: the last step leads back to the marking before this one,
    /// counted from 0.
    pub fn loop_start(&self) -> Option<usize> {
        match self.trace.ending {
            net::Ending::Loop(start) => Some(start),
            _ => None,
        }
    }
}

impl Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.transitions()).finish()
    }
}

impl Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut styled = Vec::new();
        write_trace(&mut styled, &self.net, "Run", &self.trace).map_err(|_| fmt::Error)?;
        Display::fmt(&anstream::adapter::strip_str(&String::from_utf8_lossy(&styled)), f)
    }
}
