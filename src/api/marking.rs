//! Markings and steps, and the plain firing rule between them.

use std::fmt::{self, Debug, Display};
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::nodes::{Place, Transition};
use crate::base::error::{Error, Result};
use crate::net::{self, BindingSearch};
use crate::report::wording;

/// The tokens on all places of a [`Net`](crate::Net).
#[derive(Clone)]
pub struct Marking {
    pub(super) net: Arc<net::Net>,
    pub(super) tokens: net::Marking,
}

impl Marking {
    /// The number of tokens on a place, all colours together. A place that the net lacks has none.
    pub fn count(&self, place: &Place) -> u128 {
        let Some(index) = place.index_in(&self.net) else { return 0 };
        self.tokens[index].entries().iter().map(|entry| u128::from(entry.1)).sum()
    }

    /// Each colour on a place with its number of tokens, in the order of the colour set.
    pub fn tokens(&self, place: &Place) -> Vec<(String, u64)> {
        let Some(index) = place.index_in(&self.net) else { return Vec::new() };
        let name = |colour| self.net.sorts.colour_name(self.net.places[index].sort, colour);
        self.tokens[index].entries().iter().map(|&(colour, n)| (name(colour), n)).collect()
    }

    /// The marking after a step.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), with the reason, if the step cannot fire here.
    pub fn fire(&self, step: &Step) -> Result<Self> {
        let (net, net::Step { transition, binding }) = (&*self.net, &step.step);
        let refuse = |cause: &str| Err(Error::input(format!("`{step}` cannot fire: {cause}")));
        if !Arc::ptr_eq(&self.net, &step.net) {
            return refuse("it is a step of another net");
        }
        if !net.allows(&self.tokens, *transition, binding) {
            return refuse("its guard, an arc or a capacity forbids the binding");
        }
        if net.has_priorities()
            && let Some(rival) = BindingSearch::new(net).preempted_by(&self.tokens, *transition)
        {
            return refuse(&format!("`{}` has priority", net.transitions[rival].name));
        }
        let mut next = self.clone();
        net.fire(&mut next.tokens, *transition, binding)?;
        Ok(next)
    }
}

impl PartialEq for Marking {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.net, &other.net) && self.tokens == other.tokens
    }
}

impl Eq for Marking {}

impl Hash for Marking {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.tokens.hash(state);
    }
}

impl Debug for Marking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Marking({self})")
    }
}

/// The places that have tokens, as in `Think: p1, p2; lock: 1`.
impl Display for Marking {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let marked = self.net.places.iter().zip(&self.tokens).filter(|it| !it.1.is_empty());
        let parts = marked.map(|(place, tokens)| {
            format!("{}: {}", place.name, wording::tokens(&self.net, place.sort, tokens))
        });
        f.pad(&parts.collect::<Vec<_>>().join("; "))
    }
}

/// A transition with a binding: a colour for each of its variables.
#[derive(Clone)]
pub struct Step {
    pub(super) net: Arc<net::Net>,
    pub(super) step: net::Step,
}

impl Step {
    /// The transition that fires.
    pub fn transition(&self) -> Transition {
        Transition { net: self.net.clone(), index: self.step.transition }
    }

    /// Each variable with the name of its colour.
    pub fn binding(&self) -> impl ExactSizeIterator<Item = (&str, String)> {
        let variables = self.net.transitions[self.step.transition].variables.iter();
        let pairs = variables.zip(&self.step.binding);
        pairs.map(|(it, &colour)| (it.name.as_str(), self.net.sorts.colour_name(it.sort, colour)))
    }

    /// The name of one variable's colour.
    pub fn colour(&self, variable: &str) -> Option<String> {
        self.binding().find(|pair| pair.0 == variable).map(|pair| pair.1)
    }
}

impl PartialEq for Step {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.net, &other.net) && self.step == other.step
    }
}

impl Eq for Step {}

impl Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Step({self})")
    }
}

/// As in `take_left: p = p2`.
impl Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&wording::firing(&self.net, &self.step))
    }
}
