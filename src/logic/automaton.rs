//! From LTL to a generalised Büchi automaton with acceptance on its edges.
//!
//! A state is a formula that the rest of the path must satisfy. Its edges come from the tableau
//! rules, such as `p U q = q | p & X (p U q)`. An edge that takes the second way *postpones* that
//! until. An infinite path is accepted if it postpones nothing for ever (Couvreur, 1999). A path
//! that ends in a deadlock is accepted if its last marking satisfies the state's `at_end`.
//!
//! Subformulas without temporal operators stay whole, as guards.

use std::sync::Arc;

use hashbrown::HashMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::formula::Formula;
use super::simplify::{Semantics, Simplifier, address};
use crate::base::stack::with_stack;

/// A bit for each until and `F` of the formula.
pub type Promises = u128;

/// The most edges that a translation may consider. The contest's formulas need a few thousand.
const MOST_WORK: usize = 1 << 22;
/// Edges are compared in pairs only where a formula has at most so many.
const MOST_COMPARED: usize = 256;

#[derive(Clone, Debug)]
pub struct Edge {
    /// Of the marking that the edge leaves.
    pub guard: Arc<Formula>,
    pub target: usize,
    pub postponed: Promises,
}

#[derive(Clone, Debug)]
pub struct State {
    pub edges: Vec<Edge>,
    pub at_end: Arc<Formula>,
    /// It accepts every path.
    pub is_universal: bool,
}

/// It starts in state 0, and accepts nothing if it has no state. Every state can lead to acceptance.
#[derive(Clone, Debug, Default)]
pub struct Automaton {
    pub states: Vec<State>,
    /// How many bits of [`Promises`] are in use.
    pub promises: u32,
}

/// One way to satisfy a formula: a condition on this marking, and one on the path from the next.
#[derive(Clone)]
struct Way {
    now: Arc<Formula>,
    next: Arc<Formula>,
    postponed: Promises,
}

struct Tableau<'s> {
    formulas: &'s mut Simplifier,
    semantics: Semantics,
    ways: HashMap<usize, Arc<[Way]>>,
    promises: HashMap<usize, u32>,
    work: usize,
}

impl Automaton {
    /// The automaton of the paths that violate an LTL formula, without the edges whose guards the
    /// simplifier knows to be false. `None` if it is too large.
    pub fn of_violations(
        formulas: &mut Simplifier,
        formula: &Arc<Formula>,
        scans: bool,
    ) -> Option<Self> {
        let semantics = Semantics { fair: false, scans };
        let formula = formulas.simplify(formula, semantics);
        let mut states = vec![formulas.not(&formula)];
        let mut numbers = HashMap::<_, _>::from([(address(&states[0]), 0)]);
        let (ways, promises) = Default::default();
        let mut tableau = Tableau { formulas, semantics, ways, promises, work: 0 };
        let mut automaton = Self::default();
        while let Some(formula) = states.get(automaton.states.len()).cloned() {
            let ways = tableau.ways(&formula)?;
            let edges = ways.iter().map(|Way { now, next, postponed }| {
                let target = *numbers.entry(address(next)).or_insert_with(|| {
                    states.push(next.clone());
                    states.len() - 1
                });
                Edge { guard: now.clone(), target, postponed: *postponed }
            });
            let edges = edges.collect();
            let mut at_end = tableau.formulas.at_end(&formula, !scans);
            at_end = tableau.formulas.simplify(&at_end, semantics);
            let deadlock = tableau.formulas.intern(Formula::Deadlock);
            if *tableau.formulas.simplify(&deadlock, semantics) == Formula::Constant(false) {
                at_end = tableau.formulas.constant(false);
            }
            let is_universal = *formula == Formula::Constant(true);
            automaton.states.push(State { edges, at_end, is_universal });
        }
        automaton.promises = tableau.promises.len().max(1) as u32;
        if formulas.terminates {
            // No path is infinite, so no cycle needs to accept.
            automaton
                .states
                .iter_mut()
                .flat_map(|it| &mut it.edges)
                .for_each(|edge| edge.postponed = 1);
        }
        automaton.merge_equal_states(formulas);
        automaton.drop_useless_states();
        Some(automaton)
    }

    /// The formulas that it reads off a marking.
    pub fn guards(&self) -> impl Iterator<Item = &Arc<Formula>> {
        self.states.iter().flat_map(|state| state.edges.iter().map(|edge| &edge.guard))
    }

