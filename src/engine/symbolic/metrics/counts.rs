//! Exact counts of markings and firings.

use num_bigint::BigUint;

use super::spreads::Spreads;
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::dd::{Count, Flat, Set};
use crate::engine::symbolic::encode::relations::{Level, Relation};
use crate::engine::symbolic::encode::{Encoding, priority_classes};
use crate::engine::symbolic::saturation::StateSpace;

/// The pairs of a marking and a binding that it enables. Counts flow from the top down, for each
/// node and each part of a binding's needs that is still to be met.
fn count_enabled(
    meter: &mut Meter,
    encoding: &Encoding,
    flat: &Flat,
    needs: Relation,
) -> Result<Count, Stop> {
    let (relations, mut spreads) = (&encoding.relations, Spreads::new(encoding));
    if flat.is_empty() || needs == Relation::EMPTY {
        return Ok(Count::default());
    }
    let mut layer = vec![smallvec::smallvec![(needs, Count::ONE)]];
    for depth in 0..flat.depths() {
        let level = encoding.level_at(depth);
        let mut below: Vec<smallvec::SmallVec<[(Relation, Count); 2]>> =
            vec![<_>::default(); flat.width(depth + 1)];
        let mut pass_on = |child: u32, mut rest: Relation, count: &Count, mut factor: Count| {
            if rest > Relation::IDENTITY && relations.level(rest) == Level::TERMINAL {
                factor = factor
                    .times(relations.weight(std::mem::replace(&mut rest, Relation::IDENTITY)));
            }
            let waiting = &mut below[child as usize];
            let at = waiting.binary_search_by_key(&rest, |entry| entry.0).unwrap_or_else(|at| {
                waiting.insert(at, (rest, Count::default()));
                at
            });
            waiting[at].1.add_product(count, &factor);
        };
        for (node, waiting) in layer.into_iter().enumerate() {
            let waiting: smallvec::SmallVec<[(Relation, Count); 2]> = waiting;
            for (relation, count) in &waiting {
                let (edges, rest) = (flat.edges(depth, node), relations.rest(*relation, level));
                meter.spend(edges.len() * count.cost())?;
                for edge in edges {
                    if rest != Relation::EMPTY {
                        pass_on(edge.child, rest, count, spreads.of(edge.state, &[]));
                    }
                    if rest != *relation {
                        relations.for_each_allowed(*relation, edge.state, |met, child| {
                            pass_on(edge.child, child, count, spreads.of(edge.state, met));
                        });
                    }
                }
            }
        }
        layer = below;
    }
    let mut total = Count::default();
    layer[0].iter().for_each(|(leaf, count)| total.add_product(count, relations.weight(*leaf)));
    Ok(total)
}

impl StateSpace {
    pub fn states(&mut self) -> Result<BigUint> {
        let (meter, mut spreads) =
            (&mut self.system.forest.meter, Spreads::new(&self.system.encoding));
        meter.budget().enter("counting");
        Ok(self.flat.count(meter, |state| spreads.of(state, &[]))?.into())
    }

    /// The vectors of the set. Those are its markings unless the net is reduced.
    pub fn count(&mut self, set: &Set) -> Result<BigUint> {
        let flat = self.system.forest.flatten(set)?;
        Ok(flat.count(&mut self.system.forest.meter, |_| Count::ONE)?.into())
    }

    /// `None` if every marking is observed.
    pub fn observed_states(&mut self) -> Result<Option<BigUint>> {
        let observed = self.has_compound_steps().then(|| self.observed.clone());
        observed.map(|observed| self.count(&observed)).transpose()
    }

    pub fn deadlock_states(&mut self) -> Result<BigUint> {
        self.system.forest.meter.budget().enter("looking for deadlocks");
        let dead = self.deep(Self::dead)?;
        // In a deadlock a merger's tokens all lie in its one resting slot, so a vector is one marking.
        self.count(&dead)
    }

    /// The bindings that can fire, summed over all markings.
    pub fn firings(&mut self) -> Result<BigUint> {
        let mut total = Count::default();
        for class in priority_classes(&self.net) {
            let (all, priority) = (self.all.clone(), self.net.transitions[class[0]].priority);
            let unopposed = self.deep(|space| space.unopposed(&all, priority))?;
            let needs =
                self.deep(|s| s.system.encoding.needs_of(&mut s.system.forest.meter, &class))?;
            let flat = self.flat_of(&unopposed)?;
            total.add(&count_enabled(
                &mut self.system.forest.meter,
                &self.system.encoding,
                &flat,
                needs,
            )?);
        }
        Ok(total.into())
    }
}
