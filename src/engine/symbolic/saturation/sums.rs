//! Sums of token counts and colours: their range, and the markings in which they meet a bound.

use hashbrown::HashMap;

use super::space::StateSpace;
use crate::base::budget::Stop;
use crate::dd::{LinearSum, Node, Set, State};
use crate::engine::symbolic::encode::Encoding;
use crate::engine::symbolic::encode::levels::{Form, Meaning, Slot};
use crate::logic::Quantity;
use crate::net::{Colour, Comparison, Tokens};

/// A sum of quantities in terms of the slots.
#[derive(Clone, Default)]
struct SlotSum {
    constant: i128,
    factors: HashMap<Slot, i128>,
    /// Amounts that count where some digits have given values. They are no sum over the levels.
    conditional: Vec<(i128, Vec<(Slot, Tokens)>)>,
}

impl SlotSum {
    fn value(&self, encoding: &Encoding, state: State) -> i128 {
        let term = |&(slot, tokens): &(Slot, Tokens)| {
            self.factors.get(&slot).map_or(0, |factor| factor.saturating_mul(tokens.into()))
        };
        encoding.relations.tokens(state).iter().map(term).fold(0, i128::saturating_add)
    }

    /// The depths of the levels that add anything.
    fn depths(&self, encoding: &Encoding) -> std::ops::Range<usize> {
        let depths = self.factors.keys().map(|&slot| encoding.depth_of(slot));
        depths.clone().min().unwrap_or(0)..depths.max().map_or(0, |last| last + 1)
    }
}

impl StateSpace {
    /// No slot may be merged or dropped.
    fn slot_sum(&self, terms: impl Iterator<Item = (i64, Quantity)>) -> SlotSum {
        let (slots, mut sum) = (&self.system.encoding.slots, SlotSum::default());
        debug_assert!(slots.info.iter().all(|slot| slot.members == 1));
        for (factor, quantity) in terms {
            let (factor, place) = (i128::from(factor), quantity.place());
            let worth = |colour: Colour| match quantity {
                Quantity::Tokens(_) => factor,
                Quantity::TokensOf(_, wanted) => factor * i128::from(colour == wanted),
                Quantity::ColourOf(_) => factor * i128::from(colour),
            };
            match (slots.form(place), quantity) {
                (Form::Constant, _) => {
                    let tokens = self.net.places[place].initial.entries().iter();
                    sum.constant += tokens
                        .map(|&(colour, count)| worth(colour) * i128::from(count))
                        .sum::<i128>();
                }
                (Form::Digits { .. }, Quantity::Tokens(_)) => sum.constant += factor,
                (Form::Digits { .. }, Quantity::TokensOf(_, colour)) => {
                    sum.conditional.extend(
                        slots.spell(place, colour).map(|digits| (factor, digits.collect())),
                    );
                }
                (Form::Control(value), _) => {
                    sum.conditional.push((worth(0), vec![(Slot::CONTROL, *value)]))
                }
                (form, _) => {
                    if let Form::Digits { least, .. } = form {
                        sum.constant += worth(*least);
                    }
                    for slot in slots.of_place(place) {
                        let worth = match slots.info[slot].meaning {
                            Meaning::Colour(colour) => worth(colour),
                            other => factor * i128::from(other.unit()),
                        };
                        if worth != 0 {
                            for (part, unit) in slots.parts(slot) {
                                *sum.factors.entry(part).or_default() += worth * i128::from(unit);
                            }
                        }
                    }
                }
            }
        }
        sum
    }

    /// Cuts the set into parts, each with what the conditional amounts add up to in it.
    fn split(&mut self, set: &Set, sum: &SlotSum) -> Result<Vec<(i128, Set)>, Stop> {
        let mut parts = vec![(0, set.clone())];
        for (amount, digits) in &sum.conditional {
            let mut meeting = set.clone();
            for &(slot, value) in digits {
                let digit = SlotSum { factors: HashMap::from([(slot, 1)]), ..SlotSum::default() };
                meeting = self.compare_slots(&meeting, &digit, Comparison::Equal, value.into())?;
            }
            let forest = &mut self.system.forest;
            for (total, part) in std::mem::take(&mut parts) {
                let halves = [
                    (total + amount, forest.intersection(&part, &meeting)?),
                    (total, forest.difference(&part, &meeting)?),
                ];
                for (total, half) in halves.into_iter().filter(|half| !half.1.is_empty()) {
                    match parts.iter_mut().find(|known| known.0 == total) {
                        Some(known) => known.1 = forest.union(&known.1, &half)?,
                        None => parts.push((total, half)),
                    }
                }
            }
        }
        Ok(parts)
    }