    /// The strongly connected components. None has an edge to a later one.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::new();
        self.states.iter().for_each(|_| _ = graph.add_node(()));
        for (from, state) in self.states.iter().enumerate() {
            for edge in &state.edges {
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(edge.target), ());
            }
        }
        let numbers = |component: Vec<NodeIndex>| {
            let mut states: Vec<_> = component.into_iter().map(NodeIndex::index).collect();
            states.sort_unstable();
            states
        };
        kosaraju_scc(&graph).into_iter().map(numbers).collect()
    }

    /// The edges that stay within a component.
    pub fn inner_edges<'a>(&'a self, component: &'a [usize]) -> impl Iterator<Item = &'a Edge> {
        let edges = component.iter().flat_map(|&state| &self.states[state].edges);
        edges.filter(|edge| component.binary_search(&edge.target).is_ok())
    }

    /// Whether a path can stay in the component for ever and be accepted.
    pub fn is_accepting(&self, component: &[usize]) -> bool {
        self.inner_edges(component).map(|edge| edge.postponed).reduce(|a, b| a & b) == Some(0)
    }

    /// States with the same edges accept the same paths. Merging some makes others equal.
    fn merge_equal_states(&mut self, formulas: &mut Simplifier) {
        loop {
            let mut first_like = HashMap::new();
            let signature = |state: &State| {
                let edges =
                    state.edges.iter().map(|it| (it.target, it.postponed, address(&it.guard)));
                (edges.collect::<Vec<_>>(), address(&state.at_end), state.is_universal)
            };
            let numbered = self.states.iter().map(|state| {
                let next = first_like.len();
                Some(*first_like.entry(signature(state)).or_insert(next))
            });
            let (numbers, before): (Vec<_>, _) = (numbered.collect(), self.states.len());
            self.renumber(&numbers);
            for state in &mut self.states {
                state.edges.sort_by_key(|edge| (edge.target, edge.postponed));
                state.edges.dedup_by(|next, kept| {
                    let is_parallel =
                        (next.target, next.postponed) == (kept.target, kept.postponed);
                    if is_parallel {
                        kept.guard =
                            formulas.junction(false, vec![kept.guard.clone(), next.guard.clone()]);
                    }
                    is_parallel
                });
            }
            if self.states.len() == before {
                return;
            }
        }
    }

    fn drop_useless_states(&mut self) {
        let mut useful = vec![false; self.states.len()];
        for component in self.components() {
            let leads_on = |&state: &usize| {
                let State { edges, at_end, .. } = &self.states[state];
                **at_end != Formula::Constant(false) || edges.iter().any(|edge| useful[edge.target])
            };
            let is_useful = self.is_accepting(&component) || component.iter().any(leads_on);
            component.iter().for_each(|&state| useful[state] = is_useful);
        }
        let mut numbers = 0..;
        self.renumber(&Vec::from_iter(
            useful.iter().map(|&kept| kept.then(|| numbers.next()).flatten()),
        ));
    }

    /// New numbers must first appear in their order. Of the states that share one, the first stays.
    fn renumber(&mut self, numbers: &[Option<usize>]) {
        for (mut state, number) in std::mem::take(&mut self.states).into_iter().zip(numbers) {
            if *number == Some(self.states.len()) {
                state
                    .edges
                    .retain_mut(|edge| numbers[edge.target].map(|new| edge.target = new).is_some());
                self.states.push(state);
            }
        }
    }
}

