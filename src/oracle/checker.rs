//! CTL on the explicit graph, by searches and strongly connected components where the engine has
//! fixed points.
//!
//! The states are the observed markings, and a move is a firing or, with a scan cycle, a scan. A
//! path is infinite, or ends in a state from which the net can get stuck; such a path is fair.

use std::collections::VecDeque;
use std::sync::Arc;

use super::graph::{Graph, is_observed};
use crate::logic::{Formula, Paths, Quantity};
use crate::net::{Marking, Net};

/// A truth value for each marking of the graph. It means nothing for those that are not observed.
pub type Set = Vec<bool>;

pub struct Oracle<'a> {
    graph: &'a Graph,
    pub observed: Set,
    pub stuck: Set,
    pub successors: Vec<Vec<usize>>,
    predecessors: Vec<Vec<usize>>,
    pub constraints: Vec<Set>,
    /// Where a fair path starts.
    pub fair: Set,
}

pub fn not(set: &Set) -> Set {
    set.iter().map(|member| !member).collect()
}

pub fn and(left: &Set, right: &Set) -> Set {
    left.iter().zip(right).map(|(left, right)| left & right).collect()
}

fn or(left: &Set, right: &Set) -> Set {
    not(&and(&not(left), &not(right)))
}

pub fn value_of(quantity: Quantity, marking: &Marking) -> i128 {
    match quantity {
        Quantity::Tokens(place) => marking[place].total().into(),
        Quantity::TokensOf(place, colour) => marking[place].count(colour).into(),
        Quantity::ColourOf(place) => marking[place].entries()[0].0.into(),
    }
}

impl<'a> Oracle<'a> {
    pub fn new(net: &Net, graph: &'a Graph, fairness: &[Arc<Formula>]) -> Self {
        let size = graph.markings.len();
        let mut oracle = Self {
            graph,
            observed: graph.markings.iter().map(|marking| is_observed(net, marking)).collect(),
            stuck: vec![false; size],
            successors: vec![Vec::new(); size],
            predecessors: vec![Vec::new(); size],
            constraints: Vec::new(),
            fair: vec![true; size],
        };
        (0..size).for_each(|state| oracle.add_moves(state));
        oracle.constraints = fairness.iter().map(|formula| oracle.satisfying(formula)).collect();
        oracle.fair = oracle.globally(&oracle.observed);
        oracle
    }

    fn add_moves(&mut self, state: usize) {
        let mut seen = hashbrown::HashSet::new();
        let mut open = if self.observed[state] { vec![state] } else { Vec::new() };
        while let Some(at) = open.pop() {
            self.stuck[state] |= self.graph.firings[at].is_empty();
            for &(_, next) in self.graph.firings[at].iter().filter(|it| seen.insert(it.1)) {
                if self.observed[next] {
                    self.successors[state].push(next);
                    self.predecessors[next].push(state);
                } else {
                    open.push(next);
                }
            }
        }
    }

    fn all(&self, test: impl Fn(usize) -> bool) -> Set {
        (0..self.observed.len()).map(test).collect()
    }

