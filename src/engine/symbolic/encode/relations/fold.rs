//! Folds a wide transition's relation out of its guard MDD, without listing the bindings.
//!
//! The guard is walked from the top. An arc term joins the relation at the depth of its last variable,
//! and the relation below a guard node is remembered by that node and by the variables above it that
//! are still in use. So 40 independent variables cost 40 steps, not 2^40.

use hashbrown::HashMap;

use super::adder::Adder;
use super::algebra::{Merge, Product};
use super::{Level, Relation, Relations};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::engine::symbolic::encode::analysis::Analysis;
use crate::engine::symbolic::encode::guards::{
    ArcTerm, Guard, GuardForest, LinearConstraints, Rule,
};
use crate::engine::symbolic::encode::levels::Counter;
use crate::net::{Colour, Interval};

struct Fold<'a> {
    analysis: &'a Analysis<'a>,
    forest: &'a GuardForest,
    linear: Option<&'a LinearConstraints>,
    relations: &'a mut Relations,
    meter: &'a mut Meter,
    level_of: &'a [Level],
    /// The arc terms that are complete once so many variables are bound.
    ready: Vec<Vec<&'a ArcTerm<'a>>>,
    /// For each variable, the counter that it is. Its arc terms are not among the ready ones.
    counters: Vec<Option<Counter>>,
    /// For each variable, the last entry of `ready` that uses it.
    last_use: Vec<usize>,
    binding: Vec<Colour>,
    known: HashMap<(usize, Guard, Option<Interval>, Vec<Colour>), Relation>,
}

/// The effects of all bindings, with how many have each.
pub fn fold(
    analysis: &Analysis,
    rule: &Rule,
    forest: &GuardForest,
    relations: &mut Relations,
    meter: &mut Meter,
    level_of: &[Level],
) -> Result<Relation, Stop> {
    let variables = forest.order().len();
    let (mut ready, mut last_use) = (vec![Vec::new(); variables + 1], vec![0; variables]);
    let counters: Vec<_> =
        (0..variables).map(|v| Counter::of(analysis.net, &analysis.slots, &rule.arcs, v)).collect();
    let plain = |arc: &&ArcTerm| {
        arc.variables.iter().all(|&variable| counters[variable].is_none())
            && !rule.linear.as_ref().is_some_and(|linear| linear.binds(arc))
    };
    for arc in rule.arcs.iter().filter(plain) {
        let bound = forest.depths_of(&arc.variables).last().map_or(0, |depth| depth + 1);
        ready[bound].push(arc);
        arc.variables.iter().for_each(|&v| last_use[v] = last_use[v].max(bound));
    }
    let (binding, known) = (vec![0; variables], HashMap::new());
    let mut fold = Fold {
        analysis,
        forest,
        linear: rule.linear.as_deref(),
        relations,
        meter,
        level_of,
        ready,
        counters,
        last_use,
        binding,
        known,
    };
    let summed = fold.bound(0, rule.guard)?;
    Ok(relations.rewrite(meter, Merge::Sum, &[summed], &|changes| analysis.complete(changes))?[0])
}

impl Fold<'_> {
    /// The arc terms from `ready[depth]` on, with the variables above `depth` bound.
    fn bound(&mut self, depth: usize, guard: Guard) -> Result<Relation, Stop> {
        let (arcs, mut changes) = (self.ready[depth].iter().copied(), Vec::new());
        if !self.analysis.sum(arcs, &self.binding, |slot| self.level_of[slot].0, &mut changes) {
            return Ok(Relation::EMPTY);
        }
        self.meter.spend(2 + changes.len())?;
        let here = self.relations.chain(&changes, self.level_of);
        if depth == self.binding.len() {
            return Ok(here);
        }
        let below = self.remembered(depth, guard, None, |fold| {
            let mut parts = Vec::new();
            if let (Some(linear), 0) = (fold.linear, depth) {
                return fold
                    .constrained(linear, guard, &mut Vec::new(), &mut parts)
                    .map(|()| parts);
            }
            let whole = fold.forest.interval(fold.forest.order()[depth]);
            for (interval, child) in fold.forest.live_edges(guard, depth) {
                fold.cover(depth, child, interval, whole, &mut parts)?;
            }
            Ok(parts)
        })?;
        self.relations.product(self.meter, Product::Synchronous, here, below)
    }

    /// Appends a relation for each way through the levels of the constraints that begins with `path`.
    fn constrained(
        &mut self,
        linear: &LinearConstraints,
        guard: Guard,
        path: &mut Vec<Interval>,
        parts: &mut Vec<Relation>,
    ) -> Result<(), Stop> {
        if path.len() < linear.comparisons.len() + linear.variables.len() {
            for (interval, child) in self.forest.live_edges(guard, path.len()) {
                path.push(interval);
                self.constrained(linear, child, path, parts)?;
                path.pop();
            }
            return Ok(());
        }
        let (truths, intervals) = path.split_at(linear.comparisons.len());
        let own = self.adder().constrained(linear, truths, intervals)?;
        let below = self.bound(path.len(), guard)?;
        parts.push(self.relations.product(self.meter, Product::Synchronous, own, below)?);
        Ok(())
    }

    fn adder(&mut self) -> Adder<'_> {
        let (slots, level_of) = (&self.analysis.slots, self.level_of);
        Adder { slots, level_of, relations: self.relations, meter: self.meter }
    }

    /// Appends relations that add up to those of the colours in both `interval` and `block`.
    fn cover(
        &mut self,
        depth: usize,
        child: Guard,
        interval: Interval,
        block: Interval,
        parts: &mut Vec<Relation>,
    ) -> Result<(), Stop> {
        let variable = self.forest.order()[depth];
        let interval =
            Interval { low: interval.low.max(block.low), high: interval.high.min(block.high) };
        if let Some(counter) = self.counters[variable] {
            let net = self.analysis.net;
            let sort = &net.sorts[net.places[counter.place].sort];
            let own = self.adder().counter(counter, sort, interval)?;
            let below = self.bound(depth + 1, child)?;
            parts.push(self.relations.product(self.meter, Product::Synchronous, own, below)?);
        } else if self.last_use[variable] == 0 {
            let each = self.bound(depth + 1, child)?;
            parts.push(self.relations.scale(
                self.meter,
                each,
                interval.high.abs_diff(interval.low) + 1,
            )?);
        } else if interval.high - interval.low < self.analysis.tuning.uncut_interval {
            for colour in interval.low..=interval.high {
                self.binding[variable] = colour;
                parts.push(self.bound(depth + 1, child)?);
            }
        } else if interval == block {
            parts.push(self.remembered(depth, child, Some(block), |fold| {
                let mut halves = Vec::new();
                for half in block.halves() {
                    fold.cover(depth, child, half, half, &mut halves)?;
                }
                Ok(halves)
            })?);
        } else {
            for half in block.halves() {
                self.cover(depth, child, interval, half, parts)?;
            }
        }
        Ok(())
    }

    fn remembered(
        &mut self,
        depth: usize,
        guard: Guard,
        block: Option<Interval>,
        parts: impl FnOnce(&mut Self) -> Result<Vec<Relation>, Stop>,
    ) -> Result<Relation, Stop> {
        let in_use = self.forest.order()[..depth].iter().filter(|&&v| self.last_use[v] > depth);
        let key = (depth, guard, block, in_use.map(|&variable| self.binding[variable]).collect());
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        let parts = parts(self)?;
        let sum = self.relations.merge(self.meter, Merge::Sum, parts)?;
        self.known.insert(key, sum);
        Ok(sum)
    }
}
