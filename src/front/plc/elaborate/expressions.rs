//! Types expressions and turns them into terms. Every operand is evaluated, come what may.

use super::Elaborator;
use super::declarations::DataType;
use super::scope::{Binding, Meaning, ScopeId, Value};
use crate::base::error::{Error, Result};
use crate::front::plc::lexer::{MAX_NUMBER, Token};
use crate::front::plc::program::Type;
use crate::front::plc::syntax::{Expression, Form, Operator};
use crate::front::plc::term::{self, VariableId};
use crate::net::{Arithmetic, Comparison, Expr, Interval, Role};

/// An operand that is written twice, or heads a long sum, gets a variable once it is this large.
const MAX_OPERAND_SIZE: usize = 48;
/// So does an operand of arithmetic whose variables have more combinations of values than this,
/// since the engine tries those of each comparison.
const MAX_COMBINATIONS: i64 = 256;

impl<'a> Elaborator<'a> {
    pub(super) fn constant(
        &mut self,
        scope: ScopeId,
        expression: &Expression<'a>,
        of: Type,
    ) -> Result<i64> {
        match self.capture(|inner| inner.typed(scope, expression, of))? {
            (Expr::Number(value), statements) if statements.is_empty() => Ok(value),
            _ => Err(self.error(expression.start, "expected a constant")),
        }
    }

    pub(super) fn typed(
        &mut self,
        scope: ScopeId,
        expression: &Expression<'a>,
        of: Type,
    ) -> Result<Expr> {
        let value = self.value(scope, expression, Some(of))?;
        self.require(expression.start, value, of)
    }

    pub(super) fn require(&self, at: Token, value: Value, of: Type) -> Result<Expr> {
        if value.of == of {
            return Ok(value.term);
        }
        let (wanted, found) = (self.type_name(of), self.type_name(value.of));
        Err(self.error(at, format!("type error: expected {wanted}, found {found}")))
    }

    /// `hint` is the type that is expected. It tells the meanings of a name apart, and makes
    /// Booleans of 0 and 1.
    pub(super) fn value(
        &mut self,
        scope: ScopeId,
        expression: &Expression<'a>,
        hint: Option<Type>,
    ) -> Result<Value> {
        let start = expression.start;
        let number = |value, of| Ok(Value { term: Expr::Number(value), of });
        self.nested(start, |inner| match &expression.form {
            Form::Truth(value) => number(i64::from(*value), Type::Bool),
            Form::Number(bit @ (0 | 1)) if hint == Some(Type::Bool) => number(*bit, Type::Bool),
            Form::Number(value) => number(*value, Type::Integer),
            Form::Time(value) => number(*value, Type::Time),
            Form::Path(_) if inner.is_enumerated(scope, expression, hint) => {
                inner.enumerated(start, hint)
            }
            Form::Path(path) => match inner.qualified(scope, path) {
                Some(value) => Ok(value),
                None => inner.read(start, inner.resolve(scope, path)?),
            },
            Form::Typed(literal) => inner.typed_literal(start, literal),
            Form::Call(call) => inner.call_function(scope, call),
            Form::Not(operand) => {
                let term = term::not(&inner.typed(scope, operand, Type::Bool)?);
                Ok(Value { term, of: Type::Bool })
            }
            Form::Sign(negative, operand) => {
                let term = inner.typed(scope, operand, Type::Integer)?;
                let operator = if *negative { Arithmetic::Subtract } else { Arithmetic::Add };
                inner.calculate(start, operator, Expr::Number(0), term, Type::Integer)
            }
            Form::Chain(first, links) => inner.chain(scope, first, links),
        })
    }

    pub(super) fn read(&self, at: Token, binding: Binding) -> Result<Value> {
        match binding.meaning {
            Meaning::Value(value) => Ok(value),
            Meaning::Variable(variable) => Ok(self.variable_value(variable)),
            Meaning::Delay { default, given } => {
                Ok(Value { term: Expr::Number(given.unwrap_or(default)), of: Type::Time })
            }
            Meaning::Instance(_) => {
                let cause = "is an instance of a function block; name one of its outputs";
                Err(self.error(at, format!("`{}` {cause}", binding.name)))
            }
        }
    }

    pub(super) fn variable_value(&self, variable: VariableId) -> Value {
        let of = self.program.variables[variable].of;
        let term = if of == Type::Bool { term::is_on(variable) } else { Expr::Variable(variable) };
        Value { term, of }
    }

