//! The state equation: proofs that no marking meets a goal, found without visiting any.
//!
//! It is solved on skeletons of the net, so it can tell that something is impossible but never
//! that it happens; a solution is only passed on as a hint. Each proof ends in multipliers that
//! [`certificate::refutes`] has checked in integers.

mod certificate;
mod deadlock;
mod equation;
mod goal;
mod invariants;
mod lemmas;
mod plans;
mod prover;
mod search;
mod simplex;
#[cfg(test)]
mod tests;
mod translate;
mod view;

use self::plans::{Plan, plans};
use self::prover::Prover;
use self::view::View;
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::question::{Agenda, Engine};

/// Effort and room grow by this factor from round to round.
const GROWTH: usize = 5;

pub struct StateEquation;

enum Stage<'a> {
    /// With the room in which it did not fit.
    Planned(Plan, usize),
    Made(Box<Prover<'a>>),
}

impl Engine for StateEquation {
    fn work(&self, agenda: &Agenda, mut meter: Meter) -> Result<()> {
        if agenda.net.code.is_some() {
            return Ok(());
        }
        let plans = plans(agenda.net, &agenda.open());
        let mut stages: Vec<_> = plans.into_iter().map(|plan| Stage::Planned(plan, 0)).collect();
        loop {
            // New questions start over at the first round. What was tried before is skipped.
            let version = agenda.version();
            for round in 0..agenda.settings.tuning.linear.rounds {
                if agenda.version() == version {
                    play_round(agenda, &mut stages, round, &mut meter)?;
                }
            }
            agenda.wait(&mut meter, version)?;
        }
    }
}

fn play_round<'a>(
    agenda: &Agenda<'a>,
    stages: &mut [Stage<'a>],
    round: u32,
    meter: &mut Meter,
) -> Result<(), Stop> {
    let (net, tuning) = (&**agenda.net, agenda.settings.tuning.linear);
    let scale = GROWTH.saturating_pow(round);
    for stage in stages {
        if let Stage::Planned(plan, tried) = stage {
            let room = if matches!(plan, Plan::Totals) { usize::MAX } else { tuning.first_room };
            let room = room.saturating_mul(scale).min(tuning.most_room);
            if std::mem::replace(tried, room.max(*tried)) < room
                && let Some(skeleton) = plan.skeleton(net, room, meter)?
            {
                let is_finest = matches!(plan, Plan::Unfolding);
                let view = View::new(net, skeleton, tuning.solver_entries, meter)?;
                *stage = Stage::Made(Box::new(Prover::new(view, is_finest)));
            }
        }
        if let Stage::Made(prover) = stage {
            prover.sweep(agenda, tuning.first_effort.saturating_mul(scale), meter)?;
            if prover.needs_no_projections() {
                break;
            }
        }
    }
    Ok(())
}
