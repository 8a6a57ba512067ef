//! Folds a wide transition's relation out of its guard MDD, without listing the bindings.
//!
//! The guard is walked from the top. A piece joins the relation at the depth of its last variable,
//! and the relation below a guard node is remembered by that node and by the variables above it that
//! are still in use. So 40 independent variables cost 40 steps, not 2^40.

use hashbrown::HashMap;

use super::analysis::Analysis;
use super::counter::{Adder, Counter};
use super::guard::{Guard, GuardForest};
use super::pieces::Piece;
use super::relation::{Level, Merge, NEVER, Product, Relation, Relations};
use super::rule::Rule;
use crate::budget::Stop;
use crate::meter::Meter;
use crate::net::{Colour, Span};

/// A span of more colours is cut at the halves of its variable's, so that overlapping spans share.
const UNCUT_SPAN: i64 = 16;

struct Fold<'a> {
    analysis: &'a Analysis<'a>,
    forest: &'a GuardForest,
    relations: &'a mut Relations,
    meter: &'a mut Meter,
    level_of: &'a [Level],
    /// The pieces that are complete once so many variables are bound.
    ready: Vec<Vec<&'a Piece<'a>>>,
    /// For each variable, the counter that it is. Its pieces are not among the ready ones.
    counters: Vec<Option<Counter>>,
    /// For each variable, the last entry of `ready` that uses it.
    last_use: Vec<usize>,
    binding: Vec<Colour>,
    known: HashMap<(usize, Guard, Option<Span>, Vec<Colour>), Relation>,
}

/// The effects of all bindings, with how many have each.
pub fn fold(
    analysis: &Analysis,
    (rule, forest): (&Rule, &GuardForest),
    relations: &mut Relations,
    meter: &mut Meter,
    level_of: &[Level],
) -> Result<Relation, Stop> {
    let variables = forest.order().len();
    let (mut ready, mut last_use) = (vec![Vec::new(); variables + 1], vec![0; variables]);
    let counters: Vec<_> = (0..variables)
        .map(|v| Counter::of(analysis.net, &analysis.slots, &rule.pieces, v))
        .collect();
    for piece in
        rule.pieces.iter().filter(|piece| piece.variables.iter().all(|&v| counters[v].is_none()))
    {
        let bound = forest.depths_of(&piece.variables).last().map_or(0, |depth| depth + 1);
        ready[bound].push(piece);
        piece.variables.iter().for_each(|&v| last_use[v] = last_use[v].max(bound));
    }
    let (binding, known) = (vec![0; variables], HashMap::new());
    let mut fold = Fold {
        analysis,
        forest,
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
    /// The pieces from `ready[depth]` on, with the variables above `depth` bound.
    fn bound(&mut self, depth: usize, guard: Guard) -> Result<Relation, Stop> {
        let (pieces, mut changes) = (self.ready[depth].iter().copied(), Vec::new());
        if !self.analysis.sum(
            pieces,
            &self.binding,
            |slot| self.level_of[slot as usize],
            &mut changes,
        ) {
            return Ok(NEVER);
        }
        self.meter.spend(2 + changes.len())?;
        let here = self.relations.chain(&changes, self.level_of);
        if depth == self.binding.len() {
            return Ok(here);
        }
        let below = self.remembered(depth, guard, None, |fold| {
            let whole = fold.forest.span(fold.forest.order()[depth]);
            let mut parts = Vec::new();
            for (span, child) in fold.forest.live_edges(guard, depth) {
                fold.cover(depth, child, span, whole, &mut parts)?;
            }
            Ok(parts)
        })?;
        self.relations.product(self.meter, Product::Beside, here, below)
    }

    /// Appends relations that add up to those of the colours in both `span` and `block`.
    fn cover(
        &mut self,
        depth: usize,
        child: Guard,
        span: Span,
        block: Span,
        parts: &mut Vec<Relation>,
    ) -> Result<(), Stop> {
        let variable = self.forest.order()[depth];
        let span = Span { low: span.low.max(block.low), high: span.high.min(block.high) };
        if let Some(counter) = self.counters[variable] {
            let (net, slots, level_of) = (self.analysis.net, &self.analysis.slots, self.level_of);
            let mut adder = Adder { slots, level_of, relations: self.relations, meter: self.meter };
            let own = adder.relation(counter, &net.sorts[net.places[counter.place].sort], span)?;
            let below = self.bound(depth + 1, child)?;
            parts.push(self.relations.product(self.meter, Product::Beside, own, below)?);
        } else if self.last_use[variable] == 0 {
            let each = self.bound(depth + 1, child)?;
            parts.push(self.relations.scale(self.meter, each, span.high.abs_diff(span.low) + 1)?);
        } else if span.high - span.low < UNCUT_SPAN {
            for colour in span.low..=span.high {
                self.binding[variable] = colour;
                parts.push(self.bound(depth + 1, child)?);
            }
        } else if span == block {
            parts.push(self.remembered(depth, child, Some(block), |fold| {
                let mut halves = Vec::new();
                for half in block.halves() {
                    fold.cover(depth, child, half, half, &mut halves)?;
                }
                Ok(halves)
            })?);
        } else {
            for half in block.halves() {
                self.cover(depth, child, span, half, parts)?;
            }
        }
        Ok(())
    }

    fn remembered(
        &mut self,
        depth: usize,
        guard: Guard,
        block: Option<Span>,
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
