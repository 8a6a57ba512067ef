//! Decides one property of either logic on a state space, in as many turns as it takes.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::evaluate::Evaluator;
use super::explain::explain;
use super::normal::{Fairness, Literal};
use crate::base::budget::Stop;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::meter::Meter;
use crate::base::stack::with_room;
use crate::dd::Set;
use crate::engine::symbolic::ltl::{Atoms, Product};
use crate::engine::symbolic::saturation::{StateSpace, stack_for};
use crate::logic::{
    Automaton, Explanation, Formula, Logic, Property, Simplifier, address, ctl_equivalent,
};

/// The stack for the recursion over a formula, whose depth the parsers limit.
const FORMULA_STACK: usize = 32 << 20;

/// The way that a property of LTL takes.
#[derive(Clone)]
enum Route {
    Ctl(Property),
    Product(Box<Product>),
}

#[derive(Clone)]
pub struct Decider {
    pub evaluator: Evaluator,
    /// For the properties of LTL that are under way, by the addresses of their formulas. Each entry
    /// keeps those alive. `None` if the automaton is too large.
    routes: HashMap<Vec<usize>, (Property, Option<Route>)>,
    /// The names of the properties that it has decided. It holds the sets for the traces of CTL.
    pub decided: HashSet<String>,
}

impl Evaluator {
    pub fn convert(
        &mut self,
        formula: &Arc<Formula>,
        fairness: &[Arc<Formula>],
    ) -> (Literal, Fairness) {
        let fairness =
            fairness.iter().map(|f| self.terms.convert(f, &Fairness::default())).collect();
        (self.terms.convert(formula, &fairness), fairness)
    }

    fn holds(&mut self, property: &Property) -> Result<bool, Stop> {
        let (literal, _) = self.convert(&property.formula, &property.fairness);
        self.initially(literal)
    }
}

impl Atoms for Evaluator {
    fn space(&mut self) -> &mut StateSpace {
        &mut self.space
    }

    fn markings(&mut self, formula: &Arc<Formula>, fairness: &[Arc<Formula>]) -> Result<Set, Stop> {
        let (literal, _) = self.convert(formula, fairness);
        self.satisfying(literal)
    }
}

impl Decider {
    pub fn new(space: StateSpace) -> Self {
        Self { evaluator: Evaluator::new(space), routes: HashMap::new(), decided: HashSet::new() }
    }

    pub fn meter(&mut self) -> &mut Meter {
        &mut self.evaluator.space.system.forest.meter
    }

    /// Runs `work` on a stack deep enough for a formula and the diagrams.
    pub fn deep<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        with_room(FORMULA_STACK + stack_for(self.evaluator.space.levels()), || work(self))
    }

    fn product(&self, property: &Property) -> Option<Product> {
        let scans = self.evaluator.space.has_compound_steps();
        let automaton =
            Automaton::of_violations(&mut Simplifier::default(), &property.formula, scans)?;
        Some(Product::new(property, automaton))
    }

    fn route(&mut self, property: &Property) -> (&mut Evaluator, Option<&mut Route>) {
        if !self.routes.contains_key(&key(property)) {
            let equivalent = ctl_equivalent(property, self.evaluator.space.has_compound_steps());
            let route = equivalent
                .map(Route::Ctl)
                .or_else(|| Some(Route::Product(self.product(property)?.into())));
            self.routes.insert(key(property), (property.clone(), route));
        }
        (
            &mut self.evaluator,
            self.routes.get_mut(&key(property)).and_then(|entry| entry.1.as_mut()),
        )
    }

    /// About how hard the property is. `None` if it is of LTL and its automaton is too large.
    pub fn cost(&mut self, property: &Property) -> Option<u64> {
        let (evaluator, property) = match property.logic {
            Logic::Ctl => (&mut self.evaluator, property),
            Logic::Ltl => match self.route(property) {
                (evaluator, Some(Route::Ctl(equivalent))) => (evaluator, &*equivalent),
                (_, route) => return route.map(|_| u64::MAX),
            },
        };
        let (literal, _) = evaluator.convert(&property.formula, &property.fairness);
        Some(evaluator.terms.cost(literal))
    }

    /// `None` if it takes more than so many steps of work, or has no [`Self::cost`].
    pub fn holds_within(&mut self, property: &Property, steps: u64) -> Result<Option<bool>, Stop> {
        self.meter().allow(steps);
        let verdict = match property.logic {
            Logic::Ctl => self.evaluator.holds(property).map(Some),
            Logic::Ltl => match self.route(property) {
                (evaluator, Some(Route::Ctl(equivalent))) => evaluator.holds(equivalent).map(Some),
                (evaluator, Some(Route::Product(product))) => product.holds(evaluator).map(Some),
                (_, None) => Ok(None),
            },
        };
        self.meter().allow_all();
        match verdict {
            Err(Stop::Yield) if !self.meter().is_dismissed() => Ok(None),
            verdict => verdict.inspect(|_| drop(self.routes.remove(&key(property)))),
        }
    }

    /// For a property that has a [`Self::cost`].
    pub fn explain(&mut self, property: &Property) -> Result<Explanation> {
        if property.logic == Logic::Ctl {
            let (_, fairness) = self.evaluator.convert(&property.formula, &property.fairness);
            return explain(&mut self.evaluator, &property.formula, fairness);
        }
        // The way of CTL tells at once that there is nothing to show, but gives no lasso.
        if let Some(equivalent) =
            ctl_equivalent(property, self.evaluator.space.has_compound_steps())
            && self.evaluator.holds(&equivalent)?
        {
            return Ok(Explanation::NoSingleRun);
        }
        let Some(mut product) = self.product(property) else { return self.explain_parts(property) };
        Ok(match product.holds(&mut self.evaluator)? {
            true => Explanation::NoSingleRun,
            false => Explanation::Run(product.counterexample(&mut self.evaluator)?),
        })
    }

    /// For a failing property of LTL whose automaton is too large. A run that violates one part of
    /// a conjunction violates the whole.
    fn explain_parts(&mut self, property: &Property) -> Result<Explanation> {
        if let Formula::And(parts) = &*property.formula {
            for part in parts {
                let part = Property { formula: part.clone(), ..property.clone() };
                if let run @ Explanation::Run(_) = self.explain(&part)? {
                    return Ok(run);
                }
            }
        }
        Err(Error::new(ErrorKind::Undecided, "it has too many temporal operators; split it up"))
    }
}

fn key(property: &Property) -> Vec<usize> {
    property.fairness.iter().chain([&property.formula]).map(address).collect()
}
