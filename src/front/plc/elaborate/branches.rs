//! `IF` and `CASE` become branches with exclusive guards.

use std::collections::BTreeMap;

use super::objects::{ScopeId, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::facts::hull;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{self, Arm, Type, Width};
use crate::front::plc::syntax::{Cause, Expression, Label, Statement};
use crate::front::plc::term::{self, FALSE, TRUE};
use crate::net::Comparison::{AtLeast, AtMost, Equal};
use crate::net::{Expr, Interval};

/// The guard of an `ELSIF` repeats the conditions before it, until they are this large together.
/// Then the rest becomes a branch of its own inside an `ELSE`.
const MAX_REPEATED_SIZE: usize = 64;

/// The values of a `CASE` that have a label so far, as disjoint intervals: the last value of each by
/// its first.
#[derive(Default)]
struct Taken(BTreeMap<i64, i64>);

impl Taken {
    /// False if some of the values were taken before.
    fn add(&mut self, mut interval: Interval) -> bool {
        let mut is_new = true;
        while let Some((&low, &high)) = self.0.range(..=interval.high).next_back()
            && high >= interval.low
        {
            self.0.remove(&low);
            (interval, is_new) = (hull(interval, Interval { low, high }), false);
        }
        self.0.insert(interval.low, interval.high);
        is_new
    }

    fn covers(&self, interval: Interval) -> bool {
        let extend = |open: i64, (&low, &high): (&i64, &i64)| {
            if low <= open { open.max(high + 1) } else { open }
        };
        self.0.iter().fold(interval.low, extend) > interval.high
    }
}

impl<'a> Elaborator<'a> {
    /// A fault in the condition is noted, so that those in the statements under it are found too.
    pub fn condition(&mut self, scope: ScopeId, written: &'a Expression<'a>) -> Result<'a, Expr> {
        let value = self.typed(scope, written, Type::Bool);
        Ok(self.recover(value)?.map_or(TRUE, |value| self.fold(value.term)))
    }

    pub fn if_arms(
        &mut self,
        scope: ScopeId,
        start: Token<'a>,
        written: &'a [(Expression<'a>, Vec<Statement<'a>>)],
        otherwise: &'a [Statement<'a>],
    ) -> Result<'a, ()> {
        let mut holds = self.condition(scope, &written[0].0)?;
        // The branches around the current one: their statements so far, arms, and last guard.
        let mut enclosing = Vec::new();
        let (mut fork, mut none_yet) = (self.fork(), TRUE);
        for (rank, (condition, body)) in written.iter().enumerate() {
            let at = condition.start;
            if rank > 0 {
                self.enter(&none_yet);
                let prelude;
                (holds, prelude) = self.capture(|inner| inner.condition(scope, condition))?;
                // A function in a condition runs only if the conditions before it fail.
                let is_check =
                    |it: &program::Statement| matches!(it, program::Statement::Check(..));
                if prelude.iter().all(is_check) && term::size(&none_yet) <= MAX_REPEATED_SIZE {
                    self.retreat(&fork);
                    self.output.extend(prelude.into_iter().map(|check| only_if(&none_yet, check)));
                } else {
                    self.descend(at)?;
                    let before = std::mem::replace(&mut self.output, prelude);
                    let outer = std::mem::replace(&mut fork, self.fork());
                    enclosing.push((before, outer, std::mem::replace(&mut none_yet, TRUE)));
                }
            }
            let guard = term::and([none_yet.clone(), holds.clone()]);
            self.arm(&mut fork, ("if.then", at), guard, |inner| inner.statements(scope, body))?;
            none_yet = term::and([none_yet, term::not(&holds)]);
            if self.loops > 0 && none_yet == FALSE {
                break;
            }
        }
        self.arm(&mut fork, ("if.else", start), none_yet, |it| it.statements(scope, otherwise))?;
        self.close(fork);
        for (before, mut outer, guard) in enclosing.into_iter().rev() {
            let body = std::mem::replace(&mut self.output, before);
            self.end_arm(&mut outer, Arm { name: "if.else", site: self.site(start), guard, body });
            self.close(outer);
        }
        Ok(())
    }

    pub fn case_arms(
        &mut self,
        scope: ScopeId,
        selector: &'a Expression<'a>,
        written: &'a [(Vec<Label<'a>>, Vec<Statement<'a>>)],
        otherwise: &'a [Statement<'a>],
    ) -> Result<'a, ()> {
        let start = selector.start;
        let value = self.value(scope, selector, None)?;
        if !matches!(value.of, Type::Integer(_) | Type::Enumeration(_)) {
            return Err(Cause::new(start, "type error: CASE needs an integer or an enumeration"));
        }
        let value = self.settled(start, value)?;
        let selected = self.small(start, value)?;
        let (mut taken, mut fork, mut none_yet) = (Taken::default(), self.fork(), TRUE);
        for (labels, body) in written {
            let (mut matches, mut overlaps) = (Vec::new(), false);
            for label in labels {
                let Interval { low, high } = self.label(scope, label, &selected)?;
                let compare = |comparison, bound| {
                    term::compare(comparison, selected.term.clone(), Expr::Number(bound))
                };
                let within = if low == high {
                    compare(Equal, low)
                } else {
                    term::and([compare(AtLeast, low), compare(AtMost, high)])
                };
                if !taken.add(Interval { low, high }) {
                    let remark = "an earlier label of this CASE has the same value, and wins";
                    self.warn(label.first.start, remark.into());
                    overlaps = true;
                }
                self.grow(label.first.start, term::size(&within))?;
                matches.push(within);
            }
            let matched = self.fold(term::or(matches));
            let missed = term::not(&matched);
            let guard = if overlaps { term::and([none_yet.clone(), matched]) } else { matched };
            none_yet = term::and([none_yet, missed]);
            let name = ("case.match", labels[0].first.start);
            self.arm(&mut fork, name, guard, |inner| inner.statements(scope, body))?;
        }
        // With a label for every value, a timer that each arm calls is called in every scan.
        if taken.covers(self.declared(&selected.term)) {
            none_yet = FALSE;
        }
        self.arm(&mut fork, ("case.else", start), none_yet, |it| it.statements(scope, otherwise))?;
        self.close(fork);
        Ok(())
    }

    fn label(
        &mut self,
        scope: ScopeId,
        label: &'a Label<'a>,
        selected: &Value,
    ) -> Result<'a, Interval> {
        let of = if let Type::Integer(_) = selected.of {
            Type::Integer(Width::LITERAL)
        } else {
            selected.of
        };
        let mut bound = |written| {
            self.constant_value(scope, written, of).map(|it| it.as_constant().unwrap_or_default())
        };
        let low = bound(&label.first)?;
        let high = label.last.as_ref().map_or(Ok(low), bound)?;
        if low > high {
            return Err(Cause::new(label.first.start, "the label's range is empty"));
        }
        Ok(Interval { low, high })
    }
}

/// The check of a condition that is evaluated only where `guard` holds.
fn only_if(guard: &Expr, statement: program::Statement) -> program::Statement {
    match statement {
        program::Statement::Check(id, fails) => {
            program::Statement::Check(id, term::and([guard.clone(), fails]))
        }
        other => other,
    }
}
