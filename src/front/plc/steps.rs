//! The steps of a controller's charts, as its net has them.
//!
//! In each run of a chart, one transition tells what becomes of a step. It is known by its name,
//! so a net that was saved as PNML still has its steps.

use hashbrown::HashMap;

use crate::net::{Net, TransitionId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StepChange {
    Enters,
    Leaves,
    /// It is left and entered at once.
    Reenters,
    /// It is entered although it stays active, or by two transitions at once. A token is lost.
    Overruns,
    Stays,
}

pub struct ChartStep {
    /// As in `Fill` or `station.Fill`.
    pub name: String,
    pub is_initial: bool,
    pub changes: Vec<(StepChange, TransitionId)>,
}

impl StepChange {
    const ALL: [Self; 5] =
        [Self::Enters, Self::Leaves, Self::Reenters, Self::Overruns, Self::Stays];

    /// How the transition's name starts, given that of the step's flag.
    pub fn name(self, flag: &str) -> String {
        format!("{flag}.step_{}", format!("{self:?}").to_lowercase())
    }
}

/// In the order of their flags.
pub fn chart_steps(net: &Net) -> Vec<ChartStep> {
    let Some(scan) = &net.scan else { return Vec::new() };
    let marks = StepChange::ALL.map(|change| (change, change.name(".X") + "."));
    let mut changes = HashMap::<_, Vec<_>>::new();
    for (id, transition) in net.transitions.iter().enumerate() {
        for (change, mark) in &marks {
            if let Some((step, _)) = transition.id.split_once(mark) {
                changes.entry(step).or_default().push((*change, id));
            }
        }
    }
    let flags = scan.roles.iter().map(|&(place, _)| &net.places[place]);
    let steps = flags.filter_map(|flag| {
        let name = flag.id.strip_suffix(".X")?;
        let is_initial = flag.initial.count(1) > 0;
        Some(ChartStep { name: name.into(), is_initial, changes: changes.remove(name)? })
    });
    steps.collect()
}
