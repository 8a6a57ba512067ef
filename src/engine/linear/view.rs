//! One skeleton of the net, with its equation and all that was learnt about it.

use std::collections::VecDeque;
use std::sync::Arc;

use super::certificate::{Row, TOLERANCE};
use super::deadlock::partner_sets;
use super::equation::Equation;
use super::goal::{Goal, Goals, Node};
use super::invariants::Ceiling;
use super::search::{self, Learnt, Outcome};
use super::translate::{Translations, Translator};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::logic::{Formula, Quantity};
use crate::net::{Net, TransitionId};
use crate::structure::skeleton::{Counter, Skeleton};

/// The values of all the solutions that are kept to spare later searches, and the most solutions.
const KEPT_VALUES: usize = 1 << 20;
const KEPT_SOLUTIONS: usize = 128;
/// The searches that may go into lowering one ceiling.
const PROBES: usize = 24;

/// What was found of a sum's maximum.
pub struct Bounds {
    pub ceiling: Option<i128>,
    /// The solution with the greatest sum that was met.
    pub best: Option<Vec<f64>>,
    /// More effort might lower the ceiling.
    pub unfinished: bool,
}

pub struct View<'a> {
    net: &'a Net,
    skeleton: Skeleton,
    equation: Equation,
    /// Otherwise the equation is too large for the solver, and only the counters' ranges are used.
    solvable: bool,
    goals: Goals,
    learnt: Learnt,
    translations: Translations,
    /// The latest first.
    solutions: VecDeque<Vec<f64>>,
    /// The counters before this one have had their ceilings sought.
    next_to_bound: Counter,
    /// For each counter, whether it is known to be empty in every deadlock.
    empty_when_dead: Vec<bool>,
}

impl<'a> View<'a> {
    pub fn new(
        net: &'a Net,
        skeleton: Skeleton,
        most_entries: usize,
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let equation = Equation::new(net, &skeleton);
        meter.spend(4 * equation.entries())?;
        let range = |counter: Counter| {
            let rises = equation.rows[counter].terms.iter().any(|term| term.1 > 0);
            (equation.floor(&[counter]), (!rises).then_some(equation.initial[counter]))
        };
        let mut goals = Goals::new((0..equation.rows.len()).map(range).collect());
        let mut learnt = Learnt::default();
        for counter in equation.falling() {
            let floor = Row { terms: vec![(counter, 1)], bound: goals.ranges[counter].0 };
            learnt.lemmas.extend((floor.bound > 0).then(|| goals.verbatim(floor)));
        }
        for (counters, room) in skeleton.capacities(net) {
            let Ok(room) = i64::try_from(room) else { continue };
            counters.iter().for_each(|&counter| goals.cap(counter, room));
            let row = Row::normal(counters.iter().map(|&it| (it, -1)).collect(), (-room).into());
            learnt.lemmas.extend(row.map(|row| goals.verbatim(row)));
        }
        let start = equation.point(equation.columns.iter().map(|_| 0.0));
        Ok(Self {
            net,
            solvable: equation.entries() <= most_entries,
            empty_when_dead: vec![false; skeleton.initial.len()],
            skeleton,
            equation,
            goals,
            learnt,
            translations: Translations::new(),
            solutions: [start].into(),
            next_to_bound: 0,
        })
    }

