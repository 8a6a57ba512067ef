//! Which parts of a long trace the page folds. No fold hides the start of the loop, or the end of a
//! leg that the explanation speaks of.

use std::ops::Range;

use crate::net::Trace;
use crate::report::runs::{breaks, surplus};
use crate::report::waveform::{Sample, Shape, Signal};

/// The steps that are kept at each end of a leg, in a net without scans.
const KEPT_STEPS: usize = 1000;
/// The columns that are kept at each end of a leg, in a timing diagram.
const KEPT_COLUMNS: usize = 60;
/// A shorter wait takes less room unfolded.
const LEAST_WAIT: usize = 3;

/// One column of a timing diagram.
#[derive(Debug, PartialEq, Eq)]
pub struct Column {
    /// Indices into the samples.
    pub scans: Range<usize>,
    /// In each of its scans, every number moves by the same amount and all else stands still. If not,
    /// the column stands for scans that are left out.
    pub steady: bool,
}

/// The middle of each very long leg.
pub fn of_steps(trace: &Trace) -> Vec<Range<usize>> {
    breaks(trace).windows(2).filter_map(|leg| surplus(leg[0]..leg[1], KEPT_STEPS)).collect()
}

/// The steps of each wait after its first scan, and of all scans that are left out.
pub fn of_columns(columns: &[Column], samples: &[Sample]) -> Vec<Range<usize>> {
    let folded = columns.iter().filter(|column| column.scans.len() > 1);
    folded
        .map(|column| samples[column.scans.start].end..samples[column.scans.end - 1].end)
        .collect()
}

pub fn columns(trace: &Trace, signals: &[Signal], samples: &[Sample]) -> Vec<Column> {
    let breaks = breaks(trace);
    // A scan with a break inside it is a leg of its own, so that it keeps all its steps.
    let leg_of = |&scan: &usize| {
        let (start, end) = (samples[scan - 1].end, samples[scan].end);
        (breaks.partition_point(|&at| at <= start), breaks.partition_point(|&at| at < end))
    };
    let alike = |&earlier: &usize, &later: &usize| {
        signals.iter().enumerate().all(|(index, signal)| {
            let value = |scan: usize| samples[scan].values[index];
            let rise = |scan| Some(value(scan)? - value(scan - 1)?);
            match signal.shape {
                Shape::Number => rise(earlier) == rise(later),
                Shape::Bit | Shape::Named => value(earlier) == value(later),
            }
        })
    };
    let steady = |scans: &[usize]| Column { scans: scans[0]..scans[0] + scans.len(), steady: true };
    let mut columns = vec![steady(&[0])];
    let scans: Vec<_> = (1..samples.len()).collect();
    for leg in scans.chunk_by(|a, b| leg_of(a) == leg_of(b)) {
        let waits = leg.chunk_by(alike);
        let mut own: Vec<_> = waits
            .flat_map(|wait| wait.chunks(if wait.len() < LEAST_WAIT { 1 } else { wait.len() }))
            .map(steady)
            .collect();
        if let Some(middle) = surplus(0..own.len(), KEPT_COLUMNS) {
            let scans = own[middle.start].scans.start..own[middle.end].scans.start;
            own.splice(middle, [Column { scans, steady: false }]);
        }
        columns.append(&mut own);
    }
    columns
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::net::{Ending, Role, Step};

    /// The lengths of the columns for one number, with a scan of two steps.
    fn lengths(values: impl Iterator<Item = i64>, ending: Ending) -> Vec<usize> {
        let sample = |(at, value)| Sample { end: 2 * at, values: vec![Some(value)] };
        let samples: Vec<_> = values.enumerate().map(sample).collect();
        let steps =
            vec![Step { transition: 0, binding: Default::default() }; 2 * samples.len() - 2];
        let trace = Trace { steps, ending, ..Trace::default() };
        let signal = Signal { place: 0, role: Role::Timer, shape: Shape::Number };
        columns(&trace, &[signal], &samples).iter().map(|column| column.scans.len()).collect()
    }

    #[test]
    fn a_wait_is_one_column_unless_the_loop_starts_in_it() {
        assert_eq!(lengths((0..=900).chain([900, 900]), Ending::Open), [1, 900, 1, 1]);
        assert_eq!(lengths(0..=900, Ending::Loop(200)), [1, 100, 800]);
        assert_eq!(lengths(0..=900, Ending::Loop(201)), [1, 100, 1, 799]);
    }

    #[test]
    fn the_middle_of_a_restless_trace_is_left_out() {
        let lengths = lengths((0..=5000).map(|scan| scan % 2), Ending::Open);
        assert_eq!((lengths.len(), lengths.iter().sum()), (2 * KEPT_COLUMNS + 2, 5001_usize));
    }
}
