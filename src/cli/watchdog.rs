//! The threads that show progress, pass Ctrl-C on, and end a phase that does not poll its budget.
//!
//! The process never waits for them, so they cost a short run no more than their start.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, Once, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::console::{self, PROGRESS};
use super::memory::MB;
use crate::base::budget::{Budget, Stop, resident_bytes};
use crate::base::error::Error;
use crate::report::Status;
use crate::report::wording::grouped;

/// Short enough that memory cannot grow far between two looks.
const TICK: Duration = Duration::from_millis(10);
const FRAME: Duration = Duration::from_millis(100);
/// Shorter runs show no progress.
const QUIET_START: Duration = Duration::from_millis(300);
/// How long the work has to notice a limit and leave by itself.
const GRACE: Duration = Duration::from_millis(400);
/// How long after Ctrl-C the answers so far may wait for a reader that has stalled.
const LAST_CALL: Duration = Duration::from_millis(850);
/// As much as the main thread has, since whoever ends a run also draws its page.
const STACK_BYTES: usize = 8 << 20;

static CTRL_C: AtomicBool = AtomicBool::new(false);
static WATCHED: Mutex<Option<(Budget, Arc<dyn Run>)>> = Mutex::new(None);

/// A command's side of being watched. Its methods are called on other threads than the work's.
pub trait Run: Send + Sync {
    /// Called now and then while the work goes on.
    fn tick(&self) {}

    /// The work has overrun a limit: prints the answers so far and ends the process.
    fn abandon(&self, stop: Stop);

    /// A thread has panicked: as [`Self::abandon`], but this is an error in any phase.
    fn crash(&self, error: Error);
}

/// Watches this run from now on, instead of any before it.
pub fn watch(budget: &Budget, run: Arc<dyn Run>) {
    static START: Once = Once::new();
    *WATCHED.lock().unwrap_or_else(PoisonError::into_inner) = Some((budget.clone(), run));
    START.call_once(|| {
        // Without a thread to spare, the work still polls its budget and Ctrl-C still kills it.
        if spawn(keep_watch) {
            ctrlc::set_handler(|| CTRL_C.store(true, Relaxed)).ok();
        }
    });
}

/// The run that is being watched, if the command has one.
pub fn watched() -> Option<(Budget, Arc<dyn Run>)> {
    WATCHED.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// False if the system has no thread to spare.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> bool {
    thread::Builder::new().stack_size(STACK_BYTES).spawn(work).is_ok()
}

fn watched_after(pause: Duration) -> (Budget, Arc<dyn Run>) {
    thread::sleep(pause);
    watched().expect("the threads start after the first run is set")
}

/// Never prints, since a reader that has stalled must not keep it from ending the process.
fn keep_watch() {
    let mut overdue: Option<Instant> = None;
    let (mut abandoned, mut showing) = (false, false);
    loop {
        let (budget, run) = watched_after(TICK);
        if CTRL_C.load(Relaxed) || console::is_deserted() {
            budget.interrupt();
        }
        let Err(stop) = budget.check() else {
            overdue = None;
            showing = showing || budget.elapsed() >= QUIET_START && spawn(keep_showing);
            continue;
        };
        let late = overdue.get_or_insert_with(Instant::now).elapsed();
        if stop == Stop::Interrupted && late >= LAST_CALL {
            std::process::exit(Status::Incomplete as i32);
        }
        if !abandoned && (late >= GRACE || is_far_over_memory(&budget)) {
            abandoned = true;
            if !spawn(move || run.abandon(stop)) {
                std::process::exit(Status::Incomplete as i32);
            }
        }
    }
}

fn keep_showing() {
    loop {
        let (budget, run) = watched_after(FRAME);
        show_progress(&budget);
        run.tick();
    }
}

fn is_far_over_memory(budget: &Budget) -> bool {
    budget.memory_limit().is_some_and(|limit| resident_bytes() > limit.saturating_add(limit / 16))
}

fn show_progress(budget: &Budget) {
    if !std::io::stderr().is_terminal() {
        return;
    }
    let bar = PROGRESS.get_or_init(|| {
        let style = ProgressStyle::with_template("{spinner} {wide_msg}");
        ProgressBar::new_spinner().with_style(style.expect("the template is valid"))
    });
    bar.set_message(format!(
        "{}: {:.1} s, {} nodes, {} MB",
        budget.phase(),
        budget.elapsed().as_secs_f64(),
        grouped(budget.nodes()),
        grouped(resident_bytes() / MB)
    ));
    bar.tick();
}
