//! The scan cycle of a controller: one control token that walks from the observed place through
//! the program and back.

use std::time::Duration;

use super::{ArcKind, Bag, DOT, Net, PlaceId, Trace, TransitionId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScanCycle {
    /// The places of the control token. A marking is observed when the first one holds it.
    pub control: Vec<PlaceId>,
    pub period: Duration,
    /// The program's variables, in the order in which tables show them.
    pub roles: Vec<(PlaceId, Role)>,
    pub faults: Vec<Fault>,
}

/// What a variable is to the reader of a trace. It has no bearing on any answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Memory,
    /// The count of scans inside a timer.
    Timer,
    /// Has its initial value in every observed marking.
    Temporary,
}

/// A transition that fires where the program would store a value outside a subrange. It leads
/// to a control place that nothing leaves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub transition: TransitionId,
    pub message: String,
}

/// One transition's move of the control token, as indices into [`ScanCycle::control`].
#[derive(Clone, Copy, Debug)]
pub struct ScanFlow {
    pub transition: TransitionId,
    pub from: usize,
    pub to: usize,
}

impl ScanCycle {
    pub fn observed(&self) -> PlaceId {
        self.control[0]
    }

    /// The moves of all transitions, each after every move that can precede it in a scan.
    ///
    /// Fails, with the cause, unless there is one control token, which starts in the observed
    /// place, is moved by every transition, and can circle only through that place. A reader
    /// refuses a net for which this fails.
    pub fn flow(&self, net: &Net) -> Result<Vec<ScanFlow>, String> {
        let mut index = vec![None; net.places.len()];
        for (at, &id) in self.control.iter().enumerate() {
            let place = &net.places[id];
            let plain = place.sort == DOT && place.capacity.is_none();
            if !plain || place.initial.total() != u64::from(at == 0) || index[id].is_some() {
                return Err(format!(
                    "control place `{}` must be a plain place, listed once, and only the observed \
                     one starts with a token",
                    place.id
                ));
            }
            index[id] = Some(at);
        }
        if self.control.is_empty() || net.has_priorities() {
            return Err("a scan cycle needs an observed place, and allows no priorities".into());
        }
        let mut leaving = vec![Vec::new(); self.control.len()];
        let mut entering = vec![0_usize; self.control.len()];
        for transition in 0..net.transitions.len() {
            let flow = control_move(net, &index, transition)?;
            leaving[flow.from].push(flow);
            entering[flow.to] += 1;
        }
        let mut ready: Vec<_> = (1..entering.len()).filter(|&at| entering[at] == 0).collect();
        ready.push(0);
        let mut flows = Vec::new();
        while let Some(at) = ready.pop() {
            for &flow in &leaving[at] {
                flows.push(flow);
                entering[flow.to] -= 1;
                if flow.to != 0 && entering[flow.to] == 0 {
                    ready.push(flow.to);
                }
            }
        }
        if flows.len() < net.transitions.len() {
            return Err("the control token can circle without passing the observed place".into());
        }
        Ok(flows)
    }
}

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

    /// Whether the run stops inside a scan, as one does that overflows or gets stuck.
    pub fn stops_in_scan(&self, net: &Net) -> bool {
        self.steps.last().is_some_and(|step| !net.ends_scan(step.transition))
    }
}

fn control_move(net: &Net, index: &[Option<usize>], id: TransitionId) -> Result<ScanFlow, String> {
    let transition = &net.transitions[id];
    let arcs = transition.arcs.iter().filter_map(|arc| Some((index[arc.place]?, &arc.kind)));
    let one = |bag: &Bag| bag.variables().is_empty() && bag.value(&net.sorts, &[]).total() == 1;
    match arcs.collect::<Vec<_>>()[..] {
        [(from, ArcKind::Input(taken)), (to, ArcKind::Output(given))]
        | [(to, ArcKind::Output(given)), (from, ArcKind::Input(taken))]
            if one(taken) && one(given) =>
        {
            Ok(ScanFlow { transition: id, from, to })
        }
        _ => Err(format!("transition `{}` must move exactly one control token", transition.id)),
    }
}
