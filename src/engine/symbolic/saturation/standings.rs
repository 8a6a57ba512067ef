//! What a race of plans has learned: who leads, and who has stalled.
//!
//! Plans are only ever compared at the same checkpoint, that is for the same work.

/// For each plan, the logarithm of the markings that it had found at each checkpoint so far.
pub struct Standings(Vec<Vec<f64>>);

impl Standings {
    pub fn new(plans: usize) -> Self {
        Self(vec![Vec::new(); plans])
    }

    pub fn record(&mut self, plan: usize, found: f64) {
        self.0[plan].push(found);
    }

    pub fn withdraw(&mut self, plan: usize) {
        self.0[plan].clear();
    }

    /// The best plan at the last checkpoint that two have reached; of equals, the first.
    pub fn leader(&self) -> Option<usize> {
        let mut lengths: Vec<_> = self.0.iter().map(Vec::len).collect();
        lengths.sort_unstable();
        let checkpoint = lengths.iter().nth_back(1)?.checked_sub(1)?;
        let found =
            self.0.iter().enumerate().filter_map(|(plan, it)| Some((plan, *it.get(checkpoint)?)));
        found.rev().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(plan, _)| plan)
    }

    /// Whether another plan leads, and this one has found nothing over its last so many checkpoints.
    pub fn has_stalled(&self, plan: usize, checkpoints: usize) -> bool {
        let own = &self.0[plan];
        own.iter().nth_back(checkpoints).is_some_and(|earlier| Some(earlier) == own.last())
            && self.leader().is_some_and(|leader| leader != plan)
    }
}

#[cfg(test)]
mod tests {
    use super::Standings;

    #[test]
    fn plans_are_compared_for_the_same_work() {
        let mut standings = Standings::new(3);
        [1.0, 2.0, 9.0].into_iter().for_each(|found| standings.record(0, found));
        assert_eq!(standings.leader(), None);
        [1.0, 3.0].into_iter().for_each(|found| standings.record(2, found));
        assert_eq!(standings.leader(), Some(2));
        [3.0, 3.0].into_iter().for_each(|found| standings.record(2, found));
        assert_eq!(standings.leader(), Some(0));
        assert!(standings.has_stalled(2, 2) && !standings.has_stalled(2, 3));
        // The last plan in the race is never dropped.
        standings.withdraw(0);
        assert!(!standings.has_stalled(2, 2));
    }
}
