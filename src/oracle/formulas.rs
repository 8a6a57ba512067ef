//! Random formulas, with atoms drawn from the graph so that they are true in part of it.

use std::sync::Arc;

use fastrand::Rng;

use super::checker::value_of;
use super::graph::Graph;
use super::terms::{COMPARISONS, one_in, pick};
use crate::logic::{Formula, Linear, Paths, Quantity};
use crate::net::Net;

pub struct Formulas<'a> {
    pub rng: Rng,
    net: &'a Net,
    graph: &'a Graph,
    /// Earlier formulas, to be shared as `let` shares them.
    made: Vec<Arc<Formula>>,
}

impl<'a> Formulas<'a> {
    pub fn new(rng: Rng, net: &'a Net, graph: &'a Graph) -> Self {
        Self { rng, net, graph, made: Vec::new() }
    }

    pub fn quantity(&mut self) -> Quantity {
        let Self { rng, net, graph, .. } = self;
        let place = rng.usize(..net.places.len());
        let held = graph.markings[rng.usize(..graph.markings.len())][place].entries();
        let has_one = graph.markings.iter().all(|marking| marking[place].total() == 1);
        match rng.u32(..6) {
            0..=2 if has_one => Quantity::ColourOf(place),
            0 | 1 => Quantity::Tokens(place),
            3 | 4 if !held.is_empty() => Quantity::TokensOf(place, pick(rng, held).0),
            _ => Quantity::TokensOf(place, rng.i64(net.sorts[net.places[place].sort].colours())),
        }
    }

    fn atom(&mut self) -> Formula {
        match self.rng.u32(..24) {
            0 => Formula::Constant(self.rng.bool()),
            1 | 2 => Formula::Initial,
            3 | 4 => Formula::Deadlock,
            5..=9 => {
                let transitions = 0..self.net.transitions.len();
                Formula::Enabled(transitions.filter(|_| one_in(&mut self.rng, 3)).collect())
            }
            _ => {
                let count = pick(&mut self.rng, &[0, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 4]);
                let term = |_| (pick(&mut self.rng, &[1, 1, 1, -1, -1, 2, -3]), self.quantity());
                let terms: Vec<_> = (0..count).map(term).collect();
                let marking = &self.graph.markings[self.rng.usize(..self.graph.markings.len())];
                let values = terms.iter().map(|term| term.0 * value_of(term.1, marking) as i64);
                let comparison = pick(&mut self.rng, &COMPARISONS);
                Formula::Compare(Linear { constant: values.sum(), terms, comparison })
            }
        }
    }

    /// A formula without temporal operators.
    pub fn predicate(&mut self) -> Arc<Formula> {
        if one_in(&mut self.rng, 3) { self.connective(&mut Self::simple) } else { self.simple() }
    }

    fn simple(&mut self) -> Arc<Formula> {
        self.atom().into()
    }

    /// From none to three constraints.
    pub fn fairness(&mut self) -> Vec<Arc<Formula>> {
        (0..pick(&mut self.rng, &[0, 0, 0, 1, 1, 2, 3])).map(|_| self.predicate()).collect()
    }

    pub fn formula(&mut self, depth: u32) -> Arc<Formula> {
        let formula = match self.rng.u32(..12) {
            _ if depth == 0 => return self.predicate(),
            0 => return self.predicate(),
            1 if !self.made.is_empty() => return pick(&mut self.rng, &self.made),
            1..=4 => self.connective(&mut |formulas| formulas.formula(depth - 1)),
            _ => self.temporal(depth - 1),
        };
        if depth < 3 {
            self.made.push(formula.clone());
        }
        formula
    }

    /// A temporal operator on formulas of that depth.
    pub fn temporal(&mut self, depth: u32) -> Arc<Formula> {
        let paths = pick(&mut self.rng, &[Paths::Some, Paths::All]);
        Arc::new(match self.rng.u32(..4) {
            0 => Formula::Next(paths, self.formula(depth)),
            1 => Formula::Finally(paths, self.formula(depth)),
            2 => Formula::Globally(paths, self.formula(depth)),
            _ => Formula::Until(paths, self.formula(depth), self.formula(depth)),
        })
    }

    fn connective(&mut self, operand: &mut dyn FnMut(&mut Self) -> Arc<Formula>) -> Arc<Formula> {
        let count = pick(&mut self.rng, &[0, 1, 2, 2, 2, 2, 2, 2, 3]);
        Arc::new(match self.rng.u32(..8) {
            0 | 1 => Formula::Not(operand(self)),
            2 | 3 => Formula::And((0..count).map(|_| operand(self)).collect()),
            4 | 5 => Formula::Or((0..count).map(|_| operand(self)).collect()),
            6 => Formula::Implies(operand(self), operand(self)),
            _ => Formula::Equivalent(operand(self), operand(self)),
        })
    }
}

/// The negation of a formula, written with the dual of each operator.
pub fn dual(formula: &Arc<Formula>) -> Arc<Formula> {
    let other = |paths: &Paths| if *paths == Paths::All { Paths::Some } else { Paths::All };
    Arc::new(match &**formula {
        Formula::Not(p) => return p.clone(),
        Formula::And(operands) => Formula::Or(operands.iter().map(dual).collect()),
        Formula::Or(operands) => Formula::And(operands.iter().map(dual).collect()),
        Formula::Implies(p, q) => Formula::And(vec![p.clone(), dual(q)]),
        Formula::Equivalent(p, q) => Formula::Equivalent(p.clone(), dual(q)),
        Formula::Next(paths, p) => Formula::Next(other(paths), dual(p)),
        Formula::Finally(paths, p) => Formula::Globally(other(paths), dual(p)),
        Formula::Globally(paths, p) => Formula::Finally(other(paths), dual(p)),
        Formula::Until(Paths::All, p, q) => {
            let neither = Formula::And(vec![dual(p), dual(q)]);
            let broken = Formula::Until(Paths::Some, dual(q), neither.into());
            Formula::Or(vec![broken.into(), Formula::Globally(Paths::Some, dual(q)).into()])
        }
        _ => Formula::Not(formula.clone()),
    })
}
