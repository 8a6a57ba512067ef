//! The plain firing rule, on explicit markings.

use smallvec::SmallVec;

use super::multiset::{MAX_TOKENS, Multiset};
use super::sort::Colour;
use super::{ArcKind, Capacity, Net, PlaceId, TransitionId};
use crate::budget::Stop;

/// The tokens of each place.
pub type Marking = Vec<Multiset>;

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
    fn apply(&self, tokens: &mut Multiset) {
        for &(colour, count) in self.taken.entries() {
            tokens.remove(colour, count);
        }
        if self.reset {
            *tokens = Multiset::default();
        }
        add_all(tokens, &self.given);
    }

    fn fits(&self, tokens: &Multiset, capacity: &Capacity) -> bool {
        let mut filled = tokens.clone();
        if capacity.before_inputs {
            add_all(&mut filled, &self.given);
        } else {
            self.apply(&mut filled);
        }
        capacity.total.is_none_or(|room| filled.total() <= room)
            && capacity.by_colour.as_ref().is_none_or(|room| room.contains(&filled))
    }
}

fn add_all(tokens: &mut Multiset, more: &Multiset) {
    for &(colour, count) in more.entries() {
        tokens.add(colour, count);
    }
}

impl Net {
    pub fn initial_marking(&self) -> Marking {
        self.places.iter().map(|place| place.initial.clone()).collect()
    }

    /// Whether the guard, arcs and capacities allow the binding. Priorities are not looked at:
    /// see [`super::BindingSearch::preempted_by`].
    pub fn allows(&self, marking: &Marking, transition: TransitionId, binding: &[Colour]) -> bool {
        let inhibits = |arc: &super::Arc| match &arc.kind {
            ArcKind::Inhibitor(bag) => (bag.value(&self.sorts, binding).entries().iter())
                .any(|&(colour, count)| marking[arc.place].count(colour) >= count),
            ArcKind::TotalInhibitor(count) => marking[arc.place].total() >= *count,
            _ => false,
        };
        let possible = |exchange: &Exchange| {
            let tokens = &marking[exchange.place];
            let capacity = self.places[exchange.place].capacity.as_ref();
            tokens.contains(&exchange.taken)
                && tokens.contains(&exchange.tested)
                && capacity.is_none_or(|capacity| exchange.fits(tokens, capacity))
        };
        self.transitions[transition].guard.holds(&self.sorts, binding)
            && !self.transitions[transition].arcs.iter().any(inhibits)
            && self.exchanges(transition, binding).iter().all(possible)
    }

    /// Fires a binding that the marking allows.
    pub fn fire(
        &self,
        marking: &mut Marking,
        transition: TransitionId,
        binding: &[Colour],
    ) -> Result<(), Stop> {
        for exchange in &self.exchanges(transition, binding) {
            let tokens = &mut marking[exchange.place];
            exchange.apply(tokens);
            if exchange.given.entries().iter().any(|entry| tokens.count(entry.0) > MAX_TOKENS) {
                return Err(Stop::Tokens);
            }
        }
        Ok(())
    }

    fn exchanges(&self, transition: TransitionId, binding: &[Colour]) -> SmallVec<[Exchange; 6]> {
        let mut exchanges = SmallVec::<[Exchange; 6]>::new();
        for arc in &self.transitions[transition].arcs {
            let at = exchanges.iter().rposition(|known| known.place == arc.place);
            let at = at.unwrap_or_else(|| {
                exchanges.push(Exchange { place: arc.place, ..Exchange::default() });
                exchanges.len() - 1
            });
            let exchange = &mut exchanges[at];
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
            bag.for_each_token(&self.sorts, binding, 1, &mut |colour, n| tokens.add(colour, n));
        }
        exchanges
    }
}
