//! Turns a run of a slice into a run of the whole program, by feeding that the same inputs.

use std::ops::ControlFlow::Break;

use smallvec::SmallVec;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::front::plc::lower::{Lowered, SAMPLE};
use crate::net::{ArcKind, Bag, BindingSearch, Expr, Marking, Net, Step, Trace, TransitionId};

const SCANS_BETWEEN_CHECKS: usize = 256;

/// A replayed run of `whole`, with a scan for each that `run` begins, or up to the first overflow.
/// The inputs that the slice lacks keep their initial values.
pub fn lift(run: &Trace, slice: &Lowered, whole: &Lowered, budget: &Budget) -> Result<Trace> {
    let net = &*whole.net;
    let scan =
        net.scan.as_ref().ok_or_else(|| Error::internal("a controller has no scan cycle"))?;
    let mut leaving = vec![Vec::new(); net.places.len()];
    let mut destination = vec![0; net.transitions.len()];
    for flow in scan.flow(net).map_err(Error::internal)? {
        leaving[scan.control[flow.from]].push(flow.transition);
        destination[flow.transition] = scan.control[flow.to];
    }
    let mut place_in_whole = vec![0; slice.net.places.len()];
    for (&part, &place) in slice.places.iter().zip(&whole.places) {
        if let (Some(part), Some(place)) = (part, place) {
            place_in_whole[part] = place;
        }
    }

    let search = BindingSearch::new(net);
    let (mut marking, mut inputs) = (net.initial_marking(), initial_colours(net));
    let (mut steps, mut scans) = (Vec::new(), 0);
    let mut control = scan.observed();
    for sampled in run.steps.iter().filter(|step| step.transition == SAMPLE) {
        if control != scan.observed() {
            break;
        }
        if scans % SCANS_BETWEEN_CHECKS == 0 {
            budget.check()?;
        }
        scans += 1;
        for (place, variable, _) in sampling(&slice.net).filter(|arc| arc.2) {
            inputs[place_in_whole[place]] = sampled.binding[variable];
        }
        let mut next = Some(sample(net, &marking, &inputs));
        while let Some(step) = next {
            net.fire(&mut marking, step.transition, &step.binding)?;
            control = destination[step.transition];
            steps.push(step);
            let mut candidates = leaving[control].iter().filter(|&&id| id != SAMPLE);
            next = candidates.find_map(|&id| enabled(&search, &marking, id));
        }
    }
    let lifted = Trace { steps, scans: Some(scans), ..Trace::default() };
    lifted.replay(net, |_, _| {}).map_err(Error::internal)?;
    Ok(lifted)
}

fn initial_colours(net: &Net) -> Vec<i64> {
    net.places.iter().map(|place| place.initial.entries().first().map_or(0, |e| e.0)).collect()
}

/// The arcs by which inputs are sampled: the place, the variable, and whether it is the new value.
fn sampling(net: &Net) -> impl Iterator<Item = (usize, usize, bool)> {
    net.transitions[SAMPLE].arcs.iter().filter_map(|arc| match arc.kind {
        ArcKind::Input(Bag::One(Expr::Variable(old))) => Some((arc.place, old, false)),
        ArcKind::Output(Bag::One(Expr::Variable(new))) => Some((arc.place, new, true)),
        _ => None,
    })
}

fn sample(net: &Net, marking: &Marking, inputs: &[i64]) -> Step {
    let mut binding = SmallVec::from_elem(0, net.transitions[SAMPLE].variables.len());
    for (place, variable, is_new) in sampling(net) {
        binding[variable] = if is_new { inputs[place] } else { marking[place].entries()[0].0 };
    }
    Step { transition: SAMPLE, binding }
}

fn enabled(search: &BindingSearch, marking: &Marking, transition: TransitionId) -> Option<Step> {
    let mut found = None;
    let outcome = search.for_each(marking, transition, &mut |binding| {
        found = Some(Step { transition, binding: binding.into() });
        Break(())
    });
    found.filter(|_| outcome.is_break())
}
