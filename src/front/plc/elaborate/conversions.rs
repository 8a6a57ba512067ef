//! Conversions between types: those that a store makes by itself, and those that are called.

use super::objects::{DataType, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::causes;
use crate::front::plc::facts::within;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Type, Width};
use crate::front::plc::syntax::Cause;
use crate::front::plc::term::{self, FALSE};
use crate::net::{Arithmetic, Comparison, Expr};

impl<'a> Elaborator<'a> {
    /// The value as one of the same kind as the type, which is an error unless it is one already, a
    /// constant that can be read as one, or the number of an enumeration's value.
    pub fn conformed(&mut self, at: Token<'a>, value: Value, to: Type) -> Result<'a, Value> {
        use Type::{Decimal, Duration, Enumeration, Integer, Real, Time};
        match (value.of, to) {
            (Integer(_), Integer(_))
            | (Time | Duration, Time | Duration)
            | (Real(_) | Decimal, Real(_) | Decimal) => Ok(value),
            (from, to) if from == to => Ok(value),
            (Enumeration(_), Integer(_)) => self.numeric(at, value),
            (Integer(_), Enumeration(index)) => self.enumerated_by_number(at, value, index),
            (Integer(_), Real(_) | Decimal) => match value.as_constant() {
                Some(whole) => Ok(Value::decimal(whole as f64)),
                None => Err(Cause::new(at, causes::REALS)),
            },
            (from, to) => {
                let (wanted, found) = (self.type_name(to), self.type_name(from));
                Err(Cause::new(at, format!("type error: expected {wanted}, found {found}")))
            }
        }
    }

    /// The number of an enumeration's value. Any other value stays as it is.
    pub fn numeric(&mut self, at: Token<'a>, value: Value) -> Result<'a, Value> {
        let Type::Enumeration(index) = value.of else { return Ok(value) };
        let numbers = self.program.enumerations[index].numbers.clone();
        let of = Type::Integer(Width::LITERAL);
        if numbers[numbers.len() - 1] - numbers[0] + 1 == numbers.len() as i64 {
            return Ok(Value { term: term::by(value.term, Arithmetic::Add, numbers[0]), of });
        }
        let way = |(rank, number)| {
            (
                term::compare(Comparison::Equal, value.term.clone(), Expr::Number(rank)),
                Value::literal(number),
            )
        };
        self.choose_among(at, (0..).zip(numbers).map(way).collect(), None)
    }

    fn enumerated_by_number(
        &mut self,
        at: Token<'a>,
        value: Value,
        index: usize,
    ) -> Result<'a, Value> {
        let (of, enumeration) =
            (Type::Enumeration(index), self.program.enumerations[index].clone());
        let text = format!("no value of `{}` has this number", enumeration.name);
        if let Some(number) = value.as_constant().filter(|_| self.loops == 0) {
            let rank =
                enumeration.numbers.binary_search(&number).map_err(|_| Cause::new(at, text))?;
            return Ok(Value::constant(rank as i64, of));
        }
        let value = self.settled(at, value)?;
        let term = self.small(at, value)?.term;
        let way = |(rank, &number)| {
            (
                term::compare(Comparison::Equal, term.clone(), Expr::Number(number)),
                Value::constant(rank, of),
            )
        };
        let mut ways: Vec<_> = (0..).zip(&enumeration.numbers).map(way).collect();
        let none = term::not(&term::or(ways.iter().map(|way| way.0.clone())));
        self.fail_if(at, ("overflow", format!("overflow: {text}")), &none)?;
        ways[0].0 = term::or([ways[0].0.clone(), none]);
        self.choose_among(at, ways, None)
    }

    /// What a variable of this type gets when the value is stored. It may lie outside the range,
    /// which the store then reports.
    pub fn stored_as(&mut self, at: Token<'a>, value: Value, data: DataType) -> Result<'a, Value> {
        let value = self.conformed(at, value, data.of)?;
        let mut value = self.milliseconds(at, value);
        let (Type::Integer(to), Type::Integer(from)) = (data.of, value.of) else {
            if data.of == Type::Time && self.wraps() {
                value.term = self.wrapped(value.term, Width::DINT);
            }
            return Ok(value);
        };
        // Where the store keeps no more than the value's own type, it settles that too.
        let is_covered = match self.wraps() {
            true => to.bits <= from.bits && to.bits < 64,
            false => within(data.range, from.range()) && from != Width::LITERAL,
        };
        if !is_covered {
            value = self.settled(at, value)?;
        }
        let term = if self.wraps() { self.wrapped(value.term, to) } else { value.term };
        Ok(Value { term, of: data.of })
    }

    /// As a store and a read would leave the value, with a variable only if it may overflow.
    pub fn passed_as(
        &mut self,
        at: Token<'a>,
        name: &str,
        value: Value,
        data: DataType,
    ) -> Result<'a, Value> {
        if value.of == Type::Duration && data.of == Type::Time {
            return Ok(value);
        }
        let value = self.stored_as(at, value, data)?;
        if !self.may_overflow(&value, data) {
            return Ok(value);
        }
        let variable = self.add_scratch(at, name, data)?;
        self.store(at, variable, value.term, false)?;
        Ok(self.read_variable(variable))
    }

    pub fn may_overflow(&self, value: &Value, data: DataType) -> bool {
        let values =
            if self.wraps() { self.known(&value.term) } else { self.interval(&value.term) };
        matches!(value.of, Type::Integer(_) | Type::Time) && !within(values, data.range)
    }

    /// The types of a function such as `INT_TO_BOOL`, or `TO_BOOL`, which takes any.
    pub fn conversion(&self, key: &str) -> Option<(Option<DataType>, DataType)> {
        let (from, to) =
            key.split_once("_TO_").or(key.strip_prefix("TO_").map(|to| ("ANY", to)))?;
        let from = if from == "ANY" { None } else { Some(self.elementary(from, false)?) };
        Some((from, self.elementary(to, false)?))
    }

    pub fn convert(
        &mut self,
        at: Token<'a>,
        mut value: Value,
        (from, to): (Option<DataType>, DataType),
    ) -> Result<'a, Value> {
        if let Some(from) = from {
            value = if self.wraps() {
                self.stored_as(at, value, from)?
            } else {
                self.conformed(at, value, from.of)?
            };
        }
        let value = match (value.of, to.of) {
            (Type::Bool, Type::Bool) | (Type::Time | Type::Duration, Type::Time) => {
                return Ok(value);
            }
            (_, Type::Decimal) => return self.conformed(at, value, to.of),
            (Type::Real(_), _) => return Err(Cause::new(at, causes::REALS)),
            (Type::Decimal, _) => {
                let whole = value.as_decimal().filter(|it| it.fract() == 0.0 && it.abs() < 1e15);
                Value::literal(whole.ok_or_else(|| Cause::new(at, causes::REALS))? as i64)
            }
            (Type::Bool, _) => self.choose(at, value.term, [1, 0].map(Value::literal), None)?,
            _ => self.numeric(at, value)?,
        };
        if [value.of, to.of].iter().any(|of| matches!(of, Type::Time | Type::Duration)) {
            self.differences.insert("a conversion from or to TIME counts milliseconds");
        }
        let value = self.milliseconds(at, value);
        let value = if let (Type::Integer(_), Type::Integer(_)) = (value.of, to.of) {
            value
        } else {
            let term = self.settled(at, value)?.term;
            match to.of {
                Type::Bool => {
                    return Ok(Value::condition(term::compare(Comparison::Unequal, term, FALSE)));
                }
                Type::Time => Value { term, of: Type::Time },
                _ => Value { term, of: Type::Integer(Width::DINT) },
            }
        };
        self.passed_as(at, at.text, value, to)
    }
}
