//! What a run can show of a verdict.

use super::formula::{Formula, Logic, Paths, Property};
use crate::net::{Ending, Leg, Net, Trace};

/// Why a verdict is what it is.
#[derive(Clone, Debug)]
pub enum Explanation {
    /// A counterexample or witness that has passed replay. It may have no steps.
    Run(Trace),
    /// The verdict speaks of all paths, so no single run shows it.
    NoSingleRun,
}

impl Explanation {
    /// The explanation of a verdict, where its form and the initial marking are enough to give it.
    /// `initially` gives the value of a formula there, if the marking alone tells it.
    pub fn at_a_glance(
        net: &Net,
        property: &Property,
        holds: bool,
        initially: &mut dyn FnMut(&Formula) -> Option<bool>,
    ) -> Option<Self> {
        if property.logic == Logic::Ltl {
            return holds.then_some(Self::NoSingleRun);
        }
        let (mut formula, mut value) = (&*property.formula, holds);
        while let Formula::Not(operand) = formula {
            (formula, value) = (operand, !value);
        }
        let mut run = Trace { shortest: true, ..Trace::default() };
        match (formula, value) {
            _ if initially(formula).is_some() => Some(Self::Run(run)),
            _ if formula.paths().is_some_and(|paths| (paths == Paths::Some) != value) => {
                Some(Self::NoSingleRun)
            }
            (Formula::Finally(_, goal) | Formula::Until(_, _, goal), true)
            | (Formula::Globally(_, goal), false)
                if property.fairness.is_empty() && initially(goal) == Some(value) =>
            {
                let verb = if value { "holds" } else { "fails" };
                run.legs.push(Leg { end: 0, shows: format!("`{}` {verb} here", goal.quoted(net)) });
                run.scans = net.scan.is_some().then_some(0);
                if initially(&Formula::Deadlock) == Some(true) {
                    run.ending = Ending::Deadlock;
                }
                Some(Self::Run(run))
            }
            _ => None,
        }
    }
}
