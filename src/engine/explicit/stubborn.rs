//! Stubborn sets for reachability (Valmari, 1988; in the form of Bønneland and others, 2018).
//!
//! The set holds a transition of every way to the goal, and the first of them on any such way could
//! as well fire at once. So a search that fires only its members still reaches the goal, if any run
//! does. A coloured transition stands for all its bindings, some enabled and some not.

use super::circuit::{Circuit, GateId, Kind};
use super::machine::Machine;
use crate::base::stack::with_stack;
use crate::net::{ArcKind, Comparison, PlaceId, TransitionId};

/// For one place, the transitions that may add tokens, may remove some, and need some.
#[derive(Clone, Default)]
struct Neighbours([Vec<TransitionId>; 3]);

const PRODUCERS: usize = 0;
const CONSUMERS: usize = 1;
const READERS: usize = 2;

pub struct Stubborn {
    neighbours: Vec<Neighbours>,
    /// For each transition, the places from which it may remove tokens.
    drains: Vec<Vec<PlaceId>>,
    /// The number of the set in which each transition, each list of neighbours and each gate last was.
    taken: Vec<u64>,
    taken_lists: Vec<[u64; 3]>,
    taken_gates: Vec<[u64; 2]>,
    number: u64,
    waiting: Vec<TransitionId>,
}

impl Stubborn {
    /// `None` where more tokens can disable a transition, or a reset arc conflicts with everything.
    pub fn new(machine: &Machine) -> Option<Self> {
        let net = machine.net;
        let mut neighbours = vec![Neighbours::default(); net.places.len()];
        let mut drains = vec![Vec::new(); net.transitions.len()];
        for (id, (transition, rule)) in net.transitions.iter().zip(&machine.rules).enumerate() {
            if machine.has_priorities || !rule.is_monotone {
                return None;
            }
            for arc in &transition.arcs {
                // Equal terms in and out change nothing.
                let undone = |bag| match &arc.kind {
                    ArcKind::Input(_) => ArcKind::Output(bag),
                    _ => ArcKind::Input(bag),
                };
                let mut others = transition
                    .arcs
                    .iter()
                    .filter(|it| it.place == arc.place && it.kind != arc.kind);
                let is_loop = transition.arcs.len() < 64
                    && net.code.is_none()
                    && transition.arcs.iter().filter(|it| it.place == arc.place).count() == 2
                    && arc
                        .kind
                        .bag()
                        .is_some_and(|bag| others.any(|it| it.kind == undone(bag.clone())));
                match arc.kind {
                    ArcKind::Reset => return None,
                    ArcKind::Output(_) if !is_loop => neighbours[arc.place].0[PRODUCERS].push(id),
                    ArcKind::Input(_) if !is_loop => {
                        neighbours[arc.place].0[CONSUMERS].push(id);
                        drains[id].push(arc.place);
                    }
                    _ => {}
                }
            }
            rule.reads.iter().for_each(|&place| neighbours[place].0[READERS].push(id));
        }
        Some(Self {
            taken: vec![0; drains.len()],
            taken_lists: vec![[0; 3]; neighbours.len()],
            taken_gates: Vec::new(),
            neighbours,
            drains,
            number: 0,
            waiting: Vec::new(),
        })
    }

    /// The candidates in a stubborn set for making a false gate true.
    pub fn candidates(
        &mut self,
        machine: &mut Machine,
        circuit: &Circuit,
        goal: GateId,
    ) -> Vec<TransitionId> {
        self.number += 1;
        self.waiting.clear();
        self.taken_gates.resize(circuit.gates.len(), [0; 2]);
        if self.take_gate(machine, circuit, goal, true).is_none() {
            return machine.candidates.clone();
        }
        let mut chosen = Vec::new();
        while let Some(id) = self.waiting.pop().filter(|_| chosen.len() < machine.candidates.len())
        {
            machine.work.owe(3);
            let rule = &machine.rules[id];
            let lacking = rule
                .thresholds
                .iter()
                .filter(|it| machine.tokens.places[it.place].total < u128::from(it.tokens));
            if let Some(scapegoat) = lacking.min_by_key(|it| self.cost(it.place, PRODUCERS)) {
                self.take_list(scapegoat.place, PRODUCERS);
                continue;
            }
            chosen.push(id);
            (0..self.drains[id].len()).for_each(|at| self.take_list(self.drains[id][at], READERS));
            if !rule.is_plain {
                rule.reads.iter().for_each(|&place| self.take_list(place, PRODUCERS));
            }
        }
        chosen
    }

