//! A net that tells which rows of an unfinished closure really occur.
//!
//! It has a transition for each row. One whose row fails, or gives a colour that the closure lacks,
//! only tests its inputs. So every run of the probe is one of the net, and if none of those
//! transitions can fire, the two have the same runs.

use std::sync::Arc;

use super::terms::Numbering;
use super::{Closure, Colours, Row, Table, failed};
use crate::base::error::Error;
use crate::net::{self, ArcKind, Bag, Flow, Net, Step, Trace, Transition, TransitionId};

pub struct Probe {
    pub net: Arc<Net>,
    closure: Closure,
    /// For each of the probe's transitions, that of the net, and its row.
    origins: Vec<(TransitionId, usize)>,
}

impl Probe {
    pub fn new(net: &Net, closure: Closure) -> Self {
        let (mut probe, mut origins) = (closure.table.places(net, Numbering::Kept).0, Vec::new());
        for (id, (transition, rows)) in net.transitions.iter().zip(&closure.table.0).enumerate() {
            for (at, row) in rows.iter().enumerate() {
                let arcs = arcs(net, transition, row, closure.stays_inside(row));
                let name = format!("{}.{at}", transition.id);
                let priority = transition.priority;
                probe.transitions.push(Transition {
                    id: name.clone(),
                    name,
                    arcs,
                    priority,
                    ..Transition::default()
                });
                origins.push((id, at));
            }
        }
        Self { net: Arc::new(probe), closure, origins }
    }

    /// One of the probe's transitions that is not dead and stands for a failure. `dead` is sorted.
    pub fn failing(&self, dead: &[TransitionId]) -> Option<TransitionId> {
        self.live(dead).find(|&id| self.row(id).failure.is_some())
    }

    /// The error of a run of the probe after which this transition is enabled.
    pub fn failure(&self, failing: TransitionId, run: &Trace) -> Error {
        let moves =
            run.steps.iter().filter(|step| self.closure.stays_inside(self.row(step.transition)));
        let step = |step: &Step| Step {
            transition: self.origins[step.transition].0,
            binding: self.row(step.transition).binding.clone(),
        };
        let failure = self.row(failing).failure.as_deref().unwrap_or_default();
        failed(failure, Trace { steps: moves.map(step).collect(), ..Trace::default() })
    }

    /// The rows that occur, if they are all that can. Otherwise, the colours that are now known to
    /// occur, some of which the closure lacked.
    pub fn conclude(&self, net: &Net, dead: &[TransitionId]) -> Result<Table, Colours> {
        if self.live(dead).any(|id| !self.closure.stays_inside(self.row(id))) {
            let mut colours = Colours::initial(net);
            colours.add(self.live(dead).map(|id| self.row(id)));
            return Err(colours);
        }
        let mut table = Table(vec![Vec::new(); net.transitions.len()]);
        self.live(dead).for_each(|id| table.0[self.origins[id].0].push(self.row(id).clone()));
        Ok(table)
    }

    fn live(&self, dead: &[TransitionId]) -> impl Iterator<Item = TransitionId> {
        (0..self.origins.len()).filter(move |id| dead.binary_search(id).is_err())
    }

    fn row(&self, id: TransitionId) -> &Row {
        let (transition, at) = self.origins[id];
        &self.closure.table.0[transition][at]
    }
}

fn arcs(net: &Net, transition: &Transition, row: &Row, fires: bool) -> Vec<net::Arc> {
    let mut arcs = Vec::new();
    let mut add = |flows: &[Flow], kind: fn(Bag) -> ArcKind| {
        for flows in flows.chunk_by(|one, other| one.0 == other.0) {
            let (place, tokens) = (flows[0].0, flows.iter().map(|flow| (flow.1, flow.2)).collect());
            arcs.push(net::Arc {
                place,
                kind: kind(Bag::constant(net.places[place].sort, &tokens)),
            });
        }
    };
    add(&row.taken, if fires { ArcKind::Input } else { ArcKind::Test });
    add(if fires { &row.given } else { &[] }, ArcKind::Output);
    let is_kept =
        |arc: &&net::Arc| arc.kind.bag().is_none() && (fires || arc.kind != ArcKind::Reset);
    arcs.extend(transition.arcs.iter().filter(is_kept).cloned());
    arcs
}
