//! A canonical labelling of a hypergraph, by refinement and individualisation (McKay, 1981).
//!
//! Refinement splits cells by hashes, which an isomorphism keeps; a collision only leaves a cell
//! coarser. What remains is decided by exact comparison, so two hypergraphs get the same relabelled
//! edges just if they are isomorphic. *Twins*, which can be swapped on their own, need no search.

use petgraph::unionfind::UnionFind;
use smallvec::SmallVec;

use crate::base::stack::with_stack;

pub type Vertex = u32;

/// A labelled tuple of vertices. Equal labels imply equal lengths.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub label: (u32, u64, i64, u64),
    pub vertices: SmallVec<[Vertex; 3]>,
}

/// An ordered partition of the vertices.
#[derive(Clone, Default)]
struct Partition {
    order: Vec<Vertex>,
    /// For each vertex, the position at which its cell begins.
    cell: Vec<u32>,
}

/// The number of automorphisms: the product of these factorials and factors.
#[derive(Clone, Default)]
pub struct Automorphisms {
    pub factorials: Vec<u32>,
    pub factors: Vec<u32>,
}

/// An order of the vertices, and the edges as it relabels them.
#[derive(Clone)]
struct Leaf {
    edges: Vec<Edge>,
    order: Vec<Vertex>,
}

/// What the search has found below one partition.
struct Subtree {
    first: Leaf,
    /// The leaf with the least edges, which is the same for isomorphic partitions.
    best: Leaf,
    automorphisms: Automorphisms,
    /// Vertices that some automorphism of the partition maps to each other. It may miss some.
    orbits: UnionFind<Vertex>,
}

#[derive(Default)]
pub struct Labelling {
    pub edges: Vec<Edge>,
    /// The vertices in canonical order. The first cells keep their positions.
    pub order: Vec<Vertex>,
    pub automorphisms: Automorphisms,
    /// For each vertex, the first of its twins that was met.
    pub twin: Vec<Vertex>,
    /// In ticks of a machine.
    pub work: usize,
    root: Partition,
    signatures: Vec<u64>,
    /// By vertex: where its incident edges begin in `incident`.
    starts: Vec<u32>,
    incident: Vec<u32>,
}

#[inline]
fn mix(hash: u64, value: u64) -> u64 {
    let product =
        u128::from(hash ^ 0x9E37_79B9_7F4A_7C15) * u128::from(value ^ 0xD1B5_4A32_D192_ED03);
    (product >> 64) as u64 ^ product as u64
}

impl Partition {
    /// The cells, as ranges of positions.
    fn cells(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let cells = self.order.chunk_by(|&a, &b| self.cell[a as usize] == self.cell[b as usize]);
        cells
            .map(|cell| (self.cell[cell[0] as usize] as usize, cell.len()))
            .map(|(at, len)| at..at + len)
    }
}

impl Labelling {
    /// Labels [`Self::edges`]. `cells` gives each vertex's first cell, by the vertex that begins
    /// it. `has_swapped` tells whether an edge's image under a swap of two vertices is an edge too.
    pub fn run(&mut self, cells: &[u32], has_swapped: impl Fn(usize, Vertex, Vertex) -> bool) {
        let mut root = std::mem::take(&mut self.root);
        cells.clone_into(&mut root.cell);
        root.order.clear();
        root.order.extend(0..cells.len() as u32);
        self.refine(&mut root);
        self.find_twins(&root, has_swapped);
        if self.open_cell(&root).is_none() {
            self.order.clone_from(&root.order);
            self.automorphisms.factors.clear();
            self.automorphisms.factorials.clear();
            self.automorphisms
                .factorials
                .extend(root.cells().map(|it| it.len() as u32).filter(|&it| it > 1));
        } else {
            let Subtree { best, automorphisms, .. } = self.search(&root);
            (self.order, self.automorphisms) = (best.order, automorphisms);
        }
        self.root = root;
    }

