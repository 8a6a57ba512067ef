//! Best-first search for one goal, with stubborn sets. If it runs out of markings, there is none.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::circuit::Circuit;
use super::heuristic::distance;
use super::machine::{Choice, Machine};
use super::store::{Ancestry, MarkingId, Store};
use super::stubborn::Stubborn;
use crate::base::budget::Stop;
use crate::logic::Formula;

pub enum Outcome {
    /// The moves to a marking that satisfies the goal.
    Found(Vec<i64>),
    /// No reachable marking does. Some were left out if `reduced`.
    Exhausted {
        reduced: bool,
    },
    Unfinished,
}

/// Searches for about so many steps of work.
pub fn search(
    machine: &mut Machine,
    mut stubborn: Option<&mut Stubborn>,
    goal: &Arc<Formula>,
    steps: u64,
) -> Result<Outcome, Stop> {
    let end = machine.work.steps().saturating_add(steps);
    let (mut store, mut ancestry) = (Store::new(machine), Ancestry::default());
    let mut circuit = Circuit::default();
    let gate = circuit.watch(machine, goal);
    circuit.restart(machine)?;
    if circuit.gates[gate].value {
        return Ok(Outcome::Found(Vec::new()));
    }
    // Of equally near markings the newest comes first, which crosses plateaus, or else the oldest.
    let newest = machine.rng.u8(..4) > 0;
    let limit = (steps as usize / 256).clamp(4, machine.tuning.most_successors);
    let choice = Choice { stray: u16::MAX, newest: false };
    let mut queue = BinaryHeap::from([(Reverse(0), 0, MarkingId::INITIAL)]);
    let (mut moves, mut complete, mut reduced) = (Vec::new(), true, false);
    while let Some((_, _, id)) = queue.pop() {
        if machine.work.steps() > end
            || store.bytes() + ancestry.bytes() > machine.tuning.most_bytes
        {
            return Ok(Outcome::Unfinished);
        }
        store.load(machine, id);
        moves.clear();
        if let Some(stubborn) = &mut stubborn {
            circuit.update(machine)?;
            let chosen = stubborn.candidates(machine, &circuit, gate);
            reduced |= chosen.len() < machine.candidates.len();
            for transition in chosen {
                complete &= machine.bindings(transition, choice, limit, &mut moves)? < limit;
            }
        } else {
            complete &= machine.all_moves(choice, limit, &mut moves)?;
        }
        let mut at = 0;
        while at < moves.len() {
            let the_move = machine.move_at(&moves, at);
            at += the_move.len();
            machine.fire(the_move)?;
            let known = store.len();
            let next = store.save(machine);
            if next.index() == known {
                ancestry.push(id, the_move);
                circuit.update(machine)?;
                if circuit.gates[gate].value {
                    return Ok(Outcome::Found(ancestry.moves_to(machine, next)));
                }
                let age = if newest { next.0 } else { u32::MAX - next.0 };
                queue.push((Reverse(distance(&circuit, machine, gate, true)), age, next));
                machine.work.owe(8);
            }
            machine.undo_to(0);
        }
    }
    Ok(if complete { Outcome::Exhausted { reduced } } else { Outcome::Unfinished })
}
