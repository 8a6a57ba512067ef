//! Decides properties on a state space, the cheap ones first.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use num_bigint::BigUint;

use super::evaluate::Evaluator;
use super::explain::explain;
use super::normal::{Fairness, Literal, Term};
use crate::base::budget::Stop;
use crate::base::error::{Error, Result};
use crate::base::stack::with_room;
use crate::engine::symbolic::saturation::{StateSpace, stack_for};
use crate::logic::Explanation;
use crate::logic::{Property, Quantity};

/// A property that is put off gets so many times the steps in its next turn.
const TURN_GROWTH: u64 = 3;
/// The stack for the recursion over a formula, whose depth the parsers limit.
const FORMULA_STACK: usize = 32 << 20;

/// Remembers the subformulas that it has decided.
pub struct Checker {
    evaluator: Evaluator,
    /// So many terms have had their places checked for [`Quantity::ColourOf`].
    vetted: usize,
    single_tokens: hashbrown::HashSet<usize>,
}

/// A property's index and literal, and the steps of its next turn.
type Task = (usize, Literal, u64);

impl Checker {
    pub fn new(space: StateSpace) -> Self {
        Self { evaluator: Evaluator::new(space), vetted: 0, single_tokens: <_>::default() }
    }

    pub fn space(&mut self) -> &mut StateSpace {
        &mut self.evaluator.space
    }

    /// The property's value in the initial marking.
    pub fn holds(&mut self, property: &Property) -> Result<bool> {
        let (literal, _) = self.convert(property)?;
        Ok(deep(&mut self.evaluator, |evaluator| evaluator.initially(literal))?)
    }

