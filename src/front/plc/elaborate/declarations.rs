//! Makes the objects that declarations stand for: a variable for each single value, and a scope for
//! each instance.

use std::rc::Rc;

use super::entries::{Entry, declared_twice, identity};
use super::initials::{Initials, of_member};
use super::objects::{Binding, DataType, GLOBAL, Object, Owner, Policy, Scope, ScopeId, Value};
use super::pass::{Elaborator, NODE_SIZE, Result, unknown};
use crate::front::plc::blocks::Block;
use crate::front::plc::causes;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::Type;
use crate::front::plc::syntax::{Cause, Declaration, Initial, Section, TypeName, Unit, UnitKind};
use crate::net::{Interval, Role};

/// A variable, or a part of one, that is to be made.
#[derive(Clone)]
pub struct Slot<'a> {
    pub at: Token<'a>,
    pub name: String,
    pub role: Role,
    pub section: Section,
    pub initials: Initials<'a>,
}

impl<'a> Slot<'a> {
    pub fn plain(at: Token<'a>, name: String, role: Role) -> Self {
        Self { at, name, role, section: Section::Memory, initials: Vec::new() }
    }

    /// A member or an element. As a part of an input it is never latent.
    pub fn part(&self, name: String, initials: Initials<'a>) -> Self {
        let section = if self.section == Section::Input { Section::Output } else { self.section };
        Self { name, initials, section, ..*self }
    }
}

