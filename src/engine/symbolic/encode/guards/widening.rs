//! Where linear constraints are affordable.
//!
//! A constrained place counts as holding its whole sort, and so does every place that its colours
//! flow to. That costs a place of one token a few digits. A place of many tokens, or of tuples, would
//! get a slot for each colour.

use petgraph::unionfind::UnionFind;

use super::arc_terms::PlaceStructure;
use crate::engine::symbolic::encode::groups::join_all;
use crate::net::{Bag, DOT, Net, PlaceId};

/// For each place, whether it holds one plain token, and exchanges colours only with
/// places that hold one plain token too.
pub fn may_widen(net: &Net, structure: &[PlaceStructure]) -> Vec<bool> {
    // The places come first, and then the variables of each transition.
    let variables: usize = net.transitions.iter().map(|it| it.variables.len()).sum();
    let (mut joined, mut first) = (UnionFind::new(net.places.len() + variables), net.places.len());
    for transition in net.transitions.iter().filter(|it| !it.variables.is_empty()) {
        let members = |variables: Vec<usize>| variables.into_iter().map(move |it| first + it);
        for conjunct in transition.guard.conjuncts() {
            join_all(&mut joined, members(conjunct.variables()));
        }
        for arc in &transition.arcs {
            let variables = arc.kind.bag().map_or(Vec::new(), Bag::variables);
            join_all(&mut joined, members(variables).chain([arc.place]));
        }
        first += transition.variables.len();
    }
    let is_plain = |place: PlaceId| {
        structure[place].one_token && net.sorts.parts(net.places[place].sort).is_empty()
    };
    let mut spoilt = vec![false; first];
    for place in (0..net.places.len()).filter(|&it| !is_plain(it) && net.places[it].sort != DOT) {
        spoilt[joined.find(place)] = true;
    }
    (0..net.places.len()).map(|it| is_plain(it) && !spoilt[joined.find(it)]).collect()
}
