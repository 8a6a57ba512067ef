//! One run of a command: shows what the library has found, however the run ends.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::console;
use super::options::{Limits, Program};
use super::watchdog::{self, Bounds, Run};
use crate::api::support::{Result, peak_memory_mb};
use crate::api::{self, Error, ErrorKind, Monitor, Narrator, Net, Report};

pub struct Session {
    /// For every call of the library.
    pub limits: api::Limits,
    bounds: Bounds,
    monitor: Monitor,
    json: bool,
    /// Held while printing, and kept by whoever ends the process, so that only one thread does.
    state: Mutex<State>,
}

/// The command's last work, such as writing files.
type Finish = Box<dyn FnOnce(&mut Report) -> Result<()> + Send>;

#[derive(Default)]
struct State {
    narrator: Narrator,
    /// How many of the report's warnings and refusals have been shown.
    said: (usize, usize),
    finish: Option<Finish>,
}

impl Session {
    /// The clock starts now.
    pub fn start(limits: &Limits, json: bool) -> Arc<Self> {
        let (bounds, monitor) = (limits.bounds(), Monitor::default());
        let limits = bounds.limits().monitor(&monitor);
        let session = Arc::new(Self { limits, bounds, monitor, json, state: Mutex::default() });
        watchdog::watch(bounds, &session.monitor, session.clone());
        session
    }

    /// Reads the net, or ends the run.
    pub fn load(&self, program: &Program, net: &std::path::Path, hashes: bool) -> Net {
        self.require(program.loader().hashes(hashes).limits(&self.limits).load(net))
    }

    /// Has this done however the run ends, unless it is by bad input.
    pub fn at_end(&self, finish: impl FnOnce(&mut Report) -> Result<()> + Send + 'static) {
        self.lock().finish = Some(Box::new(finish));
    }

    /// Ends the run if the result is an error.
    pub fn require<T>(&self, result: Result<T>) -> T {
        result.unwrap_or_else(|error| self.close(Some(error), false))
    }

    /// Ends the run with the report of the library's last call.
    pub fn end<T>(&self, result: Result<T>) -> ! {
        self.close(result.err(), false)
    }

    /// Prints what is left and ends the process. No destructor runs: the system frees memory much
    /// faster.
    fn close(&self, error: Option<Error>, is_crash: bool) -> ! {
        let (state, mut report) = (&mut *self.lock(), self.monitor.report());
        error.into_iter().for_each(|error| report.add_error(error, is_crash));
        report.set_costs(self.bounds.start.elapsed().as_secs_f64(), peak_memory_mb());
        let is_refused = report.error().is_some_and(|error| error.kind() == ErrorKind::Input);
        if let Some(finish) = state.finish.take().filter(|_| !is_refused) {
            finish(&mut report).unwrap_or_else(|error| report.add_error(error, true));
        }
        state.warn(&report);
        match self.json {
            true => console::print_plain(|out| report.write_json(out)),
            false => {
                console::print(|out| std::mem::take(&mut state.narrator).conclude(&report, out))
            }
        }
        report.error().into_iter().for_each(console::complain);
        console::exit(report.status())
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    /// Says nothing more once the reader has gone, since that is then why the work ended.
    fn warn(&mut self, report: &Report) {
        if !console::is_deserted() {
            report.warnings().iter().skip(self.said.0).for_each(|warning| console::warn(warning));
            report.refusals().iter().skip(self.said.1).for_each(console::complain);
        }
        self.said = (report.warnings().len(), report.refusals().len());
    }
}

impl Run for Session {
    fn tick(&self) {
        let Ok(mut state) = self.state.try_lock() else { return };
        let (report, mut news) = (self.monitor.report(), Vec::new());
        state.warn(&report);
        let told = if self.json { Ok(()) } else { state.narrator.tell(&report, &mut news) };
        // While a report is alive, each new finding costs a copy of it.
        drop(report);
        if told.is_err() || !news.is_empty() {
            console::print(|out| told.and_then(|()| out.write_all(&news)));
        }
    }

    fn abandon(&self, limit: Error) {
        self.close(Some(limit), false)
    }

    fn crash(&self, error: Error) {
        self.close(Some(error), true)
    }
}
