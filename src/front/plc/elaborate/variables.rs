//! Adds single variables, with a place or latent, and keeps the rules of the latent ones.

use super::declarations::Slot;
use super::objects::{Binding, DataType, Latent, Object, Policy, ScopeId, Value};
use super::pass::{Elaborator, NODE_SIZE, Result, Usage};
use super::types::out_of_range;
use crate::front::plc::facts::within;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Type, Variable};
use crate::front::plc::syntax::Section;
use crate::front::plc::term::{TRUE, VariableId};
use crate::net::{Interval, Role};

impl<'a> Elaborator<'a> {
    /// A variable of the program. With a policy it stays latent for as long as that allows.
    pub fn add_single(
        &mut self,
        slot: &Slot<'a>,
        mut data: DataType,
        initial: Value,
        policy: Option<Policy>,
    ) -> Result<'a, Object<'a>> {
        let requested = self.requested_input(slot);
        let role = if requested.is_some() { Role::Input } else { slot.role };
        if let Some(policy) = policy.filter(|_| role != Role::Input)
            && !self.learned.placed.contains(&slot.name)
        {
            self.grow(slot.at, 1)?;
            return Ok(self.add_latent(slot.name.clone(), data, initial, policy));
        }
        data.initial = self.milliseconds(slot.at, initial).as_constant().unwrap_or_default();
        if data.of == Type::Time && !within(Interval::point(data.initial), data.range) {
            return Err(out_of_range(slot.at, data.initial, data.range));
        }
        let variable = self.add_variable(slot.at, slot.name.clone(), data, role)?;
        self.usage[variable].is_internal = false;
        if role == Role::Input {
            self.limit_input(variable, requested.flatten())?;
        }
        Ok(Object::Variable(variable))
    }

    pub fn add_latent(
        &mut self,
        name: String,
        data: DataType,
        initial: Value,
        policy: Policy,
    ) -> Object<'a> {
        let value = initial.clone();
        self.latents.push(Latent { name, data, policy, initial, value, is_read: false });
        Object::Latent(self.latents.len() - 1)
    }

    pub fn add_variable(
        &mut self,
        at: Token<'a>,
        name: String,
        data: DataType,
        role: Role,
    ) -> Result<'a, VariableId> {
        let data = if data.of == Type::Decimal { self.cut_real(&name, data, role) } else { data };
        let key = (name, data);
        if let Some(spare) = self.spare.get_mut(&key).and_then(Vec::pop) {
            return Ok(spare);
        }
        self.grow(at, NODE_SIZE + key.0.len() / 16)?;
        let variable = Variable { initial: data.initial, ..Variable::new(key.0, data.of, role) };
        self.program.add(variable, data.range);
        self.follow_new_variables();
        Ok(self.program.variables.len() - 1)
    }

    /// Gives facts and a usage to the variables that the program has gained.
    pub fn follow_new_variables(&mut self) {
        for id in self.usage.len()..self.program.variables.len() {
            let (variable, range) = (&self.program.variables[id], self.program.ranges[id]);
            self.facts.push(match variable.role {
                Role::Temporary => Interval::point(variable.initial),
                _ => self.learned.bounds_of(variable, range),
            });
            self.usage.push(Usage { is_internal: true, ..Usage::default() });
        }
    }

    /// Gives a scope its `EN` and `ENO`, unless it has variables of those names.
    pub fn declare_enable(&mut self, scope: ScopeId, role: Role) {
        let on = Value::condition(TRUE);
        let object = Object::Value(on.clone());
        let enable = Binding { name: "EN", section: Section::Constant, object };
        self.scopes[scope].names.entry("EN".into()).or_insert(enable);
        if self.scopes[scope].names.contains_key("ENO") {
            return;
        }
        let name = format!("{}ENO", self.scopes[scope].prefix);
        let object = if self.learned.placed.contains(&name) {
            let variable = Variable { initial: 1, ..Variable::new(name, Type::Bool, role) };
            let id = self.program.add(variable, DataType::BOOL.range);
            self.follow_new_variables();
            self.usage[id] = Usage { is_assigned: true, ..Usage::default() };
            self.scopes[scope].temporaries.extend((role == Role::Temporary).then_some(id));
            Object::Variable(id)
        } else {
            self.add_latent(name, DataType::BOOL, on, Policy::Unread)
        };
        let binding = Binding { name: "ENO", section: Section::Output, object };
        self.scopes[scope].names.insert("ENO".into(), binding);
    }

    /// From the next pass on, the latent variable has a place.
    pub fn demand(&mut self, latent: usize) {
        self.learned.place(&self.latents[latent].name);
    }

    /// A call gives the input a value, or leaves it out. One that is latent can take a value that is
    /// no constant only if it is read at once.
    pub fn give(
        &mut self,
        at: Token<'a>,
        input: &Object<'a>,
        given: Option<Value>,
        is_read_at_once: bool,
    ) -> Result<'a, ()> {
        let &Object::Latent(id) = input else {
            return given.map_or(Ok(()), |value| self.assign(at, input, value));
        };
        let latent = &mut self.latents[id];
        let Policy::Parameter { is_omitted, is_changed } = &mut latent.policy else {
            return given.map_or(Ok(()), |value| self.assign(at, input, value));
        };
        *is_omitted |= given.is_none();
        latent.value = given.unwrap_or_else(|| latent.initial.clone());
        *is_changed |= latent.value.term != latent.initial.term;
        if (*is_omitted && *is_changed)
            || (latent.value.as_constant().is_none() && !is_read_at_once)
        {
            self.demand(id);
        }
        Ok(())
    }
}
