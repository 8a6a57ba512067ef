//! The last three steps of a layered drawing (Sugiyama, Tagawa and Toda, 1981), from left to right.
//!
//! The caller ranks the nodes. An edge that spans several ranks gets a bend in each rank between,
//! and the bends are ordered and spaced like nodes, so that no edge runs through a node.

use super::geometry::{Point, point};

/// More bends than this make a picture that nobody can read, and take long to order.
const MAX_BENDS: usize = 20_000;
const SWEEPS: usize = 12;
const BEND_HEIGHT: f64 = 26.0;

pub struct Node {
    pub rank: usize,
    /// The room that it needs, captions included.
    pub size: Point,
}

pub struct Edge {
    /// Two nodes of different ranks.
    pub ends: [usize; 2],
    /// The room that its caption needs between two ranks.
    pub width: f64,
}

pub struct Drawing {
    pub centres: Vec<Point>,
    /// For each edge, from its first end to its second.
    pub bends: Vec<Vec<Point>>,
}

/// The nodes and then the bends, each with its neighbours in the ranks before and after.
#[derive(Default)]
struct Graph {
    layers: Vec<Vec<usize>>,
    rank: Vec<usize>,
    height: Vec<f64>,
    neighbours: Vec<[Vec<usize>; 2]>,
}

/// `None` if the drawing would be too tangled to be of use.
pub fn draw(nodes: &[Node], edges: &[Edge]) -> Option<Drawing> {
    let ranks = |edge: &Edge| edge.ends.map(|end| nodes[end].rank);
    let bends = edges.iter().map(ranks).map(|[from, to]| from.abs_diff(to) - 1);
    if bends.sum::<usize>() > MAX_BENDS {
        return None;
    }
    let mut graph = Graph::default();
    nodes.iter().for_each(|node| _ = graph.add(node.rank, node.size.y));
    let chains: Vec<_> = edges.iter().map(|edge| graph.connect(edge.ends)).collect();
    graph.untangle();
    let (xs, ys) = (columns(nodes, edges, graph.layers.len()), graph.straighten());
    let centre = |vertex: usize| point(xs[graph.rank[vertex]], ys[vertex]);
    Some(Drawing {
        centres: (0..nodes.len()).map(centre).collect(),
        bends: chains.into_iter().map(|chain| chain.into_iter().map(centre).collect()).collect(),
    })
}

/// The x of each rank: far enough from the last for the widest nodes, and for the edges' captions.
fn columns(nodes: &[Node], edges: &[Edge], ranks: usize) -> Vec<f64> {
    let (mut widths, mut gaps) = (vec![0.0_f64; ranks], vec![0.0_f64; ranks]);
    for node in nodes {
        widths[node.rank] = widths[node.rank].max(node.size.x);
    }
    for edge in edges {
        let rank = nodes[edge.ends[0]].rank.max(nodes[edge.ends[1]].rank);
        gaps[rank] = gaps[rank].max(edge.width);
    }
    let mut xs = vec![0.0; ranks];
    for rank in 1..ranks {
        let apart = (widths[rank - 1] + widths[rank]) / 2.0 + 20.0;
        xs[rank] = xs[rank - 1] + apart.max(gaps[rank] + 90.0);
    }
    xs
}

impl Graph {
    fn add(&mut self, rank: usize, height: f64) -> usize {
        let vertex = self.rank.len();
        self.layers.resize(self.layers.len().max(rank + 1), Vec::new());
        self.layers[rank].push(vertex);
        self.rank.push(rank);
        self.height.push(height);
        self.neighbours.push(Default::default());
        vertex
    }

    /// Returns the bends.
    fn connect(&mut self, [from, to]: [usize; 2]) -> Vec<usize> {
        if self.rank[from] > self.rank[to] {
            return self.connect([to, from]).into_iter().rev().collect();
        }
        let between = self.rank[from] + 1..self.rank[to];
        let bends: Vec<_> = between.map(|rank| self.add(rank, BEND_HEIGHT)).collect();
        let mut last = from;
        for &next in bends.iter().chain([&to]) {
            self.neighbours[last][1].push(next);
            self.neighbours[next][0].push(last);
            last = next;
        }
        bends
    }