    pub fn satisfying(&self, formula: &Formula) -> Set {
        let of = |operand: &Arc<Formula>| self.satisfying(operand);
        let (nothing, everything) = (self.all(|_| false), self.all(|_| true));
        match formula {
            Formula::Next(Paths::This, _)
            | Formula::Finally(Paths::This, _)
            | Formula::Globally(Paths::This, _)
            | Formula::Until(Paths::This, ..) => panic!("LTL has an oracle of its own"),
            Formula::Constant(value) => self.all(|_| *value),
            Formula::Initial => self.all(|state| state == 0),
            Formula::Deadlock => self.stuck.clone(),
            Formula::Enabled(transitions) => self.all(|state| {
                self.graph.firings[state].iter().any(|firing| transitions.contains(&firing.0))
            }),
            Formula::Compare(linear) => self.all(|state| {
                let terms = linear.terms.iter().map(|&(factor, quantity)| {
                    i128::from(factor) * value_of(quantity, &self.graph.markings[state])
                });
                linear.comparison.holds(terms.sum::<i128>(), linear.constant.into())
            }),
            Formula::Not(p) => not(&of(p)),
            Formula::And(operands) => operands.iter().fold(everything, |all, p| and(&all, &of(p))),
            Formula::Or(operands) => operands.iter().fold(nothing, |any, p| or(&any, &of(p))),
            Formula::Implies(p, q) => or(&not(&of(p)), &of(q)),
            Formula::Equivalent(p, q) => of(p).iter().zip(of(q)).map(|(p, q)| *p == q).collect(),
            Formula::Next(Paths::Some, p) => self.next(&of(p)),
            Formula::Next(Paths::All, p) => not(&self.next(&not(&of(p)))),
            Formula::Finally(Paths::Some, p) => self.until(&everything, &of(p)),
            Formula::Finally(Paths::All, p) => not(&self.globally(&not(&of(p)))),
            Formula::Globally(Paths::Some, p) => self.globally(&of(p)),
            Formula::Globally(Paths::All, p) => not(&self.until(&everything, &not(&of(p)))),
            Formula::Until(Paths::Some, p, q) => self.until(&of(p), &of(q)),
            Formula::Until(Paths::All, p, q) => {
                let waiting = not(&of(q));
                let broken = self.until(&waiting, &and(&waiting, &not(&of(p))));
                not(&or(&broken, &self.globally(&waiting)))
            }
        }
    }

    fn next(&self, goal: &Set) -> Set {
        self.all(|state| self.successors[state].iter().any(|&next| goal[next] && self.fair[next]))
    }

    fn until(&self, within: &Set, goal: &Set) -> Set {
        self.distances(within, &and(goal, &self.fair)).iter().map(Option::is_some).collect()
    }

    /// For each state, the fewest moves to the goal, all of them from states within the set.
    pub fn distances(&self, within: &Set, goal: &Set) -> Vec<Option<usize>> {
        let mut distances: Vec<_> = goal.iter().map(|&reached| reached.then_some(0)).collect();
        let mut queue: VecDeque<_> = (0..goal.len()).filter(|&state| goal[state]).collect();
        while let Some(state) = queue.pop_front() {
            for &before in &self.predecessors[state] {
                if within[before] && distances[before].is_none() {
                    distances[before] = distances[state].map(|moves| moves + 1);
                    queue.push_back(before);
                }
            }
        }
        distances
    }

    fn globally(&self, within: &Set) -> Set {
        let mut ends = and(within, &self.stuck);
        for component in self.components(within) {
            let cyclic =
                component.len() > 1 || self.successors[component[0]].contains(&component[0]);
            let met = |constraint: &Set| component.iter().any(|&state| constraint[state]);
            if cyclic && self.constraints.iter().all(met) {
                component.iter().for_each(|&state| ends[state] = true);
            }
        }
        self.distances(within, &ends).iter().map(Option::is_some).collect()
    }

    /// The strongly connected components within a set, by Kosaraju's two searches.
    fn components(&self, within: &Set) -> Vec<Vec<usize>> {
        let mut unseen = within.clone();
        let mut finished = Vec::new();
        for root in 0..within.len() {
            finish_from(root, &self.successors, &mut unseen, &mut finished);
        }
        let mut unseen = within.clone();
        let components = finished.iter().rev().map(|&root| {
            let mut component = Vec::new();
            finish_from(root, &self.predecessors, &mut unseen, &mut component);
            component
        });
        components.filter(|component| !component.is_empty()).collect()
    }
}

/// Appends the unseen states in reach of `root`, in the order in which a depth-first search
/// leaves them.
fn finish_from(root: usize, edges: &[Vec<usize>], unseen: &mut Set, finished: &mut Vec<usize>) {
    let mut stack = Vec::new();
    if std::mem::take(&mut unseen[root]) {
        stack.push((root, edges[root].iter()));
    }
    while let Some((state, rest)) = stack.last_mut() {
        if let Some(&next) = rest.find(|&&next| std::mem::take(&mut unseen[next])) {
            stack.push((next, edges[next].iter()));
        } else {
            finished.push(*state);
            stack.pop();
        }
    }
}
