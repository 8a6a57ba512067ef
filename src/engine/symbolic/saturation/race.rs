//! Runs several attempts at one result by turns, on a fixed number of cores, until one succeeds.
//!
//! Each contestant has a thread, which sleeps between its turns, so no work is lost. The next turn
//! goes to whoever has had least, counting a handicap that keeps the later ones out of a short race.
//! Turns are steps of work, so on one core the same contestant always wins.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};

use crate::base::budget::{Budget, Stop};
use crate::base::meter::Meter;

/// A turn is at least this part of what its contestant has had, which keeps the switches few.
const TURN_DIVISOR: u64 = 8;
const LONGEST_TURN: u64 = 1 << 22;

#[derive(Clone, Copy)]
pub struct Entry {
    /// The steps that a contestant of cost 1 has had when this one starts.
    pub handicap: u64,
    /// What one of its steps counts for.
    pub cost: f64,
}

/// `Ok(None)` is a contestant that withdraws.
type Finish<T> = Result<Option<T>, Stop>;

enum Message<T> {
    TurnOver,
    Finished(Finish<T>),
    Panicked,
}

/// Tells the referee if the contestant's thread unwinds, so that it does not wait for ever.
struct Reporter<T>(usize, Sender<(usize, Message<T>)>);

impl<T> Drop for Reporter<T> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.1.send((self.0, Message::Panicked)).ok();
        }
    }
}

#[derive(Default)]
struct Runner {
    turns: Option<Sender<u64>>,
    steps: u64,
    running: bool,
    out: bool,
}

/// The first result. A contestant that runs out of memory leaves its share to the others; the race
/// ends when none of the first `needed` is left.
pub fn race<T: Send + 'static>(
    budget: &Budget,
    (cores, first_turn): (usize, u64),
    (entries, needed): (&[Entry], usize),
    attempt: impl Fn(usize, Meter) -> Finish<T> + Sync,
) -> Result<T, Stop> {
    let over = Arc::new(std::sync::atomic::AtomicBool::new(false));
    std::thread::scope(|scope| {
        let (report, reports) = mpsc::channel();
        let mut runners: Vec<Runner> = entries.iter().map(|_| Runner::default()).collect();
        let had = |runners: &[Runner], index: usize| {
            entries[index].handicap + (runners[index].steps as f64 * entries[index].cost) as u64
        };
        let mut lead = 0;
        let outcome = loop {
            while runners.iter().filter(|runner| runner.running).count() < cores {
                let idle = runners.iter().all(|runner| !runner.running);
                let waiting = |&index: &usize| {
                    !runners[index].running
                        && !runners[index].out
                        && (idle || entries[index].handicap <= lead)
                };
                let Some(index) =
                    (0..entries.len()).filter(waiting).min_by_key(|&i| had(&runners, i))
                else {
                    break;
                };
                let runner = &mut runners[index];
                let turn = (runner.steps / TURN_DIVISOR).min(LONGEST_TURN).max(first_turn);
                (runner.steps, runner.running) = (runner.steps + turn, true);
                if let Some(turns) = &runner.turns {
                    turns.send(turn).ok();
                    continue;
                }
                let (turns, next_turn) = mpsc::channel();
                runner.turns = Some(turns);
                let (pause, next_turn) = (report.clone(), Mutex::new(next_turn));
                let mut meter = Meter::new(budget);
                meter.stop_on(over.clone());
                meter.begin_turn(
                    turn,
                    Some(Arc::new(move || {
                        pause.send((index, Message::TurnOver)).ok();
                        next_turn.lock().ok().and_then(|turns| turns.recv().ok()).ok_or(Stop::Yield)
                    })),
                );
                let (reporter, attempt) = (Reporter(index, report.clone()), &attempt);
                let run = move || {
                    let reporter = reporter;
                    reporter.1.send((index, Message::Finished(attempt(index, meter)))).ok();
                };
                if std::thread::Builder::new().spawn_scoped(scope, run).is_err() {
                    report.send((index, Message::Finished(Err(Stop::Memory)))).ok();
                }
            }
            let Ok((index, message)) = reports.recv() else { break Err(Stop::Yield) };
            runners[index].running = false;
            lead = lead.max(had(&runners, index));
            match message {
                Message::TurnOver => {}
                Message::Finished(Ok(Some(result))) => break Ok(result),
                Message::Finished(Ok(None) | Err(Stop::Memory)) => {
                    runners[index].out = true;
                    budget.memory_changed();
                    if runners[..needed].iter().all(|runner| runner.out) {
                        break Err(Stop::Memory);
                    }
                }
                Message::Finished(Err(stop)) => break Err(stop),
                Message::Panicked => break Err(Stop::Yield),
            }
        };
        over.store(true, std::sync::atomic::Ordering::Relaxed);
        outcome
    })
}
