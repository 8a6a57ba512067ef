//! Relations for up to 2, 4, 8, ... scans, so that a search crosses a timer in a few rounds.
//!
//! Each is the square of the one before. A square can be huge, so squaring gets at most twice the
//! steps of work that the search has taken.

use hashbrown::HashSet;

use super::engine::Engine;
use super::paths::Vector;
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::dd::{Set, State};
use crate::engine::symbolic::encode::{IDENTITY, Level, Merge, Product, Relation};

/// If a shorter search is slow, that is for the size of its sets, and its squares are huge.
const PLAIN_ROUNDS: usize = 1 << 10;
/// Fewer steps are not worth an attempt.
const LEAST_ATTEMPT: u64 = 1 << 17;

pub struct Leaps {
    /// Entry k leads from a marking to all that are at most 2^k scans away.
    powers: Vec<Relation>,
    /// The power in use. It grows until a leap goes too far, and only falls after that.
    power: usize,
    growing: bool,
    /// The steps that squaring may still take, and the search's steps that have been credited.
    allowance: u64,
    credited: u64,
    rounds: usize,
}

impl Leaps {
    pub fn new(engine: &mut Engine, scan: Relation, credit: u64) -> Result<Self, Stop> {
        let meter = &mut engine.forest.meter;
        let once = engine.encoding.relations.merge(meter, Merge::Union, [scan, IDENTITY])?;
        let (powers, credited) = (vec![once], meter.steps());
        Ok(Self { powers, power: 0, growing: true, allowance: credit, credited, rounds: 0 })
    }

    /// Widens the set by the longest leap that finds new markings but no target, or else by one
    /// scan. Returns the power of that leap too.
    pub fn widen(
        &mut self,
        engine: &mut Engine,
        set: &Set,
        targets: &Set,
    ) -> Result<(Set, usize), Stop> {
        if self.growing {
            self.try_to_square(engine)?;
        }
        loop {
            let wider = engine.image(set, self.powers[self.power])?;
            let too_far = wider == *set || !engine.forest.intersection(&wider, targets)?.is_empty();
            if self.power == 0 || !too_far {
                return Ok((wider, self.power));
            }
            (self.power, self.growing) = (self.power - 1, false);
        }
    }

    /// An attempt that is cut short is not lost, since the products of its parts are remembered.
    fn try_to_square(&mut self, engine: &mut Engine) -> Result<(), Stop> {
        self.rounds += 1;
        if self.rounds > PLAIN_ROUNDS {
            let steps = engine.forest.meter.steps();
            self.allowance += 2 * (steps - std::mem::replace(&mut self.credited, steps));
        }
        if self.allowance < LEAST_ATTEMPT {
            return Ok(());
        }
        let (mut meter, last) = (Meter::new(engine.forest.meter.budget()), self.powers[self.power]);
        meter.begin_turn(self.allowance, None);
        match engine.encoding.relations.product(&mut meter, Product::Then, last, last) {
            Ok(square) => {
                self.powers.push(square);
                self.power += 1;
            }
            Err(Stop::Yield) => {}
            Err(stop) => return Err(stop),
        }
        self.allowance = self.allowance.saturating_sub(meter.steps());
        Ok(())
    }

    pub fn relation(&self, power: usize) -> Relation {
        self.powers[power]
    }

    /// Appends the markings strictly between two that are exactly 2^power scans apart, the last first.
    pub fn fill_in(
        &self,
        engine: &mut Engine,
        power: usize,
        (before, after): (&[State], &[State]),
        path: &mut Vec<Vector>,
    ) -> Result<(), Stop> {
        let Some(half) = power.checked_sub(1) else { return Ok(()) };
        let (mut middle, relations) = (vec![0; before.len()], [self.powers[half]; 2]);
        let found = between(engine, relations, (before, after), &mut middle, &mut HashSet::new())?;
        assert!(found, "a square's effect is two effects of its root");
        self.fill_in(engine, half, (&middle, after), path)?;
        path.push(middle.clone());
        self.fill_in(engine, half, (before, &middle), path)
    }
}

/// Fills `middle` with a vector that the first relation leads to from `before` and the second takes
/// to `after`, if there is one.
fn between(
    engine: &mut Engine,
    [first, second]: [Relation; 2],
    (before, after): (&[State], &[State]),
    middle: &mut [State],
    failed: &mut HashSet<(Level, Relation, Relation)>,
) -> Result<bool, Stop> {
    let level = before.len() as Level;
    if level == 0 || failed.contains(&(level, first, second)) {
        return Ok(level == 0);
    }
    engine.forest.meter.spend(1)?;
    let moves = |relation, state, engine: &mut Engine| {
        engine.encoding.relations.all_moves(&mut engine.forest.meter, relation, level, state)
    };
    for there in moves(first, before[0], engine)? {
        for on in moves(second, there.to, engine)?.into_iter().filter(|on| on.to == after[0]) {
            let below = (&before[1..], &after[1..]);
            if between(engine, [there.below, on.below], below, &mut middle[1..], failed)? {
                middle[0] = there.to;
                return Ok(true);
            }
        }
    }
    failed.insert((level, first, second));
    Ok(false)
}
