//! Numbers as terms of the net. What has no variable is evaluated at once.

use super::declarations::{MAX_TERMS, Meaning, Scope};
use super::parser::{Node, Result};
use crate::net::{Arithmetic, Comparison, Expr, Interval};

/// Every number that is worked out beforehand is exact in floating point too.
const MAX_NUMBER: f64 = 9e15;
/// Operators of one chain that have variables. Each makes the term deeper.
const MAX_OPERATORS: usize = 32;

impl Scope<'_> {
    pub fn spend(&mut self, terms: usize) -> Result<()> {
        self.allowance = self.allowance.checked_sub(terms).ok_or_else(|| {
            format!("the net's expressions expand beyond the limit of {MAX_TERMS} terms")
        })?;
        Ok(())
    }

    pub fn intervals(&self) -> Vec<Interval> {
        Interval::of_variables(&self.sorts, self.variables.as_deref().unwrap_or_default())
    }

    pub fn whole(&mut self, node: &Node) -> Result<i64> {
        match self.number(node)? {
            Expr::Number(number) => Ok(number),
            _ => Err("a constant is needed here".into()),
        }
    }

    /// A constant in floating point.
    pub fn real(&mut self, node: &Node) -> Result<f64> {
        Ok(match node {
            Node::Number(text) => text.parse().map_err(|_| format!("`{text}` is no number"))?,
            Node::Name(name) => match self.meaning(name)? {
                Some(Meaning::Number(value)) => value,
                _ => return Err(self.unknown(name)),
            },
            Node::Chain(first, rest) if matches!(rest[0].0, "+" | "-" | "*" | "/") => {
                rest.iter().try_fold(self.real(first)?, |left, (operator, right)| {
                    self.real(right).map(|right| match *operator {
                        "+" => left + right,
                        "-" => left - right,
                        "*" => left * right,
                        _ => left / right,
                    })
                })?
            }
            Node::Call(function, arguments) if !matches!(*function, "If" | "Card" | "CN") => {
                let arguments =
                    arguments.iter().map(|it| self.real(it)).collect::<Result<Vec<_>>>()?;
                constant_function(function, &arguments)
                    .ok_or(format!("`{function}` does not take these numbers"))?
            }
            _ => self.whole(node)? as f64,
        })
    }

    pub fn number(&mut self, node: &Node) -> Result<Expr> {
        self.spend(1)?;
        match node {
            Node::Tokens(place) => Err(format!(
                "`#{place}` depends on the marking, which is supported only as an input arc that empties \
                 its place, and in a guard's conjunct that compares it with a constant"
            )),
            Node::Chain(first, rest) if matches!(rest[0].0, "+" | "-" | "*" | "/") => {
                let mut left = self.number(first)?;
                for (at, (operator, right)) in rest.iter().enumerate() {
                    let right = self.number(right)?;
                    left = self.arithmetic(operator, left, right)?;
                    if at >= MAX_OPERATORS && !matches!(left, Expr::Number(_)) {
                        return Err(format!(
                            "the expression exceeds the limit of {MAX_OPERATORS} operators"
                        ));
                    }
                }
                Ok(left)
            }
            Node::Call(
                function @ ("-" | "CN" | "Card" | "If" | "Min" | "Max" | "Abs" | "Mod"),
                arguments,
            ) => self.function(function, arguments),
            Node::Number(_) | Node::Name(_) | Node::Call(..) => match self.real(node)? {
                value if value.abs() > MAX_NUMBER => {
                    Err(format!("{value} is beyond the limit of {MAX_NUMBER:e}"))
                }
                value if value.fract() == 0.0 => Ok(Expr::Number(value as i64)),
                value => Err(format!("expected a whole number, found {value}")),
            },
            _ => Err("type error: expected a number".into()),
        }
    }

    fn function(&mut self, function: &str, arguments: &[Node]) -> Result<Expr> {
        let (zero, less) = (Expr::Number(0), |a: &Expr, b: &Expr| {
            Expr::compare(Comparison::Less, a.clone(), b.clone())
        });
        match (function, arguments) {
            ("CN", [colour]) => {
                let (colour, _) = self.colour(colour, None)?;
                self.arithmetic("+", colour, Expr::Number(1))
            }
            ("Card", [multiset]) => {
                let sort = self.sort_of_multiset(multiset)?;
                let size = Expr::Cardinality(Box::new(self.multiset(multiset, sort)?));
                self.folded(size)
            }
            ("If", [condition, yes, no]) => {
                let (condition, yes, no) =
                    (self.condition(condition)?, self.number(yes)?, self.number(no)?);
                self.choice(condition, yes, no)
            }
            ("-" | "Abs", [only]) => {
                let value = self.number(only)?;
                let negated = self.arithmetic("-", zero.clone(), value.clone())?;
                if function == "-" {
                    Ok(negated)
                } else {
                    self.choice(less(&value, &zero), negated, value)
                }
            }
            ("Min" | "Max" | "Mod", [left, right]) => {
                match (self.number(left)?, self.number(right)?) {
                    (left, right) if function == "Mod" => self.arithmetic("Mod", left, right),
                    (left, right) if function == "Min" => {
                        self.choice(less(&left, &right), left, right)
                    }
                    (left, right) => self.choice(less(&right, &left), left, right),
                }
            }
            _ => Err(format!("`{function}` does not take {} arguments", arguments.len())),
        }
    }

    /// GreatSPN's division rounds towards zero, and the net's rounds down.
    pub fn arithmetic(&mut self, operator: &str, left: Expr, right: Expr) -> Result<Expr> {
        let operation = match operator {
            "+" => Arithmetic::Add,
            "-" => Arithmetic::Subtract,
            "*" => Arithmetic::Multiply,
            "/" => Arithmetic::Divide,
            _ => Arithmetic::Modulo,
        };
        let apply = |operation, left: &Expr, right: &Expr| {
            Expr::Arithmetic(operation, Box::new(left.clone()), Box::new(right.clone()))
        };
        let plain = self.folded(apply(operation, &left, &right))?;
        if !matches!(operator, "/" | "Mod")
            || left.interval(&self.sorts, &self.intervals()).low >= 0
        {
            return Ok(plain);
        }
        let zero = Expr::Number(0);
        let mirrored = apply(operation, &apply(Arithmetic::Subtract, &zero, &left), &right);
        let mirrored = apply(Arithmetic::Subtract, &zero, &mirrored);
        self.choice(Expr::compare(Comparison::Less, left, zero), mirrored, plain)
    }

    fn choice(&mut self, condition: Expr, yes: Expr, no: Expr) -> Result<Expr> {
        let yes = self.arithmetic("*", condition.clone(), yes)?;
        let no = self.arithmetic("*", Expr::Not(Box::new(condition)), no)?;
        self.arithmetic("+", yes, no)
    }

    /// Pays for the term, makes sure that it has a value, and gives that if it has no variables.
    fn folded(&mut self, number: Expr) -> Result<Expr> {
        self.spend(size(&number))?;
        number.validate(&self.sorts, &self.intervals())?;
        Ok(if number.variables().is_empty() {
            Expr::Number(number.value(&self.sorts, &[]))
        } else {
            number
        })
    }
}

