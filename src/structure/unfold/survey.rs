//! Finds a superset of the colours that arrive in each place, and of the bindings that fire.
//!
//! Bindings are sought in one marking, the supply, which has the true tokens of each place that
//! never changes and plenty of each colour found so far in the others. It grows to a fixed point.

use std::ops::ControlFlow::{Break, Continue};

use hashbrown::HashSet;

use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::{
    Arc, ArcKind, Bag, BindingSearch, Colour, DOT, MAX_TOKENS, Marking, Multiset, Net, Place,
    PlaceId, TransitionId,
};
use crate::structure::domains::fixed_point;

/// After so many bindings a place that still gains colours gets them all, since a counter would
/// otherwise take a round for each of its values.
const WORK_BEFORE_WIDENING: usize = 200_000;
const MAX_WIDENED_COLOURS: i64 = 1 << 17;

pub type Binding = Box<[Colour]>;

/// The final supply, and the bindings of each transition in it.
pub type Survey = (Marking, Vec<Vec<Binding>>);

/// Where the unfolding outgrew its limit.
pub enum Excess {
    Places(PlaceId),
    Transitions(TransitionId),
}

/// Gives up beyond `limit` places, or as many transitions.
pub fn run(net: &Net, limit: usize, meter: &mut Meter) -> Result<Result<Survey, Excess>, Stop> {
    let mut places = 0;
    for (id, place) in net.places.iter().enumerate() {
        places += place.initial.entries().len().max(usize::from(place.sort == DOT));
        if places > limit {
            return Ok(Err(Excess::Places(id)));
        }
    }
    let mut supply = first_supply(net);
    let net = &relaxed(net);
    let search = BindingSearch::new(net);
    let mut bindings = vec![Vec::new(); net.transitions.len()];
    let (mut transitions, mut work, mut excess) = (0, 0, None);
    fixed_point(net, |id, grown| {
        // Past the limit nothing grows any more, so the fixed point ends.
        if excess.is_some() {
            return Ok(());
        }
        transitions -= std::mem::take(&mut bindings[id]).len();
        let (room, cost) = (limit - transitions, 2 + 2 * net.transitions[id].arcs.len());
        let found: &mut Vec<Binding> = &mut bindings[id];
        search.for_each_metered(&supply, id, meter, &mut |binding| {
            found.push(binding.into());
            if found.len() > room { Break(()) } else { Continue(()) }
        })?;
        meter.spend(cost * (1 + found.len()))?;
        transitions += bindings[id].len();
        work += bindings[id].len();
        if transitions > limit {
            excess = Some(Excess::Transitions(id));
            return Ok(());
        }
        for &Arc { place, ref kind } in &net.transitions[id].arcs {
            let ArcKind::Output(bag) = kind else { continue };
            let (known, sort) = (&supply[place], &net.sorts[net.places[place].sort]);
            let mut arrived = arrivals(net, bag, &bindings[id], known, limit, meter)?;
            if arrived.is_empty() {
                continue;
            }
            if work > WORK_BEFORE_WIDENING && sort.size() <= MAX_WIDENED_COLOURS {
                arrived = sort.colours().filter(|&colour| known.count(colour) == 0).collect();
            }
            places += arrived.len();
            if places > limit {
                excess = Some(Excess::Places(place));
                return Ok(());
            }
            supply[place] = plenty(colours_of(known).chain(arrived));
            grown.push(place);
        }
        Ok(())
    })?;
    Ok(excess.map_or(Ok((supply, bindings)), Err))
}

/// The net without whatever can disable a binding when there are more tokens.
fn relaxed(net: &Net) -> Net {
    let mut net = net.clone();
    net.places.iter_mut().for_each(|place| place.capacity = None);
    for transition in &mut net.transitions {
        transition.arcs.retain(|arc| {
            matches!(arc.kind, ArcKind::Input(_) | ArcKind::Output(_) | ArcKind::Test(_))
        });
    }
    net
}

fn first_supply(net: &Net) -> Marking {
    let mut changes = vec![false; net.places.len()];
    for transition in &net.transitions {
        let (mut taken, mut given) = (Vec::new(), Vec::new());
        for Arc { place, kind } in &transition.arcs {
            match kind {
                ArcKind::Input(bag) => taken.push((*place, bag)),
                ArcKind::Output(bag) => given.push((*place, bag)),
                ArcKind::Reset => changes[*place] = true,
                _ => {}
            }
        }
        taken.sort_unstable();
        given.sort_unstable();
        for &(place, _) in taken.iter().chain(&given) {
            changes[place] |= arcs_of(&taken, place) != arcs_of(&given, place);
        }
    }
    let supply = |(place, changes): (&Place, bool)| match (place.sort, changes) {
        // So that a place/transition net unfolds to itself.
        (DOT, _) => plenty([0]),
        (_, true) => plenty(colours_of(&place.initial)),
        (_, false) => place.initial.clone(),
    };
    net.places.iter().zip(changes).map(supply).collect()
}

fn arcs_of<'a, 'b>(sorted: &'a [(PlaceId, &'b Bag)], place: PlaceId) -> &'a [(PlaceId, &'b Bag)] {
    &sorted
        [sorted.partition_point(|arc| arc.0 < place)..sorted.partition_point(|arc| arc.0 <= place)]
}

pub fn colours_of(tokens: &Multiset) -> impl Iterator<Item = Colour> {
    tokens.entries().iter().map(|entry| entry.0)
}

fn plenty(colours: impl IntoIterator<Item = Colour>) -> Multiset {
    colours.into_iter().map(|colour| (colour, MAX_TOKENS)).collect()
}

/// The colours that an output arc can give and that are not yet `known`, up to just over `limit`.
fn arrivals(
    net: &Net,
    bag: &Bag,
    bindings: &[Binding],
    known: &Multiset,
    limit: usize,
    meter: &mut Meter,
) -> Result<Vec<Colour>, Stop> {
    let mut arrived = HashSet::new();
    for binding in bindings {
        let mut tokens = 0;
        bag.for_each_token(&net.sorts, binding, 1, &mut |colour, _| {
            tokens += 1;
            if known.count(colour) == 0 {
                arrived.insert(colour);
            }
        });
        meter.spend(tokens)?;
        if arrived.len() > limit {
            break;
        }
    }
    Ok(arrived.into_iter().collect())
}
