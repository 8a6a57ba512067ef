//! Orders that put all that belongs to one colour side by side.

use hashbrown::HashMap;

use super::graph::{Graph, Vertex, positions};
use crate::engine::symbolic::encode::Analysis;
use crate::net::{Colour, SortId};

/// Which component of its colour a slot is filed under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Axis {
    sort: SortId,
    /// In a tuple with several components of the sort, the last one instead of the first.
    last: bool,
}

/// The components on which all slots of each block agree.
pub fn block_colours(analysis: &Analysis, graph: &Graph) -> Vec<Vec<(SortId, Colour)>> {
    let components = |slot| analysis.slots.components(analysis.net, slot);
    let of_block = |block: &Vec<_>| {
        let mut common: Vec<_> = components(block[0]).collect();
        for &slot in &block[1..] {
            common.retain(|own| components(slot).any(|other| other == *own));
        }
        common
    };
    graph.blocks.iter().map(of_block).collect()
}

/// The axes worth trying, those that file most blocks first.
pub fn axes(colours: &[Vec<(SortId, Colour)>]) -> Vec<Axis> {
    let mut found: Vec<(Axis, usize)> = Vec::new();
    for components in colours {
        for (at, &(sort, _)) in components.iter().enumerate() {
            let axis = Axis { sort, last: components[..at].iter().any(|other| other.0 == sort) };
            match found.iter_mut().find(|entry| entry.0 == axis) {
                Some(entry) => entry.1 += 1,
                None => found.push((axis, 1)),
            }
        }
    }
    found.sort_by_key(|entry| std::cmp::Reverse(entry.1));
    found.into_iter().map(|entry| entry.0).collect()
}

/// Sorts by the axis. Within a colour, places stand as they do on average in `general`. The blocks
/// that the axis does not file come first.
pub fn by_colour(
    analysis: &Analysis,
    graph: &Graph,
    colours: &[Vec<(SortId, Colour)>],
    axis: Axis,
    general: &[Vertex],
) -> Vec<Vertex> {
    let positions = positions(general);
    let place = |vertex: Vertex| analysis.slots.info[graph.blocks[vertex as usize][0]].place;
    let mut sums = HashMap::<_, (u64, u64)>::new();
    for vertex in graph.vertices() {
        let sum = sums.entry(place(vertex)).or_default();
        *sum = (sum.0 + u64::from(positions[vertex as usize]), sum.1 + 1);
    }
    let mut order = general.to_vec();
    order.sort_by_cached_key(|&vertex| {
        let mut others = colours[vertex as usize].clone();
        let own = |component: &(SortId, Colour)| component.0 == axis.sort;
        let at = if axis.last { others.iter().rposition(own) } else { others.iter().position(own) };
        let major = at.map(|at| others.remove(at).1);
        let minor: Vec<_> =
            others.iter().map(|component| component.1).filter(|_| major.is_some()).collect();
        let (sum, count) = sums[&place(vertex)];
        (major, minor, major.map(|_| (16 * sum / count, graph.blocks[vertex as usize][0])))
    });
    order
}
