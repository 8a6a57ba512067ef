//! Counts the work of one thread, and is where limits and turns take effect.
//!
//! A step of work is roughly one cache miss of the kernel, or 50 to 100 ns. Turns are measured in
//! steps, not in time, so that a run on one thread repeats exactly.

use std::sync::{Mutex, PoisonError};

use super::budget::{Budget, Stop, resident_bytes};
use super::scheduler::{Entrant, Race, Seat};
use super::settings::Settings;
use super::tuning::Tuning;

const STEPS_BETWEEN_POLLS: u64 = 2048;

#[derive(Clone)]
pub struct Meter {
    budget: Budget,
    steps: u64,
    next_poll: u64,
    /// The scheduler's turn, which only pauses the work.
    turn_end: u64,
    /// The caller's own allowance, which stops it.
    allowance_end: u64,
    seat: Option<Seat>,
    checkpoint: Checkpoint,
}

/// The next point at which a search for markings tells how many it has found.
#[derive(Clone, Copy)]
struct Checkpoint {
    number: usize,
    /// The steps at which the search began, and those at which this is due.
    start: u64,
    due: u64,
}

impl Checkpoint {
    const NEVER: Self = Self { number: 0, start: 0, due: u64::MAX };
}

/// Tells the scheduler that a contestant has left, also when its thread unwinds.
struct Departure {
    seat: Seat,
    settles: bool,
}

impl Drop for Departure {
    fn drop(&mut self) {
        self.seat.retire(self.settles);
    }
}

