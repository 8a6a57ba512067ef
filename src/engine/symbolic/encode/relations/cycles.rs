//! Finds effects that can occur only finitely often on any path, so that no cycle has them.
//!
//! If the effects that are left only ever lower a slot, or only ever raise it, then in a bounded net
//! none of those that change it can go on for ever. Dropping them may expose another such slot.

use super::{Relation, Relations};

/// For each effect, whether it may lie on a cycle. A relation of several effects always may.
pub fn may_repeat(relations: &Relations, effects: &[Relation], slots: usize) -> Vec<bool> {
    // For each slot: the single effects that change it, and how many effects lower and raise it.
    let (mut changers, mut movers) = (vec![Vec::new(); slots], vec![[0_usize; 2]; slots]);
    let directions = |effect: Relation| {
        let (changes, single) = relations.changes_in(effect);
        let ways = changes.into_iter().flat_map(|change| {
            let ways = [change.reset || change.take > change.give, change.give > change.take];
            (0..2).filter(move |&way| ways[way]).map(move |way| (change.slot.0 as usize, way))
        });
        (ways, single)
    };
    for (index, &effect) in effects.iter().enumerate() {
        let (ways, single) = directions(effect);
        for (slot, way) in ways {
            movers[slot][way] += 1;
            changers[slot].extend(single.then_some(index));
        }
    }
    let mut repeats = vec![true; effects.len()];
    let mut one_way: Vec<_> = (0..slots).filter(|&slot| movers[slot].contains(&0)).collect();
    while let Some(slot) = one_way.pop() {
        for index in std::mem::take(&mut changers[slot]) {
            if !repeats[index] {
                continue;
            }
            // A reset may find its slot empty, and then changes nothing there.
            let resets = relations
                .changes_in(effects[index])
                .0
                .iter()
                .any(|c| c.slot.0 as usize == slot && c.reset);
            if !resets {
                repeats[index] = false;
                for (other, way) in directions(effects[index]).0 {
                    movers[other][way] -= 1;
                    one_way.extend((movers[other][way] == 0).then_some(other));
                }
            }
        }
    }
    repeats
}