    fn cost(&self, place: PlaceId, list: usize) -> usize {
        let is_taken = self.taken_lists[place][list] == self.number;
        if is_taken { 0 } else { self.neighbours[place].0[list].len() }
    }

    fn take_list(&mut self, place: PlaceId, list: usize) {
        if std::mem::replace(&mut self.taken_lists[place][list], self.number) != self.number {
            for &id in &self.neighbours[place].0[list] {
                if std::mem::replace(&mut self.taken[id], self.number) != self.number {
                    self.waiting.push(id);
                }
            }
        }
    }

    /// Takes transitions of which one must fire before the gate has the wanted value, which it has
    /// not now. `None` if that may be any.
    fn take_gate(
        &mut self,
        machine: &mut Machine,
        circuit: &Circuit,
        id: GateId,
        wanted: bool,
    ) -> Option<()> {
        if std::mem::replace(&mut self.taken_gates[id][usize::from(wanted)], self.number)
            == self.number
        {
            return Some(());
        }
        machine.work.owe(2);
        match &circuit.gates[id].kind {
            Kind::Not(input) => self.take_gate(machine, circuit, *input, !wanted)?,
            Kind::Junction { all, inputs } => {
                let wrong = inputs.iter().filter(|&&input| circuit.gates[input].value != wanted);
                for &input in wrong.take(if *all == wanted { 1 } else { usize::MAX }) {
                    with_stack(|| self.take_gate(machine, circuit, input, wanted))?;
                }
            }
            Kind::Compare { sum, comparison, constant } => {
                let sum = &circuit.sums[*sum];
                let (up, down) = match if wanted { *comparison } else { comparison.opposite() } {
                    Comparison::Unequal => (true, true),
                    Comparison::Greater => (true, false),
                    Comparison::Less => (false, true),
                    _ => (sum.value < *constant, sum.value > *constant),
                };
                for &(factor, quantity) in &sum.terms {
                    let (gains, loses) = if factor > 0 { (up, down) } else { (down, up) };
                    for (list, helps) in [(PRODUCERS, gains), (CONSUMERS, loses)] {
                        if helps || !quantity.is_count() {
                            self.take_list(quantity.place(), list);
                        }
                    }
                }
            }
            Kind::Fires(transition) if wanted => {
                if std::mem::replace(&mut self.taken[*transition], self.number) != self.number {
                    self.waiting.push(*transition);
                }
            }
            Kind::Fires(transition) => self.take_rivals(machine, *transition),
            Kind::Deadlock if wanted => {
                let enabled = machine
                    .candidates
                    .iter()
                    .filter(|&&it| machine.known_binding(it) == Some(true));
                let rivals = |&&id: &&TransitionId| -> usize {
                    machine.rules[id].reads.iter().map(|&place| self.cost(place, CONSUMERS)).sum()
                };
                self.take_rivals(machine, *enabled.take(8).min_by_key(rivals)?);
            }
            Kind::Deadlock | Kind::Initial => return None,
        }
        Some(())
    }

    /// Those that can disable an enabled transition.
    fn take_rivals(&mut self, machine: &Machine, transition: TransitionId) {
        machine.rules[transition].reads.iter().for_each(|&place| self.take_list(place, CONSUMERS));
    }
}
