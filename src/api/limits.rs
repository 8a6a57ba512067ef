//! What a call may take, and how it goes about its work.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::journal::Journal;
use super::monitor::Monitor;
use crate::base::budget::Budget;
use crate::base::settings::{EngineChoice, Levels, Order, Settings, Strategy};
use crate::report::Outcome;

/// What a call may take. By default: any time, any memory, all cores and all engines.
///
/// Nothing here changes an answer; it can only leave one open.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Limits {
    time: Option<Duration>,
    deadline: Option<Instant>,
    memory: Option<u64>,
    threads: Option<usize>,
    pub(super) engine: Option<EngineChoice>,
    diagram: (Levels, Order, Strategy),
    monitor: Option<Monitor>,
}

impl Limits {
    /// Each call gives up after this long.
    pub fn time(self, limit: Duration) -> Self {
        Self { time: Some(limit), ..self }
    }

    /// Every call gives up at this moment, so that loading and checking can share one limit.
    pub fn deadline(self, moment: Instant) -> Self {
        Self { deadline: Some(moment), ..self }
    }

    /// Gives up when the whole process has this many bytes resident.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Uses at most this many threads at a time, and at least one.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads.max(1)), ..self }
    }

    /// Lets one engine alone answer what it can, as `--engine` does.
    pub fn engine(self, engine: EngineChoice) -> Self {
        Self { engine: Some(engine), ..self }
    }

    /// Says how a decision diagram is built, as `--levels`, `--order` and `--strategy` do.
    pub fn diagram(self, levels: Levels, order: Order, strategy: Strategy) -> Self {
        Self { diagram: (levels, order, strategy), ..self }
    }

    /// Lets this monitor follow and cancel the calls.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: Some(monitor.clone()), ..self }
    }

    /// Begins a call. The clock starts now.
    pub(super) fn journal(&self, outcome: Outcome) -> Arc<Journal> {
        let left = self.deadline.map(|moment| moment.saturating_duration_since(Instant::now()));
        let budget = Budget::new(self.time.into_iter().chain(left).min(), self.memory);
        let journal = Arc::new(Journal::new(budget, outcome));
        self.monitor.iter().for_each(|monitor| monitor.follow(&journal));
        journal
    }

    pub(super) fn shapes_diagram(&self) -> bool {
        self.diagram != Default::default()
    }

    pub(super) fn settings(&self) -> Settings {
        let ((levels, order, strategy), usual) = (self.diagram, Settings::default());
        let (engine, threads) =
            (self.engine.unwrap_or_default(), self.threads.unwrap_or(usual.threads));
        Settings { engine, levels, order, strategy, threads, ..usual }
    }
}
