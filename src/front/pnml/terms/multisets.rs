//! Terms for multisets, and the questions that can be asked of one.

use super::{Terms, Value, exactly, operands, wrong_arity};
use crate::base::xml::{Element, Result, Tree};
use crate::front::pnml::labels;
use crate::net::{BOOL, Bag, Expr, SortId, SortKind};

/// A flat sum, or its only operand.
pub(super) fn sum(mut bags: Vec<Bag>) -> Bag {
    if bags.len() == 1 {
        return bags.swap_remove(0);
    }
    let mut flat = Vec::with_capacity(bags.len());
    for bag in bags {
        match bag {
            Bag::Sum(inner) => flat.extend(inner),
            other => flat.push(other),
        }
    }
    Bag::Sum(flat)
}

fn scale(factor: Expr, bag: Bag) -> Bag {
    match (factor, bag) {
        (Expr::Number(1), bag) => bag,
        (Expr::Number(a), Bag::Scale(Expr::Number(b), bag)) if a.checked_mul(b).is_some() => {
            Bag::Scale(Expr::Number(a * b), bag)
        }
        (factor, bag) => Bag::Scale(factor, Box::new(bag)),
    }
}

/// The value of a term that adds and subtracts numbers with the operators for multisets, as
/// GreatSPN does in a count. None for any other term.
fn spelt_count(term: Element) -> Result<Option<i64>> {
    if !matches!(term.tag(), "add" | "subtract") {
        return Ok(None);
    }
    let (mut open, mut count) = (vec![(term, 1)], 0_i128);
    while let Some((term, sign)) = open.pop() {
        match term.tag() {
            "numberconstant" => {
                count +=
                    sign * i128::from(labels::integer(term, "constant", term.required("value")?)?);
            }
            tag @ ("add" | "subtract") if term.elements().next().is_some() => {
                let later = if tag == "add" { sign } else { -sign };
                open.extend(
                    operands(term).zip(std::iter::once(sign).chain(std::iter::repeat(later))),
                );
            }
            _ => return Ok(None),
        }
    }
    i64::try_from(count).map(Some).or_else(|_| term.refuse("the count exceeds the limit of 2^60"))
}

impl<'a> Terms<'_, 'a> {
    /// `numberof` may lack its number, and both operators may have several terms after it, which
    /// TAPAAL puts in one `subterm`.
    pub(super) fn scaled(&mut self, term: Element<'a>, expected: Option<SortId>) -> Result<Value> {
        let mut terms = self.chain(term, |_| false)?.into_iter().peekable();
        let Some(first) = terms.next() else { return wrong_arity(term, 2) };
        let value = match (spelt_count(first)?, term.tag()) {
            (Some(count), _) if terms.peek().is_some() => Value::Number(Expr::Number(count)),
            (_, "numberof") => self.term(first, expected)?,
            _ => Value::Number(self.number(first)?),
        };
        let (bag, sort) = match value {
            Value::Number(Expr::Number(..0)) => {
                return first.refuse("a number of tokens cannot be negative");
            }
            Value::Number(_) if terms.peek().is_none() => return wrong_arity(term, 2),
            Value::Number(factor) => {
                let (bag, sort) = self.sum_of(term, terms, expected)?;
                (scale(factor, bag), sort)
            }
            other => {
                let sort = expected.map_or_else(|| self.sort_of(first, &other), Ok)?;
                let mut bags = vec![self.fit_bag(first, other, sort)?];
                for term in terms {
                    bags.push(self.bag(term, sort)?);
                }
                (sum(bags), sort)
            }
        };
        Ok(Value::Bag(bag, sort))
    }

    pub(super) fn sum(&mut self, term: Element<'a>, expected: Option<SortId>) -> Result<Value> {
        let terms = self.chain(term, |link| link.tag() == "add")?;
        let (bag, sort) = self.sum_of(term, terms, expected)?;
        Ok(Value::Bag(bag, sort))
    }

    fn sum_of(
        &mut self,
        at: Element,
        terms: impl IntoIterator<Item = Element<'a>>,
        mut expected: Option<SortId>,
    ) -> Result<(Bag, SortId)> {
        let mut bags = Vec::new();
        for term in terms {
            let (bag, sort) = self.any_bag(term, expected)?;
            expected = Some(sort);
            bags.push(bag);
        }
        expected
            .map_or_else(|| at.refuse("the empty sum has no sort"), |sort| Ok((sum(bags), sort)))
    }

    /// Subtraction stops at zero, so `(a - b) - c` is `a - (b + c)`.
    pub(super) fn difference(
        &mut self,
        term: Element<'a>,
        expected: Option<SortId>,
    ) -> Result<Value> {
        let (mut whole, mut parts) = (term, Vec::new());
        while whole.tag() == "subtract" {
            self.visit(whole)?;
            let terms: Vec<_> = operands(whole).collect();
            let Some((&first, rest)) = terms.split_first() else { return wrong_arity(whole, 2) };
            parts.extend(rest.iter().rev());
            whole = first;
        }
        let (whole, sort) = self.any_bag(whole, expected)?;
        let (part, _) = self.sum_of(term, parts.into_iter().rev(), Some(sort))?;
        Ok(Value::Bag(Bag::Difference(Box::new(whole), Box::new(part)), sort))
    }

    pub(super) fn whole_or_empty(
        &mut self,
        term: Element<'a>,
        expected: Option<SortId>,
    ) -> Result<Value> {
        let sort = match expected {
            Some(sort) if term.elements().next().is_none() => sort,
            _ => self.declarations.sort_within(term)?,
        };
        Ok(Value::Bag(
            if term.tag() == "all" { Bag::All(sort) } else { Bag::Sum(Vec::new()) },
            sort,
        ))
    }

    pub(super) fn multiset_query(&mut self, term: Element<'a>) -> Result<Value> {
        if term.tag() == "cardinality" {
            let [bag] = exactly(term)?;
            return Ok(Value::Number(Expr::Cardinality(Box::new(self.any_bag(bag, None)?.0))));
        }
        let [whole, part] = exactly(term)?;
        if term.tag() == "contains" {
            return self.containment(whole, part);
        }
        let (mut bag, mut sort) = self.any_bag(whole, None)?;
        let colour = self.term(part, Some(sort))?;
        if let Value::Colour(_, own) = colour
            && self.partitions(sort, own)
        {
            (bag, sort) = (self.fit_bag(whole, Value::Bag(bag, sort), own)?, own);
        }
        let colour = self.fit_colour(part, colour, sort)?;
        Ok(Value::Number(Expr::CardinalityOf(Box::new(bag), Box::new(colour))))
    }

    /// An element of a partition stands for its colours here, on either side. The first summand
    /// tells the sort, so it is read twice unless it is the whole and is of no partition.
    fn containment(&mut self, whole: Element<'a>, part: Element<'a>) -> Result<Value> {
        let mut first = whole;
        while let ("add" | "subtract", Some(inner)) = (first.tag(), operands(first).next()) {
            first = inner;
        }
        let (mut bag, own) = self.any_bag(first, None)?;
        let sort = match self.sorts()[own].kind {
            SortKind::Partition { of, .. } => of,
            _ => own,
        };
        if first != whole || sort != own {
            self.expand(first, first.descendants().len())?;
            bag = self.bag(whole, sort)?;
        }
        Ok(Value::Colour(Expr::Contains(Box::new(bag), Box::new(self.bag(part, sort)?)), BOOL))
    }
}
