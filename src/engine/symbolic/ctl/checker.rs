//! Decides properties on a state space, the cheap ones first.

use num_bigint::BigUint;

use super::evaluate::Evaluator;
use super::explain::explain;
use super::normal::{Fairness, Literal, Term};
use super::turns::take_turns;
use crate::base::error::{Error, Result};
use crate::base::meter::Meter;
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::Explanation;
use crate::logic::{Property, Quantity};

/// Remembers the subformulas that it has decided.
pub struct Checker {
    evaluator: Evaluator,
    /// So many terms have had their places checked for [`Quantity::ColourOf`].
    vetted: usize,
    single_tokens: hashbrown::HashSet<usize>,
}

impl Checker {
    pub fn new(space: StateSpace) -> Self {
        Self { evaluator: Evaluator::new(space), vetted: 0, single_tokens: <_>::default() }
    }

    pub fn space(&mut self) -> &mut StateSpace {
        &mut self.evaluator.space
    }

    /// The property's value in the initial marking.
    pub fn holds(&mut self, property: &Property) -> Result<bool> {
        let (literal, _) = self.convert(property)?;
        Ok(self.evaluator.deep(|evaluator| evaluator.initially(literal))?)
    }

    pub fn meter(&mut self) -> &mut Meter {
        self.evaluator.meter()
    }

    /// Decides so many properties by turns. `current` gives one by its index, in its present form,
    /// or `None` if it is no longer asked. Each verdict is reported as soon as it is known.
    pub fn decide_all(
        &mut self,
        count: usize,
        current: &(dyn Fn(usize) -> Option<Property> + Sync),
        report: &(dyn Fn(usize, bool) + Sync),
    ) -> Result<()> {
        let mut costs = Vec::new();
        for (index, property) in (0..count).filter_map(|index| Some((index, current(index)?))) {
            let (literal, _) = self.convert(&property)?;
            costs.push((self.evaluator.terms.cost(literal), index));
        }
        costs.sort_unstable();
        let order = costs.into_iter().map(|(_, index)| index);
        Ok(take_turns(&mut self.evaluator, order, current, report)?)
    }

    /// How many reachable (with a scan cycle, observed) markings satisfy the property.
    pub fn count(&mut self, property: &Property) -> Result<BigUint> {
        let (literal, _) = self.convert(property)?;
        let satisfying = self.evaluator.deep(|evaluator| evaluator.satisfying(literal))?;
        self.space().count(&satisfying)
    }

    /// As [`Self::holds`], but `None` if that takes more than so many steps of work.
    pub fn holds_within(&mut self, property: &Property, steps: u64) -> Result<Option<bool>> {
        self.convert(property)?;
        Ok(self.evaluator.deep(|evaluator| evaluator.holds_within(property, steps))?)
    }

    /// The steps of work done so far on the state space, its exploration included.
    pub fn steps(&self) -> u64 {
        self.evaluator.space.system.forest.meter.steps()
    }

    /// The least and the greatest value of the sum in a reachable marking, observed or not.
    pub fn range(&mut self, sum: &[Quantity]) -> Result<(i128, i128)> {
        self.vet(sum.iter().copied())?;
        self.space().range(sum)
    }

    pub fn explain(&mut self, property: &Property) -> Result<Explanation> {
        let (_, fairness) = self.convert(property)?;
        self.space().system.forest.meter.budget().enter("finding a trace");
        self.evaluator.deep(|evaluator| explain(evaluator, &property.formula, fairness))
    }

    fn convert(&mut self, property: &Property) -> Result<(Literal, Fairness)> {
        self.space().system.forest.meter.budget().enter("checking");
        let converted = self.evaluator.deep(|evaluator| evaluator.convert(property));
        let sums = self.evaluator.terms.since(self.vetted).filter_map(|term| match term {
            Term::Compare(sum) => Some(&sum.terms),
            _ => None,
        });
        let quantities: Vec<_> = sums.flatten().map(|term| term.1).collect();
        let vetted = self.vet(quantities.into_iter());
        // A refused term must be met, and refused, again if another property uses it.
        match vetted {
            Ok(()) => self.vetted = self.evaluator.terms.len(),
            Err(_) => {
                (self.evaluator, self.vetted) = (Evaluator::new(self.evaluator.space.clone()), 0)
            }
        }
        vetted.map(|()| converted)
    }

    fn vet(&mut self, quantities: impl Iterator<Item = Quantity>) -> Result<()> {
        for quantity in quantities {
            let Quantity::ColourOf(place) = quantity else { continue };
            if self.single_tokens.contains(&place) {
                continue;
            }
            let (least, most) = self.space().range(&[Quantity::Tokens(place)])?;
            if (least, most) != (1, 1) {
                let name = &self.evaluator.space.net().places[place].name;
                return Err(Error::input(format!(
                    "place `{name}` holds from {least} to {most} tokens, so it cannot stand for the colour of \
                     one token; write `tokens({name}, COLOUR) > 0`"
                )));
            }
            self.single_tokens.insert(place);
        }
        Ok(())
    }
}
