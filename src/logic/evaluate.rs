//! The value of a formula without temporal operators in one marking, by the plain firing rule.

use hashbrown::HashMap;

use super::formula::{Formula, Quantity};
use crate::base::stack::with_stack;
use crate::net::{BindingSearch, Marking, Net, TransitionId};

/// The choices that the search for one binding may try: a few tenths of a second. No limit on time
/// can end that search, so it must end by itself.
const EFFORT: u64 = 1 << 20;

/// One marking, and what has been found out about it.
pub struct Valuation<'a> {
    net: &'a Net,
    search: &'a BindingSearch<'a>,
    marking: &'a Marking,
    enabled: HashMap<TransitionId, Option<bool>>,
    /// By address, since `let` shares operands. The caller's formula keeps them alive.
    values: HashMap<*const Formula, Option<bool>>,
}

impl Quantity {
    pub fn value(self, marking: &Marking) -> i128 {
        match self {
            Self::Tokens(place) => marking[place].total().into(),
            Self::TokensOf(place, colour) => marking[place].count(colour).into(),
            Self::ColourOf(place) => (marking[place].entries().iter())
                .map(|&(colour, count)| i128::from(colour) * i128::from(count))
                .fold(0, i128::saturating_add),
        }
    }
}

/// The value of the terms, each a factor times a quantity.
pub fn sum_in(terms: &[(i64, Quantity)], marking: &Marking) -> i128 {
    let terms = terms.iter().map(|&(factor, of)| of.value(marking).saturating_mul(factor.into()));
    terms.fold(0, i128::saturating_add)
}

impl<'a> Valuation<'a> {
    pub fn new(net: &'a Net, search: &'a BindingSearch<'a>, marking: &'a Marking) -> Self {
        Self { net, search, marking, enabled: HashMap::new(), values: HashMap::new() }
    }

    /// `None` if the marking alone does not tell: the value rests on a temporal operator, on
    /// whether a scan that starts here can get stuck, or on a binding that is too hard to find.
    pub fn of(&mut self, formula: &Formula) -> Option<bool> {
        self.values.clear();
        self.value(formula)
    }

    fn value(&mut self, formula: &Formula) -> Option<bool> {
        if let Some(&known) = self.values.get(&std::ptr::from_ref(formula)) {
            return known;
        }
        let value = with_stack(|| self.compute(formula));
        self.values.insert(std::ptr::from_ref(formula), value);
        value
    }

    fn compute(&mut self, formula: &Formula) -> Option<bool> {
        match formula {
            Formula::Constant(value) => Some(*value),
            Formula::Initial => {
                Some(self.net.places.iter().map(|place| &place.initial).eq(self.marking))
            }
            Formula::Deadlock => {
                let dead = !any((0..self.net.transitions.len()).map(|id| self.has_binding(id)))?;
                (dead || self.net.scan.is_none()).then_some(dead)
            }
            Formula::Enabled(transitions) => any(transitions.iter().map(|&id| self.can_fire(id))),
            Formula::Compare(sum) => {
                Some(sum.comparison.holds(sum_in(&sum.terms, self.marking), sum.constant.into()))
            }
            Formula::Not(operand) => self.value(operand).map(|value| !value),
            Formula::And(operands) => self.junction(true, operands.iter().map(|f| (&**f, true))),
            Formula::Or(operands) => self.junction(false, operands.iter().map(|f| (&**f, true))),
            Formula::Implies(premise, conclusion) => {
                self.junction(false, [(&**premise, false), (&**conclusion, true)].into_iter())
            }
            Formula::Equivalent(a, b) => Some(self.value(a)? == self.value(b)?),
            Formula::Next(..)
            | Formula::Finally(..)
            | Formula::Globally(..)
            | Formula::Until(..) => None,
        }
    }

    /// Whether all (or else some) of the formulas have the values that go with them.
    fn junction<'f>(
        &mut self,
        all: bool,
        claims: impl Iterator<Item = (&'f Formula, bool)>,
    ) -> Option<bool> {
        let decides = claims.map(|(formula, wanted)| Some((self.value(formula)? == wanted) != all));
        any(decides).map(|decided| decided != all)
    }

    fn can_fire(&mut self, transition: TransitionId) -> Option<bool> {
        let lacks_binding = self.has_binding(transition).map(|has| !has);
        let rivals = self.search.rivals(transition).iter().map(|&rival| self.has_binding(rival));
        any([lacks_binding].into_iter().chain(rivals)).map(|is_kept| !is_kept)
    }

    fn has_binding(&mut self, transition: TransitionId) -> Option<bool> {
        let search = || self.search.has_binding_within(self.marking, transition, EFFORT);
        *self.enabled.entry(transition).or_insert_with(search)
    }
}

/// A disjunction in which `None` is unknown.
fn any(values: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for value in values {
        match value {
            Some(true) => return value,
            Some(false) => {}
            None => result = None,
        }
    }
    result
}

/// Whether the terms are the tokens of each place in turn.
pub fn counts_all_tokens(net: &Net, terms: &[(i64, Quantity)]) -> bool {
    terms.iter().copied().eq((0..net.places.len()).map(|place| (1, Quantity::Tokens(place))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::net::Expr;
    use crate::oracle::build::{Builder, equal, give_one, take, var};

    /// The value of `deadlock` beside a transition with 2^40 bindings.
    fn deadlock(guard: Expr, needed: u64) -> Option<bool> {
        let mut builder = Builder::default();
        let (bit, stock) = (builder.range(0, 1), builder.plain(1));
        let outputs: Vec<_> =
            (0..40).map(|at| give_one(builder.place(bit, <_>::default()), var(at))).collect();
        builder.transition(&[bit; 40], guard, outputs.into_iter().chain([take(stock, needed)]));
        let (net, search) = (&builder.net, BindingSearch::new(&builder.net));
        Valuation::new(net, &search, &net.initial_marking()).of(&Formula::Deadlock)
    }

    #[test]
    fn a_missing_token_is_seen_before_any_binding_is_tried() {
        assert_eq!(deadlock(Expr::TRUE, 1), Some(false));
        assert_eq!(deadlock(Expr::TRUE, 2), Some(true));
    }

    #[test]
    fn a_guard_that_defeats_the_search_leaves_the_value_unknown() {
        let never = Expr::Not(Box::new(equal(var(39), var(39))));
        assert_eq!(deadlock(never, 1), None);
    }
}
