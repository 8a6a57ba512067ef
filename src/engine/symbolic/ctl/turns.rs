//! Several properties on one state space. They take turns of growing length, so that a hard one
//! does not starve the others; what a turn has finished is kept. If that takes long, copies of the
//! diagram join in as contestants of the scheduler.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::evaluate::Evaluator;
use super::normal::{Fairness, Literal};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::scheduler::Entrant;
use crate::base::stack::with_room;
use crate::engine::symbolic::saturation::stack_for;
use crate::logic::Property;

/// The stack for the recursion over a formula, whose depth the parsers limit.
const FORMULA_STACK: usize = 32 << 20;

impl Evaluator {
    pub fn meter(&mut self) -> &mut Meter {
        &mut self.space.system.forest.meter
    }

    /// Runs `work` on a stack deep enough for a formula and the diagrams.
    pub fn deep<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        with_room(FORMULA_STACK + stack_for(self.space.levels()), || work(self))
    }

    pub fn convert(&mut self, property: &Property) -> (Literal, Fairness) {
        let conditions = property.fairness.iter();
        let fairness = conditions.map(|f| self.terms.convert(f, &Fairness::default())).collect();
        (self.terms.convert(&property.formula, &fairness), fairness)
    }

    /// `None` if it takes more than so many steps of work.
    pub fn holds_within(&mut self, property: &Property, steps: u64) -> Result<Option<bool>, Stop> {
        let (literal, _) = self.convert(property);
        self.meter().allow(steps);
        let verdict = self.initially(literal);
        self.meter().allow_all();
        match verdict {
            Err(Stop::Yield) if !self.meter().is_dismissed() => Ok(None),
            verdict => verdict.map(Some),
        }
    }
}

struct Queue<'a> {
    /// A property's index, and the steps of its next turn.
    tasks: Mutex<VecDeque<(usize, u64)>>,
    current: &'a (dyn Fn(usize) -> Option<Property> + Sync),
    report: &'a (dyn Fn(usize, bool) + Sync),
}

pub fn take_turns(
    evaluator: &mut Evaluator,
    order: impl Iterator<Item = usize>,
    current: &(dyn Fn(usize) -> Option<Property> + Sync),
    report: &(dyn Fn(usize, bool) + Sync),
) -> Result<(), Stop> {
    let settings = evaluator.space.settings.clone();
    let nodes = evaluator.space.nodes().final_nodes as u64;
    let first_turn = settings.tuning.first_turn.saturating_mul(1 + nodes / 4096);
    let tasks = Mutex::new(order.map(|index| (index, first_turn)).collect());
    let queue = Queue { tasks, current, report };
    queue.work(evaluator, first_turn)?;
    let mut copies = Vec::new();
    for _ in 1..settings.threads.min(lock(&queue.tasks).len()) {
        // A copy is only worth having if there is room for it to grow.
        let forest = &evaluator.space.system.forest;
        if forest.meter.budget().reserve(4 * forest.bytes()).is_ok() {
            copies.push(evaluator.clone());
        }
    }
    if copies.is_empty() {
        return queue.work(evaluator, u64::MAX);
    }
    let mut referee = evaluator.meter().clone();
    let workers: Vec<_> =
        [&mut *evaluator].into_iter().chain(&mut copies).map(Mutex::new).collect();
    let ended = referee.race(&settings, &vec![Entrant::EQUAL; workers.len()], |index, meter| {
        let worker = &mut **lock(&workers[index]);
        worker.meter().take_turns_of(&meter);
        queue.work(worker, u64::MAX).map(|()| None::<()>)
    });
    evaluator.meter().take_turns_of(&referee);
    ended.map(drop)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Queue<'_> {
    /// Takes tasks until none is left whose turn is at most `longest_turn`.
    fn work(&self, evaluator: &mut Evaluator, longest_turn: u64) -> Result<(), Stop> {
        let growth = evaluator.space.settings.tuning.portfolio.formula_turn_growth;
        evaluator.deep(|evaluator| {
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
                match evaluator.holds_within(&property, steps)? {
                    Some(verdict) => (self.report)(index, verdict),
                    None => lock(&self.tasks).push_back((index, turn.saturating_mul(growth))),
                }
            }
        })
    }
}
