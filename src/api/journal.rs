//! One call of the library: its budget, and all that it has found so far.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use super::report::Report;
use crate::analysis::{Analysis, Context, Finding};
use crate::base::budget::{Budget, resident_bytes};
use crate::base::error::{ErrorKind, Result};
use crate::base::settings::Settings;
use crate::report::Outcome;

/// A diagram that took longer than this to build takes a while to free, too.
const SLOW_TO_FREE: Duration = Duration::from_millis(200);

#[derive(Debug)]
pub struct Journal {
    pub budget: Budget,
    /// A report shares it, so it is copied only if it changes while one is alive.
    outcome: Mutex<Arc<Outcome>>,
}

impl Journal {
    pub fn new(budget: Budget, outcome: Outcome) -> Self {
        Self { budget, outcome: Mutex::new(Arc::new(outcome)) }
    }

    pub fn update<T>(&self, change: impl FnOnce(&mut Outcome) -> T) -> T {
        change(Arc::make_mut(&mut self.outcome.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    pub fn note(&self, finding: Finding) {
        self.update(|outcome| outcome.record(finding));
    }

    pub fn report(&self) -> Report {
        Report { outcome: self.outcome.lock().unwrap_or_else(PoisonError::into_inner).clone() }
    }

    /// Analyses the outcome's net. A large diagram is freed on another thread, so that the caller
    /// has its answer at the limit, and a process can end without waiting.
    pub fn analyse(
        &self,
        settings: &Settings,
        work: impl FnOnce(&mut Analysis) -> Result<()>,
    ) -> Result<()> {
        let (net, budget) = (&self.report().outcome.net.clone(), &self.budget);
        let sink = &|finding| self.note(finding);
        let mut analysis = Analysis::new(Context { net, settings, budget, sink });
        let ended = work(&mut analysis);
        if let Some(diagram) = analysis.into_diagram().filter(|_| budget.elapsed() > SLOW_TO_FREE) {
            // If there is no thread to spare, it is freed here after all.
            std::thread::Builder::new().spawn(move || drop(diagram)).ok();
        }
        ended
    }

    /// Bad input is an error, unless it came to light after an answer.
    pub fn close(&self, ended: Result<()>) -> Result<Report> {
        let refusal = ended.clone().err().filter(|error| error.kind() == ErrorKind::Input);
        let has_answer = self.update(|outcome| {
            ended.unwrap_or_else(|error| outcome.fail(error));
            outcome.seconds = self.budget.elapsed().as_secs_f64();
            outcome.peak_memory_mb = peak_memory_mb();
            outcome.size.is_some() || outcome.verdicts.iter().any(|it| it.holds.is_some())
        });
        refusal.filter(|_| !has_answer).map_or_else(|| Ok(self.report()), Err)
    }
}

/// The greatest resident size of the process so far, rounded up. Only Linux remembers it.
pub fn peak_memory_mb() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kilobytes = line.and_then(|line| line.split_whitespace().next()?.parse::<u64>().ok());
    kilobytes.map_or_else(resident_bytes, |kilobytes| kilobytes << 10).div_ceil(1 << 20)
}
