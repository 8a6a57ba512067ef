//! Division towards zero, as controllers do it, from the net's division of a size by a size.

use super::objects::Value;
use super::pass::{Elaborator, Result};
use crate::front::plc::lexer::Token;
use crate::front::plc::program::Type;
use crate::front::plc::term::{self, negated};
use crate::net::Comparison::{AtLeast, Equal, Greater, Less};
use crate::net::{Arithmetic, Expr, Interval};

const ZERO: Expr = Expr::Number(0);

impl<'a> Elaborator<'a> {
    pub fn divide(
        &mut self,
        at: Token<'a>,
        operator: Arithmetic,
        dividend: Expr,
        divisor: Expr,
        of: Type,
    ) -> Result<'a, Expr> {
        let has_zero = |values: Interval| values.low <= 0 && values.high >= 0;
        if !has_zero(self.declared(&divisor)) {
            return self.divide_by_sign(at, operator, dividend, divisor, of);
        }
        let divisor = self.facts.simplify(&divisor);
        let sign = |comparison| term::compare(comparison, divisor.clone(), ZERO);
        if operator == Arithmetic::Modulo && self.wraps() {
            let text = "MOD by zero gives 0, as the standard says, but some controllers stop";
            self.caveat(at, text, &sign(Equal))?;
        } else {
            self.fail_if(at, ("division", "division by zero"), &sign(Equal))?;
        }
        if !has_zero(self.declared(&divisor)) {
            return self.divide_by_sign(at, operator, dividend, divisor, of);
        }
        // A term must have a value whatever the variables hold, so the divisor gets one of its own.
        self.wants_bounds = true;
        let Interval { low, high } = self.known(&divisor);
        let range = Interval { low: low.max(-high).max(1), high: high.max(-low).max(1) };
        let ways = [
            (Greater, divisor.clone()),
            (Less, negated(divisor.clone())),
            (Equal, Expr::Number(1)),
        ];
        let ways = ways.map(|(comparison, term)| (sign(comparison), Value { term, of }));
        let size = self.choose_by_step(at, ways.into(), self.data_for(of, range))?.term;
        let size = if range.high == 1 { Expr::Number(1) } else { size };
        let result = self.divide_by_sign(at, operator, dividend, size, of)?;
        if operator == Arithmetic::Modulo || low >= 0 {
            return Ok(result);
        }
        let terms = [result.clone(), negated(result)].map(|term| Value { term, of });
        Ok(self.choose(at, sign(AtLeast), terms, None)?.term)
    }

    /// The divisor's type allows it only one sign, and not zero.
    fn divide_by_sign(
        &mut self,
        at: Token<'a>,
        operator: Arithmetic,
        dividend: Expr,
        divisor: Expr,
        of: Type,
    ) -> Result<'a, Expr> {
        let is_negative = self.declared(&divisor).low < 0;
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
        let signed = Value { term: dividend, of };
        Ok(self.by_sign(at, &signed, Interval { low: -most, high: most }, result)?.term)
    }

    /// What `result` makes of whether the value is negative, and of its absolute value.
    pub fn by_sign(
        &mut self,
        at: Token<'a>,
        signed: &Value,
        range: Interval,
        result: impl Fn(bool, Expr) -> Expr,
    ) -> Result<'a, Value> {
        let is_upright = term::compare(AtLeast, signed.term.clone(), ZERO);
        let terms =
            [result(false, signed.term.clone()), result(true, negated(signed.term.clone()))];
        self.choose(at, is_upright, terms.map(|term| Value { term, of: signed.of }), Some(range))
    }
}
