//! Markings, guards and arc inscriptions as text, for nets that are built in code.
//!
//! Whatever is returned is well typed and has a value under every binding, as [`Net`] demands.

mod syntax;

use hashbrown::HashMap;

use self::syntax::{Infix, Term};
use crate::logic::Names;
use crate::net::{
    BOOL, Bag, Comparison, DOT, Expr, Interval, MAX_TOKENS, Multiset, Net, SortId, SortKind, Sorts,
    Variable,
};

/// A term, or why there is none.
type Typed<T> = Result<T, String>;

/// Reads the inscriptions of one net, a transition at a time.
pub struct Inscriptions<'a> {
    sorts: &'a Sorts,
    names: Names<'a>,
    declared: HashMap<&'a str, SortId>,
    /// Those met since the last transition, in the order of their first use.
    variables: Vec<Variable>,
}

impl<'a> Inscriptions<'a> {
    /// Only the net's sorts are looked at.
    pub fn new(net: &'a Net, declared: HashMap<&'a str, SortId>) -> Self {
        Self { sorts: &net.sorts, names: Names::new(net), declared, variables: Vec::new() }
    }

    pub fn take_variables(&mut self) -> Vec<Variable> {
        std::mem::take(&mut self.variables)
    }

    pub fn marking(&mut self, text: &str, sort: SortId) -> Typed<Multiset> {
        let bag = self.tokens(text, sort)?;
        if let Some(variable) = self.variables.first() {
            return Err(format!("a marking cannot use the variable `{}`", variable.name));
        }
        let tokens = bag.value(self.sorts, &[]);
        if tokens.total() > MAX_TOKENS { Err("it exceeds 2^60 tokens".into()) } else { Ok(tokens) }
    }

    pub fn tokens(&mut self, text: &str, sort: SortId) -> Typed<Bag> {
        let bag = self.bag(&syntax::parse(text)?, sort)?;
        bag.validate(self.sorts, &self.intervals())?;
        Ok(bag)
    }

    pub fn guard(&mut self, text: &str) -> Typed<Expr> {
        let guard = self.colour(&syntax::parse(text)?, BOOL)?;
        guard.validate(self.sorts, &self.intervals())?;
        Ok(guard)
    }

    fn intervals(&self) -> Vec<Interval> {
        Interval::of_variables(self.sorts, &self.variables)
    }

    fn bag(&mut self, term: &Term, sort: SortId) -> Typed<Bag> {
        Ok(match term {
            Term::All => Bag::All(sort),
            Term::Empty => Bag::Sum(Vec::new()),
            Term::Infix(Infix::Sum, all) => {
                Bag::Sum(all.iter().map(|term| self.bag(term, sort)).collect::<Typed<_>>()?)
            }
            Term::Infix(Infix::Difference, two) => {
                Bag::Difference(self.bag(&two[0], sort)?.into(), self.bag(&two[1], sort)?.into())
            }
            Term::Infix(Infix::Scale, two) => {
                Bag::Scale(self.factor(&two[0])?, self.bag(&two[1], sort)?.into())
            }
            Term::Tuple(items) => {
                let parts = items.iter().zip(self.parts(items, sort)?);
                let bags = parts.map(|(item, &part)| self.bag(item, part));
                let bags: Vec<_> = bags.collect::<Typed<_>>()?;
                match bags.iter().all(|bag| matches!(bag, Bag::One(_))) {
                    true => Bag::One(self.colour(term, sort)?),
                    false => Bag::Product(sort, bags),
                }
            }
            Term::Number(1) if sort == DOT => Bag::dots(1),
            _ if sort == DOT => Bag::Scale(self.factor(term)?, Bag::dots(1).into()),
            _ => Bag::One(self.colour(term, sort)?),
        })
    }

    fn factor(&mut self, term: &Term) -> Typed<Expr> {
        match self.number(term)? {
            Expr::Number(..0) => Err("a number of tokens cannot be negative".into()),
            number => Ok(number),
        }
    }

