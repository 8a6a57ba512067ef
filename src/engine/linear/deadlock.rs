//! Counters that are empty in every deadlock, found before any disjunction is split.
//!
//! Often a token can move on together with any token of some set, as a process does with whatever
//! value a shared variable has. If that set is never empty, no deadlock has such a token.

use std::collections::BTreeMap;

use super::goal::Goals;
use crate::structure::skeleton::{Counter, Move, Skeleton};

/// Sets of counters, each with the counters whose token can move together with any of the set's.
/// Those that settle most counters come first.
pub fn partner_sets(skeleton: &Skeleton, goals: &Goals) -> Vec<(Vec<Counter>, Vec<Counter>)> {
    let mut partners = vec![Vec::new(); skeleton.initial.len()];
    for Move { needs, .. } in skeleton.moves.iter().filter(|it| it.exact && it.below.is_empty()) {
        let mut in_doubt = needs.iter().filter(|need| goals.ranges[need.0].0 < need.1);
        if let [Some(&(one, 1)), Some(&(other, 1)), None] = [(); 3].map(|()| in_doubt.next()) {
            partners[one].push(other);
            partners[other].push(one);
        }
    }
    let mut sets = BTreeMap::<_, Vec<_>>::new();
    for (counter, mut set) in partners.into_iter().enumerate().filter(|it| it.1.len() > 1) {
        set.sort_unstable();
        set.dedup();
        sets.entry(set).or_default().push(counter);
    }
    let mut sets: Vec<_> = sets.into_iter().collect();
    sets.sort_by_key(|set| std::cmp::Reverse(set.1.len()));
    sets
}
