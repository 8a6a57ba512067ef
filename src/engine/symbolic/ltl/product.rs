//! For each state of the automaton, the markings from which it accepts a fair path.

use std::sync::Arc;

use super::component::{Component, Edge, Graph, Sets};
use crate::base::budget::Stop;
use crate::dd::Set;
use crate::engine::symbolic::fair_cycles::{FairGraph, GreatestFixedPoint};
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::{Automaton, Formula, Promises, Property, standard};

/// A state space with a way to evaluate formulas of CTL on it.
pub trait Atoms {
    fn space(&mut self) -> &mut StateSpace;

    /// The observed markings that satisfy the formula under these conditions of fairness.
    fn markings(&mut self, formula: &Arc<Formula>, fairness: &[Arc<Formula>]) -> Result<Set, Stop>;
}

/// What is known of one component of the automaton.
#[derive(Clone)]
pub(super) struct Solution {
    pub component: Component,
    /// Where a path is accepted by ending, or by an edge out of the component.
    pub exits: Sets,
    /// Where one can get to an exit.
    pub leaving: Sets,
    /// Shrinks to where a path can stay and be accepted, if the component allows that.
    pub staying: Option<GreatestFixedPoint<Sets>>,
}

/// It can be put off at any time, and goes on from its last finished fixed point or round.
#[derive(Clone)]
pub struct Product {
    pub(super) property: Property,
    pub(super) automaton: Automaton,
    pub(super) components: Vec<Vec<usize>>,
    /// For the first components. A universal state has none.
    pub(super) solutions: Vec<Option<Solution>>,
    /// By state, for the components that are finished.
    pub(super) accepting: Vec<Option<Set>>,
}

impl Product {
    pub fn new(property: &Property, automaton: Automaton) -> Self {
        let (components, accepting) = (automaton.components(), vec![None; automaton.states.len()]);
        Self { property: property.clone(), automaton, components, solutions: Vec::new(), accepting }
    }

    /// Whether the automaton accepts no fair path from the initial marking.
    pub fn holds(&mut self, atoms: &mut dyn Atoms) -> Result<bool, Stop> {
        for number in 0..self.components.len() {
            let first = self.components[number][0];
            if self.accepting[first].is_none() && !self.solve(atoms, number)? {
                return Ok(false);
            }
        }
        let Some(Some(accepting)) = self.accepting.first() else { return Ok(true) };
        starts_in(atoms.space(), accepting).map(|violated| !violated)
    }

    /// Finishes a component, unless it sees at once that the initial state accepts.
    fn solve(&mut self, atoms: &mut dyn Atoms, number: usize) -> Result<bool, Stop> {
        let states = self.components[number].clone();
        if self.automaton.states[states[0]].is_universal {
            let some_path = standard::some_path().into();
            self.accepting[states[0]] = Some(atoms.markings(&some_path, &self.property.fairness)?);
            self.solutions.push(None);
            return Ok(true);
        }
        if self.solutions.len() == number {
            let solution = self.begin(atoms, &states)?;
            self.solutions.push(Some(solution));
        }
        let Solution { component, leaving, staying, .. } =
            self.solutions[number].as_mut().expect("it has begun");
        let space = atoms.space();
        if states[0] == 0 && starts_in(space, &leaving[0])? {
            return Ok(false);
        }
        let mut accepting = leaving.clone();
        if let Some(staying) = staying {
            // Cycles need only the firings that can repeat.
            let (step, repeating) = (space.step(), space.repeating_step()?);
            while staying.round(&mut Graph { space, step: repeating, component })? {}
            let everywhere = vec![space.observed.clone(); states.len()];
            let mut graph = Graph { space, step, component };
            let either = graph.union(leaving, &staying.set)?;
            accepting = if either == accepting {
                either
            } else {
                graph.reach_back(&either, &everywhere)?
            };
        }
        states.iter().zip(accepting).for_each(|(&state, set)| self.accepting[state] = Some(set));
        Ok(true)
    }

    /// Evaluates the component's guards, and finds the paths that leave it.
    fn begin(&self, atoms: &mut dyn Atoms, states: &[usize]) -> Result<Solution, Stop> {
        let nothing = atoms.markings(&Formula::Constant(false).into(), &[])?;
        let (mut edges, mut exits) = (Vec::new(), Vec::new());
        let mut loops = vec![nothing.clone(); states.len()];
        let mut guarded = loops.clone();
        for (from, state) in states.iter().map(|&state| &self.automaton.states[state]).enumerate() {
            let mut exit = self.endings(atoms, states[from])?;
            for edge in &state.edges {
                let guard = atoms.markings(&edge.guard, &[])?;
                let space = atoms.space();
                let Ok(to) = states.binary_search(&edge.target) else {
                    let later =
                        self.accepting[edge.target].as_ref().expect("later components come first");
                    let before = space.predecessors(later, space.step(), &guard)?;
                    exit = space.system.forest.union(&exit, &before)?;
                    continue;
                };
                guarded[from] = space.system.forest.union(&guarded[from], &guard)?;
                if to == from {
                    loops[from] = space.system.forest.union(&loops[from], &guard)?;
                }
                edges.push(Edge { from, to, guard, postponed: edge.postponed });
            }
            exits.push(exit);
        }
        let postponed = edges.iter().fold(0, |all, edge| all | edge.postponed);
        let promises =
            (0..Promises::BITS).map(|bit| 1 << bit).filter(|bit| postponed & bit != 0).collect();
        let fairness = self.fair_sets(atoms)?;
        let (component, space) = (Component { edges, loops, promises, fairness }, atoms.space());
        let (step, tuning) = (space.step(), space.settings.tuning.symbolic);
        let mut graph = Graph { space, step, component: &component };
        let leaving = graph.reach_back(&exits, &guarded)?;
        let others = graph.difference(&guarded, &leaving)?;
        let staying =
            self.automaton.is_accepting(states).then(|| GreatestFixedPoint::new(others, &tuning));
        Ok(Solution { component, exits, leaving, staying })
    }

    /// The deadlocks in which the state accepts.
    pub(super) fn endings(&self, atoms: &mut dyn Atoms, state: usize) -> Result<Set, Stop> {
        let ends = vec![Formula::Deadlock.into(), self.automaton.states[state].at_end.clone()];
        atoms.markings(&Formula::And(ends).into(), &[])
    }

    pub(super) fn fair_sets(&self, atoms: &mut dyn Atoms) -> Result<Vec<Set>, Stop> {
        self.property.fairness.iter().map(|condition| atoms.markings(condition, &[])).collect()
    }
}

fn starts_in(space: &mut StateSpace, set: &Set) -> Result<bool, Stop> {
    Ok(!space.system.forest.intersection(&space.initial, set)?.is_empty())
}
