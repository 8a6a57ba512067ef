//! The threads that show progress, pass Ctrl-C on, and end work that is slow to notice a limit.
//!
//! The process never waits for them, so they cost a short run no more than their start.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Once, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::console::{self, PROGRESS};
use super::memory::MB;
use crate::api::support::{grouped, limit_reached, listed_up_to, printable, resident_bytes};
use crate::api::{Error, ErrorKind, Limits, Monitor, Progress, Status};

/// Short enough that memory cannot grow far between two looks.
const TICK: Duration = Duration::from_millis(10);
const FRAME: Duration = Duration::from_millis(100);
/// A shorter run shows no progress, and prints its text in one piece and a fixed order.
const QUIET_START: Duration = Duration::from_millis(400);
/// How long the work has to notice a limit and leave by itself.
const GRACE: Duration = Duration::from_millis(400);
/// What the system takes to reclaim a gigabyte when the process ends, with a margin. The grace is
/// so much shorter, and a process of many gigabytes begins to end before its time limit.
const RECLAIM_PER_GB: Duration = Duration::from_millis(200);
/// How long after Ctrl-C the answers so far may wait for a reader that has stalled.
const LAST_CALL: Duration = Duration::from_millis(850);
/// As much as the main thread has, since whoever ends a run also draws its page.
const STACK_BYTES: usize = 8 << 20;
/// The progress line names so many of the open questions.
const NAMED: usize = 3;

static CTRL_C: AtomicBool = AtomicBool::new(false);
static WATCHED: OnceLock<(Bounds, Monitor, Arc<dyn Run>)> = OnceLock::new();

/// A command's side of being watched. Its methods are called on other threads than the work's.
pub trait Run: Send + Sync {
    /// Called now and then while the work goes on.
    fn tick(&self);

    /// The work has overrun a limit: prints the answers so far and ends the process.
    fn abandon(&self, limit: Error);

    /// A thread has panicked: as [`Self::abandon`], but this is an error in any phase.
    fn crash(&self, error: Error);
}

/// The limits of the whole process.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub start: Instant,
    pub time: Option<Duration>,
    pub memory: Option<u64>,
}

impl Bounds {
    pub fn limits(self) -> Limits {
        let deadline = self.time.and_then(|time| self.start.checked_add(time));
        let limits = deadline.into_iter().fold(Limits::default(), Limits::deadline);
        self.memory.into_iter().fold(limits, Limits::memory)
    }
}

/// Watches the process's one run from now on.
pub fn watch(bounds: Bounds, monitor: &Monitor, run: Arc<dyn Run>) {
    let watched = WATCHED.get_or_init(|| (bounds, monitor.clone(), run));
    // Without a thread to spare, the work still heeds its limits and Ctrl-C still kills it.
    if spawn(|| keep_watch(watched)) {
        ctrlc::set_handler(|| CTRL_C.store(true, Relaxed)).ok();
    }
}

/// The run that is being watched, if the command has one.
pub fn watched() -> Option<&'static dyn Run> {
    WATCHED.get().map(|(.., run)| &**run)
}

/// False if the system has no thread to spare.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> bool {
    thread::Builder::new().stack_size(STACK_BYTES).spawn(work).is_ok()
}

/// Never prints, since a reader that has stalled must not keep it from ending the process.
fn keep_watch((bounds, monitor, run): &'static (Bounds, Monitor, Arc<dyn Run>)) {
    let (showing, abandoned) = (Once::new(), Once::new());
    let (mut interrupted, mut crowded) = (None::<Instant>, None::<Instant>);
    loop {
        thread::sleep(TICK);
        let (elapsed, resident) = (bounds.start.elapsed(), resident_bytes());
        if elapsed >= QUIET_START {
            showing.call_once(|| _ = spawn(|| keep_showing(bounds, monitor, &**run)));
        }
        if CTRL_C.load(Relaxed) || console::is_deserted() {
            monitor.cancel();
            interrupted.get_or_insert_with(Instant::now);
        }
        let excess = bounds.memory.and_then(|limit| Some((resident.checked_sub(limit)?, limit)));
        crowded = excess.map(|_| crowded.unwrap_or_else(Instant::now));
        if interrupted.is_some_and(|since| since.elapsed() >= LAST_CALL) {
            std::process::exit(Status::Incomplete.code().into());
        }
        let reclaim = RECLAIM_PER_GB.mul_f64(resident as f64 / (1024 * MB) as f64);
        let is_overdue = |since: Instant| since.elapsed() + reclaim >= GRACE;
        let kind = if interrupted.is_some_and(is_overdue) {
            ErrorKind::Interrupted
        } else if bounds.time.is_some_and(|limit| is_late(elapsed, limit, reclaim)) {
            ErrorKind::Time
        } else if excess.is_some_and(|(excess, limit)| excess > limit / 16)
            || crowded.is_some_and(|since| since.elapsed() >= GRACE)
        {
            ErrorKind::Memory
        } else {
            continue;
        };
        abandoned.call_once(|| {
            if !spawn(move || run.abandon(limit_reached(kind))) {
                std::process::exit(Status::Incomplete.code().into());
            }
        });
    }
}

/// Whether the process must begin to end now, to be gone within a second of its limit.
fn is_late(elapsed: Duration, limit: Duration, reclaim: Duration) -> bool {
    let early = reclaim.saturating_sub(2 * GRACE);
    elapsed + early >= limit.saturating_add(GRACE.saturating_sub(reclaim))
}

fn keep_showing(bounds: &Bounds, monitor: &Monitor, run: &dyn Run) {
    loop {
        run.tick();
        if std::io::stderr().is_terminal() {
            let bar = PROGRESS.get_or_init(|| {
                let style = ProgressStyle::with_template("{spinner} {wide_msg}");
                ProgressBar::new_spinner().with_style(style.expect("the template is valid"))
            });
            bar.set_message(progress_line(
                bounds.start.elapsed(),
                resident_bytes(),
                &monitor.progress(),
            ));
            bar.tick();
        }
        thread::sleep(FRAME);
    }
}

fn progress_line(elapsed: Duration, resident: u64, progress: &Progress) -> String {
    let Progress { phase, answered, open, .. } = progress;
    let line = format!("{phase}: {:.1} s, {} MB", elapsed.as_secs_f64(), grouped(resident / MB));
    let names = listed_up_to(NAMED, open.iter().map(|name| printable(name)));
    match (answered, open.len()) {
        (0, 0) => line,
        (_, 0) => format!("{line}; {answered} answered"),
        (_, count) => format!("{line}; {count} of {} open: {names}", answered + count),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_names_what_is_open() {
        let open = ["a", "b\n", "c", "d"].map(String::from).into();
        let progress = Progress { phase: "exploring", answered: 2, open, ..Progress::default() };
        let line = progress_line(Duration::from_millis(1500), 3 * MB, &progress);
        assert_eq!(line, r"exploring: 1.5 s, 3 MB; 4 of 6 open: a, b\n, c and 1 more");
    }

    #[test]
    fn the_more_there_is_to_reclaim_the_sooner_the_end_begins() {
        let begins = |reclaim| {
            let [limit, reclaim] = [5000, reclaim].map(Duration::from_millis);
            (0..).step_by(100).find(|&at| is_late(Duration::from_millis(at), limit, reclaim))
        };
        assert_eq!([0, 300, 800, 2000].map(begins), [5400, 5100, 5000, 3800].map(Some));
    }
}
