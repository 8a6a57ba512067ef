//! The statements that only diagrams have: caveats, watches, and the changes and ages of steps.

use super::declarations::Slot;
use super::objects::{DataType, Object, Policy, ScopeId, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::ages;
use crate::front::plc::drawing::Spot;
use crate::front::plc::program::{self, Case, Check, Step, Type, Watch};
use crate::front::plc::steps::StepChange;
use crate::front::plc::syntax::{Advance, Cause, Drawn, Expression, Path};
use crate::front::plc::term::{self, FALSE, TRUE, VariableId};
use crate::net::{Interval, Role};

impl<'a> Elaborator<'a> {
    pub fn drawn(&mut self, scope: ScopeId, statement: &'a Drawn<'a>) -> Result<'a, ()> {
        match statement {
            Drawn::Group(_, list) => self.group(scope, list),
            Drawn::Wire(name, value) => self.define_wire(scope, *name, value),
            Drawn::Caveat(at, text, met) => {
                let met = self.aside(scope, met)?.filter(|value| value.of == Type::Bool);
                self.caveat(*at, text, &met.map_or(TRUE, |value| value.term))
            }
            Drawn::Watch(spot, value) if self.catalog.request.watches => {
                self.watch(scope, *spot, value)
            }
            Drawn::Watch(..) => Ok(()),
            Drawn::Age(age, grows) => self.with_age(scope, (age, grows), |inner, id| {
                let (at, limit) = (age.root, inner.program.ranges[id].high);
                inner.period(at)?;
                inner.differences.insert(
                    "a step's time grows by the scan time in each run of its chart, and is counted \
                     only as far as it is compared",
                );
                let step = Step::fitting(inner.site(at), ages::growth(&inner.program, id, limit));
                inner.emit(at, step)
            }),
            Drawn::Restart(age, restarts) => self.with_age(scope, (age, restarts), |inner, id| {
                inner.store(age.root, id, FALSE, true)
            }),
            Drawn::Advance(advance) => self.advance(scope, advance),
        }
    }

    /// The value, if it can be had without a step. The program stays as it is.
    fn aside(&mut self, scope: ScopeId, written: &'a Expression<'a>) -> Result<'a, Option<Value>> {
        let (fork, scratch, stores) = (self.fork(), self.scratch.len(), self.lasting_stores);
        let (causes, was_aside) =
            (self.causes.len(), std::mem::replace(&mut self.wires.is_aside, true));
        let found = self.capture(|inner| inner.value(scope, written, None));
        self.retreat(&fork);
        self.scratch.truncate(scratch);
        self.causes.truncate(causes);
        (self.wires.is_aside, self.lasting_stores) = (was_aside, stores);
        let is_check = |it: &program::Statement| matches!(it, program::Statement::Check(..));
        match found {
            Ok((value, steps)) => Ok(steps.iter().all(is_check).then_some(value)),
            Err(cause) if self.is_stopped => Err(cause),
            Err(_) => Ok(None),
        }
    }

    fn watch(&mut self, scope: ScopeId, spot: Spot, written: &'a Expression<'a>) -> Result<'a, ()> {
        let Some(Value { term, of }) = self.aside(scope, written)? else { return Ok(()) };
        let (check, instance) = (self.program.checks.len(), self.scopes[scope].name().into());
        self.program.watches.insert(check, Watch { instance, spot, of });
        let site = self.site(written.start);
        self.program.checks.push(Check { site, fault: None, text: String::new() });
        self.output.push(program::Statement::Check(check, term));
        Ok(())
    }

    /// An age gets a place once something reads it.
    pub fn declare_age(&mut self, slot: Slot<'a>) -> Result<'a, Object<'a>> {
        let high = self.time_type().range.high;
        let data = DataType::near_zero(Type::Time, Interval { low: 0, high });
        if !self.learned.placed.contains(&slot.name) {
            return Ok(self.add_latent(slot.name, data, data.initial_value(), Policy::Unread));
        }
        let id = self.add_variable(slot.at, slot.name, data, Role::Timer)?;
        self.program.ages.push(id);
        Ok(Object::Variable(id))
    }

    /// Does something to an age where the condition holds, if the age has a place.
    fn with_age(
        &mut self,
        scope: ScopeId,
        (age, condition): (&'a Path<'a>, &'a Expression<'a>),
        mut act: impl FnMut(&mut Self, VariableId) -> Result<'a, ()>,
    ) -> Result<'a, ()> {
        let Object::Variable(id) = self.resolve(scope, age)? else { return Ok(()) };
        let holds = self.condition(scope, condition)?;
        self.either(age.root, holds, |inner, holds| if holds { act(inner, id) } else { Ok(()) })
    }

    /// One step of the net for each step of a chart, whose cases tell the report what can happen.
    fn advance(&mut self, scope: ScopeId, advance: &'a Advance<'a>) -> Result<'a, ()> {
        use term::{and, not, or};
        let at = advance.step.root;
        let Object::Variable(id) = self.resolve(scope, &advance.step)? else {
            return Err(Cause::new(at, "a function cannot be a chart; make it a function block"));
        };
        self.usage[id].is_assigned = true;
        let entered = self.condition(scope, &advance.entered)?;
        let twice = self.condition(scope, &advance.twice)?;
        let left = self.condition(scope, &advance.left)?;
        let (once, remains) =
            (and([entered.clone(), not(&twice)]), and([term::is_on(id), not(&left)]));
        let ways = [
            (
                StepChange::Enters,
                and([once.clone(), not(&term::is_on(id)), not(&left)]),
                Some(TRUE),
            ),
            (StepChange::Reenters, and([once, left.clone()]), Some(TRUE)),
            (StepChange::Overruns, or([twice, and([entered.clone(), remains])]), Some(TRUE)),
            (StepChange::Leaves, and([left.clone(), not(&entered)]), Some(FALSE)),
            (StepChange::Stays, and([not(&entered), not(&left)]), None),
        ];
        let step = &self.program.variables[id].name;
        let cases = ways.into_iter().filter(|way| way.1 != FALSE).map(|(change, guard, value)| {
            let stores = value.map(|value| (id, value)).into_iter().collect();
            Case { name: change.name(step), guard, stores }
        });
        self.emit(at, Step::fitting(self.site(at), cases.collect()))
    }
}
