//! A controller's trace as the values of its variables between scans.

use crate::net::{Colour, Marking, Net, PlaceId, Role, ScanCycle, SortKind, Trace};

/// A variable of the program.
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

/// The variables that live from one scan to the next.
pub fn signals(net: &Net, scan: &ScanCycle) -> Vec<Signal> {
    variables(net, scan).filter(|signal| signal.role != Role::Temporary).collect()
}

pub fn variables(net: &Net, scan: &ScanCycle) -> impl Iterator<Item = Signal> {
    let signal = |&(place, role): &(PlaceId, Role)| {
        let shape = match net.sorts[net.places[place].sort].kind {
            SortKind::Bool => Shape::Bit,
            SortKind::Range { .. } => Shape::Number,
            _ => Shape::Named,
        };
        Signal { place, role, shape }
    };
    scan.roles.iter().map(signal)
}

/// Sample k is the end of scan k. A trace that stops inside a scan has a last sample there.
pub fn samples(
    net: &Net,
    scan: &ScanCycle,
    signals: &[Signal],
    trace: &Trace,
) -> Result<Vec<Sample>, String> {
    let mut samples = Vec::new();
    for_each_sample(net, scan, signals, trace, |sample| samples.push(sample))?;
    Ok(samples)
}

/// As [`samples`], for a reader that need not keep them all.
pub fn for_each_sample(
    net: &Net,
    scan: &ScanCycle,
    signals: &[Signal],
    trace: &Trace,
    mut visit: impl FnMut(Sample),
) -> Result<(), String> {
    let sample = |end, marking: &Marking| {
        let value = |signal: &Signal| match marking[signal.place].entries() {
            &[(colour, 1)] => Some(colour),
            _ => None,
        };
        Sample { end, values: signals.iter().map(value).collect() }
    };
    visit(sample(0, &net.initial_marking()));
    let mut taken = 0;
    trace.replay(net, |_, marking| {
        taken += 1;
        if taken == trace.steps.len() || !marking[scan.observed()].is_empty() {
            visit(sample(taken, marking));
        }
    })?;
    Ok(())
}
