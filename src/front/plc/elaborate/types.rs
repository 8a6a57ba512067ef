//! The types of single values, and constants.

use super::entries::{Entry, declared_twice, identity};
use super::objects::{DataType, GLOBAL, ScopeId, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::facts::{hull, within};
use crate::front::plc::lexer::{Kind, Token};
use crate::front::plc::program::{Enumeration, Statement, Type, Width};
use crate::front::plc::syntax::{Bounds, Cause, Expression, TypeName};
use crate::front::plc::term::VariableId;
use crate::net::Interval;

/// The short names are Siemens's, as in `W#16#FF`, and count only before a literal.
const INTEGERS: [(&[&str], Width); 8] = [
    (&["SINT"], Width::signed(8)),
    (&["INT"], Width::signed(16)),
    (&["DINT", "L"], Width::signed(32)),
    (&["LINT"], Width::signed(64)),
    (&["USINT", "BYTE", "B"], Width::unsigned(8)),
    (&["UINT", "WORD", "W"], Width::unsigned(16)),
    (&["UDINT", "DWORD", "DW"], Width::unsigned(32)),
    (&["ULINT", "LWORD", "LW"], Width::unsigned(64)),
];

impl<'a> Elaborator<'a> {
    pub fn elementary(&self, key: &str, before_literal: bool) -> Option<DataType> {
        Some(match key {
            "BOOL" | "BIT" => DataType::BOOL,
            "REAL" | "LREAL" => DataType::REAL,
            "TIME" | "LTIME" | "S5TIME" => self.time_type(),
            _ if key.len() < 3 && !before_literal => return None,
            _ => DataType::integer(INTEGERS.iter().find(|(names, _)| names.contains(&key))?.1),
        })
    }

    /// The times on which all controllers agree; or, to wrap around, a `DINT` of milliseconds.
    pub fn time_type(&self) -> DataType {
        let Interval { low, high } = Width::DINT.range();
        DataType::near_zero(Type::Time, Interval { low: if self.wraps() { low } else { 0 }, high })
    }

    pub fn data_of(&self, id: VariableId) -> DataType {
        let variable = &self.program.variables[id];
        DataType { of: variable.of, range: self.program.ranges[id], initial: variable.initial }
    }

    /// The type of a variable for such values, of which those in `range` can occur.
    pub fn data_for(&self, of: Type, range: Interval) -> DataType {
        match of {
            Type::Bool => DataType::BOOL,
            Type::Real(_) | Type::Decimal => DataType::REAL,
            Type::Enumeration(index) => {
                let high = self.program.enumerations[index].values.len() as i64 - 1;
                DataType::near_zero(of, Interval { low: 0, high })
            }
            _ => DataType::near_zero(of, range),
        }
    }

    /// The values of a declared enumeration can be named before any variable has its type.
    pub fn name_enumerations(&mut self) -> Result<'a, ()> {
        for declaration in &self.catalog.project.types {
            if let TypeName::Enumeration(_) = declaration.of {
                // A fault in it is met again where it is used.
                let data = self.data_type(GLOBAL, declaration.names[0], &declaration.of);
                if self.is_stopped {
                    data?;
                }
            }
        }
        Ok(())
    }

    /// The type of this name, if it has single values. A declared type hides an elementary one.
    pub fn named_type(&mut self, name: Token<'a>) -> Result<'a, Option<DataType>> {
        match self.catalog.entries.get(&name.key()) {
            Some(&Entry::Type(declared)) => self.within(declared.names[0], name, |inner| {
                inner.data_type(GLOBAL, declared.names[0], &declared.of)
            }),
            Some(&Entry::Twice(second)) => Err(declared_twice(second)),
            Some(Entry::Unit(_)) => Ok(None),
            None => Ok(self.elementary(&name.key(), name.kind == Kind::Prefix)),
        }
    }

    /// `None` unless the type has single values. `owner` names an enumeration that is written here.
    pub fn data_type(
        &mut self,
        scope: ScopeId,
        owner: Token<'a>,
        written: &'a TypeName<'a>,
    ) -> Result<'a, Option<DataType>> {
        match written {
            TypeName::Named(name) => self.named_type(*name),
            TypeName::Enumeration(values) => self.enumeration(scope, owner, values).map(Some),
            TypeName::Subrange(name, bounds) => {
                let Some(base @ DataType { of: Type::Integer(width), .. }) =
                    self.named_type(*name)?
                else {
                    return Err(Cause::new(*name, "only an integer type can have a subrange"));
                };
                let range = self.bounds(scope, bounds)?;
                let width = self.widened(bounds[0].start, width, base.range, range)?;
                Ok(Some(DataType { of: Type::Integer(width), range, initial: range.low }))
            }
            _ => Ok(None),
        }
    }

    pub fn bounds(
        &mut self,
        scope: ScopeId,
        [first, last]: &'a Bounds<'a>,
    ) -> Result<'a, Interval> {
        let (low, high) =
            (self.integer_constant(scope, first)?, self.integer_constant(scope, last)?);
        if low > high {
            return Err(Cause::new(first.start, format!("{low}..{high} is empty")));
        }
        Ok(Interval { low, high })
    }

    /// The width for a named constant or a subrange. These may go beyond an elementary type, with a
    /// warning, though not beyond a subrange.
    pub fn widened(
        &mut self,
        at: Token<'a>,
        width: Width,
        allowed: Interval,
        values: Interval,
    ) -> Result<'a, Width> {
        if within(values, allowed) {
            return Ok(width);
        }
        let value = if values.low < allowed.low { values.low } else { values.high };
        if allowed != width.range() {
            return Err(out_of_range(at, value, allowed));
        }
        self.warn(at, format!("{value} does not fit a controller's {}", width.name()));
        let fits = within(hull(values, allowed), Width::DINT.range());
        Ok(Width::signed(if fits { 32 } else { 64 }))
    }

    fn enumeration(
        &mut self,
        scope: ScopeId,
        name: Token<'a>,
        written: &'a [(Token<'a>, Option<Expression<'a>>)],
    ) -> Result<'a, DataType> {
        if let Some(&known) = self.enumerations.get(&identity(written[0].0)) {
            return Ok(known);
        }
        let (mut values, mut seen) = (Vec::<(i64, Token)>::new(), hashbrown::HashSet::new());
        for (value, number) in written {
            self.grow(*value, 1)?;
            if !seen.insert(value.key()) {
                return Err(declared_twice(*value));
            }
            let next = values.last().map_or(0, |last| last.0 + 1);
            let number = number.as_ref().map_or(Ok(next), |it| self.integer_constant(scope, it))?;
            values.push((number, *value));
        }
        // Values of one number are one value, with the first of their names.
        let mut ranked = values.clone();
        ranked.sort_by_key(|value| value.0);
        ranked.dedup_by_key(|value| value.0);
        let numbers: Vec<_> = ranked.iter().map(|value| value.0).collect();
        let (index, rank) = (self.program.enumerations.len(), |n| numbers.binary_search(&n));
        for (number, value) in &values {
            let rank = rank(*number).unwrap_or_default() as i64;
            self.enumerated.entry(value.key()).or_default().insert(index, rank);
        }
        let initial = rank(0).or(rank(values[0].0)).unwrap_or_default() as i64;
        let values = ranked.iter().map(|value| value.1.text.into()).collect();
        self.program.enumerations.push(Enumeration { name: name.text.into(), values, numbers });
        let data =
            DataType { initial, ..self.data_for(Type::Enumeration(index), Interval::point(0)) };
        self.enumerations.insert(identity(written[0].0), data);
        Ok(data)
    }

    /// A constant that suits the type. Its arithmetic is exact.
    pub fn constant_value(
        &mut self,
        scope: ScopeId,
        expression: &'a Expression<'a>,
        of: Type,
    ) -> Result<'a, Value> {
        let fork = self.fork();
        let (value, statements) = self.capture(|inner| inner.typed(scope, expression, of))?;
        self.retreat(&fork);
        let is_harmless = |statement: &Statement| {
            matches!(statement, Statement::Check(id, _)
                if matches!(self.program.checks[*id].fault, None | Some("overflow")))
        };
        if value.as_constant().is_none() || !statements.iter().all(is_harmless) {
            return Err(Cause::new(expression.start, "expected a constant"));
        }
        Ok(value)
    }

    pub fn integer_constant(
        &mut self,
        scope: ScopeId,
        written: &'a Expression<'a>,
    ) -> Result<'a, i64> {
        let value = self.constant_value(scope, written, Type::Integer(Width::LITERAL))?;
        Ok(value.as_constant().unwrap_or_default())
    }

    /// A constant that must be one of the type's values, and gets that type.
    pub fn constant_of(
        &mut self,
        scope: ScopeId,
        expression: &'a Expression<'a>,
        data: DataType,
    ) -> Result<'a, Value> {
        let value = self.constant_value(scope, expression, data.of)?;
        let Type::Integer(width) = data.of else { return Ok(value) };
        let term = if self.wraps() { self.wrapped(value.term, width) } else { value.term };
        let values = self.known(&term);
        if !within(values, data.range) {
            return Err(out_of_range(expression.start, values.low, data.range));
        }
        Ok(Value { term, of: data.of })
    }

    pub fn type_name(&self, of: Type) -> String {
        match of {
            Type::Bool => "BOOL".into(),
            Type::Integer(_) => "an integer".into(),
            Type::Time | Type::Duration => "TIME".into(),
            Type::Real(_) | Type::Decimal => "REAL".into(),
            Type::Enumeration(index) => {
                format!("a value of `{}`", self.program.enumerations[index].name)
            }
        }
    }
}

pub fn out_of_range(at: Token, value: i64, Interval { low, high }: Interval) -> Cause {
    Cause::new(at, format!("{value} is outside the range {low}..{high}"))
}
