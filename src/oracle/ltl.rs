//! LTL on the explicit graph, by the tableau of Lichtenstein and Pnueli. It has no automaton and no
//! simplifier: each state is paired with every guess at the values of the temporal subformulas.

use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::checker::{Oracle, Set};
use super::formulas::Formulas;
use crate::logic::{Formula, Paths};

/// Paths start at node 0 and never end.
#[derive(Default)]
pub struct Kripke {
    /// Each node's marking in the graph, and whether the node repeats a deadlock.
    nodes: Vec<(usize, bool)>,
    edges: Vec<(usize, usize)>,
}

impl Kripke {
    /// A marking at which a path may end gets a twin that repeats for ever.
    pub fn of_graph(oracle: &Oracle) -> Self {
        let mut kripke = Self::default();
        kripke.nodes.extend((0..oracle.observed.len()).map(|marking| (marking, false)));
        for (from, successors) in oracle.successors.iter().enumerate() {
            kripke.edges.extend(successors.iter().map(|&to| (from, to)));
            if oracle.stuck[from] {
                kripke.end_at(from);
            }
        }
        kripke
    }

    /// The one path through these markings, back to the one at `cycle` or else into a deadlock.
    pub fn of_run(markings: &[usize], cycle: Option<usize>) -> Self {
        let nodes = markings.iter().map(|&marking| (marking, false)).collect();
        let mut kripke =
            Self { nodes, edges: (1..markings.len()).map(|to| (to - 1, to)).collect() };
        match cycle {
            Some(start) => kripke.edges.push((markings.len() - 1, start)),
            None => kripke.end_at(markings.len() - 1),
        }
        kripke
    }

    fn end_at(&mut self, node: usize) {
        let twin = self.nodes.len();
        self.nodes.push((self.nodes[node].0, true));
        self.edges.extend([(node, twin), (twin, twin)]);
    }

    /// Whether every path that meets the oracle's constraints, or ends, satisfies the formula.
    pub fn satisfies(&self, oracle: &Oracle, formula: &Arc<Formula>) -> bool {
        let tableau = Tableau::new(oracle, formula);
        let guesses = 1 << tableau.temporal.len();
        let values: Vec<_> = (0..self.nodes.len() * guesses)
            .map(|pair| tableau.values(self.nodes[pair / guesses].0, pair % guesses))
            .collect();
        let mut product = DiGraph::<(), ()>::new();
        values.iter().for_each(|_| _ = product.add_node(()));
        for (&(from, to), guess) in
            self.edges.iter().flat_map(|it| (0..guesses).map(move |g| (it, g)))
        {
            let before = tableau.guess_before(&values[to * guesses + guess]);
            product.add_edge(
                NodeIndex::new(from * guesses + before),
                NodeIndex::new(to * guesses + guess),
                (),
            );
        }
        let mut starts_path = vec![false; values.len()];
        for component in kosaraju_scc(&product) {
            let any =
                |test: &dyn Fn(usize) -> bool| component.iter().any(|pair| test(pair.index()));
            let cyclic = component.len() > 1 || product.contains_edge(component[0], component[0]);
            let fair = any(&|pair| self.nodes[pair / guesses].1)
                || oracle
                    .constraints
                    .iter()
                    .all(|set| any(&|pair| set[self.nodes[pair / guesses].0]));
            let honest = tableau
                .temporal
                .iter()
                .all(|&part| any(&|pair| tableau.owes_nothing(part, &values[pair])));
            let leads_on = any(&|pair| {
                product.neighbors(NodeIndex::new(pair)).any(|it| starts_path[it.index()])
            });
            component
                .iter()
                .for_each(|it| starts_path[it.index()] = leads_on || (cyclic && fair && honest));
        }
        (0..guesses).all(|pair| !starts_path[pair] || values[pair].last() == Some(&true))
    }
}