    fn translator(&mut self) -> Translator<'_> {
        let Self { net, skeleton, goals, translations, empty_when_dead, .. } = self;
        Translator { net, skeleton, goals, known: translations, empty_when_dead }
    }

    pub fn is_solvable(&self) -> bool {
        self.solvable
    }

    /// Whether a reachable marking can satisfy the state formula.
    pub fn seek(
        &mut self,
        formula: &Arc<Formula>,
        effort: usize,
        meter: &mut Meter,
    ) -> Result<Outcome, Stop> {
        let goal = self.translator().formula(formula, true);
        self.solve(goal, effort, meter)
    }

    fn solve(&mut self, goal: Goal, effort: usize, meter: &mut Meter) -> Result<Outcome, Stop> {
        meter.spend(std::mem::take(&mut self.goals.work))?;
        if goal == Goal::FALSE {
            return Ok(Outcome::Impossible);
        }
        for solution in &self.solutions {
            self.goals.forget_point();
            let holds = self.goals.holds(goal, solution);
            meter.spend(1 + std::mem::take(&mut self.goals.work) / 4)?;
            if holds {
                return Ok(Outcome::Solution(solution.clone()));
            }
        }
        if !self.solvable {
            return Ok(Outcome::Failed);
        }
        let Self { equation, goals, learnt, .. } = self;
        let outcome = search::solve(equation, goals, learnt, goal, effort, meter)?;
        if let Outcome::Solution(point) = &outcome {
            self.solutions.truncate((KEPT_VALUES / (1 + point.len())).min(KEPT_SOLUTIONS));
            self.solutions.push_front(point.clone());
        }
        Ok(outcome)
    }

    /// How often each transition fires in a solution, if at all.
    pub fn firing_counts(&self, point: &[f64]) -> Vec<(TransitionId, u64)> {
        let mut counts = vec![0.0; self.net.transitions.len()];
        for (at, column) in self.equation.columns.iter().enumerate() {
            if let Some(transition) = column.transition {
                counts[transition] += point[self.equation.count_of(at)];
            }
        }
        let counts = counts.into_iter().map(|count| (count - TOLERANCE).ceil() as u64);
        counts.enumerate().filter(|entry| entry.1 > 0).collect()
    }

    /// Bounds a sum from above. It is known to reach `reached`, and perhaps not to exceed `known`.
    pub fn ceiling(
        &mut self,
        sum: &[(i64, Quantity)],
        (reached, known): (i128, Option<i128>),
        effort: usize,
        meter: &mut Meter,
    ) -> Result<Bounds, Stop> {
        let ceiling = self.relaxed_ceiling(sum, reached, meter)?.into_iter().chain(known).min();
        let mut bounds = Bounds { ceiling, best: None, unfinished: false };
        // Integers and lemmas may forbid what the relaxation allows.
        let (mut possible, mut probe) = (reached, ceiling.unwrap_or(reached + 1));
        for _ in 0..PROBES {
            if probe <= possible {
                break;
            }
            let goal = self.translator().at_least(sum, 1, probe);
            match self.solve(goal, effort, meter)? {
                Outcome::Impossible => bounds.ceiling = Some(probe - 1),
                Outcome::Solution(point) => (possible, bounds.best) = (probe, Some(point)),
                outcome => {
                    return Ok(Bounds {
                        unfinished: matches!(outcome, Outcome::Unfinished),
                        ..bounds
                    });
                }
            }
            probe = bounds.ceiling.map_or(possible, |ceiling| ceiling - (ceiling - possible) / 2);
        }
        Ok(bounds)
    }

    /// Whether the sum is proved to have a ceiling.
    pub fn is_bounded(&mut self, sum: &[(i64, Quantity)], meter: &mut Meter) -> Result<bool, Stop> {
        Ok(self.relaxed_ceiling(sum, i128::MAX, meter)?.is_some())
    }

    /// The ceiling that the counters' ranges give the sum if that is `enough`, and else the best
    /// that one linear program finds.
    fn relaxed_ceiling(
        &mut self,
        sum: &[(i64, Quantity)],
        enough: i128,
        meter: &mut Meter,
    ) -> Result<Option<i128>, Stop> {
        let terms = self.translator().overestimate(sum, 1);
        let Some(terms) = terms.and_then(Row::sum) else { return Ok(None) };
        meter.spend(4 + terms.len())?;
        let by_ranges = self.goals.least(&terms, -1).map(|least| -least);
        if by_ranges.is_some_and(|ceiling| ceiling <= enough) {
            return Ok(by_ranges);
        }
        Ok(self.solve_for_ceiling(&terms, meter)?.into_iter().chain(by_ranges).min())
    }

    /// Also narrows the ranges of all the counters that the proof bounds.
    fn solve_for_ceiling(
        &mut self,
        terms: &[(Counter, i64)],
        meter: &mut Meter,
    ) -> Result<Option<i128>, Stop> {
        if !self.solvable {
            return Ok(None);
        }
        let lemmas = self.learnt.lemmas.iter().filter_map(|&lemma| match &self.goals[lemma] {
            Node::Constraint(constraint) => self.equation.row(constraint),
            _ => None,
        });
        let ceiling = self.equation.ceiling(terms, &lemmas.collect::<Vec<_>>(), meter)?;
        let Some(Ceiling { value, others }) = ceiling else { return Ok(None) };
        others.into_iter().for_each(|(counter, most)| self.goals.cap(counter, most));
        if let ([(counter, 1)], Ok(most)) = (terms, i64::try_from(value)) {
            self.goals.cap(*counter, most);
        }
        self.translations.clear();
        Ok(Some(value))
    }

    /// Seeks ceilings for up to `count` more counters. With those of safe places, "not enabled" is
    /// one constraint instead of a disjunction.
    pub fn bound_counters(&mut self, mut count: usize, meter: &mut Meter) -> Result<(), Stop> {
        let may_be_safe = self.equation.initial.iter().all(|&tokens| tokens <= 1);
        while count > 0 && self.next_to_bound < self.equation.real_counters {
            let counter = self.next_to_bound;
            self.next_to_bound += 1;
            if self.goals.ranges[counter].1.is_none_or(|most| may_be_safe && most > 1) {
                count -= 1;
                self.solve_for_ceiling(&[(counter, 1)], meter)?;
            }
        }
        Ok(())
    }

    /// Tries up to `effort` sets of partners, to learn of counters that are empty in a deadlock.
    pub fn study_deadlocks(&mut self, effort: usize, meter: &mut Meter) -> Result<(), Stop> {
        meter.spend(self.skeleton.moves.len())?;
        for (set, counters) in partner_sets(&self.skeleton, &self.goals).into_iter().take(effort) {
            let empty = self.goals.at_least(set.into_iter().map(|it| (it, -1)).collect(), 0);
            if !self.empty_when_dead[counters[0]]
                && matches!(self.solve(empty, effort, meter)?, Outcome::Impossible)
            {
                counters.into_iter().for_each(|counter| self.empty_when_dead[counter] = true);
                self.translations.clear();
            }
        }
        Ok(())
    }

    /// For each transition, whether it is proved to fire only finitely often in every run.
    pub fn finite_transitions(&self, meter: &mut Meter) -> Result<Vec<bool>, Stop> {
        let mut finite = vec![true; self.net.transitions.len()];
        let repeatable = self.equation.repeatable_columns(self.solvable, meter)?;
        let columns = self.equation.columns.iter().zip(repeatable).filter(|it| it.1);
        for transition in
            columns.filter_map(|it| it.0.transition).chain(self.equation.idle.iter().copied())
        {
            finite[transition] = false;
        }
        Ok(finite)
    }
}
