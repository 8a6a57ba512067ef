//! The plain firing rule, on explicit markings.

use smallvec::SmallVec;

use super::multiset::{MAX_TOKENS, Multiset, Tokens};
use super::sort::Colour;
use super::{Arc, ArcKind, Capacity, Flow, Net, PlaceId, TransitionId};
use crate::base::budget::Stop;

/// The tokens of each place.
pub type Marking = Vec<Multiset>;

/// What a firing adds to each place and colour, sorted by both, with no zero.
pub type Effect = SmallVec<[(PlaceId, Colour, i64); 8]>;

/// Changes the marking as a firing with this effect does.
pub fn apply_effect(marking: &mut Marking, effect: &Effect) {
    for &(place, colour, change) in effect {
        match change {
            0.. => marking[place].add(colour, change.unsigned_abs()),
            _ => marking[place].remove(colour, change.unsigned_abs()),
        }
    }
}

/// Up to so many colours are changed one by one. More are merged, since each may move the rest.
const FEW_COLOURS: usize = 8;

/// All that one binding does to one place.
#[derive(Default)]
struct Exchange {
    place: PlaceId,
    taken: Multiset,
    given: Multiset,
    tested: Multiset,
    reset: bool,
}

impl Exchange {
    fn fits(&self, tokens: &Multiset, capacity: &Capacity) -> bool {
        if self.given.is_empty() {
            return true;
        }
        let mut filled = tokens.clone();
        if !capacity.before_inputs {
            remove_all(&mut filled, if self.reset { tokens } else { &self.taken }.entries());
        }
        add_all(&mut filled, self.given.entries());
        capacity.total.is_none_or(|room| filled.total() <= room)
            && capacity.by_colour.as_ref().is_none_or(|room| room.contains(&filled))
    }
}

fn add_all(tokens: &mut Multiset, more: &[(Colour, Tokens)]) {
    if more.len() <= FEW_COLOURS {
        more.iter().for_each(|&(colour, count)| tokens.add(colour, count));
    } else {
        *tokens = tokens.entries().iter().chain(more).copied().collect();
    }
}

/// `fewer` is sorted by colour, and names each once.
fn remove_all(tokens: &mut Multiset, fewer: &[(Colour, Tokens)]) {
    if fewer.len() <= FEW_COLOURS {
        return fewer.iter().for_each(|&(colour, count)| tokens.remove(colour, count));
    }
    let mut fewer = fewer.iter().peekable();
    let left = |&(colour, count): &(Colour, Tokens)| {
        while fewer.next_if(|entry| entry.0 < colour).is_some() {}
        let gone = fewer.next_if(|entry| entry.0 == colour).map_or(0, |entry| entry.1);
        (colour, count.saturating_sub(gone))
    };
    *tokens = tokens.entries().iter().map(left).collect();
}

impl Net {
    pub fn initial_marking(&self) -> Marking {
        self.places.iter().map(|place| place.initial.clone()).collect()
    }

    /// Whether the guard, arcs and capacities allow the binding. Priorities are not looked at:
    /// see [`super::BindingSearch::preempted_by`].
    pub fn allows(&self, marking: &Marking, transition: TransitionId, binding: &[Colour]) -> bool {
        if self.code.is_some() {
            return self.flows(marking, transition, binding).is_some();
        }
        let inhibits = |arc: &Arc| match &arc.kind {
            ArcKind::Inhibitor(bag) => (bag.value(&self.sorts, binding).entries().iter())
                .any(|&(colour, count)| marking[arc.place].count(colour) >= count),
            ArcKind::TotalInhibitor(count) => marking[arc.place].total() >= *count,
            _ => false,
        };
        let possible = |arcs: &[&Arc]| {
            let exchange = self.exchange(arcs, binding);
            let tokens = &marking[exchange.place];
            let capacity = self.places[exchange.place].capacity.as_ref();
            tokens.contains(&exchange.taken)
                && tokens.contains(&exchange.tested)
                && capacity.is_none_or(|capacity| exchange.fits(tokens, capacity))
        };
        self.transitions[transition].guard.holds(&self.sorts, binding)
            && !self.transitions[transition].arcs.iter().any(inhibits)
            && self.arcs_by_place(transition).chunk_by(same_place).all(possible)
    }

