//! A choice among values, which takes a step into a scratch variable unless it is known.

use super::arithmetic::common_width;
use super::objects::{DataType, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::facts::hull;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Case, Step, Type, Width};
use crate::front::plc::term;
use crate::net::{Expr, Interval};

impl<'a> Elaborator<'a> {
    /// The first value where the condition holds, and else the second.
    pub fn choose(
        &mut self,
        at: Token<'a>,
        condition: Expr,
        [first, second]: [Value; 2],
        range: Option<Interval>,
    ) -> Result<'a, Value> {
        let otherwise = term::not(&condition);
        self.choose_among(at, vec![(condition, first), (otherwise, second)], range)
    }

    /// Exactly one of the conditions holds. `range` holds the result, if it is known to be less than
    /// all that the values can be.
    pub fn choose_among(
        &mut self,
        at: Token<'a>,
        mut ways: Vec<(Expr, Value)>,
        range: Option<Interval>,
    ) -> Result<'a, Value> {
        let of = self.type_for_all(&ways);
        for (_, value) in &mut ways {
            *value = self.conformed(at, value.clone(), of)?;
            if let Type::Integer(_) = of {
                value.of = of;
            }
        }
        let can_hold = |way: &(Expr, Value)| self.interval(&way.0).high != 0;
        let mut open = ways.iter().filter(|way| can_hold(way));
        let first = open.next().unwrap_or(&ways[0]);
        if open.all(|way| way.1 == first.1) {
            return Ok(first.1.clone());
        }
        if of == Type::Bool {
            let each = ways.into_iter().map(|(guard, value)| term::and([guard, value.term]));
            return Ok(Value::condition(term::or(each)));
        }
        for (_, value) in &mut ways {
            *value = self.milliseconds(at, value.clone());
        }
        let all = ways.iter().map(|way| self.interval(&way.1.term)).reduce(hull);
        let data = self.data_for(of, range.or(all).unwrap_or(Interval::point(0)));
        self.choose_by_step(at, ways, data)
    }

    fn type_for_all(&self, ways: &[(Expr, Value)]) -> Type {
        let mut values = ways.iter().map(|way| &way.1);
        if values.clone().any(|value| matches!(value.of, Type::Real(_) | Type::Decimal)) {
            return Type::Decimal;
        }
        match ways[0].1.of {
            Type::Duration => Type::Time,
            Type::Integer(_) => {
                let typed = values.clone().find(|value| value.of != Type::Integer(Width::LITERAL));
                let Some(first) = typed else { return Type::Integer(Width::LITERAL) };
                let join =
                    |all: Value, next| Value { of: Type::Integer(common_width(&all, next)), ..all };
                values.by_ref().fold(first.clone(), join).of
            }
            other => other,
        }
    }

    /// The values have the type of `data`, and lie in its range where their conditions hold.
    pub fn choose_by_step(
        &mut self,
        at: Token<'a>,
        ways: Vec<(Expr, Value)>,
        data: DataType,
    ) -> Result<'a, Value> {
        let variable = self.add_scratch(at, "choice", data)?;
        let (count, mut cases) = (ways.len(), Vec::new());
        for (rank, (guard, value)) in ways.into_iter().enumerate() {
            let way = if count == 2 { ["first", "second"][rank].into() } else { rank.to_string() };
            let name = format!("{}.{way}", self.program.variables[variable].name);
            cases.push(Case {
                name,
                guard,
                stores: vec![(variable, self.colour_for(variable, value))],
            });
        }
        self.emit(at, Step::fitting(self.site(at), cases))?;
        Ok(self.read_variable(variable))
    }
}
