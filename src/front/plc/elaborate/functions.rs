//! Inlines the calls of functions.

use super::access::usable;
use super::declarations::{Slot, not_given};
use super::entries::{Entry, declared_twice};
use super::objects::{DataType, GLOBAL, Object, Policy, ScopeId, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::causes;
use crate::front::plc::facts::hull;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Type, Width};
use crate::front::plc::syntax::{
    Call, Cause, Declaration, Expression, Initial, Section, Selector, TypeName, Unit, UnitKind,
};
use crate::front::plc::term::{self, TRUE};
use crate::net::{Interval, Role};

/// An argument up to this size is written into a function's body in place of its input.
const MAX_INLINE_SIZE: usize = 8;

impl<'a> Elaborator<'a> {
    pub fn call_for_result(
        &mut self,
        scope: ScopeId,
        call: &'a Call<'a>,
        hint: Option<Type>,
    ) -> Result<'a, Object<'a>> {
        let (root, name) = (call.callee.root, call.name());
        match &call.callee.selectors[..] {
            [] => {}
            [Selector::Member(_)] if self.is_library(scope, root)? => {}
            _ => {
                self.resolve(scope, &call.callee)?;
                return Err(Cause::new(
                    name,
                    format!("`{}` is no function; {}", name.text, causes::METHODS),
                ));
            }
        }
        let result = self.call_function(scope, call, hint)?;
        usable(result.ok_or_else(|| Cause::new(name, format!("`{}` has no result", name.text)))?)
    }

    /// A function that is not enabled gives 0, and stores no output but `ENO`.
    pub fn call_function(
        &mut self,
        scope: ScopeId,
        call: &'a Call<'a>,
        hint: Option<Type>,
    ) -> Result<'a, Option<Object<'a>>> {
        let at = call.name();
        let enabled = self.enabled(scope, call, self.catalog.unit(&at.key()))?;
        if enabled == TRUE {
            return self.call_enabled(scope, call, hint);
        }
        self.differences.insert("a function whose `EN` is false gives 0");
        let (mut fork, mut result) = (self.fork(), None);
        // The call is read even where no run makes it, for the type of its result.
        let loops = self.loops;
        self.loops = if self.known(&enabled).high == 0 { 0 } else { loops };
        let disabled = term::not(&enabled);
        let built = self.arm(&mut fork, ("if.then", at), enabled, |inner| {
            let Some(returned) = inner.call_enabled(scope, call, hint)? else { return Ok(()) };
            let value = inner.read(at, &returned)?;
            let value = inner.settled(at, value)?;
            let value = inner.milliseconds(at, value);
            let data = inner.data_for(value.of, hull(inner.known(&value.term), Interval::point(0)));
            result = Some(inner.add_scratch(at, at.text, data)?);
            let term = result.map(|id| (id, inner.colour_for(id, value)));
            term.map_or(Ok(()), |(id, term)| inner.store(at, id, term, true))
        });
        self.loops = loops;
        built?;
        self.arm(&mut fork, ("if.else", at), disabled, |inner| {
            inner.report_enabled(scope, call, false)
        })?;
        self.close(fork);
        Ok(result.map(Object::Variable))
    }

