//! An element of an array, as a choice among those that the indices can select.

use super::initials::length;
use super::objects::{Object, ScopeId};
use super::pass::{Elaborator, Result};
use crate::front::plc::program::{Type, Width};
use crate::front::plc::syntax::{Cause, Expression};
use crate::front::plc::term::{self, TRUE};
use crate::net::{Comparison, Expr, Interval};

const SPARED: &str = "an index may be out of range where the operand before it decides the \
    result; that is taken as harmless, but some controllers stop";

impl<'a> Elaborator<'a> {
    pub fn index(
        &mut self,
        scope: ScopeId,
        of: &Object<'a>,
        indices: &'a [Expression<'a>],
        is_pinned: bool,
    ) -> Result<'a, Object<'a>> {
        let at = indices[0].start;
        let bounds = match of.sample() {
            Object::Array(bounds, _) if bounds.len() == indices.len() => bounds,
            Object::Array(bounds, _) => {
                return Err(Cause::new(at, format!("the array takes {} indices", bounds.len())));
            }
            Object::Unsupported(cause) => return Err((**cause).clone()),
            _ => return Err(Cause::new(at, "this index follows what is no array")),
        };
        let mut ranks = vec![(TRUE, 0)];
        for (written, &bounds) in indices.iter().zip(bounds.iter()) {
            let ways = self.ways(scope, written, bounds, is_pinned)?;
            self.grow(at, ranks.len().saturating_mul(ways.len()))?;
            let extended = ranks.iter().flat_map(|(before, rank)| {
                ways.iter().map(move |(guard, offset)| {
                    (term::and([before.clone(), guard.clone()]), rank * length(&bounds) + offset)
                })
            });
            ranks = extended.collect();
        }
        let alone = [(TRUE, of.clone())];
        let arrays = if let Object::Choice(ways) = of { &ways[..] } else { &alone };
        self.grow(at, arrays.len().saturating_mul(ranks.len()))?;
        let mut ways = Vec::new();
        for (outer, array) in arrays {
            let Object::Array(_, elements) = array else { continue };
            let way = |(guard, rank): &(Expr, usize)| {
                (term::and([outer.clone(), guard.clone()]), elements[*rank].clone())
            };
            ways.extend(ranks.iter().map(way));
        }
        Ok(if ways.len() == 1 { ways.remove(0).1 } else { Object::Choice(ways.into()) })
    }

    /// The condition for each offset that the index can select. The first and the last also take
    /// the values beyond them, so that one always holds.
    fn ways(
        &mut self,
        scope: ScopeId,
        written: &'a Expression<'a>,
        bounds: Interval,
        is_pinned: bool,
    ) -> Result<'a, Vec<(Expr, usize)>> {
        let at = written.start;
        let index = self.typed(scope, written, Type::Integer(Width::LITERAL))?;
        let mut index = self.settled(at, index)?;
        index.term = self.facts.simplify(&index.term);
        if is_pinned || !matches!(term::split_offset(index.term.clone()).0, Expr::Variable(_)) {
            index = self.pinned(at, index)?;
        }
        let index = index.term;
        let outside = term::outside(&index, self.known(&index), bounds);
        let matters = term::and(self.matters.iter().cloned());
        self.caveat(at, SPARED, &term::and([term::not(&matters), outside.clone()]))?;
        let text = format!("an index is outside {}..{}", bounds.low, bounds.high);
        self.fail_if(at, ("index", text), &term::and([matters, outside]))?;

        let Interval { low, high } = self.known(&index);
        let [low, high] = [low, high].map(|end| end.clamp(bounds.low, bounds.high));
        let values = Interval { low, high };
        self.wants_bounds |= values.low < values.high;
        let way = |value: i64| {
            let comparison = match (value == values.low, value == values.high) {
                (true, true) => return (TRUE, (value - bounds.low) as usize),
                (true, false) => Comparison::AtMost,
                (false, true) => Comparison::AtLeast,
                (false, false) => Comparison::Equal,
            };
            (
                term::compare(comparison, index.clone(), Expr::Number(value)),
                (value - bounds.low) as usize,
            )
        };
        Ok((values.low..=values.high).map(way).collect())
    }
}
