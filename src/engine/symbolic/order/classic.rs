//! The general orders from the literature: Sloan's, Noack's and FORCE.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bumpalo::Bump;

use super::graph::{Graph, Pin, Vertex, positions};
use super::hyperedges::Hyperedges;
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::tuning::symbolic::Symbolic;

type Neighbours<'a> = bumpalo::collections::Vec<'a, Vertex>;

/// Joins each edge's inputs to its outputs. The vertices past the graph's stand for large edges.
fn adjacency<'a>(
    meter: &mut Meter,
    tuning: &Symbolic,
    graph: &Graph,
    arena: &'a Bump,
) -> Result<Vec<Neighbours<'a>>, Stop> {
    let mut around = vec![Neighbours::new_in(arena); graph.len()];
    for pins in graph.edges.iter() {
        meter.spend(1)?;
        let inputs = pins.iter().filter(|pin| pin.input).map(|pin| pin.vertex);
        let outputs = pins.iter().filter(|pin| pin.output).map(|pin| pin.vertex);
        if (1..tuning.max_pairs).contains(&(inputs.clone().count() * outputs.clone().count())) {
            for (a, b) in
                inputs.flat_map(|a| outputs.clone().map(move |b| (a, b))).filter(|(a, b)| a != b)
            {
                around[a as usize].push(b);
                around[b as usize].push(a);
            }
        } else {
            let hub = around.len() as Vertex;
            pins.iter().for_each(|pin| around[pin.vertex as usize].push(hub));
            around.push(Neighbours::from_iter_in(pins.iter().map(|pin| pin.vertex), arena));
        }
    }
    for neighbours in &mut around {
        neighbours.sort_unstable();
        neighbours.dedup();
    }
    Ok(around)
}

/// Sets the distances within the component of `start`, and returns a farthest vertex of least degree.
fn farthest(
    around: &[Neighbours],
    start: Vertex,
    distance: &mut [(u32, i64)],
    stamp: u32,
) -> Vertex {
    let mut queue = vec![start];
    distance[start as usize] = (stamp, 0);
    let mut next = 0;
    while let Some(&vertex) = queue.get(next) {
        next += 1;
        for &other in &around[vertex as usize] {
            if distance[other as usize].0 != stamp {
                distance[other as usize] = (stamp, distance[vertex as usize].1 + 1);
                queue.push(other);
            }
        }
    }
    let rank = |&v: &Vertex| (Reverse(distance[v as usize].1), around[v as usize].len());
    queue.into_iter().min_by_key(rank).unwrap_or(start)
}

/// Walks from one end of each component to the other, keeping the front of begun vertices small.
pub fn sloan(
    meter: &mut Meter,
    tuning: &Symbolic,
    graph: &Graph,
    degree_weight: i64,
) -> Result<Vec<Vertex>, Stop> {
    let arena = Bump::new();
    let around = adjacency(meter, tuning, graph, &arena)?;
    let (mut distance, mut stamp) = (vec![(0, 0); around.len()], 0);
    // How many vertices would join the front if this one were placed.
    let mut growth: Vec<_> = around.iter().map(|neighbours| neighbours.len() as i64 + 1).collect();
    let (mut in_front, mut placed) = (vec![false; around.len()], vec![false; around.len()]);
    let mut order = Vec::new();
    for first in graph.vertices() {
        if placed[first as usize] {
            continue;
        }
        let mut start = first;
        for _ in 0..3 {
            stamp += 1;
            start = farthest(&around, start, &mut distance, stamp);
        }
        let mut heap = BinaryHeap::from([(0, Reverse(start))]);
        while let Some((_, Reverse(vertex))) = heap.pop() {
            if std::mem::replace(&mut placed[vertex as usize], true) {
                continue;
            }
            order.extend(((vertex as usize) < graph.len()).then_some(vertex));
            for &joining in around[vertex as usize].iter().chain([&vertex]) {
                if std::mem::replace(&mut in_front[joining as usize], true) {
                    continue;
                }
                meter.spend(around[joining as usize].len())?;
                for &other in around[joining as usize]
                    .iter()
                    .chain([&joining])
                    .filter(|&&v| !placed[v as usize])
                {
                    growth[other as usize] -= 1;
                    let priority =
                        distance[other as usize].1 - degree_weight * growth[other as usize];
                    heap.push((priority, Reverse(other)));
                }
            }
        }
    }
    Ok(order)
}