fn size(term: &Expr) -> usize {
    1 + match term {
        Expr::Arithmetic(_, left, right) | Expr::Compare(_, left, right) => {
            size(left) + size(right)
        }
        Expr::And(operands) | Expr::Or(operands) => operands.iter().map(size).sum(),
        Expr::Not(operand) => size(operand),
        _ => 0,
    }
}

fn constant_function(function: &str, arguments: &[f64]) -> Option<f64> {
    // Larger ones are beyond floating point anyway.
    let up_to = |last: f64| (1..=last.min(1000.0) as i64).map(|it| it as f64);
    Some(match (function, arguments) {
        ("-", &[x]) => -x,
        ("Abs", &[x]) => x.abs(),
        ("Ceil", &[x]) => x.ceil(),
        ("Floor", &[x]) => x.floor(),
        ("Round", &[x]) => (x + 0.5).floor(),
        ("Sqrt", &[x]) => x.sqrt(),
        ("Exp", &[x]) => x.exp(),
        ("Factorial", &[n]) => up_to(n).product(),
        ("Binomial", &[n, k]) if k > n => 0.0,
        ("Binomial", &[n, k]) => {
            up_to(k.min(n - k)).fold(1.0, |ways, i| (ways * (n + 1.0 - i) / i).round())
        }
        ("Min", &[x, y]) => x.min(y),
        ("Max", &[x, y]) => x.max(y),
        ("Mod", &[x, y]) => x % y,
        ("Pow", &[x, y]) => x.powf(y),
        ("Fract", &[x, y]) => x / y,
        _ => return None,
    })
}
