//! The states that start a fair infinite path: the greatest fixed point of Emerson and Lei.
//!
//! A round keeps the states that have a successor among themselves, and can meet each condition
//! without leaving them. It sees its graph only through [`FairGraph`], so it serves both a state space
//! and its product with an automaton, where a set is one set of markings for each automaton state.
//!
//! Only a predecessor of a state that was just removed can have lost its last successor. Looking at
//! those alone makes a timer's rounds linear in all and not quadratic, but elsewhere the removed
//! states have the larger diagram. So both kinds of round are tried, and the cheaper one goes on.

use crate::base::budget::Stop;
use crate::base::tuning::symbolic::Symbolic;

/// A graph whose states are handled in sets, with the conditions that a fair path meets for ever.
pub trait FairGraph {
    type States: Clone + PartialEq;

    /// The steps of work done so far.
    fn work(&self) -> u64;

    fn difference(&mut self, a: &Self::States, b: &Self::States) -> Result<Self::States, Stop>;

    /// The states of `within` that have a successor in the set.
    fn preimage(&mut self, set: &Self::States, within: &Self::States)
    -> Result<Self::States, Stop>;

    /// The set, and the states that can reach it through states of `through`.
    fn reach_back(
        &mut self,
        set: &Self::States,
        through: &Self::States,
    ) -> Result<Self::States, Stop>;

    fn conditions(&self) -> usize;

    /// The states of the set that meet a condition. Where conditions lie on edges, those are the
    /// states with such an edge into the set.
    fn meeting(&mut self, condition: usize, set: &Self::States) -> Result<Self::States, Stop>;
}

/// The fixed point on its way down. It can be put off between rounds, and taken up again.
#[derive(Clone)]
pub struct GreatestFixedPoint<States> {
    /// Holds every state of the first set that starts a fair infinite path within it.
    pub set: States,
    /// The set before the last round. Each state of `set` has a successor there.
    previous: Option<States>,
    /// The steps of the last round over the whole set, and of the last one near the removed states.
    costs: [u64; 2],
    spent_since_trial: u64,
    patience: u64,
}

impl<States: Clone + PartialEq> GreatestFixedPoint<States> {
    pub fn new(set: States, tuning: &Symbolic) -> Self {
        let patience = tuning.trial_patience;
        Self { set, previous: None, costs: [0; 2], spent_since_trial: 0, patience }
    }

    /// Returns whether any state went; if none did, [`Self::set`] is the fixed point. A round that is
    /// stopped changes nothing.
    pub fn round(&mut self, graph: &mut impl FairGraph<States = States>) -> Result<bool, Stop> {
        let [whole, near] = self.costs;
        let trial = self.spent_since_trial > self.patience * whole.max(near);
        let previous = self.previous.as_ref().filter(|_| (near < whole) != trial);
        let start = graph.work();
        let mut kept = match previous {
            None => graph.preimage(&self.set, &self.set)?,
            Some(previous) => {
                let removed = graph.difference(previous, &self.set)?;
                let doubtful = graph.preimage(&removed, &self.set)?;
                let safe = graph.preimage(&self.set, &doubtful)?;
                let lost = graph.difference(&doubtful, &safe)?;
                graph.difference(&self.set, &lost)?
            }
        };
        let cost = graph.work() - start;
        for condition in 0..graph.conditions() {
            let met = graph.meeting(condition, &kept)?;
            kept = graph.reach_back(&met, &kept)?;
        }
        self.costs[usize::from(previous.is_some())] = cost;
        self.spent_since_trial = if trial { 0 } else { self.spent_since_trial + cost };
        let shrank = kept != self.set;
        self.previous = Some(std::mem::replace(&mut self.set, kept));
        Ok(shrank)
    }
}
