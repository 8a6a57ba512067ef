//! Recognises workflow nets (van der Aalst, 1998): nets of one case, which is meant to end.

use std::sync::Arc;

use crate::logic::standard::compared;
use crate::logic::{Formula, Quantity};
use crate::net::{ArcKind, Comparison, DOT, Marking, Multiset, Net, PlaceId};

#[derive(Clone, Debug)]
pub struct Workflow {
    /// The source and the sink. `None` for a net that only its final markings show to be a workflow.
    pub ends: Option<[PlaceId; 2]>,
    /// Where a case may end: as the file says, or else with one token in the sink.
    pub finals: Vec<Marking>,
    pub finals_are_given: bool,
    /// The file has no token, so the case starts with one in the source.
    pub lacks_token: bool,
}

impl Workflow {
    /// A plain net is a workflow if all its nodes lie on paths from one source to one sink, and it
    /// has one token in that source or none at all; or if it has tokens and final markings.
    pub fn recognise(net: &Net, finals: &[Marking]) -> Option<Self> {
        if net.scan.is_some() || net.code.is_some() || net.places.iter().any(|it| it.sort != DOT) {
            return None;
        }
        let initial = net.initial_marking();
        let lacks_token = initial.iter().all(Multiset::is_empty);
        let ends = ends(net).filter(|&[source, _]| lacks_token || initial == alone(net, source));
        let (finals, finals_are_given) = match (finals, ends) {
            ([], Some([_, sink])) => (vec![alone(net, sink)], false),
            ([], None) => return None,
            (_, None) if lacks_token => return None,
            (given, _) => (given.to_vec(), true),
        };
        Some(Self { ends, finals, finals_are_given, lacks_token })
    }

    /// The net with the token that it lacks.
    pub fn started(&self, net: &Net) -> Option<Net> {
        let [source, _] = self.ends.filter(|_| self.lacks_token)?;
        let mut started = net.clone();
        started.places[source].initial = Multiset::of(0, 1);
        Some(started)
    }

    /// That the marking is a final one.
    pub(super) fn has_ended(&self) -> Arc<Formula> {
        self.compared_with_a_final(|_| Some(Comparison::Equal))
    }

    /// That it has at least the tokens of a final one.
    pub(super) fn has_arrived(&self) -> Arc<Formula> {
        self.compared_with_a_final(|tokens| (tokens > 0).then_some(Comparison::AtLeast))
    }

    fn compared_with_a_final(&self, how: fn(u64) -> Option<Comparison>) -> Arc<Formula> {
        let like = |marking: &Marking| {
            let counts = marking.iter().map(Multiset::total).enumerate();
            let atoms = counts.filter_map(|(place, tokens)| {
                Some(compared(Quantity::Tokens(place), how(tokens)?, tokens as i64))
            });
            Arc::new(Formula::And(atoms.collect()))
        };
        Formula::Or(self.finals.iter().map(like).collect()).into()
    }

    /// Whether a token too many can never be got rid of. Then a case that has one cannot end: the
    /// run that would end it without that token still fires, and leaves the token behind.
    pub(super) fn keeps_surplus(&self, net: &Net) -> bool {
        let arcs = || net.transitions.iter().flat_map(|transition| &transition.arcs);
        self.ends.is_some_and(|[_, sink]| self.finals == [alone(net, sink)])
            && !net.has_priorities()
            && net.places.iter().all(|place| place.capacity.is_none())
            && net.transitions.iter().all(|transition| transition.variables.is_empty())
            && arcs().all(|arc| match &arc.kind {
                ArcKind::Input(_) | ArcKind::Test(_) => true,
                ArcKind::Output(bag) => !bag.value(&net.sorts, &[]).is_empty(),
                _ => false,
            })
    }
}

fn alone(net: &Net, place: PlaceId) -> Marking {
    (0..net.places.len()).map(|id| Multiset::of(0, (id == place).into())).collect()
}

/// The source and the sink, if there is one of each and every node lies between them. Only input
/// and output arcs count. Nodes are numbered with the places first.
fn ends(net: &Net) -> Option<[PlaceId; 2]> {
    let places = net.places.len();
    let mut after = vec![Vec::new(); places + net.transitions.len()];
    let mut before = after.clone();
    for (transition, node) in net.transitions.iter().zip(places..) {
        for arc in &transition.arcs {
            let (from, to) = match arc.kind {
                ArcKind::Input(_) => (arc.place, node),
                ArcKind::Output(_) => (node, arc.place),
                _ => continue,
            };
            after[from].push(to);
            before[to].push(from);
        }
    }
    let root = |inward: &[Vec<usize>], onward: &[Vec<usize>]| {
        let root = (0..places).find(|&place| inward[place].is_empty())?;
        let (mut seen, mut waiting) = (vec![false; onward.len()], vec![root]);
        while let Some(node) = waiting.pop() {
            if !std::mem::replace(&mut seen[node], true) {
                waiting.extend(&onward[node]);
            }
        }
        (!seen.contains(&false)).then_some(root)
    };
    Some([root(&before, &after)?, root(&after, &before)?]).filter(|[source, sink]| source != sink)
}
