//! The hypergraph that orders are found on: a vertex for each block of slots, and an edge for each
//! event that joins blocks together.

use crate::base::budget::Stop;
use crate::base::interner::Interner;
use crate::base::meter::Meter;
use crate::engine::symbolic::encode::Touch;
use crate::engine::symbolic::encode::levels::Slot;

pub type Vertex = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pin {
    pub vertex: Vertex,
    pub input: bool,
    pub output: bool,
}

pub struct Graph {
    pub blocks: Vec<Vec<Slot>>,
    vertex_of: Vec<Vertex>,
    /// Each once, and with two vertices or more.
    pub edges: Interner<Pin>,
    /// The edges at each vertex.
    pub incident: Vec<Vec<u32>>,
    pub pins: usize,
}

impl Graph {
    pub fn new(
        meter: &mut Meter,
        blocks: Vec<Vec<Slot>>,
        slots: usize,
        events: &Interner<Touch>,
    ) -> Result<Self, Stop> {
        let mut vertex_of = vec![0; slots];
        for (vertex, block) in (0..).zip(&blocks) {
            block.iter().for_each(|&slot| vertex_of[slot] = vertex);
        }
        let (mut edges, mut pins) = (Interner::default(), Vec::new());
        for touches in events.iter() {
            meter.spend(1)?;
            pins.clear();
            let pin = |t: &Touch| Pin {
                vertex: vertex_of[t.slot],
                input: t.take > 0,
                output: t.give > 0,
            };
            pins.extend(touches.iter().map(pin));
            pins.sort_unstable_by_key(|pin| pin.vertex);
            pins.dedup_by(|next, kept| {
                if next.vertex == kept.vertex {
                    kept.input |= next.input;
                    kept.output |= next.output;
                }
                next.vertex == kept.vertex
            });
            if pins.len() > 1 {
                edges.intern(&pins);
            }
        }
        let mut incident = vec![Vec::new(); blocks.len()];
        for (edge, pins) in (0..).zip(edges.iter()) {
            pins.iter().for_each(|pin: &Pin| incident[pin.vertex as usize].push(edge));
        }
        let pins = incident.iter().map(Vec::len).sum();
        Ok(Self { blocks, vertex_of, edges, incident, pins })
    }

    pub fn len(&self) -> usize {
        self.blocks.len()
    }

    pub fn slot_count(&self) -> usize {
        self.vertex_of.len()
    }

    pub fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.len() as Vertex
    }

    /// The vertices of each set of slots, for the sets that lie in more than one.
    pub fn spanning(&self, sets: &[Vec<Slot>]) -> Vec<Vec<Vertex>> {
        let vertices = |set: &Vec<Slot>| {
            let mut vertices: Vec<_> = set.iter().map(|&slot| self.vertex_of[slot]).collect();
            vertices.sort_unstable();
            vertices.dedup();
            (vertices.len() > 1).then_some(vertices)
        };
        sets.iter().filter_map(vertices).collect()
    }

    /// The slots in the order of their vertices.
    pub fn slots_in(&self, order: &[Vertex]) -> Vec<Slot> {
        order.iter().flat_map(|&vertex| &self.blocks[vertex as usize]).copied().collect()
    }
}

pub fn positions(order: &[Vertex]) -> Vec<u32> {
    let mut positions = vec![0; order.len()];
    (0..).zip(order).for_each(|(at, &vertex)| positions[vertex as usize] = at);
    positions
}

/// The first and the last position of some vertices.
pub fn extent(positions: &[u32], vertices: impl Iterator<Item = Vertex>) -> (usize, usize) {
    let at = vertices.map(|vertex| positions[vertex as usize] as usize);
    at.fold((usize::MAX, 0), |(first, last), at| (first.min(at), last.max(at)))
}
