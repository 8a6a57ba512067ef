//! One encoding of a net: its levels, and the relations of its transitions over them.

use std::sync::Arc;

use super::analysis::Analysis;
use super::levels::{Change, Meaning, Slot, Slots};
use super::relations::{
    Conjunction, DigitForm, Level, Merge, Product, Relation, Relations, may_repeat,
};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::dd::State;
use crate::net::{Marking, Net, Tokens, TransitionId};
use crate::structure::hints::CompoundStep;

/// The slots of each level, from the top down.
pub type Layout = Vec<Vec<Slot>>;

/// What a plan chooses about the relations.
#[derive(Clone, Copy, Debug, Hash)]
pub struct RelationOptions {
    /// Whether an effect that only reads a level counts as beginning below it.
    pub generalized: bool,
    /// Whether the transitions of a compound step are composed into one relation.
    pub composed: bool,
}

#[derive(Clone)]
pub struct Encoding {
    pub slots: Arc<Slots>,
    pub layout: Layout,
    /// [`Level::TERMINAL`] for a slot that is merged into another, dropped or split.
    pub level_of: Vec<Level>,
    pub relations: Relations,
    /// For each transition, relations that add up to its bindings, with how many have each effect.
    bindings: Vec<Vec<Relation>>,
    /// One firing of any transition, with priorities respected.
    pub firing: Relation,
    /// What a step of a path is, if it is not one firing.
    pub compound: Option<Arc<CompoundStep>>,
    /// The relation of that step, if the plan composes it.
    pub composed: Option<Relation>,
    pub guard_nodes: usize,
}

impl Encoding {
    pub fn new(
        meter: &mut Meter,
        analysis: &Analysis,
        layout: Layout,
        options: RelationOptions,
    ) -> Result<Self, Stop> {
        let (net, slots) = (analysis.net, Arc::new(analysis.slots.clone()));
        let compound = analysis.hints.step.clone().map(Arc::new);
        let (mut level_of, mut digits) =
            (vec![Level::TERMINAL; slots.len()], hashbrown::HashMap::new());
        for (level, members) in (1..).map(Level).zip(layout.iter().rev()) {
            members.iter().for_each(|&slot| level_of[slot] = level);
            let form = match slots.info[members[0]].meaning {
                Meaning::Digit { radix, .. } if compound.is_some() => DigitForm::Listed { radix },
                Meaning::Digit { radix: 2, .. } | Meaning::Part { bit: true, .. } => {
                    DigitForm::Skipped
                }
                _ => continue,
            };
            digits.insert(level, (members[0], form));
        }
        let mut relations = Relations::new(digits, options.generalized);
        let mut conjunction =
            Conjunction { analysis, level_of: &level_of, relations: &mut relations, meter };
        let bindings = (0..net.transitions.len())
            .map(|id| conjunction.transition_relation(id))
            .collect::<Result<_, _>>()?;
        let mut encoding = Self {
            slots,
            layout,
            level_of,
            relations,
            bindings,
            firing: Relation::EMPTY,
            compound: compound.clone(),
            composed: None,
            guard_nodes: analysis.guard_nodes,
        };
        encoding.firing = encoding.prioritised(meter, net)?;
        if let Some(step) = compound.filter(|_| options.composed) {
            encoding.composed = Some(encoding.compose(meter, &step)?);
        }
        encoding.relations.forget_operations();
        Ok(encoding)
    }

    pub fn top(&self) -> Level {
        Level(self.layout.len() as u32)
    }

    /// The index of a slot's level in the layout, and in a vector of local states.
    pub fn depth_of(&self, slot: Slot) -> usize {
        self.depth_at(self.level_of[slot])
    }

    pub fn depth_at(&self, level: Level) -> usize {
        self.layout.len() - level.0 as usize
    }

    pub fn level_at(&self, depth: usize) -> Level {
        Level((self.layout.len() - depth) as u32)
    }

    pub fn has_mergers(&self) -> bool {
        self.slots.info.iter().any(|slot| slot.members > 1)
    }

    fn effects_of(&self, transitions: &[TransitionId]) -> Vec<Relation> {
        transitions.iter().flat_map(|&id| &self.bindings[id]).copied().collect()
    }

    /// One firing of any of these transitions, whatever their priority.
    pub fn relation_of(
        &mut self,
        meter: &mut Meter,
        transitions: &[TransitionId],
    ) -> Result<Relation, Stop> {
        let mut effects = Vec::new();
        for &id in transitions {
            // Only a folded transition, which is one relation, has leaves that count bindings.
            match self.bindings[id][..] {
                [one] => {
                    effects.extend(self.relations.rewrite(meter, Merge::Union, &[one], &|_| true)?)
                }
                _ => effects.extend(&self.bindings[id]),
            }
        }
        self.relations.merge(meter, Merge::Union, effects)
    }