    /// Whether the expression is the bare name of an enumeration's value. A variable of that name
    /// hides it, except where the value has the expected type and the variable has not.
    fn is_enumerated(&self, scope: ScopeId, expression: &Expression, hint: Option<Type>) -> bool {
        let (name, key) = (expression.start, expression.start.key());
        let is_bare = matches!(&expression.form, Form::Path(path) if path.len() == 1);
        let Some(ranks) = self.enumerated.get(&key).filter(|_| is_bare) else { return false };
        let Some(binding) = self.scopes[scope].names.get(&key) else { return true };
        matches!(hint, Some(Type::Enumeration(index)) if ranks.contains_key(&index))
            && self.read(name, binding.clone()).ok().map(|value| value.of) != hint
    }

    /// The value that is written as `Mode.idle`, unless an instance has the type's name.
    fn qualified(&self, scope: ScopeId, path: &[Token]) -> Option<Value> {
        let [prefix, name] = path else { return None };
        let of = self.types.get(&prefix.key())?.of;
        let Type::Enumeration(index) = of else { return None };
        let rank = *self.enumerated.get(&name.key())?.get(&index)?;
        let meaning = self.scopes[scope].names.get(&prefix.key()).map(|binding| &binding.meaning);
        let is_hidden = matches!(meaning, Some(Meaning::Instance(_)));
        (!is_hidden).then_some(Value { term: Expr::Number(rank), of })
    }

    fn enumerated(&self, name: Token, hint: Option<Type>) -> Result<Value> {
        let ranks = &self.enumerated[&name.key()];
        let index = match hint {
            Some(Type::Enumeration(index)) if ranks.contains_key(&index) => index,
            _ => {
                let first = ranks.keys().copied().min().unwrap_or_default();
                if ranks.len() > 1 && hint.is_none() {
                    let (of, name_text) = (&self.program.enumerations[first].name, name.text);
                    let cause = "belongs to several enumerations; name one, as in";
                    return Err(
                        self.error(name, format!("`{name_text}` {cause} `{of}#{name_text}`"))
                    );
                }
                first
            }
        };
        Ok(Value { term: Expr::Number(ranks[&index]), of: Type::Enumeration(index) })
    }

    fn typed_literal(&mut self, prefix: Token, literal: &Expression<'a>) -> Result<Value> {
        let data = self.named_type(prefix)?;
        let value = self.constant_of(super::GLOBAL, literal, data)?;
        Ok(Value { term: Expr::Number(value), of: data.of })
    }

    fn chain(
        &mut self,
        scope: ScopeId,
        first: &Expression<'a>,
        links: &[(Token<'a>, Operator, Expression<'a>)],
    ) -> Result<Value> {
        let (at, operator, second) = &links[0];
        // In `0 <= n <= 1` the last number must not pass for a Boolean.
        let hint = |operator, of| {
            let is_equality =
                matches!(operator, Operator::Compare(Comparison::Equal | Comparison::Unequal));
            (is_equality || of != Type::Bool).then_some(of)
        };
        let (mut left, right) = if self.is_enumerated(scope, first, None) {
            let right = self.value(scope, second, None)?;
            (self.value(scope, first, Some(right.of))?, right)
        } else {
            let left = self.value(scope, first, None)?;
            let hint = hint(*operator, left.of);
            (left, self.value(scope, second, hint)?)
        };
        if left.of != right.of && self.is_enumerated(scope, first, Some(right.of)) {
            left = self.enumerated(first.start, Some(right.of))?;
        }
        let mut result = self.apply(*at, *operator, left, right)?;
        for (at, operator, operand) in &links[1..] {
            let right = self.value(scope, operand, hint(*operator, result.of))?;
            result = self.apply(*at, *operator, result, right)?;
        }
        Ok(result)
    }

