//! What all units share: globals, programs and direct addresses. Each is made when it is first used,
//! so one that the top unit never reaches is no part of the net.

use super::declarations::Slot;
use super::entries::{Entry, declared_twice};
use super::objects::{DataType, GLOBAL, Object, Scope, ScopeId};
use super::pass::{Elaborator, Result};
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Type, Width};
use crate::front::plc::syntax::{Cause, Declaration, Section, Unit, UnitKind};
use crate::front::plc::term::VariableId;
use crate::net::Role;

impl<'a> Elaborator<'a> {
    pub fn declare_top(
        &mut self,
        instance: Option<Token<'a>>,
        unit: &'a Unit<'a>,
    ) -> Result<'a, ScopeId> {
        let name = instance.map_or("", |instance| instance.text);
        let slot = Slot::plain(unit.name, name.into(), Role::Memory);
        let scope = self.instantiate(unit, &slot, true)?;
        // A program is known by its own name too, and a block is not.
        let own = (unit.kind == UnitKind::Program).then_some(unit.name);
        for name in instance.into_iter().chain(own) {
            self.shared.entry(format!("program {}", name.key())).or_insert(Object::Instance(scope));
        }
        Ok(scope)
    }

    /// The scope in which the options name variables.
    pub fn top_scope(&self) -> ScopeId {
        let is_top = |scope: &Scope| scope.prefix.is_empty() && scope.unit().is_some();
        self.scopes.iter().position(is_top).unwrap_or(GLOBAL)
    }

    /// The global or program of this name. With a `list`, only a global of that.
    pub fn global(
        &mut self,
        list: Option<Token>,
        name: Token<'a>,
    ) -> Result<'a, Option<Object<'a>>> {
        let (catalog, key) = (self.catalog, name.key());
        let named = catalog.globals_named.get(&key).into_iter().flatten().copied();
        let mut found =
            named.filter(|&at| list.is_none_or(|list| list.spells(catalog.globals[at].list)));
        let index = match (found.next(), found.next().map(|at| &catalog.globals[at])) {
            (None, _) if list.is_some() => return Ok(None),
            (None, _) => return self.program_named(name),
            (Some(index), None) => index,
            (Some(index), Some(other)) if catalog.globals[index].list == other.list => {
                return Err(declared_twice(other.name));
            }
            (Some(_), Some(other)) => {
                let cause =
                    format!("several lists have this global; write `{}`", catalog.name_of(other));
                return Err(Cause::new(name, cause));
            }
        };
        let global = &catalog.globals[index];
        let object = self.once(format!("global {index}"), |inner| {
            let slot = Slot::plain(global.name, catalog.name_of(global), Role::Memory);
            let has_short_name = slot.name == global.name.text && !global.list.is_empty();
            let (first, section) = (inner.program.variables.len(), global.declaration.section);
            let object =
                inner.build_declared(GLOBAL, global.declaration, Slot { section, ..slot })?;
            for variable in inner.program.variables[first..].iter_mut().filter(|_| has_short_name) {
                variable.alias = Some(format!("{}.{}", global.list, variable.name));
            }
            Ok(object)
        });
        object.map(Some)
    }

    /// A program that another calls or reads has one instance, under its own name.
    fn program_named(&mut self, name: Token<'a>) -> Result<'a, Option<Object<'a>>> {
        let key = format!("program {}", name.key());
        match self.catalog.entries.get(&name.key()) {
            Some(&Entry::Unit(unit)) if unit.kind == UnitKind::Program => {
                let slot = Slot::plain(unit.name, unit.name.text.into(), Role::Memory);
                self.once(key, |it| it.instantiate(unit, &slot, false).map(Object::Instance))
                    .map(Some)
            }
            _ => Ok(self.shared.get(&key).cloned()),
        }
    }

    /// A variable for a `VAR_EXTERNAL` whose global no source declares.
    pub fn stand_in(
        &mut self,
        scope: ScopeId,
        name: Token<'a>,
        declaration: &'a Declaration<'a>,
    ) -> Result<'a, Option<Object<'a>>> {
        if self.catalog.globals_named.contains_key(&name.key()) {
            return Ok(None);
        }
        let object = self.once(format!("external {}", name.key()), |inner| {
            let text = name.text;
            inner.warn(
                name,
                format!("no source declares the global `{text}`; it starts as its type does"),
            );
            inner.build_declared(scope, declaration, Slot::plain(name, text.into(), Role::Memory))
        });
        object.map(Some)
    }

    /// Builds a shared object apart from the unit that happens to use it first.
    fn once(
        &mut self,
        key: String,
        build: impl FnOnce(&mut Self) -> Result<'a, Object<'a>>,
    ) -> Result<'a, Object<'a>> {
        if let Some(known) = self.shared.get(&key) {
            return Ok(known.clone());
        }
        let outer = (std::mem::take(&mut self.active), std::mem::take(&mut self.loops));
        let built = build(self);
        (self.active, self.loops) = outer;
        Ok(self.shared.entry(key).or_insert(built?).clone())
    }

    /// A variable with an address. `%I` is an input and `%Q` an output, and two names of one address
    /// are one variable.
    pub fn locate(
        &mut self,
        address: Token<'a>,
        mut slot: Slot<'a>,
        build: impl FnOnce(&mut Self, Slot<'a>) -> Result<'a, Object<'a>>,
    ) -> Result<'a, Object<'a>> {
        let Address { area, size, key } = Address::read(address)?;
        match area {
            _ if slot.role == Role::Temporary || slot.section == Section::Constant => {
                return Err(Cause::new(address, "only a variable that lasts can have an address"));
            }
            'I' => slot.role = Role::Input,
            'Q' if slot.role != Role::Input => slot.role = Role::Output,
            _ => {}
        }
        let Some(key) = key else { return build(self, slot) };
        let other_size =
            |key: &String| key.starts_with(&format!("%{area}")) && !key[2..].starts_with(size);
        if self.shared.keys().any(other_size) {
            self.differences
                .insert("addresses of different sizes, such as %IX0.1 and %IW0, do not overlap");
        }
        if let Some(&Object::Variable(id)) = self.shared.get(&key)
            && self.program.variables[id].name != slot.name
        {
            if self.requested_input(&slot).is_some() {
                self.program.variables[id].role = Role::Input;
                self.facts.replace(id, self.program.ranges[id]);
            }
            self.program.variables[id].alias.get_or_insert(slot.name.clone());
        }
        self.once(key, |inner| build(inner, slot))
    }

    /// An address that is used as a variable.
    pub fn addressed(&mut self, address: Token<'a>) -> Result<'a, Object<'a>> {
        let Address { size, key: Some(key), .. } = Address::read(address)? else {
            return Err(Cause::new(address, "an address with `*` belongs in a declaration"));
        };
        if let Some(known) = self.shared.get(&key) {
            return Ok(known.clone());
        }
        let slot = Slot::plain(address, address.key(), Role::Memory);
        if let Some(declaration) = self.global_at(&key) {
            return self.build_declared(GLOBAL, declaration, slot);
        }
        let bits = "BWDL".find(size).map(|rank| 8 << rank);
        let data = bits.map_or(DataType::BOOL, |bits| DataType::integer(Width::unsigned(bits)));
        self.locate(address, slot, |inner, slot| {
            inner.add_single(&slot, data, data.initial_value(), None)
        })
    }

    /// The Boolean or integer global at an address. It gives the variable its type and initial
    /// value, even if the program uses the address before the name.
    fn global_at(&mut self, key: &str) -> Option<&'a Declaration<'a>> {
        let is_there =
            |address| Address::read(address).is_ok_and(|it| it.key.as_deref() == Some(key));
        let global =
            self.catalog.globals.iter().find(|it| it.declaration.address.is_some_and(is_there))?;
        let data = self.data_type(GLOBAL, global.name, &global.declaration.of).ok()??;
        matches!(data.of, Type::Bool | Type::Integer(_)).then_some(global.declaration)
    }

    /// Warns if a further name of an address is declared with other values than the variable has.
    pub fn compare_with_first_name(
        &mut self,
        scope: ScopeId,
        name: Token<'a>,
        declaration: &'a Declaration<'a>,
        id: VariableId,
    ) -> Result<'a, ()> {
        let Some(own) = self.data_type(scope, name, &declaration.of)? else { return Ok(()) };
        let agree = match (own.of, self.program.variables[id].of) {
            (Type::Decimal, first) => matches!(first, Type::Real(_)),
            _ => own.range == self.program.ranges[id],
        };
        if !agree {
            let (text, first) = (name.text, &self.program.variables[id].name);
            let remark =
                format!("`{text}` has the address of `{first}`, and so is read with its type");
            self.warn(name, remark);
        }
        Ok(())
    }
}

struct Address {
    /// `I`, `Q` or `M`.
    area: char,
    /// `X`, `B`, `W`, `D` or `L`.
    size: char,
    /// The same for all spellings of the address. `None` for one with `*`.
    key: Option<String>,
}

impl Address {
    fn read(address: Token<'_>) -> Result<'_, Self> {
        let number = address.text.trim_start_matches(|c: char| c == '%' || c.is_ascii_alphabetic());
        let letters: Vec<_> = address.key()[1..address.text.len() - number.len()].chars().collect();
        let (area, size) = match letters[..] {
            [area @ ('I' | 'Q' | 'M')] if !number.is_empty() => (area, 'X'),
            [area @ ('I' | 'Q' | 'M'), size @ ('X' | 'B' | 'W' | 'D' | 'L')]
                if !number.is_empty() =>
            {
                (area, size)
            }
            _ => {
                let cause = "expected an address such as `%IX0.1`, `%QW4` or `%M*`";
                return Err(Cause::new(address, cause));
            }
        };
        let parts: Vec<_> = number.split('.').map(|part| part.trim_start_matches('0')).collect();
        let key = (number != "*").then(|| format!("%{area}{size}{}", parts.join(".")));
        Ok(Self { area, size, key })
    }
}
