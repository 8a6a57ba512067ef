//! Finds the transitions that can fire, and can also be disabled for good.
//!
//! Asking `AG EF enabled(t)` of each costs a backward search apiece, and with compound steps it
//! asks the wrong thing, since formulas do not see the inside of a step. So the net is restarted from
//! a reachable marking. Whatever is then dead dies, and if that marking can be reached from
//! everywhere, nothing else does. Such a marking is sought by following points of no return.

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::meter::Meter;
use crate::engine::symbolic::ctl::Checker;
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::{Explanation, standard};
use crate::net::{Leg, Net, Trace, TransitionId};

#[derive(Default)]
pub struct Liveness {
    /// Stop at the first that dies.
    one_suffices: bool,
    /// Neither dead nor yet known to die.
    open: Vec<TransitionId>,
    /// Each with the number of steps of `descent` after which it is dead, if it was found so.
    dying: Vec<(TransitionId, Option<usize>)>,
    descent: Trace,
    /// For the net with single firings as its steps, where formulas see every marking.
    by_firings: Option<Checker>,
}

impl Liveness {
    pub fn take_turns_of(&mut self, meter: &Meter) {
        self.by_firings.iter_mut().for_each(|checker| checker.meter().take_turns_of(meter));
    }

    /// Those of the transitions, which can all fire, that die. The result is sorted. For a net that
    /// has no deadlock and is not reversible.
    pub fn find_dying(
        &mut self,
        checker: &mut Checker,
        firing: Vec<TransitionId>,
        one_suffices: bool,
    ) -> Result<Vec<TransitionId>> {
        *self = Self { open: firing, one_suffices, ..Self::default() };
        let net = &checker.space().net().clone();
        self.descend(checker)?;
        for transition in std::mem::take(&mut self.open) {
            if self.one_suffices && !self.dying.is_empty() {
                break;
            }
            let live = standard::live(net, transition);
            if !self.seeing_all(checker)?.holds(&live)? {
                self.dying.push((transition, None));
            }
        }
        self.dying.sort_unstable();
        Ok(self.dying.iter().map(|found| found.0).collect())
    }

    /// A run to a marking from which a dying transition never fires.
    pub fn explain(&mut self, checker: &mut Checker, id: TransitionId) -> Result<Explanation> {
        let net = &checker.space().net().clone();
        let found = self.dying.iter().find(|found| found.0 == id).and_then(|found| found.1);
        let Some(end) = found.filter(|_| checker.space().has_compound_steps()) else {
            let mut explanation = self.seeing_all(checker)?.explain(&standard::live(net, id))?;
            // That checker knows no scan cycle, so it has not counted the scans.
            if let (Explanation::Run(run), Some(_)) = (&mut explanation, &net.scan) {
                run.scans = Some(run.completed_scans(net));
            }
            return Ok(explanation);
        };
        let shows = format!("from here, {} can never fire again", net.transitions[id].name);
        let steps = self.descent.steps[..end].to_vec();
        let mut run = Trace { steps, legs: vec![Leg { end, shows }], ..Trace::default() };
        run.scans = Some(run.completed_scans(net));
        Ok(Explanation::Run(run))
    }

    fn descend(&mut self, whole: &mut Checker) -> Result<()> {
        let net = &whole.space().net().clone();
        let (tuning, compound) =
            (whole.space().settings.tuning.symbolic, whole.space().has_compound_steps());
        let worthwhile = self.open.len() / tuning.transitions_a_restart;
        let restarts =
            if compound { tuning.max_restarts } else { worthwhile.min(tuning.max_restarts) };
        let mut part: Option<Checker> = None;
        for _ in 0..restarts {
            let way = part.as_mut().unwrap_or(whole).explain(&standard::reversible())?;
            let Explanation::Run(way) = way else { break };
            self.descent.steps.extend(way.steps);
            let marking = self.descent.replay(net, |_, _| {}).map_err(Error::internal)?;
            let mut restarted = Net::clone(net);
            for (place, tokens) in restarted.places.iter_mut().zip(&marking) {
                place.initial = tokens.clone();
            }
            drop(part.take());
            let part = part.insert(checker_beside(whole, restarted)?);
            let is_dead = membership(net, &part.space().dead_transitions()?);
            let died = self.open.extract_if(.., |id| is_dead[*id]);
            self.dying.extend(died.map(|id| (id, Some(self.descent.steps.len()))));
            if self.one_suffices && !self.dying.is_empty() {
                break;
            }
            if part.holds(&standard::reversible())? {
                let countable = marking.iter().all(|tokens| i64::try_from(tokens.total()).is_ok());
                if countable && whole.holds(&standard::home(net, &marking))? {
                    self.open.clear();
                }
                break;
            }
        }
        Ok(())
    }

    fn seeing_all<'c>(&'c mut self, checker: &'c mut Checker) -> Result<&'c mut Checker> {
        let net = &checker.space().net().clone();
        if checker.space().has_compound_steps() && self.by_firings.is_none() {
            self.by_firings = Some(checker_beside(checker, Net { scan: None, ..Net::clone(net) })?);
        }
        Ok(self.by_firings.as_mut().unwrap_or(checker))
    }
}

/// The state space of another net, built with the settings and in the turns of this one.
fn checker_beside(checker: &mut Checker, net: Net) -> Result<Checker> {
    let settings = checker.space().settings.clone();
    Ok(Checker::new(StateSpace::build(&Arc::new(net), &settings, checker.meter())?))
}

fn membership(net: &Net, transitions: &[TransitionId]) -> Vec<bool> {
    let mut members = vec![false; net.transitions.len()];
    transitions.iter().for_each(|&id| members[id] = true);
    members
}
