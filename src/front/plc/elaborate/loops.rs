//! Unrolls a loop, round by round, until the facts show that no run goes on.
//!
//! A run that would go on after the last round is a fault, so no answer rests on the bound.

use super::objects::{Object, ScopeId, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Type, Width};
use crate::front::plc::syntax::{Cause, Expression, Jump, Operator, Repetition, Statement};
use crate::front::plc::term::{self, FALSE};
use crate::net::Comparison::{AtLeast, AtMost};
use crate::net::{Arithmetic, Expr};

/// A loop that counts towards a limit gets the rounds for that, if they are at most so many.
const MAX_COUNTED_ROUNDS: i64 = 1024;

/// The counter of a `FOR`, and what is written of its way.
struct Counting<'a> {
    counter: Object<'a>,
    last: &'a Expression<'a>,
    step: Option<&'a Expression<'a>>,
}

impl<'a> Elaborator<'a> {
    pub fn unroll(
        &mut self,
        scope: ScopeId,
        at: Token<'a>,
        repetition: &'a Repetition<'a>,
        body: &'a [Statement<'a>],
    ) -> Result<'a, ()> {
        let mut counting = None;
        if let Repetition::For { counter: path, bounds, step } = repetition {
            let counter = self.follow(scope, path.root, &path.selectors, true)?;
            if !matches!(self.type_of(&counter), Some(Type::Integer(_))) {
                return Err(Cause::new(
                    path.root,
                    "type error: FOR needs an integer to count with",
                ));
            }
            self.assign_written(scope, path.root, &counter, &bounds[0])?;
            if let Object::Latent(_) = counter {
                return Ok(());
            }
            counting = Some(Counting { counter, last: &bounds[1], step: step.as_deref() });
        }
        // A loop that no run reaches is still read, for what it assigns and what is wrong in it.
        let was_reached = std::mem::replace(&mut self.is_reached, true);
        let mut limit = None;
        self.loops += 1;
        let unrolled = self.block(Jump::Exit, |inner| {
            for round in 0.. {
                if round > 0 || !matches!(repetition, Repetition::Until(_)) {
                    inner.with_scratch(at, |inner| {
                        let (goes_on, distance) =
                            inner.goes_on(scope, at, repetition, counting.as_ref())?;
                        let bound = inner.catalog.request.loop_bound as i64;
                        let last =
                            *limit.get_or_insert(distance.map_or(bound, |it| bound.max(it + 2)));
                        inner.begin_round(at, goes_on, (round >= last).then_some(last))
                    })?;
                }
                inner.block(Jump::Continue, |inner| inner.statements(scope, body))?;
                if !inner.is_reached || !inner.causes.is_empty() {
                    break;
                }
                if let Some(counting) = &counting {
                    inner.with_scratch(at, |inner| inner.count(scope, at, counting))?;
                }
            }
            Ok(())
        });
        self.loops -= 1;
        self.is_reached &= was_reached;
        unrolled
    }

    /// Leaves the loop unless it goes on. After its `last` round, going on is a fault.
    fn begin_round(&mut self, at: Token<'a>, goes_on: Expr, last: Option<i64>) -> Result<'a, ()> {
        self.wants_bounds |= !matches!(goes_on, Expr::Number(_));
        if let Some(last) = last {
            let text = format!("the loop does not end within {last} rounds (see --loop-bound)");
            self.fail_if(at, ("loop", text), &goes_on)?;
            return self.leave(at, Jump::Exit);
        }
        self.either(
            at,
            goes_on,
            |inner, goes_on| if goes_on { Ok(()) } else { inner.leave(at, Jump::Exit) },
        )
    }

    /// The condition for another round, and how far it says that something has yet to count.
    fn goes_on(
        &mut self,
        scope: ScopeId,
        at: Token<'a>,
        repetition: &'a Repetition<'a>,
        counting: Option<&Counting<'a>>,
    ) -> Result<'a, (Expr, Option<i64>)> {
        if let Some(counting) = counting {
            let (counter, step) = (self.read(at, &counting.counter)?, self.step(scope, counting)?);
            let (goes_on, last) = self.within_last(scope, at, counting, &counter, &step)?;
            return Ok((goes_on, self.distance(&counter.term, &last.term, true)));
        }
        let (Repetition::While(written) | Repetition::Until(written)) = repetition else {
            return Ok((FALSE, None));
        };
        // Read as outside a loop, the condition still shows its counter beside its limit.
        let loops = std::mem::take(&mut self.loops);
        let holds = self.condition(scope, written);
        self.loops = loops;
        let is_until = matches!(repetition, Repetition::Until(_));
        let goes_on = if is_until { term::not(&holds?) } else { holds? };
        let distances = goes_on.conjuncts().into_iter().filter_map(|conjunct| match conjunct {
            Expr::Compare(_, left, right) => self.distance(left, right, false),
            _ => None,
        });
        let distance = distances.max();
        Ok((self.fold(goes_on), distance))
    }

    /// How far apart two terms can be, if that is little, or known for a `FOR`.
    fn distance(&self, one: &Expr, other: &Expr, is_for: bool) -> Option<i64> {
        let (one, other) = (self.known(one), self.known(other));
        let most = (one.high - other.low).max(other.high - one.low);
        let is_known = one.as_point().is_some() && other.as_point().is_some();
        (most <= MAX_COUNTED_ROUNDS || (is_for && is_known)).then_some(most)
    }

    fn step(&mut self, scope: ScopeId, counting: &Counting<'a>) -> Result<'a, Value> {
        let integer = Type::Integer(Width::LITERAL);
        counting.step.map_or(Ok(Value::literal(1)), |step| self.typed(scope, step, integer))
    }

    /// Whether the value has not passed the last one, which is read afresh; and that last one.
    fn within_last(
        &mut self,
        scope: ScopeId,
        at: Token<'a>,
        counting: &Counting<'a>,
        value: &Value,
        step: &Value,
    ) -> Result<'a, (Expr, Value)> {
        let last = self.typed(scope, counting.last, Type::Integer(Width::LITERAL))?;
        let last = self.settled(at, last)?;
        let rises = term::compare(AtLeast, step.term.clone(), Expr::Number(0));
        let side = |comparison| term::compare(comparison, value.term.clone(), last.term.clone());
        let below = term::and([rises.clone(), side(AtMost)]);
        let within = term::or([below, term::and([term::not(&rises), side(AtLeast)])]);
        Ok((self.fold(within), last))
    }

    /// A counter of a subrange stays at its last value, where the next would not fit.
    fn count(&mut self, scope: ScopeId, at: Token<'a>, counting: &Counting<'a>) -> Result<'a, ()> {
        let (counter, step) = (self.read(at, &counting.counter)?, self.step(scope, counting)?);
        let next = self.apply(at, Operator::Arithmetic(Arithmetic::Add), counter, step.clone())?;
        if let Object::Variable(id) = counting.counter
            && let data = self.data_of(id)
            && matches!(data.of, Type::Integer(width) if width.range() != data.range)
            && let outside = term::outside(&next.term, self.known(&next.term), data.range)
            && outside != FALSE
        {
            let (within, _) = self.within_last(scope, at, counting, &next, &step)?;
            self.begin_round(at, term::or([within, term::not(&outside)]), None)?;
        }
        if self.is_reached { self.assign(at, &counting.counter, next) } else { Ok(()) }
    }
}