impl Meter {
    pub fn new(budget: &Budget) -> Self {
        Self {
            budget: budget.clone(),
            steps: 0,
            next_poll: 0,
            turn_end: u64::MAX,
            allowance_end: u64::MAX,
            seat: None,
            checkpoint: Checkpoint::NEVER,
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Stops with [`Stop::Yield`] after so many more steps.
    pub fn allow(&mut self, steps: u64) {
        self.allowance_end = self.steps.saturating_add(steps);
        self.next_poll = self.next_poll.min(self.allowance_end);
    }

    pub fn allow_all(&mut self) {
        self.allow(u64::MAX);
    }

    /// Whether a [`Stop::Yield`] means that this thread's race is over for it, and not that its
    /// allowance is spent.
    pub fn is_dismissed(&self) -> bool {
        self.seat.as_ref().is_some_and(Seat::is_dismissed)
    }

    /// Takes the other meter's turns from now on. A result that holds a meter does so when it
    /// passes to another contestant, or out of a race.
    pub fn take_turns_of(&mut self, other: &Self) {
        self.seat.clone_from(&other.seat);
        self.turn_end = self.steps.saturating_add(other.turn_end.saturating_sub(other.steps));
        self.next_poll = self.steps;
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps += steps as u64;
        if self.steps >= self.next_poll { self.poll() } else { Ok(()) }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Stop> {
        self.budget.check()?;
        if self.is_dismissed() || self.steps >= self.allowance_end {
            return Err(Stop::Yield);
        }
        if self.steps >= self.turn_end {
            self.next_turn(|| false)?;
        }
        let end = self.turn_end.min(self.allowance_end);
        self.next_poll = end.min(self.steps + STEPS_BETWEEN_POLLS);
        Ok(())
    }

    fn next_turn(&mut self, is_idle: impl FnOnce() -> bool) -> Result<(), Stop> {
        let seat = self.seat.as_ref().ok_or(Stop::Yield)?;
        let turn = seat.next_turn(self.turn_end.saturating_sub(self.steps), is_idle)?;
        self.begin_turn(turn);
        Ok(())
    }

    fn begin_turn(&mut self, steps: u64) {
        (self.turn_end, self.next_poll) = (self.steps.saturating_add(steps), self.steps);
    }

    /// From now on this contestant has a standing. None beats it before its first checkpoint.
    pub fn enter_standings(&self) {
        self.seat.iter().for_each(|seat| _ = seat.record(0, 0.0));
    }

    /// A search for the markings of the net begins. Its checkpoints are the same for all contestants:
    /// the first is set, and each next one comes after half as much work again.
    pub fn begin_checkpoints(&mut self, tuning: &Tuning) {
        let due = self.steps + tuning.portfolio.first_checkpoint;
        self.checkpoint = Checkpoint { number: 1, start: self.steps, due };
        self.enter_standings();
    }

    pub fn end_checkpoints(&mut self) {
        self.checkpoint = Checkpoint::NEVER;
    }

    #[inline]
    pub fn is_at_checkpoint(&self) -> bool {
        self.steps >= self.checkpoint.due
    }

    /// Takes the binary logarithm of the markings found so far. Once half of the memory is taken, a
    /// contestant that has stalled behind another is stopped, and so gives its part back.
    pub fn pass_checkpoint(&mut self, found: f64) -> Result<(), Stop> {
        let mut has_stalled = false;
        while self.is_at_checkpoint() {
            let Checkpoint { number, start, due } = self.checkpoint;
            has_stalled = self.seat.as_ref().is_some_and(|seat| seat.record(number, found));
            self.checkpoint =
                Checkpoint { number: number + 1, start, due: due + (due - start).div_ceil(2) };
        }
        let is_crowded = || self.budget.memory_left().is_some_and(|left| left < resident_bytes());
        if has_stalled && is_crowded() { Err(Stop::Memory) } else { Ok(()) }
    }

    /// This contestant has all markings, and so leads for good.
    pub fn found_all(&self) {
        self.seat.iter().for_each(|seat| _ = seat.record(0, f64::INFINITY));
    }

    /// Ends the turn. If `is_idle` says so, sleeps until [`Race::wake`]. Stops with
    /// [`Stop::Yield`] if all contestants sleep.
    pub fn sleep_if(&mut self, is_idle: impl FnOnce() -> bool) -> Result<(), Stop> {
        self.next_turn(is_idle)
    }

    /// The handle of the races that this meter will hold. Outside any race, this is where the
    /// scheduler and its cores come from.
    pub fn prepare_race(&mut self, settings: &Settings) -> Race {
        let root = || Seat::root(settings.threads, &settings.tuning);
        Race(self.seat.get_or_insert_with(root).clone())
    }

    /// Runs the attempts by turns, within this meter's own turns, and returns the first result.
    ///
    /// `attempt` gets the index of its entrant, and withdraws with `Ok(None)`. One that runs out of
    /// memory leaves its share to the others. Any other failure ends the race.
    pub fn race<T: Send>(
        &mut self,
        settings: &Settings,
        entrants: &[Entrant],
        attempt: impl Fn(usize, Self) -> Result<Option<T>, Stop> + Sync,
    ) -> Result<Option<T>, Stop> {
        let Race(seat) = self.prepare_race(settings);
        let outcome = Mutex::new(Ok(None));
        let record = |finish: Result<Option<T>, Stop>| {
            let mut outcome = outcome.lock().unwrap_or_else(PoisonError::into_inner);
            if matches!(*outcome, Ok(None) | Err(Stop::Memory)) {
                *outcome = finish;
            }
        };
        let budget = &self.budget;
        let contest = |index: usize, seat: Seat, turn: u64| {
            let mut departure = Departure { seat: seat.clone(), settles: true };
            match attempt(index, Self { seat: Some(seat), turn_end: turn, ..Self::new(budget) }) {
                Ok(None) => departure.settles = false,
                Err(_) if departure.seat.is_dismissed() => departure.settles = false,
                Err(Stop::Memory) => {
                    departure.settles = false;
                    record(Err(Stop::Memory));
                }
                finish => record(finish),
            }
            budget.memory_changed();
        };
        std::thread::scope(|scope| {
            seat.referee(
                self.turn_end.saturating_sub(self.steps),
                entrants,
                |index, seat, turn| {
                    let work = move || contest(index, seat, turn);
                    let started = std::thread::Builder::new().spawn_scoped(scope, work).is_ok();
                    if !started {
                        record(Err(Stop::Memory));
                    }
                    started
                },
            );
        });
        self.begin_turn(seat.turn_after_race()?);
        outcome.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    use super::{Budget, Entrant, Meter, Settings};

    #[test]
    fn the_contestant_that_finds_more_earns_its_reward() {
        let settings = Settings { threads: 1, ..Settings::default() };
        let (entrant, goal) = (Entrant { rewards: Some([8.0, 0.0]), ..Entrant::EQUAL }, 1 << 26);
        let spent = [0, 0].map(AtomicU64::new);
        let attempt = |index: usize, mut meter: Meter| {
            meter.begin_checkpoints(&settings.tuning);
            while spent[index].fetch_add(1000, Relaxed) < goal {
                meter.spend(1000)?;
                meter.pass_checkpoint((meter.steps() << index) as f64)?;
            }
            Ok(Some(index))
        };
        let winner = Meter::new(&Budget::unlimited()).race(&settings, &[entrant; 2], attempt);
        assert_eq!(winner, Ok(Some(1)));
        assert!((goal / 10..goal / 5).contains(&spent[0].load(Relaxed)), "{spent:?}");
    }
}
