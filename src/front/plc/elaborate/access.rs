//! Follows a path from a name to an object, and reads it.

use std::rc::Rc;

use super::objects::{Object, Owner, Policy, ScopeId, Value};
use super::pass::{Elaborator, Result, unknown};
use crate::front::plc::blocks::Block;
use crate::front::plc::causes;
use crate::front::plc::lexer::{Kind, Token};
use crate::front::plc::program::Type;
use crate::front::plc::syntax::{Cause, Path, Section, Selector, indices_in};
use crate::front::plc::term::{self, VariableId};
use crate::front::suggestion::suggestion;
use crate::net::Expr;

impl<'a> Elaborator<'a> {
    pub fn resolve(&mut self, scope: ScopeId, path: &'a Path<'a>) -> Result<'a, Object<'a>> {
        self.follow(scope, path.root, &path.selectors, false)
    }

    /// If `is_pinned`, the object stays the same whatever is stored before it is used.
    pub fn follow(
        &mut self,
        scope: ScopeId,
        root: Token<'a>,
        mut selectors: &'a [Selector<'a>],
        is_pinned: bool,
    ) -> Result<'a, Object<'a>> {
        let mut found = self.look_up(scope, root)?;
        if let (None, [Selector::Member(name), rest @ ..]) = (&found, selectors) {
            (found, selectors) = (self.global(Some(root), *name)?, rest);
            if found.is_none() && self.catalog.globals.iter().any(|global| root.spells(global.list))
            {
                return Err(unknown(
                    "global",
                    *name,
                    self.catalog.globals.iter().map(|it| it.name.text),
                ));
            }
        }
        let mut object = found.ok_or_else(|| self.unknown_name(scope, root))?;
        // A call in one index must not change what another has selected.
        let is_pinned = is_pinned || indices_in(selectors).any(|index| self.disturbs(index));
        for selector in selectors {
            object = match selector {
                Selector::Member(name) => self.select(scope, &object, *name)?,
                Selector::Index(indices) => self.index(scope, &object, indices, is_pinned)?,
                Selector::Dereference(at) => return Err(Cause::new(*at, causes::POINTERS)),
            };
        }
        usable(object)
    }

    /// A name of the scope hides a global.
    pub fn look_up(&mut self, scope: ScopeId, name: Token<'a>) -> Result<'a, Option<Object<'a>>> {
        if name.kind == Kind::Address {
            return self.addressed(name).map(Some);
        }
        let (own, key) = (&self.scopes[scope], name.key());
        // The `EN` and `ENO` that every unit has by itself hide no global.
        let gives_way = matches!(&*key, "EN" | "ENO")
            && self.catalog.globals_named.contains_key(&key)
            && own.unit().is_some_and(|unit| {
                unit.names().all(|it| it.1.section == Section::External || !it.0.spells(&key))
            });
        match own.names.get(&key).filter(|_| !gives_way) {
            Some(binding) => Ok(Some(binding.object.clone())),
            None => self.global(None, name),
        }
    }

    fn unknown_name(&self, scope: ScopeId, name: Token<'a>) -> Cause<'a> {
        if name.is_any(&["THIS", "SUPER"]) || self.is_method(scope, name) {
            return Cause::new(name, causes::METHODS);
        }
        let own = self.scopes[scope].names.values().map(|binding| binding.name);
        let values = self.program.enumerations.iter().flat_map(|of| &of.values).map(String::as_str);
        let globals = self.catalog.globals.iter().map(|global| global.name.text);
        unknown("name", name, own.chain(values).chain(globals))
    }

    pub fn is_method(&self, scope: ScopeId, name: Token) -> bool {
        self.scopes[scope]
            .unit()
            .is_some_and(|unit| unit.methods.iter().any(|it| it.spells(name.text)))
    }

    /// A member of a structure or instance, or a bit of an integer.
    pub fn select(
        &mut self,
        scope: ScopeId,
        of: &Object<'a>,
        name: Token<'a>,
    ) -> Result<'a, Object<'a>> {
        match of {
            Object::Unsupported(cause) => Err((**cause).clone()),
            Object::Choice(ways) => {
                self.grow(name, ways.len())?;
                let each =
                    ways.iter().map(|it| Ok((it.0.clone(), self.select(scope, &it.1, name)?)));
                Ok(Object::Choice(each.collect::<Result<Vec<_>>>()?.into()))
            }
            Object::Structure(members) => match members.iter().find(|it| name.spells(it.0)) {
                Some((_, member)) => Ok(member.clone()),
                None => Err(unknown("member", name, members.iter().map(|member| member.0))),
            },
            &Object::Instance(instance) => {
                let member = self.member(instance, name)?;
                if let Object::Latent(id) = member
                    && matches!(self.latents[id].policy, Policy::Parameter { .. })
                {
                    self.demand(id);
                }
                Ok(member)
            }
            _ => self.select_bit(scope, of, name),
        }
    }

    /// The number of the bit may be the name of a constant.
    fn select_bit(
        &mut self,
        scope: ScopeId,
        of: &Object<'a>,
        name: Token<'a>,
    ) -> Result<'a, Object<'a>> {
        let bit = match (name.kind, self.type_of(of)) {
            (Kind::Number(bit), Some(Type::Integer(width))) => Some((bit, width)),
            (_, Some(Type::Integer(width))) => match self.look_up(scope, name)? {
                Some(Object::Value(value)) => value.as_constant().zip(Some(width)),
                _ => None,
            },
            _ => None,
        };
        let cause = match bit {
            Some((bit, width)) if (0..width.bits.min(57).into()).contains(&bit) => {
                return Ok(Object::Bit(Rc::new(of.clone()), bit as u32));
            }
            Some((_, width)) => {
                format!("only bits 0 to {} can be selected", width.bits.clamp(1, 57) - 1)
            }
            None => format!("`{}` follows what is no instance, structure or integer", name.text),
        };
        Err(Cause::new(name, cause))
    }

    /// A name of an instance, as seen from outside it.
    pub fn member(&self, instance: ScopeId, name: Token<'a>) -> Result<'a, Object<'a>> {
        let (scope, key) = (&self.scopes[instance], name.key());
        let is_standard = matches!(scope.owner, Owner::Standard(_));
        let binding = scope.names.get(if is_standard { Block::member(&key) } else { &key });
        if let Some(binding) = binding.filter(|it| it.section != Section::Temporary) {
            return Ok(binding.object.clone());
        }
        if self.is_method(instance, name) {
            return Err(Cause::new(name, causes::METHODS));
        }
        let visible = scope.names.values().filter(|it| it.section != Section::Temporary);
        let hint = suggestion(name.text, visible.map(|binding| binding.name));
        let (instance, member) = (scope.name(), name.text);
        let cause = format!("`{instance}` has no `{member}` that is seen from outside{hint}");
        Err(Cause::new(name, cause))
    }

    /// `None` unless it has single values.
    pub fn type_of(&self, object: &Object) -> Option<Type> {
        match object.sample() {
            Object::Variable(id) => Some(self.program.variables[*id].of),
            Object::Value(value) => Some(value.of),
            Object::Latent(id) => Some(self.latents[*id].data.of),
            Object::Bit(..) => Some(Type::Bool),
            _ => None,
        }
    }

    pub fn read(&mut self, at: Token<'a>, object: &Object<'a>) -> Result<'a, Value> {
        let cause = match object {
            Object::Variable(id) => return Ok(self.read_variable(*id)),
            Object::Value(value) => return Ok(value.clone()),
            &Object::Latent(id) => {
                self.latents[id].is_read = true;
                if self.latents[id].policy == Policy::Unread {
                    self.demand(id);
                }
                return Ok(self.latents[id].value.clone());
            }
            Object::Bit(of, bit) => {
                let word = self.read(at, of)?;
                return Ok(Value::condition(self.bit(&word.term, *bit)));
            }
            Object::Choice(ways) => {
                let each = ways.iter().map(|(guard, way)| Ok((guard.clone(), self.read(at, way)?)));
                let ways = each.collect::<Result<Vec<_>>>()?;
                return self.choose_among(at, ways, None);
            }
            Object::Unsupported(cause) => return Err((**cause).clone()),
            Object::Instance(_) => "is an instance of a function block; name one of its outputs",
            Object::Array(..) | Object::Structure(_) => "has several values; name one of them",
        };
        Err(Cause::new(at, format!("`{}` {cause}", at.text)))
    }

    pub fn read_variable(&mut self, id: VariableId) -> Value {
        self.usage[id].is_read = true;
        let of = self.program.variables[id].of;
        let term = match of {
            Type::Bool => self.fold(term::is_on(id)),
            Type::Real(_) => Expr::Variable(id),
            _ => self.fold(Expr::Variable(id)),
        };
        Value { term, of }
    }
}

pub fn usable(object: Object<'_>) -> Result<'_, Object<'_>> {
    if let Object::Unsupported(cause) = object.sample() {
        Err((**cause).clone())
    } else {
        Ok(object)
    }
}
