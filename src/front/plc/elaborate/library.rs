//! The standard functions. Their result has the type of their operands, as after a store.

use super::bits::Shift;
use super::objects::{DataType, Object, ScopeId, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::causes;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Type, Width};
use crate::front::plc::syntax::{Call, Cause, Form, Operator};
use crate::front::plc::term;
use crate::net::Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::net::{Arithmetic, Expr, Interval};

const INTEGER: Type = Type::Integer(Width::LITERAL);

#[derive(Clone, Copy)]
pub enum Function {
    /// With whether it takes more than two operands.
    Operator(Operator, bool),
    Not,
    Move,
    Abs,
    /// `MAX` if true, else `MIN`.
    Extreme(bool),
    Limit,
    Select,
    Multiplex,
    Shift(Shift),
    /// `UPPER_BOUND` if true, else `LOWER_BOUND`.
    Bound(bool),
    Clock,
    Convert(Option<DataType>, DataType),
}

impl Function {
    /// The names of the inputs, for a call with so many.
    fn inputs(self, count: usize) -> Vec<String> {
        let numbered =
            |first: usize, count: usize| (first..first + count).map(|rank| format!("IN{rank}"));
        let names: &[&str] = match self {
            Self::Operator(_, true) | Self::Extreme(_) => {
                return numbered(1, count.max(2)).collect();
            }
            Self::Multiplex => {
                return ["K".into()].into_iter().chain(numbered(0, count.max(2) - 1)).collect();
            }
            Self::Operator(_, false) => &["IN1", "IN2"],
            Self::Limit => &["MN", "IN", "MX"],
            Self::Select => &["G", "IN0", "IN1"],
            Self::Shift(_) => &["IN", "N"],
            Self::Bound(_) => &["ARR", "DIM"],
            Self::Clock => &[],
            Self::Not | Self::Move | Self::Abs | Self::Convert(..) => &["IN"],
        };
        names.iter().map(|&name| name.into()).collect()
    }
}

impl<'a> Elaborator<'a> {
    pub fn standard_function(&self, key: &str) -> Option<Function> {
        let arithmetic =
            |operator, is_open| Function::Operator(Operator::Arithmetic(operator), is_open);
        let compare =
            |comparison| Function::Operator(Operator::Compare(comparison), comparison != Unequal);
        Some(match key {
            "ADD" | "ADD_TIME" => arithmetic(Arithmetic::Add, true),
            "MUL" | "MULTIME" | "MUL_TIME" => arithmetic(Arithmetic::Multiply, true),
            "SUB" | "SUB_TIME" => arithmetic(Arithmetic::Subtract, false),
            "DIV" | "DIVTIME" | "DIV_TIME" => arithmetic(Arithmetic::Divide, false),
            "MOD" => arithmetic(Arithmetic::Modulo, false),
            "EXPT" => Function::Operator(Operator::Power, false),
            "AND" => Function::Operator(Operator::And, true),
            "OR" => Function::Operator(Operator::Or, true),
            "XOR" => Function::Operator(Operator::Xor, true),
            "GT" => compare(Greater),
            "GE" => compare(AtLeast),
            "LT" => compare(Less),
            "LE" => compare(AtMost),
            "EQ" => compare(Equal),
            "NE" => compare(Unequal),
            "NOT" => Function::Not,
            "MOVE" => Function::Move,
            "ABS" => Function::Abs,
            "MIN" | "MAX" => Function::Extreme(key == "MAX"),
            "LIMIT" => Function::Limit,
            "SEL" => Function::Select,
            "MUX" => Function::Multiplex,
            "SHL" => Function::Shift(Shift::Left),
            "SHR" => Function::Shift(Shift::Right),
            "ROL" => Function::Shift(Shift::RotateLeft),
            "ROR" => Function::Shift(Shift::RotateRight),
            "LOWER_BOUND" | "UPPER_BOUND" => Function::Bound(key == "UPPER_BOUND"),
            "TIME" => Function::Clock,
            _ => return self.conversion(key).map(|(from, to)| Function::Convert(from, to)),
        })
    }

