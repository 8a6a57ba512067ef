//! Visits every reachable marking, breadth first. It counts the nets that no diagram suits, and
//! having seen all, it answers every question but those of temporal logic.

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::goals::Goals;
use super::machine::{Choice, Machine, States};
use super::quotient::real_moves;
use super::store::{Ancestry, MarkingId, Store};
use super::witness::{Replay, steps_of};
use crate::base::budget::Stop;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::meter::Meter;
use crate::base::settings::EngineChoice;
use crate::net::{BindingSearch, Leg, Trace, TransitionId};
use crate::question::{Agenda, Answer, Engine, Open, Question, Size, Technique, Value};

pub struct Census(pub States);

#[derive(Default)]
struct Tally {
    markings: BigUint,
    observed: BigUint,
    deadlocks: BigUint,
    firings: BigUint,
    /// The firings between the markings that are stored.
    arcs: usize,
    most_of_one_colour: u64,
}

struct Graph<'a> {
    store: Store,
    ancestry: Ancestry,
    replay: Replay<'a>,
    /// The markings before this one have their successors stored, and are in the tally.
    expanded: usize,
    tally: Tally,
    most_bytes: usize,
    moves: Vec<i64>,
}

impl Engine for Census {
    fn work(&self, agenda: &Agenda, meter: Meter) -> Result<()> {
        let tuning = &agenda.settings.tuning;
        // Beside saturation it leaves the memory to that.
        let is_alone = agenda.settings.engine != EngineChoice::Auto || agenda.net.code.is_some();
        let room = meter.budget().memory_left().map_or(usize::MAX, |left| left as usize / 4);
        let most_bytes = if is_alone { usize::MAX } else { tuning.search.most_bytes.min(room) };
        let Some(mut machine) = Machine::on(self.0, agenda.net, tuning, meter, 2)? else {
            return Ok(());
        };
        let search = &BindingSearch::new(agenda.net);
        machine.deep(|machine| {
            let most = machine.tokens.counts.iter().copied().max().unwrap_or(0);
            let mut graph = Graph {
                store: Store::new(machine),
                ancestry: Ancestry::default(),
                replay: Replay::new(agenda.net, search),
                expanded: 0,
                tally: Tally { most_of_one_colour: most, ..Tally::default() },
                most_bytes,
                moves: Vec::new(),
            };
            machine.work.meter.begin_checkpoints(tuning);
            loop {
                let (version, mut open) = (agenda.version(), agenda.open());
                open.retain(|open| machine.respects(&open.question));
                if !graph.visit_all(agenda, machine, &open)? {
                    return Ok(());
                }
                for open in open.iter().filter(|open| agenda.is_open(open.id)) {
                    if let Some(value) = graph.read_off(machine, &open.question)? {
                        agenda.answer(open.id, Answer::new(value, technique(machine)));
                    }
                }
                agenda.wait(&mut machine.work.meter, version)?;
            }
        })
    }
}

