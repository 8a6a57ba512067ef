//! All that is worked out about a net before its levels are chosen. The contestants of a race
//! share one of these.

use super::canonical::canonical_order;
use super::change::{Change, Slot};
use super::colours;
use super::counter::Counter;
use super::guard::NO_BINDING;
use super::pieces::{self, Habits, Piece};
use super::rule::Rule;
use super::slots::{Meaning, SlotInfo, Slots, one_digit};
use super::ties::Ties;
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::settings::{Levels, Settings};
use crate::net::{Colour, Net, TransitionId};

pub struct Analysis<'a> {
    pub net: &'a Net,
    pub habits: Vec<Habits>,
    pub rules: Vec<Rule<'a>>,
    /// For each transition, whether its bindings are too many to list.
    pub wide: Vec<bool>,
    /// The transitions, in an order that does not depend on the file's.
    pub transitions: Vec<TransitionId>,
    pub slots: Slots,
    pub guard_nodes: usize,
}

impl<'a> Analysis<'a> {
    pub fn new(meter: &mut Meter, net: &'a Net, settings: &Settings) -> Result<Self, Stop> {
        let links: Vec<_> = net.transitions.iter().map(pieces::links).collect();
        let habits = pieces::habits(net, &links);
        let may_tie = settings.levels == Levels::Auto && Ties::suit(net, &habits);
        let mut rules = Vec::new();
        for (transition, links) in net.transitions.iter().zip(links) {
            let pieces = pieces::pieces(links, &habits);
            let tied = may_tie
                .then(|| Ties::find(net, &habits, (transition, &pieces), one_digit(net, settings)));
            rules.push(Rule::new(meter, &net.sorts, transition, pieces, tied.flatten())?);
        }
        let colours =
            colours::settle(meter, net, &habits, &mut rules, settings.levels == Levels::Auto)?;
        let (places, transitions) = canonical_order(meter, net)?;
        meter
            .budget()
            .reserve(colours.iter().map(|held| held.listed().len()).sum::<usize>() * 64)?;
        let slots = Slots::new(net, settings, &habits, colours, &places)?;
        let listed = settings.tuning.symbolic.listed_bindings;
        let wide = rules
            .iter_mut()
            .map(|rule| is_wide(meter, net, rule, &slots, listed))
            .collect::<Result<_, _>>()?;
        let guard_nodes =
            rules.iter().filter_map(|rule| Some(rule.forest.as_ref()?.size(rule.guard))).sum();
        Ok(Self { net, habits, rules, wide, transitions, slots, guard_nodes })
    }

    /// Sets `changes` to the sum of the pieces under a binding, one change for each slot, sorted by
    /// `key` and then by slot. False if no marking allows them.
    pub fn sum<'p>(
        &self,
        pieces: impl IntoIterator<Item = &'p Piece<'p>>,
        binding: &[Colour],
        key: impl Fn(Slot) -> u32,
        changes: &mut Vec<Change>,
    ) -> bool {
        changes.clear();
        let mut possible =
            pieces.into_iter().all(|p| self.slots.changes(self.net, p, binding, changes));
        changes.sort_unstable_by_key(|change| (key(change.slot), change.slot));
        changes.dedup_by(|next, kept| {
            if next.slot == kept.slot {
                match kept.beside(*next) {
                    Some(both) => *kept = both,
                    None => possible = false,
                }
            }
            next.slot == kept.slot
        });
        possible
    }

    /// For each slot, whether it counts a colour of a place with ordinary arcs only, and no wide
    /// transition has a piece there that `matters`. The events of those are only samples and parts.
    pub fn plain_slots(&self, matters: impl Fn(&Piece) -> bool) -> Vec<bool> {
        let mut plain: Vec<_> = self.habits.iter().map(|habits| habits.ordinary).collect();
        let wide = self.rules.iter().zip(&self.wide).filter(|entry| *entry.1);
        let pieces = wide.flat_map(|entry| &entry.0.pieces);
        pieces.filter(|piece| matters(piece)).for_each(|piece| plain[piece.place] = false);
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

/// Folding costs about as much as listing the largest piece, so it pays only far above that.
fn is_wide(
    meter: &mut Meter,
    net: &Net,
    rule: &mut Rule,
    slots: &Slots,
    listed: u64,
) -> Result<bool, Stop> {
    let Some(forest) = &mut rule.forest else { return Ok(false) };
    let counts = |variable| Counter::of(net, slots, &rule.pieces, variable).is_some();
    if rule.ties.is_some() || (0..forest.order().len()).any(counts) {
        return Ok(rule.guard != NO_BINDING);
    }
    let bindings = forest.count(rule.guard, &(0..forest.order().len()).collect::<Vec<_>>());
    if bindings <= listed as f64 || listed == 0 {
        return Ok(bindings > listed as f64);
    }
    for piece in 0..rule.pieces.len() {
        if 4.0 * rule.instances(meter, piece)? >= bindings {
            return Ok(false);
        }
    }
    Ok(true)
}