    /// Splits cells until each vertex of a cell sees the same edges.
    fn refine(&mut self, partition: &mut Partition) {
        let Partition { order, cell } = partition;
        let has_links = self.edges.iter().any(|edge| edge.vertices.len() > 1);
        loop {
            self.work += 2 * self.edges.len() + 2 * order.len();
            self.signatures.clear();
            self.signatures.resize(order.len(), 0);
            for Edge { label: (place, layout, rest, count), vertices } in &self.edges {
                let label =
                    mix(mix(u64::from(*place) ^ layout.rotate_left(32), *rest as u64), *count);
                let hash =
                    vertices.iter().fold(label, |hash, &it| mix(hash, cell[it as usize].into()));
                for (at, &vertex) in vertices.iter().enumerate() {
                    let own = &mut self.signatures[vertex as usize];
                    *own = own.wrapping_add(mix(hash, at as u64));
                }
            }
            let signature = |vertex: Vertex| self.signatures[vertex as usize];
            let (mut start, mut has_split) = (0, false);
            while start < order.len() {
                let size = order[start..]
                    .iter()
                    .take_while(|&&it| cell[it as usize] as usize == start)
                    .count();
                order[start..start + size]
                    .sort_unstable_by_key(|&vertex| (signature(vertex), vertex));
                for at in start + 1..start + size {
                    let is_new = signature(order[at]) != signature(order[at - 1]);
                    cell[order[at] as usize] =
                        if is_new { at as u32 } else { cell[order[at - 1] as usize] };
                    has_split |= is_new;
                }
                start += size;
            }
            if !(has_split && has_links) {
                return;
            }
        }
    }

    fn find_twins(
        &mut self,
        partition: &Partition,
        has_swapped: impl Fn(usize, Vertex, Vertex) -> bool,
    ) {
        self.starts.clear();
        self.starts.resize(partition.order.len() + 1, 0);
        self.edges
            .iter()
            .flat_map(|edge| &edge.vertices)
            .for_each(|&it| self.starts[it as usize] += 1);
        (1..self.starts.len()).for_each(|at| self.starts[at] += self.starts[at - 1]);
        self.incident.resize(self.starts[self.starts.len() - 1] as usize, 0);
        for (number, edge) in self.edges.iter().enumerate() {
            for &vertex in &edge.vertices {
                self.starts[vertex as usize] -= 1;
                self.incident[self.starts[vertex as usize] as usize] = number as u32;
            }
        }
        let incident = |it: Vertex| {
            &self.incident[self.starts[it as usize] as usize..self.starts[it as usize + 1] as usize]
        };
        self.twin.resize(partition.order.len(), 0);
        let mut firsts = SmallVec::<[Vertex; 8]>::new();
        for cell in partition.cells() {
            firsts.clear();
            for &vertex in &partition.order[cell] {
                self.work += (1 + 2 * incident(vertex).len()) * firsts.len();
                let is_twin = |&first: &Vertex| {
                    incident(first).len() == incident(vertex).len()
                        && incident(vertex)
                            .iter()
                            .all(|&edge| has_swapped(edge as usize, vertex, first))
                };
                let first = firsts.iter().copied().find(is_twin);
                firsts.extend(first.is_none().then_some(vertex));
                self.twin[vertex as usize] = first.unwrap_or(vertex);
            }
        }
    }

    /// The first cell whose vertices are not all twins.
    fn open_cell(&self, partition: &Partition) -> Option<std::ops::Range<usize>> {
        let twin = |at: usize| self.twin[partition.order[at] as usize];
        partition.cells().find(|cell| cell.clone().any(|at| twin(at) != twin(cell.start)))
    }

    /// The partition with the vertex at this position put first in its cell, alone, and refined.
    fn individualised(
        &mut self,
        partition: &Partition,
        cell: std::ops::Range<usize>,
        at: usize,
    ) -> Partition {
        let mut child = partition.clone();
        child.order.swap(cell.start, at);
        (cell.start + 1..cell.end)
            .for_each(|at| child.cell[child.order[at] as usize] = cell.start as u32 + 1);
        self.refine(&mut child);
        child
    }

