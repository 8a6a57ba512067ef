//! The fixed point that finds the colour domains: a superset of the colours of each place.
//!
//! A transition is examined again whenever a place that it needs tokens from has gained colours.
//! So at the end, each has been examined with the final domains of all its input places. How
//! bindings are found and how a domain is stored is the caller's choice.

use std::collections::VecDeque;

use crate::net::{ArcKind, Net, PlaceId, TransitionId};

/// Examines transitions until no domain grows. `examine` adds what a transition can give under the
/// domains so far, and appends the places that gained colours.
pub fn fixed_point<E>(
    net: &Net,
    mut examine: impl FnMut(TransitionId, &mut Vec<PlaceId>) -> Result<(), E>,
) -> Result<(), E> {
    let mut readers = vec![Vec::new(); net.places.len()];
    for (id, transition) in net.transitions.iter().enumerate() {
        for arc in &transition.arcs {
            if matches!(arc.kind, ArcKind::Input(_) | ArcKind::Test(_)) {
                readers[arc.place].push(id);
            }
        }
    }
    let mut queue: VecDeque<_> = (0..net.transitions.len()).collect();
    let (mut queued, mut grown) = (vec![true; net.transitions.len()], Vec::new());
    while let Some(id) = queue.pop_front() {
        queued[id] = false;
        examine(id, &mut grown)?;
        let woken = grown.drain(..).flat_map(|place| &readers[place]);
        queue.extend(woken.filter(|&&reader| !std::mem::replace(&mut queued[reader], true)));
    }
    Ok(())
}
