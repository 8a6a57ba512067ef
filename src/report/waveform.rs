//! A controller's trace as the values of its variables between scans.

use crate::net::{Colour, Marking, Net, PlaceId, Role, ScanCycle, SortKind, Trace};

/// A variable of the program that lives from one scan to the next.
#[derive(Clone, Copy)]
pub struct Signal {
    pub place: PlaceId,
    pub role: Role,
    pub shape: Shape,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Bit,
    Number,
    Named,
}

/// The state before the first scan, or at the end of one.
pub struct Sample {
    /// The steps of the trace up to here.
    pub end: usize,
    /// One for each signal. `None` if its place does not hold exactly one token.
    pub values: Vec<Option<Colour>>,
}

pub fn signals(net: &Net, scan: &ScanCycle) -> Vec<Signal> {
    let lasting = scan.roles.iter().filter(|(_, role)| *role != Role::Temporary);
    let signal = |&(place, role): &(PlaceId, Role)| {
        let shape = match net.sorts[net.places[place].sort].kind {
            SortKind::Bool => Shape::Bit,
            SortKind::Range { .. } => Shape::Number,
            _ => Shape::Named,
        };
        Signal { place, role, shape }
    };
    lasting.map(signal).collect()
}

/// Sample k is the end of scan k. A trace that stops inside a scan has a last sample there.
pub fn samples(
    net: &Net,
    scan: &ScanCycle,
    signals: &[Signal],
    trace: &Trace,
) -> Result<Vec<Sample>, String> {
    let sample = |end, marking: &Marking| {
        let value = |signal: &Signal| match marking[signal.place].entries() {
            &[(colour, 1)] => Some(colour),
            _ => None,
        };
        Sample { end, values: signals.iter().map(value).collect() }
    };
    let mut samples = vec![sample(0, &net.initial_marking())];
    let mut taken = 0;
    trace.replay(net, |_, marking| {
        taken += 1;
        if taken == trace.steps.len() || !marking[scan.observed()].is_empty() {
            samples.push(sample(taken, marking));
        }
    })?;
    Ok(samples)
}
