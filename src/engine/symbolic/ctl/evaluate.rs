//! The markings that satisfy a term, and the value of a term in the initial marking.
//!
//! The set of a temporal or shared term is kept. Any other term is only ever applied to the markings
//! that its context still cares about.

use hashbrown::{HashMap, HashSet};

use super::normal::{Literal, Term, Terms};
use crate::base::budget::Stop;
use crate::dd::Set;
use crate::engine::symbolic::fair_cycles::{FairGraph, GreatestFixedPoint};
use crate::engine::symbolic::saturation::{StateSpace, StepRelation};

#[derive(Clone)]
pub struct Evaluator {
    pub space: StateSpace,
    pub terms: Terms,
    known: HashMap<Literal, Set>,
    /// The terms whose fixed points stopped at the initial marking.
    hold_initially: HashSet<Literal>,
    /// How far each greatest fixed point has shrunk, so that one which was put off goes on from there.
    shrunk: HashMap<Literal, GreatestFixedPoint<Set>>,
}

impl Evaluator {
    pub fn new(space: StateSpace) -> Self {
        Self {
            space,
            terms: Terms::new(),
            known: HashMap::new(),
            hold_initially: HashSet::new(),
            shrunk: HashMap::new(),
        }
    }

    /// The value in the initial marking, from as little as that takes.
    pub fn initially(&mut self, literal: Literal) -> Result<bool, Stop> {
        let (term, initial) = (literal.positive(), self.space.initial.clone());
        let value = match &*self.terms.term(term) {
            _ if self.known.contains_key(&term) => !self.select(term, &initial)?.is_empty(),
            _ if self.hold_initially.contains(&term) => true,
            Term::And(operands) if !self.terms.is_shared(term) => operands
                .iter()
                .try_fold(true, |all, &operand| Ok(all && self.initially(operand)?))?,
            Term::Until(Literal::TRUE, goal) => self.somewhere(*goal)?,
            Term::Until(_, goal) if self.initially(*goal)? => true,
            Term::Until(path, _) | Term::Globally(path, _) if !self.initially(*path)? => false,
            Term::Until(path, goal) if !self.terms.is_shared(term) => {
                self.until_initially(term, *path, *goal)?
            }
            Term::Globally(operand, fairness) => {
                let operand = self.satisfying(*operand)?;
                let lasting = self.globally(term, operand, fairness, Some(&initial))?;
                !self.space.system.forest.intersection(&lasting, &initial)?.is_empty()
            }
            _ => !self.select(term, &initial)?.is_empty(),
        };
        Ok(value != literal.is_negated())
    }

    /// An outermost EU, whose fixed point stops once it holds the initial marking.
    fn until_initially(
        &mut self,
        term: Literal,
        path: Literal,
        goal: Literal,
    ) -> Result<bool, Stop> {
        let StepRelation::By(relation) = self.space.step() else {
            return Ok(!self.select(term, &self.space.initial.clone())?.is_empty());
        };
        let goal = self.satisfying(goal)?;
        if goal.is_empty() {
            return Ok(false);
        }
        let (path, system) = (self.satisfying(path)?, &mut self.space.system);
        let initial = system.forest.pick(&self.space.initial);
        let Some(holding) = system.reach_back_unless(&initial, &goal, relation, &path)? else {
            self.hold_initially.insert(term);
            return Ok(true);
        };
        Ok(system.forest.contains(self.known.entry(term).or_insert(holding), &initial))
    }

    /// Whether any marking satisfies the literal.
    fn somewhere(&mut self, literal: Literal) -> Result<bool, Stop> {
        match (&*self.terms.term(literal), literal.is_negated()) {
            (Term::Until(_, goal), false) => self.somewhere(*goal),
            (Term::And(operands), true) if !self.terms.is_shared(literal) => operands
                .iter()
                .try_fold(false, |any, &operand| Ok(any || self.somewhere(!operand)?)),
            _ => Ok(!self.satisfying(literal)?.is_empty()),
        }
    }

    pub fn satisfying(&mut self, literal: Literal) -> Result<Set, Stop> {
        self.select(literal, &self.space.observed.clone())
    }

    /// The markings of `care` that satisfy the literal.
    pub fn select(&mut self, literal: Literal, care: &Set) -> Result<Set, Stop> {
        if care.is_empty() {
            return Ok(care.clone());
        }
        let positive = literal.positive();
        let term = self.terms.term(positive);
        let kept = match *term {
            Term::Until(..) | Term::Globally(..) => true,
            Term::And(_) | Term::Equivalent(..) | Term::Next(_) => self.terms.is_shared(positive),
            _ => false,
        };
        let holding = match self.known.get(&positive).cloned() {
            Some(known) => known,
            None if kept || (matches!(*term, Term::Next(_)) && *care == self.space.observed) => {
                let holding = self.compute(positive, &term, &self.space.observed.clone())?;
                self.known.insert(positive, holding.clone());
                holding
            }
            None => self.compute(positive, &term, care)?,
        };
        let forest = &mut self.space.system.forest;
        if literal.is_negated() {
            forest.difference(care, &holding)
        } else {
            forest.intersection(care, &holding)
        }
    }