    fn report_enabled(
        &mut self,
        scope: ScopeId,
        call: &'a Call<'a>,
        is_enabled: bool,
    ) -> Result<'a, ()> {
        for output in call.outputs.iter().filter(|output| output.name.spells("ENO")) {
            let target = self.resolve(scope, &output.target)?;
            let value = Value::condition(term::truth(is_enabled != output.is_negated));
            self.assign(output.target.root, &target, value)?;
        }
        Ok(())
    }

    /// A function of the project's own hides a standard one.
    fn call_enabled(
        &mut self,
        scope: ScopeId,
        call: &'a Call<'a>,
        hint: Option<Type>,
    ) -> Result<'a, Option<Object<'a>>> {
        let (at, key) = (call.name(), call.name().key());
        match (self.catalog.entries.get(&key), self.standard_function(&key)) {
            (Some(&Entry::Unit(unit)), _) if unit.kind == UnitKind::Function => {
                self.inline(scope, call, unit)
            }
            (Some(&Entry::Twice(second)), _) => Err(declared_twice(second)),
            (_, Some(function)) => {
                if let Some(output) = call.outputs.iter().find(|output| !output.name.spells("ENO"))
                {
                    return Err(Cause::new(
                        output.name,
                        "this function has no outputs beside its result",
                    ));
                }
                let value = self.call_library(scope, call, function, hint)?;
                let value = self.kept_through_outputs(scope, call, at, value)?;
                self.report_enabled(scope, call, true)?;
                Ok(Some(Object::Value(value)))
            }
            _ => Err(self.no_function(scope, call)),
        }
    }

    /// The result, pinned if it reads a variable that an output of the call may overwrite.
    fn kept_through_outputs(
        &mut self,
        scope: ScopeId,
        call: &Call<'a>,
        at: Token<'a>,
        value: Value,
    ) -> Result<'a, Value> {
        let mut is_safe = true;
        for target in call.outputs.iter().map(|output| &output.target) {
            let found = self.look_up(scope, target.root)?.filter(|_| target.selectors.is_empty());
            is_safe &= matches!(found, Some(Object::Variable(id)) if !value.term.variables().contains(&id));
        }
        if is_safe { Ok(value) } else { self.pinned(at, value) }
    }

    fn inline(
        &mut self,
        scope: ScopeId,
        call: &'a Call<'a>,
        unit: &'a Unit<'a>,
    ) -> Result<'a, Option<Object<'a>>> {
        let (at, key) = (call.name(), unit.name.key());
        let prefix = format!("{}.{}.", unit.name.text, self.program.tag(self.site(at)));
        let own = self.open_scope(unit, at, prefix)?;
        self.scopes[own].is_called = true;
        self.bind_locals(scope, call, own, unit)?;
        let (stores, result) =
            (self.lasting_stores, self.scopes[own].names.get(&key).map(|it| it.object.clone()));
        let mut result = match (unit.formula(), result) {
            // The result needs no variable, unless it may overflow.
            (Some(formula), Some(Object::Latent(id))) => {
                let data = self.latents[id].data;
                let value =
                    self.within(unit.name, at, |inner| inner.typed(own, formula, data.of))?;
                Some(Object::Value(self.passed_as(formula.start, unit.name.text, value, data)?))
            }
            (_, result) => self.run_part(own, unit.name, &unit.body, at).map(|()| result)?,
        };
        if stores != self.lasting_stores || unit.names().any(|it| it.1.section == Section::InOut) {
            self.learned.is_new |= self.learned.impure.insert(key);
        }
        if let Some(Object::Value(value)) = result {
            result = Some(Object::Value(self.kept_through_outputs(scope, call, at, value)?));
        }
        call.outputs.iter().try_for_each(|output| self.copy_output(scope, own, output))?;
        Ok(result)
    }

    /// Declares a function's names in the scope of one call. They last until the statement ends.
    fn bind_locals(
        &mut self,
        caller: ScopeId,
        call: &'a Call<'a>,
        own: ScopeId,
        unit: &'a Unit<'a>,
    ) -> Result<'a, ()> {
        let names = unit.parameters();
        let arguments = self.arguments(call, &names)?;
        let may_change = !call.outputs.is_empty()
            || self.learned.impure.contains(&unit.name.key())
            || arguments.iter().any(|argument| self.disturbs(argument.1));
        for (name, declaration) in unit.names() {
            let argument = arguments.iter().find(|it| name.spells(names[it.0])).map(|it| it.1);
            let object = match (declaration.section, argument) {
                (Section::Constant | Section::External, _) => continue,
                (Section::InOut, Some(argument)) => self.reference(caller, argument)?,
                (Section::InOut, None) => not_given(name),
                _ => match self.data_type(own, name, &declaration.of)? {
                    Some(data) => {
                        let given =
                            argument.map(|it| Ok((it.start, self.typed(caller, it, data.of)?)));
                        let slot = Slot::plain(
                            name,
                            format!("{}{}", self.scopes[own].prefix, name.text),
                            Role::Temporary,
                        );
                        self.single_local(
                            own,
                            slot,
                            (declaration, data),
                            given.transpose()?,
                            may_change,
                        )?
                    }
                    None => {
                        self.compound_local(caller, own, name, declaration, argument)?;
                        continue;
                    }
                },
            };
            self.bind(own, name, declaration.section, object)?;
        }
        self.declare_enable(own, Role::Temporary);
        self.scratch.append(&mut self.scopes[own].temporaries);
        Ok(())
    }

    /// Only a local that changes, or whose argument is large or may overflow, becomes a variable.
    fn single_local(
        &mut self,
        own: ScopeId,
        slot: Slot<'a>,
        (declaration, data): (&'a Declaration<'a>, DataType),
        given: Option<(Token<'a>, Value)>,
        may_change: bool,
    ) -> Result<'a, Object<'a>> {
        let initial = self.initial_of(own, declaration, data)?;
        let (at, mut value) = given.clone().unwrap_or((slot.at, initial.clone()));
        if value.of != Type::Duration {
            value = self.stored_as(at, value, data)?;
        }
        let stays = value.as_constant().is_some()
            || (!may_change && term::size(&value.term) <= MAX_INLINE_SIZE);
        if stays && !self.may_overflow(&value, data) && !self.learned.placed.contains(&slot.name) {
            return Ok(self.add_latent(slot.name, data, value, Policy::Inlined));
        }
        let object = self.add_single(&slot, data, initial, None)?;
        self.scopes[own].temporaries.extend(object.variables());
        if given.is_some() {
            // The value is in its type by now, and only the range remains to be checked.
            let of = if let Type::Integer(_) = value.of {
                Type::Integer(Width::signed(64))
            } else {
                value.of
            };
            self.assign(at, &object, Value { of, ..value })?;
        }
        Ok(object)
    }

    /// The initial value of a single variable, or else that of its type.
    fn initial_of(
        &mut self,
        mut scope: ScopeId,
        mut declaration: &'a Declaration<'a>,
        data: DataType,
    ) -> Result<'a, Value> {
        loop {
            match (&declaration.initial, &declaration.of) {
                (Some(Initial::Value(written)), _) => {
                    return self.constant_of(scope, written, data);
                }
                (Some(other), _) => {
                    return Err(Cause::new(other.start(), "expected a single value"));
                }
                (None, TypeName::Named(name)) => match self.catalog.entries.get(&name.key()) {
                    Some(Entry::Type(declared)) => (scope, declaration) = (GLOBAL, declared),
                    _ => return Ok(data.initial_value()),
                },
                (None, _) => return Ok(data.initial_value()),
            }
        }
    }

    fn compound_local(
        &mut self,
        caller: ScopeId,
        own: ScopeId,
        name: Token<'a>,
        declaration: &'a Declaration<'a>,
        argument: Option<&'a Expression<'a>>,
    ) -> Result<'a, ()> {
        self.declare_local(own, name, declaration, Role::Temporary, Vec::new())?;
        let Some(argument) = argument else { return Ok(()) };
        let input = usable(self.scopes[own].names[&name.key()].object.clone())?;
        self.assign_written(caller, argument.start, &input, argument)
    }
}
