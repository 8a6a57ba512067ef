//! One run of a command: gathers its findings, and prints them however the run ends.

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::options::Limits;
use super::watchdog::{self, Run};
use super::{console, memory};
use crate::analysis::Finding;
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, ErrorKind, Result};
use crate::front::model::Model;
use crate::report::text::{self, Narrator};
use crate::report::{Outcome, Status, json};

/// After this long, a verdict no longer waits for those before it in its file.
const PATIENCE: Duration = Duration::from_secs(1);

/// What goes to standard output.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    /// Findings in words, as they come.
    Narrative,
    /// The figures of `states` or the findings of `replay`, at the end.
    Summary,
    /// Only what the command prints itself.
    Own,
}

pub struct Session {
    pub budget: Budget,
    format: Format,
    /// Held while printing, and kept by whoever ends the process, so that only one thread does.
    state: Mutex<State>,
}

type Files = Box<dyn FnOnce(&mut Outcome) -> Result<()> + Send>;

#[derive(Default)]
struct State {
    outcome: Outcome,
    narrator: Narrator,
    /// Once every question has its answer: what is being done beyond that.
    extra: Option<&'static str>,
    files: Option<Files>,
}

impl Format {
    pub fn or_json(self, json: bool) -> Self {
        if json { Self::Json } else { self }
    }
}

impl Session {
    pub fn start(limits: &Limits, format: Format) -> Arc<Self> {
        let session = Arc::new(Self { budget: limits.budget(), format, state: Mutex::default() });
        watchdog::watch(&session.budget, session.clone());
        session
    }

    /// Makes the model's net the one that findings speak of, and passes its warnings on.
    pub fn adopt(&self, model: &Model) {
        self.update(|outcome| {
            (outcome.net, outcome.editor) = (model.net.clone(), model.editor);
            outcome.matrix.clone_from(&model.matrix);
            outcome.inputs.clone_from(&model.inputs);
            outcome.assumptions.clone_from(&model.assumptions);
        });
        model.warnings.iter().for_each(|warning| self.note(Finding::Warning(warning.clone())));
    }

    pub fn note(&self, finding: Finding) {
        let State { outcome, narrator, extra, .. } = &mut *self.lock();
        match &finding {
            Finding::Warning(warning) => console::warn(warning),
            Finding::Refused(error) => console::complain(error),
            Finding::Beyond(what) => *extra = Some(what),
            _ => {}
        }
        match self.format {
            Format::Narrative => say(narrator.tell(outcome, finding)),
            _ => outcome.record(finding),
        }
    }

    pub fn update<T>(&self, change: impl FnOnce(&mut Outcome) -> T) -> T {
        change(&mut self.lock().outcome)
    }

    /// Has the files written however the run ends, unless it is by bad input.
    pub fn write_at_end(&self, files: impl FnOnce(&mut Outcome) -> Result<()> + Send + 'static) {
        self.lock().files = Some(Box::new(files));
    }

    /// Prints what is left and ends the process. No destructor runs: the system frees the
    /// diagrams much faster.
    pub fn end(&self, result: Result<()>) -> ! {
        let state = &mut *self.lock();
        if let Err(error) = result {
            state.fail(error);
        }
        self.measure(&mut state.outcome);
        if let Some(write) =
            state.files.take().filter(|_| state.outcome.status() != Status::BadInput)
        {
            self.budget.enter("finishing");
            state.extra = None;
            write(&mut state.outcome).unwrap_or_else(|error| state.fail(error));
        }
        let outcome = &state.outcome;
        match self.format {
            Format::Json => console::print_plain(|out| json::write(out, outcome)),
            Format::Own => {}
            _ => console::print(|out| self.write_end(out, state)),
        }
        if let Some(error) = &outcome.error {
            console::complain(error);
        }
        console::exit(outcome.status())
    }

    /// Ends the run if the result is an error.
    pub fn require<T>(&self, result: Result<T>) -> T {
        result.unwrap_or_else(|error| self.end(Err(error)))
    }

    fn write_end(&self, out: &mut dyn Write, state: &State) -> io::Result<()> {
        let outcome = &state.outcome;
        text::write_error_trace(out, outcome)?;
        match (self.format, &outcome.replayed) {
            (Format::Narrative, _) => state.narrator.conclude(out, outcome),
            (_, Some(replayed)) => text::write_replays(out, replayed),
            (_, None) => text::write_figures(out, outcome),
        }
    }

    fn measure(&self, outcome: &mut Outcome) {
        if self.format != Format::Own {
            outcome.seconds = self.budget.elapsed().as_secs_f64();
            outcome.peak_memory_mb = memory::peak_mb();
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn fail(&mut self, error: Error) {
        match self.extra.filter(|_| !matches!(error.kind(), ErrorKind::Input | ErrorKind::Overflow))
        {
            Some(_) if console::is_deserted() => {}
            Some(what) => {
                let warning = format!("{error} while {what}; no verdict depends on that");
                console::warn(&warning);
                self.outcome.warnings.push(warning);
            }
            None if self.outcome.error.as_ref().is_some_and(|e| e.kind() == error.kind()) => {}
            // A limit does not hide a fault that has been found.
            None if self.outcome.error.as_ref().is_some_and(|e| e.trace().is_some())
                && Status::of(&error) == Status::Incomplete =>
            {
                console::warn(&error.to_string());
                self.outcome.warnings.push(error.to_string());
            }
            None => {
                if let Some(earlier) = self.outcome.error.replace(error) {
                    console::complain(&earlier);
                }
            }
        }
    }
}

impl Run for Session {
    fn tick(&self) {
        if self.format == Format::Narrative
            && self.budget.elapsed() >= PATIENCE
            && let Ok(mut state) = self.state.try_lock()
        {
            let State { outcome, narrator, .. } = &mut *state;
            say(narrator.hurry(outcome));
        }
    }

    fn abandon(&self, stop: Stop) {
        self.end(Err(stop.into()))
    }

    fn crash(&self, error: Error) {
        self.lock().extra = None;
        self.end(Err(error))
    }
}

fn say(text: io::Result<Vec<u8>>) {
    if !text.as_ref().is_ok_and(Vec::is_empty) {
        console::print(|out| out.write_all(&text?));
    }
}