    fn colour(&mut self, term: &Term, sort: SortId) -> Typed<Expr> {
        let set = &self.sorts[sort];
        let mut conditions = |terms: &[Term]| -> Typed<Vec<_>> {
            terms.iter().map(|term| self.colour(term, BOOL)).collect()
        };
        Ok(match (term, &set.kind) {
            (Term::Infix(Infix::And, all), SortKind::Bool) => Expr::And(conditions(all)?),
            (Term::Infix(Infix::Or, any), SortKind::Bool) => Expr::Or(conditions(any)?),
            (Term::Not(operand), SortKind::Bool) => Expr::Not(self.colour(operand, BOOL)?.into()),
            (Term::Infix(Infix::Compare(comparison), two), SortKind::Bool) => {
                self.comparison(*comparison, &two[0], &two[1])?
            }
            (Term::Name(name), _) if self.declared.get(name) == Some(&sort) => self.variable(name),
            (Term::Number(number), _) => {
                Expr::Colour(sort, self.names.colour(sort, &number.to_string())?)
            }
            (Term::Shift(steps, inner), SortKind::Enumeration(_) | SortKind::Range { .. })
                if self.sort_of(inner).is_none_or(|own| own == sort) =>
            {
                Expr::Shift(sort, *steps, self.colour(inner, sort)?.into())
            }
            (_, SortKind::Range { first, last }) => {
                let (number, intervals) = (self.number(term)?, self.intervals());
                number.validate(self.sorts, &intervals)?;
                let Interval { low, high } = number.interval(self.sorts, &intervals);
                if low < *first || high > *last {
                    let name = &set.name;
                    return Err(format!(
                        "the value may leave `{name}`; `succ` and `pred` wrap around"
                    ));
                }
                number
            }
            (Term::Name(name), _) => match self.declared.get(name) {
                Some(&own) => return Err(self.mismatch(name, own, &format!("`{}`", set.name))),
                None => Expr::Colour(sort, self.names.colour(sort, name)?),
            },
            (Term::Tuple(items), _) => {
                let parts = items.iter().zip(self.parts(items, sort)?);
                Expr::Tuple(
                    sort,
                    parts.map(|(it, &part)| self.colour(it, part)).collect::<Typed<_>>()?,
                )
            }
            _ => return Err(format!("expected one colour of `{}`", set.name)),
        })
    }

    fn number(&mut self, term: &Term) -> Typed<Expr> {
        match (term, self.sort_of(term)) {
            (Term::Number(number), _) => Ok(Expr::Number(*number)),
            (Term::Infix(Infix::Number(operator), two), _) => Ok(Expr::Arithmetic(
                *operator,
                self.number(&two[0])?.into(),
                self.number(&two[1])?.into(),
            )),
            (_, Some(sort)) if self.is_range(sort) => self.colour(term, sort),
            (Term::Name(name), Some(own)) => Err(self.mismatch(name, own, "a range of numbers")),
            (Term::Name(name), None) => Err(format!("there is no variable `{name}`")),
            _ => Err("expected a number".into()),
        }
    }

    /// A variable on either side tells the colour set. With none, both sides are numbers.
    fn comparison(&mut self, comparison: Comparison, left: &Term, right: &Term) -> Typed<Expr> {
        let orders = !matches!(comparison, Comparison::Equal | Comparison::Unequal);
        match self.sort_of(left).or(self.sort_of(right)).filter(|&sort| !self.is_range(sort)) {
            Some(sort) if orders && !self.sorts.parts(sort).is_empty() => {
                Err("tuples have no order".into())
            }
            Some(sort) => {
                Ok(Expr::compare(comparison, self.colour(left, sort)?, self.colour(right, sort)?))
            }
            None => Ok(Expr::compare(comparison, self.number(left)?, self.number(right)?)),
        }
    }

    /// The colour set that a term has by itself.
    fn sort_of(&self, term: &Term) -> Option<SortId> {
        match term {
            Term::Name(name) => self.declared.get(name).copied(),
            Term::Shift(_, inner) => self.sort_of(inner),
            _ => None,
        }
    }

    fn is_range(&self, sort: SortId) -> bool {
        matches!(self.sorts[sort].kind, SortKind::Range { .. })
    }

    fn parts(&self, items: &[Term], sort: SortId) -> Typed<&'a [SortId]> {
        let (parts, name) = (self.sorts.parts(sort), &self.sorts[sort].name);
        match parts.len() == items.len() {
            true => Ok(parts),
            false => Err(format!("a colour of `{name}` is no tuple of {}", items.len())),
        }
    }

    /// A declared variable.
    fn variable(&mut self, name: &str) -> Expr {
        let known = self.variables.iter().position(|variable| variable.name == name);
        Expr::Variable(known.unwrap_or_else(|| {
            self.variables.push(Variable { name: name.into(), sort: self.declared[name] });
            self.variables.len() - 1
        }))
    }

    fn mismatch(&self, variable: &str, own: SortId, wanted: &str) -> String {
        format!("`{variable}` is a variable of `{}`, and not of {wanted}", self.sorts[own].name)
    }
}
