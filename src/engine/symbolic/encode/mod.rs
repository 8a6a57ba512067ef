//! A net as levels and relations.
//!
//! The way through: `rule` and `colours` give each transition its guard MDD, `slots` the counters
//! of a marking, `planner` their levels and order, and [`Encoding::new`] the relations.

mod analysis;
mod blocks;
mod canonical;
mod change;
mod colours;
mod counter;
mod cycles;
mod dataflow;
mod digitwise;
mod events;
mod exclusive;
mod flows;
mod fold;
mod guard;
mod order;
mod partition;
mod pieces;
mod planner;
mod plans;
mod reduce;
mod redundant;
mod relation;
mod rule;
mod slots;
mod ties;

use std::sync::Arc;

pub use change::{Change, Slot};
pub use pieces::changed_places;
pub use planner::{Layout, Planner};
pub use plans::{Plan, plans};
pub use relation::{AFRESH, IDENTITY, Level, Merge, Move, NEVER, Product, Relation, Relations};
pub use slots::{Form, Meaning, SlotInfo, Slots};

use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::dd::State;
use crate::net::{Marking, Net, ScanFlow, TransitionId};

#[derive(Clone)]
pub struct Encoding {
    pub slots: Arc<Slots>,
    pub layout: Layout,
    /// 0 for a slot that is merged into another.
    pub level_of: Vec<Level>,
    pub relations: Relations,
    /// For each transition, relations that add up to its bindings, with how many have each effect.
    bindings: Vec<Vec<Relation>>,
    /// One firing of any transition, with priorities respected.
    pub firing: Relation,
    /// From one observed marking to the next, if the plan composes the scan.
    pub scan: Option<Relation>,
    pub scan_flows: Vec<ScanFlow>,
    pub guard_nodes: usize,
}

impl Encoding {
    pub fn new(
        meter: &mut Meter,
        planner: &Planner,
        layout: Layout,
        plan: &Plan,
    ) -> Result<Self, Stop> {
        let (analysis, slots) = (&planner.analysis, planner.slots.clone());
        let net = analysis.net;
        let (mut level_of, mut digits) = (vec![0; slots.len()], hashbrown::HashMap::new());
        for (level, members) in (1..).zip(layout.iter().rev()) {
            members.iter().for_each(|&slot| level_of[slot as usize] = level);
            // Listing a digit's values hides `rest`, which only the relation of a scan can afford.
            if let (Meaning::Digit { radix, .. }, Some(_)) =
                (slots.info[members[0] as usize].meaning, &net.scan)
            {
                digits.insert(level, (members[0], radix));
            }
        }
        let mut relations = Relations::new(digits, plan.generalized);
        let (mut bindings, mut changes) = (Vec::new(), Vec::new());
        for (rule, &wide) in analysis.rules.iter().zip(&analysis.wide) {
            let mut effects = Vec::new();
            match rule.forest.as_ref().filter(|_| wide) {
                Some(forest) => effects.push(fold::fold(
                    analysis,
                    (rule, forest),
                    &mut relations,
                    meter,
                    &level_of,
                )?),
                None => rule.for_each_binding(&mut |binding| {
                    if analysis.sum(
                        &rule.pieces,
                        binding,
                        |slot| level_of[slot as usize],
                        &mut changes,
                    ) && analysis.complete(&mut changes)
                    {
                        effects.push(relations.chain(&changes, &level_of));
                    }
                    meter.spend(1 + 2 * changes.len())
                })?,
            }
            bindings.push(effects);
        }
        let (scan_flows, guard_nodes) = (planner.scan_flows.clone(), analysis.guard_nodes);
        let mut encoding = Self {
            slots,
            layout,
            level_of,
            relations,
            bindings,
            firing: NEVER,
            scan: None,
            scan_flows,
            guard_nodes,
        };
        encoding.firing = encoding.prioritised(meter, net)?;
        if let Some(scan) = net.scan.as_ref().filter(|_| plan.composed) {
            encoding.scan = Some(encoding.compose_scan(meter, scan.control.len())?);
        }
        encoding.relations.forget_operations();
        Ok(encoding)
    }

    pub fn top(&self) -> Level {
        self.layout.len() as Level
    }

    /// The index of a slot's level in the layout, and in a vector of local states.
    pub fn depth_of(&self, slot: Slot) -> usize {
        (self.top() - self.level_of[slot as usize]) as usize
    }

    pub fn is_reduced(&self) -> bool {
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
        if !self.is_reduced() {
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
        let mut repeats =
            cycles::may_repeat(&self.relations, &effects, self.slots.len()).into_iter();
        effects.retain(|_| repeats.next() == Some(true));
        let effects = self.relations.rewrite(meter, Merge::Union, &effects, &|_| true)?;
        self.relations.merge(meter, Merge::Union, effects)
    }

    fn prioritised(&mut self, meter: &mut Meter, net: &Net) -> Result<Relation, Stop> {
        let (mut firing, mut rivals) = (NEVER, NEVER);
        for class in priority_classes(net) {
            let own = self.relation_of(meter, &class)?;
            let allowed = self.relations.unless(own, rivals);
            firing = self.relations.merge(meter, Merge::Union, [firing, allowed])?;
            rivals = self.relations.merge(meter, Merge::Union, [rivals, own])?;
        }
        Ok(firing)
    }

    /// Follows the control token, with the relation from the start of the scan to each of its places.
    fn compose_scan(&mut self, meter: &mut Meter, controls: usize) -> Result<Relation, Stop> {
        let mut arriving = vec![Vec::new(); controls];
        for flow in self.scan_flows.clone() {
            let so_far = match flow.from {
                0 => IDENTITY,
                from => {
                    self.relations.merge(meter, Merge::Union, arriving[from].iter().copied())?
                }
            };
            let step = self.relation_of(meter, &[flow.transition])?;
            arriving[flow.to].push(self.relations.product(meter, Product::Then, so_far, step)?);
        }
        self.relations.merge(meter, Merge::Union, arriving.swap_remove(0))
    }

    /// The local states of the initial marking, from the top down.
    pub fn initial(&mut self) -> Vec<State> {
        let levels = (1..=self.top()).rev().zip(&self.layout);
        let tokens = |&slot: &Slot| {
            Some((slot, self.slots.info[slot as usize].initial)).filter(|entry| entry.1 > 0)
        };
        levels
            .map(|(level, slots)| self.relations.state(level, slots.iter().filter_map(tokens)))
            .collect()
    }

    pub fn decode(&self, net: &Net, vector: &[State]) -> Marking {
        self.slots
            .decode(net, vector.iter().flat_map(|&state| self.relations.tokens(state)).copied())
    }
}

/// The transitions of each priority, the highest first.
pub fn priority_classes(net: &Net) -> Vec<Vec<TransitionId>> {
    let priority = |id: &TransitionId| net.transitions[*id].priority;
    let mut all: Vec<_> = (0..net.transitions.len()).collect();
    all.sort_by_key(|id| std::cmp::Reverse(priority(id)));
    all.chunk_by(|a, b| priority(a) == priority(b)).map(<[_]>::to_vec).collect()
}
