//! The markings in which transitions can fire, with priorities respected.

use super::space::StateSpace;
use crate::base::budget::Stop;
use crate::dd::{Node, Set};
use crate::net::TransitionId;

impl StateSpace {
    /// The markings of the set in which no transition of more than this priority is enabled.
    pub fn unopposed(&mut self, set: &Set, priority: i64) -> Result<Set, Stop> {
        let transitions = self.net.transitions.iter().enumerate();
        let rivals: Vec<_> =
            transitions.filter(|(_, t)| t.priority > priority).map(|(id, _)| id).collect();
        let rivals = self.system.encoding.relation_of(&mut self.system.forest.meter, &rivals)?;
        self.system.disabled(set, rivals)
    }

    /// Whether one of the transitions can fire in some marking, observed or not.
    pub fn can_fire(&mut self, transitions: &[TransitionId]) -> Result<bool, Stop> {
        self.deep(|space| Ok(!space.enabling(&space.all.clone(), transitions)?.is_empty()))
    }

    /// The markings of the set in which one of the transitions can fire.
    pub fn enabling(&mut self, set: &Set, transitions: &[TransitionId]) -> Result<Set, Stop> {
        let net = self.net.clone();
        let priority = |id: &TransitionId| net.transitions[*id].priority;
        let mut transitions = transitions.to_vec();
        transitions.sort_by_key(priority);
        let mut found = self.system.forest.hold(Node::EMPTY);
        for class in transitions.chunk_by(|a, b| priority(a) == priority(b)) {
            let unopposed = self.unopposed(set, priority(&class[0]))?;
            let relation =
                self.system.encoding.relation_of(&mut self.system.forest.meter, class)?;
            let enabled = self.system.enabled(&unopposed, relation)?;
            found = self.system.forest.union(&found, &enabled)?;
        }
        Ok(found)
    }
}
