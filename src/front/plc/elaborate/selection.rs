//! The standard functions, and signed division. Each chooses between two terms, which takes a step
//! into a scratch variable unless the choice is known.

use super::Elaborator;
use super::declarations::DataType;
use super::scope::{ScopeId, Value};
use crate::base::error::Result;
use crate::front::plc::facts::hull;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Case, Step, Type};
use crate::front::plc::syntax::Call;
use crate::front::plc::term;
use crate::net::Comparison::{AtLeast, AtMost, Unequal};
use crate::net::{Arithmetic, Expr, Interval};

impl<'a> Elaborator<'a> {
    /// `None` if the call is of no standard function that is supported.
    pub(super) fn call_standard_function(
        &mut self,
        scope: ScopeId,
        call: &Call<'a>,
    ) -> Result<Option<Value>> {
        let (at, key) = (call.name, call.name.key());
        let value = match key.as_str() {
            "MIN" | "MAX" => {
                let names: Vec<_> =
                    (1..=call.inputs.len().max(2)).map(|rank| format!("IN{rank}")).collect();
                let names: Vec<_> = names.iter().map(String::as_str).collect();
                let (of, mut terms) = self.magnitudes(scope, call, &names)?;
                let first = terms.remove(0);
                let join = |best, next| self.extreme(at, key == "MAX", [best, next], of);
                Value { term: terms.into_iter().try_fold(first, join)?, of }
            }
            "LIMIT" => {
                let (of, terms) = self.magnitudes(scope, call, &["MN", "IN", "MX"])?;
                let raised = self.extreme(at, true, [terms[1].clone(), terms[0].clone()], of)?;
                Value { term: self.extreme(at, false, [raised, terms[2].clone()], of)?, of }
            }
            "ABS" => {
                let written = self.all_arguments(call, &["IN"])?[0];
                let term = self.typed(scope, written, Type::Integer)?;
                let Interval { low, high } = self.interval(&term);
                let range = Interval { low: low.max(-high).max(0), high: high.max(-low) };
                Value { term: self.by_sign(at, &term, range, |_, size| size)?, of: Type::Integer }
            }
            "SEL" => self.select(scope, call)?,
            _ => return self.convert(scope, call),
        };
        Ok(Some(value))
    }

    /// Divides towards zero, as controllers do. The divisor's interval excludes zero.
    pub(super) fn divide(
        &mut self,
        at: Token,
        operator: Arithmetic,
        dividend: Expr,
        divisor: Expr,
    ) -> Result<Expr> {
        let is_negative = self.interval(&divisor).low < 0;
        let divisor = if is_negative { negated(divisor) } else { divisor };
        let flips = is_negative && operator == Arithmetic::Divide;
        let result = |is_below: bool, size| {
            let unsigned = term::arithmetic(operator, size, divisor.clone());
            if is_below == flips { unsigned } else { negated(unsigned) }
        };
        let (Interval { low, high }, by) = (self.interval(&dividend), self.interval(&divisor));
        let most = match operator {
            Arithmetic::Divide => high.max(-low) / by.low,
            _ => by.high - 1,
        };
        self.by_sign(at, &dividend, Interval { low: -most, high: most }, result)
    }

    /// What `result` makes of whether the term is negative, and of its absolute value.
    fn by_sign(
        &mut self,
        at: Token,
        signed: &Expr,
        range: Interval,
        result: impl Fn(bool, Expr) -> Expr,
    ) -> Result<Expr> {
        let is_upright = term::compare(AtLeast, signed.clone(), Expr::Number(0));
        let terms = [result(false, signed.clone()), result(true, negated(signed.clone()))];
        self.choose(at, is_upright, terms, Type::Integer, range)
    }

    /// The arguments, which are all integers or all times, and their type.
    fn magnitudes(
        &mut self,
        scope: ScopeId,
        call: &Call<'a>,
        inputs: &[&str],
    ) -> Result<(Type, Vec<Expr>)> {
        let (mut of, mut terms) = (Type::Integer, Vec::new());
        for written in self.all_arguments(call, inputs)? {
            let value = self.value(scope, written, None)?;
            if terms.is_empty() && value.of == Type::Time {
                of = Type::Time;
            }
            let term = self.require(written.start, value, of)?;
            terms.push(self.small(written.start, term, of)?);
        }
        Ok((of, terms))
    }

