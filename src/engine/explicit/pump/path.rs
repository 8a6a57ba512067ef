//! A run that can be extended and taken back, and the test of whether it ends in a pump.
//!
//! Only the last marking is stored, with what each step changed. Summing the changes backwards
//! compares it with every earlier marking, at a cost that does not depend on the net's size.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::rules::Rules;
use super::skeleton::is_capped;
use crate::net::{ArcKind, Colour, Marking, Net, PlaceId, Step, Tokens};
use crate::net::{add_all, remove_all};

/// Stands for "as many as you like": more than arcs ask for, with room for a place's own tokens.
const PLENTY: Tokens = 7 << 61;
/// After every step, pumps of up to this length are looked for.
const SHORT_PUMP: usize = 16;

/// A place and a colour.
type Slot = (PlaceId, Colour);

/// A run whose steps from `start` on can be repeated for ever, and fill `place`.
pub struct Proof {
    pub steps: Vec<Step>,
    pub start: usize,
    pub place: PlaceId,
}

#[derive(Clone, Copy)]
struct Change {
    /// An index into `Path::slots`.
    slot: usize,
    by: i64,
}

pub struct Path {
    marking: Marking,
    /// Of the marking: the sum of a random number for each token gained, less those lost.
    hash: u64,
    steps: Vec<Step>,
    /// Step `i` made `changes[bounds[i]..bounds[i + 1]]`, sorted by slot.
    bounds: Vec<usize>,
    changes: Vec<Change>,
    spilled_colours: usize,
    slots: Vec<Slot>,
    slot_ids: HashMap<Slot, usize>,
    /// By slot, the last marking less an earlier one. All zero between calls.
    surplus: Vec<i64>,
}

impl Path {
    pub fn new(rules: &Rules) -> Self {
        let marking = rules.net.initial_marking();
        rules.charge(marking.iter().map(|tokens| 16 + tokens.entries().len()).sum::<usize>() / 64);
        Self {
            marking,
            hash: 0,
            steps: Vec::new(),
            bounds: vec![0],
            changes: Vec::new(),
            spilled_colours: 0,
            slots: Vec::new(),
            slot_ids: HashMap::new(),
            surplus: Vec::new(),
        }
    }

    pub fn marking(&self) -> &Marking {
        &self.marking
    }

