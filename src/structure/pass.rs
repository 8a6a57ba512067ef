//! Passes: each makes a net from another, says what became of the places and transitions that a
//! question names, and turns runs of the new net back into runs of the first.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::stack::with_stack;
use crate::logic::{Formula, Linear, Quantity, address};
use crate::net::{Ending, Leg, Net, PlaceId, Step, Trace, TransitionId};

/// What a question names: a flag for each place and for each transition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Support {
    pub places: Vec<bool>,
    pub transitions: Vec<bool>,
}

impl Support {
    pub fn new<'f>(
        net: &Net,
        formulas: impl IntoIterator<Item = &'f Arc<Formula>>,
        sum: &[(i64, Quantity)],
    ) -> Self {
        let mut places = vec![false; net.places.len()];
        let mut transitions = vec![false; net.transitions.len()];
        let mut read =
            |sum: &[(i64, Quantity)]| sum.iter().for_each(|it| places[it.1.place()] = true);
        read(sum);
        for part in formulas.into_iter().flat_map(|formula| formula.parts()) {
            match &**part {
                Formula::Compare(linear) => read(&linear.terms),
                Formula::Enabled(named) => named.iter().for_each(|&id| transitions[id] = true),
                _ => {}
            }
        }
        Self { places, transitions }
    }
}

pub trait Pass: Sync {
    fn net(&self) -> &Arc<Net>;

    /// A quantity of the support, as a sum over the new net.
    fn quantity(&self, quantity: Quantity) -> Vec<(i64, Quantity)>;

    /// A transition of the support is enabled just where one of these is.
    fn transitions(&self, transition: TransitionId) -> Vec<TransitionId>;

    /// The matching run of the `first` net, not yet replayed. `None` if there is none to show.
    fn lift(&self, first: &Net, trace: &Trace, meter: &mut Meter) -> Result<Option<Trace>, Stop>;
}

/// Says of a pass's net what was said of the first one. It fails where a factor gets too large.
pub struct Rewriter<'a> {
    pass: &'a dyn Pass,
    /// By the address of a subformula. The caller's formulas outlive the rewriter.
    done: HashMap<usize, Arc<Formula>>,
}

impl<'a> Rewriter<'a> {
    pub fn new(pass: &'a dyn Pass) -> Self {
        Self { pass, done: HashMap::new() }
    }

    pub fn sum(&self, sum: &[(i64, Quantity)]) -> Option<Vec<(i64, Quantity)>> {
        let (mut terms, mut magnitude) = (Vec::new(), 0_i64);
        for &(factor, quantity) in sum {
            for (inner, quantity) in self.pass.quantity(quantity) {
                let factor = factor.checked_mul(inner)?;
                magnitude = magnitude.checked_add(factor.checked_abs()?)?;
                terms.push((factor, quantity));
            }
        }
        Some(terms)
    }

    pub fn formula(&mut self, formula: &'a Arc<Formula>) -> Option<Arc<Formula>> {
        if let Some(known) = self.done.get(&address(formula)) {
            return Some(known.clone());
        }
        let operands = formula.operands().map(|operand| with_stack(|| self.formula(operand)));
        let operands: Vec<_> = operands.collect::<Option<_>>()?;
        let at = |index: usize| operands[index].clone();
        let new = Arc::new(match &**formula {
            Formula::Compare(linear) => {
                Formula::Compare(Linear { terms: self.sum(&linear.terms)?, ..*linear })
            }
            Formula::Enabled(named) => {
                Formula::Enabled(named.iter().flat_map(|&id| self.pass.transitions(id)).collect())
            }
            Formula::Constant(_) | Formula::Initial | Formula::Deadlock => (**formula).clone(),
            Formula::Not(_) => Formula::Not(at(0)),
            Formula::And(_) => Formula::And(operands),
            Formula::Or(_) => Formula::Or(operands),
            Formula::Implies(..) => Formula::Implies(at(0), at(1)),
            Formula::Equivalent(..) => Formula::Equivalent(at(0), at(1)),
            Formula::Next(paths, _) => Formula::Next(*paths, at(0)),
            Formula::Finally(paths, _) => Formula::Finally(*paths, at(0)),
            Formula::Globally(paths, _) => Formula::Globally(*paths, at(0)),
            Formula::Until(paths, ..) => Formula::Until(*paths, at(0), at(1)),
        });
        self.done.insert(address(formula), new.clone());
        Some(new)
    }
}

/// The same quantity of the place's new index.
pub(super) fn moved(quantity: Quantity, places: &[Option<PlaceId>]) -> Vec<(i64, Quantity)> {
    let place = places[quantity.place()].expect("a pass keeps the places of the support");
    vec![(
        1,
        match quantity {
            Quantity::Tokens(_) => Quantity::Tokens(place),
            Quantity::TokensOf(_, colour) => Quantity::TokensOf(place, colour),
            Quantity::ColourOf(_) => Quantity::ColourOf(place),
        },
    )]
}

/// The trace with other steps, of which the first `ends[n]` stand for its first `n`.
pub(super) fn with_steps(trace: &Trace, steps: Vec<Step>, ends: &[usize]) -> Trace {
    let ending = match trace.ending {
        Ending::Loop(start) => Ending::Loop(ends[start]),
        Ending::Pump(start) => Ending::Pump(ends[start]),
        other => other,
    };
    let legs = trace.legs.iter().map(|leg| Leg { end: ends[leg.end], ..leg.clone() }).collect();
    Trace { steps, ending, legs, ..trace.clone() }
}
