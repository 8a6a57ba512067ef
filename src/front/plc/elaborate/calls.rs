//! Calls that are statements: of instances, programs and actions. Also what all calls share.

use super::access::usable;
use super::declarations::not_given;
use super::objects::{Object, Owner, ScopeId, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::blocks::Block;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::Type;
use crate::front::plc::syntax::{
    Call, Cause, Expression, Form, Output, Section, Selector, Statement, Unit,
};
use crate::front::plc::term::{self, TRUE};
use crate::net::Expr;

impl<'a> Elaborator<'a> {
    pub fn call(&mut self, scope: ScopeId, call: &'a Call<'a>) -> Result<'a, ()> {
        let (root, name) = (call.callee.root, call.name());
        let callee = match call.callee.selectors.split_last() {
            None => {
                if let Some((action, body)) = self.action(scope, name) {
                    self.arguments(call, &[] as &[&str])?;
                    return self.run_part(scope, action, body, name);
                }
                let is_function = self.catalog.unit(&name.key()).is_some()
                    || self.standard_function(&name.key()).is_some();
                match self.look_up(scope, name)? {
                    Some(instance @ Object::Instance(_)) => instance,
                    Some(Object::Unsupported(cause)) if !is_function => {
                        return Err((*cause).clone());
                    }
                    _ => return self.call_function(scope, call, None).map(drop),
                }
            }
            Some((Selector::Member(_), [])) if self.is_library(scope, root)? => {
                return self.call_function(scope, call, None).map(drop);
            }
            Some((Selector::Member(_), before))
                if !before.is_empty() || self.look_up(scope, root)?.is_some() =>
            {
                let owner = self.follow(scope, root, before, true)?;
                if matches!(owner.sample(), &Object::Instance(it) if self.has_entry(it, name)) {
                    return self
                        .across(name, &owner, |inner, it| inner.call_entry(scope, call, it));
                }
                usable(self.select(scope, &owner, name)?)?
            }
            _ => self.resolve(scope, &call.callee)?,
        };
        self.across(name, &callee, |inner, callee| match callee {
            &Object::Instance(instance) => inner.call_instance(scope, call, instance, None),
            _ => {
                Err(Cause::new(name, format!("`{}` is no instance of a function block", name.text)))
            }
        })
    }

    /// Whether the name before a dot can only be that of a library, which is then ignored.
    pub fn is_library(&mut self, scope: ScopeId, name: Token<'a>) -> Result<'a, bool> {
        let is_list = self.catalog.globals.iter().any(|global| name.spells(global.list));
        Ok(!is_list && self.look_up(scope, name)?.is_none())
    }

    fn action(&self, scope: ScopeId, name: Token) -> Option<(Token<'a>, &'a [Statement<'a>])> {
        let found =
            self.scopes[scope].unit()?.actions.iter().find(|action| action.0.spells(name.text));
        found.map(|(name, body)| (*name, &body[..]))
    }

    /// Whether the name is an action of the instance, or says which timer or counter it is.
    fn has_entry(&self, instance: ScopeId, name: Token) -> bool {
        let is_standard = matches!(self.scopes[instance].owner, Owner::Standard(_));
        self.action(instance, name).is_some()
            || (is_standard && Block::named(&name.key()).is_some())
    }

    fn call_entry(
        &mut self,
        scope: ScopeId,
        call: &'a Call<'a>,
        of: &Object<'a>,
    ) -> Result<'a, ()> {
        let (&Object::Instance(instance), name) = (of, call.name()) else { return Ok(()) };
        if let (Owner::Standard(index), Some((block, _))) =
            (self.scopes[instance].owner, Block::named(&name.key()))
        {
            self.specialise(name, index, block)?;
        }
        self.call_instance(scope, call, instance, self.action(instance, name))
    }

    /// The inputs are set, the block or its action runs if it is enabled, and the outputs are copied.
    fn call_instance(
        &mut self,
        scope: ScopeId,
        call: &'a Call<'a>,
        instance: ScopeId,
        action: Option<(Token<'a>, &'a [Statement<'a>])>,
    ) -> Result<'a, ()> {
        let (at, owner) = (call.name(), self.scopes[instance].owner);
        let unit = self.scopes[instance].unit();
        let enabled = self.enabled(scope, call, unit)?;
        let mut inputs = Vec::new();
        match owner {
            Owner::Unit(unit) => self.set_inputs(scope, call, instance, unit)?,
            Owner::Standard(index) => {
                inputs = self.standard_inputs(scope, call, instance, index)?
            }
            Owner::Project => {}
        }
        let is_own = unit.is_some_and(|unit| unit.names().any(|it| it.0.spells("ENO")));
        let report = Some(self.scopes[instance].names["ENO"].object.clone())
            .filter(|_| !is_own || enabled != TRUE);
        self.scopes[instance].is_called = true;
        let ran = self.either(at, enabled, |inner, is_enabled| {
            if let Some(report) = &report {
                inner.assign(at, report, Value::condition(term::truth(is_enabled)))?;
            }
            match owner {
                Owner::Unit(unit) if is_enabled => {
                    let (name, body) = action.unwrap_or((unit.name, &unit.body));
                    inner.run(instance, name, body, at)
                }
                Owner::Standard(index) if is_enabled => inner.step_standard(at, index, &inputs),
                _ => Ok(()),
            }
        });
        for (name, _) in
            unit.iter().flat_map(|unit| unit.names()).filter(|it| it.1.section == Section::InOut)
        {
            self.rebind(instance, name.text, not_given(name));
        }
        ran?;
        call.outputs.iter().try_for_each(|output| self.copy_output(scope, instance, output))
    }

    pub fn rebind(&mut self, scope: ScopeId, name: &str, object: Object<'a>) {
        if let Some(binding) = self.scopes[scope].names.get_mut(&name.to_ascii_uppercase()) {
            binding.object = object;
        }
    }

    /// The condition after `EN`. An input of that name that the unit declares is an ordinary one.
    pub fn enabled(
        &mut self,
        scope: ScopeId,
        call: &'a Call<'a>,
        unit: Option<&Unit>,
    ) -> Result<'a, Expr> {
        let given = call.inputs.iter().find(|input| input.0.is_some_and(|name| name.spells("EN")));
        let Some((_, written)) = given else { return Ok(TRUE) };
        if unit.is_some_and(|unit| {
            unit.parameters().iter().any(|name| name.eq_ignore_ascii_case("EN"))
        }) {
            self.differences.insert("a unit that declares an input `EN` runs whatever that is");
            return Ok(TRUE);
        }
        let value = self.typed(scope, written, Type::Bool)?;
        let is_disturbed = call.inputs.iter().any(|input| self.disturbs(&input.1));
        Ok(if is_disturbed { self.pinned(written.start, value)? } else { value }.term)
    }

    /// The inputs are set one after the other, as they are written.
    fn set_inputs(
        &mut self,
        scope: ScopeId,
        call: &'a Call<'a>,
        instance: ScopeId,
        unit: &'a Unit<'a>,
    ) -> Result<'a, ()> {
        let names = unit.parameters();
        self.grow(call.name(), unit.declarations.len() / 16)?;
        let arguments = self.arguments(call, &names)?;
        let binding = |it: &Self, position: usize| {
            it.scopes[instance].names[&names[position].to_ascii_uppercase()].clone()
        };
        for &(position, argument) in &arguments {
            let input = binding(self, position);
            match (input.section, &input.object) {
                (Section::InOut, _) => {
                    let actual = self.reference(scope, argument)?;
                    self.rebind(instance, input.name, actual);
                }
                (_, &Object::Latent(id)) => {
                    let value = self.typed(scope, argument, self.latents[id].data.of)?;
                    self.give(argument.start, &input.object, Some(value), false)?;
                }
                _ => {
                    self.assign_written(scope, argument.start, &usable(input.object)?, argument)?
                }
            }
        }
        for position in (0..names.len()).filter(|at| arguments.iter().all(|it| it.0 != *at)) {
            self.give(call.name(), &binding(self, position).object, None, false)?;
        }
        Ok(())
    }

    /// What a `VAR_IN_OUT` stands for during the call.
    pub fn reference(
        &mut self,
        scope: ScopeId,
        argument: &'a Expression<'a>,
    ) -> Result<'a, Object<'a>> {
        match &argument.form {
            Form::Path(path) => self.follow(scope, path.root, &path.selectors, true),
            Form::Unsupported(cause) => Err(Cause::new(argument.start, *cause)),
            _ => Err(Cause::new(argument.start, "a VAR_IN_OUT needs a variable")),
        }
    }

    pub fn copy_output(
        &mut self,
        scope: ScopeId,
        of: ScopeId,
        output: &'a Output<'a>,
    ) -> Result<'a, ()> {
        let (name, at) = (output.name, output.target.root);
        let mut source = self.member(of, name)?;
        if self.scopes[of].names.get(&name.key()).is_none_or(|it| it.section != Section::Output) {
            return Err(Cause::new(name, format!("`{}` is no output", name.text)));
        }
        if output.is_negated {
            let value = self.read(name, &source)?;
            source = Object::Value(self.complement(name, value, None)?);
        }
        let target = self.resolve(scope, &output.target)?;
        self.copy(at, &target, &source)
    }
}
