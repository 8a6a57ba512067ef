//! A `REAL` that is only copied and compared with constants, as one of a few intervals.
//!
//! The constants that it meets cut the line: rank 2k + 1 is the k-th constant itself, and an even
//! rank lies between two. REALs that are copied to each other have the same cuts, so a copy is exact.

use petgraph::unionfind::UnionFind;

use super::objects::{DataType, Value};
use super::pass::{Elaborator, Result};
use crate::front::plc::causes;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Enumeration, Type};
use crate::front::plc::syntax::{Cause, Operator};
use crate::front::plc::term::{self, VariableId};
use crate::net::{Arithmetic, Comparison, Expr, Interval, Role};

impl<'a> Elaborator<'a> {
    /// The type of the REAL of this name. Unless it is an input, its initial value is a cut.
    pub fn cut_real(&mut self, name: &str, data: DataType, role: Role) -> DataType {
        let initial = f64::from_bits(data.initial as u64);
        if role != Role::Input {
            self.learned.cut(name, initial);
        }
        let samples = self.catalog.request.samples.iter();
        for (_, values) in
            samples.filter(|it| self.catalog.plain_key(&it.0).eq_ignore_ascii_case(name))
        {
            values.iter().for_each(|&value| self.learned.cut(name, value));
        }
        self.differences.insert("a REAL is an exact number: it is not rounded, and is never NaN");
        let cuts = self.learned.cuts.get(name).map_or(&[][..], Vec::as_slice);
        let mut values = vec![cuts.first().map_or("any".into(), |cut| format!("<{cut}"))];
        for (at, cut) in cuts.iter().enumerate() {
            let above = cuts.get(at + 1).map_or(format!(">{cut}"), |next| format!("{cut}..{next}"));
            values.extend([cut.to_string(), above]);
        }
        let range = Interval { low: 0, high: values.len() as i64 - 1 };
        let enumerations = &mut self.program.enumerations;
        let index = enumerations.iter().position(|it| it.numbers.is_empty() && it.values == values);
        let index = index.unwrap_or_else(|| {
            enumerations.push(Enumeration { name: "REAL".into(), values, numbers: Vec::new() });
            enumerations.len() - 1
        });
        DataType { of: Type::Real(index), range, initial: rank(cuts, initial) }
    }

    /// The term that stores the value in the variable, which for a REAL depends on its cuts.
    pub fn colour_for(&mut self, target: VariableId, value: Value) -> Expr {
        match (value.as_decimal(), value.of, &value.term) {
            (Some(constant), ..) => Expr::Number(self.rank_in(target, constant)),
            (_, Type::Real(_), &Expr::Variable(source)) => {
                self.copies.insert((source, target));
                // Until a later pass has given both the same cuts, any value will do.
                if value.of == self.program.variables[target].of {
                    value.term
                } else {
                    Expr::Number(0)
                }
            }
            _ => value.term,
        }
    }

    fn rank_in(&mut self, id: VariableId, constant: f64) -> i64 {
        let name = &self.program.variables[id].name;
        self.learned.cut(name, constant);
        rank(&self.learned.cuts[name], constant).min(self.program.ranges[id].high)
    }

    pub fn compare_reals(
        &mut self,
        at: Token<'a>,
        how: Comparison,
        left: Value,
        right: Value,
    ) -> Result<'a, Expr> {
        let left = self.conformed(at, left, Type::Decimal)?;
        let right = self.conformed(at, right, Type::Decimal)?;
        match (left.as_decimal(), right.as_decimal(), &left.term) {
            (Some(one), Some(other), _) => {
                Ok(term::truth(how.holds(one.partial_cmp(&other), Some(std::cmp::Ordering::Equal))))
            }
            (Some(_), None, _) => self.compare_reals(at, how.mirrored(), right, left),
            (None, Some(constant), &Expr::Variable(id)) => {
                Ok(term::test(id, how, self.rank_in(id, constant)))
            }
            _ => Err(Cause::new(at, causes::REALS)),
        }
    }

    /// Arithmetic on constants alone.
    pub fn calculate_decimal(
        &mut self,
        at: Token<'a>,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> Result<'a, Value> {
        let left = self.conformed(at, left, Type::Decimal).ok().and_then(|it| it.as_decimal());
        let right = self.conformed(at, right, Type::Decimal).ok().and_then(|it| it.as_decimal());
        let result = left.zip(right).and_then(|(left, right)| match operator {
            Operator::Arithmetic(Arithmetic::Add) => Some(left + right),
            Operator::Arithmetic(Arithmetic::Subtract) => Some(left - right),
            Operator::Arithmetic(Arithmetic::Multiply) => Some(left * right),
            Operator::Arithmetic(Arithmetic::Divide) => Some(left / right),
            Operator::Power => Some(left.powf(right)),
            _ => None,
        });
        result
            .filter(|it| it.is_finite())
            .map(Value::decimal)
            .ok_or_else(|| Cause::new(at, causes::REALS))
    }

    /// Gives the REALs that are copied to each other the cuts of them all.
    pub fn share_cuts(&mut self) {
        let variables = &self.program.variables;
        let mut classes = UnionFind::new(variables.len());
        for &(source, target) in &self.copies {
            classes.union(source, target);
        }
        let copied = || self.copies.iter().flat_map(|&(source, target)| [source, target]);
        let mut shared = hashbrown::HashMap::<_, Vec<f64>>::new();
        for id in copied() {
            let own = self.learned.cuts.get(&variables[id].name).into_iter().flatten();
            shared.entry(classes.find(id)).or_default().extend(own);
        }
        for cuts in shared.values_mut() {
            cuts.sort_by(f64::total_cmp);
            cuts.dedup();
        }
        for id in copied() {
            shared[&classes.find(id)]
                .iter()
                .for_each(|&cut| self.learned.cut(&variables[id].name, cut));
        }
    }
}

fn rank(cuts: &[f64], value: f64) -> i64 {
    let below = cuts.partition_point(|&cut| cut < value);
    2 * below as i64 + i64::from(cuts.get(below) == Some(&value))
}
