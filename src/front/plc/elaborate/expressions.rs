//! Types expressions and turns them into terms. Every operand is evaluated, from left to right.

use super::objects::{DataType, GLOBAL, Object, ScopeId, Value};
use super::pass::{Elaborator, Result, unknown};
use crate::front::plc::lexer::Token;
use crate::front::plc::program::Type;
use crate::front::plc::syntax::{Cause, Expression, Form, Link, Operator, Path, Selector};
use crate::front::plc::term;
use crate::net::{Arithmetic, Comparison, Expr};

impl<'a> Elaborator<'a> {
    pub fn typed(
        &mut self,
        scope: ScopeId,
        written: &'a Expression<'a>,
        of: Type,
    ) -> Result<'a, Value> {
        let value = self.value(scope, written, Some(of))?;
        self.conformed(written.start, value, of)
    }

    /// `hint` is the type that is expected. It tells the meanings of a name apart, and makes
    /// Booleans of 0 and 1.
    pub fn value(
        &mut self,
        scope: ScopeId,
        expression: &'a Expression<'a>,
        hint: Option<Type>,
    ) -> Result<'a, Value> {
        let start = expression.start;
        self.nested(start, |inner| match &expression.form {
            Form::Truth(value) => Ok(Value::condition(term::truth(*value))),
            Form::Number(bit @ (0 | 1)) if hint == Some(Type::Bool) => {
                Ok(Value::constant(*bit, Type::Bool))
            }
            Form::Number(value) => Ok(Value::literal(*value)),
            Form::Real(value) => Ok(Value::decimal(*value)),
            Form::Time(value) => inner.duration(start, *value),
            Form::Path(_) if inner.is_enumerated(scope, expression, hint) => {
                inner.enumerated(start, hint)
            }
            Form::Path(path) => match inner.qualified(scope, path)? {
                Some(value) => Ok(value),
                None => inner.resolve(scope, path).and_then(|object| inner.read(start, &object)),
            },
            Form::Wire => inner.read_wire(scope, start, hint),
            Form::Typed(literal) => match inner.named_type(start)? {
                Some(data) => inner.constant_of(GLOBAL, literal, data),
                None => {
                    Err(unknown("type", start, inner.catalog.entries.values().map(|it| it.name())))
                }
            },
            Form::Call(call) => {
                let result = inner.call_for_result(scope, call, hint)?;
                inner.read(start, &result)
            }
            Form::Not(operand) => {
                let value = inner.value(scope, operand, hint.or(Some(Type::Bool)))?;
                inner.complement(start, value, hint)
            }
            Form::Sign(negative, operand) => {
                let value = inner.value(scope, operand, None)?;
                let zero = match value.of {
                    Type::Time | Type::Duration => Value::constant(0, Type::Duration),
                    _ => Value::literal(0),
                };
                let operator = if *negative { Arithmetic::Subtract } else { Arithmetic::Add };
                inner.apply(start, Operator::Arithmetic(operator), zero, value)
            }
            Form::Chain(first, links) => inner.chain(scope, first, links),
            Form::Unsupported(cause) => Err(Cause::new(start, *cause)),
        })
    }

    /// Whether the expression is the bare name of an enumeration's value. A variable of that name
    /// hides it, except where the value has the expected type and the variable has not.
    fn is_enumerated(&self, scope: ScopeId, expression: &Expression, hint: Option<Type>) -> bool {
        let Form::Path(path) = &expression.form else { return false };
        let Some(key) = path.name().map(|name| name.key()) else { return false };
        let Some(ranks) = self.enumerated.get(&key) else { return false };
        let is_expected =
            matches!(hint, Some(Type::Enumeration(index)) if ranks.contains_key(&index));
        match self.scopes[scope].names.get(&key) {
            Some(binding) => is_expected && self.type_of(&binding.object) != hint,
            None => is_expected || !self.catalog.globals_named.contains_key(&key),
        }
    }

    /// The value that is written as `Mode.idle`, unless something with members has the type's name.
    fn qualified(&mut self, scope: ScopeId, path: &Path<'a>) -> Result<'a, Option<Value>> {
        let ([Selector::Member(name)], key) = (&path.selectors[..], path.root.key()) else {
            return Ok(None);
        };
        let has_members =
            |object: &Object| matches!(object, Object::Instance(_) | Object::Structure(_));
        if self.scopes[scope].names.get(&key).is_some_and(|binding| has_members(&binding.object)) {
            return Ok(None);
        }
        let Some(DataType { of: of @ Type::Enumeration(index), .. }) =
            self.named_type(path.root)?
        else {
            return Ok(None);
        };
        match self.enumerated.get(&name.key()).and_then(|ranks| ranks.get(&index)) {
            Some(&rank) => Ok(Some(Value::constant(rank, of))),
            None => Err(unknown(
                "value",
                *name,
                self.program.enumerations[index].values.iter().map(|it| &**it),
            )),
        }
    }

    fn enumerated(&self, name: Token<'a>, hint: Option<Type>) -> Result<'a, Value> {
        let ranks = &self.enumerated[&name.key()];
        let index = match hint {
            Some(Type::Enumeration(index)) if ranks.contains_key(&index) => index,
            _ => {
                let first = ranks.keys().copied().min().unwrap_or_default();
                if ranks.len() > 1 {
                    let (of, text) = (&self.program.enumerations[first].name, name.text);
                    let cause = "belongs to several enumerations; name one, as in";
                    return Err(Cause::new(name, format!("`{text}` {cause} `{of}#{text}`")));
                }
                first
            }
        };
        Ok(Value::constant(ranks[&index], Type::Enumeration(index)))
    }

    /// Whether evaluating it may change a variable, so that the operands before it must be pinned.
    pub fn disturbs(&self, expression: &Expression<'a>) -> bool {
        expression.any(&|inner| match &inner.form {
            Form::Call(call) => {
                !call.outputs.is_empty() || self.learned.impure.contains(&call.name().key())
            }
            _ => false,
        })
    }

    fn chain(
        &mut self,
        scope: ScopeId,
        first: &'a Expression<'a>,
        links: &'a [Link<'a>],
    ) -> Result<'a, Value> {
        let (at, operator, second) = &links[0];
        let mut result = if self.is_enumerated(scope, first, None) {
            let right = self.value(scope, second, None)?;
            let left = self.value(scope, first, Some(right.of))?;
            self.apply(*at, *operator, left, right)?
        } else {
            let left = self.value(scope, first, None)?;
            self.link(scope, left, &links[0], Some(first))?
        };
        for link in &links[1..] {
            result = self.link(scope, result, link, None)?;
        }
        Ok(result)
    }

    /// `first` is what the left operand was read from, if it is the first of its chain.
    pub fn link(
        &mut self,
        scope: ScopeId,
        mut left: Value,
        (at, operator, operand): &'a Link<'a>,
        first: Option<&Expression<'a>>,
    ) -> Result<'a, Value> {
        if self.disturbs(operand) {
            left = self.pinned(*at, left)?;
        }
        if let Operator::AndThen | Operator::OrElse = operator {
            return self.short_circuit(scope, left, *operator == Operator::AndThen, operand);
        }
        let kept = self.matters.len();
        match (left.of, operator) {
            (Type::Bool, Operator::And) if operand.any(&Expression::is_indexed) => {
                self.matters.push(left.term.clone())
            }
            (Type::Bool, Operator::Or) if operand.any(&Expression::is_indexed) => {
                self.matters.push(term::not(&left.term))
            }
            _ => {}
        }
        // In `0 <= n <= 1` the last number must not pass for a Boolean.
        let is_order = match operator {
            Operator::Compare(how) => !matches!(how, Comparison::Equal | Comparison::Unequal),
            _ => false,
        };
        let right =
            self.value(scope, operand, Some(left.of).filter(|&of| of != Type::Bool || !is_order));
        self.matters.truncate(kept);
        let right = right?;
        if let Some(first) = first.filter(|_| left.of != right.of)
            && self.is_enumerated(scope, first, Some(right.of))
        {
            left = self.enumerated(first.start, Some(right.of))?;
        }
        if right.of == Type::Bool && !is_order && [0, 1].map(Value::literal).contains(&left) {
            left.of = Type::Bool;
        }
        self.apply(*at, *operator, left, right)
    }

    /// `AND_THEN` or `OR_ELSE`.
    fn short_circuit(
        &mut self,
        scope: ScopeId,
        left: Value,
        is_and: bool,
        operand: &'a Expression<'a>,
    ) -> Result<'a, Value> {
        let at = operand.start;
        let left = self.conformed(at, left, Type::Bool)?;
        let result = self.add_scratch(at, "partial", DataType::BOOL)?;
        self.either(at, left.term, |inner, holds| {
            let value = match holds == is_and {
                true => inner.typed(scope, operand, Type::Bool)?.term,
                false => term::truth(holds),
            };
            inner.store(at, result, value, true)
        })?;
        Ok(self.read_variable(result))
    }

    pub fn apply(
        &mut self,
        at: Token<'a>,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> Result<'a, Value> {
        let types = (left.of, right.of);
        let applied = match (operator, types) {
            (Operator::Compare(how), _) => {
                self.compare(at, how, left, right)?.map(Value::condition)
            }
            (Operator::Xor, (Type::Bool, Type::Bool)) => {
                self.compare(at, Comparison::Unequal, left, right)?.map(Value::condition)
            }
            (Operator::Or, (Type::Bool, Type::Bool)) => {
                Some(Value::condition(term::or([left.term, right.term])))
            }
            (Operator::And, (Type::Bool, Type::Bool)) => {
                Some(Value::condition(term::and([left.term, right.term])))
            }
            (_, (Type::Real(_) | Type::Decimal, _) | (_, Type::Real(_) | Type::Decimal)) => {
                Some(self.calculate_decimal(at, operator, left, right)?)
            }
            _ => {
                let (left, right) = (self.numeric(at, left)?, self.numeric(at, right)?);
                match (operator, left.of, right.of) {
                    (Operator::Arithmetic(operator), ..) => {
                        self.calculate(at, operator, left, right)?
                    }
                    (Operator::Power, Type::Integer(_), Type::Integer(_)) => {
                        Some(self.power(at, left, right)?)
                    }
                    (_, Type::Integer(_), Type::Integer(_)) => {
                        Some(self.bitwise(at, operator, left, right)?)
                    }
                    _ => None,
                }
            }
        };
        applied.ok_or_else(|| {
            let (symbol, left, right) =
                (at.key(), self.type_name(types.0), self.type_name(types.1));
            Cause::new(at, format!("type error: `{symbol}` cannot join {left} and {right}"))
        })
    }

    /// `None` if the types do not go together.
    fn compare(
        &mut self,
        at: Token<'a>,
        how: Comparison,
        left: Value,
        right: Value,
    ) -> Result<'a, Option<Expr>> {
        Ok(Some(match (left.of, right.of) {
            (Type::Bool, Type::Bool) => {
                let (left, right) = (self.small(at, left)?.term, self.small(at, right)?.term);
                self.grow(at, term::size(&left) + term::size(&right))?;
                term::compare_conditions(how, &left, &right)
            }
            (Type::Real(_) | Type::Decimal, _) | (_, Type::Real(_) | Type::Decimal) => {
                self.compare_reals(at, how, left, right)?
            }
            (Type::Enumeration(_), Type::Enumeration(_)) | (Type::Duration, Type::Duration) => {
                return Ok((left.of == right.of).then(|| term::compare(how, left.term, right.term)));
            }
            _ => {
                let (left, right) = (self.numeric(at, left)?, self.numeric(at, right)?);
                let Some(([left, right], _)) = self.balanced(at, left, right)? else {
                    return Ok(None);
                };
                self.fold(term::compare(how, left, right))
            }
        }))
    }
}
