//! Counts the work of one thread, and is where limits and turns take effect.
//!
//! A step of work is roughly one cache miss of the kernel. Turns are measured in steps, not in
//! time, so that a run on one thread repeats exactly.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::base::budget::{Budget, Stop};

const STEPS_BETWEEN_POLLS: u64 = 2048;

/// Called when a turn is over. It may block, and returns the steps of the next turn.
pub type Gate = Arc<dyn Fn() -> Result<u64, Stop> + Send + Sync>;

#[derive(Clone)]
pub struct Meter {
    budget: Budget,
    steps: u64,
    next_poll: u64,
    turn_end: u64,
    gate: Option<Gate>,
    called_off: Option<Arc<AtomicBool>>,
}

impl Meter {
    pub fn new(budget: &Budget) -> Self {
        Self {
            budget: budget.clone(),
            steps: 0,
            next_poll: 0,
            turn_end: u64::MAX,
            gate: None,
            called_off: None,
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// After `steps` more, asks `gate` for another turn; with no gate, stops with [`Stop::Yield`].
    pub fn begin_turn(&mut self, steps: u64, gate: Option<Gate>) {
        self.turn_end = self.steps.saturating_add(steps);
        self.next_poll = self.next_poll.min(self.turn_end);
        self.gate = gate;
    }

    /// Once the flag is set, stops with [`Stop::Yield`] without waiting for the end of the turn.
    pub fn stop_on(&mut self, flag: Arc<AtomicBool>) {
        self.called_off = Some(flag);
    }

    pub fn end_turns(&mut self) {
        self.called_off = None;
        self.begin_turn(u64::MAX, None);
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps += steps as u64;
        if self.steps >= self.next_poll { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Stop> {
        self.budget.check()?;
        if self.called_off.as_ref().is_some_and(|flag| flag.load(Relaxed)) {
            return Err(Stop::Yield);
        }
        if self.steps >= self.turn_end {
            let turn = self.gate.as_ref().ok_or(Stop::Yield)?()?;
            self.turn_end = self.steps.saturating_add(turn);
        }
        self.next_poll = self.turn_end.min(self.steps + STEPS_BETWEEN_POLLS);
        Ok(())
    }
}
