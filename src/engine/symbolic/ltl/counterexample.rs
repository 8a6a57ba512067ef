//! A lasso, or a run into a deadlock, that the automaton accepts.

use super::component::{Edge, Graph, Sets};
use super::product::{Atoms, Product, Solution};
use crate::base::error::{Error, Result};
use crate::engine::symbolic::fair_cycles::FairGraph;
use crate::engine::symbolic::witness::Run;
use crate::logic::{Formula, Paths, check_counterexample, standard};
use crate::net::{Ending, Trace};

/// A run through one component, with the automaton's state beside its last marking.
struct Walk<'a> {
    graph: Graph<'a>,
    run: &'a mut Run,
    state: usize,
}

impl Product {
    /// For a property that [`Self::holds`] has found false.
    pub fn counterexample(&self, atoms: &mut dyn Atoms) -> Result<Trace> {
        let (mut run, mut state) = (Run::new(atoms.space()), 0);
        let ending = loop {
            let number =
                self.components.iter().position(|it| it.contains(&state)).expect("each has one");
            let (states, Some(solution)) = (&self.components[number], &self.solutions[number])
            else {
                run.remark("whatever follows, the property is violated".into());
                break self.go_on_for_ever(atoms, &mut run)?;
            };
            let (space, own) = (atoms.space(), states.binary_search(&state).expect("it is there"));
            let graph = Graph { step: space.step(), space, component: &solution.component };
            let mut walk = Walk { graph, run: &mut run, state: own };
            if let Some(ending) = walk.cross(solution)? {
                break ending;
            }
            state = states[walk.state];
            let endings = self.endings(atoms, state)?;
            if run.is_in(atoms.space(), &endings) {
                break run.get_stuck(atoms.space())?;
            }
            state = self.leave(atoms, &mut run, state, states)?;
        };
        let space = atoms.space();
        let trace = run.finish(space, ending)?;
        check_counterexample(space.net(), &self.property, &trace).map_err(Error::internal)?;
        Ok(trace)
    }

    /// Takes an edge out of the component, and returns its target.
    fn leave(
        &self,
        atoms: &mut dyn Atoms,
        run: &mut Run,
        state: usize,
        component: &[usize],
    ) -> Result<usize> {
        for edge in
            self.automaton.states[state].edges.iter().filter(|it| !component.contains(&it.target))
        {
            let (guard, later) = (atoms.markings(&edge.guard, &[])?, &self.accepting[edge.target]);
            let space = atoms.space();
            if let Some(later) = later.as_ref().filter(|_| run.is_in(space, &guard)) {
                let here = run.here(space)?;
                if !space.predecessors(later, space.step(), &here)?.is_empty() {
                    run.step_into(space, later)?;
                    return Ok(edge.target);
                }
            }
        }
        Err(Error::internal("no edge leads out of an exit of the product"))
    }

    /// Any fair way on will do.
    fn go_on_for_ever(&self, atoms: &mut dyn Atoms, run: &mut Run) -> Result<Ending> {
        let some_path = standard::some_path().into();
        let fair = atoms.markings(&some_path, &self.property.fairness)?;
        let ending =
            atoms.markings(&Formula::Finally(Paths::Some, Formula::Deadlock.into()).into(), &[])?;
        let (conditions, space) = (self.fair_sets(atoms)?, atoms.space());
        if run.is_in(space, &ending) {
            run.get_stuck(space)
        } else {
            run.lasso(space, &fair, &conditions)
        }
    }
}

impl Walk<'_> {
    /// Goes to an exit of the component, or else ends in a loop within it.
    fn cross(&mut self, solution: &Solution) -> Result<Option<Ending>> {
        let everywhere = vec![self.graph.space.observed.clone(); solution.exits.len()];
        let (exits, staying) = (&solution.exits, solution.staying.as_ref().map(|it| &it.set));
        match staying.filter(|_| !self.is_in(&solution.leaving)) {
            None => self.go(exits, &solution.leaving).map(|_| None),
            Some(staying) => {
                self.go(staying, &everywhere)?;
                self.circle(staying).map(Some)
            }
        }
    }

    fn is_in(&self, set: &Sets) -> bool {
        self.run.is_in(self.graph.space, &set[self.state])
    }

    /// Meets every condition and returns to the start. An attempt that cannot return has left its
    /// component of the product for good, so the next one begins further down.
    fn circle(&mut self, within: &Sets) -> Result<Ending> {
        loop {
            let (mut start, first_step) = (self.graph.nothing()?, self.run.trace.steps.len());
            start[self.state] = self.run.here(self.graph.space)?;
            for condition in 0..self.graph.conditions() {
                let met = self.graph.meeting(condition, within)?;
                self.go(&met, within)?;
                if let Some(&promise) = self.graph.component.promises.get(condition) {
                    self.step(within, |edge| edge.postponed & promise == 0)?;
                }
            }
            if self.run.trace.steps.len() == first_step {
                // A step that can come back is better than one that cannot.
                let returning = self.graph.reach_back(&start, within)?;
                if !self.step(&returning, |_| true)? {
                    self.drift(within)?;
                    continue;
                }
            }
            if self.go(&start, within)? {
                return Ok(Ending::Loop(first_step));
            }
            self.drift(within)?;
        }
    }

    /// Moves on by a fixed part of the run's length, so that a long timer is crossed in few attempts.
    fn drift(&mut self, within: &Sets) -> Result<()> {
        let by_firings = self.run.trace.steps.len()
            / self.graph.space.settings.tuning.symbolic.firings_per_drift;
        for _ in 0..=(self.run.scans / 2).max(by_firings) {
            if !self.step(within, |_| true)? {
                return Err(Error::internal("a fair set of the product has a dead end"));
            }
        }
        Ok(())
    }

    /// Takes one of the chosen edges into the set. False if none leads there.
    fn step(&mut self, into: &Sets, chosen: impl Fn(&Edge) -> bool) -> Result<bool> {
        let (space, state) = (&mut *self.graph.space, self.state);
        let here = self.run.here(space)?;
        let successors = space.successors(&here, space.step())?;
        for edge in self.graph.component.edges.iter().filter(|it| it.from == state && chosen(it)) {
            if self.run.is_in(space, &edge.guard)
                && !space.system.forest.intersection(&successors, &into[edge.to])?.is_empty()
            {
                self.run.step_into(space, &into[edge.to])?;
                self.state = edge.to;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes to the targets with the fewest changes of the automaton's state. False if it cannot.
    fn go(&mut self, targets: &Sets, through: &Sets) -> Result<bool> {
        // Each layer: its seeds, and all that reaches them without a change of state.
        let mut layers = vec![(targets.clone(), self.graph.close_loops(targets, through)?)];
        while let Some((_, reached)) = layers.last().filter(|layer| !self.is_in(&layer.1)) {
            let seeds = self.graph.entering(reached, through, |edge| edge.from != edge.to)?;
            let wider = self.graph.union(reached, &seeds)?;
            if wider == *reached {
                return Ok(false);
            }
            layers.push((seeds, self.graph.close_loops(&wider, through)?));
        }
        while let Some((seeds, _)) = layers.pop() {
            if layers.last().is_some_and(|nearer| self.is_in(&nearer.1)) {
                continue;
            }
            let (space, state) = (&mut *self.graph.space, self.state);
            let path = space
                .system
                .forest
                .intersection(&self.graph.component.loops[state], &through[state])?;
            self.run.reach(space, &path, &seeds[state])?;
            if let Some((_, nearer)) = layers.last() {
                self.step(nearer, |edge| edge.from != edge.to)?;
            }
        }
        Ok(true)
    }
}
