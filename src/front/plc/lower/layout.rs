//! Lays a controller's net out like a ladder. The control token runs down a rail, the transitions
//! that leave one control place are a rung, inputs stand to the left, and every other variable
//! stands to the right of the first rung that touches it.

use crate::net::{Net, PlaceId, Position, Role, ScanCycle};

const MARGIN: f64 = 100.0;
const COLUMN: f64 = 180.0;
const ROW: f64 = 90.0;
/// More variables than this beside one rung continue on the next line.
const VARIABLES_ABREAST: usize = 3;

/// What stands beside one control place.
#[derive(Clone, Default)]
struct Rung {
    transitions: Vec<usize>,
    inputs: Vec<PlaceId>,
    others: Vec<PlaceId>,
}

/// The first arc of each transition must take the control token.
pub fn lay_out(net: &mut Net, scan: &ScanCycle) {
    let mut rungs = vec![Rung::default(); net.places.len()];
    let mut order = Vec::new();
    let mut beside = vec![None; net.places.len()];
    for (id, transition) in net.transitions.iter().enumerate() {
        let control = transition.arcs[0].place;
        if rungs[control].transitions.is_empty() {
            order.push(control);
        }
        rungs[control].transitions.push(id);
        if control != scan.observed() {
            for arc in &transition.arcs {
                beside[arc.place].get_or_insert(control);
            }
        }
    }
    order.extend(scan.control.iter().filter(|&&place| rungs[place].transitions.is_empty()));
    for &(place, role) in &scan.roles {
        let rung = &mut rungs[beside[place].unwrap_or(scan.observed())];
        if role == Role::Input { &mut rung.inputs } else { &mut rung.others }.push(place);
    }
    let rail = rungs.iter().map(|rung| rung.inputs.len()).max().unwrap_or(0).min(VARIABLES_ABREAST);
    let at = |column: usize, row: usize| {
        Some(Position { x: MARGIN + COLUMN * column as f64, y: MARGIN + ROW * row as f64 })
    };
    let mut row = 0;
    for control in order {
        let Rung { transitions, inputs, others } = &rungs[control];
        net.places[control].position = at(rail, row);
        for (column, &id) in transitions.iter().enumerate() {
            net.transitions[id].position = at(rail + column, row + 1);
        }
        // Variables keep off the transitions' line, so that no arc runs through another node.
        let line = |index: usize| row + index / VARIABLES_ABREAST * 2;
        for (index, &place) in inputs.iter().enumerate() {
            net.places[place].position = at(rail - 1 - index % VARIABLES_ABREAST, line(index));
        }
        for (index, &place) in others.iter().enumerate() {
            let column = rail + transitions.len().max(1) + index % VARIABLES_ABREAST;
            net.places[place].position = at(column, line(index));
        }
        row = line(inputs.len().max(others.len()).saturating_sub(1)) + 2;
    }
}
