//! The relation of one transition: its guard MDD in conjunction with its arcs' part on each level.
//!
//! The variables are quantified away as the conjunction is built, so the result has only the levels
//! of the marking. Few bindings are listed; many are folded out of the guard MDD.

use super::{Level, Relation, Relations};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::engine::symbolic::encode::analysis::Analysis;
use crate::net::TransitionId;

use super::fold::fold; // keep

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
                effects.push(self.relations.chain(&changes, level_of));
            }
            self.meter.spend(1 + 2 * changes.len())
        })?;
        Ok(effects)
    }
}
