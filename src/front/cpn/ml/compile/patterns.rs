//! Patterns. Their variables are declared in the innermost block.

use std::sync::Arc;

use super::super::runtime::{Pattern, Value};
use super::super::scope::{Constructor, Meaning};
use super::super::syntax::{Expr, Form, Result, fault};
use super::super::types::{Class, Type};
use super::Compiler;
use super::expressions::literal;
use crate::base::stack::with_stack;

impl Compiler {
    pub(super) fn typed_pattern(&mut self, expr: &Expr, expected: Type) -> Result<Pattern> {
        let (pattern, found) = with_stack(|| self.pattern(expr))?;
        self.expect(expr.at, expected, found).map(|()| pattern)
    }

    fn pattern(&mut self, expr: &Expr) -> Result<(Pattern, Type)> {
        let (at, any) = (expr.at, self.types.variable(Class::ANY));
        Ok(match &expr.form {
            Form::Wildcard => (Pattern::Any, any),
            Form::Name(name) => match self.constructor(at, name)? {
                Some((Constructor::Constant(value), type_)) => (Pattern::Equal(value), type_),
                Some(_) => return fault(at, format!("type error: `{name}` needs an argument")),
                None => (self.bind(at, name, any)?, any),
            },
            Form::Record { fields, open } => {
                let types: Vec<_> = fields
                    .iter()
                    .map(|it| (it.0.clone(), self.types.variable(Class::ANY)))
                    .collect();
                let record = self.types.record(types.clone(), *open);
                let mut patterns = Vec::new();
                for (position, ((label, field), (_, type_))) in fields.iter().zip(types).enumerate()
                {
                    let place = if *open {
                        self.open_field(at, record, label)
                    } else {
                        Arc::new(position.into())
                    };
                    patterns.push((place, self.typed_pattern(field, type_)?));
                }
                (Pattern::Fields(patterns), record)
            }
            Form::List(items) => {
                let items =
                    items.iter().map(|it| self.typed_pattern(it, any)).collect::<Result<_>>()?;
                (Pattern::Items(items, Box::new(Pattern::Equal(Value::NIL))), self.types.list(any))
            }
            Form::Typed(inner, written) => {
                let type_ = self.annotation(written)?;
                (self.typed_pattern(inner, type_)?, type_)
            }
            Form::Layered(parts) => {
                let both =
                    [self.typed_pattern(&parts[0], any)?, self.typed_pattern(&parts[1], any)?];
                (Pattern::Both(Box::new(both)), any)
            }
            Form::Apply(parts) => (self.constructed(&parts[0], &parts[1], any)?, any),
            _ => literal(expr).map(|(value, type_)| (Pattern::Equal(value), type_))?,
        })
    }

    fn constructed(&mut self, function: &Expr, argument: &Expr, result: Type) -> Result<Pattern> {
        let (at, name) = (function.at, function.as_name().unwrap_or_default());
        let Some((constructor, found)) = self.constructor(at, name)? else {
            return fault(at, "type error: only a constructor can be applied in a pattern");
        };
        let from = self.types.variable(Class::ANY);
        let expected = self.types.function(from, result);
        self.expect(at, expected, found)?;
        Ok(match (constructor, self.typed_pattern(argument, from)?) {
            (Constructor::Tagged(tag), carried) => Pattern::Tagged(tag, Box::new(carried)),
            (Constructor::Exception(tag, _), carried) => {
                Pattern::record([Pattern::Equal(Value::Int(tag)), Pattern::Any, carried])
            }
            (Constructor::Reference, content) => Pattern::Referenced(Box::new(content)),
            (Constructor::Cons, Pattern::Any) => {
                Pattern::Items(vec![Pattern::Any], Box::new(Pattern::Any))
            }
            (Constructor::Cons, Pattern::Fields(halves)) if halves.len() == 2 => {
                Pattern::Items(vec![halves[0].1.clone()], Box::new(halves[1].1.clone()))
            }
            _ => return fault(at, format!("the pattern of `{name}` must show a head and a tail")),
        })
    }

    fn constructor(&mut self, at: usize, name: &str) -> Result<Option<(Constructor, Type)>> {
        match self.scopes.value(name) {
            Some(Meaning::Constructor(constructor, scheme)) => {
                Ok(Some((constructor, self.instance(scheme))))
            }
            Some(Meaning::Refused(obstacle, _)) if obstacle.is_constructor => {
                self.refused(at, name, obstacle)
            }
            _ if name.contains('.') => self.unknown(at, "constructor", name),
            _ => Ok(None),
        }
    }

    fn bind(&mut self, at: usize, name: &str, type_: Type) -> Result<Pattern> {
        if self.scopes.innermost().values.contains_key(name) {
            return fault(at, format!("syntax error: the pattern has the variable `{name}` twice"));
        }
        let (depth, slot) = (self.depth(), self.new_slot());
        self.scopes.define(name, Meaning::Local { depth, slot, type_ });
        Ok(Pattern::Bind(slot))
    }
}
