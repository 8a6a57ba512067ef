//! From state formulas to goals over a skeleton's counters.
//!
//! A goal holds in the image of every reachable marking in which the formula has the wanted value.
//! Whatever the skeleton cannot express becomes true, under either value.

use std::sync::Arc;

use hashbrown::HashMap;

use super::goal::{Goal, Goals};
use crate::base::stack::with_stack;
use crate::logic::{Formula, Linear, Quantity};
use crate::net::{Comparison, Net, PlaceId, TransitionId};
use crate::structure::skeleton::{Counter, Move, Skeleton};

pub struct Translator<'a> {
    pub net: &'a Net,
    pub skeleton: &'a Skeleton,
    pub goals: &'a mut Goals,
    pub known: &'a mut Translations,
    pub empty_when_dead: &'a [bool],
}

/// By the formula's address, which the entry keeps from being used again, and the wanted value.
pub type Translations = HashMap<(*const Formula, bool), (Arc<Formula>, Goal)>;

impl Translator<'_> {
    /// That the formula has this value.
    pub fn formula(&mut self, formula: &Arc<Formula>, value: bool) -> Goal {
        let key = (Arc::as_ptr(formula), value);
        if let Some(known) = self.known.get(&key) {
            return known.1;
        }
        let goal = with_stack(|| self.translate(formula, value));
        self.known.insert(key, (formula.clone(), goal));
        goal
    }

    fn translate(&mut self, formula: &Formula, value: bool) -> Goal {
        match formula {
            Formula::Constant(constant) if *constant != value => Goal::FALSE,
            Formula::Compare(linear) => self.comparison(linear, value),
            Formula::Enabled(transitions) => {
                let top = self.net.transitions.iter().map(|it| it.priority).max();
                // A transition of lower priority may be allowed, and still not fire.
                let telling =
                    |id: &TransitionId| value || Some(self.net.transitions[*id].priority) == top;
                let transitions: Vec<_> = transitions.iter().copied().filter(telling).collect();
                let skeleton = self.skeleton;
                self.allowed(transitions.into_iter().flat_map(|id| skeleton.moves_of(id)), value)
            }
            // With a scan cycle, a deadlock is a marking from which a scan can get stuck.
            Formula::Deadlock if self.net.scan.is_some() => Goal::TRUE,
            Formula::Deadlock if !value => self.allowed(self.skeleton.moves.iter(), true),
            Formula::Deadlock => {
                let empty = self.empty_when_dead;
                let others = self
                    .skeleton
                    .moves
                    .iter()
                    .filter(|it| it.needs.iter().all(|need| !empty[need.0]));
                let sum = (0..empty.len()).filter(|&it| empty[it]).map(|it| (it, -1)).collect();
                let both = vec![self.goals.at_least(sum, 0), self.allowed(others, false)];
                self.goals.all(both)
            }
            Formula::Not(operand) => self.formula(operand, !value),
            Formula::And(operands) | Formula::Or(operands) => {
                let operands = operands.iter().map(|it| self.formula(it, value)).collect();
                self.join(operands, matches!(formula, Formula::And(_)) == value)
            }
            Formula::Implies(premise, conclusion) => {
                let operands = vec![self.formula(premise, !value), self.formula(conclusion, value)];
                self.join(operands, !value)
            }
            Formula::Equivalent(one, other) => {
                let cases = [true, false].map(|first| {
                    let both = vec![self.formula(one, first), self.formula(other, first == value)];
                    self.goals.all(both)
                });
                self.goals.any(cases.into())
            }
            _ => Goal::TRUE,
        }
    }

    fn join(&mut self, operands: Vec<Goal>, conjunction: bool) -> Goal {
        if conjunction { self.goals.all(operands) } else { self.goals.any(operands) }
    }

    /// That one of the moves is allowed, or that none is.
    fn allowed<'m>(&mut self, moves: impl Iterator<Item = &'m Move>, value: bool) -> Goal {
        let mut operands = Vec::new();
        for Move { needs, below, .. } in moves.filter(|it| value || it.exact) {
            let mut test = |&(counter, count): &(Counter, i64), reached: bool| match reached {
                true => self.goals.at_least(vec![(counter, 1)], count.into()),
                false => self.goals.at_least(vec![(counter, -1)], 1 - i128::from(count)),
            };
            let mut tests: Vec<_> = needs.iter().map(|need| test(need, value)).collect();
            tests.extend(below.iter().map(|limit| test(limit, !value)));
            operands.push(self.join(tests, value));
        }
        self.join(operands, !value)
    }

    fn comparison(&mut self, linear: &Linear, value: bool) -> Goal {
        let Linear { terms, comparison, constant } = linear;
        let constant = i128::from(*constant);
        let mut above = |margin| self.at_least(terms, 1, constant + margin);
        let (at_least, greater) = (above(0), above(1));
        let mut below = |margin| self.at_least(terms, -1, margin - constant);
        let (at_most, less) = (below(0), below(1));
        match if value { *comparison } else { comparison.opposite() } {
            Comparison::Equal => self.goals.all(vec![at_least, at_most]),
            Comparison::Unequal => self.goals.any(vec![greater, less]),
            Comparison::Less => less,
            Comparison::AtMost => at_most,
            Comparison::Greater => greater,
            Comparison::AtLeast => at_least,
        }
    }

    /// That the sum times `sign` is at least the bound.
    pub fn at_least(&mut self, sum: &[(i64, Quantity)], sign: i128, bound: i128) -> Goal {
        self.overestimate(sum, sign).map_or(Goal::TRUE, |terms| self.goals.at_least(terms, bound))
    }

    /// A sum over counters that is never below this one times `sign`.
    pub fn overestimate(
        &self,
        sum: &[(i64, Quantity)],
        sign: i128,
    ) -> Option<Vec<(Counter, i128)>> {
        let mut terms = Vec::new();
        for &(factor, quantity) in sum {
            if matches!(quantity, Quantity::ColourOf(place) if !self.keeps_one_token(place)) {
                return None;
            }
            let factor = sign * i128::from(factor);
            for (counter, interval) in self.skeleton.factors(self.net, quantity) {
                terms.push((
                    counter,
                    factor * i128::from(if factor > 0 { interval.high } else { interval.low }),
                ));
            }
        }
        Some(terms)
    }

    fn keeps_one_token(&self, place: PlaceId) -> bool {
        let mut inside = vec![false; self.skeleton.initial.len()];
        self.skeleton.counters(place).for_each(|counter| inside[counter] = true);
        let sum = |terms: &[(Counter, i64)]| {
            terms.iter().filter(|term| inside[term.0]).map(|term| term.1).sum::<i64>()
        };
        self.net.places[place].initial.total() == 1
            && !self.skeleton.is_reset[place]
            && self.skeleton.moves.iter().all(|it| sum(&it.effect) == 0 && sum(&it.doubt) == 0)
    }
}
