//! A copy of one diagram, level by level, for passes that visit every node.
//!
//! A pass keeps values for two levels at a time, which matters when counts have 50,000 digits.

use std::ops::Range;

use hashbrown::HashMap;

use super::count::Count;
use super::forest::{Forest, Set};
use super::store::State;
use crate::base::budget::Stop;
use crate::base::meter::Meter;

#[derive(Clone, Copy)]
pub struct FlatEdge {
    pub state: State,
    /// An index among the nodes of the next depth.
    pub child: u32,
}

/// Depth 0 is the top level.
#[derive(Clone)]
pub struct Flat {
    edges: Vec<FlatEdge>,
    /// Where each node's edges begin, and one more entry for the end.
    nodes: Vec<u32>,
    /// Where each depth's nodes begin, and one more entry for the end.
    depths: Vec<u32>,
    empty: bool,
}

impl Forest {
    pub fn flatten(&mut self, set: &Set) -> Result<Flat, Stop> {
        let empty = set.is_empty();
        let mut flat = Flat { edges: Vec::new(), nodes: vec![0], depths: vec![0], empty };
        let (mut layer, mut below) = (vec![set.node()], Vec::new());
        let mut index = HashMap::new();
        while !self.edges(layer[0]).is_empty() {
            for node in layer.drain(..) {
                self.meter.spend(1 + self.edges(node).len() / 4)?;
                for edge in self.edges(node) {
                    let child = *index.entry(edge.child).or_insert_with(|| {
                        below.push(edge.child);
                        below.len() as u32 - 1
                    });
                    flat.edges.push(FlatEdge { state: edge.state, child });
                }
                flat.nodes.push(flat.edges.len() as u32);
            }
            flat.depths.push(flat.nodes.len() as u32 - 1);
            index.clear();
            index.shrink_to(4 * below.len());
            std::mem::swap(&mut layer, &mut below);
        }
        Ok(flat)
    }
}

impl Flat {
    pub fn is_empty(&self) -> bool {
        self.empty
    }

    /// The number of levels; none for the empty set.
    pub fn depths(&self) -> usize {
        self.depths.len() - 1
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The number of nodes at a depth. Below the last level there is the terminal.
    pub fn width(&self, depth: usize) -> usize {
        self.depths.get(depth + 1).map_or(1, |end| (end - self.depths[depth]) as usize)
    }

    pub fn edges(&self, depth: usize, node: usize) -> &[FlatEdge] {
        let node = self.depths[depth] as usize + node;
        &self.edges[self.nodes[node] as usize..self.nodes[node + 1] as usize]
    }

    /// The edges of all nodes at a depth.
    pub fn all_edges(&self, depth: usize) -> &[FlatEdge] {
        let start = |depth: usize| self.nodes[self.depths[depth] as usize] as usize;
        &self.edges[start(depth)..start(depth + 1)]
    }

    /// The edges of all depths, from the top down.
    pub fn every_edge(&self) -> &[FlatEdge] {
        &self.edges
    }

    /// The sum over the vectors of the product of their states' weights.
    pub fn count(
        &self,
        meter: &mut Meter,
        mut weight: impl FnMut(State) -> Count,
    ) -> Result<Count, Stop> {
        let mut below = vec![Count::Small((!self.empty).into())];
        for depth in (0..self.depths()).rev() {
            let mut counts = vec![Count::default(); self.width(depth)];
            for (node, count) in counts.iter_mut().enumerate() {
                for edge in self.edges(depth, node) {
                    let weight = weight(edge.state);
                    // A large weight may have been dear to work out, and a node may have thousands.
                    if let Count::Big(big) = &weight {
                        meter.spend(big.bits() as usize / 64)?;
                    }
                    count.add_product(&below[edge.child as usize], &weight);
                }
                meter.spend(count.cost())?;
            }
            below = counts;
        }
        Ok(below.swap_remove(0))
    }

    /// The least and the greatest sum of `value` over the given depths of one vector.
    pub fn extremes(
        &self,
        meter: &mut Meter,
        depths: Range<usize>,
        mut value: impl FnMut(State) -> i128,
    ) -> Result<(i128, i128), Stop> {
        const NEUTRAL: (i128, i128) = (i128::MAX, i128::MIN);
        let widest = |a: (i128, i128), b: (i128, i128)| (a.0.min(b.0), a.1.max(b.1));
        let mut below = vec![(0, 0); self.width(depths.end)];
        for depth in depths.rev() {
            meter.spend(1 + self.all_edges(depth).len() / 8)?;
            let mut of_edge = |edge: &FlatEdge| {
                let (value, (least, most)) = (value(edge.state), below[edge.child as usize]);
                (least + value, most + value)
            };
            below = (0..self.width(depth))
                .map(|node| self.edges(depth, node).iter().map(&mut of_edge).fold(NEUTRAL, widest))
                .collect();
        }
        Ok(below.into_iter().fold(NEUTRAL, widest))
    }
}