/// The subformulas, each after its operands, which it names by their positions.
#[derive(Default)]
struct Tableau {
    parts: Vec<(Arc<Formula>, Vec<usize>, Option<Set>)>,
    /// A guess has a bit for each: what holds from the next marking on.
    temporal: Vec<usize>,
}

impl Tableau {
    fn new(oracle: &Oracle, formula: &Arc<Formula>) -> Self {
        let mut tableau = Self::default();
        tableau.add(oracle, formula);
        tableau
    }

    fn add(&mut self, oracle: &Oracle, formula: &Arc<Formula>) -> usize {
        let is_plain = formula.parts().all(|part| part.paths().is_none());
        let operands =
            formula.operands().filter(|_| !is_plain).map(|it| self.add(oracle, it)).collect();
        self.temporal.extend(formula.paths().map(|_| self.parts.len()));
        self.parts.push((formula.clone(), operands, is_plain.then(|| oracle.satisfying(formula))));
        self.parts.len() - 1
    }

    fn values(&self, marking: usize, guess: usize) -> Vec<bool> {
        let mut values = Vec::<bool>::new();
        for (at, (formula, operands, set)) in self.parts.iter().enumerate() {
            let of = |operand: usize| values[operands[operand]];
            let later = self
                .temporal
                .iter()
                .position(|&it| it == at)
                .is_some_and(|bit| guess >> bit & 1 == 1);
            values.push(match (&**formula, set) {
                (_, Some(set)) => set[marking],
                (Formula::Not(_), _) => !of(0),
                (Formula::And(_), _) => (0..operands.len()).all(of),
                (Formula::Or(_), _) => (0..operands.len()).any(of),
                (Formula::Implies(..), _) => !of(0) || of(1),
                (Formula::Equivalent(..), _) => of(0) == of(1),
                (Formula::Finally(..), _) => of(0) || later,
                (Formula::Globally(..), _) => of(0) && later,
                (Formula::Until(..), _) => of(1) || (of(0) && later),
                _ => later,
            });
        }
        values
    }

    /// The one guess that is right just before a marking with these values.
    fn guess_before(&self, values: &[bool]) -> usize {
        let bits = self.temporal.iter().map(|&at| match &self.parts[at] {
            (formula, operands, _) if matches!(**formula, Formula::Next(..)) => values[operands[0]],
            _ => values[at],
        });
        bits.enumerate().map(|(bit, set)| usize::from(set) << bit).sum()
    }

    /// Whether the part's value here rests on nothing that is still to come.
    fn owes_nothing(&self, at: usize, values: &[bool]) -> bool {
        let (formula, operands, _) = &self.parts[at];
        let last = values[operands[operands.len() - 1]];
        match **formula {
            Formula::Next(..) => true,
            Formula::Globally(..) => values[at] || !last,
            _ => !values[at] || last,
        }
    }
}

impl Formulas<'_> {
    /// A formula of LTL with so many temporal operators.
    pub fn ltl(&mut self, operators: u32) -> Arc<Formula> {
        let Some(rest) = operators.checked_sub(1) else { return self.predicate() };
        let left = self.rng.u32(..=rest);
        Arc::new(match self.rng.u32(..14) {
            0 | 1 => Formula::Next(Paths::This, self.ltl(rest)),
            2..=4 => Formula::Finally(Paths::This, self.ltl(rest)),
            5..=7 => Formula::Globally(Paths::This, self.ltl(rest)),
            8 | 9 => Formula::Until(Paths::This, self.ltl(left), self.ltl(rest - left)),
            10 => Formula::Not(self.ltl(operators)),
            11 => Formula::And(vec![self.ltl(left), self.ltl(operators - left)]),
            12 => Formula::Implies(self.ltl(left), self.ltl(operators - left)),
            _ if self.rng.bool() => Formula::Or(vec![self.ltl(left), self.ltl(operators - left)]),
            _ => Formula::Equivalent(self.ltl(left), self.ltl(operators - left)),
        })
    }
}
