//! The cone of influence of some places: the variables and control places that decide them.
//!
//! A control place is passed over if nothing that leaves it stores into the cone, and all ways
//! from it lead to the same next place that is kept. An exact cone also asks that the control
//! token cannot get stuck there.

use super::Program;
use super::command::Command;
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::TransitionId;

#[derive(Clone, Copy)]
pub enum Reach<'a> {
    /// All that has an influence, given the transitions that are known never to fire.
    Exact { dead: &'a [bool] },
    /// The variables up to so many dependencies away. The others are free: whenever one is read,
    /// it may have any value. Ways that never end the scan go, unless they lead to a target.
    Near { depth: usize, targets: &'a [TransitionId] },
}

pub struct Cone {
    /// For each place that is no control place.
    pub places: Vec<bool>,
    /// For each control place, the first one from it on that is kept; `None` in a dead end that goes.
    pub next: Vec<Option<usize>>,
    pub transitions: Vec<TransitionId>,
    /// Whether no kept transition reads a free variable.
    pub closed: bool,
}

impl Program<'_> {
    pub(super) fn cone(
        &self,
        seeds: &[bool],
        reach: Reach,
        meter: &mut Meter,
    ) -> Result<Cone, Stop> {
        let mut places = seeds.to_vec();
        for round in 0.. {
            meter.spend(self.commands.len() + places.len() / 8)?;
            let (next, transitions) = self.control(&places, reach);
            let read = |command: &Command| {
                let stores = command.stores.iter().filter(|store| places[store.0]);
                let read = stores.flat_map(|store| &store.1).chain(&command.tests);
                read.copied().filter(|&place| !places[place]).collect::<Vec<_>>()
            };
            let missing: Vec<_> =
                transitions.iter().flat_map(|&id| read(&self.commands[id])).collect();
            if missing.is_empty() || matches!(reach, Reach::Near { depth, .. } if round == depth) {
                return Ok(Cone { places, next, transitions, closed: missing.is_empty() });
            }
            missing.into_iter().for_each(|place| places[place] = true);
        }
        unreachable!("each round adds a place")
    }

    /// The control flow that is left when only the stores into these places matter.
    fn control(&self, places: &[bool], reach: Reach) -> (Vec<Option<usize>>, Vec<TransitionId>) {
        let (mut next, mut kept) = (vec![None; self.leaving.len()], Vec::new());
        next[0] = Some(0);
        let (mut is_target, dead) = (
            vec![false; self.commands.len()],
            match reach {
                Reach::Exact { dead } => Some(dead),
                Reach::Near { .. } => None,
            },
        );
        if let Reach::Near { targets, .. } = reach {
            for &target in targets {
                is_target[target] = true;
                next[self.commands[target].to] = Some(self.commands[target].to);
            }
        }
        for &at in &self.backwards {
            let goes_on = |&id: &TransitionId| {
                next[self.commands[id].to].is_some() && dead.is_none_or(|it| !it[id])
            };
            let ways: Vec<_> = self.leaving[at].iter().copied().filter(goes_on).collect();
            let onward = ways.first().and_then(|&id| next[self.commands[id].to]);
            let matters = |&id: &TransitionId| {
                let Command { to, stores, .. } = &self.commands[id];
                is_target[id] || next[*to] != onward || stores.iter().any(|store| places[store.0])
            };
            let may_stick = dead.is_some() && (ways.is_empty() || !self.is_total[at]);
            if next[at].is_some()
                || places[self.scan.control[at]]
                || may_stick
                || ways.iter().any(matters)
            {
                next[at] = Some(at);
                kept.extend(ways);
            } else {
                next[at] = onward;
            }
        }
        kept.sort_unstable();
        (next, kept)
    }
}
