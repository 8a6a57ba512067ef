//! Guard MDDs: sets of bindings of one transition, with a level for each variable.
//!
//! An edge carries an interval of colours, so `x != y` needs three edges for each `x`.

use hashbrown::HashMap;

use crate::base::budget::Stop;
use crate::base::interner::Interner;
use crate::base::meter::Meter;
use crate::dd::handle;
use crate::net::{Colour, Interval};

handle! {
    /// A node of a guard MDD: a set of bindings.
    Guard
}

impl Guard {
    pub const NO_BINDING: Self = Self(0);
    pub const ANY_BINDING: Self = Self(1);
}

impl From<bool> for Guard {
    fn from(holds: bool) -> Self {
        if holds { Self::ANY_BINDING } else { Self::NO_BINDING }
    }
}

/// The last colour of an edge's interval, which begins after the edge before, and its child.
pub type GuardEdge = (Colour, Guard);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Connective {
    And,
    Or,
}

/// A node whose edges would all lead to one child is left out.
#[derive(Clone)]
pub struct GuardForest {
    /// A node's first entry holds its depth.
    nodes: Interner<GuardEdge>,
    /// The variable at each depth.
    pub(super) order: Vec<usize>,
    /// The depth of each variable.
    depths: Vec<usize>,
    /// The colours of each variable, by variable.
    pub(super) intervals: Vec<Interval>,
    connected: HashMap<(Connective, Guard, Guard), Guard>,
}

impl GuardForest {
    pub fn new(order: Vec<usize>, intervals: Vec<Interval>) -> Self {
        let mut nodes = Interner::default();
        for leaf in [Guard::NO_BINDING, Guard::ANY_BINDING] {
            nodes.intern(&[(order.len() as Colour, leaf)]);
        }
        let mut depths = vec![0; order.len()];
        order.iter().enumerate().for_each(|(depth, &variable)| depths[variable] = depth);
        Self { nodes, order, depths, intervals, connected: HashMap::new() }
    }

    pub fn order(&self) -> &[usize] {
        &self.order
    }

    pub fn interval(&self, variable: usize) -> Interval {
        self.intervals[variable]
    }

    fn depth(&self, guard: Guard) -> usize {
        self.nodes[guard.0][0].0 as usize
    }

    /// The intervals of the variable at `depth`, at or above the guard's own, with their children.
    fn edges(&self, guard: Guard, depth: usize) -> impl Iterator<Item = (Interval, Guard)> {
        let whole = self.intervals[self.order[depth]];
        let skipped = self.depth(guard) != depth;
        let stored = if skipped { &[] } else { &self.nodes[guard.0][1..] };
        let edges = stored.iter().copied().chain(skipped.then_some((whole.high, guard)));
        edges.scan(whole.low, |low, (high, child)| {
            Some((Interval { low: std::mem::replace(low, high + 1), high }, child))
        })
    }

    /// As [`Self::edges`], without those that lead to no binding.
    pub fn live_edges(
        &self,
        guard: Guard,
        depth: usize,
    ) -> impl Iterator<Item = (Interval, Guard)> {
        self.edges(guard, depth).filter(|edge| edge.1 != Guard::NO_BINDING)
    }

    pub(super) fn make(
        &mut self,
        depth: usize,
        edges: impl IntoIterator<Item = GuardEdge>,
    ) -> Guard {
        let mut node =
            smallvec::SmallVec::<[_; 8]>::from_elem((depth as Colour, Guard(u32::MAX)), 1);
        for edge in edges {
            match node.last_mut() {
                Some(last) if last.1 == edge.1 => *last = edge,
                _ => node.push(edge),
            }
        }
        if node.len() == 2 { node[1].1 } else { Guard(self.nodes.intern(&node)) }
    }

    pub fn and(&mut self, meter: &mut Meter, a: Guard, b: Guard) -> Result<Guard, Stop> {
        self.connect(meter, Connective::And, a, b)
    }

    fn connect(
        &mut self,
        meter: &mut Meter,
        by: Connective,
        a: Guard,
        b: Guard,
    ) -> Result<Guard, Stop> {
        let (a, b) = (a.min(b), a.max(b));
        if a == b || a <= Guard::ANY_BINDING {
            return Ok(if (a == Guard::NO_BINDING) == (by == Connective::And) { a } else { b });
        }
        if let Some(&known) = self.connected.get(&(by, a, b)) {
            return Ok(known);
        }
        let depth = self.depth(a).min(self.depth(b));
        let [left, right] = [a, b].map(|guard| self.edges(guard, depth).collect::<Vec<_>>());
        meter.spend(2 + (left.len() + right.len()) / 4)?;
        let (mut edges, mut i, mut j) = (Vec::new(), 0, 0);
        while let (Some(x), Some(y)) = (left.get(i), right.get(j)) {
            let high = x.0.high.min(y.0.high);
            edges.push((high, self.connect(meter, by, x.1, y.1)?));
            i += usize::from(x.0.high == high);
            j += usize::from(y.0.high == high);
        }
        let result = self.make(depth, edges);
        self.connected.insert((by, a, b), result);
        Ok(result)
    }

    /// Connects neighbours round by round, which keeps a long list near linear.
    pub(super) fn connect_all(
        &mut self,
        meter: &mut Meter,
        by: Connective,
        mut all: Vec<Guard>,
    ) -> Result<Guard, Stop> {
        while all.len() > 1 {
            let pair = |two: &[Guard]| self.connect(meter, by, two[0], two[two.len() - 1]);
            all = all.chunks(2).map(pair).collect::<Result<_, _>>()?;
        }
        Ok(all.pop().unwrap_or((by == Connective::And).into()))
    }

