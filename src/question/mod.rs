//! Questions about a net, their answers, and what an engine must offer.
//!
//! All engines work on one [`Agenda`] at once. Any may answer any question, and what one proves
//! simplifies the formulas of all.

mod agenda;
mod answer;
mod ledger;
mod residual;

use std::sync::Arc;

pub use agenda::{Agenda, Listener, Open};
pub use answer::{Answer, NodeCounts, Size, Technique, Value};
pub use ledger::{Ledger, Need};

use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::logic::{Formula, Property, Quantity};
use crate::net::TransitionId;

/// A question's place on its agenda. They count up from 0, in the order of asking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct QuestionId(pub usize);

#[derive(Clone, Debug)]
pub enum Question {
    /// Whether a property of CTL or LTL holds. Engines are shown a simplified formula, which has
    /// the same value in the initial marking.
    Holds(Property),
    /// Whether some reachable marking, observed or not, satisfies a formula without temporal
    /// operators. With a scan cycle the formula has no `deadlock`, and either is one `enabled` or
    /// holds in observed markings only.
    Reachable(Arc<Formula>),
    /// The greatest value of a sum of terms, each a factor times a quantity, in a reachable marking,
    /// observed or not. It may be [`Value::Infinite`].
    Maximum(Arc<[(i64, Quantity)]>),
    /// The transitions that can fire, and can also be disabled for good.
    Dying,
    /// Whether every transition can always fire again.
    Live,
    /// Whether the reachable markings are finitely many. If not, the run ends in a pump.
    Bounded,
    /// How many markings are reachable.
    Size,
    /// How many of them enable nothing.
    Deadlocks,
    /// The bindings that can fire, summed over all reachable markings.
    Firings,
    /// The most tokens of one colour in one place.
    TokensOfOneColour,
    /// Answered with `true` once the reachable markings stand as a decision diagram, from which the
    /// asker can then take shortest traces and more.
    Diagram,
}

impl Question {
    /// Whether the transition can ever fire.
    pub fn fires(transition: TransitionId) -> Self {
        Self::Reachable(Arc::new(Formula::Enabled(vec![transition])))
    }
}

/// Something that an engine has proved, and that was not asked.
#[derive(Clone, Debug)]
pub enum Fact {
    /// A CTL formula has this value, without fairness, in every reachable marking that is observed.
    Constant(Arc<Formula>, bool),
    /// Every run ends in a deadlock.
    Terminates,
}

/// How often each transition might fire on a way to a question's goal. It proves nothing.
pub type FiringCounts = Arc<[(TransitionId, u64)]>;

/// A way of answering questions.
pub trait Engine: Sync {
    /// Answers what it can, and returns when it can do no more. The meter pauses it between its
    /// turns, and stops it once nothing is left open. Between questions it waits in
    /// [`Agenda::wait`].
    fn work(&self, agenda: &Agenda, meter: Meter) -> Result<()>;
}
