//! Several properties on one state space. They take turns of growing length, so that a hard one
//! does not starve the others; what a turn has finished is kept. If that takes long, copies of the
//! diagram join in as contestants of the scheduler.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::decider::Decider;
use crate::base::budget::Stop;
use crate::base::scheduler::Entrant;
use crate::logic::Property;

struct Queue<'a> {
    /// A property's index, and the steps of its next turn.
    tasks: Mutex<VecDeque<(usize, u64)>>,
    current: &'a (dyn Fn(usize) -> Option<Property> + Sync),
    report: &'a (dyn Fn(usize, bool) + Sync),
}

/// Returns the copies that took part.
pub fn take_turns(
    decider: &mut Decider,
    order: impl Iterator<Item = usize>,
    current: &(dyn Fn(usize) -> Option<Property> + Sync),
    report: &(dyn Fn(usize, bool) + Sync),
) -> Result<Vec<Decider>, Stop> {
    let settings = decider.evaluator.space.settings.clone();
    let nodes = decider.evaluator.space.nodes().final_nodes as u64;
    let first_turn = settings
        .tuning
        .first_turn
        .saturating_mul(1 + nodes / settings.tuning.symbolic.nodes_a_turn);
    let tasks = Mutex::new(order.map(|index| (index, first_turn)).collect());
    let queue = Queue { tasks, current, report };
    queue.work(decider, first_turn)?;
    let mut copies = Vec::new();
    for _ in 1..settings.threads.min(lock(&queue.tasks).len()) {
        // A copy is only worth having if there is room for it to grow.
        let forest = &decider.evaluator.space.system.forest;
        if forest.meter.budget().reserve(4 * forest.bytes()).is_ok() {
            copies.push(decider.clone());
        }
    }
    if copies.is_empty() {
        return queue.work(decider, u64::MAX).map(|()| copies);
    }
    let mut referee = decider.meter().clone();
    let workers: Vec<_> = [&mut *decider].into_iter().chain(&mut copies).map(Mutex::new).collect();
    let ended = referee.race(&settings, &vec![Entrant::EQUAL; workers.len()], |index, meter| {
        let worker = &mut **lock(&workers[index]);
        worker.meter().take_turns_of(&meter);
        queue.work(worker, u64::MAX).map(|()| None::<()>)
    });
    drop(workers);
    decider.meter().take_turns_of(&referee);
    ended.map(|_| copies)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Queue<'_> {
    /// Takes tasks until none is left whose turn is at most `longest_turn`.
    fn work(&self, decider: &mut Decider, longest_turn: u64) -> Result<(), Stop> {
        let growth = decider.evaluator.space.settings.tuning.portfolio.formula_turn_growth;
        decider.deep(|decider| {
            loop {
                let mut tasks = lock(&self.tasks);
                let Some(&(index, turn)) = tasks.front().filter(|task| task.1 <= longest_turn)
                else {
                    return Ok(());
                };
                tasks.pop_front();
                // The last task's turn has no end.
                let steps = if tasks.is_empty() { u64::MAX } else { turn };
                drop(tasks);
                let Some(property) = (self.current)(index) else { continue };
                match decider.holds_within(&property, steps)? {
                    Some(verdict) => {
                        decider.decided.insert(property.name);
                        (self.report)(index, verdict);
                    }
                    None if steps == u64::MAX => {}
                    None => lock(&self.tasks).push_back((index, turn.saturating_mul(growth))),
                }
            }
        })
    }
}
