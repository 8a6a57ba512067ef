//! What the analyses share: their surroundings, and the formulas that they ask.

use std::sync::Arc;

use super::findings::{Finding, Sink, Size};
use crate::base::budget::Budget;
use crate::base::error::{ErrorKind, Result};
use crate::base::settings::Settings;
use crate::engine::symbolic::ctl::Checker;
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::{Formula, Linear, Paths, Property, Quantity};
use crate::net::{Comparison, Marking, Net, TransitionId};

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub net: &'a Arc<Net>,
    pub settings: &'a Settings,
    pub budget: &'a Budget,
    pub sink: Sink<'a>,
}

impl Context<'_> {
    /// Explores the net and reports its size. The caller owns `home`, so that a process that is
    /// about to end can leave the diagrams to the system, on an error too.
    pub fn explore<'h>(&self, home: &'h mut Option<Checker>) -> Result<&'h mut Checker> {
        let checker = home.insert(self.checker_of(self.net)?);
        let space = checker.space();
        self.budget.enter("counting");
        self.report(Finding::Explored(Size {
            states: space.states()?,
            observed_states: space.observed_states()?,
            levels: space.levels(),
            nodes: space.nodes(),
            method: space.method().into(),
        }));
        Ok(checker)
    }

    pub(super) fn checker_of(&self, net: &Arc<Net>) -> Result<Checker> {
        Ok(Checker::new(StateSpace::explore(net, self.settings, self.budget)?))
    }

    pub(super) fn report(&self, finding: Finding) {
        (self.sink)(finding);
    }

    /// Reports what is found of one verdict's trace. A failure that is no limit costs only it.
    pub(super) fn report_trace(&self, name: &str, found: Result<Vec<Finding>>) -> Result<()> {
        match found {
            Ok(findings) => findings.into_iter().for_each(self.sink),
            Err(error) if error.kind() == ErrorKind::Internal => {
                self.report(Finding::Warning(format!("no trace for `{name}`: {error}")));
            }
            Err(limit) => return Err(limit),
        }
        Ok(())
    }
}

pub fn deadlock_free() -> Property {
    let formula = Formula::Globally(Paths::All, Formula::Not(Formula::Deadlock.into()).into());
    Property::new("deadlock_free", formula)
}

pub fn reversible() -> Property {
    always_possible("reversible", Formula::Initial)
}

pub fn live(net: &Net, transition: TransitionId) -> Property {
    let name = format!("live({})", net.transitions[transition].id);
    always_possible(&name, Formula::Enabled(vec![transition]))
}

/// That the marking can be reached from every other.
pub fn home(net: &Net, marking: &Marking) -> Property {
    let mut conditions = Vec::new();
    for (place, tokens) in marking.iter().enumerate() {
        let mut counts = vec![(Quantity::Tokens(place), tokens.total())];
        if net.sorts[net.places[place].sort].size() > 1 {
            counts.extend(tokens.entries().iter().map(|&(c, n)| (Quantity::TokensOf(place, c), n)));
        }
        conditions.extend(counts.into_iter().map(|(quantity, count)| {
            let (terms, comparison) = (vec![(1, quantity)], Comparison::Equal);
            Arc::new(Formula::Compare(Linear { terms, comparison, constant: count as i64 }))
        }));
    }
    always_possible("home", Formula::And(conditions))
}

fn always_possible(name: &str, goal: Formula) -> Property {
    let possible = Formula::Finally(Paths::Some, goal.into());
    Property::new(name, Formula::Globally(Paths::All, possible.into()))
}
