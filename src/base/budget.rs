//! Limits on time and memory, interruption, and the progress that a terminal shows.
//!
//! Nothing is stopped from outside: every long loop asks its [`Budget`] and leaves through `?`.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Reading the resident size is a system call, so a reading is reused for this long.
const MEMORY_READING_LIFE: Duration = Duration::from_millis(4);

/// Why a computation left early. One byte, so that the kernel's results stay in registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Time,
    Memory,
    Interrupted,
    /// A token count left the range that can be stored, or a net's code failed.
    Tokens,
    /// The caller's own allowance ran out: a lost race, or a formula put off until later.
    Yield,
}

/// The limits of one run, shared by its threads.
#[derive(Clone, Debug)]
pub struct Budget(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    start: Instant,
    time_limit: Option<Duration>,
    memory_limit: Option<u64>,
    interrupted: AtomicBool,
    resident: AtomicU64,
    next_reading_micros: AtomicU64,
    phase: Mutex<&'static str>,
}

impl Budget {
    /// The clock starts now. The memory limit is in bytes, on the resident size of the process.
    pub fn new(time_limit: Option<Duration>, memory_limit: Option<u64>) -> Self {
        Self(Arc::new(Shared {
            start: Instant::now(),
            time_limit,
            memory_limit,
            interrupted: AtomicBool::new(false),
            resident: AtomicU64::new(0),
            next_reading_micros: AtomicU64::new(MEMORY_READING_LIFE.as_micros() as u64),
            phase: Mutex::new("reading"),
        }))
    }

    pub fn unlimited() -> Self {
        Self::new(None, None)
    }

    /// Costs a reading of the clock: call it every few thousand steps of a tight loop.
    pub fn check(&self) -> Result<(), Stop> {
        self.reserve(0)
    }

    /// As [`Self::check`], before `bytes` more are allocated and written.
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        if self.0.interrupted.load(Relaxed) {
            Err(Stop::Interrupted)
        } else if self.0.time_limit.is_some_and(|limit| self.elapsed() >= limit) {
            Err(Stop::Time)
        } else if self.memory_left().is_some_and(|left| left <= bytes as u64) {
            Err(Stop::Memory)
        } else {
            Ok(())
        }
    }

    pub fn has_time_limit(&self) -> bool {
        self.0.time_limit.is_some()
    }

    /// Bytes between the resident size and the limit, if there is one.
    pub fn memory_left(&self) -> Option<u64> {
        let limit = self.0.memory_limit?;
        let now = self.elapsed().as_micros() as u64;
        if now >= self.0.next_reading_micros.load(Relaxed) {
            self.0.next_reading_micros.store(now + MEMORY_READING_LIFE.as_micros() as u64, Relaxed);
            self.0.resident.store(resident_bytes(), Relaxed);
        }
        Some(limit.saturating_sub(self.0.resident.load(Relaxed)))
    }

    /// Drops the last reading of the resident size, after much memory was taken or freed.
    pub fn memory_changed(&self) {
        self.0.next_reading_micros.store(0, Relaxed);
    }

    pub fn elapsed(&self) -> Duration {
        self.0.start.elapsed()
    }

    pub fn interrupt(&self) {
        self.0.interrupted.store(true, Relaxed);
    }

    /// Names what is being done now, as in "ordering the levels".
    pub fn enter(&self, phase: &'static str) {
        *self.0.phase.lock().unwrap_or_else(PoisonError::into_inner) = phase;
    }

    pub fn phase(&self) -> &'static str {
        *self.0.phase.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The resident size of this process, or 0 where the system does not tell it.
pub fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64)
}
