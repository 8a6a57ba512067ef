//! Asks for a term of a given type, and makes the conversions that lose nothing.

use super::{Terms, Value};
use crate::base::xml::{Element, Result, Tree, quoted};
use crate::net::{BOOL, Bag, Colour, Expr, SortId, SortKind};

impl<'a> Terms<'_, 'a> {
    pub(super) fn colour(&mut self, term: Element<'a>, sort: SortId) -> Result<Expr> {
        let value = self.term(term, Some(sort))?;
        self.fit_colour(term, value, sort)
    }

    pub(super) fn condition(&mut self, term: Element<'a>) -> Result<Expr> {
        self.colour(term, BOOL)
    }

    /// A number, or a colour of a range.
    pub(super) fn number(&mut self, term: Element<'a>) -> Result<Expr> {
        match self.term(term, None)? {
            Value::Number(number) => Ok(number),
            Value::Colour(colour, sort) if self.is_range(sort) => Ok(colour),
            other => self.mismatch(term, "a number", &other),
        }
    }

    pub(super) fn bag(&mut self, term: Element<'a>, sort: SortId) -> Result<Bag> {
        let value = self.term(term, Some(sort))?;
        self.fit_bag(term, value, sort)
    }

    /// A multiset of the expected sort, or of its own if none is expected.
    pub(super) fn any_bag(
        &mut self,
        term: Element<'a>,
        expected: Option<SortId>,
    ) -> Result<(Bag, SortId)> {
        let value = self.term(term, expected)?;
        let sort = expected.map_or_else(|| self.sort_of(term, &value), Ok)?;
        Ok((self.fit_bag(term, value, sort)?, sort))
    }

    pub(super) fn sort_of(&self, at: Element, value: &Value) -> Result<SortId> {
        match value {
            Value::Colour(_, sort) | Value::Bag(_, sort) => Ok(*sort),
            Value::Number(_) => self.mismatch(at, "a colour of a finite sort", value),
        }
    }

    /// A number is a colour of every range that it cannot leave.
    pub(super) fn fit_colour(&self, at: Element, value: Value, sort: SortId) -> Result<Expr> {
        match value {
            Value::Colour(colour, found) if found == sort => Ok(colour),
            Value::Colour(ref number, _) | Value::Number(ref number)
                if self.is_range(sort) && self.is_numeric(&value) =>
            {
                number.validate(self.sorts(), &self.intervals).or_else(|cause| at.refuse(cause))?;
                let (interval, range) =
                    (number.interval(self.sorts(), &self.intervals), &self.sorts()[sort]);
                if interval.low < range.first() || interval.high > range.last() {
                    let name = quoted(&range.name);
                    return at.refuse(format!("the value may leave the range of the sort {name}"));
                }
                Ok(match number {
                    Expr::Colour(_, constant) | Expr::Number(constant) => {
                        Expr::Colour(sort, *constant)
                    }
                    other => other.clone(),
                })
            }
            _ if sort == BOOL => self.mismatch(at, "a condition", &value),
            _ => {
                self.mismatch(at, &format!("the sort {}", quoted(&self.sorts()[sort].name)), &value)
            }
        }
    }

    /// A colour is one token, and an element of a partition is all of its colours.
    pub(super) fn fit_bag(&mut self, at: Element, value: Value, sort: SortId) -> Result<Bag> {
        match value {
            Value::Bag(bag, found) if found == sort => Ok(bag),
            Value::Colour(Expr::Colour(_, element), found) if self.partitions(found, sort) => {
                self.members(at, found, element, sort)
            }
            Value::Colour(element, found) if self.partitions(found, sort) => {
                self.spread(at, &Bag::One(element), found, sort)
            }
            Value::Bag(Bag::All(_), found) if self.partitions(found, sort) => Ok(Bag::All(sort)),
            Value::Bag(elements, found) if self.partitions(found, sort) => {
                self.spread(at, &elements, found, sort)
            }
            other => self.fit_colour(at, other, sort).map(Bag::One),
        }
    }

    fn members(
        &mut self,
        at: Element,
        partition: SortId,
        element: Colour,
        of: SortId,
    ) -> Result<Bag> {
        let members = self.declarations.members(partition, element).iter();
        let bags: Vec<_> = members.map(|&colour| Bag::One(Expr::Colour(of, colour))).collect();
        self.expand(at, bags.len())?;
        Ok(super::multisets::sum(bags))
    }

    /// The colours of each element of a partition, as often as `elements` holds it.
    fn spread(
        &mut self,
        at: Element,
        elements: &Bag,
        partition: SortId,
        of: SortId,
    ) -> Result<Bag> {
        let mut bags = Vec::new();
        for element in self.sorts()[partition].colours() {
            self.expand(at, at.descendants().len())?;
            let colour = Box::new(Expr::Colour(partition, element));
            let times = Expr::CardinalityOf(Box::new(elements.clone()), colour);
            bags.push(Bag::Scale(times, Box::new(self.members(at, partition, element, of)?)));
        }
        Ok(super::multisets::sum(bags))
    }

    pub(super) fn partitions(&self, partition: SortId, sort: SortId) -> bool {
        matches!(self.sorts()[partition].kind, SortKind::Partition { of, .. } if of == sort)
    }

    pub(super) fn is_numeric(&self, value: &Value) -> bool {
        match value {
            Value::Number(_) => true,
            Value::Colour(_, sort) => self.is_range(*sort),
            Value::Bag(..) => false,
        }
    }

    fn is_range(&self, sort: SortId) -> bool {
        matches!(self.sorts()[sort].kind, SortKind::Range { .. })
    }

    pub(super) fn is_ordered(&self, sort: SortId) -> bool {
        self.sorts().parts(sort).is_empty()
    }

    pub(super) fn mismatch<T>(&self, at: Element, wanted: &str, found: &Value) -> Result<T> {
        let name = |sort: &SortId| quoted(&self.sorts()[*sort].name);
        let found = match found {
            Value::Colour(_, sort) => format!("a colour of the sort {}", name(sort)),
            Value::Number(_) => "a number".into(),
            Value::Bag(_, sort) => format!("a multiset of the sort {}", name(sort)),
        };
        at.refuse(format!("expected {wanted}, but the expression <{}> is {found}", at.tag()))
    }
}
