//! Chooses the rows of a long trace: repeated steps once, and a gap where it is still too long.

use std::ops::Range;

use crate::net::Trace;
use crate::report::runs::{breaks, surplus};

/// A trace of no more steps is shown whole.
const WHOLE_STEPS: usize = 24;
/// The longest block of steps whose repetition is noticed.
const MAX_PERIOD: usize = 32;
/// Fewer steps are not worth a fold.
const LEAST_FOLDED: usize = 4;
/// Of a stretch with too many rows, this many are kept at either end.
pub const KEPT_ROWS: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stretch {
    Step(usize),
    /// These steps fire the transitions of the `period` steps before them, over and over.
    Repeats {
        steps: Range<usize>,
        period: usize,
    },
    Gap(Range<usize>),
}

impl Stretch {
    pub fn steps(&self) -> Range<usize> {
        match self {
            Self::Step(at) => *at..at + 1,
            Self::Repeats { steps, .. } | Self::Gap(steps) => steps.clone(),
        }
    }
}

/// Covers the steps in order.
pub fn fold(trace: &Trace) -> Vec<Stretch> {
    if trace.steps.len() <= WHOLE_STEPS {
        return (0..trace.steps.len()).map(Stretch::Step).collect();
    }
    let fired: Vec<_> = trace.steps.iter().map(|step| step.transition).collect();
    let mut all = Vec::new();
    for part in breaks(trace).windows(2) {
        let mut rows = fold_part(&fired[..part[1]], part[0]);
        if let Some(hidden) = surplus(0..rows.len(), KEPT_ROWS) {
            let steps = rows[hidden.start].steps().start..rows[hidden.end].steps().start;
            rows.splice(hidden, [Stretch::Gap(steps)]);
        }
        all.append(&mut rows);
    }
    all
}

fn fold_part(fired: &[usize], mut at: usize) -> Vec<Stretch> {
    let mut rows = Vec::new();
    while at < fired.len() {
        let rest = &fired[at..];
        let repeated = |period: usize| {
            let alike = rest.iter().zip(&rest[period..]).take_while(|(a, b)| a == b).count();
            (alike - alike % period, period)
        };
        let folds = (1..=MAX_PERIOD.min(rest.len() / 3)).map(repeated);
        let folds = folds.filter(|&(hidden, period)| hidden >= LEAST_FOLDED.max(2 * period));
        let (hidden, period) = folds.rev().max_by_key(|fold| fold.0).unwrap_or((0, 1));
        rows.extend((at..at + period).map(Stretch::Step));
        at += period;
        if hidden > 0 {
            rows.push(Stretch::Repeats { steps: at..at + hidden, period });
        }
        at += hidden;
    }
    rows
}
