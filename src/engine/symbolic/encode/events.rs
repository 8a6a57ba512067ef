//! The unfolded net as the heuristics see it: which slots each binding takes from and gives to.
//!
//! A wide transition is only sampled, and in its independent parts, so nothing that decides an
//! answer may rely on its events. An event's touches are sorted by slot.

use petgraph::unionfind::UnionFind;

use super::analysis::Analysis;
use super::groups::join_all;
use super::guards::{ArcTerm, GuardForest, Rule};
use super::levels::{Change, Meaning, Slot};
use crate::base::budget::Stop;
use crate::base::interner::Interner;
use crate::base::meter::Meter;
use crate::base::tuning::symbolic::Symbolic;
use crate::net::{Colour, Transition};

const MAX_WEIGHT: u32 = i32::MAX as u32;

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
                    rule.for_each_binding(&mut |binding| recorder.record(&rule.arcs, binding))?
                }
            }
        }
        let mut changing = vec![Vec::new(); analysis.slots.len()];
        for (event, touches) in (0..).zip(recorder.all.iter()) {
            recorder.meter.spend(1)?;
            for touch in touches.iter().filter(|touch| touch.delta() != 0) {
                changing[touch.slot].push((event, touch.delta() as i32));
            }
        }
        Ok(Self { all: recorder.all, changing })
    }

    /// For each slot, whether it counts tokens and the events tell all that bindings do with it.
    pub fn exact_slots(&self, analysis: &Analysis) -> Vec<bool> {
        let mut exact = analysis.plain_slots(|_| true);
        let capped = |touch: &&Touch| touch.take.max(touch.give) == MAX_WEIGHT;
        self.all.iter().flatten().filter(capped).for_each(|t| exact[t.slot] = false);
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
        arcs: impl IntoIterator<Item = &'p ArcTerm<'p>>,
        binding: &[Colour],
    ) -> Result<(), Stop> {
        if self.analysis.sum(arcs, binding, |_| 0, &mut self.changes) {
            let touch = |change: &Change| {
                let [take, give] =
                    [change.take, change.give].map(|n| n.min(MAX_WEIGHT.into()) as u32);
                let meaning = self.analysis.slots.info[change.slot].meaning;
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
        let mut together = UnionFind::new(transition.variables.len());
        let conjuncts =
            transition.guard.conjuncts().into_iter().map(|conjunct| conjunct.variables());
        conjuncts.for_each(|variables| join_all(&mut together, variables));
        rule.arcs.iter().for_each(|arc| join_all(&mut together, arc.variables.iter().copied()));
        let mut parts = vec![Vec::new(); transition.variables.len()];
        for arc in &rule.arcs {
            parts[together.find(arc.variables.first().copied().unwrap_or(0))].push(arc);
        }
        let widest = rule.arcs.iter().map(|p| self.analysis.slots.of_place(p.place).len()).max();
        let (mut random, mut binding) =
            (fastrand::Rng::with_seed(0), vec![0; rule.variable_count()]);
        let Symbolic { whole_samples, max_samples, .. } = *self.analysis.tuning;
        for sample in 0..(8 * widest.unwrap_or(0)).clamp(whole_samples, max_samples) {
            forest.sample(rule.guard, &mut random, &mut binding);
            for part in parts.iter().filter(|part| !part.is_empty()) {
                self.record(part.iter().copied(), &binding)?;
            }
            if sample < whole_samples {
                self.record(&rule.arcs, &binding)?;
            }
        }
        Ok(())
    }
}