    /// Fires a binding that the marking allows.
    pub fn fire(
        &self,
        marking: &mut Marking,
        transition: TransitionId,
        binding: &[Colour],
    ) -> Result<(), Stop> {
        if self.code.is_some() {
            let effect = self.effect(marking, transition, binding)?;
            apply_effect(marking, &effect);
            return Ok(());
        }
        let arcs = &self.transitions[transition].arcs;
        for Arc { place, kind } in arcs {
            match kind {
                ArcKind::Input(bag) => {
                    remove_all(&mut marking[*place], bag.value(&self.sorts, binding).entries());
                }
                ArcKind::Reset => marking[*place] = Multiset::default(),
                _ => {}
            }
        }
        for Arc { place, kind } in arcs {
            let ArcKind::Output(bag) = kind else { continue };
            let (tokens, given) = (&mut marking[*place], bag.value(&self.sorts, binding));
            add_all(tokens, given.entries());
            if given.entries().iter().any(|entry| tokens.count(entry.0) > MAX_TOKENS) {
                return Err(Stop::Tokens);
            }
        }
        Ok(())
    }

    /// What firing a binding that the marking allows would do.
    pub fn effect(
        &self,
        marking: &Marking,
        transition: TransitionId,
        binding: &[Colour],
    ) -> Result<Effect, Stop> {
        if self.code.is_some() {
            let [taken, given] = self.flows(marking, transition, binding).unwrap_or_default();
            return effect_of_flows(marking, &taken, &given);
        }
        let mut effect = SmallVec::new();
        for arcs in self.arcs_by_place(transition).chunk_by(same_place) {
            let Exchange { place, taken, given, reset, .. } = &self.exchange(arcs, binding);
            let tokens = &marking[*place];
            let gone = if *reset { tokens } else { taken };
            let first = effect.len();
            for &(colour, count) in given.entries() {
                let before = tokens.count(colour);
                let after = (before - gone.count(colour)).saturating_add(count);
                if after > MAX_TOKENS {
                    return Err(Stop::Tokens);
                } else if after != before {
                    effect.push((*place, colour, after as i64 - before as i64));
                }
            }
            let only_gone = gone.entries().iter().filter(|entry| given.count(entry.0) == 0);
            effect.extend(only_gone.map(|&(colour, count)| (*place, colour, -(count as i64))));
            effect[first..].sort_unstable();
        }
        Ok(effect)
    }

    fn arcs_by_place(&self, transition: TransitionId) -> SmallVec<[&Arc; 16]> {
        let mut arcs: SmallVec<[&Arc; 16]> = self.transitions[transition].arcs.iter().collect();
        arcs.sort_unstable_by_key(|arc| arc.place);
        arcs
    }

    /// The arcs have the same place.
    fn exchange(&self, arcs: &[&Arc], binding: &[Colour]) -> Exchange {
        let mut exchange = Exchange { place: arcs[0].place, ..Exchange::default() };
        for arc in arcs {
            let (tokens, bag) = match &arc.kind {
                ArcKind::Input(bag) => (&mut exchange.taken, bag),
                ArcKind::Output(bag) => (&mut exchange.given, bag),
                ArcKind::Test(bag) => (&mut exchange.tested, bag),
                ArcKind::Reset => {
                    exchange.reset = true;
                    continue;
                }
                ArcKind::Inhibitor(_) | ArcKind::TotalInhibitor(_) => continue,
            };
            let value = bag.value(&self.sorts, binding);
            if tokens.is_empty() {
                *tokens = value;
            } else {
                add_all(tokens, value.entries());
            }
        }
        exchange
    }
}

fn effect_of_flows(marking: &Marking, taken: &[Flow], given: &[Flow]) -> Result<Effect, Stop> {
    let signed = |sign: i64| move |&(place, colour, n): &Flow| (place, colour, sign * n as i64);
    let mut effect: Effect =
        taken.iter().map(signed(-1)).chain(given.iter().map(signed(1))).collect();
    effect.sort_unstable();
    effect.dedup_by(|next, kept| {
        let same = (next.0, next.1) == (kept.0, kept.1);
        kept.2 += if same { next.2 } else { 0 };
        same
    });
    effect.retain(|change| change.2 != 0);
    let overflows = |&(place, colour, change): &(PlaceId, Colour, i64)| {
        marking[place].count(colour).saturating_add_signed(change) > MAX_TOKENS
    };
    if effect.iter().any(overflows) { Err(Stop::Tokens) } else { Ok(effect) }
}

fn same_place(one: &&Arc, other: &&Arc) -> bool {
    one.place == other.place
}
