//! Weighted hyperedges: sets of vertices that should lie close together, the cost of an order by them, and the local
//! search that lowers it.

use super::graph::{Graph, Vertex, extent, positions};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::tuning::symbolic::Symbolic;

pub struct Hyperedges {
    vertices: Vec<Vertex>,
    /// Each hyperedge's weight and its range in `vertices`.
    hyperedges: Vec<(f64, u32, u32)>,
}

impl Hyperedges {
    /// The graph's edges weigh 1 together, and the invariants `invariant_weight`.
    pub fn new(graph: &Graph, invariants: &[Vec<Vertex>], invariant_weight: f64) -> Self {
        let mut hyperedges = Self { vertices: Vec::new(), hyperedges: Vec::new() };
        for pins in graph.edges.iter() {
            hyperedges.add(1.0 / graph.edges.len() as f64, pins.iter().map(|pin| pin.vertex));
        }
        for vertices in invariants {
            hyperedges.add(invariant_weight / invariants.len() as f64, vertices.iter().copied());
        }
        hyperedges
    }

    fn add(&mut self, weight: f64, vertices: impl Iterator<Item = Vertex>) {
        let start = self.vertices.len() as u32;
        self.vertices.extend(vertices);
        self.hyperedges.push((weight, start, self.vertices.len() as u32));
    }

    fn get(&self, hyperedge: usize) -> (f64, &[Vertex]) {
        let (weight, start, end) = self.hyperedges[hyperedge];
        (weight, &self.vertices[start as usize..end as usize])
    }

    pub fn iter(&self) -> impl Iterator<Item = (f64, &[Vertex])> {
        (0..self.hyperedges.len()).map(|hyperedge| self.get(hyperedge))
    }

    pub fn pins(&self) -> usize {
        self.vertices.len()
    }

    /// Entry `i` is the weight of the hyperedges across the cut before position `i`.
    fn cuts(&self, order: &[Vertex]) -> Vec<f64> {
        let (positions, mut cuts) = (positions(order), vec![0.0; order.len() + 1]);
        for (weight, vertices) in self.iter() {
            let (first, last) = extent(&positions, vertices.iter().copied());
            cuts[first + 1] += weight;
            cuts[last + 1] -= weight;
        }
        (1..cuts.len()).for_each(|at| cuts[at] += cuts[at - 1]);
        cuts
    }

    /// The weighted sum of the spans.
    pub fn total_span(&self, order: &[Vertex]) -> f64 {
        self.cuts(order).iter().sum()
    }

    /// A diagram is as large as its widest levels, so a heavy cut costs more than two light ones.
    pub fn cost(&self, order: &[Vertex]) -> f64 {
        self.cuts(order).iter().map(|cut| cut * cut).sum()
    }

    /// Moves one vertex after another to where it costs least, until none moves or work runs out.
    pub fn sift(
        &self,
        meter: &mut Meter,
        tuning: &Symbolic,
        order: &mut [Vertex],
    ) -> Result<(), Stop> {
        let mut incident = vec![Vec::new(); order.len()];
        for (hyperedge, (_, vertices)) in self.iter().enumerate() {
            vertices.iter().for_each(|&vertex| incident[vertex as usize].push(hyperedge));
        }
        let (mut positions, mut cuts) = (positions(order), self.cuts(order));
        let (mut work, mut unmoved, mut steps) = (0, 0, Vec::new());
        for vertex in (0..order.len()).cycle() {
            if unmoved == order.len() || work > tuning.sifting_work {
                break;
            }
            let from = positions[vertex] as usize;
            let window = from.saturating_sub(tuning.sifting_reach)
                ..order.len().min(from + tuning.sifting_reach);
            // What a cut gains when the vertex jumps it, as differences from one position to the next.
            steps.clear();
            steps.resize(window.len() + 1, 0.0);
            let mut visited = 2 * window.len();
            let mut gain = 0.0;
            for (weight, vertices) in incident[vertex].iter().map(|&hyperedge| self.get(hyperedge))
            {
                let others = vertices.iter().copied().filter(|&other| other as usize != vertex);
                let (first, last) = extent(&positions, others);
                visited += vertices.len();
                gain += weight;
                for end in [first, last] {
                    steps[(end + 1).clamp(window.start, window.end) - window.start] -= weight;
                }
            }
            // Now `steps[i]` is what the cut before that position loses if the vertex leaves its front
            // side, and gains if it joins it.
            for step in &mut steps {
                gain += *step;
                *step = gain;
            }
            let moved_cut = |cut: usize| {
                let gain = steps[cut - window.start];
                if cut > from { cuts[cut] - gain } else { cuts[cut] + gain }
            };
            let mut best = (-1e-12, from);
            let mut change = 0.0;
            for (to, cut) in (from + 1..window.end).zip(&cuts[from + 1..]) {
                change += moved_cut(to + 1).powi(2) - cut.powi(2);
                best = if change < best.0 { (change, to) } else { best };
            }
            change = 0.0;
            for to in (window.start..from).rev() {
                change += moved_cut(to).powi(2) - cuts[to + 1].powi(2);
                best = if change < best.0 { (change, to) } else { best };
            }
            let to = best.1;
            let (first, last) = (from.min(to), from.max(to));
            let new_cuts: Vec<_> =
                (first..last).map(|at| moved_cut(if to > from { at + 2 } else { at })).collect();
            cuts[first + 1..=last].copy_from_slice(&new_cuts);
            if to > from {
                order[first..=last].rotate_left(1)
            } else {
                order[first..=last].rotate_right(1)
            }
            (first..=last).for_each(|at| positions[order[at] as usize] = at as u32);
            unmoved = if to == from { unmoved + 1 } else { 0 };
            work += visited;
            meter.spend(1 + visited / 32)?;
        }
        Ok(())
    }
}
