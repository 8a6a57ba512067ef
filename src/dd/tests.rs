//! Every set of vectors over two levels of two states, against its bit mask.

use super::{Count, Forest, LinearSum, Node, Set, State};
use crate::base::budget::Budget;
use crate::base::meter::Meter;
use crate::base::tuning::Tuning;

const VECTORS: [[u32; 2]; 4] = [[0, 2], [0, 3], [1, 2], [1, 3]];

/// A forest as it usually is, and one that forgets all that it may.
fn forests() -> [Forest; 2] {
    let mut harsh = Tuning::default();
    harsh.kernel.max_cache_bits = 1;
    harsh.kernel.always_collect = true;
    [Tuning::default(), harsh].map(|tuning| Forest::new(Meter::new(&Budget::unlimited()), &tuning))
}

fn members(mask: u32) -> impl Iterator<Item = [u32; 2]> {
    (0..4).filter(move |bit| mask >> bit & 1 == 1).map(|bit| VECTORS[bit])
}

fn set_of(forest: &mut Forest, vectors: impl Iterator<Item = [u32; 2]>) -> Set {
    let empty = forest.hold(Node::EMPTY);
    vectors.fold(empty, |set, vector| {
        let one = forest.singleton(&vector.map(State)).unwrap();
        forest.union(&set, &one).unwrap()
    })
}

#[test]
fn operations_give_the_one_node_of_their_result() {
    for forest in &mut forests() {
        for (a, b) in (0..16).flat_map(|a| (0..16).map(move |b| (a, b))) {
            let (left, right) = (set_of(forest, members(a)), set_of(forest, members(b)));
            assert_eq!(forest.union(&left, &right), Ok(set_of(forest, members(a | b))));
            assert_eq!(forest.intersection(&left, &right), Ok(set_of(forest, members(a & b))));
            assert_eq!(forest.difference(&left, &right), Ok(set_of(forest, members(a & !b))));
        }
    }
}

#[test]
fn counts_and_filters_agree_with_the_members() {
    let sum = LinearSum { depths: 2, value: &|state| state.0.into() };
    for forest in &mut forests() {
        for (mask, bound) in (0..16).flat_map(|mask| (1..5).map(move |bound| (mask, bound))) {
            let set = set_of(forest, members(mask));
            let count = forest.flatten(&set).unwrap().count(&mut forest.meter, |_| Count::ONE);
            assert_eq!(count, Ok(Count::Small(mask.count_ones().into())));
            let within = set_of(forest, members(mask).filter(|[a, b]| a + b <= bound));
            assert_eq!(forest.at_most(&set, &sum, bound.into()), Ok(within));
        }
    }
}

#[test]
fn collection_reuses_the_room_of_dropped_sets() {
    let [_, mut forest] = forests();
    let kept = set_of(&mut forest, members(0b1001));
    for state in 4..10_000 {
        forest.singleton(&[State(state), State(state + 10_000)]).unwrap();
    }
    assert!(forest.store.cells() < 32, "{} cells", forest.store.cells());
    assert_eq!(kept, set_of(&mut forest, members(0b1001)));
}

#[test]
fn a_repeated_operation_is_one_hit_of_the_cache() {
    let [mut forest, _] = forests();
    let [a, b] = [0b0101, 0b1010].map(|mask| set_of(&mut forest, members(mask)));
    forest.union(&a, &b).unwrap();
    let [before, ..] = forest.cache_counts();
    forest.union(&b, &a).unwrap();
    let [after, ..] = forest.cache_counts();
    assert_eq!((after.lookups - before.lookups, after.hits - before.hits), (1, 1));
    assert!(before.hits < before.lookups);
}

#[test]
fn the_peak_counts_sets_that_are_gone() {
    let [mut forest, _] = forests();
    forest.measure_peak(true);
    let sets: Vec<_> = (0..50).map(|n| forest.singleton(&[State(n), State(n)]).unwrap()).collect();
    drop(sets);
    forest.begin().unwrap();
    assert!((50..=100).contains(&forest.peak()), "a peak of {}", forest.peak());
}

#[test]
fn counts_pass_128_bits_exactly() {
    let mut count = Count::Small(u128::MAX);
    count.add(&Count::ONE);
    assert_eq!(count, Count::Small(1 << 64).times(&Count::Small(1 << 64)));
    assert_eq!(num_bigint::BigUint::from(count), num_bigint::BigUint::from(2_u8).pow(128));
}