    /// Reports each verdict by index as soon as it is known. The properties take turns of growing
    /// length, so that a hard one does not starve the others; what a turn finished is kept.
    pub fn decide_all(
        &mut self,
        properties: &[Property],
        report: &mut (dyn FnMut(usize, bool) + Send),
    ) -> Result<()> {
        let settings = self.space().settings.clone();
        let nodes = self.space().nodes().final_nodes as u64;
        let first_turn = settings.tuning.first_turn.saturating_mul(1 + nodes / 4096);
        let mut tasks = Vec::new();
        for (index, property) in properties.iter().enumerate() {
            tasks.push((index, self.convert(property)?.0, first_turn));
        }
        tasks.sort_by_key(|task| self.evaluator.terms.cost(task.1));
        let queue = Queue { tasks: Mutex::new(tasks.into()), report: Mutex::new(report) };
        queue.work(&mut self.evaluator, first_turn)?;
        let helpers = settings.threads.min(lock(&queue.tasks).len()).saturating_sub(1);
        std::thread::scope(|scope| {
            let mut threads = Vec::new();
            for _ in 0..helpers {
                // A copy is only worth having if there is room for it to grow.
                let forest = &self.evaluator.space.system.forest;
                if forest.meter.budget().reserve(4 * forest.bytes()).is_ok() {
                    let (mut copy, queue) = (self.evaluator.clone(), &queue);
                    threads.extend(
                        std::thread::Builder::new()
                            .spawn_scoped(scope, move || queue.work(&mut copy, u64::MAX)),
                    );
                }
            }
            let own = queue.work(&mut self.evaluator, u64::MAX);
            let joined = threads
                .into_iter()
                .map(|t| t.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            Ok(joined.fold(own, Result::and)?)
        })
    }

    /// How many reachable (with a scan cycle, observed) markings satisfy the property.
    pub fn count(&mut self, property: &Property) -> Result<BigUint> {
        let (literal, _) = self.convert(property)?;
        let satisfying = deep(&mut self.evaluator, |evaluator| evaluator.satisfying(literal))?;
        self.space().count(&satisfying)
    }

    /// As [`Self::holds`], but `None` if that takes more than so many steps of work.
    pub fn holds_within(&mut self, property: &Property, steps: u64) -> Result<Option<bool>> {
        let (literal, _) = self.convert(property)?;
        self.space().system.forest.meter.begin_turn(steps, None);
        let verdict = deep(&mut self.evaluator, |evaluator| evaluator.initially(literal));
        self.space().system.forest.meter.end_turns();
        match verdict {
            Err(Stop::Yield) => Ok(None),
            verdict => Ok(Some(verdict?)),
        }
    }

    /// The steps of work done so far on the state space, its exploration included.
    pub fn steps(&self) -> u64 {
        self.evaluator.space.system.forest.meter.steps()
    }

    /// The least and the greatest value of the sum in a reachable marking, observed or not.
    pub fn range(&mut self, sum: &[Quantity]) -> Result<(i128, i128)> {
        self.vet(sum.iter().copied())?;
        self.space().range(sum)
    }

    pub fn explain(&mut self, property: &Property) -> Result<Explanation> {
        let (_, fairness) = self.convert(property)?;
        self.space().system.forest.meter.budget().enter("finding a trace");
        deep(&mut self.evaluator, |evaluator| explain(evaluator, &property.formula, fairness))
    }

    fn convert(&mut self, property: &Property) -> Result<(Literal, Fairness)> {
        self.space().system.forest.meter.budget().enter("checking");
        let converted = deep(&mut self.evaluator, |Evaluator { terms, .. }| {
            let fairness =
                property.fairness.iter().map(|f| terms.convert(f, &Fairness::default())).collect();
            (terms.convert(&property.formula, &fairness), fairness)
        });
        let sums = self.evaluator.terms.since(self.vetted).filter_map(|term| match term {
            Term::Compare(sum) => Some(&sum.terms),
            _ => None,
        });
        let quantities: Vec<_> = sums.flatten().map(|term| term.1).collect();
        let vetted = self.vet(quantities.into_iter());
        // A refused term must be met, and refused, again if another property uses it.
        match vetted {
            Ok(()) => self.vetted = self.evaluator.terms.len(),
            Err(_) => {
                (self.evaluator, self.vetted) = (Evaluator::new(self.evaluator.space.clone()), 0)
            }
        }
        vetted.map(|()| converted)
    }

    fn vet(&mut self, quantities: impl Iterator<Item = Quantity>) -> Result<()> {
        for quantity in quantities {
            let Quantity::ColourOf(place) = quantity else { continue };
            if self.single_tokens.contains(&place) {
                continue;
            }
            let (least, most) = self.space().range(&[Quantity::Tokens(place)])?;
            if (least, most) != (1, 1) {
                let name = &self.evaluator.space.net().places[place].name;
                return Err(Error::input(format!(
                    "place `{name}` holds from {least} to {most} tokens, so it cannot stand for the colour of \
                     one token; write `tokens({name}, COLOUR) > 0`"
                )));
            }
            self.single_tokens.insert(place);
        }
        Ok(())
    }
}

fn deep<T>(evaluator: &mut Evaluator, work: impl FnOnce(&mut Evaluator) -> T) -> T {
    with_room(FORMULA_STACK + stack_for(evaluator.space.levels()), || work(evaluator))
}

fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Queue<'a> {
    tasks: Mutex<VecDeque<Task>>,
    report: Mutex<&'a mut (dyn FnMut(usize, bool) + Send)>,
}

impl Queue<'_> {
    /// Takes tasks until none is left whose turn is at most `longest_turn`.
    fn work(&self, evaluator: &mut Evaluator, longest_turn: u64) -> Result<(), Stop> {
        deep(evaluator, |evaluator| {
            loop {
                let mut tasks = lock(&self.tasks);
                let Some(&(index, literal, turn)) =
                    tasks.front().filter(|task| task.2 <= longest_turn)
                else {
                    return Ok(());
                };
                tasks.pop_front();
                drop(tasks);
                match self.take_turn(evaluator, literal, turn) {
                    Ok(verdict) => lock(&self.report)(index, verdict),
                    Err(Stop::Yield) => lock(&self.tasks).push_back((
                        index,
                        literal,
                        turn.saturating_mul(TURN_GROWTH),
                    )),
                    Err(stop) => return Err(stop),
                }
            }
        })
    }

    /// A turn has no end while no other task is waiting.
    fn take_turn(
        &self,
        evaluator: &mut Evaluator,
        literal: Literal,
        turn: u64,
    ) -> Result<bool, Stop> {
        let turn = if lock(&self.tasks).is_empty() { u64::MAX } else { turn };
        evaluator.space.system.forest.meter.begin_turn(turn, None);
        let verdict = evaluator.initially(literal);
        evaluator.space.system.forest.meter.end_turns();
        verdict
    }
}