    fn extreme(&mut self, at: Token, is_max: bool, terms: [Expr; 2], of: Type) -> Result<Expr> {
        let pick = if is_max { i64::max } else { i64::min };
        let [one, other] = terms.each_ref().map(|term| self.interval(term));
        let range = Interval { low: pick(one.low, other.low), high: pick(one.high, other.high) };
        let [first, second] = terms.clone();
        let first_wins = term::compare(if is_max { AtLeast } else { AtMost }, first, second);
        self.choose(at, first_wins, terms, of, range)
    }

    fn select(&mut self, scope: ScopeId, call: &Call<'a>) -> Result<Value> {
        let (at, written) = (call.name, self.all_arguments(call, &["G", "IN0", "IN1"])?);
        let gate = self.typed(scope, written[0], Type::Bool)?;
        let gate = self.small(at, gate, Type::Bool)?;
        let Value { term: off, of } = self.value(scope, written[1], None)?;
        let on = self.typed(scope, written[2], of)?;
        let range = match of {
            Type::Bool => {
                let otherwise = term::and([term::not(&gate), off]);
                return Ok(Value { term: term::or([term::and([gate, on]), otherwise]), of });
            }
            Type::Enumeration(index) => {
                Interval { low: 0, high: self.program.enumerations[index].values.len() as i64 - 1 }
            }
            _ => hull(self.interval(&on), self.interval(&off)),
        };
        Ok(Value { term: self.choose(at, gate, [on, off], of, range)?, of })
    }

    /// `BOOL_TO_INT` and the like, between `BOOL` and the integer types.
    fn convert(&mut self, scope: ScopeId, call: &Call<'a>) -> Result<Option<Value>> {
        let (at, key) = (call.name, call.name.key());
        let elementary = |name| DataType::elementary(name).filter(|data| data.of != Type::Time);
        let types = key.split_once("_TO_").and_then(|(a, b)| elementary(a).zip(elementary(b)));
        let Some((from, to)) = types else { return Ok(None) };
        let written = self.all_arguments(call, &["IN"])?[0];
        let term = self.typed(scope, written, from.of)?;
        let term = match (from.of, to.of) {
            (Type::Bool, Type::Bool) => term,
            (Type::Bool, _) => self.choose(
                at,
                term,
                [1, 0].map(Expr::Number),
                to.of,
                Interval { low: 0, high: 1 },
            )?,
            (_, Type::Bool) => term::compare(Unequal, term, Expr::Number(0)),
            _ if to.holds(self.interval(&term)) => term,
            _ => self.in_scratch(at, at.text, to, term)?,
        };
        Ok(Some(Value { term, of: to.of }))
    }

    /// The first term where the condition holds, and else the second. `range` holds the result.
    fn choose(
        &mut self,
        at: Token,
        condition: Expr,
        [first, second]: [Expr; 2],
        of: Type,
        range: Interval,
    ) -> Result<Expr> {
        match self.interval(&condition).as_point() {
            Some(0) => return Ok(second),
            Some(_) => return Ok(first),
            None if of == Type::Time => {
                return Err(self.error(at, "a TIME must be a constant, but this one may change"));
            }
            None => {}
        }
        let variable = self.add_scratch(at, "choice", DataType::near_zero(of, range))?;
        let name = &self.program.variables[variable].name;
        let case = |way, guard, value| Case {
            name: format!("{name}.{way}"),
            guard,
            stores: vec![(variable, value)],
        };
        let otherwise = term::not(&condition);
        let cases = vec![case("first", condition, first), case("second", otherwise, second)];
        self.emit(at, Step { line: at.line, cases, timer: None })?;
        Ok(Expr::Variable(variable))
    }
}

fn negated(term: Expr) -> Expr {
    term::arithmetic(Arithmetic::Subtract, Expr::Number(0), term)
}
