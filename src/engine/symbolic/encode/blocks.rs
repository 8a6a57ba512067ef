//! Groups the slots into blocks, which an order keeps whole. A block is one level, except that
//! digits take a level each, interleaved by their worth. Every grouping gives the same answers.

use super::analysis::Analysis;
use super::change::Slot;
use super::dataflow::Dataflow;
use super::partition::Partition;
use super::slots::{Form, Meaning};
use crate::net::PlaceId;

/// Gives each slot to the first of the sets that names it, and leaves the others alone.
pub fn blocks(analysis: &Analysis, sets: impl IntoIterator<Item = Vec<Slot>>) -> Vec<Vec<Slot>> {
    let info = &analysis.slots.info;
    let mut free: Vec<_> =
        info.iter().map(|slot| slot.members > 0 && slot.meaning != Meaning::Control).collect();
    let alone = (0..info.len() as Slot).map(|slot| vec![slot]);
    let claim = |mut set: Vec<Slot>| {
        set.retain(|&slot| std::mem::take(&mut free[slot as usize]));
        set.sort_unstable();
        (!set.is_empty()).then_some(set)
    };
    let mut blocks: Vec<_> = sets.into_iter().chain(alone).filter_map(claim).collect();
    blocks.sort_unstable_by_key(|block| block[0]);
    blocks
}

/// The levels of a block, from the top down.
pub fn levels(analysis: &Analysis, block: &[Slot]) -> Vec<Vec<Slot>> {
    let unit = |slot: Slot| analysis.slots.info[slot as usize].meaning.unit();
    if unit(block[0]) == 0 {
        return vec![block.to_vec()];
    }
    let mut digits = block.to_vec();
    digits.sort_by_key(|&slot| std::cmp::Reverse(unit(slot)));
    digits.into_iter().map(|slot| vec![slot]).collect()
}

/// A set for each place in digits; counters that may track each other share one.
///
/// Those are counters that meet in a term or a comparison and, in a program, counters driven by
/// nearly the same inputs: `likeness` is the least share of inputs that two must have in common.
pub fn counters(analysis: &Analysis, dataflow: Option<&Dataflow>, likeness: f64) -> Vec<Vec<Slot>> {
    let (net, slots) = (analysis.net, &analysis.slots);
    let in_digits = |&place: &PlaceId| matches!(slots.form(place), Form::Digits { .. });
    let long = |place: &PlaceId| in_digits(place) && slots.of_place(*place).len() > 1;
    let mut together = Partition::new(net.places.len());
    for (transition, rule) in net.transitions.iter().zip(&analysis.rules) {
        let pieces: Vec<_> = rule.pieces.iter().filter(|piece| long(&piece.place)).collect();
        let mut meetings: Vec<_> = pieces.iter().map(|piece| piece.variables.clone()).collect();
        super::pieces::comparisons(&transition.guard, &mut meetings);
        for variables in meetings {
            let meeting =
                pieces.iter().filter(|piece| piece.variables.iter().any(|v| variables.contains(v)));
            together.join_all(meeting.map(|piece| piece.place));
        }
    }
    if let Some(dataflow) = dataflow {
        let counters: Vec<_> =
            (0..net.places.len()).filter(long).map(|p| (p, dataflow.inputs_of(p))).collect();
        for (at, (a, own)) in counters.iter().enumerate() {
            for (b, other) in &counters[..at] {
                let common = own.intersection(other).count();
                if common as f64 >= likeness * (own.len() + other.len() - common) as f64 {
                    together.join_all([*a, *b]);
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
