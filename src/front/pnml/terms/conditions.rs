//! Terms that are true or false.

use super::{Terms, Value, exactly, operands, operands_if};
use crate::base::xml::{Element, Result, Tree};
use crate::net::{BOOL, Comparison, Expr, SortId};

fn truth(condition: Expr) -> Result<Value> {
    Ok(Value::Colour(condition, BOOL))
}

fn not(condition: Expr) -> Expr {
    Expr::Not(Box::new(condition))
}

impl<'a> Terms<'_, 'a> {
    pub(super) fn junction(&mut self, term: Element<'a>) -> Result<Value> {
        let enumerated = self.enumerated_bool;
        let spelt_out = |term| if enumerated { spelt_out_comparison(term) } else { None };
        if let Some((comparison, left, right)) = spelt_out(term) {
            return truth(Expr::compare(comparison, self.condition(left)?, self.condition(right)?));
        }
        let terms =
            self.chain(term, |link| link.tag() == term.tag() && spelt_out(link).is_none())?;
        let mut conditions: Vec<_> =
            terms.into_iter().map(|term| self.condition(term)).collect::<Result<_>>()?;
        truth(match (conditions.len(), term.tag() == "and") {
            (0, is_and) => Expr::Colour(BOOL, is_and.into()),
            (1, _) => conditions.swap_remove(0),
            (_, true) => Expr::And(conditions),
            (_, false) => Expr::Or(conditions),
        })
    }

    pub(super) fn negation(&mut self, mut term: Element<'a>) -> Result<Value> {
        let mut negated = false;
        while term.tag() == "not" {
            self.visit(term)?;
            [term] = exactly(term)?;
            negated = !negated;
        }
        let condition = self.condition(term)?;
        truth(if negated { not(condition) } else { condition })
    }

    pub(super) fn implication(&mut self, term: Element<'a>) -> Result<Value> {
        let [premise, conclusion] = exactly(term)?;
        truth(Expr::Or(vec![not(self.condition(premise)?), self.condition(conclusion)?]))
    }

    /// Only an equality may have more than two operands.
    pub(super) fn comparison(
        &mut self,
        term: Element<'a>,
        comparison: Comparison,
    ) -> Result<Value> {
        if comparison != Comparison::Equal || term.elements().nth(2).is_none() {
            return truth(self.compare(term, comparison, exactly(term)?)?);
        }
        // The inner operands are read twice.
        self.expand(term, term.descendants().len())?;
        let terms: Vec<_> = operands(term).collect();
        let pairs = terms.windows(2).map(|two| self.compare(term, comparison, [two[0], two[1]]));
        truth(Expr::And(pairs.collect::<Result<_>>()?))
    }

    /// Constants of several sorts may have one id, so a side with a variable is read first and
    /// gives the other its sort.
    fn sides(&mut self, [first, second]: [Element<'a>; 2]) -> Result<(Value, Value)> {
        let varies = |term: Element| term.descendants().any(|part| part.tag() == "variable");
        let swapped = !varies(first) && varies(second);
        let (leader, follower) = if swapped { (second, first) } else { (first, second) };
        let led = self.term(leader, None)?;
        let followed = self.term(follower, self.sort_of(leader, &led).ok())?;
        Ok(if swapped { (followed, led) } else { (led, followed) })
    }

    fn compare(
        &mut self,
        term: Element<'a>,
        comparison: Comparison,
        sides: [Element<'a>; 2],
    ) -> Result<Expr> {
        let (left, right) = self.sides(sides)?;
        let numeric = self.is_numeric(&left) && self.is_numeric(&right);
        let orders = !matches!(comparison, Comparison::Equal | Comparison::Unequal);
        let element_of = |partition: SortId, colour| Expr::ElementOf(partition, Box::new(colour));
        let (left, right) = match (left, right) {
            (Value::Colour(a, _) | Value::Number(a), Value::Colour(b, _) | Value::Number(b))
                if numeric =>
            {
                (a, b)
            }
            (Value::Colour(a, s), Value::Colour(b, t))
                if s == t && (!orders || self.is_ordered(s)) =>
            {
                (a, b)
            }
            (Value::Colour(a, s), Value::Colour(b, t)) if !orders && self.partitions(t, s) => {
                (element_of(t, a), b)
            }
            (Value::Colour(a, s), Value::Colour(b, t)) if !orders && self.partitions(s, t) => {
                (a, element_of(s, b))
            }
            (left @ Value::Bag(..), right) | (left, right @ Value::Bag(..)) if !orders => {
                let equal = self.equal_multisets(term, left, right)?;
                return Ok(if comparison == Comparison::Equal { equal } else { not(equal) });
            }
            (_, right) => {
                let wanted = if orders {
                    "two colours of one ordered sort"
                } else {
                    "two colours of one sort"
                };
                return self.mismatch(sides[1], wanted, &right);
            }
        };
        Ok(Expr::compare(comparison, left, right))
    }

    fn equal_multisets(&mut self, at: Element, left: Value, right: Value) -> Result<Expr> {
        self.expand(at, at.descendants().len())?;
        let sort = self.sort_of(at, &left)?;
        let left = Box::new(self.fit_bag(at, left, sort)?);
        let right = Box::new(self.fit_bag(at, right, sort)?);
        Ok(Expr::And(vec![
            Expr::Contains(left.clone(), right.clone()),
            Expr::Contains(right, left),
        ]))
    }
}

/// Recognises `(a and b) or (not a and not b)` and `(a and not b) or (not a and b)`, which is how
/// the writer compares two conditions.
fn spelt_out_comparison(term: Element<'_>) -> Option<(Comparison, Element<'_>, Element<'_>)> {
    fn parts<'a, const N: usize>(term: Element<'a>, tag: &str) -> Option<[Element<'a>; N]> {
        if term.tag() == tag { operands_if(term) } else { None }
    }
    let negates = |negation, term: Element| {
        parts(negation, "not").is_some_and(|[inner]| inner.markup() == term.markup())
    };
    let [first, second] = parts(term, "or")?;
    let ([a, b], [not_a, other]) = (parts(first, "and")?, parts(second, "and")?);
    match negates(not_a, a) {
        true if negates(other, b) => Some((Comparison::Equal, a, b)),
        true if negates(b, other) => Some((Comparison::Unequal, a, other)),
        _ => None,
    }
}
