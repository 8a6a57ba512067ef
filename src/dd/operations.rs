//! Union, intersection and difference. Each goes: leaves, cache, recursion, unique table, cache.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::forest::{Forest, Set};
use super::store::Node;
use crate::base::budget::Stop;

const UNION: u32 = 0;
const INTERSECTION: u32 = 1;
const DIFFERENCE: u32 = 2;

impl Forest {
    pub fn union(&mut self, a: &Set, b: &Set) -> Result<Set, Stop> {
        self.on_sets::<UNION>(a, b)
    }

    pub fn intersection(&mut self, a: &Set, b: &Set) -> Result<Set, Stop> {
        self.on_sets::<INTERSECTION>(a, b)
    }

    pub fn difference(&mut self, a: &Set, b: &Set) -> Result<Set, Stop> {
        self.on_sets::<DIFFERENCE>(a, b)
    }

    #[inline]
    pub fn unite_nodes(&mut self, a: Node, b: Node) -> Result<Node, Stop> {
        self.apply::<UNION>(a, b)
    }

    #[inline]
    pub fn intersect_nodes(&mut self, a: Node, b: Node) -> Result<Node, Stop> {
        self.apply::<INTERSECTION>(a, b)
    }

    fn on_sets<const OPERATOR: u32>(&mut self, a: &Set, b: &Set) -> Result<Set, Stop> {
        self.begin()?;
        let node = self.apply::<OPERATOR>(a.node(), b.node())?;
        Ok(self.hold(node))
    }

    #[inline(always)]
    fn apply<const OPERATOR: u32>(&mut self, a: Node, b: Node) -> Result<Node, Stop> {
        if a == b {
            return Ok(if OPERATOR == DIFFERENCE { Node::EMPTY } else { a });
        }
        if a == Node::EMPTY || b == Node::EMPTY {
            return Ok(match OPERATOR {
                UNION => a.max(b),
                INTERSECTION => Node::EMPTY,
                _ => a,
            });
        }
        // The operands of a commutative operation are sorted, so both orders share one entry.
        let (a, b) = if OPERATOR != DIFFERENCE && a > b { (b, a) } else { (a, b) };
        match self.pairs.get([a.0, b.0, OPERATOR]) {
            Some(result) => Ok(result),
            None => self.merge::<OPERATOR>(a, b),
        }
    }

    fn merge<const OPERATOR: u32>(&mut self, a: Node, b: Node) -> Result<Node, Stop> {
        let (mut left, mut right) = (self.positions(a), self.positions(b));
        self.meter.spend(1 + (left.len() + right.len()) / 16)?;
        let base = self.stack.len();
        while !left.is_empty() && !right.is_empty() {
            let (x, y) = (self.edge(left.start), self.edge(right.start));
            match x.state.cmp(&y.state) {
                Equal => {
                    let child = self.apply::<OPERATOR>(x.child, y.child)?;
                    self.push(x.state, child);
                }
                Less if OPERATOR != INTERSECTION => self.stack.push(x),
                Greater if OPERATOR == UNION => self.stack.push(y),
                _ => {}
            }
            left.start += usize::from(x.state <= y.state);
            right.start += usize::from(y.state <= x.state);
        }
        if OPERATOR != INTERSECTION {
            self.stack.extend(left.map(|position| self.store.edge(position)));
        }
        if OPERATOR == UNION {
            self.stack.extend(right.map(|position| self.store.edge(position)));
        }
        let result = self.finish_like(base, [a, b])?;
        self.pairs.put([a.0, b.0, OPERATOR], result, self.meter.budget());
        Ok(result)
    }
}