impl Tableau<'_> {
    fn ways(&mut self, formula: &Arc<Formula>) -> Option<Arc<[Way]>> {
        if let Some(known) = self.ways.get(&address(formula)) {
            return Some(known.clone());
        }
        let ways = with_stack(|| self.expand(formula))?;
        let ways: Arc<[Way]> = self.prune(ways)?.into();
        self.ways.insert(address(formula), ways.clone());
        Some(ways)
    }

    fn expand(&mut self, formula: &Arc<Formula>) -> Option<Vec<Way>> {
        let (truth, falsehood) = (self.formulas.constant(true), self.formulas.constant(false));
        if self.formulas.is_state_formula(formula) {
            return Some(vec![Way { now: formula.clone(), next: truth, postponed: 0 }]);
        }
        match &**formula {
            Formula::And(operands) => {
                let start = vec![Way { now: truth.clone(), next: truth, postponed: 0 }];
                operands.iter().try_fold(start, |all, operand| {
                    let ways = self.ways(operand)?;
                    self.both(&all, &ways)
                })
            }
            Formula::Or(operands) => {
                let (plain, temporal): (Vec<_>, Vec<_>) =
                    operands.iter().cloned().partition(|it| self.formulas.is_state_formula(it));
                let mut others = Vec::new();
                for operand in &temporal {
                    others.extend_from_slice(&self.ways(operand)?);
                }
                let plain = self.formulas.junction(false, plain);
                self.or_else(&plain, others)
            }
            Formula::Next(_, operand) => {
                Some(vec![Way { now: truth, next: operand.clone(), postponed: 0 }])
            }
            Formula::Finally(_, goal) => self.until(formula, &truth, goal),
            Formula::Until(_, hold, goal) => self.until(formula, hold, goal),
            Formula::Globally(_, hold) => self.release(formula, &falsehood, hold),
            Formula::Not(until) => {
                let Formula::Until(_, hold, goal) = &**until else { return None };
                let (end, hold) = (self.formulas.not(hold), self.formulas.not(goal));
                self.release(formula, &end, &hold)
            }
            _ => None,
        }
    }

    fn until(
        &mut self,
        whole: &Arc<Formula>,
        hold: &Arc<Formula>,
        goal: &Arc<Formula>,
    ) -> Option<Vec<Way>> {
        let next = self.promises.len() as u32;
        let postponed =
            Promises::checked_shl(1, *self.promises.entry(address(whole)).or_insert(next))?;
        let later = Way { now: self.formulas.constant(true), next: whole.clone(), postponed };
        let holding = self.ways(hold)?;
        let waiting = self.both(&holding, &[later])?;
        self.or_else(goal, waiting)
    }

    /// `hold` lasts up to and including the marking where `end` holds, or for ever.
    fn release(
        &mut self,
        whole: &Arc<Formula>,
        end: &Arc<Formula>,
        hold: &Arc<Formula>,
    ) -> Option<Vec<Way>> {
        let later = Way { now: self.formulas.constant(true), next: whole.clone(), postponed: 0 };
        let (ending, holding) = (self.or_else(end, vec![later])?, self.ways(hold)?);
        self.both(&holding, &ending)
    }

    /// The ways of the formula, and the others. Where the marking alone satisfies the formula, the
    /// others are needless, and leaving them out makes the automaton more deterministic.
    fn or_else(&mut self, formula: &Arc<Formula>, mut others: Vec<Way>) -> Option<Vec<Way>> {
        if self.formulas.is_state_formula(formula) {
            let (now, next) = (self.formulas.not(formula), self.formulas.constant(true));
            others = self.both(&others, &[Way { now, next, postponed: 0 }])?;
        }
        others.splice(0..0, self.ways(formula)?.iter().cloned());
        Some(others)
    }

    fn both(&mut self, these: &[Way], those: &[Way]) -> Option<Vec<Way>> {
        self.charge(these.len() * those.len() * 8)?;
        let pairs = these.iter().flat_map(|one| those.iter().map(move |other| (one, other)));
        let ways = pairs.map(|(one, other)| Way {
            now: self.formulas.junction(true, vec![one.now.clone(), other.now.clone()]),
            next: self.formulas.junction(true, vec![one.next.clone(), other.next.clone()]),
            postponed: one.postponed | other.postponed,
        });
        let ways = ways.collect();
        self.prune(ways)
    }

    /// Drops the ways that are impossible, and those that ask all that another does and more.
    fn prune(&mut self, mut ways: Vec<Way>) -> Option<Vec<Way>> {
        ways.retain_mut(|way| {
            way.now = self.formulas.simplify(&way.now, self.semantics);
            ![&way.now, &way.next].iter().any(|part| ***part == Formula::Constant(false))
        });
        if ways.len() <= MOST_COMPARED {
            self.charge(ways.len() * ways.len() / 8)?;
            let mut kept = Vec::<Way>::new();
            for way in ways {
                if !kept.iter().any(|other| other.is_weaker_than(&way)) {
                    kept.retain(|other| !way.is_weaker_than(other));
                    kept.push(way);
                }
            }
            ways = kept;
        }
        Some(ways)
    }

    fn charge(&mut self, work: usize) -> Option<()> {
        self.work = self.work.saturating_add(work);
        (self.work <= MOST_WORK).then_some(())
    }
}

impl Way {
    fn is_weaker_than(&self, other: &Self) -> bool {
        let is_implied = |weak: &Arc<Formula>, strong: &Arc<Formula>| {
            conjuncts(weak)
                .iter()
                .all(|it| conjuncts(strong).iter().any(|own| Arc::ptr_eq(it, own)))
        };
        self.postponed & !other.postponed == 0
            && is_implied(&self.next, &other.next)
            && is_implied(&self.now, &other.now)
    }
}

fn conjuncts(formula: &Arc<Formula>) -> &[Arc<Formula>] {
    match &**formula {
        Formula::And(operands) => operands,
        Formula::Constant(true) => &[],
        _ => std::slice::from_ref(formula),
    }
}
