//! An order of the places and transitions that depends on the net's shape, and not on its file.
//!
//! Every heuristic breaks its ties by this order, so a shuffled net is encoded alike. Nodes are told
//! apart by hashing their neighbourhoods, and are then numbered along a walk through the net.

use std::hash::{DefaultHasher, Hash, Hasher};

use bumpalo::Bump;

use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::{Net, PlaceId, TransitionId};

/// The nodes next to one, each with the label of the arc between.
type Neighbours<'a> = bumpalo::collections::Vec<'a, (usize, u64)>;

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x2545_F491_4F6C_DD1D) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

pub fn canonical_order(
    meter: &mut Meter,
    net: &Net,
    rounds: usize,
) -> Result<(Vec<PlaceId>, Vec<TransitionId>), Stop> {
    let places = net.places.len();
    let of_places = net.places.iter().map(|p| hash((net.sorts[p.sort].size(), &p.initial)));
    let of_transitions =
        net.transitions.iter().map(|t| hash((t.variables.len(), t.guard.conjuncts().len())));
    let mut labels: Vec<_> = of_places.chain(of_transitions).collect();
    let arena = Bump::new();
    let mut neighbours = vec![Neighbours::new_in(&arena); labels.len()];
    for (node, transition) in (places..).zip(&net.transitions) {
        // Under a binding that ignores which variable is which, a term's value shows its shape.
        let binding: Vec<_> =
            transition.variables.iter().map(|v| net.sorts[v.sort].first()).collect();
        for arc in &transition.arcs {
            let value = arc.kind.bag().map(|bag| bag.value(&net.sorts, &binding));
            let label = hash((std::mem::discriminant(&arc.kind), value));
            neighbours[node].push((arc.place, label));
            neighbours[arc.place].push((node, label));
        }
    }
    let mut classes = 0;
    for _ in 0..rounds {
        meter.spend(labels.len())?;
        let refine = |(own, around): (&u64, &Neighbours)| {
            let around = around.iter().map(|&(node, arc)| mix(labels[node] ^ arc));
            mix(around.fold(own.rotate_left(17), u64::wrapping_add))
        };
        labels = labels.iter().zip(&neighbours).map(refine).collect();
        let distinct = labels.iter().collect::<hashbrown::HashSet<_>>().len();
        if std::mem::replace(&mut classes, distinct) == distinct {
            break;
        }
    }
    let (first, second): (Vec<_>, Vec<_>) =
        walk(&labels, &neighbours).into_iter().partition(|&node| node < places);
    Ok((first, second.into_iter().map(|node| node - places).collect()))
}

/// Breadth first. Of neighbours that look alike, those next to earlier nodes come first, which keeps
/// the copies of a symmetric part in one order throughout.
fn walk(labels: &[u64], neighbours: &[Neighbours]) -> Vec<usize> {
    let mut starts: Vec<_> = (0..labels.len()).collect();
    starts.sort_by_key(|&node| (neighbours[node].len(), labels[node]));
    let (mut order, mut seen, mut context) =
        (Vec::new(), vec![false; labels.len()], vec![0_u64; labels.len()]);
    let mut next = 0;
    for start in starts {
        order.extend((!std::mem::replace(&mut seen[start], true)).then_some(start));
        while let Some(&node) = order.get(next) {
            next += 1;
            let mut around = neighbours[node].to_vec();
            around.sort_by_key(|&(other, arc)| (labels[other], arc, context[other]));
            for (other, _) in around {
                if !std::mem::replace(&mut seen[other], true) {
                    order.push(other);
                    let rank = mix(order.len() as u64);
                    for &(far, arc) in &neighbours[other] {
                        context[far] = context[far].wrapping_add(mix(rank ^ arc));
                    }
                }
            }
        }
    }
    order
}
