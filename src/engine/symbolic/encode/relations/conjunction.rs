//! The relation of one transition: its guard MDD in conjunction with its arcs' part on each level.
//!
//! The variables are quantified away as the conjunction is built, so the result has only the levels
//! of the marking. Few bindings are listed; many are folded out of the guard MDD.

use super::adder::Adder;
use super::algebra::Product;
use super::{Level, Relation, Relations};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::engine::symbolic::encode::analysis::Analysis;
use crate::engine::symbolic::encode::levels::Change;
use crate::net::TransitionId;

use super::fold::fold;

pub struct Conjunction<'a> {
    pub analysis: &'a Analysis<'a>,
    /// The level of each slot.
    pub level_of: &'a [Level],
    pub relations: &'a mut Relations,
    pub meter: &'a mut Meter,
}

impl Conjunction<'_> {
    /// Relations that add up to the transition's bindings, with how many have each effect.
    pub fn transition_relation(&mut self, id: TransitionId) -> Result<Vec<Relation>, Stop> {
        let Self { analysis, level_of, .. } = *self;
        let rule = &analysis.rules[id];
        if let Some(forest) = rule.forest.as_ref().filter(|_| analysis.wide[id]) {
            return Ok(vec![fold(analysis, rule, forest, self.relations, self.meter, level_of)?]);
        }
        let (mut effects, mut changes) = (Vec::new(), Vec::new());
        rule.for_each_binding(&mut |binding| {
            if analysis.sum(&rule.arcs, binding, |slot| level_of[slot].0, &mut changes)
                && analysis.complete(&mut changes)
            {
                effects.push(self.effect(&changes)?);
            }
            self.meter.spend(1 + 2 * changes.len())
        })?;
        Ok(effects)
    }

    /// One binding's changes, sorted by level. Those to split counts, which have none, come first.
    fn effect(&mut self, changes: &[Change]) -> Result<Relation, Stop> {
        let (slots, level_of) = (&self.analysis.slots, self.level_of);
        let (split, plain) =
            changes.split_at(changes.partition_point(|it| slots.is_split(it.slot)));
        let mut effect = self.relations.chain(plain, level_of);
        for &change in split {
            let count = Adder { slots, level_of, relations: self.relations, meter: self.meter }
                .count(change)?;
            effect = self.relations.product(self.meter, Product::Synchronous, count, effect)?;
        }
        Ok(effect)
    }
}