    /// A set that agrees with the term on `care`.
    fn compute(&mut self, literal: Literal, term: &Term, care: &Set) -> Result<Set, Stop> {
        match term {
            Term::True => Ok(care.clone()),
            Term::Initial => Ok(self.space.initial.clone()),
            Term::Deadlock => self.space.deadlocks(),
            Term::Enabled(transitions) => self.space.enabling(care, transitions),
            Term::Compare(sum) => {
                self.space.comparing(care, &sum.terms, sum.comparison, sum.constant)
            }
            Term::And(operands) => {
                operands.iter().try_fold(care.clone(), |care, &operand| self.select(operand, &care))
            }
            Term::Equivalent(a, b) => {
                let (a, b) = (self.select(*a, care)?, self.select(*b, care)?);
                let forest = &mut self.space.system.forest;
                let (both, either) = (forest.intersection(&a, &b)?, forest.union(&a, &b)?);
                let neither = forest.difference(care, &either)?;
                forest.union(&both, &neither)
            }
            Term::Next(goal) => {
                // From one marking, only its successors matter.
                let step = self.space.step();
                let near = if *care == self.space.initial {
                    self.space.successors(care, step)?
                } else {
                    self.space.observed.clone()
                };
                let goal = self.select(*goal, &near)?;
                self.space.predecessors(&goal, step, care)
            }
            Term::Until(path, goal) => {
                let goal = self.satisfying(*goal)?;
                if goal.is_empty() || goal == *care {
                    return Ok(goal);
                }
                let path = self.satisfying(*path)?;
                self.space.leading_to(&goal, self.space.step(), &path)
            }
            Term::Globally(operand, fairness) => {
                let operand = self.satisfying(*operand)?;
                self.globally(literal, operand, fairness, None)
            }
        }
    }

    /// The markings of the set that can reach a deadlock without leaving it.
    pub fn ending(&mut self, set: &Set) -> Result<Set, Stop> {
        let deadlocks = self.space.deadlocks()?;
        let ends = self.space.system.forest.intersection(set, &deadlocks)?;
        self.space.leading_to(&ends, self.space.step(), set)
    }

    /// The markings that start a fair maximal path within `operand`. Given the one marking that
    /// matters, stops as soon as the result is right for that.
    fn globally(
        &mut self,
        literal: Literal,
        operand: Set,
        fairness: &[Literal],
        matters: Option<&Set>,
    ) -> Result<Set, Stop> {
        if operand == self.space.observed && fairness.is_empty() {
            return Ok(operand);
        }
        let (ending, step) = (self.ending(&operand)?, self.space.step());
        let repeating = self.space.repeating_step()?;
        let conditions = fairness
            .iter()
            .map(|&condition| self.satisfying(condition))
            .collect::<Result<Vec<_>, _>>()?;
        let space = &mut self.space;
        let others = space.system.forest.difference(&operand, &ending)?;
        let excludes = |space: &mut StateSpace, set: &Set| {
            matters
                .map_or(Ok(false), |one| Ok(space.system.forest.intersection(one, set)?.is_empty()))
        };
        if excludes(space, &others)? {
            return Ok(ending);
        }
        // Shrinks to the markings that can go on for ever by the steps of cycles alone.
        let tuning = &space.settings.tuning.symbolic;
        let fixed_point = self
            .shrunk
            .entry(literal)
            .or_insert_with(|| GreatestFixedPoint::new(others.clone(), tuning));
        while fixed_point.round(&mut Markings {
            space,
            step: repeating,
            conditions: &conditions,
        })? {
            if repeating == step && excludes(space, &fixed_point.set)? {
                return Ok(ending);
            }
        }
        let mut endless = fixed_point.set.clone();
        if repeating != step {
            endless = space.leading_to(&endless, step, &others)?;
        }
        space.system.forest.union(&ending, &endless)
    }
}

/// A state space as a graph whose fairness conditions are sets of markings.
struct Markings<'a> {
    space: &'a mut StateSpace,
    step: StepRelation,
    conditions: &'a [Set],
}

impl FairGraph for Markings<'_> {
    type States = Set;

    fn work(&self) -> u64 {
        self.space.system.forest.meter.steps()
    }

    fn difference(&mut self, a: &Set, b: &Set) -> Result<Set, Stop> {
        self.space.system.forest.difference(a, b)
    }

    fn preimage(&mut self, set: &Set, within: &Set) -> Result<Set, Stop> {
        self.space.predecessors(set, self.step, within)
    }

    fn reach_back(&mut self, set: &Set, through: &Set) -> Result<Set, Stop> {
        self.space.leading_to(set, self.step, through)
    }

    fn conditions(&self) -> usize {
        self.conditions.len()
    }

    fn meeting(&mut self, condition: usize, set: &Set) -> Result<Set, Stop> {
        self.space.system.forest.intersection(set, &self.conditions[condition])
    }
}
