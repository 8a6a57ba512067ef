//! The properties that are asked of every net.

use std::sync::Arc;

use super::formula::{Formula, Linear, Paths, Property, Quantity};
use crate::net::{Comparison, Marking, Net, TransitionId};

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
        let equal = |(quantity, count)| compared(quantity, Comparison::Equal, count as i64);
        conditions.extend(counts.into_iter().map(equal));
    }
    always_possible("home", Formula::And(conditions))
}

/// `EG true`: under fairness, that a fair path starts here.
pub fn some_path() -> Formula {
    Formula::Globally(Paths::Some, Formula::Constant(true).into())
}

pub fn compared(quantity: Quantity, comparison: Comparison, constant: i64) -> Arc<Formula> {
    Arc::new(Formula::Compare(Linear { terms: vec![(1, quantity)], comparison, constant }))
}

fn always_possible(name: &str, goal: Formula) -> Property {
    let possible = Formula::Finally(Paths::Some, goal.into());
    Property::new(name, Formula::Globally(Paths::All, possible.into()))
}