    /// The bindings that agree with one of the rows, which give the variables at `depths`. The rows
    /// are sorted, and lie within the variables' intervals.
    pub fn table(&mut self, depths: &[usize], rows: &[&[Colour]], column: usize) -> Guard {
        let Some(&depth) = depths.get(column).filter(|_| !rows.is_empty()) else {
            return (!rows.is_empty()).into();
        };
        let whole = self.intervals[self.order[depth]];
        let (mut edges, mut next) = (Vec::new(), whole.low);
        for same in rows.chunk_by(|a, b| a[column] == b[column]) {
            let colour = same[0][column];
            edges.extend((next < colour).then_some((colour - 1, Guard::NO_BINDING)));
            edges.push((colour, self.table(depths, same, column + 1)));
            next = colour + 1;
        }
        edges.extend((next <= whole.high).then_some((whole.high, Guard::NO_BINDING)));
        self.make(depth, edges)
    }

    /// The bindings that agree with one of the guard's on the variables in `kept`, which is sorted.
    pub fn project(
        &mut self,
        meter: &mut Meter,
        guard: Guard,
        kept: &[usize],
    ) -> Result<Guard, Stop> {
        self.project_node(meter, guard, kept, &mut HashMap::new())
    }

    fn project_node(
        &mut self,
        meter: &mut Meter,
        guard: Guard,
        kept: &[usize],
        done: &mut HashMap<Guard, Guard>,
    ) -> Result<Guard, Stop> {
        if guard <= Guard::ANY_BINDING || kept.len() == self.order.len() {
            return Ok(guard);
        }
        if let Some(&known) = done.get(&guard) {
            return Ok(known);
        }
        let (depth, mut edges) = (self.depth(guard), self.nodes[guard.0][1..].to_vec());
        meter.spend(edges.len())?;
        for edge in &mut edges {
            edge.1 = self.project_node(meter, edge.1, kept, done)?;
        }
        let result = if kept.binary_search(&self.order[depth]).is_ok() {
            self.make(depth, edges)
        } else {
            self.connect_all(meter, Connective::Or, edges.iter().map(|edge| edge.1).collect())?
        };
        done.insert(guard, result);
        Ok(result)
    }

    /// The depths of some variables, from the top down.
    pub fn depths_of(&self, variables: &[usize]) -> Vec<usize> {
        let mut depths: Vec<_> = variables.iter().map(|&variable| self.depths[variable]).collect();
        depths.sort_unstable();
        depths
    }

    /// The least and the greatest colour that a guard of this one variable allows.
    pub fn hull(&self, guard: Guard, variable: usize) -> Option<Interval> {
        let intervals = self.live_edges(guard, self.depths[variable]).map(|edge| edge.0);
        intervals.reduce(|first, last| Interval { high: last.high, ..first })
    }

    /// Visits the bindings of the variables at `depths`, which include all that the guard tests.
    pub fn for_each_binding(
        &self,
        guard: Guard,
        depths: &[usize],
        binding: &mut [Colour],
        visit: &mut dyn FnMut(&[Colour]) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let Some((&depth, deeper)) = depths.split_first() else {
            return if guard == Guard::NO_BINDING { Ok(()) } else { visit(binding) };
        };
        for (interval, child) in self.live_edges(guard, depth) {
            for colour in interval.low..=interval.high {
                binding[self.order[depth]] = colour;
                self.for_each_binding(child, deeper, binding, visit)?;
            }
        }
        Ok(())
    }

    /// About how many bindings [`Self::for_each_binding`] would visit.
    pub fn count(&self, guard: Guard, depths: &[usize]) -> f64 {
        let whole: f64 = depths.iter().map(|&d| size(self.intervals[self.order[d]])).product();
        if guard == Guard::NO_BINDING {
            0.0
        } else {
            whole * self.density(guard, &mut HashMap::new())
        }
    }

    fn density(&self, guard: Guard, done: &mut HashMap<Guard, f64>) -> f64 {
        if guard == Guard::ANY_BINDING {
            return 1.0;
        }
        if let Some(&known) = done.get(&guard) {
            return known;
        }
        let depth = self.depth(guard);
        let edges = self.live_edges(guard, depth);
        let bindings: f64 =
            edges.map(|(interval, child)| size(interval) * self.density(child, done)).sum();
        let density = (bindings / size(self.intervals[self.order[depth]])).max(f64::MIN_POSITIVE);
        done.insert(guard, density);
        density
    }

    /// Some binding of a guard that has one.
    pub fn sample(&self, mut guard: Guard, random: &mut fastrand::Rng, binding: &mut [Colour]) {
        for (depth, &variable) in self.order.iter().enumerate() {
            let edges: Vec<_> = self.live_edges(guard, depth).collect();
            let (interval, child) = edges[random.usize(..edges.len())];
            binding[variable] = random.i64(interval.low..=interval.high);
            guard = child;
        }
    }

    pub fn size(&self, guard: Guard) -> usize {
        let (mut seen, mut pending) = (hashbrown::HashSet::new(), vec![guard]);
        while let Some(guard) = pending.pop() {
            if guard > Guard::ANY_BINDING && seen.insert(guard) {
                pending.extend(self.nodes[guard.0][1..].iter().map(|edge| edge.1));
            }
        }
        seen.len()
    }
}

fn size(interval: Interval) -> f64 {
    (interval.high - interval.low + 1) as f64
}
