//! A shortest path read off the distance function: from the nearest target back to the start, each
//! marking has a predecessor that is one step nearer.

use std::ops::Range;
use std::rc::Rc;

use hashbrown::HashMap;

use super::distances::{Distances, Function, ValuedEdge};
use super::path::{Difference, Path, Vector};
use crate::base::budget::Stop;
use crate::base::interner::Interner;
use crate::dd::{Edge, Node, Set, State};
use crate::engine::symbolic::encode::relations::{Level, Move, Relation};
use crate::engine::symbolic::saturation::System;

/// A move into the state `to`, from one edge of a node.
#[derive(Clone, Copy)]
struct Arrival {
    to: State,
    from: ValuedEdge,
    below: Relation,
}

/// Where the present marking's path through the function is at one depth.
#[derive(Clone, Copy, PartialEq)]
struct Station {
    node: u32,
    /// The value on the edge into the node.
    offset: u32,
    /// The effects that leave the levels above as they are.
    relation: Relation,
}

pub struct Descent<'a> {
    system: &'a mut System,
    nodes: &'a Interner<ValuedEdge>,
    relation: Relation,
    /// For a node of distances and one of targets, the least distance of a target, if there is one.
    nearest: HashMap<(u32, Node), Option<u64>>,
    /// The moves of a relation from all edges of a node, sorted by where they lead.
    arrivals: HashMap<(u32, Relation), Rc<[Arrival]>>,
    /// The present marking, and its path down to the terminal.
    vector: Vector,
    stations: Vec<Station>,
    /// For the present marking: a node and a relation give no predecessor with so much slack.
    failed: HashMap<(u32, Relation), i64>,
}

impl<'a> Descent<'a> {
    pub fn new(system: &'a mut System, distances: &'a Distances, relation: Relation) -> Self {
        let (nearest, arrivals, vector, stations, failed) = Default::default();
        Self {
            system,
            nodes: &distances.nodes,
            relation,
            nearest,
            arrivals,
            vector,
            stations,
            failed,
        }
    }

    /// A shortest path to the targets, or `None` if the function reaches none.
    pub fn path(mut self, root: u32, targets: &Set) -> Result<Option<Path>, Stop> {
        let Some(length) = self.least_distance(root, targets.node())? else { return Ok(None) };
        self.vector = self.nearest_target(root, targets.node(), length)?;
        let depths = self.vector.len();
        self.stations =
            vec![Station { node: root, offset: 0, relation: self.relation }; depths + 1];
        self.update_stations(0..depths)?;
        let (mut steps, mut top) = (Vec::new(), 0);
        for _ in 0..length {
            let mut step = Difference::new();
            self.failed = HashMap::new();
            // The next step is likely to be near the last, so the levels are tried from there outward.
            let outward = (0..depths).flat_map(|by| [Some(top + by), top.checked_sub(by + 1)]);
            for depth in outward.flatten().filter(|&depth| depth < depths) {
                let Station { node, relation, .. } = self.stations[depth];
                if self.predecessor(depth, node, relation, -1, &mut step)? {
                    break;
                }
            }
            let (Some(&(bottom, _)), Some(&(highest, _))) = (step.first(), step.last()) else {
                unreachable!("a marking at some distance has a predecessor one nearer");
            };
            step.iter_mut()
                .for_each(|(depth, state)| std::mem::swap(&mut self.vector[*depth], state));
            top = highest;
            self.update_stations(top..bottom + 1)?;
            steps.push(step);
        }
        steps.reverse();
        Ok(Some(Path { first: self.vector, steps }))
    }

    /// After a change to these depths of the vector, follows it until it rejoins its old path.
    fn update_stations(&mut self, changed: Range<usize>) -> Result<(), Stop> {
        for depth in changed.start..self.vector.len() {
            let (above, state) = (self.stations[depth], self.vector[depth]);
            let Function { offset, node } =
                self.edge(above.node, state).expect("it has a distance");
            let System { encoding, forest, .. } = &mut *self.system;
            let level = encoding.level_at(depth);
            let relation = encoding.relations.closure_below(
                &mut forest.meter,
                above.relation,
                level,
                state,
            )?;
            let station = Station { node, offset, relation };
            if std::mem::replace(&mut self.stations[depth + 1], station) == station
                && depth >= changed.end
            {
                break;
            }
        }
        Ok(())
    }

    fn edge(&self, node: u32, state: State) -> Option<Function> {
        let edges = &self.nodes[node];
        edges.binary_search_by_key(&state, |edge| edge.state).ok().map(|at| edges[at].function)
    }

