//! Decides properties on a state space, the cheap ones first.

use hashbrown::HashSet;
use num_bigint::BigUint;

use super::decider::Decider;
use super::turns::take_turns;
use crate::base::error::{Error, Result};
use crate::base::meter::Meter;
use crate::engine::symbolic::ltl::Atoms;
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::{Explanation, Formula, Logic, Property, Quantity};
use crate::net::PlaceId;

/// Remembers the subformulas that it has decided.
pub struct Checker {
    decider: Decider,
    /// The copies of the diagram that last shared the formulas, kept for the traces of theirs.
    copies: Vec<Decider>,
    /// The places that are known to be fit for [`Quantity::ColourOf`].
    single_tokens: HashSet<PlaceId>,
}

impl Checker {
    pub fn new(space: StateSpace) -> Self {
        Self { decider: Decider::new(space), copies: Vec::new(), single_tokens: HashSet::new() }
    }

    pub fn space(&mut self) -> &mut StateSpace {
        &mut self.decider.evaluator.space
    }

    pub fn meter(&mut self) -> &mut Meter {
        self.decider.meter()
    }

    /// The steps of work done so far on the state space, its exploration included.
    pub fn steps(&self) -> u64 {
        self.decider.evaluator.space.system.forest.meter.steps()
    }

    /// The property's value in the initial marking.
    pub fn holds(&mut self, property: &Property) -> Result<bool> {
        self.holds_within(property, u64::MAX)?.ok_or_else(|| {
            Error::input(format!(
                "`{}` has too many temporal operators; split it up",
                property.name
            ))
        })
    }

    /// As [`Self::holds`], but `None` if that takes more than so many steps of work.
    pub fn holds_within(&mut self, property: &Property, steps: u64) -> Result<Option<bool>> {
        self.admit(property)?;
        Ok(self.decider.deep(|decider| decider.holds_within(property, steps))?)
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
            self.admit(&property)?;
            costs.extend(self.decider.deep(|decider| decider.cost(&property)).zip(Some(index)));
        }
        costs.sort_unstable();
        let order = costs.into_iter().map(|(_, index)| index);
        if count > 0 {
            self.copies.clear();
            self.copies = take_turns(&mut self.decider, order, current, report)?;
        }
        Ok(())
    }

    /// How many reachable (with a scan cycle, observed) markings satisfy the property.
    pub fn count(&mut self, property: &Property) -> Result<BigUint> {
        if property.logic == Logic::Ltl {
            let name = &property.name;
            return Err(Error::input(format!(
                "`{name}` is LTL, which holds of runs and not of markings"
            )));
        }
        self.admit(property)?;
        let Property { formula, fairness, .. } = property;
        let satisfying =
            self.decider.deep(|decider| decider.evaluator.markings(formula, fairness))?;
        self.space().count(&satisfying)
    }

    /// The least and the greatest value of the sum in a reachable marking, observed or not.
    pub fn range(&mut self, sum: &[Quantity]) -> Result<(i128, i128)> {
        self.vet(sum.iter().copied())?;
        self.space().range(sum)
    }

    pub fn explain(&mut self, property: &Property) -> Result<Explanation> {
        self.admit(property)?;
        self.meter().budget().enter("finding a trace");
        let Self { decider, copies, .. } = self;
        let has_decided = |decider: &Decider| decider.decided.contains(&property.name);
        let copy = copies.iter_mut().find(|copy| has_decided(copy) && !has_decided(decider));
        let Some(copy) = copy else { return decider.deep(|decider| decider.explain(property)) };
        copy.meter().take_turns_of(decider.meter());
        let explanation = copy.deep(|copy| copy.explain(property));
        decider.meter().take_turns_of(copy.meter());
        explanation
    }

    fn admit(&mut self, property: &Property) -> Result<()> {
        self.meter().budget().enter("checking");
        for part in property.fairness.iter().chain([&property.formula]).flat_map(|it| it.parts()) {
            if let Formula::Compare(sum) = &**part {
                self.vet(sum.terms.iter().map(|term| term.1))?;
            }
        }
        Ok(())
    }

    fn vet(&mut self, quantities: impl Iterator<Item = Quantity>) -> Result<()> {
        for quantity in quantities {
            let Quantity::ColourOf(place) = quantity else { continue };
            if self.single_tokens.contains(&place) {
                continue;
            }
            let (least, most) = self.space().range(&[Quantity::Tokens(place)])?;
            if (least, most) != (1, 1) {
                let name = &self.space().net().places[place].name;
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