    /// Looks at the factors only.
    fn compare_slots(
        &mut self,
        set: &Set,
        sum: &SlotSum,
        comparison: Comparison,
        bound: i128,
    ) -> Result<Set, Stop> {
        let (encoding, forest) = (&self.system.encoding, &mut self.system.forest);
        let depths = sum.depths(encoding).end;
        let (plus, minus) =
            (|state| sum.value(encoding, state), |state| -sum.value(encoding, state));
        let [plus, minus] =
            [LinearSum { depths, value: &plus }, LinearSum { depths, value: &minus }];
        match comparison {
            Comparison::AtMost => forest.at_most(set, &plus, bound),
            Comparison::Less => forest.at_most(set, &plus, bound - 1),
            Comparison::AtLeast => forest.at_most(set, &minus, -bound),
            Comparison::Greater => forest.at_most(set, &minus, -bound - 1),
            Comparison::Equal | Comparison::Unequal => {
                let at_most = forest.at_most(set, &plus, bound)?;
                let equal = forest.at_most(&at_most, &minus, -bound)?;
                if comparison == Comparison::Equal {
                    Ok(equal)
                } else {
                    forest.difference(set, &equal)
                }
            }
        }
    }

    /// The markings of the set in which the sum of the terms compares so with the constant.
    pub fn comparing(
        &mut self,
        set: &Set,
        terms: &[(i64, Quantity)],
        comparison: Comparison,
        constant: i64,
    ) -> Result<Set, Stop> {
        let sum = self.slot_sum(terms.iter().copied());
        let mut found = self.system.forest.hold(Node::EMPTY);
        for (amount, part) in self.split(set, &sum)? {
            let bound = i128::from(constant) - sum.constant - amount;
            let meeting = self.compare_slots(&part, &sum, comparison, bound)?;
            found = self.system.forest.union(&found, &meeting)?;
        }
        Ok(found)
    }

    /// The greatest weighted sum of slots that count colours. Of merged slots the heaviest counts,
    /// since all their tokens can be in any one of them.
    pub fn most_of(&mut self, terms: impl IntoIterator<Item = (Slot, i128)>) -> Result<u128, Stop> {
        let (encoding, mut sum) = (&self.system.encoding, SlotSum::default());
        for (slot, weight) in terms {
            let merger = encoding.slots.info[slot].merged_into;
            for (part, unit) in encoding.slots.parts(merger) {
                let factor = sum.factors.entry(part).or_default();
                *factor = (weight * i128::from(unit)).max(*factor);
            }
        }
        let (meter, depths) = (&mut self.system.forest.meter, sum.depths(encoding));
        Ok(self.flat.extremes(meter, depths, |state| sum.value(encoding, state))?.1 as u128)
    }

    /// As [`Self::range`], always by a pass over the levels of the sum.
    pub fn range_of_sum(&mut self, quantities: &[Quantity]) -> Result<(i128, i128), Stop> {
        let sum = self.slot_sum(quantities.iter().map(|&quantity| (1, quantity)));
        let mut range = (i128::MAX, i128::MIN);
        for (amount, part) in self.deep(|space| space.split(&space.all.clone(), &sum))? {
            let flat = self.flat_of(&part)?;
            let (encoding, meter) = (&self.system.encoding, &mut self.system.forest.meter);
            let (least, most) =
                flat.extremes(meter, sum.depths(encoding), |state| sum.value(encoding, state))?;
            range = (
                range.0.min(least + amount + sum.constant),
                range.1.max(most + amount + sum.constant),
            );
        }
        Ok(range)
    }
}