    pub fn call_library(
        &mut self,
        scope: ScopeId,
        call: &'a Call<'a>,
        function: Function,
        hint: Option<Type>,
    ) -> Result<'a, Value> {
        let at = call.name();
        let count =
            call.inputs.iter().filter(|it| !it.0.is_some_and(|name| name.spells("EN"))).count();
        let written = self.all_arguments(call, &function.inputs(count))?;
        if let Function::Bound(is_upper) = function {
            let array = match &written[0].form {
                Form::Path(path) => Some(self.resolve(scope, path)?),
                _ => None,
            };
            let dimension = (self.integer_constant(scope, written[1])? - 1) as usize;
            return match array.as_ref().map(Object::sample) {
                Some(Object::Array(bounds, _)) if dimension < bounds.len() => {
                    Ok(Value::literal(if is_upper {
                        bounds[dimension].high
                    } else {
                        bounds[dimension].low
                    }))
                }
                _ => Err(Cause::new(at, "expected an array, and one of its dimensions")),
            };
        }
        let (is_disturbed, mut values) =
            (written.iter().any(|it| self.disturbs(it)), Vec::<Value>::new());
        for (rank, written) in written.into_iter().enumerate() {
            let hint = match (function, rank) {
                (Function::Select, 0) => Some(Type::Bool),
                (Function::Convert(from, _), _) => from.map(|from| from.of),
                (Function::Select | Function::Multiplex, 1)
                | (Function::Move | Function::Not, _) => hint,
                (Function::Operator(Operator::And | Operator::Or | Operator::Xor, _), 0) => hint,
                _ => values.last().map(|before| before.of),
            };
            let value = self.value(scope, written, hint)?;
            values.push(if is_disturbed { self.pinned(at, value)? } else { value });
        }
        self.apply_function(at, function, values, hint)
    }

    fn apply_function(
        &mut self,
        at: Token<'a>,
        function: Function,
        mut values: Vec<Value>,
        hint: Option<Type>,
    ) -> Result<'a, Value> {
        if values.is_empty() {
            return self.read_clock(at);
        }
        let first = values.remove(0);
        match function {
            Function::Operator(operator @ Operator::Compare(_), _) => {
                let pairs = [&first].into_iter().chain(&values).zip(&values);
                let each = pairs.map(|(left, right)| {
                    Ok(self.apply(at, operator, left.clone(), right.clone())?.term)
                });
                Ok(Value::condition(term::and(each.collect::<Result<Vec<_>>>()?)))
            }
            Function::Operator(operator, _) => values.into_iter().try_fold(first, |left, right| {
                let result = self.apply(at, operator, left, right)?;
                match result.of {
                    Type::Integer(width) if width != Width::LITERAL => {
                        self.passed_as(at, at.text, result, DataType::integer(width))
                    }
                    _ => Ok(result),
                }
            }),
            Function::Not => self.complement(at, first, hint),
            Function::Abs => self.absolute(at, first),
            Function::Extreme(is_max) => values
                .into_iter()
                .try_fold(first, |best, next| self.extreme(at, is_max, [best, next])),
            Function::Limit => {
                let raised = self.extreme(at, true, [values.remove(0), first])?;
                self.extreme(at, false, [raised, values.remove(0)])
            }
            Function::Select => {
                let gate = self.conformed(at, first, Type::Bool)?;
                let gate = self.small(at, gate)?.term;
                let (off, on) =
                    (self.settled(at, values.remove(0))?, self.settled(at, values.remove(0))?);
                self.choose(at, gate, [on, off], None)
            }
            Function::Multiplex => self.multiplex(at, first, values),
            Function::Shift(how) => self.shift(at, how, [first, values.remove(0)], hint),
            Function::Convert(from, to) => self.convert(at, first, (from, to)),
            Function::Move | Function::Bound(_) | Function::Clock => Ok(first),
        }
    }

    fn absolute(&mut self, at: Token<'a>, value: Value) -> Result<'a, Value> {
        match (value.of, value.as_decimal()) {
            (_, Some(constant)) => return Ok(Value::decimal(constant.abs())),
            (Type::Real(_), _) => return Err(Cause::new(at, causes::REALS)),
            _ => {}
        }
        let value = self.conformed(at, value, INTEGER)?;
        let value = self.settled(at, value)?;
        let Interval { low, high } = self.interval(&value.term);
        let range = Interval { low: low.max(-high).max(0), high: high.max(-low) };
        self.by_sign(at, &value, range, |_, size| size)
    }

    fn extreme(
        &mut self,
        at: Token<'a>,
        is_max: bool,
        [one, other]: [Value; 2],
    ) -> Result<'a, Value> {
        let is_number = |value: &Value| matches!(value.of, Type::Integer(_) | Type::Time);
        let balanced = match is_number(&one) || is_number(&other) {
            true => self.balanced(at, one.clone(), other.clone())?,
            false => None,
        };
        let (mut values, mut range) = ([one, other], None);
        if let Some(([one, other], of)) = balanced {
            values = [
                self.small(at, Value { term: one, of })?,
                self.small(at, Value { term: other, of })?,
            ];
            let pick = if is_max { i64::max } else { i64::min };
            let [one, other] = values.each_ref().map(|value| self.interval(&value.term));
            range =
                Some(Interval { low: pick(one.low, other.low), high: pick(one.high, other.high) });
        }
        let ([first, second], comparison) = (values.clone(), if is_max { AtLeast } else { AtMost });
        let first_wins = match range {
            Some(_) => term::compare(comparison, first.term, second.term),
            None => self.apply(at, Operator::Compare(comparison), first, second)?.term,
        };
        self.choose(at, first_wins, values, range)
    }

    fn multiplex(
        &mut self,
        at: Token<'a>,
        selector: Value,
        values: Vec<Value>,
    ) -> Result<'a, Value> {
        let selector = self.conformed(at, selector, INTEGER)?;
        let selector = self.settled(at, selector)?;
        let (selector, last) = (self.small(at, selector)?.term, values.len() as i64 - 1);
        let outside =
            term::outside(&selector, self.known(&selector), Interval { low: 0, high: last });
        self.fail_if(at, ("index", format!("the selector of MUX is outside 0..{last}")), &outside)?;
        let mut ways = Vec::new();
        for (rank, value) in (0..).zip(values) {
            let side = |comparison, is_open| match is_open {
                true => term::TRUE,
                false => term::compare(comparison, selector.clone(), Expr::Number(rank)),
            };
            ways.push((
                term::and([side(AtLeast, rank == 0), side(AtMost, rank == last)]),
                self.settled(at, value)?,
            ));
        }
        self.choose_among(at, ways, None)
    }
}
