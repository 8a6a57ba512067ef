//! All that is worked out about a net before its levels are chosen. The contestants of a race
//! share one of these.

use super::guards::{
    ArcTerm, BYTES_PER_COLOUR, DomainSearch, Guard, LinearConstraints, PlaceStructure, Rule,
    arc_terms, links, may_widen, place_structure,
};
use super::levels::{
    Change, Counter, Meaning, Slot, SlotInfo, Slots, canonical_order, undivided_colours,
};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::settings::{Levels, Settings};
use crate::base::tuning::symbolic::Symbolic;
use crate::net::{Colour, Net, TransitionId};
use crate::structure::hints::Hints;

/// A way to encode a net. Each needs an analysis of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    Plain,
    /// Counts are written in so many binary digits.
    BinaryCounts {
        bits: u32,
    },
    /// The net is restricted to windows. That is a bet on small numbers, so no place is taken to
    /// hold its whole sort, neither as a register nor for a linear constraint.
    Windowed,
}

pub struct Analysis<'a> {
    pub net: &'a Net,
    pub hints: &'a Hints,
    pub tuning: &'a Symbolic,
    pub structure: Vec<PlaceStructure>,
    pub rules: Vec<Rule<'a>>,
    /// For each transition, whether its bindings are too many to list.
    pub wide: Vec<bool>,
    /// The transitions, in an order that does not depend on the file's.
    pub transitions: Vec<TransitionId>,
    pub slots: Slots,
    pub guard_nodes: usize,
}

impl<'a> Analysis<'a> {
    pub fn new(
        meter: &mut Meter,
        net: &'a Net,
        hints: &'a Hints,
        settings: &'a Settings,
        variant: Variant,
    ) -> Result<Self, Stop> {
        let tuning = &settings.tuning.symbolic;
        let links: Vec<_> = net.transitions.iter().map(links).collect();
        let structure = place_structure(net, &links);
        let digits = settings.levels == Levels::Auto;
        let windowed = variant == Variant::Windowed;
        let may_widen = if digits && !windowed {
            may_widen(net, &structure)
        } else {
            vec![false; structure.len()]
        };
        let narrow = undivided_colours(hints, settings);
        let mut rules = Vec::new();
        for (transition, links) in net.transitions.iter().zip(links) {
            let arcs = arc_terms(links, &structure);
            let constrained =
                LinearConstraints::find(net, tuning, &may_widen, transition, &arcs, narrow)
                    // A constrained place counts as holding its whole sort. A register is likely to do
                    // that anyway; for any other place, a mere copy does not justify the loss.
                    .filter(|(linear, _)| hints.registers || !linear.comparisons.is_empty());
            rules.push(Rule::new(meter, &net.sorts, transition, arcs, constrained)?);
        }
        let starts_full = hints.registers && !windowed;
        let domains = DomainSearch { net, tuning, structure: &structure, starts_full, digits }
            .run(meter, &mut rules)?;
        let (places, transitions) = canonical_order(meter, net, tuning.refinement_rounds)?;
        let colours: usize = domains.iter().map(|domain| domain.listed().len()).sum();
        meter.budget().reserve(BYTES_PER_COLOUR * colours)?;
        let slots = Slots::new(net, hints, settings, &structure, domains, &places)?;
        let wide = rules
            .iter_mut()
            .map(|rule| is_wide(meter, net, rule, &slots, tuning.listed_bindings))
            .collect::<Result<_, _>>()?;
        let guard_nodes =
            rules.iter().filter_map(|rule| Some(rule.forest.as_ref()?.size(rule.guard))).sum();
        Ok(Self { net, hints, tuning, structure, rules, wide, transitions, slots, guard_nodes })
    }

    /// Sets `changes` to the sum of the arc terms under a binding, one change for each slot, sorted by
    /// `key` and then by slot. False if no marking allows them.
    pub fn sum<'p>(
        &self,
        arcs: impl IntoIterator<Item = &'p ArcTerm<'p>>,
        binding: &[Colour],
        key: impl Fn(Slot) -> u32,
        changes: &mut Vec<Change>,
    ) -> bool {
        changes.clear();
        let mut possible =
            arcs.into_iter().all(|p| self.slots.changes(self.net, p, binding, changes));
        changes.sort_unstable_by_key(|change| (key(change.slot), change.slot));
        changes.dedup_by(|next, kept| {
            if next.slot == kept.slot {
                match kept.together_with(*next) {
                    Some(both) => *kept = both,
                    None => possible = false,
                }
            }
            next.slot == kept.slot
        });
        possible
    }

    /// For each slot, whether it counts a colour of a place with ordinary arcs only, and no wide
    /// transition has an arc term there that `matters`. The events of those are only samples and parts.
    pub fn plain_slots(&self, matters: impl Fn(&ArcTerm) -> bool) -> Vec<bool> {
        let mut plain: Vec<_> = self.structure.iter().map(|structure| structure.ordinary).collect();
        let wide = self.rules.iter().zip(&self.wide).filter(|entry| *entry.1);
        let arcs = wide.flat_map(|entry| &entry.0.arcs);
        arcs.filter(|arc| matters(arc)).for_each(|arc| plain[arc.place] = false);
        let counts = |info: &SlotInfo| matches!(info.meaning, Meaning::Colour(_));
        self.slots.info.iter().map(|info| plain[info.place] && counts(info)).collect()
    }

    /// Applies capacities to a whole binding's changes, and drops those that say nothing.
    pub fn complete(&self, changes: &mut Vec<Change>) -> bool {
        let mut possible = true;
        changes.retain_mut(|change| {
            match self.slots.complete(self.net, *change) {
                Some(completed) => *change = completed,
                None => possible = false,
            }
            *change != Change::none(change.slot)
        });
        possible
    }
}

/// Folding costs about as much as listing the largest arc term, so it pays only far above that.
fn is_wide(
    meter: &mut Meter,
    net: &Net,
    rule: &mut Rule,
    slots: &Slots,
    listed: u64,
) -> Result<bool, Stop> {
    let Some(forest) = &mut rule.forest else { return Ok(false) };
    let counts = |variable| Counter::of(net, slots, &rule.arcs, variable).is_some();
    if rule.linear.is_some() || (0..forest.order().len()).any(counts) {
        return Ok(rule.guard != Guard::NO_BINDING);
    }
    let bindings = forest.count(rule.guard, &(0..forest.order().len()).collect::<Vec<_>>());
    if bindings <= listed as f64 || listed == 0 {
        return Ok(bindings > listed as f64);
    }
    for arc in 0..rule.arcs.len() {
        if 4.0 * rule.instances(meter, arc)? >= bindings {
            return Ok(false);
        }
    }
    Ok(true)
}
