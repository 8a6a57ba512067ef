//! Agglomeration: merges slots among which tokens can spread freely, keeping the counts exact.
//!
//! A free move takes one token from a slot, gives one to another, and needs nothing else. A merger
//! starts from slots that all reach each other by free moves, and takes in slots that start empty and
//! are fed by its free moves alone. Tokens can then wait at the start until they are needed, so every
//! spread of n tokens over its k slots is reachable, and n stands for C(n+k-1, k-1) markings.
//!
//! A merger has one slot at most where tokens can rest, so it adds one spread at most to a deadlock.
//! Paths are lost, so this serves counting only. After Berthomieu, Le Botlan and Dal Zilio (2018).

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::engine::symbolic::encode::analysis::Analysis;
use crate::engine::symbolic::encode::events::{Events, Touch};
use crate::engine::symbolic::encode::guards::Action;
use crate::engine::symbolic::encode::levels::Slot;

/// Returns whether any slots were merged; the events are then out of date.
pub fn agglomerate(analysis: &mut Analysis, events: &Events) -> bool {
    let count = analysis.slots.len();
    let (moves, mut fed_otherwise) = free_moves(analysis, events);
    if moves.is_empty() {
        return false;
    }
    let (mut sources, mut targets) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &(from, to) in &moves {
        targets[from as usize].push(to as usize);
        sources[to as usize].push(from as usize);
    }
    for (fed, info) in fed_otherwise.iter_mut().zip(&analysis.slots.info) {
        *fed |= info.initial > 0;
    }
    let mut root: Vec<_> = (0..count).collect();
    for component in kosaraju_scc(&DiGraph::<(), ()>::from_edges(&moves)).iter().rev() {
        let members = || component.iter().map(|node| node.index());
        let own = members().min().unwrap_or_default();
        members().for_each(|slot| root[slot] = own);
        let mut feeders =
            members().flat_map(|slot| &sources[slot]).map(|&s| root[s]).filter(|&r| r != own);
        let feeder = feeders.next().filter(|&first| feeders.all(|other| other == first));
        if let Some(feeder) = feeder.filter(|_| members().all(|slot| !fed_otherwise[slot])) {
            members().for_each(|slot| root[slot] = feeder);
        }
    }
    let rests = keep_one_resting_slot(&mut root, &sources, &targets);
    let info = &mut analysis.slots.info;
    for (slot, &root) in root.iter().enumerate() {
        info[slot].in_passing = rests[root].is_some_and(|rest| rest != slot);
        if root != slot {
            info[slot].merged_into = Slot(root as u32);
            info[root].members += std::mem::take(&mut info[slot].members);
            info[root].initial =
                info[root].initial.saturating_add(std::mem::take(&mut info[slot].initial));
        }
    }
    info.iter().any(|slot| slot.members > 1)
}

/// The free moves between the indices of slots, and for each slot whether anything else may give to it.
fn free_moves(analysis: &Analysis, events: &Events) -> (Vec<(u32, u32)>, Vec<bool>) {
    let mut fed_otherwise = vec![false; analysis.slots.len()];
    let eligible = analysis.plain_slots(|arc| arc.action == Action::Give);
    let mut moves = Vec::new();
    for touches in events.all.iter() {
        match *touches {
            [Touch { slot: from, take: 1, give: 0 }, Touch { slot: to, take: 0, give: 1 }]
            | [Touch { slot: to, take: 0, give: 1 }, Touch { slot: from, take: 1, give: 0 }]
                if eligible[from] && eligible[to] =>
            {
                moves.push((from.0, to.0));
            }
            _ => touches.iter().for_each(|t| fed_otherwise[t.slot] |= t.give > 0),
        }
    }
    (moves, fed_otherwise)
}

/// Takes slots that no free move leaves out of their merger until each has one at most, and returns
/// that one by root.
fn keep_one_resting_slot(
    root: &mut [usize],
    sources: &[Vec<usize>],
    targets: &[Vec<usize>],
) -> Vec<Option<usize>> {
    let inside = |slot: usize| targets[slot].iter().filter(|&&to| root[to] == root[slot]).count();
    let mut exits: Vec<_> = (0..root.len()).map(inside).collect();
    let mut pending: Vec<_> = (0..root.len()).filter(|&slot| exits[slot] == 0).collect();
    let mut rests = vec![None; root.len()];
    while let Some(slot) = pending.pop() {
        if *rests[root[slot]].get_or_insert(slot) != slot {
            let merger = std::mem::replace(&mut root[slot], slot);
            for &source in sources[slot].iter().filter(|&&source| root[source] == merger) {
                exits[source] -= 1;
                pending.extend((exits[source] == 0).then_some(source));
            }
        }
    }
    rests
}