    fn least_distance(&mut self, node: u32, targets: Node) -> Result<Option<u64>, Stop> {
        if targets <= Node::TERMINAL {
            return Ok((targets == Node::TERMINAL).then_some(0));
        }
        if let Some(&known) = self.nearest.get(&(node, targets)) {
            return Ok(known);
        }
        self.system.forest.meter.spend(2)?;
        let mut least = None;
        for position in self.system.forest.positions(targets) {
            let through = self.distance_through(node, self.system.forest.edge(position))?;
            least = least.into_iter().chain(through).min();
        }
        self.nearest.insert((node, targets), least);
        Ok(least)
    }

    fn distance_through(&mut self, node: u32, target: Edge) -> Result<Option<u64>, Stop> {
        let Some(Function { offset, node }) = self.edge(node, target.state) else {
            return Ok(None);
        };
        Ok(self.least_distance(node, target.child)?.map(|below| below + u64::from(offset)))
    }

    fn nearest_target(
        &mut self,
        mut node: u32,
        mut targets: Node,
        mut distance: u64,
    ) -> Result<Vec<State>, Stop> {
        let mut vector = Vec::new();
        while targets != Node::TERMINAL {
            for position in self.system.forest.positions(targets) {
                let target = self.system.forest.edge(position);
                if self.distance_through(node, target)? == Some(distance) {
                    let below = self.edge(node, target.state).expect("it has a distance");
                    (node, targets) = (below.node, target.child);
                    distance -= u64::from(below.offset);
                    vector.push(target.state);
                    break;
                }
            }
        }
        Ok(vector)
    }

    /// Seeks a vector from this depth down that the relation takes to the present one, and whose value
    /// below `node` exceeds the present one's below its own node by at most `slack`. If there is one,
    /// appends where it differs, from the bottom up.
    fn predecessor(
        &mut self,
        depth: usize,
        node: u32,
        relation: Relation,
        slack: i64,
        step: &mut Difference,
    ) -> Result<bool, Stop> {
        if relation == Relation::IDENTITY {
            return Ok(self.excess(depth, node).is_some_and(|excess| excess <= slack));
        }
        if relation == Relation::EMPTY
            || self.failed.get(&(node, relation)).is_some_and(|&tried| slack <= tried)
        {
            return Ok(false);
        }
        let (to, station) = (self.vector[depth], self.stations[depth + 1]);
        let arrivals = self.arrivals(node, relation, self.system.encoding.level_at(depth))?;
        let first = arrivals.partition_point(|arrival| arrival.to < to);
        for &Arrival { from, below, .. } in arrivals[first..].iter().take_while(|it| it.to == to) {
            let Function { offset, node } = from.function;
            let left = slack + i64::from(station.offset) - i64::from(offset);
            // The effects that begin further down get their own turn.
            let later =
                from.state == to && (node, below, left) == (station.node, station.relation, -1);
            if !later && self.predecessor(depth + 1, node, below, left, step)? {
                step.extend((from.state != to).then_some((depth, from.state)));
                return Ok(true);
            }
        }
        self.system.forest.meter.spend(2)?;
        self.failed.insert((node, relation), slack);
        Ok(false)
    }

    /// How much more the present vector is worth below `node` than below its own node at that depth.
    fn excess(&self, mut depth: usize, mut node: u32) -> Option<i64> {
        let mut excess = 0;
        while node != self.stations[depth].node {
            let below = self.edge(node, self.vector[depth])?;
            (depth, node) = (depth + 1, below.node);
            excess += i64::from(below.offset) - i64::from(self.stations[depth].offset);
        }
        Some(excess)
    }

    fn arrivals(
        &mut self,
        node: u32,
        relation: Relation,
        level: Level,
    ) -> Result<Rc<[Arrival]>, Stop> {
        if let Some(known) = self.arrivals.get(&(node, relation)) {
            return Ok(known.clone());
        }
        let (relations, meter) =
            (&mut self.system.encoding.relations, &mut self.system.forest.meter);
        let mut arrivals = Vec::new();
        for &from in &self.nodes[node] {
            let moves = relations.all_moves(meter, relation, level, from.state)?;
            arrivals.extend(moves.into_iter().map(|Move { to, below }| Arrival {
                to,
                from,
                below,
            }));
        }
        arrivals.sort_by_key(|arrival| arrival.to);
        meter.spend(2 + arrivals.len())?;
        Ok(self.arrivals.entry((node, relation)).or_insert(arrivals.into()).clone())
    }
}
