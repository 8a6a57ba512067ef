//! Stores into variables, bits, elements, and whole arrays and structures.

use super::objects::{Object, Policy, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::facts::within;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Case, Step, Type};
use crate::front::plc::syntax::Cause;
use crate::front::plc::term::{self, FALSE, TRUE, VariableId};
use crate::net::{Arithmetic, Expr, Role};

impl<'a> Elaborator<'a> {
    /// Does something with the object, or with each one that a choice may stand for.
    pub fn across(
        &mut self,
        at: Token<'a>,
        object: &Object<'a>,
        mut act: impl FnMut(&mut Self, &Object<'a>) -> Result<'a, ()>,
    ) -> Result<'a, ()> {
        let Object::Choice(ways) = object else { return act(self, object) };
        let mut fork = self.fork();
        for (guard, way) in ways.iter() {
            self.arm(&mut fork, ("index.select", at), guard.clone(), |inner| act(inner, way))?;
        }
        self.close(fork);
        Ok(())
    }

    pub fn assign(&mut self, at: Token<'a>, target: &Object<'a>, value: Value) -> Result<'a, ()> {
        let cause = match target {
            Object::Choice(_) => {
                let value = self.small(at, value)?;
                return self.across(at, target, |inner, way| inner.assign(at, way, value.clone()));
            }
            &Object::Variable(id) if !self.usage[id].is_internal || self.is_temporary(id) => {
                self.usage[id].is_assigned = true;
                let value = self.stored_as(at, value, self.data_of(id))?;
                let is_decided = self.is_sharp() || self.wraps();
                let term = self.colour_for(id, value);
                let fits = is_decided && within(self.known(&term), self.program.ranges[id]);
                return self.store(at, id, term, fits);
            }
            &Object::Latent(id) if self.latents[id].policy != Policy::Unread => {
                self.demand(id);
                return Ok(());
            }
            Object::Latent(id) if self.latents[*id].data.of == Type::Bool => {
                return self.conformed(at, value, Type::Bool).map(drop);
            }
            Object::Bit(of, bit) => return self.assign_bit(at, of, *bit, value),
            Object::Unsupported(cause) => return Err((**cause).clone()),
            Object::Variable(_) | Object::Latent(_) => {
                "of a standard block, only its inputs can be set"
            }
            Object::Value(_) => "it is a constant",
            Object::Instance(_) => "it is an instance of a function block",
            Object::Array(..) | Object::Structure(_) => "it needs a value of its own type",
        };
        Err(Cause::new(at, format!("cannot assign to `{}`: {cause}", at.text)))
    }

    pub fn is_temporary(&self, id: VariableId) -> bool {
        self.program.variables[id].role == Role::Temporary
    }

    /// Adds or takes away the worth of the bit, where it changes.
    fn assign_bit(
        &mut self,
        at: Token<'a>,
        of: &Object<'a>,
        bit: u32,
        value: Value,
    ) -> Result<'a, ()> {
        let value = self.conformed(at, value, Type::Bool)?;
        let on = self.small(at, value)?.term;
        let &Object::Variable(id) = of else { return self.assign(at, of, Value::literal(0)) };
        let data = self.data_of(id);
        let (Type::Integer(width), false) = (data.of, self.usage[id].is_internal) else {
            return self.assign(at, of, Value::literal(0));
        };
        self.usage[id].is_assigned = true;
        let worth = if width.is_signed && bit + 1 == width.bits { -1 << bit } else { 1 << bit };
        let was_on = self.bit(&Expr::Variable(id), bit);
        let rises = term::and([on.clone(), term::not(&was_on)]);
        let falls = term::and([term::not(&on), was_on]);
        let stays = term::not(&term::or([rises.clone(), falls.clone()]));
        let name = &self.program.variables[id].name;
        let case = |(way, guard, by): (&str, Expr, i64)| {
            let stores = (by != 0).then(|| (id, term::by(Expr::Variable(id), Arithmetic::Add, by)));
            Case {
                name: format!("{name}.{bit}.{way}"),
                guard,
                stores: stores.into_iter().collect(),
            }
        };
        let cases = [("on", rises, worth), ("off", falls, -worth), ("keep", stays, 0)];
        let cases = cases.into_iter().filter(|case| case.1 != FALSE).map(case).collect();
        self.emit(at, Step { fits: data.range == width.range(), ..Step::new(self.site(at), cases) })
    }

    /// Copies an array or structure, or a single value, to one of the same shape.
    pub fn copy(&mut self, at: Token<'a>, to: &Object<'a>, from: &Object<'a>) -> Result<'a, ()> {
        match (to, from) {
            _ if !to.is_compound() && !from.is_compound() => {
                let value = self.read(at, from)?;
                self.assign(at, to, value)
            }
            (Object::Choice(_), _) => self.across(at, to, |inner, to| inner.copy(at, to, from)),
            (_, Object::Choice(_)) => self.across(at, from, |inner, from| inner.copy(at, to, from)),
            (Object::Array(_, to), Object::Array(_, from)) if to.len() == from.len() => {
                to.iter().zip(from.iter()).try_for_each(|(to, from)| self.copy(at, to, from))
            }
            (Object::Structure(to), Object::Structure(from))
                if to.iter().map(|it| it.0).eq(from.iter().map(|it| it.0)) =>
            {
                // A member that is not supported can be read on neither side.
                let pairs = to.iter().zip(from.iter());
                let mut usable = pairs.filter(|(to, _)| !matches!(to.1, Object::Unsupported(_)));
                usable.try_for_each(|(to, from)| self.copy(at, &to.1, &from.1))
            }
            _ => {
                Err(Cause::new(at, "type error: the two sides differ in their elements or members"))
            }
        }
    }

    /// One step. The term is of the variable's own type; `fits` says that it cannot overflow.
    pub fn store(
        &mut self,
        at: Token<'a>,
        target: VariableId,
        value: Expr,
        fits: bool,
    ) -> Result<'a, ()> {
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
                let name = self.program.enumerations[of].values.get(*rank as usize);
                vec![case(name.map_or("set", String::as_str), TRUE, value.clone())]
            }
            (_, Expr::Number(_), _) => vec![case("set", TRUE, value)],
            (_, Expr::Variable(_), _) => vec![case("copy", TRUE, value)],
            _ => vec![case("compute", TRUE, value)],
        };
        self.emit(at, Step { fits, ..Step::new(self.site(at), cases) })
    }

    fn is_copy(&self, condition: &Expr, source: VariableId) -> bool {
        self.program.variables[source].of == Type::Bool && *condition == term::is_on(source)
    }
}
