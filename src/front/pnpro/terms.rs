//! Conditions and colours as terms of the net.

use super::declarations::{Meaning, Scope};
use super::parser::{Node, Result};
use crate::net::{BOOL, Bag, Comparison, Expr, SortId, Variable};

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
