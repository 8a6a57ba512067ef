//! The vectors of a set whose states' values add up to at most a bound.

use hashbrown::HashMap;

use super::forest::{Forest, Set};
use super::store::{Node, State};
use crate::base::budget::Stop;

/// A sum of one value for each level.
pub struct LinearSum<'a> {
    /// The levels from this depth on add nothing.
    pub depths: usize,
    pub value: &'a dyn Fn(State) -> i128,
}

struct Filter<'a> {
    forest: &'a mut Forest,
    sum: &'a LinearSum<'a>,
    /// The least and the greatest sum below each node, which decide most nodes without a walk.
    extremes: HashMap<Node, (i128, i128)>,
    results: HashMap<(Node, i128), Node>,
}

impl Forest {
    pub fn at_most(&mut self, set: &Set, sum: &LinearSum, bound: i128) -> Result<Set, Stop> {
        if set.is_empty() {
            return Ok(set.clone());
        }
        self.begin()?;
        let (extremes, results) = <_>::default();
        let node = Filter { forest: self, sum, extremes, results }.keep(0, set.node(), bound)?;
        Ok(self.hold(node))
    }
}

impl Filter<'_> {
    fn extremes(&mut self, depth: usize, node: Node) -> Result<(i128, i128), Stop> {
        if depth == self.sum.depths {
            return Ok((0, 0));
        }
        if let Some(&known) = self.extremes.get(&node) {
            return Ok(known);
        }
        self.forest.meter.spend(1 + self.forest.edges(node).len() / 4)?;
        let mut all = (i128::MAX, i128::MIN);
        for position in self.forest.positions(node) {
            let edge = self.forest.edge(position);
            let value = (self.sum.value)(edge.state);
            let (least, most) = self.extremes(depth + 1, edge.child)?;
            all = (all.0.min(least.saturating_add(value)), all.1.max(most.saturating_add(value)));
        }
        self.extremes.insert(node, all);
        Ok(all)
    }

    fn keep(&mut self, depth: usize, node: Node, bound: i128) -> Result<Node, Stop> {
        let (least, most) = self.extremes(depth, node)?;
        if most <= bound || least > bound {
            return Ok(if most <= bound { node } else { Node::EMPTY });
        }
        if let Some(&known) = self.results.get(&(node, bound)) {
            return Ok(known);
        }
        self.forest.meter.spend(2 + self.forest.edges(node).len() / 4)?;
        let base = self.forest.stack.len();
        for position in self.forest.positions(node) {
            let edge = self.forest.edge(position);
            let left = bound.saturating_sub((self.sum.value)(edge.state));
            let child = self.keep(depth + 1, edge.child, left)?;
            self.forest.push(edge.state, child);
        }
        let result = self.forest.finish(base)?;
        self.results.insert((node, bound), result);
        Ok(result)
    }
}
