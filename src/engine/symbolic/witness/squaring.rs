//! Iterative squaring: relations for up to 2, 4, 8, ... steps, so that a search crosses a timer in a
//! few rounds.
//!
//! Each is the square of the one before. A square can be huge, so squaring gets at most twice the
//! steps of work that the search has taken.

use hashbrown::HashSet;

use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::tuning::symbolic::Symbolic;
use crate::dd::{Set, State};
use crate::engine::symbolic::encode::relations::{Level, Merge, Product, Relation};
use crate::engine::symbolic::saturation::System;

pub struct Squares {
    /// Entry k leads from a marking to all that are at most 2^k steps away.
    powers: Vec<Relation>,
    /// The power in use. It grows until one goes too far, and only falls after that.
    power: usize,
    growing: bool,
    /// The steps that squaring may still take, and the search's steps that have been credited.
    allowance: u64,
    credited: u64,
    rounds: usize,
    tuning: Symbolic,
}

impl Squares {
    pub fn new(system: &mut System, step: Relation, tuning: &Symbolic) -> Result<Self, Stop> {
        let meter = &mut system.forest.meter;
        let once =
            system.encoding.relations.merge(meter, Merge::Union, [step, Relation::IDENTITY])?;
        let (powers, credited) = (vec![once], meter.steps());
        Ok(Self {
            powers,
            power: 0,
            growing: true,
            allowance: tuning.squaring_credit,
            tuning: *tuning,
            credited,
            rounds: 0,
        })
    }

    /// The set and its successors by the highest power that finds new markings but no target, or
    /// else by one step. Returns that power too.
    pub fn reach_step(
        &mut self,
        system: &mut System,
        set: &Set,
        targets: &Set,
    ) -> Result<(Set, usize), Stop> {
        if self.growing {
            self.try_to_square(system)?;
        }
        loop {
            let wider = system.image(set, self.powers[self.power])?;
            let too_far = wider == *set || !system.forest.intersection(&wider, targets)?.is_empty();
            if self.power == 0 || !too_far {
                return Ok((wider, self.power));
            }
            (self.power, self.growing) = (self.power - 1, false);
        }
    }

    /// An attempt that is cut short is not lost, since the products of its parts are remembered.
    fn try_to_square(&mut self, system: &mut System) -> Result<(), Stop> {
        self.rounds += 1;
        if self.rounds > self.tuning.rounds_before_squaring {
            let steps = system.forest.meter.steps();
            self.allowance += 2 * (steps - std::mem::replace(&mut self.credited, steps));
        }
        if self.allowance < self.tuning.least_squaring_attempt {
            return Ok(());
        }
        let (mut meter, last) = (Meter::new(system.forest.meter.budget()), self.powers[self.power]);
        meter.allow(self.allowance);
        match system.encoding.relations.product(&mut meter, Product::Composition, last, last) {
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

    pub fn is_in_use(&self) -> bool {
        self.power > 0
    }

    pub fn relation(&self, power: usize) -> Relation {
        self.powers[power]
    }

    /// Appends the markings strictly between two that are exactly 2^power steps apart, the last first.
    pub fn fill_in(
        &self,
        system: &mut System,
        power: usize,
        before: &[State],
        after: &[State],
        path: &mut Vec<Vec<State>>,
    ) -> Result<(), Stop> {
        let Some(half) = power.checked_sub(1) else { return Ok(()) };
        let (mut middle, relations) = (vec![State::NONE; before.len()], [self.powers[half]; 2]);
        let found = between(system, relations, before, after, &mut middle, &mut HashSet::new())?;
        assert!(found, "a square's effect is two effects of its root");
        self.fill_in(system, half, &middle, after, path)?;
        path.push(middle.clone());
        self.fill_in(system, half, before, &middle, path)
    }
}

/// Fills `middle` with a vector that the first relation leads to from `before` and the second takes
/// to `after`, if there is one.
fn between(
    system: &mut System,
    [first, second]: [Relation; 2],
    before: &[State],
    after: &[State],
    middle: &mut [State],
    failed: &mut HashSet<(Level, Relation, Relation)>,
) -> Result<bool, Stop> {
    let level = Level(before.len() as u32);
    if level == Level::TERMINAL || failed.contains(&(level, first, second)) {
        return Ok(level == Level::TERMINAL);
    }
    system.forest.meter.spend(1)?;
    let moves = |relation, state, system: &mut System| {
        system.encoding.relations.all_moves(&mut system.forest.meter, relation, level, state)
    };
    for there in moves(first, before[0], system)? {
        for on in moves(second, there.to, system)?.into_iter().filter(|on| on.to == after[0]) {
            if between(
                system,
                [there.below, on.below],
                &before[1..],
                &after[1..],
                &mut middle[1..],
                failed,
            )? {
                middle[0] = there.to;
                return Ok(true);
            }
        }
    }
    failed.insert((level, first, second));
    Ok(false)
}
