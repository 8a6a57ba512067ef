//! Turns a run of a slice into a run of the whole program, by feeding that the same inputs.

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::front::plc::lower::{Lowered, SAMPLE};
use crate::front::plc::player::{Player, sampling};
use crate::net::Trace;

const SCANS_BETWEEN_CHECKS: usize = 256;

/// A replayed run of `whole`, with a scan for each that `run` begins, or up to the first fault.
/// The inputs that the slice lacks keep their initial values.
pub fn lift(run: &Trace, slice: &Lowered, whole: &Lowered, budget: &Budget) -> Result<Trace> {
    let mut place_in_whole = vec![0; slice.net.places.len()];
    for (&part, &place) in slice.places.iter().zip(&whole.places) {
        if let (Some(part), Some(place)) = (part, place) {
            place_in_whole[part] = place;
        }
    }
    let (mut player, mut steps, mut scans) = (Player::new(&whole.net)?, Vec::new(), 0);
    for sampled in run.steps.iter().filter(|step| step.transition == SAMPLE) {
        if scans % SCANS_BETWEEN_CHECKS == 0 {
            budget.check()?;
        }
        scans += 1;
        for (place, variable, _) in sampling(&slice.net, SAMPLE).filter(|arc| arc.2) {
            player.inputs[place_in_whole[place]] = sampled.binding[variable];
        }
        if !player.play(|step| steps.push(step.clone()))? {
            break;
        }
    }
    let lifted = Trace { steps, scans: Some(scans), ..Trace::default() };
    lifted.replay(&whole.net, |_, _| {}).map_err(Error::internal)?;
    Ok(lifted)
}
