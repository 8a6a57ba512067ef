//! Numbers, conditions and colours as terms of the net. What has no variable is evaluated at once.

use super::declarations::{MAX_TERMS, Meaning, Scope};
use super::parser::{Node, Result};
use crate::net::{Arithmetic, BOOL, Bag, Comparison, Expr, Interval, SortId, Variable};

/// Every number that is worked out beforehand is exact in floating point too.
const MAX_NUMBER: f64 = 9e15;
/// Operators of one chain that have variables. Each makes the term deeper.
const MAX_OPERATORS: usize = 32;

pub fn comparison(operator: &str) -> Option<Comparison> {
    use Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
    let all = [
        ("==", Equal),
        ("!=", Unequal),
        ("<", Less),
        ("<=", AtMost),
        (">", Greater),
        (">=", AtLeast),
    ];
    all.into_iter().find(|entry| entry.0 == operator).map(|entry| entry.1)
}

fn not(condition: Expr) -> Expr {
    Expr::Not(Box::new(condition))
}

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
        let no = self.arithmetic("*", not(condition), no)?;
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

    pub fn condition(&mut self, node: &Node) -> Result<Expr> {
        self.spend(1)?;
        let (first, rest) = match node {
            Node::Name(truth @ ("True" | "False")) => {
                return Ok(Expr::Colour(BOOL, (*truth == "True").into()));
            }
            Node::Call("!", operand) => return self.condition(&operand[0]).map(not),
            Node::Chain(first, rest) => (&**first, rest),
            _ => return Err("type error: expected a condition".into()),
        };
        let mut operands = || {
            let all = [first].into_iter().chain(rest.iter().map(|it| &it.1));
            all.map(|operand| self.condition(operand)).collect::<Result<Vec<_>>>()
        };
        Ok(match (rest[0].0, &rest[..]) {
            ("&&", _) => Expr::And(operands()?),
            ("||", _) => Expr::Or(operands()?),
            ("->", [(_, right)]) => {
                Expr::Or(vec![not(self.condition(first)?), self.condition(right)?])
            }
            ("<->", [(_, right)]) => {
                Expr::compare(Comparison::Equal, self.condition(first)?, self.condition(right)?)
            }
            ("in", [(_, set)]) => self.membership(first, set)?,
            ("!in", [(_, set)]) => not(self.membership(first, set)?),
            (operator, [(_, right)]) => {
                let comparison = comparison(operator).ok_or("type error: expected a condition")?;
                match self.sort_of_colour(first)?.or(self.sort_of_colour(right)?) {
                    None => Expr::compare(comparison, self.number(first)?, self.number(right)?),
                    sort => Expr::compare(
                        comparison,
                        self.colour(first, sort)?.0,
                        self.colour(right, sort)?.0,
                    ),
                }
            }
            (operator, _) => {
                return Err(format!("syntax error: a chain of `{operator}` needs brackets"));
            }
        })
    }

    fn membership(&mut self, colour: &Node, set: &Node) -> Result<Expr> {
        let (colour, sort) = self.colour(colour, None)?;
        if let Node::Name(name) = set
            && let Some(colours) = self.subclass(sort, name)
        {
            return Ok(within(&colour, sort, colours));
        }
        Ok(Expr::Contains(Box::new(self.colour_set(set, sort)?), Box::new(Bag::One(colour))))
    }

    /// The class of a colour term that has a variable or a filtered component.
    pub fn sort_of_colour(&mut self, node: &Node) -> Result<Option<SortId>> {
        Ok(match node {
            Node::Name(name) => match self.meaning(name)? {
                Some(Meaning::Variable(sort)) => Some(sort),
                _ => None,
            },
            Node::Component(..) => Some(self.colour(node, None)?.1),
            Node::Call("++" | "--", operand) => self.sort_of_colour(&operand[0])?,
            _ => None,
        })
    }

    pub fn colour(&mut self, node: &Node, expected: Option<SortId>) -> Result<(Expr, SortId)> {
        let (term, sort) = match node {
            Node::Call(shift @ ("++" | "--"), operand) => {
                let (term, sort) = self.colour(&operand[0], expected)?;
                (Expr::Shift(sort, if *shift == "++" { 1 } else { -1 }, Box::new(term)), sort)
            }
            Node::Component(class, index) => {
                let class = class.map(|class| self.sort(class)).transpose()?;
                let mut components =
                    self.filtered.iter().filter(|it| class.is_none_or(|class| class == it.1));
                components
                    .nth(*index)
                    .cloned()
                    .ok_or("`@` names no component of a filtered tuple")?
            }
            Node::Name(name) | Node::Number(name) => match self.meaning(name)? {
                Some(Meaning::Variable(sort)) => (Expr::Variable(self.variable(name, sort)?), sort),
                _ => {
                    let classes =
                        self.classes.iter().filter(|it| expected.is_none_or(|sort| sort == *it.0));
                    let found = classes
                        .filter_map(|(&sort, class)| Some((sort, *class.colours.get(*name)?)))
                        .min();
                    found
                        .map(|(sort, colour)| (Expr::Colour(sort, colour), sort))
                        .ok_or_else(|| self.unknown(name))?
                }
            },
            _ => return Err("type error: expected a colour".into()),
        };
        match expected.filter(|&expected| expected != sort) {
            Some(other) => Err(format!(
                "type error: expected a colour of `{}`, found one of `{}`",
                self.sorts[other].name, self.sorts[sort].name
            )),
            None => Ok((term, sort)),
        }
    }

    fn variable(&mut self, name: &str, sort: SortId) -> Result<usize> {
        let variables = self
            .variables
            .as_mut()
            .ok_or(format!("the variable `{name}` has a value only in a transition"))?;
        Ok(variables.iter().position(|known| known.name == name).unwrap_or_else(|| {
            variables.push(Variable { name: name.into(), sort });
            variables.len() - 1
        }))
    }
}

pub fn within(colour: &Expr, sort: SortId, colours: std::ops::Range<i64>) -> Expr {
    let bound =
        |comparison, end| Expr::compare(comparison, colour.clone(), Expr::Colour(sort, end));
    if colours.is_empty() {
        return Expr::compare(Comparison::Unequal, colour.clone(), colour.clone());
    }
    Expr::And(vec![
        bound(Comparison::AtLeast, colours.start),
        bound(Comparison::AtMost, colours.end - 1),
    ])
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
