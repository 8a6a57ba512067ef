//! What a race for the markings of a net has learned: who leads, and who has stalled.
//!
//! Two contestants are compared at the last checkpoint that both have reached, that is for the same
//! work. A newcomer that starts well thus gets the work to catch up, and keeps it only if it stays ahead.

/// The logarithm of the markings that a contestant had found at each checkpoint so far. It never
/// falls. For one that holds a race of its own, it is the best of that race. Checkpoint 0 is the
/// start, at which all are equal.
#[derive(Default)]
pub struct Record(Vec<f64>);

impl Record {
    /// All earlier checkpoints must have been noted.
    pub fn note(&mut self, checkpoint: usize, found: f64) {
        if checkpoint == self.0.len() {
            self.0.push(self.0.last().copied().unwrap_or(found));
        }
        self.0[checkpoint..].iter_mut().for_each(|later| *later = later.max(found));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether nothing was found over the last so many checkpoints.
    pub fn has_stalled(&self, checkpoints: usize) -> bool {
        self.0.iter().nth_back(checkpoints).is_some_and(|earlier| Some(earlier) == self.0.last())
    }

    fn beats(&self, rival: &Self) -> bool {
        self.0.iter().zip(&rival.0).next_back().is_some_and(|(own, rival)| own > rival)
    }
}

/// The positions of the records, by how many others beat them; of equals, the first comes first.
pub fn ranking(records: &[&Record]) -> Vec<usize> {
    let mut positions: Vec<_> = (0..records.len()).collect();
    positions.sort_by_key(|&at| records.iter().filter(|it| it.beats(records[at])).count());
    positions
}

#[cfg(test)]
mod tests {
    use super::{Record, ranking};

    fn record(found: &[f64]) -> Record {
        let mut record = Record::default();
        found.iter().enumerate().for_each(|(checkpoint, &found)| record.note(checkpoint, found));
        record
    }

    #[test]
    fn contestants_are_compared_for_the_same_work() {
        let steady = record(&[1.0, 2.0, 9.0]);
        assert_eq!(ranking(&[&steady, &record(&[1.0, 3.0])]), [1, 0]);
        assert_eq!(ranking(&[&record(&[1.0]), &steady, &record(&[1.0, 1.5])]), [0, 1, 2]);
        let stalled = record(&[1.0, 3.0, 2.5, 3.0]);
        assert_eq!(ranking(&[&stalled, &steady]), [1, 0]);
        assert!(stalled.has_stalled(2) && !stalled.has_stalled(3));
    }

    #[test]
    fn a_late_contestant_raises_the_record_of_its_race() {
        let mut race = record(&[1.0, 2.0, 9.0]);
        race.note(0, 5.0);
        assert_eq!(race.0, [5.0, 5.0, 9.0]);
    }
}
