//! The multisets of arcs and markings.

use std::ops::Range;

use super::declarations::{Meaning, Scope};
use super::parser::{self, Node, Result, Tuples};
use super::terms::within;
use crate::net::{Bag, Colour, DOT, Expr, Multiset, SortId, SortKind};

/// A component of a tuple, and how often it occurs if not just once.
type Choice = (Expr, Option<Expr>);

impl Scope<'_> {
    /// An inscription for a place of this sort. That of a plain place is a number.
    pub fn inscription(&mut self, text: &str, sort: SortId) -> Result<Bag> {
        let bag = if sort == DOT {
            match self.number(&parser::expression(text)?)? {
                Expr::Number(..0) => return Err("the number of tokens is below zero".into()),
                count => scaled(count, Bag::dots(1)),
            }
        } else {
            self.multiset(&parser::multiset(text)?, sort)?
        };
        bag.validate(&self.sorts, &self.intervals())?;
        Ok(bag)
    }

    pub fn tokens(&mut self, text: &str, sort: SortId) -> Result<Multiset> {
        Ok(self.inscription(text, sort)?.value(&self.sorts, &[]))
    }

    pub fn multiset(&mut self, node: &Node, sort: SortId) -> Result<Bag> {
        let name = self.sorts[sort].name.clone();
        match node {
            Node::Tuples(tuples) => self.tuples(tuples, sort),
            Node::Chain(first, rest) => self.sum(first, rest, |this, it| this.multiset(it, sort)),
            Node::Name(constant) => match self.meaning(constant)? {
                Some(Meaning::Multiset(own, tokens)) if own == sort => {
                    self.spend(tokens.entries().len()).map(|()| Bag::constant(sort, &tokens))
                }
                _ => Err(self.unknown(constant)),
            },
            Node::Tokens(_) => self.number(node).map(|_| Bag::Sum(Vec::new())),
            Node::Number("0") => Ok(Bag::Sum(Vec::new())),
            _ => Err(format!("type error: expected a multiset of `{name}`, as in `<x>`")),
        }
    }

    /// The sort of a multiset that stands on no arc, as far as its first summand tells.
    pub fn sort_of_multiset(&mut self, node: &Node) -> Result<SortId> {
        let unclear = || "nothing tells the colour class of the multiset in `Card`".to_string();
        match node {
            Node::Chain(first, _) => self.sort_of_multiset(first),
            Node::Call("Subclass", colour) if colour.len() == 1 => {
                self.sort_of_multiset(&colour[0])
            }
            Node::Tuples(tuples) => {
                let parts = tuples
                    .components
                    .iter()
                    .map(|it| self.sort_of_multiset(it))
                    .collect::<Result<Vec<_>>>()?;
                let is_it = |entry: &(SortId, _)| self.sorts.parts(entry.0) == parts;
                let known = self.sorts.iter().find(is_it).map(|entry| entry.0);
                match (&parts[..], known) {
                    (&[only], _) | (_, Some(only)) => Ok(only),
                    _ => {
                        let names: Vec<_> =
                            parts.iter().map(|&part| &*self.sorts[part].name).collect();
                        let name = names.join(" * ");
                        Ok(self.sorts.add(&name, &name, SortKind::Product(parts))?)
                    }
                }
            }
            Node::Name(name) => match self.meaning(name)? {
                Some(
                    Meaning::Multiset(sort, _) | Meaning::Sort(sort) | Meaning::Variable(sort),
                ) => Ok(sort),
                _ => {
                    let has_it = |sort: &SortId| {
                        self.subclass(*sort, name).is_some()
                            || self.classes[sort].colours.contains_key(*name)
                    };
                    self.classes.keys().copied().filter(has_it).min().ok_or_else(unclear)
                }
            },
            _ => self.colour(node, None).map(|colour| colour.1),
        }
    }

    pub fn subclass(&self, sort: SortId, name: &str) -> Option<Range<Colour>> {
        let subclasses = &self.classes.get(&sort)?.subclasses;
        subclasses.iter().find(|subclass| subclass.0 == name).map(|subclass| subclass.1.clone())
    }

    /// A component of a tuple.
    pub fn colour_set(&mut self, node: &Node, sort: SortId) -> Result<Bag> {
        Ok(match node {
            Node::Chain(first, rest) => {
                self.sum(first, rest, |this, it| this.colour_set(it, sort))?
            }
            Node::Name(name) if *name == "All" || *name == self.sorts[sort].name => Bag::All(sort),
            Node::Name(name) if self.subclass(sort, name).is_some() => {
                self.listed(sort, self.subclass(sort, name).unwrap_or_default())?
            }
            Node::Call("Subclass", colour) if colour.len() == 1 => {
                let (colour, _) = self.colour(&colour[0], Some(sort))?;
                let subclasses = self.classes.get(&sort).map(|class| class.subclasses.clone());
                let own = |(_, colours): (_, Range<Colour>)| {
                    Ok(scaled(within(&colour, sort, colours.clone()), self.listed(sort, colours)?))
                };
                Bag::Sum(subclasses.into_iter().flatten().map(own).collect::<Result<_>>()?)
            }
            _ => Bag::One(self.colour(node, Some(sort))?.0),
        })
    }

    fn listed(&mut self, sort: SortId, colours: Range<Colour>) -> Result<Bag> {
        self.spend(colours.clone().count())?;
        Ok(Bag::Sum(colours.map(|colour| Bag::One(Expr::Colour(sort, colour))).collect()))
    }

    /// All that is subtracted is taken from all that is added, wherever it stands.
    fn sum(
        &mut self,
        first: &Node,
        rest: &[(&str, Node)],
        mut operand: impl FnMut(&mut Self, &Node) -> Result<Bag>,
    ) -> Result<Bag> {
        let (mut added, mut subtracted) = (vec![operand(self, first)?], Vec::new());
        for (operator, node) in rest {
            match *operator {
                "+" => added.push(operand(self, node)?),
                "-" => subtracted.push(operand(self, node)?),
                _ => return Err(format!("type error: `{operator}` does not apply to multisets")),
            }
        }
        let total =
            |mut bags: Vec<Bag>| if bags.len() == 1 { bags.swap_remove(0) } else { Bag::Sum(bags) };
        Ok(match subtracted.len() {
            0 => total(added),
            _ => Bag::Difference(Box::new(total(added)), Box::new(total(subtracted))),
        })
    }

    fn tuples(&mut self, tuples: &Tuples, sort: SortId) -> Result<Bag> {
        let parts = match self.sorts.parts(sort) {
            [] => vec![sort],
            parts => parts.to_vec(),
        };
        if parts.len() != tuples.components.len() {
            let (name, expected, found) =
                (&self.sorts[sort].name, parts.len(), tuples.components.len());
            return Err(format!(
                "type error: a tuple of `{name}` has {expected} components, not {found}"
            ));
        }
        let components =
            tuples.components.iter().zip(&parts).map(|(it, &part)| self.colour_set(it, part));
        let components = components.collect::<Result<Vec<_>>>()?;
        let mut bag = match &tuples.filter {
            Some(filter) => self.filtered(sort, &parts, components, filter)?,
            None => product(sort, components),
        };
        if let Some(condition) = &tuples.condition {
            bag = scaled(self.condition(condition)?, bag);
        }
        tuples.count.iter().try_fold(bag, |bag, count| Ok(scaled(self.number(count)?, bag)))
    }

    /// Lists the tuples, each under its condition. A component that is one colour stays a term.
    fn filtered(
        &mut self,
        sort: SortId,
        parts: &[SortId],
        components: Vec<Bag>,
        filter: &Node,
    ) -> Result<Bag> {
        let mut tuples: Vec<Vec<Choice>> = vec![Vec::new()];
        for (&part, component) in parts.iter().zip(components) {
            let choices = self.choices(part, component)?;
            self.spend(tuples.len().saturating_mul(choices.len() * parts.len() * 8))?;
            let longer = |tuple: &Vec<Choice>| {
                choices
                    .iter()
                    .map(|choice| [&tuple[..], std::slice::from_ref(choice)].concat())
                    .collect::<Vec<_>>()
            };
            tuples = tuples.iter().flat_map(longer).collect();
        }
        let mut summands = Vec::new();
        for tuple in tuples {
            let components = tuple.iter().map(|choice| choice.0.clone()).zip(parts.iter().copied());
            let outer = std::mem::replace(&mut self.filtered, components.collect());
            let condition = self.condition(filter);
            self.filtered = outer;
            let (colours, counts): (Vec<_>, Vec<_>) = tuple.into_iter().unzip();
            let token = product(sort, colours.into_iter().map(Bag::One).collect());
            let token = counts.into_iter().flatten().fold(token, |bag, count| scaled(count, bag));
            let condition = condition?;
            condition.validate(&self.sorts, &self.intervals())?;
            if !condition.variables().is_empty() {
                summands.push(scaled(condition, token));
            } else if condition.holds(&self.sorts, &[]) {
                summands.push(token);
            } else if !token.variables().is_empty() {
                // The transition keeps every variable that its text has.
                summands.push(scaled(Expr::Number(0), token));
            }
        }
        Ok(Bag::Sum(summands))
    }

    fn choices(&mut self, sort: SortId, component: Bag) -> Result<Vec<Choice>> {
        let colours = self.sorts[sort].colours().map(|colour| Expr::Colour(sort, colour));
        Ok(match component {
            Bag::One(colour) => vec![(colour, None)],
            Bag::All(_) => colours.map(|colour| (colour, None)).collect(),
            bag if bag.variables().is_empty() => {
                bag.validate(&self.sorts, &[])?;
                let choice = |&(colour, count): &(Colour, u64)| {
                    (Expr::Colour(sort, colour), Some(Expr::Number(count as i64)))
                };
                bag.value(&self.sorts, &[]).entries().iter().map(choice).collect()
            }
            bag => {
                self.spend((self.sorts[sort].size() as usize).saturating_pow(2))?;
                let count = |colour: &Expr| {
                    Expr::CardinalityOf(Box::new(bag.clone()), Box::new(colour.clone()))
                };
                colours.map(|colour| (colour.clone(), Some(count(&colour)))).collect()
            }
        })
    }
}

fn scaled(factor: Expr, bag: Bag) -> Bag {
    if factor == Expr::Number(1) { bag } else { Bag::Scale(factor, Box::new(bag)) }
}

fn product(sort: SortId, mut components: Vec<Bag>) -> Bag {
    if components.len() == 1 {
        return components.swap_remove(0);
    }
    let colour = |component: &Bag| {
        if let Bag::One(colour) = component { Some(colour.clone()) } else { None }
    };
    match components.iter().map(colour).collect() {
        Some(colours) => Bag::One(Expr::Tuple(sort, colours)),
        None => Bag::Product(sort, components),
    }
}
