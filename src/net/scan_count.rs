//! Where the scans of a run end.

use super::{ArcKind, Net, Trace, TransitionId};

impl Net {
    /// Whether the transition brings the control token back to the observed place.
    pub fn ends_scan(&self, transition: TransitionId) -> bool {
        self.scan.as_ref().is_some_and(|scan| {
            let mut arcs = self.transitions[transition].arcs.iter();
            arcs.any(|arc| arc.place == scan.observed() && matches!(arc.kind, ArcKind::Output(_)))
        })
    }
}

impl Trace {
    pub fn completed_scans(&self, net: &Net) -> usize {
        self.steps.iter().filter(|step| net.ends_scan(step.transition)).count()
    }
}