    pub fn hash(&self) -> u64 {
        self.hash
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn bytes(&self) -> usize {
        self.steps.len() * (size_of::<Step>() + size_of::<usize>())
            + self.changes.len() * size_of::<Change>()
            + self.spilled_colours * size_of::<Colour>()
            + self.slots.len() * 5 * size_of::<Slot>()
    }

    /// A place and colour to which the last step added, chosen by `dice`.
    pub fn new_token(&self, dice: usize) -> Option<Slot> {
        let changes = self.changes_of(self.len().checked_sub(1)?);
        let (last, first) = changes.split_at(dice.checked_rem(changes.len())?);
        first.iter().chain(last).find(|change| change.by > 0).map(|change| self.slots[change.slot])
    }

    /// Fires a step that can fire. False, with nothing done, if a place would overflow.
    pub fn push(&mut self, rules: &Rules, step: Step) -> bool {
        rules.charge(rules.binding_cost(&self.marking, step.transition) as usize);
        let Ok(effect) = rules.net.effect(&self.marking, step.transition, &step.binding) else {
            return false;
        };
        rules.charge(effect.len() / 2);
        for (place, colour, by) in effect {
            let slot = *self.slot_ids.entry((place, colour)).or_insert_with(|| {
                self.slots.push((place, colour));
                self.surplus.push(0);
                self.slots.len() - 1
            });
            self.changes.push(Change { slot, by });
        }
        self.bounds.push(self.changes.len());
        self.spilled_colours += spilled_colours(&step);
        self.steps.push(step);
        self.apply(rules, self.len() - 1, 1);
        true
    }

    /// Takes back the last step, if there is one.
    pub fn pop(&mut self, rules: &Rules) {
        if let Some(step) = self.steps.pop() {
            self.spilled_colours -= spilled_colours(&step);
            self.apply(rules, self.len(), -1);
            self.bounds.pop();
            self.changes.truncate(self.bounds[self.len()]);
        }
    }

    /// How far back to look for a pump when that is done after every step: twice as far half as
    /// often, so that a pump of any length is seen when it repeats, for logarithmic work a step.
    pub fn window(count: usize) -> usize {
        SHORT_PUMP << count.trailing_zeros().min(24)
    }

    /// The run with the shortest pump of at most `window` steps that it ends in.
    pub fn find_pump(&mut self, rules: &Rules, window: usize) -> Option<Proof> {
        let first = self.len().saturating_sub(window);
        let changes = self.changes.len() - self.bounds[first];
        rules.charge(1 + changes / 24);
        // Most coverings that prove nothing are refused at once, but not all.
        let give_up = rules.spent() + 64 + 4 * changes as u64;
        let (mut short, mut ahead) = (0_isize, 0_isize);
        let mut found = None;
        for start in (first..self.len()).rev() {
            for &Change { slot, by } in &self.changes[self.bounds[start]..self.bounds[start + 1]] {
                let (before, after) = (self.surplus[slot], self.surplus[slot] + by);
                self.surplus[slot] = after;
                short += isize::from(after < 0) - isize::from(before < 0);
                ahead += isize::from(after > 0) - isize::from(before > 0);
            }
            if short == 0 && ahead > 0 {
                found = self.place_pumped_from(rules, start).map(|place| (start, place));
                if found.is_some() || rules.spent() > give_up {
                    break;
                }
            }
        }
        self.changes[self.bounds[first]..].iter().for_each(|change| self.surplus[change.slot] = 0);
        found.map(|(start, place)| Proof { steps: self.steps.clone(), start, place })
    }

    /// A place that grows, if the steps from `start` on, which leave `surplus`, can repeat for ever.
    ///
    /// Round k would find k times the surplus in each marking. That never takes a token away, so
    /// only what watches a growing slot can make the round differ from the first.
    fn place_pumped_from(&mut self, rules: &Rules, start: usize) -> Option<PlaceId> {
        let changes = &self.changes[self.bounds[start]..];
        rules.charge(2 + changes.len() / 4);
        let grown = changes.iter().filter(|change| self.surplus[change.slot] > 0);
        let mut growing: Vec<_> = grown.map(|change| self.slots[change.slot]).collect();
        growing.sort_unstable();
        growing.dedup();
        let stopped = growing.iter().any(|slot| is_capped(rules.net, slot.0))
            || self.steps[start..].iter().rev().any(|step| {
                rules.charge(1 + rules.binding_cost(&self.marking, step.transition) as usize / 8);
                watches(rules.net, step, &growing)
            })
            || self.wakes_a_rival(rules, start, &growing);
        (!stopped).then(|| growing[0].0)
    }

    /// Whether the surplus may come to enable a transition that has priority over a step.
    fn wakes_a_rival(&mut self, rules: &Rules, start: usize, growing: &[Slot]) -> bool {
        if rules.search.urgent().is_empty() {
            return false;
        }
        let transitions = &rules.net.transitions;
        let by_place = || growing.chunk_by(|a, b| a.0 == b.0);
        let mut readers: Vec<_> = by_place().flat_map(|run| &rules.readers[run[0].0]).collect();
        readers.sort_unstable();
        readers.dedup();
        let flood = |path: &mut Self, change: fn(&mut _, &[(Colour, Tokens)])| {
            for run in by_place() {
                let plenty: Vec<_> = run.iter().map(|slot| (slot.1, PLENTY)).collect();
                change(&mut path.marking[run[0].0], &plenty);
            }
        };
        flood(self, add_all);
        let mut at = self.len();
        let mut wakes = false;
        while at > start && !wakes {
            at -= 1;
            self.apply(rules, at, -1);
            rules.charge(readers.len() / 8);
            let priority = transitions[self.steps[at].transition].priority;
            let mut rivals = readers.iter().filter(|&&&id| transitions[id].priority > priority);
            wakes = rivals.any(|&&rival| {
                // A rival that the flood inhibits might still fire at some level on the way.
                let inhibited = transitions[rival].arcs.iter().any(|arc| {
                    matches!(arc.kind, ArcKind::Inhibitor(_) | ArcKind::TotalInhibitor(_))
                        && has_place(growing, arc.place)
                });
                inhibited || !rules.is_disabled(&self.marking, rival)
            });
        }
        (at..self.len()).for_each(|step| self.apply(rules, step, 1));
        flood(self, remove_all);
        wakes
    }

    fn changes_of(&self, step: usize) -> &[Change] {
        &self.changes[self.bounds[step]..self.bounds[step + 1]]
    }

    /// Makes a step's changes (`sign` 1) or takes them back (-1).
    fn apply(&mut self, rules: &Rules, step: usize, sign: i64) {
        let changes = &self.changes[self.bounds[step]..self.bounds[step + 1]];
        for run in changes.chunk_by(|a, b| self.slots[a.slot].0 == self.slots[b.slot].0) {
            let mut lists: [SmallVec<[_; 4]>; 2] = Default::default();
            for &Change { slot, by } in run {
                let by = by * sign;
                let key = fastrand::Rng::with_seed(slot as u64).u64(..) | 1;
                self.hash = self.hash.wrapping_add(key.wrapping_mul(by as u64));
                lists[usize::from(by < 0)].push((self.slots[slot].1, by.unsigned_abs()));
            }
            let tokens = &mut self.marking[self.slots[run[0].slot].0];
            add_all(tokens, &lists[0]);
            remove_all(tokens, &lists[1]);
            rules.charge(1 + run.len() / 4 + tokens.entries().len() * run.len().min(32) / 512);
        }
    }
}

fn spilled_colours(step: &Step) -> usize {
    if step.binding.spilled() { step.binding.len() } else { 0 }
}

fn has_place(sorted: &[Slot], place: PlaceId) -> bool {
    sorted.binary_search_by_key(&place, |slot| slot.0).is_ok()
}

/// Whether the step is inhibited by one of the sorted slots, or resets one.
fn watches(net: &Net, step: &Step, growing: &[Slot]) -> bool {
    net.transitions[step.transition].arcs.iter().any(|arc| match &arc.kind {
        ArcKind::Inhibitor(bag) => (bag.value(&net.sorts, &step.binding).entries().iter())
            .any(|entry| growing.binary_search(&(arc.place, entry.0)).is_ok()),
        ArcKind::TotalInhibitor(_) | ArcKind::Reset => has_place(growing, arc.place),
        ArcKind::Input(_) | ArcKind::Output(_) | ArcKind::Test(_) => false,
    })
}