impl Graph<'_> {
    /// Answers the questions of reachability and bounds. False if the markings are too many.
    fn visit_all(&mut self, agenda: &Agenda, machine: &mut Machine, open: &[Open]) -> Result<bool> {
        let mut goals = Goals::new(machine, open.iter().cloned());
        let is_idle = goals.goals.is_empty() && goals.peaks.is_empty();
        let mut at = if is_idle { self.expanded } else { 0 };
        let mut is_first = true;
        while at < self.store.len() {
            let id = MarkingId(at as u32);
            self.store.load(machine, id);
            if at == self.expanded {
                match self.expand(machine, id) {
                    Ok(true) => self.store.load(machine, id),
                    Ok(false) => return Ok(false),
                    Err(stop) => return Err(self.failure(machine, id).unwrap_or(stop.into())),
                }
            }
            if std::mem::take(&mut is_first) {
                goals.circuit.restart(machine)?;
            }
            goals.look(machine, at)?;
            while let Some(met) = goals.met.pop() {
                let goal = &goals.goals[met];
                let is_needed = goal.open.decisive && agenda.is_open(goal.open.id);
                let moves =
                    if is_needed { self.ancestry.moves_to(machine, id) } else { Vec::new() };
                let moves = real_moves(machine, moves)?;
                self.replay.restart();
                self.replay.report(
                    agenda,
                    machine,
                    (&goal.open, &goal.formula),
                    &moves,
                    technique(machine),
                )?;
            }
            at += 1;
        }
        for goal in goals.goals.iter().filter(|goal| !goal.is_met) {
            agenda.answer(goal.open.id, Answer::truth(false, technique(machine)));
        }
        for peak in &goals.peaks {
            agenda.answer(peak.open.id, Answer::new(Value::Number(peak.best), technique(machine)));
        }
        Ok(true)
    }

    /// Shows `visit` each move of the loaded marking, with the marking that it gives. False if
    /// there are too many.
    fn for_each_successor(
        &mut self,
        machine: &mut Machine,
        mut visit: impl FnMut(&Machine, &[i64], MarkingId),
    ) -> Result<bool, Stop> {
        self.moves.clear();
        if !machine.all_moves(Choice::default(), machine.tuning.most_successors, &mut self.moves)? {
            return Ok(false);
        }
        let mut at = 0;
        while at < self.moves.len() {
            let the_move = machine.move_at(&self.moves, at);
            at += the_move.len();
            machine.fire(the_move)?;
            let next = self.store.save(machine);
            visit(machine, the_move, next);
            machine.undo_to(0);
        }
        Ok(true)
    }

    fn expand(&mut self, machine: &mut Machine, id: MarkingId) -> Result<bool, Stop> {
        let (mut ancestry, mut known) = (std::mem::take(&mut self.ancestry), self.store.len());
        let (mut firings, mut most) = (0, self.tally.most_of_one_colour);
        let markings =
            machine.orbits.as_mut().map(|orbits| orbits.size(machine.net, &machine.tokens));
        let markings = markings.unwrap_or(BigUint::ONE);
        if machine.is_observed() {
            self.tally.observed += &markings;
        }
        let listed = self.for_each_successor(machine, |machine, the_move, next| {
            firings += 1;
            if next.index() == known {
                known += 1;
                ancestry.push(id, the_move);
                let counts =
                    machine.trail().iter().map(|(slot, _)| machine.tokens.counts[slot.index()]);
                most = counts.fold(most, u64::max);
            }
        });
        self.ancestry = ancestry;
        self.tally.arcs += firings;
        match machine.orbits {
            Some(_) => {
                machine.work.owe(60);
                self.tally.firings += &markings
                    * machine.weights.iter().map(|&it| BigUint::from(it)).sum::<BigUint>();
            }
            None => self.tally.firings += firings,
        }
        if firings == 0 {
            self.tally.deadlocks += &markings;
        }
        self.tally.markings += markings;
        self.tally.most_of_one_colour = most;
        self.expanded += 1;
        if machine.work.meter.is_at_checkpoint() {
            machine.work.meter.pass_checkpoint(log2(&self.tally.markings))?;
        }
        let bytes = self.store.bytes() + self.ancestry.bytes() + machine.tokens.bytes();
        Ok(listed? && bytes <= self.most_bytes && self.store.len() < 1 << 30)
    }

    /// If the net's code has failed in this marking: the failure, with the run that leads to it.
    fn failure(&self, machine: &Machine, id: MarkingId) -> Option<Error> {
        let shows = machine.failure()?.to_owned();
        let steps = steps_of(machine, &self.ancestry.moves_to(machine, id));
        let legs = vec![Leg { end: steps.len(), shows: shows.clone() }];
        let run = Trace { steps, legs, shortest: true, ..Trace::default() };
        Some(Error::new(ErrorKind::Overflow, shows).with_trace(run))
    }

    fn read_off(
        &mut self,
        machine: &mut Machine,
        question: &Question,
    ) -> Result<Option<Value>, Stop> {
        Ok(Some(match question {
            Question::Bounded => Value::Truth(true),
            Question::Size => Value::Size(Box::new(Size {
                states: self.tally.markings.clone(),
                observed_states: machine.net.scan.is_some().then(|| self.tally.observed.clone()),
                method: match machine.orbits {
                    Some(_) => format!("counted by symmetry, in {} orbits", self.store.len()),
                    None => "counted one by one".into(),
                },
                ..Size::default()
            })),
            Question::Deadlocks => Value::Count(self.tally.deadlocks.clone()),
            Question::Firings => Value::Count(self.tally.firings.clone()),
            Question::TokensOfOneColour => Value::Number(self.tally.most_of_one_colour.into()),
            Question::Live => Value::Truth(self.lives(machine)?.iter().all(|life| life.lasts)),
            Question::Dying => {
                let lives = self.lives(machine)?;
                Value::Transitions(
                    (0..lives.len()).filter(|&id| lives[id].fires && !lives[id].lasts).collect(),
                )
            }
            _ => return Ok(None),
        }))
    }

    /// A transition can always fire again just if it fires in every component that no run leaves.
    fn lives(&mut self, machine: &mut Machine) -> Result<Vec<Life>, Stop> {
        machine.work.meter.budget().reserve(24 * self.tally.arcs + 32 * self.store.len())?;
        let mut graph = DiGraph::<(), u32>::with_capacity(self.store.len(), self.tally.arcs);
        (0..self.store.len()).for_each(|_| _ = graph.add_node(()));
        for id in 0..self.store.len() {
            self.store.load(machine, MarkingId(id as u32));
            self.for_each_successor(machine, |_, the_move, next| {
                graph.add_edge(
                    NodeIndex::new(id),
                    NodeIndex::new(next.index()),
                    the_move[0] as u32,
                );
            })?;
        }
        let components = kosaraju_scc(&graph);
        let mut component_of = vec![0; graph.node_count()];
        for (number, members) in components.iter().enumerate() {
            members.iter().for_each(|member| component_of[member.index()] = number);
        }
        let ends = |edge: &petgraph::graph::Edge<u32>| {
            [edge.source(), edge.target()].map(|node| component_of[node.index()])
        };
        let mut is_final = vec![true; components.len()];
        let mut lives = vec![Life::default(); machine.rules.len()];
        for edge in graph.raw_edges() {
            let [from, to] = ends(edge);
            is_final[from] &= from == to;
            lives[edge.weight as TransitionId].fires = true;
        }
        let inside =
            graph.raw_edges().iter().map(|edge| (edge.weight as TransitionId, ends(edge)[0]));
        let inside: hashbrown::HashSet<_> = inside.filter(|it| is_final[it.1]).collect();
        let mut homes = vec![0; lives.len()];
        inside.into_iter().for_each(|(transition, _)| homes[transition] += 1);
        let finals = is_final.iter().filter(|&&it| it).count();
        lives.iter_mut().zip(homes).for_each(|(life, homes)| life.lasts = homes == finals);
        Ok(lives)
    }
}

#[derive(Clone, Copy, Default)]
struct Life {
    fires: bool,
    lasts: bool,
}

fn log2(count: &BigUint) -> f64 {
    let shift = count.bits().saturating_sub(64);
    (count >> shift).to_f64().map_or(0.0, f64::log2) + shift as f64
}

fn technique(machine: &Machine) -> Technique {
    if machine.orbits.is_some() { Technique::SYMMETRIES } else { Technique::EXHAUSTIVE_SEARCH }
}
