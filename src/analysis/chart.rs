//! What the standard report says of a controller's charts. It all follows from which of the steps'
//! transitions can fire.

use crate::front::plc::steps::{StepChange, chart_steps};
use crate::net::Net;

/// Each list has the names of steps.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct StepFacts {
    pub never_reached: Vec<String>,
    /// Of those that are reached.
    pub never_left: Vec<String>,
    /// While it stays active, or by two transitions at once.
    pub entered_while_active: Vec<String>,
}

/// `None` without a chart. `fires` says which transitions can fire; those that no good chart needs
/// are then marked in it, so that they are not reported as dead.
pub fn judge(net: &Net, fires: &mut [bool]) -> Option<StepFacts> {
    use StepChange::{Enters, Leaves, Overruns, Reenters};
    let (steps, mut facts) = (chart_steps(net), StepFacts::default());
    for step in &steps {
        let can = |wanted: [StepChange; 2]| {
            step.changes.iter().any(|(change, id)| wanted.contains(change) && fires[*id])
        };
        if !step.is_initial && !can([Enters, Overruns]) {
            facts.never_reached.push(step.name.clone());
        } else if !can([Leaves, Reenters]) {
            facts.never_left.push(step.name.clone());
        }
        if can([Overruns; 2]) {
            facts.entered_while_active.push(step.name.clone());
        }
        step.changes.iter().for_each(|&(_, id)| fires[id] = true);
    }
    (!steps.is_empty()).then_some(facts)
}
