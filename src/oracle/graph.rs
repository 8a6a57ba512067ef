//! The reachability graph, marking by marking.

use std::ops::ControlFlow::Continue;

use hashbrown::HashMap;

use crate::net::{BindingSearch, Marking, Net, TransitionId};

/// Markings are numbered breadth first, from the initial one.
pub struct Graph {
    pub markings: Vec<Marking>,
    pub index: HashMap<Marking, usize>,
    /// For each marking, one entry for each binding that can fire, with the marking that it gives.
    pub firings: Vec<Vec<(TransitionId, usize)>>,
}

impl Graph {
    /// `None` if there are more than `limit` markings, or twenty times as many firings.
    pub fn explore(net: &Net, limit: usize) -> Option<Self> {
        let search = BindingSearch::new(net);
        let initial = net.initial_marking();
        let index = HashMap::from([(initial.clone(), 0)]);
        let mut graph = Self { markings: vec![initial], index, firings: Vec::new() };
        let mut firing_count = 0;
        while let Some(marking) = graph.markings.get(graph.firings.len()) {
            let firings = successors(net, &search, marking).into_iter();
            let firings: Vec<_> = firings.map(|(id, next)| (id, graph.number(next))).collect();
            firing_count += firings.len();
            graph.firings.push(firings);
            if graph.markings.len() > limit || firing_count > 20 * limit {
                return None;
            }
        }
        Some(graph)
    }

    /// Some hundred markings of a net that has more.
    pub fn beginning(net: &Net) -> Self {
        let search = BindingSearch::new(net);
        let mut markings = vec![net.initial_marking()];
        for at in 0..100 {
            for (_, next) in successors(net, &search, &markings[at * at % markings.len()].clone()) {
                if markings.len() < 300 && !markings.contains(&next) {
                    markings.push(next);
                }
            }
        }
        Self { markings, index: <_>::default(), firings: Vec::new() }
    }

    fn number(&mut self, marking: Marking) -> usize {
        *self.index.entry(marking).or_insert_with_key(|marking| {
            self.markings.push(marking.clone());
            self.markings.len() - 1
        })
    }
}

/// The marking after each binding that can fire, priorities respected.
pub fn successors(
    net: &Net,
    search: &BindingSearch,
    marking: &Marking,
) -> Vec<(TransitionId, Marking)> {
    let mut firings = Vec::new();
    for transition in 0..net.transitions.len() {
        let _ = search.for_each(marking, transition, &mut |binding| {
            let mut next = marking.clone();
            net.fire(&mut next, transition, binding).unwrap();
            firings.push((transition, next));
            Continue(())
        });
    }
    let highest = firings.iter().map(|firing| net.transitions[firing.0].priority).max();
    firings.retain(|firing| Some(net.transitions[firing.0].priority) == highest);
    firings
}

/// Whether formulas speak of the marking.
pub fn is_observed(net: &Net, marking: &Marking) -> bool {
    net.scan.as_ref().is_none_or(|scan| !marking[scan.observed()].is_empty())
}
