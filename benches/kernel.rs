//! The decision diagrams alone: `cargo bench --features kernel-benches --bench kernel`.

use criterion::{BatchSize, Criterion, criterion_group, criterion_main};
use fastrand::Rng;
use petrichroma::kernel::{self, Forest, Set, State};

/// The levels, the local states of each, and the vectors in a set.
#[derive(Clone, Copy)]
struct Shape(usize, u32, usize);

const SHAPES: [(&str, Shape); 2] =
    [("deep", Shape(24, 2, 50_000)), ("wide", Shape(4, 40, 200_000))];

/// Random vectors, of which those with the same seed are the same.
fn random_set(forest: &mut Forest, Shape(levels, states, vectors): Shape, seed: u64) -> Set {
    if vectors == 1 {
        let mut rng = Rng::with_seed(seed);
        let vector: Vec<_> = (0..levels).map(|_| State(rng.u32(..states))).collect();
        return forest.singleton(&vector).unwrap();
    }
    let half = vectors / 2;
    let first = random_set(forest, Shape(levels, states, half), seed);
    let second = random_set(forest, Shape(levels, states, vectors - half), seed + half as u64);
    forest.union(&first, &second).unwrap()
}

fn operations(criterion: &mut Criterion) {
    for (name, shape) in SHAPES {
        criterion.bench_function(&format!("{name}/build"), |bencher| {
            bencher.iter(|| random_set(&mut kernel::forest(false), shape, 0));
        });
        let mut forest = kernel::forest(false);
        let [a, b] = [0, shape.2 as u64 / 2].map(|seed| random_set(&mut forest, shape, seed));
        // Each run gets a copy of the forest, so that no cache holds its result.
        let mut bench = |operation: &str, run: &dyn Fn(&mut Forest)| {
            criterion.bench_function(&format!("{name}/{operation}"), |bencher| {
                bencher.iter_batched_ref(|| forest.clone(), run, BatchSize::PerIteration);
            });
        };
        bench("union", &|forest| assert!(forest.union(&a, &b).is_ok()));
        bench("intersection", &|forest| assert!(forest.intersection(&a, &b).is_ok()));
        bench("difference", &|forest| assert!(forest.difference(&a, &b).is_ok()));
        bench("count", &|forest| assert!(kernel::count(forest, &a).is_some()));
    }
}

/// Each operation begins with a collection, and nearly all nodes are alive.
fn collection(criterion: &mut Criterion) {
    criterion.bench_function("collect", |bencher| {
        bencher.iter(|| random_set(&mut kernel::forest(true), Shape(24, 2, 500), 0));
    });
}

criterion_group! {
    name = kernel;
    config = Criterion::default().sample_size(20);
    targets = operations, collection
}
criterion_main!(kernel);
