//! The value of a formula without temporal operators in one marking, by the plain firing rule.

use hashbrown::HashMap;

use super::formula::{Formula, Quantity};
use crate::base::stack::with_stack;
use crate::net::{BindingSearch, Marking, Net, TransitionId};

/// One marking, and what has been found out about it.
pub struct Valuation<'a> {
    net: &'a Net,
    search: &'a BindingSearch<'a>,
    marking: &'a Marking,
    enabled: HashMap<TransitionId, bool>,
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

    /// `None` if the marking alone does not tell: the value rests on a temporal operator, or on
    /// whether a scan that starts here can get stuck.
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
                let dead = !(0..self.net.transitions.len()).any(|id| self.has_binding(id));
                (dead || self.net.scan.is_none()).then_some(dead)
            }
            Formula::Enabled(transitions) => Some(transitions.iter().any(|&id| {
                self.has_binding(id) && self.search.preempted_by(self.marking, id).is_none()
            })),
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
        let mut result = Some(all);
        for (formula, wanted) in claims {
            match self.value(formula) {
                Some(value) if (value == wanted) != all => return Some(!all),
                Some(_) => {}
                None => result = None,
            }
        }
        result
    }

    fn has_binding(&mut self, transition: TransitionId) -> bool {
        let search = || self.search.has_binding(self.marking, transition);
        *self.enabled.entry(transition).or_insert_with(search)
    }
}

/// Whether the terms are the tokens of each place in turn.
pub fn counts_all_tokens(net: &Net, terms: &[(i64, Quantity)]) -> bool {
    terms.iter().copied().eq((0..net.places.len()).map(|place| (1, Quantity::Tokens(place))))
}