impl<'a> Elaborator<'a> {
    /// A new scope with the unit's constants, which its other declarations may use.
    pub fn open_scope(
        &mut self,
        unit: &'a Unit<'a>,
        at: Token<'a>,
        prefix: String,
    ) -> Result<'a, ScopeId> {
        if let Some(cause) = unit.causes.first() {
            return Err(cause.clone());
        }
        self.grow(at, NODE_SIZE + prefix.len() / 16)?;
        self.scopes.push(Scope::new(Owner::Unit(unit), prefix, at));
        let scope = self.scopes.len() - 1;
        for (name, declaration) in unit.names() {
            let object = match declaration.section {
                Section::Constant => {
                    self.declare(scope, name, declaration, Role::Memory, Vec::new())?
                }
                Section::External => self.stand_in(scope, name, declaration)?,
                _ => None,
            };
            object.map_or(Ok(()), |object| self.bind(scope, name, declaration.section, object))?;
        }
        Ok(scope)
    }

    /// The inputs and outputs of a top unit are the controller's, and its `VAR_IN_OUT` is memory.
    pub fn instantiate(
        &mut self,
        unit: &'a Unit<'a>,
        slot: &Slot<'a>,
        is_top: bool,
    ) -> Result<'a, ScopeId> {
        let prefix = if slot.name.is_empty() { String::new() } else { format!("{}.", slot.name) };
        self.check_members(&slot.initials, &unit.names().map(|it| it.0.text).collect::<Vec<_>>())?;
        self.within(unit.name, slot.at, |inner| {
            let scope = inner.open_scope(unit, slot.at, prefix)?;
            for (name, declaration) in unit.names() {
                let role = match (declaration.section, is_top) {
                    (Section::Constant | Section::External, _) => continue,
                    (Section::InOut, false) => {
                        inner.bind(scope, name, Section::InOut, not_given(name))?;
                        continue;
                    }
                    (Section::Temporary, _) => Role::Temporary,
                    (Section::Input, true) => Role::Input,
                    (Section::Output, true) => Role::Output,
                    _ => Role::Memory,
                };
                let initials = of_member(&slot.initials, name.text);
                inner.declare_local(scope, name, declaration, role, initials)?;
            }
            inner.declare_enable(scope, Role::Memory);
            Ok(scope)
        })
    }

    pub fn declare_local(
        &mut self,
        scope: ScopeId,
        name: Token<'a>,
        declaration: &'a Declaration<'a>,
        role: Role,
        initials: Initials<'a>,
    ) -> Result<'a, ()> {
        let object = self.declare(scope, name, declaration, role, initials)?;
        let object = object.unwrap_or_else(|| not_given(name));
        if role == Role::Temporary {
            self.scopes[scope].temporaries.extend(object.variables());
        }
        if let Some(edge) = declaration.edge {
            self.declare_edge(scope, name, edge)?;
        }
        self.bind(scope, name, declaration.section, object)
    }

    /// A fault in the declaration is noted, and leaves an object that repeats it where it is used.
    fn declare(
        &mut self,
        scope: ScopeId,
        at: Token<'a>,
        declaration: &'a Declaration<'a>,
        role: Role,
        initials: Initials<'a>,
    ) -> Result<'a, Option<Object<'a>>> {
        let name = format!("{}{}", self.scopes[scope].prefix, at.text);
        let slot = Slot { at, name, role, section: declaration.section, initials };
        let built = self.build_declared(scope, declaration, slot);
        let broken = built.as_ref().err().map(|cause| Object::Unsupported(Rc::new(cause.clone())));
        Ok(self.recover(built)?.or(broken))
    }

    pub fn build_declared(
        &mut self,
        scope: ScopeId,
        declaration: &'a Declaration<'a>,
        mut slot: Slot<'a>,
    ) -> Result<'a, Object<'a>> {
        slot.initials.extend(declaration.initial.as_ref().map(|initial| (scope, initial)));
        let Some(address) = declaration.address else {
            return self.build(scope, &declaration.of, slot);
        };
        let (at, known) = (slot.at, self.program.variables.len());
        let object =
            self.locate(address, slot, |it, slot| it.build(scope, &declaration.of, slot))?;
        if let Object::Variable(id) = object
            && id < known
        {
            self.compare_with_first_name(scope, at, declaration, id)?;
        }
        Ok(object)
    }

    pub fn build(
        &mut self,
        scope: ScopeId,
        of: &'a TypeName<'a>,
        mut slot: Slot<'a>,
    ) -> Result<'a, Object<'a>> {
        match of {
            TypeName::Unsupported(cause) => Ok(Object::Unsupported(Rc::new(cause.clone()))),
            TypeName::Array(bounds, element) => {
                self.nested(slot.at, |inner| inner.build_array(scope, bounds, element, &slot))
            }
            TypeName::Structure(members) => self.build_structure(scope, members, &slot),
            TypeName::Age => self.declare_age(slot),
            TypeName::Named(name) => match self.catalog.entries.get(&name.key()) {
                Some(&Entry::Type(declared)) => {
                    slot.initials
                        .extend(declared.initial.as_ref().map(|initial| (GLOBAL, initial)));
                    match self.named_type(*name)? {
                        Some(data) if !matches!(declared.of, TypeName::Named(_)) => {
                            self.build_single(data, slot)
                        }
                        _ => self.within(declared.names[0], *name, |inner| {
                            inner.build(GLOBAL, &declared.of, slot)
                        }),
                    }
                }
                _ => match self.named_type(*name)? {
                    Some(data) => self.build_single(data, slot),
                    None => self.build_instance(*name, &slot),
                },
            },
            _ => match self.data_type(scope, slot.at, of)? {
                Some(data) => self.build_single(data, slot),
                None => Err(Cause::new(slot.at, "expected a type of single values")),
            },
        }
    }

    fn build_single(&mut self, data: DataType, slot: Slot<'a>) -> Result<'a, Object<'a>> {
        let setting = self.catalog.settings.get(&identity(slot.at)).map(|&value| (GLOBAL, value));
        let written = match slot.initials.first() {
            Some(&(scope, Initial::Value(value))) => Some((scope, value)),
            Some((_, other)) => return Err(Cause::new(other.start(), "expected a single value")),
            None => None,
        };
        let initial = match (setting.or(written), slot.section, data.of) {
            (Some((scope, written)), Section::Constant, Type::Integer(width)) if !self.wraps() => {
                let number = self.integer_constant(scope, written)?;
                let width =
                    self.widened(written.start, width, data.range, Interval::point(number))?;
                Value::constant(number, Type::Integer(width))
            }
            (Some((scope, written)), ..) => self.constant_of(scope, written, data)?,
            (None, ..) => data.initial_value(),
        };
        if slot.section == Section::Constant {
            return self.grow(slot.at, 1).map(|()| Object::Value(initial));
        }
        let policy = match (slot.role, slot.section, data.of) {
            (Role::Memory, Section::Input, Type::Time) => Some(Policy::PARAMETER),
            (Role::Memory, Section::Memory | Section::InOut, Type::Time | Type::Decimal) => {
                Some(Policy::Unassigned)
            }
            _ => None,
        };
        self.add_single(&slot, data, initial, policy)
    }

    fn build_instance(&mut self, of: Token<'a>, slot: &Slot<'a>) -> Result<'a, Object<'a>> {
        let (key, unit) = (of.key(), self.catalog.unit(&of.key()));
        let cause = match (unit, Block::named(&key)) {
            (Some(unit), _) if unit.kind != UnitKind::Block => {
                return Err(Cause::new(of, format!("`{}` is no type of data", of.text)));
            }
            (Some(_), _) | (_, Some(_)) if slot.role == Role::Temporary => {
                let cause = "an instance belongs in the VAR of a PROGRAM or FUNCTION_BLOCK";
                return Err(Cause::new(slot.at, cause));
            }
            (Some(unit), _) => {
                let constructor = unit.methods.iter().find(|method| method.spells("FB_init"));
                let constructor = constructor.map(|&method| Cause::new(method, causes::METHODS));
                match unit.causes.first().cloned().or(constructor) {
                    Some(cause) => cause,
                    None => return self.instantiate(unit, slot, false).map(Object::Instance),
                }
            }
            (None, Some(block)) => return self.declare_standard(block, slot).map(Object::Instance),
            (None, None) => match causes::of_type(&key) {
                Some(cause) => Cause::new(of, cause),
                None => unknown("type", of, self.catalog.entries.values().map(Entry::name)),
            },
        };
        Ok(Object::Unsupported(Rc::new(cause)))
    }

    pub fn bind(
        &mut self,
        scope: ScopeId,
        name: Token<'a>,
        section: Section,
        object: Object<'a>,
    ) -> Result<'a, ()> {
        let binding = Binding { name: name.text, section, object };
        match self.scopes[scope].names.insert(name.key(), binding) {
            Some(_) => Err(declared_twice(name)),
            None => self.grow(name, 1),
        }
    }
}

/// What a `VAR_IN_OUT` stands for outside a call that gives it.
pub fn not_given(name: Token) -> Object {
    Object::unsupported(name, format!("the VAR_IN_OUT `{}` must be given in every call", name.text))
}