    /// What the bindings of these transitions need, with how many need the same.
    pub fn needs_of(
        &mut self,
        meter: &mut Meter,
        transitions: &[TransitionId],
    ) -> Result<Relation, Stop> {
        let needs = |changes: &mut Vec<Change>| {
            changes
                .iter_mut()
                .for_each(|change| *change = Change { in_passing: false, ..change.test() });
            true
        };
        let needs =
            self.relations.rewrite(meter, Merge::Sum, &self.effects_of(transitions), &needs)?;
        self.relations.merge(meter, Merge::Sum, needs)
    }

    /// The firings that are possible once the tokens of merged slots have come to rest.
    pub fn firing_at_rest(&mut self, meter: &mut Meter) -> Result<Relation, Stop> {
        if !self.has_mergers() {
            return Ok(self.firing);
        }
        let at_rest = |changes: &mut Vec<Change>| changes.iter().all(|change| !change.in_passing);
        let effects =
            self.relations.rewrite(meter, Merge::Union, &self.bindings.concat(), &at_rest)?;
        self.relations.merge(meter, Merge::Union, effects)
    }

    /// The firings that may lie on a cycle, whatever their priority.
    pub fn repeating(&mut self, meter: &mut Meter) -> Result<Relation, Stop> {
        let mut effects = self.bindings.concat();
        let mut repeats = may_repeat(&self.relations, &effects, self.slots.len()).into_iter();
        effects.retain(|_| repeats.next() == Some(true));
        let effects = self.relations.rewrite(meter, Merge::Union, &effects, &|_| true)?;
        self.relations.merge(meter, Merge::Union, effects)
    }

    fn prioritised(&mut self, meter: &mut Meter, net: &Net) -> Result<Relation, Stop> {
        let (mut firing, mut rivals) = (Relation::EMPTY, Relation::EMPTY);
        for class in priority_classes(net) {
            let own = self.relation_of(meter, &class)?;
            let allowed = self.relations.unless(own, rivals);
            firing = self.relations.merge(meter, Merge::Union, [firing, allowed])?;
            rivals = self.relations.merge(meter, Merge::Union, [rivals, own])?;
        }
        Ok(firing)
    }

    /// Follows the control token, with the relation from the start of the step to each of its places.
    fn compose(&mut self, meter: &mut Meter, step: &CompoundStep) -> Result<Relation, Stop> {
        let mut arriving = vec![Vec::new(); step.control.len()];
        for flow in &step.moves {
            let so_far = match flow.from {
                CompoundStep::OBSERVED => Relation::IDENTITY,
                from => {
                    self.relations.merge(meter, Merge::Union, arriving[from].iter().copied())?
                }
            };
            let firing = self.relation_of(meter, &[flow.transition])?;
            arriving[flow.to].push(self.relations.product(
                meter,
                Product::Composition,
                so_far,
                firing,
            )?);
        }
        self.relations.merge(meter, Merge::Union, arriving.swap_remove(CompoundStep::OBSERVED))
    }

    /// The local states of the initial marking, from the top down.
    pub fn initial(&mut self) -> Vec<State> {
        let levels = (1..=self.top().0).rev().map(Level).zip(&self.layout);
        let tokens =
            |&slot: &Slot| Some((slot, self.slots.info[slot].initial)).filter(|entry| entry.1 > 0);
        levels
            .map(|(level, slots)| self.relations.state(level, slots.iter().filter_map(tokens)))
            .collect()
    }

    /// The value of each slot in a vector of local states, for [`Slots::decode`].
    pub fn slot_values(&self, vector: &[State]) -> Vec<Tokens> {
        let mut values = vec![0; self.slots.len()];
        vector.iter().flat_map(|&state| self.marked(state)).for_each(|(slot, n)| values[slot] += n);
        values
    }

    /// What a local state adds to the values of slots.
    pub fn marked(&self, state: State) -> impl Iterator<Item = (Slot, Tokens)> {
        self.relations.tokens(state).iter().map(|&(slot, value)| self.slots.whole(slot, value))
    }

    pub fn decode(&self, net: &Net, vector: &[State]) -> Marking {
        self.slots.decode(net, &self.slot_values(vector))
    }
}

/// The transitions of each priority, the highest first.
pub fn priority_classes(net: &Net) -> Vec<Vec<TransitionId>> {
    let priority = |id: &TransitionId| net.transitions[*id].priority;
    let mut all: Vec<_> = (0..net.transitions.len()).collect();
    all.sort_by_key(|id| std::cmp::Reverse(priority(id)));
    all.chunk_by(|a, b| priority(a) == priority(b)).map(<[_]>::to_vec).collect()
}