/// Fills the levels from the bottom with the vertex whose edges are most nearly placed.
pub fn noack(meter: &mut Meter, tuning: &Symbolic, graph: &Graph) -> Result<Vec<Vertex>, Stop> {
    let sides = |pins: &[Pin]| {
        [pins.iter().filter(|pin| pin.input).count(), pins.iter().filter(|pin| pin.output).count()]
            .map(|n| n.max(1) as f64)
    };
    let sizes: Vec<_> = graph.edges.iter().map(sides).collect();
    let pull = |edge: usize, pin: &Pin, [inputs, outputs]: [f64; 2]| {
        let [all_inputs, all_outputs] = sizes[edge];
        let fed = inputs.max(0.1) / all_inputs + 2.0 * outputs / all_outputs;
        let drained = (inputs + 1.0) / all_inputs + (2.0 * outputs).max(0.2) / all_outputs;
        (f64::from(pin.output) * fed + f64::from(pin.input) * drained)
            / graph.incident[pin.vertex as usize].len() as f64
    };
    let mut done = vec![[0.0; 2]; sizes.len()];
    let mut weight = vec![0.0; graph.len()];
    for (edge, pins) in graph.edges.iter().enumerate() {
        pins.iter().for_each(|pin| weight[pin.vertex as usize] += pull(edge, pin, [0.0; 2]));
    }
    let entry = |weight: f64, vertex: Vertex| ((weight * 1e9) as i64, Reverse(vertex));
    let mut heap: BinaryHeap<_> = graph.vertices().map(|v| entry(weight[v as usize], v)).collect();
    let (mut placed, mut order) = (vec![false; graph.len()], Vec::new());
    while let Some((_, Reverse(vertex))) = heap.pop() {
        if std::mem::replace(&mut placed[vertex as usize], true) {
            continue;
        }
        order.push(vertex);
        for &edge in &graph.incident[vertex as usize] {
            let (pins, edge) = (&graph.edges[edge], edge as usize);
            if pins.len() > tuning.max_pairs {
                continue;
            }
            meter.spend(pins.len())?;
            let before = done[edge];
            for own in pins.iter().filter(|pin| pin.vertex == vertex) {
                done[edge] = [before[0] + f64::from(own.input), before[1] + f64::from(own.output)];
            }
            for pin in pins.iter().filter(|pin| !placed[pin.vertex as usize]) {
                weight[pin.vertex as usize] +=
                    pull(edge, pin, done[edge]) - pull(edge, pin, before);
                heap.push(entry(weight[pin.vertex as usize], pin.vertex));
            }
        }
    }
    order.reverse();
    Ok(order)
}

/// Moves each vertex to the mean of its hyperedges' centres, for as long as that shortens the hyperedges.
pub fn force(
    meter: &mut Meter,
    tuning: &Symbolic,
    hyperedges: &Hyperedges,
    mut order: Vec<Vertex>,
) -> Result<Vec<Vertex>, Stop> {
    let mut best = (hyperedges.total_span(&order), order.clone());
    let mut idle = 0;
    for _ in 0..tuning.force_rounds {
        meter.spend(order.len() + hyperedges.pins() / 8)?;
        let positions = positions(&order);
        let mut pulls: Vec<_> = positions.iter().map(|&at| (1e-9 * f64::from(at), 1e-9)).collect();
        for (weight, vertices) in hyperedges.iter() {
            let sum: f64 = vertices.iter().map(|&v| f64::from(positions[v as usize])).sum();
            let centre = sum / vertices.len() as f64;
            for &vertex in vertices {
                let pull = &mut pulls[vertex as usize];
                *pull = (pull.0 + weight * centre, pull.1 + weight);
            }
        }
        let target: Vec<_> = pulls.iter().map(|pull| pull.0 / pull.1).collect();
        order.sort_by(|&a, &b| target[a as usize].total_cmp(&target[b as usize]));
        let length = hyperedges.total_span(&order);
        idle += 1;
        if length < best.0 {
            (best, idle) = ((length, order.clone()), 0);
        } else if idle > 3 {
            break;
        }
    }
    Ok(best.1)
}
