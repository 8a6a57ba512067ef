//! Groups the slots into blocks, which an order keeps whole. A block is one level, except that
//! digits take a level each, interleaved by their worth. Every grouping gives the same answers.

use petgraph::unionfind::UnionFind;

use super::dataflow::Dataflow;
use crate::engine::symbolic::encode::guards::comparisons;
use crate::engine::symbolic::encode::levels::{Form, Meaning, Slot, Slots};
use crate::engine::symbolic::encode::{Analysis, Layout, join_all};
use crate::net::PlaceId;

/// Gives each slot to the first of the sets that names it, and leaves the others alone.
pub fn blocks(analysis: &Analysis, sets: impl IntoIterator<Item = Vec<Slot>>) -> Vec<Vec<Slot>> {
    let info = &analysis.slots.info;
    let mut free: Vec<_> = info
        .iter()
        .map(|slot| {
            slot.members > 0 && !matches!(slot.meaning, Meaning::Control | Meaning::Part { .. })
        })
        .collect();
    let alone = Slot::all(info.len()).map(|slot| vec![slot]);
    let claim = |mut set: Vec<Slot>| {
        set.retain(|&slot| std::mem::take(&mut free[slot]));
        set.sort_unstable();
        (!set.is_empty()).then_some(set)
    };
    let mut blocks: Vec<_> = sets.into_iter().chain(alone).filter_map(claim).collect();
    blocks.sort_unstable_by_key(|block| block[0]);
    blocks
}

/// The levels of a block, from the top down.
pub fn levels(analysis: &Analysis, block: &[Slot]) -> Vec<Vec<Slot>> {
    let unit = |slot: Slot| analysis.slots.info[slot].meaning.unit();
    if unit(block[0]) == 0 {
        return vec![block.to_vec()];
    }
    let mut digits = block.to_vec();
    digits.sort_by_key(|&slot| std::cmp::Reverse(unit(slot)));
    digits.into_iter().map(|slot| vec![slot]).collect()
}

/// Replaces the level of each split count by a level for each of its parts. Parts of equal worth lie
/// side by side, since an invariant then crosses a cut with a carry only. The other levels go below
/// them all: if a level above had to move between two steps of a count, no step would be local.
pub fn interleave_counts(slots: &Slots, layout: Layout) -> Layout {
    let (split, plain): (Layout, _) =
        layout.into_iter().partition(|level| slots.is_split(level[0]));
    let mut parts: Vec<_> = split.iter().flatten().flat_map(|&slot| slots.parts(slot)).collect();
    parts.sort_by_key(|&(_, unit)| std::cmp::Reverse(unit));
    parts.into_iter().map(|(part, _)| vec![part]).chain(plain).collect()
}

/// A set for each place in digits; counters that may track each other share one.
///
/// Those are counters that meet in a term or a comparison and, given the flow of data, counters driven by
/// nearly the same inputs: `likeness` is the least share of inputs that two must have in common.
pub fn counters(analysis: &Analysis, dataflow: Option<&Dataflow>, likeness: f64) -> Vec<Vec<Slot>> {
    let (net, slots) = (analysis.net, &analysis.slots);
    let in_digits = |&place: &PlaceId| matches!(slots.form(place), Form::Digits { .. });
    let long = |place: &PlaceId| in_digits(place) && slots.of_place(*place).len() > 1;
    let mut together = UnionFind::new(net.places.len());
    for (transition, rule) in net.transitions.iter().zip(&analysis.rules) {
        let arcs: Vec<_> = rule.arcs.iter().filter(|arc| long(&arc.place)).collect();
        let mut meetings: Vec<_> = arcs.iter().map(|arc| arc.variables.clone()).collect();
        comparisons(&transition.guard, &mut meetings);
        for variables in meetings {
            let meeting =
                arcs.iter().filter(|arc| arc.variables.iter().any(|v| variables.contains(v)));
            join_all(&mut together, meeting.map(|arc| arc.place));
        }
    }
    if let Some(dataflow) = dataflow {
        let counters: Vec<_> =
            (0..net.places.len()).filter(long).map(|p| (p, dataflow.inputs_of(p))).collect();
        for (at, (a, own)) in counters.iter().enumerate() {
            for (b, other) in &counters[..at] {
                let common = own.intersection(other).count();
                if common as f64 >= likeness * (own.len() + other.len() - common) as f64 {
                    join_all(&mut together, [*a, *b]);
                }
            }
        }
    }
    let mut sets = vec![Vec::new(); net.places.len()];
    for place in (0..net.places.len()).filter(in_digits) {
        sets[together.find(place)].extend(slots.of_place(place));
    }
    sets
}
