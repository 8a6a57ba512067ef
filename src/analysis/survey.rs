//! The standard report: deadlock, reversibility, dead and live transitions, and place bounds.

use num_traits::{One, Zero};

use super::findings::{Fact, Finding, Origin, Verdict};
use super::liveness::Liveness;
use super::questions::{self, Context};
use crate::base::error::Result;
use crate::engine::symbolic::ctl::Checker;
use crate::logic::Property;
use crate::net::TransitionId;

/// So many dying transitions get a run.
const SHOWN_DEATHS: usize = 3;

pub struct Survey<'a> {
    context: Context<'a>,
    checker: Option<Checker>,
    liveness: Option<Liveness<'a>>,
    /// The verdicts reported so far, in order: the property, its value, and whose death it is.
    verdicts: Vec<(Property, bool, Option<TransitionId>)>,
}

impl<'a> Survey<'a> {
    pub fn new(context: Context<'a>) -> Self {
        Self { context, checker: None, liveness: None, verdicts: Vec::new() }
    }

    /// Reports the facts, cheapest first.
    pub fn decide(&mut self) -> Result<()> {
        let context @ Context { net, budget, .. } = self.context;
        let checker = context.explore(&mut self.checker)?;
        let state = |fact| context.report(Finding::Fact(fact));
        let mut conclude = |property: Property, holds, death: Option<TransitionId>| {
            let statement = match death {
                // No formula says this of a transition inside a scan.
                Some(id) if net.scan.is_some() => {
                    format!("{} can always fire again", net.transitions[id].name)
                }
                _ => property.formula.display(net),
            };
            let open = Verdict::open(&property.name, statement, Origin::Survey);
            context.report(Finding::Asked(Verdict { holds: Some(holds), ..open }));
            self.verdicts.push((property, holds, death));
        };

        budget.enter("looking for deadlocks");
        let deadlocks = checker.space().deadlock_states()?;
        let deadlock = !deadlocks.is_zero();
        state(Fact::Deadlocks(deadlocks));
        conclude(questions::deadlock_free(), !deadlock, None);

        budget.enter("finding the bounds of places");
        state(Fact::MaxTokens(checker.space().max_tokens_in_place()?));
        state(Fact::Bounds(checker.space().place_bounds()?));

        budget.enter("looking for dead transitions");
        let mut dead = checker.space().dead_transitions()?;
        let liveness = self.liveness.insert(Liveness::new(context, &dead, false));
        // A transition that stands for an overflow is meant to be dead.
        let faults = net.scan.as_ref().map_or(&[][..], |scan| &scan.faults);
        dead.retain(|&id| faults.iter().all(|fault| fault.transition != id));
        state(Fact::Dead(dead));

        budget.enter("deciding reversibility");
        let reversible = match deadlock && net.scan.is_none() {
            true => checker.space().states()?.is_one(),
            false => checker.holds(&questions::reversible())?,
        };
        state(Fact::Reversible(reversible));
        conclude(questions::reversible(), reversible, None);

        budget.enter("deciding liveness");
        let (dying, shown) = match (deadlock, reversible) {
            (true, _) => (liveness.all_dying(), 1),
            (false, true) => (Vec::new(), 0),
            (false, false) => (liveness.find_dying(checker)?, SHOWN_DEATHS),
        };
        for &transition in dying.iter().take(shown) {
            conclude(questions::live(net, transition), false, Some(transition));
        }
        state(Fact::Dying(dying));
        Ok(())
    }

    /// Reports the way to a deadlock, to a point of no return, and to where transitions die.
    pub fn explain(&mut self) -> Result<()> {
        let (Some(checker), Some(liveness)) = (&mut self.checker, &mut self.liveness) else {
            return Ok(());
        };
        for (at, (property, holds, death)) in self.verdicts.iter().enumerate() {
            let found = match death {
                _ if *holds => continue,
                Some(transition) => liveness.explain(checker, *transition),
                None => checker.explain(property),
            };
            let found = found.map(|how| vec![Finding::Explained(at, how)]);
            self.context.report_trace(&property.name, found)?;
        }
        Ok(())
    }
}
