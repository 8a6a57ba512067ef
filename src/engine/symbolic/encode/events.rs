//! The unfolded net as the heuristics see it: which slots each binding takes from and gives to.
//!
//! A wide transition is only sampled, and in its independent parts, so nothing that decides an
//! answer may rely on its events. An event's touches are sorted by slot.

use super::analysis::Analysis;
use super::change::{Change, Slot};
use super::guard::GuardForest;
use super::partition::Partition;
use super::pieces::Piece;
use super::rule::Rule;
use super::slots::Meaning;
use crate::base::budget::Stop;
use crate::base::interner::Interner;
use crate::base::meter::Meter;
use crate::net::{Colour, Transition};

const MAX_WEIGHT: u32 = i32::MAX as u32;
const MAX_SAMPLES: usize = 1 << 16;
/// Of a wide transition's samples, so many also count as a whole.
const WHOLE_SAMPLES: usize = 4;

/// Weights are capped, and a slot that is only looked at counts as taken from and given to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Touch {
    pub slot: Slot,
    pub take: u32,
    pub give: u32,
}

impl Touch {
    pub fn delta(self) -> i64 {
        i64::from(self.give) - i64::from(self.take)
    }
}

pub struct Events {
    pub all: Interner<Touch>,
    /// For each slot, the events that change it, and by how much.
    pub changing: Vec<Vec<(u32, i32)>>,
}

impl Events {
    pub fn new(meter: &mut Meter, analysis: &Analysis) -> Result<Self, Stop> {
        let mut recorder = Recorder {
            analysis,
            meter,
            all: <_>::default(),
            changes: Vec::new(),
            touches: Vec::new(),
        };
        for &id in &analysis.transitions {
            let rule = &analysis.rules[id];
            match rule.forest.as_ref().filter(|_| analysis.wide[id]) {
                Some(forest) => recorder.sample(&analysis.net.transitions[id], rule, forest)?,
                None => {
                    rule.for_each_binding(&mut |binding| recorder.record(&rule.pieces, binding))?
                }
            }
        }
        let mut changing = vec![Vec::new(); analysis.slots.len()];
        for (event, touches) in (0..).zip(recorder.all.iter()) {
            recorder.meter.spend(1)?;
            for touch in touches.iter().filter(|touch| touch.delta() != 0) {
                changing[touch.slot as usize].push((event, touch.delta() as i32));
            }
        }
        Ok(Self { all: recorder.all, changing })
    }

    /// For each slot, whether it counts tokens and the events tell all that bindings do with it.
    pub fn exact_slots(&self, analysis: &Analysis) -> Vec<bool> {
        let mut exact = analysis.plain_slots(|_| true);
        let capped = |touch: &&Touch| touch.take.max(touch.give) == MAX_WEIGHT;
        self.all.iter().flatten().filter(capped).for_each(|t| exact[t.slot as usize] = false);
        exact
    }
}

struct Recorder<'a> {
    analysis: &'a Analysis<'a>,
    meter: &'a mut Meter,
    all: Interner<Touch>,
    changes: Vec<Change>,
    touches: Vec<Touch>,
}

impl Recorder<'_> {
    fn record<'p>(
        &mut self,
        pieces: impl IntoIterator<Item = &'p Piece<'p>>,
        binding: &[Colour],
    ) -> Result<(), Stop> {
        if self.analysis.sum(pieces, binding, |_| 0, &mut self.changes) {
            let touch = |change: &Change| {
                let [take, give] =
                    [change.take, change.give].map(|n| n.min(MAX_WEIGHT.into()) as u32);
                let meaning = self.analysis.slots.info[change.slot as usize].meaning;
                let counted =
                    matches!(meaning, Meaning::Colour(_) | Meaning::Total) && take + give > 0;
                if counted {
                    Touch { slot: change.slot, take, give }
                } else {
                    Touch { slot: change.slot, take: 1, give: 1 }
                }
            };
            self.touches.clear();
            self.touches.extend(self.changes.iter().map(touch));
            self.all.intern(&self.touches);
        }
        self.meter.spend(1 + self.changes.len())
    }

    fn sample(
        &mut self,
        transition: &Transition,
        rule: &Rule,
        forest: &GuardForest,
    ) -> Result<(), Stop> {
        let mut together = Partition::new(transition.variables.len());
        let conjuncts =
            transition.guard.conjuncts().into_iter().map(|conjunct| conjunct.variables());
        conjuncts.for_each(|variables| together.join_all(variables));
        rule.pieces.iter().for_each(|piece| together.join_all(piece.variables.iter().copied()));
        let mut parts = vec![Vec::new(); transition.variables.len()];
        for piece in &rule.pieces {
            parts[piece.variables.first().map_or(0, |&variable| together.find(variable))]
                .push(piece);
        }
        let widest = rule.pieces.iter().map(|p| self.analysis.slots.of_place(p.place).len()).max();
        let (mut random, mut binding) =
            (fastrand::Rng::with_seed(0), vec![0; rule.variable_count()]);
        for sample in 0..(8 * widest.unwrap_or(0)).clamp(WHOLE_SAMPLES, MAX_SAMPLES) {
            forest.sample(rule.guard, &mut random, &mut binding);
            for part in parts.iter().filter(|part| !part.is_empty()) {
                self.record(part.iter().copied(), &binding)?;
            }
            if sample < WHOLE_SAMPLES {
                self.record(&rule.pieces, &binding)?;
            }
        }
        Ok(())
    }
}
