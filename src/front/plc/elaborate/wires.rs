//! The wires of a diagram: values that are computed at one point of a scan and read at others.
//!
//! A wire has no declared type, and costs as little as it can. It is a term, unless a variable in
//! that is stored before the wire is read; then it is a scratch variable. One that is read before it
//! is computed lasts from scan to scan.

use super::learned::Typing;
use super::objects::{DataType, Object, ScopeId, Value};
use super::pass::{Elaborator, Result};
use super::records::State;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Type, Width};
use crate::front::plc::syntax::{Cause, Expression, Statement, UnitKind};
use crate::front::plc::term::{self, VariableId};
use crate::net::Role;

/// A larger term goes into a variable, since each reader would repeat it.
const MAX_TERM_SIZE: usize = 96;
/// The types that are tried, one in each pass, for a wire that is read before it is computed.
const GUESSES: [Type; 3] = [Type::Bool, Type::Integer(Width::LITERAL), Type::Duration];

impl<'a> Elaborator<'a> {
    /// The variables of the group's wires are scratch of the group as a whole.
    pub fn group(&mut self, scope: ScopeId, list: &'a [Statement<'a>]) -> Result<'a, ()> {
        for statement in list.chunks(1) {
            self.statements(scope, statement)?;
            self.scratch.extend(self.wires.fresh.take());
        }
        Ok(())
    }

    fn wire_name(&self, scope: ScopeId, name: Token) -> String {
        format!("{}{}", self.scopes[scope].prefix, name.text)
    }

    pub fn define_wire(
        &mut self,
        scope: ScopeId,
        name: Token<'a>,
        written: &'a Expression<'a>,
    ) -> Result<'a, ()> {
        let (key, full) = ((scope, name.text), self.wire_name(scope, name));
        let (scratch, known) = (self.scratch.len(), self.learned.wires.get(&full).copied());
        let hint = if let Some(Typing::Known(of)) = known { Some(of) } else { None };
        let value = self.value(scope, written, hint);
        let state = match (self.wires.states.get(&key), value) {
            (Some(&State::Lasting(id)), value) => {
                return self.assign(name, &Object::Variable(id), value?);
            }
            (Some(State::Guessed), value) => return self.learn_type(full, value),
            (_, Err(cause)) => {
                self.wires.states.insert(key, State::Failed(cause.clone()));
                return Err(cause);
            }
            (_, Ok(value)) => {
                let is_fleeting = |id: &VariableId| self.scratch[scratch..].contains(id);
                let needs_variable = self.learned.placed.contains(&full)
                    || term::size(&value.term) > MAX_TERM_SIZE
                    || value.term.variables().iter().any(is_fleeting);
                if needs_variable && value.as_constant().is_none() {
                    let data = self.data_for(value.of, self.known(&value.term));
                    let id = self.add_variable(name, full, data, Role::Temporary)?;
                    let term = self.colour_for(id, value);
                    self.store(name, id, term, true)?;
                    self.wires.fresh = Some(id);
                    State::Scratch(id)
                } else {
                    State::Term(value, self.wires.clock)
                }
            }
        };
        self.wires.states.insert(key, state);
        Ok(())
    }

    /// Keeps the type that the guess has led to, or moves on to the next guess.
    fn learn_type(&mut self, name: String, value: Result<'a, Value>) -> Result<'a, ()> {
        let typing = self.learned.wires.entry(name).or_insert(Typing::Guess(0));
        *typing = match (*typing, value) {
            (Typing::Known(_), _) => return Ok(()),
            (_, Ok(Value { of: Type::Integer(Width::LITERAL), .. })) => {
                Typing::Known(Type::Integer(Width::DINT))
            }
            (_, Ok(Value { of: Type::Duration, .. })) => Typing::Known(Type::Time),
            (_, Ok(Value { of: Type::Real(_), .. })) => Typing::Known(Type::Decimal),
            (_, Ok(value)) => Typing::Known(value.of),
            (Typing::Guess(rank), Err(_)) if rank + 1 < GUESSES.len() => Typing::Guess(rank + 1),
            (_, Err(cause)) => return Err(cause),
        };
        self.learned.is_new = true;
        Ok(())
    }

    pub fn read_wire(
        &mut self,
        scope: ScopeId,
        name: Token<'a>,
        hint: Option<Type>,
    ) -> Result<'a, Value> {
        match self.wires.states.get(&(scope, name.text)).cloned() {
            Some(State::Term(value, since)) => {
                let is_stored = |id: &VariableId| self.wires.stored.get(id) > Some(&since);
                if value.term.variables().iter().any(is_stored) {
                    if self.wires.is_aside {
                        return Err(Cause::new(name, "the value of this wire is not kept"));
                    }
                    self.learned.place(&self.wire_name(scope, name));
                }
                self.grow(name, term::size(&value.term))?;
                let is_bit = value.of == Type::Integer(Width::LITERAL)
                    && matches!(value.as_constant(), Some(0 | 1));
                Ok(if is_bit && hint == Some(Type::Bool) {
                    Value::condition(value.term)
                } else {
                    value
                })
            }
            Some(State::Scratch(id) | State::Lasting(id)) => Ok(self.read_variable(id)),
            Some(State::Failed(cause)) => Err(cause),
            None if self.wires.is_aside => Err(Cause::new(name, "this wire has no value yet")),
            None | Some(State::Guessed) => self.read_early(scope, name, hint),
        }
    }

    /// The value of the last scan. A function forgets it, and so reads 0.
    fn read_early(
        &mut self,
        scope: ScopeId,
        name: Token<'a>,
        hint: Option<Type>,
    ) -> Result<'a, Value> {
        let (key, full) = ((scope, name.text), self.wire_name(scope, name));
        let typing = self.learned.wires.get(&full).copied().unwrap_or(Typing::Guess(0));
        let of = match typing {
            Typing::Known(of) => of,
            Typing::Guess(rank) => {
                self.wires.states.insert(key, State::Guessed);
                return Ok(Value::constant(
                    0,
                    hint.filter(|&of| of == Type::Bool).unwrap_or(GUESSES[rank]),
                ));
            }
        };
        let data = match of {
            Type::Integer(width) => DataType::integer(width),
            Type::Enumeration(index) if index >= self.program.enumerations.len() => {
                return Err(Cause::new(name, "declare the enumeration on this wire as a type"));
            }
            _ => self.data_for(of, self.time_type().range),
        };
        if self.scopes[scope].unit().is_some_and(|unit| unit.kind == UnitKind::Function) {
            return Ok(data.initial_value());
        }
        let id = self.add_variable(name, full, data, Role::Memory)?;
        (self.usage[id].is_internal, self.usage[id].is_assigned) = (false, true);
        self.wires.states.insert(key, State::Lasting(id));
        Ok(self.read_variable(id))
    }
}
