//! Follows and cancels a call from another thread.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use super::journal::Journal;
use super::report::Report;
use crate::analysis::Origin;
use crate::report::lines::lines;

/// A handle on the calls whose [`Limits`](crate::Limits) have it. Clones share them.
///
/// ```
/// use petrichroma::{ErrorKind, Limits, Monitor, Net, Questions};
///
/// let (net, monitor) = (Net::load("nets/mutex.pnml")?, Monitor::default());
/// let limits = Limits::default().monitor(&monitor);
/// monitor.cancel(); // From any thread, at any time.
/// let report = net.check(&Questions::default().ctl("AG !deadlock"), &limits)?;
/// assert_eq!(report.error().map(|error| error.kind()), Some(ErrorKind::Interrupted));
/// assert_eq!(monitor.progress().open, ["AG !deadlock"]);
/// # Ok::<(), petrichroma::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Mutex<Calls>>);

#[derive(Debug, Default)]
struct Calls {
    latest: Option<Arc<Journal>>,
    /// Those that may still be at work.
    all: Vec<Weak<Journal>>,
    cancelled: bool,
}

/// How far a call has come.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, as in "finding traces". The words may change between releases.
    pub phase: &'static str,
    /// Since the call began.
    pub elapsed: Duration,
    /// How many properties, lines of the standard report or answers of an examination are known.
    pub answered: usize,
    /// The names of the properties, or the topics of the standard report, that are not.
    pub open: Vec<String>,
}

impl Monitor {
    /// Ends every call soon, as [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted), with its
    /// answers so far. Later calls end at once.
    pub fn cancel(&self) {
        let mut calls = self.calls();
        calls.cancelled = true;
        calls.all.iter().filter_map(Weak::upgrade).for_each(|call| call.budget.interrupt());
    }

    /// Of the call that began last.
    pub fn progress(&self) -> Progress {
        let Some(call) = self.calls().latest.clone() else { return Progress::default() };
        let outcome = call.report().outcome;
        let asked = outcome.verdicts.iter().filter(|verdict| verdict.origin != Origin::Survey);
        let verdicts = asked.map(|verdict| (&*verdict.name, verdict.holds.is_some()));
        let topics = lines(&outcome).into_iter().map(|line| (line.topic, line.sentence.is_some()));
        let (known, open): (Vec<_>, Vec<(&str, _)>) = verdicts.chain(topics).partition(|it| it.1);
        Progress {
            phase: call.budget.phase(),
            elapsed: call.budget.elapsed(),
            answered: known.len() + outcome.answers.len(),
            open: open.into_iter().map(|(name, _)| name.into()).collect(),
        }
    }

    /// All that the call that began last has found so far.
    pub fn report(&self) -> Report {
        let latest = self.calls().latest.clone();
        latest.map_or(Report { outcome: Arc::default() }, |call| call.report())
    }

    pub(super) fn follow(&self, call: &Arc<Journal>) {
        let mut calls = self.calls();
        if calls.cancelled {
            call.budget.interrupt();
        }
        calls.latest = Some(call.clone());
        calls.all.retain(|earlier| earlier.strong_count() > 0);
        calls.all.push(Arc::downgrade(call));
    }

    fn calls(&self) -> MutexGuard<'_, Calls> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
