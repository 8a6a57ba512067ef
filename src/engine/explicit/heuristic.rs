//! How far a marking seems from a goal, and which places should fill or empty to get there.
//! No answer rests on either.

use super::circuit::{Circuit, GateId, Kind};
use super::machine::Machine;
use crate::base::stack::with_stack;
use crate::logic::Quantity;
use crate::net::{Comparison, PlaceId};

/// A goal is judged by at most so many gates, since sharing can make its tree huge.
const MOST_GATES: usize = 1 << 14;

/// What a token in each of these places is worth.
pub type Wishes = Vec<(PlaceId, f32)>;

pub fn wish_for_sum(terms: &[(i64, Quantity)], sign: f32, wishes: &mut Wishes) {
    wishes.extend(terms.iter().map(|&(factor, of)| (of.place(), sign * factor.signum() as f32)));
}

/// The tokens that are missing or in excess for the gate to have this value.
pub fn distance(circuit: &Circuit, machine: &mut Machine, gate: GateId, wanted: bool) -> u64 {
    let mut gates = MOST_GATES;
    let distance = measure(circuit, machine, gate, wanted, &mut gates);
    machine.work.owe(MOST_GATES - gates);
    distance
}

fn measure(
    circuit: &Circuit,
    machine: &Machine,
    id: GateId,
    wanted: bool,
    gates: &mut usize,
) -> u64 {
    let gate = &circuit.gates[id];
    if gate.value == wanted || *gates == 0 {
        return u64::from(gate.value != wanted);
    }
    *gates -= 1;
    let gap = |gap: u128| gap.clamp(1, 1 << 40) as u64;
    match &gate.kind {
        Kind::Not(input) => measure(circuit, machine, *input, !wanted, gates),
        Kind::Junction { all, inputs } => with_stack(|| {
            let parts = inputs.iter().map(|&input| measure(circuit, machine, input, wanted, gates));
            if *all == wanted { parts.sum() } else { parts.min().unwrap_or(1 << 40) }
        }),
        Kind::Compare { sum, comparison, constant } => {
            let comparison = if wanted { *comparison } else { comparison.opposite() };
            let is_strict = matches!(comparison, Comparison::Less | Comparison::Greater);
            gap(circuit.sums[*sum].value.abs_diff(*constant) + u128::from(is_strict))
        }
        Kind::Fires(transition) => {
            let thresholds = machine.rules[*transition].thresholds.iter().filter(|it| !it.inhibits);
            let levels =
                thresholds.map(|it| (machine.tokens.places[it.place].total, it.tokens.into()));
            gap(match wanted {
                true => levels.map(|(there, needed)| u128::saturating_sub(needed, there)).sum(),
                false => levels
                    .map(|(there, needed)| (there + 1).saturating_sub(needed))
                    .min()
                    .unwrap_or(1),
            })
        }
        Kind::Deadlock if wanted => machine.candidates.len() as u64 + 1,
        Kind::Initial if wanted => machine.tokens.differing as u64,
        Kind::Deadlock | Kind::Initial => 1,
    }
}

/// The wishes of one way, drawn at random, for the gate to get this value.
pub fn wishes(circuit: &Circuit, machine: &mut Machine, gate: GateId, wanted: bool) -> Wishes {
    let (mut wishes, mut waiting) = (Wishes::new(), vec![(gate, wanted)]);
    // Parts that hold already are sometimes wished for too, so that they are not undone.
    let keeps = machine.rng.bool();
    for _ in 0..MOST_GATES {
        let Some((id, wanted)) = waiting.pop() else { break };
        let (gate, rng) = (&circuit.gates[id], &mut machine.rng);
        if gate.value == wanted && !keeps {
            continue;
        }
        let weight = (0.25 + rng.f32()) * if gate.value == wanted { 0.5 } else { 1.0 };
        match &gate.kind {
            Kind::Not(input) => waiting.push((*input, !wanted)),
            Kind::Junction { all, inputs } if *all == wanted => {
                waiting.extend(inputs.iter().map(|&input| (input, wanted)));
            }
            Kind::Junction { inputs, .. } => {
                waiting.extend(rng.choice(inputs).map(|&it| (it, wanted)))
            }
            Kind::Compare { sum, comparison, constant } => {
                let (sum, comparison) =
                    (&circuit.sums[*sum], if wanted { *comparison } else { comparison.opposite() });
                let rises = match comparison {
                    Comparison::Less | Comparison::AtMost => false,
                    Comparison::Greater | Comparison::AtLeast => true,
                    Comparison::Equal => sum.value < *constant,
                    Comparison::Unequal => sum.value == 0 || rng.bool(),
                };
                wish_for_sum(&sum.terms, if rises { weight } else { -weight }, &mut wishes);
            }
            Kind::Fires(transition) => {
                let thresholds = &machine.rules[*transition].thresholds;
                let chosen = if wanted {
                    &thresholds[..]
                } else {
                    rng.choice(thresholds).map_or(&[][..], std::slice::from_ref)
                };
                let worth = |inhibits: bool| if inhibits == wanted { -weight } else { weight };
                wishes.extend(chosen.iter().map(|it| (it.place, worth(it.inhibits))));
            }
            // A deadlock often comes from draining one shared place.
            Kind::Deadlock if wanted && !machine.net.places.is_empty() => {
                let places = machine.net.places.len();
                wishes.extend((0..rng.usize(1..4)).map(|_| (rng.usize(..places), -weight)));
            }
            Kind::Initial if wanted => {
                let marked =
                    machine.net.places.iter().enumerate().filter(|it| !it.1.initial.is_empty());
                wishes.extend(marked.map(|(place, _)| (place, weight)));
            }
            Kind::Deadlock | Kind::Initial => {}
        }
    }
    machine.work.owe(4 + wishes.len());
    wishes
}