    fn apply(&mut self, at: Token, operator: Operator, left: Value, right: Value) -> Result<Value> {
        let of = left.of;
        // A time may be scaled by a number, as long as it remains a constant.
        if let (Operator::Arithmetic(by), Expr::Number(_), Expr::Number(_)) =
            (operator, &left.term, &right.term)
            && let (Arithmetic::Multiply | Arithmetic::Divide, Type::Time, Type::Integer)
            | (Arithmetic::Multiply, Type::Integer, Type::Time) = (by, of, right.of)
        {
            return self.calculate(at, by, left.term, right.term, Type::Time);
        }
        let fits = match operator {
            Operator::Or | Operator::Xor | Operator::And => of == Type::Bool,
            Operator::Compare(_) => true,
            Operator::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) if of == Type::Time => {
                true
            }
            Operator::Arithmetic(_) => of == Type::Integer,
        };
        if !fits || right.of != of {
            return Err(self.operand_error(at, of, right.of));
        }
        let (left, right) = (left.term, right.term);
        let term = match operator {
            Operator::Or => term::or([left, right]),
            Operator::And => term::and([left, right]),
            Operator::Xor => self.compare(at, Comparison::Unequal, left, right, of)?,
            Operator::Compare(comparison) => self.compare(at, comparison, left, right, of)?,
            Operator::Arithmetic(operator) => return self.calculate(at, operator, left, right, of),
        };
        Ok(Value { term, of: Type::Bool })
    }

    fn operand_error(&self, operator: Token, left: Type, right: Type) -> Error {
        let (symbol, left, right) = (operator.key(), self.type_name(left), self.type_name(right));
        self.error(operator, format!("type error: `{symbol}` cannot join {left} and {right}"))
    }

    pub(super) fn compare(
        &mut self,
        at: Token,
        comparison: Comparison,
        left: Expr,
        right: Expr,
        of: Type,
    ) -> Result<Expr> {
        if of != Type::Bool {
            return Ok(term::compare(comparison, left, right));
        }
        let (left, right) = (self.small(at, left, of)?, self.small(at, right, of)?);
        self.grow(at, term::size(&left) + term::size(&right))?;
        Ok(term::compare_conditions(comparison, &left, &right))
    }

    fn calculate(
        &mut self,
        at: Token,
        operator: Arithmetic,
        left: Expr,
        right: Expr,
        of: Type,
    ) -> Result<Value> {
        let (left, right) = (self.small(at, left, of)?, self.small(at, right, of)?);
        let term = if matches!(operator, Arithmetic::Divide | Arithmetic::Modulo) {
            let divisor = self.interval(&right);
            if divisor.low <= 0 && divisor.high >= 0 {
                let advice = "give it a subrange without zero, or divide by `MAX(n, 1)`";
                return Err(self.error(at, format!("the divisor's type allows zero; {advice}")));
            }
            self.divide(at, operator, left, right)?
        } else {
            term::arithmetic(operator, left, right)
        };
        let interval = self.interval(&term);
        if interval.low < -MAX_NUMBER || interval.high > MAX_NUMBER {
            return Err(self.error(at, "the result may exceed the limit of 2^58"));
        }
        if of == Type::Time && interval.low < 0 {
            return Err(self.error(at, "a time cannot be negative"));
        }
        Ok(Value { term, of })
    }

    /// The term itself, or else a scratch variable that holds its value.
    pub(super) fn small(&mut self, at: Token, term: Expr, of: Type) -> Result<Expr> {
        let range = self.interval(&term);
        let combinations = term.variables().iter().fold(1_i64, |product, &variable| {
            let Interval { low, high } = self.program.ranges[variable];
            product.saturating_mul(high - low + 1)
        });
        let gains = combinations > MAX_COMBINATIONS && combinations / 4 > range.high - range.low;
        let is_mixed = of == Type::Integer && term.variables().len() > 1;
        if term::size(&term) <= MAX_OPERAND_SIZE && !(is_mixed && gains) {
            return Ok(term);
        }
        let range = if of == Type::Bool { Interval { low: 0, high: 1 } } else { range };
        self.in_scratch(at, "partial", DataType::near_zero(of, range), term)
    }

    /// A new variable that lasts until the statement ends.
    pub(super) fn add_scratch(
        &mut self,
        at: Token,
        name: &str,
        data: DataType,
    ) -> Result<VariableId> {
        let name = format!("{name}.L{}", at.line);
        let variable = self.add_variable(at, name, data, Role::Temporary)?;
        self.scratch.push(variable);
        Ok(variable)
    }

    /// Stores the term in a new scratch variable.
    pub(super) fn in_scratch(
        &mut self,
        at: Token,
        name: &str,
        data: DataType,
        term: Expr,
    ) -> Result<Expr> {
        let variable = self.add_scratch(at, name, data)?;
        self.store(at, variable, term)?;
        Ok(self.variable_value(variable).term)
    }

    pub(super) fn interval(&self, term: &Expr) -> Interval {
        term.interval(&self.sorts, &self.program.ranges)
    }

    fn type_name(&self, of: Type) -> String {
        match of {
            Type::Bool => "BOOL".into(),
            Type::Integer => "an integer".into(),
            Type::Time => "TIME".into(),
            Type::Enumeration(index) => {
                format!("a value of `{}`", self.program.enumerations[index].name)
            }
        }
    }
}