    /// Sorts each layer by the mean position of its neighbours, to and fro, and keeps the order
    /// with the fewest crossings.
    fn untangle(&mut self) {
        let mut position = vec![0.0; self.rank.len()];
        self.layers.iter().for_each(|layer| number(layer, &mut position));
        let mut best = (self.crossings(&position), self.layers.clone());
        for sweep in 0..SWEEPS {
            for rank in self.sweep(sweep) {
                for &vertex in &self.layers[rank] {
                    let neighbours = self.neighbours[vertex][sweep % 2].iter();
                    position[vertex] = mean(neighbours, &position).unwrap_or(position[vertex]);
                }
                self.layers[rank].sort_by(|&a, &b| position[a].total_cmp(&position[b]));
                number(&self.layers[rank], &mut position);
            }
            let crossings = self.crossings(&position);
            if crossings < best.0 {
                best = (crossings, self.layers.clone());
            }
        }
        self.layers = best.1;
    }

    fn sweep(&self, sweep: usize) -> impl Iterator<Item = usize> + use<> {
        let ranks = self.layers.len();
        (0..ranks).map(move |at| if sweep.is_multiple_of(2) { at } else { ranks - 1 - at })
    }

    fn crossings(&self, position: &[f64]) -> usize {
        let mut crossings = 0;
        for layer in &self.layers {
            let mut reached: Vec<f64> = Vec::new();
            let up_to = |reached: &[f64], end| reached.partition_point(|&at| at <= position[end]);
            for &vertex in layer {
                let ends = &self.neighbours[vertex][1];
                for &end in ends {
                    crossings += reached.len() - up_to(&reached, end);
                }
                for &end in ends {
                    reached.insert(up_to(&reached, end), position[end]);
                }
            }
        }
        crossings
    }

    /// The y of each vertex: as near to its neighbours as the order and the heights allow.
    fn straighten(&self) -> Vec<f64> {
        let mut ys = vec![0.0; self.rank.len()];
        self.layers.iter().for_each(|layer| self.spread(layer, &mut ys));
        for rank in (0..SWEEPS).flat_map(|sweep| self.sweep(sweep)) {
            for &vertex in &self.layers[rank] {
                ys[vertex] = mean(self.neighbours[vertex].iter().flatten(), &ys).unwrap_or(0.0);
            }
            self.spread(&self.layers[rank], &mut ys);
        }
        ys
    }

    /// Moves a layer's vertices apart by the least squares: those that collide are pooled into a
    /// block, which settles at the mean of their wishes.
    fn spread(&self, layer: &[usize], ys: &mut [f64]) {
        let mut offsets = Vec::new();
        let mut blocks: Vec<(f64, usize)> = Vec::new();
        let mut stacked = 0.0;
        for &vertex in layer {
            let offset = stacked + self.height[vertex] / 2.0;
            stacked += self.height[vertex];
            offsets.push(offset);
            let (mut top, mut count) = (ys[vertex] - offset, 1);
            while let Some((above, more)) = blocks.pop_if(|above| above.0 > top) {
                top = (top * count as f64 + above * more as f64) / (count + more) as f64;
                count += more;
            }
            blocks.push((top, count));
        }
        let tops = blocks.into_iter().flat_map(|(top, count)| std::iter::repeat_n(top, count));
        for ((&vertex, offset), top) in layer.iter().zip(offsets).zip(tops) {
            ys[vertex] = top + offset;
        }
    }
}

/// Positions from 0 to 1, so that layers of different lengths compare.
fn number(layer: &[usize], position: &mut [f64]) {
    for (at, &vertex) in layer.iter().enumerate() {
        position[vertex] = (at as f64 + 0.5) / layer.len() as f64;
    }
}

fn mean<'a>(vertices: impl Iterator<Item = &'a usize>, values: &[f64]) -> Option<f64> {
    let (sum, count) = vertices.fold((0.0, 0), |(sum, count), &at| (sum + values[at], count + 1));
    (count > 0).then(|| sum / f64::from(count))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crossed_edges_are_untangled_and_long_ones_bend() {
        let nodes = [0, 0, 1, 1, 3].map(|rank| Node { rank, size: point(40.0, 50.0) });
        let edges = [[0, 3], [1, 2], [4, 0]].map(|ends| Edge { ends, width: 0.0 });
        let Drawing { centres, bends } = draw(&nodes, &edges).unwrap();
        assert_eq!(centres[0].y < centres[1].y, centres[3].y < centres[2].y);
        assert!((centres[2].y - centres[3].y).abs() >= 49.9);
        assert_eq!(bends.iter().map(Vec::len).collect::<Vec<_>>(), [0, 0, 2]);
        assert!(bends[2][0].x > bends[2][1].x);
    }
}
