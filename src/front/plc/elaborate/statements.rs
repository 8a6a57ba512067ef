//! Assignments become steps; `IF` and `CASE` become branches with exclusive guards.

use std::collections::BTreeMap;

use super::scope::ScopeId;
use super::{Elaborator, NODE_SIZE};
use crate::base::error::Result;
use crate::front::plc::facts::hull;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{self, Arm, Case, Step, Type};
use crate::front::plc::syntax::{Expression, Label, Statement, Unit};
use crate::front::plc::term::{self, FALSE, TRUE, VariableId};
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
    /// One run of the unit's statements.
    pub(super) fn run(&mut self, scope: ScopeId, unit: &Unit<'a>, at: Token) -> Result<()> {
        self.scopes[scope].called = true;
        self.checked.insert(unit.name.key());
        self.within(unit, at, |inner| inner.statements(scope, &unit.body))?;
        let temporaries = self.scopes[scope].temporaries.clone();
        self.clear(at, &temporaries)
    }

    pub(super) fn statements(&mut self, scope: ScopeId, list: &[Statement<'a>]) -> Result<()> {
        for statement in list {
            let (at, kept) = (statement.start(), self.scratch.len());
            self.nested(at, |inner| match statement {
                Statement::Assign(path, value) => {
                    let target = inner.target(scope, path)?;
                    let term = inner.typed(scope, value, inner.program.variables[target].of)?;
                    inner.store(at, target, term)
                }
                Statement::Call(call) => inner.call(scope, call),
                Statement::If(_, arms, otherwise) => inner.if_arms(scope, at, arms, otherwise),
                Statement::Case(selector, arms, otherwise) => {
                    inner.case_arms(scope, selector, arms, otherwise)
                }
            })?;
            let scratch = self.scratch.split_off(kept);
            self.clear(at, &scratch)?;
        }
        Ok(())
    }

    pub(super) fn store(&mut self, at: Token, target: VariableId, value: Expr) -> Result<()> {
        let variable = &self.program.variables[target];
        let case = |name: &str, guard, value| Case {
            name: format!("{}.{name}", variable.name),
            guard,
            stores: vec![(target, value)],
        };
        let cases = match (variable.of, &value, value.variables().as_slice()) {
            (Type::Bool, _, &[source]) if self.is_copy(&value, source) => {
                vec![case("copy", TRUE, Expr::Variable(source))]
            }
            (Type::Bool, ..) => {
                vec![case("on", value.clone(), TRUE), case("off", term::not(&value), FALSE)]
            }
            (Type::Enumeration(of), Expr::Number(rank), _) => {
                vec![case(
                    &self.program.enumerations[of].values[*rank as usize],
                    TRUE,
                    value.clone(),
                )]
            }
            (_, Expr::Number(_), _) => vec![case("set", TRUE, value)],
            (_, Expr::Variable(_), _) => vec![case("copy", TRUE, value)],
            _ => vec![case("compute", TRUE, value)],
        };
        self.emit(at, Step { line: at.line, cases, timer: None })
    }

    fn is_copy(&self, condition: &Expr, source: VariableId) -> bool {
        self.program.variables[source].of == Type::Bool && *condition == term::is_on(source)
    }

    fn clear(&mut self, at: Token, variables: &[VariableId]) -> Result<()> {
        if variables.is_empty() {
            return Ok(());
        }
        let initial = |&id: &VariableId| (id, Expr::Number(self.program.variables[id].initial));
        let case =
            Case::always("temporaries.clear".into(), variables.iter().map(initial).collect());
        self.emit(at, Step { line: at.line, cases: vec![case], timer: None })
    }

    fn arm(
        &mut self,
        scope: ScopeId,
        (name, at): (&'static str, Token),
        guard: Expr,
        body: &[Statement<'a>],
    ) -> Result<Arm> {
        self.grow(at, NODE_SIZE + term::size(&guard))?;
        let ((), body) = self.capture(|inner| inner.statements(scope, body))?;
        Ok(Arm { name, line: at.line, guard, body })
    }

    fn if_arms(
        &mut self,
        scope: ScopeId,
        start: Token,
        written: &[(Expression<'a>, Vec<Statement<'a>>)],
        otherwise: &[Statement<'a>],
    ) -> Result<()> {
        // The branches around the current one: their statements so far, arms, and last guard.
        let mut enclosing = Vec::new();
        let (mut arms, mut none_yet) = (Vec::new(), TRUE);
        for (condition, body) in written {
            let at = condition.start;
            let (holds, prelude) =
                self.capture(|inner| inner.typed(scope, condition, Type::Bool))?;
            // A function in a condition runs only if the conditions before it fail.
            if !arms.is_empty()
                && (!prelude.is_empty() || term::size(&none_yet) > MAX_REPEATED_SIZE)
            {
                self.descend(at)?;
                let guard = std::mem::replace(&mut none_yet, TRUE);
                enclosing.push((
                    std::mem::take(&mut self.output),
                    std::mem::take(&mut arms),
                    guard,
                ));
            }
            self.output.extend(prelude);
            let fails = term::not(&holds);
            arms.push(self.arm(
                scope,
                ("if.then", at),
                term::and([none_yet.clone(), holds]),
                body,
            )?);
            none_yet = term::and([none_yet, fails]);
        }
        arms.push(self.arm(scope, ("if.else", start), none_yet, otherwise)?);
        self.output.push(program::Statement::branch(arms));
        for (before, mut arms, guard) in enclosing.into_iter().rev() {
            let body = std::mem::replace(&mut self.output, before);
            arms.push(Arm { name: "if.else", line: start.line, guard, body });
            self.output.push(program::Statement::branch(arms));
        }
        Ok(())
    }

    fn case_arms(
        &mut self,
        scope: ScopeId,
        selector: &Expression<'a>,
        written: &[(Vec<Label<'a>>, Vec<Statement<'a>>)],
        otherwise: &[Statement<'a>],
    ) -> Result<()> {
        let start = selector.start;
        let value = self.value(scope, selector, None)?;
        if matches!(value.of, Type::Bool | Type::Time) {
            return Err(self.error(start, "type error: CASE needs an integer or an enumeration"));
        }
        let selected = self.small(start, value.term, value.of)?;
        let (mut taken, mut arms) = (Taken::default(), Vec::new());
        let mut none_yet = TRUE;
        for (labels, body) in written {
            let (mut matches, mut overlaps) = (Vec::new(), false);
            for Label { first, last } in labels {
                let low = self.constant(scope, first, value.of)?;
                let high = last.as_ref().map_or(Ok(low), |l| self.constant(scope, l, value.of))?;
                if low > high {
                    return Err(self.error(first.start, "the label's range is empty"));
                }
                let compare = |comparison, bound| {
                    term::compare(comparison, selected.clone(), Expr::Number(bound))
                };
                let within = if low == high {
                    compare(Equal, low)
                } else {
                    term::and([compare(AtLeast, low), compare(AtMost, high)])
                };
                if !taken.add(Interval { low, high }) {
                    let remark = "an earlier label of this CASE has the same value, and wins";
                    self.warn(first.start.line, remark.into());
                    overlaps = true;
                }
                self.grow(first.start, term::size(&within))?;
                matches.push(within);
            }
            let matched = term::or(matches);
            let missed = term::not(&matched);
            let guard = if overlaps { term::and([none_yet.clone(), matched]) } else { matched };
            none_yet = term::and([none_yet, missed]);
            arms.push(self.arm(scope, ("case.match", labels[0].first.start), guard, body)?);
        }
        // With a label for every value, a timer that each arm calls is called in every scan.
        if taken.covers(self.interval(&selected)) {
            none_yet = FALSE;
        }
        arms.push(self.arm(scope, ("case.else", start), none_yet, otherwise)?);
        self.output.push(program::Statement::branch(arms));
        Ok(())
    }
}
