//! Arithmetic on integers and times, with the types that C gives it.
//!
//! A result is first the exact number. It is *settled* where it is used: beyond 32 bits it then
//! overflows or wraps around. Beyond 8 or 16 bits controllers differ, so there it stays exact, with
//! a caveat.

use super::objects::{DataType, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::causes;
use crate::front::plc::facts::within;
use crate::front::plc::lexer::{MAX_NUMBER, Token};
use crate::front::plc::program::{Type, Width};
use crate::front::plc::syntax::Cause;
use crate::front::plc::term;
use crate::net::Arithmetic::{self, Add, Divide, Modulo, Multiply, Subtract};
use crate::net::{Expr, Interval};

/// An operand that is written twice, or heads a long sum, gets a variable once it is this large.
const MAX_OPERAND_SIZE: usize = 48;
/// So does an operand of arithmetic whose variables have more combinations of values than this,
/// since the engine tries those of each comparison.
const MAX_COMBINATIONS: i64 = 256;
const NANOSECONDS: i64 = 1_000_000;

const fn around_zero(most: i64) -> Interval {
    Interval { low: -most, high: most }
}

/// The type in which two integers are computed with. A literal takes the other's, if it fits that.
pub fn common_width(left: &Value, right: &Value) -> Width {
    let width =
        |value: &Value| if let Type::Integer(width) = value.of { width } else { Width::DINT };
    let own = |value: &Value, other: Width| match (
        width(value),
        value.as_constant().map(Interval::point),
    ) {
        (Width::LITERAL, Some(it)) if within(it, other.range()) => other,
        (Width::LITERAL, Some(it)) if !within(it, Width::DINT.range()) => Width::signed(64),
        (Width::LITERAL, None) if other != Width::LITERAL => other,
        (Width::LITERAL, _) => Width::DINT,
        (width, _) => width,
    };
    let (one, other) = (own(left, width(right)), own(right, width(left)));
    let (narrow, wide) = if one.bits <= other.bits { (one, other) } else { (other, one) };
    match (narrow.is_signed, wide.is_signed) {
        (true, false) if wide.bits < 32 => Width::DINT,
        (false, true) if wide.bits == narrow.bits && wide.bits < 32 => Width::DINT,
        (false, true) if wide.bits == narrow.bits => narrow,
        _ => wide,
    }
}

impl<'a> Elaborator<'a> {
    pub fn duration(&self, at: Token<'a>, nanoseconds: i64) -> Result<'a, Value> {
        if nanoseconds < 0 && !self.wraps() {
            return Err(Cause::new(at, "a time cannot be negative, unless --wrap is given"));
        }
        Ok(Value::constant(nanoseconds, Type::Duration))
    }

    /// A constant time as a variable holds it. Any other value stays as it is.
    pub fn milliseconds(&mut self, at: Token, value: Value) -> Value {
        let (Type::Duration, Some(time)) = (value.of, value.as_constant()) else { return value };
        if time % NANOSECONDS != 0 {
            self.warn(
                at,
                "a TIME that varies counts whole milliseconds; the rest is cut off".into(),
            );
        }
        Value::constant(time / NANOSECONDS, Type::Time)
    }

    /// The length of a time that is the same in all runs that get here.
    pub fn nanoseconds(&self, value: &Value) -> Option<i64> {
        let time = self.known(&value.term).as_point()?;
        Some(if value.of == Type::Duration { time } else { time.saturating_mul(NANOSECONDS) })
    }

    /// The value within the type in which it was computed.
    pub fn settled(&mut self, at: Token<'a>, value: Value) -> Result<'a, Value> {
        let (width, range) = match value.of {
            Type::Integer(Width::LITERAL) if value.as_constant().is_some() => return Ok(value),
            Type::Integer(width) => (width, width.promoted().range()),
            Type::Time => (Width::DINT, self.time_type().range),
            _ => return Ok(value),
        };
        let Value { term, of } = value;
        if (1..32).contains(&width.bits) {
            let text = format!(
                "an intermediate result may leave the range of {}; it is kept exact, but some \
                 controllers wrap it around",
                width.name()
            );
            self.caveat(at, text, &term::outside(&term, self.known(&term), width.range()))?;
        }
        if self.wraps() && width.bits < 64 {
            return Ok(Value { term: self.wrapped(term, width.promoted()), of });
        }
        let text =
            format!("overflow: an intermediate result is outside {}..{}", range.low, range.high);
        self.fail_if(at, ("overflow", text), &term::outside(&term, self.known(&term), range))?;
        Ok(Value { term, of })
    }

    /// The number of the type with the same low bits. Our numbers are too short to do so for 64.
    pub fn wrapped(&self, term: Expr, width: Width) -> Expr {
        let range = width.range();
        if width.bits == 0 || width.bits > 32 || within(self.known(&term), range) {
            return term;
        }
        let lifted = term::by(term::by(term, Subtract, range.low), Modulo, 1 << width.bits);
        term::by(lifted, Add, range.low)
    }

    /// Two integers or two times as numbers of one type, and that type.
    pub fn balanced(
        &mut self,
        at: Token<'a>,
        left: Value,
        right: Value,
    ) -> Result<'a, Option<([Expr; 2], Type)>> {
        let (left, right) = (self.milliseconds(at, left), self.milliseconds(at, right));
        let of = match (left.of, right.of) {
            (Type::Time, Type::Time) => Type::Time,
            (Type::Integer(_), Type::Integer(_)) => Type::Integer(common_width(&left, &right)),
            _ => return Ok(None),
        };
        let mut convert = |value: Value| {
            let is_signed = matches!(value.of, Type::Integer(width) if width.is_signed);
            let term = self.settled(at, value)?.term;
            match of {
                Type::Integer(width) if is_signed && !width.promoted().is_signed => {
                    self.settled(at, Value { term, of }).map(|value| value.term)
                }
                _ => Ok(term),
            }
        };
        Ok(Some(([convert(left)?, convert(right)?], of)))
    }

    /// `None` if the types do not go together.
    pub fn calculate(
        &mut self,
        at: Token<'a>,
        operator: Arithmetic,
        left: Value,
        right: Value,
    ) -> Result<'a, Option<Value>> {
        use Type::{Duration, Integer, Time};
        let is_constant = left.as_constant().is_some() && right.as_constant().is_some();
        let of = match (operator, left.of, right.of) {
            (_, Integer(Width::LITERAL), Integer(Width::LITERAL)) if is_constant => left.of,
            (_, Integer(_), Integer(_)) => Integer(common_width(&left, &right)),
            (Add | Subtract, Duration, Duration) => Duration,
            (Multiply | Divide, Duration, Integer(_)) | (Multiply, Integer(_), Duration)
                if is_constant =>
            {
                Duration
            }
            (Add | Subtract | Divide | Modulo, Time | Duration, Time | Duration)
            | (Multiply | Divide | Modulo, Time | Duration, Integer(_))
            | (Multiply, Integer(_), Time | Duration) => Time,
            _ => return Ok(None),
        };
        let (mut left, mut right) = match of {
            Time => (self.milliseconds(at, left), self.milliseconds(at, right)),
            _ => (left, right),
        };
        if matches!((operator, of), (Divide | Modulo, Integer(_))) {
            let Some((terms, _)) = self.balanced(at, left, right)? else { return Ok(None) };
            [left, right] = terms.map(|term| Value { term, of });
        } else {
            (left, right) =
                (self.operand(at, operator, left, of)?, self.operand(at, operator, right, of)?);
        }
        let (left, right) = (self.small(at, left)?.term, self.small(at, right)?.term);
        let term = match operator {
            Divide | Modulo => self.divide(at, operator, left, right, of)?,
            Multiply => self.multiply(at, left, right, of)?,
            _ => term::arithmetic(operator, left, right),
        };
        let term = self.within_limit(at, term, of)?;
        match (of, &term) {
            (Duration, Expr::Number(time)) => self.duration(at, *time).map(Some),
            _ => Ok(Some(Value { term, of })),
        }
    }

    /// A sum that wraps around needs to do so only once, at its end.
    fn operand(
        &mut self,
        at: Token<'a>,
        operator: Arithmetic,
        value: Value,
        of: Type,
    ) -> Result<'a, Value> {
        let has_32_bits = |of| matches!(of, Type::Time | Type::Integer(Width { bits: 32, .. }));
        let can_wait = self.wraps()
            && matches!(operator, Add | Subtract)
            && has_32_bits(value.of)
            && has_32_bits(of)
            && within(self.declared(&value.term), around_zero(1 << 40));
        if can_wait { Ok(value) } else { self.settled(at, value) }
    }

    /// The term, in a form whose values stay within our numbers whatever the variables hold.
    fn within_limit(&mut self, at: Token<'a>, term: Expr, of: Type) -> Result<'a, Expr> {
        match term {
            _ if within(self.declared(&term), around_zero(MAX_NUMBER)) => Ok(term),
            Expr::Number(_) => Err(Cause::new(at, "the result exceeds the limit of 2^58")),
            _ => self.clipped(at, Value { term, of }, MAX_NUMBER),
        }
    }

    /// A variable for the value, and a fault if that is further from zero than `most`.
    fn clipped(&mut self, at: Token<'a>, value: Value, most: i64) -> Result<'a, Expr> {
        let (values, allowed) = (self.known(&value.term), around_zero(most));
        let text = "overflow: an intermediate result may leave its type, or the limit of 2^58";
        self.fail_if(at, ("overflow", text), &term::outside(&value.term, values, allowed))?;
        let range = values.overlap(allowed).unwrap_or(Interval::point(0));
        Ok(self.in_scratch(at, "partial", DataType::near_zero(value.of, range), value)?.term)
    }

    /// Two factors of 32 bits can exceed our numbers, so one is then taken in two halves.
    fn multiply(&mut self, at: Token<'a>, left: Expr, right: Expr, of: Type) -> Result<'a, Expr> {
        let product =
            |left: &Expr, right: &Expr| term::arithmetic(Multiply, left.clone(), right.clone());
        let fits = |it: &Self, left: &Expr, right: &Expr| {
            within(it.declared(&product(left, right)), around_zero(MAX_NUMBER))
        };
        let is_wide = !matches!(of, Type::Time | Type::Integer(Width { bits: 1..=32, .. }));
        let is_constant = matches!((&left, &right), (Expr::Number(_), Expr::Number(_)));
        if fits(self, &left, &right) || (is_constant && (is_wide || !self.wraps())) {
            return Ok(product(&left, &right));
        }
        self.wants_bounds = true;
        let left = self.pinned(at, Value { term: left, of })?.term;
        let right = self.pinned(at, Value { term: right, of })?.term;
        if fits(self, &left, &right) {
            return Ok(product(&left, &right));
        }
        if is_wide {
            // A constant stays whole. Else the smaller factor does, up to the root of the limit.
            let size = |term: &Expr| self.known(term).high.max(-self.known(term).low);
            let rank = |term: &Expr| (!matches!(term, Expr::Number(_)), size(term));
            let (mut less, more) =
                if rank(&left) <= rank(&right) { (left, right) } else { (right, left) };
            let mut most = size(&less);
            if most > 1 << 29 && !matches!(less, Expr::Number(_)) {
                (less, most) = (self.clipped(at, Value { term: less, of }, 1 << 29)?, 1 << 29);
            }
            return Ok(product(
                &less,
                &self.clipped(at, Value { term: more, of }, MAX_NUMBER / most.max(1))?,
            ));
        }
        let [high, low] =
            [Divide, Modulo].map(|by| product(&left, &term::by(right.clone(), by, 1 << 16)));
        let high = match self.wraps() {
            true => term::by(high, Modulo, 1 << 16),
            false => self.clipped(at, Value { term: high, of }, 1 << 34)?,
        };
        Ok(term::arithmetic(Add, term::by(high, Multiply, 1 << 16), low))
    }

    /// Controllers compute a power as a REAL, which is exact only for small whole numbers.
    pub fn power(&mut self, at: Token<'a>, base: Value, exponent: Value) -> Result<'a, Value> {
        let power =
            base.as_constant().zip(exponent.as_constant().and_then(|it| it.try_into().ok()));
        let power = power.and_then(|(base, exponent)| base.checked_pow(exponent));
        let power = power.filter(|power| power.unsigned_abs() <= 1 << 24);
        power
            .map(Value::literal)
            .ok_or_else(|| Cause::new(at, format!("`**` gives a REAL, and {}", causes::REALS)))
    }

    /// The value itself, or else a scratch variable that holds it.
    pub fn small(&mut self, at: Token<'a>, value: Value) -> Result<'a, Value> {
        let (range, variables) = (self.interval(&value.term), value.term.variables());
        let combinations = variables.iter().fold(1_i64, |product, &variable| {
            let Interval { low, high } = self.program.ranges[variable];
            product.saturating_mul(high - low + 1)
        });
        let gains = combinations > MAX_COMBINATIONS && combinations / 4 > range.high - range.low;
        let is_mixed = matches!(value.of, Type::Integer(_) | Type::Time) && variables.len() > 1;
        if term::size(&value.term) <= MAX_OPERAND_SIZE && !(is_mixed && gains) {
            return Ok(value);
        }
        self.in_scratch(at, "partial", self.data_for(value.of, range), value)
    }
}