    /// The edges, with each vertex renamed to its position.
    fn relabelled(&mut self, order: &[Vertex]) -> Vec<Edge> {
        self.work += 12 * self.edges.len() + order.len() + 16;
        let mut positions = vec![0; order.len()];
        order.iter().enumerate().for_each(|(at, &vertex)| positions[vertex as usize] = at as u32);
        let mut edges = self.edges.clone();
        edges
            .iter_mut()
            .flat_map(|edge| &mut edge.vertices)
            .for_each(|it| *it = positions[*it as usize]);
        edges.sort_unstable();
        edges
    }

    fn leaf(&mut self, order: &[Vertex]) -> Leaf {
        Leaf { edges: self.relabelled(order), order: order.to_vec() }
    }

    fn first_leaf(&mut self, mut partition: Partition) -> Leaf {
        while let Some(cell) = self.open_cell(&partition) {
            partition = self.individualised(&partition, cell.clone(), cell.start);
        }
        self.leaf(&partition.order)
    }

    /// Two children that relabel the edges alike are mapped to each other by an automorphism, so
    /// only one of them is searched. Each automorphism that is found spares further children.
    fn search(&mut self, partition: &Partition) -> Subtree {
        let mut orbits = UnionFind::new(partition.order.len());
        let Some(cell) = self.open_cell(partition) else {
            let factorials =
                partition.cells().map(|it| it.len() as u32).filter(|&it| it > 1).collect();
            let (automorphisms, leaf) =
                (Automorphisms { factorials, factors: Vec::new() }, self.leaf(&partition.order));
            return Subtree { first: leaf.clone(), best: leaf, automorphisms, orbits };
        };
        let vertices = &partition.order[cell.clone()];
        // For each kind of child: its vertex, its own order as a guess at a leaf, and its subtree.
        let mut kinds = Vec::<(Vertex, Leaf, Subtree)>::new();
        for (at, &vertex) in vertices.iter().enumerate() {
            let twin = vertices[..at]
                .iter()
                .find(|&&it| self.twin[it as usize] == self.twin[vertex as usize]);
            twin.into_iter().for_each(|&twin| _ = orbits.union(twin, vertex));
            if kinds.iter().any(|kind| orbits.equiv(kind.0, vertex)) {
                continue;
            }
            let child = self.individualised(partition, cell.clone(), cell.start + at);
            let guess = self.leaf(&child.order);
            if kinds.iter().any(|kind| guess.joins(&kind.1, &mut orbits)) {
                continue;
            }
            let first = (!kinds.is_empty()).then(|| self.first_leaf(child.clone()));
            if first.is_some_and(|first| {
                kinds.iter().any(|kind| first.joins(&kind.2.first, &mut orbits))
            }) {
                continue;
            }
            let subtree = with_stack(|| self.search(&child));
            if !kinds.iter().any(|kind| subtree.best.joins(&kind.2.best, &mut orbits)) {
                partition
                    .order
                    .iter()
                    .for_each(|&it| _ = orbits.union(it, subtree.orbits.find(it)));
                kinds.push((vertex, guess, subtree));
            }
        }
        let first = kinds[0].2.first.clone();
        let (vertex, _, mut least) = kinds
            .into_iter()
            .min_by(|a, b| a.2.best.edges.cmp(&b.2.best.edges))
            .expect("a cell has vertices");
        least
            .automorphisms
            .factors
            .push(vertices.iter().filter(|&&it| orbits.equiv(it, vertex)).count() as u32);
        Subtree { first, orbits, ..least }
    }
}

impl Leaf {
    /// If both give the same edges, joins the orbits by the automorphism from one to the other.
    fn joins(&self, other: &Self, orbits: &mut UnionFind<Vertex>) -> bool {
        let is_alike = self.edges == other.edges;
        self.order
            .iter()
            .zip(&other.order)
            .filter(|_| is_alike)
            .for_each(|(&a, &b)| _ = orbits.union(a, b));
        is_alike
    }
}
