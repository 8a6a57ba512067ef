//! The value of a literal in a marking, found within a budget of steps.
//!
//! A plain term is read off the circuit. Any other takes searches for accepted paths, whose guards
//! are literals in turn.

mod components;
mod steering;

use self::components::Stacks;
pub use self::steering::Manner;
use super::graph::Graph;
use super::memory::{Memory, Status};
use super::program::{Literal, Program, Term};
use crate::base::budget::Stop;
use crate::engine::explicit::machine::Machine;
use crate::engine::explicit::store::MarkingId;

pub struct Search<'s, 'a> {
    pub machine: &'s mut Machine<'a>,
    pub graph: &'s mut Graph,
    pub program: &'s mut Program,
    pub memory: &'s mut Memory,
    manner: Manner,
    /// How many searches are under way.
    nesting: usize,
    spare: Vec<Stacks>,
    /// The machine's clock when the circuit last followed it; `None` if it must be restarted.
    watched: Option<u64>,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(
        machine: &'s mut Machine<'a>,
        graph: &'s mut Graph,
        program: &'s mut Program,
        memory: &'s mut Memory,
    ) -> Self {
        let manner = Manner::THOROUGH;
        Self {
            machine,
            graph,
            program,
            memory,
            manner,
            nesting: 0,
            spare: Vec::new(),
            watched: None,
        }
    }

    /// The property's value, if about so many steps of work are enough.
    pub fn attempt(&mut self, manner: Manner, steps: u64) -> Result<Option<bool>, Stop> {
        self.attempt_at(MarkingId::INITIAL, self.program.root, manner, steps)
    }

    pub fn attempt_at(
        &mut self,
        marking: MarkingId,
        literal: Literal,
        manner: Manner,
        steps: u64,
    ) -> Result<Option<bool>, Stop> {
        let width =
            manner.width.min(steps as usize / 4 + 4).min(self.machine.tuning.most_successors);
        self.manner = Manner { width, ..manner };
        // One search for bindings can outlast the whole budget, and must not.
        self.machine.work.meter.allow(steps.saturating_mul(4).saturating_add(1 << 18));
        let value = self.value(marking, literal, self.machine.work.steps().saturating_add(steps));
        self.machine.work.meter.allow_all();
        if value.is_err() {
            self.watched = None;
        }
        match value {
            Err(Stop::Yield) if !self.machine.work.meter.is_dismissed() => Ok(None),
            value => value,
        }
    }

    /// Whether the literal holds in the marking. No search goes on beyond the step `end`.
    pub fn value(
        &mut self,
        marking: MarkingId,
        literal: Literal,
        end: u64,
    ) -> Result<Option<bool>, Stop> {
        let value = match self.program.terms[literal.term] {
            Term::Plain(gate) => {
                self.watch(marking)?;
                Some(self.program.circuit.gates[gate].value)
            }
            Term::And(_) => self.conjunction(marking, literal.term, end)?,
            Term::Accepted(state) => match self.memory.statuses.get(&(marking, state as u32)) {
                Some(Status::True(_)) => Some(true),
                Some(Status::False) => Some(false),
                _ => self.search((marking, state as u32), end)?,
            },
        };
        Ok(value.map(|value| value == literal.value))
    }

    fn watch(&mut self, marking: MarkingId) -> Result<(), Stop> {
        self.graph.load(self.machine, marking);
        match self.watched.replace(self.machine.tokens.clock) {
            Some(clock) if clock == self.machine.tokens.clock => Ok(()),
            Some(_) => self.program.circuit.update(self.machine),
            None => self.program.circuit.restart(self.machine),
        }
    }

    /// The operands that need a search share the budget, so that a hard one hides no false one.
    fn conjunction(
        &mut self,
        marking: MarkingId,
        term: usize,
        end: u64,
    ) -> Result<Option<bool>, Stop> {
        let operand = |program: &Program, at: usize| match &program.terms[term] {
            Term::And(operands) => operands.get(at).map(|&it| (it, operands.len() - at)),
            _ => None,
        };
        let (mut result, mut at) = (Some(true), 0);
        while let Some((literal, left)) = operand(self.program, at) {
            let now = self.machine.work.steps();
            match self.value(
                marking,
                literal,
                now + end.saturating_sub(now) / left.min(4) as u64,
            )? {
                Some(false) => return Ok(Some(false)),
                Some(true) => {}
                None => result = None,
            }
            at += 1;
        }
        Ok(result)
    }

    /// The value of a guard, for which an inner search gets a part of the budget.
    fn guard(
        &mut self,
        marking: MarkingId,
        literal: Literal,
        end: u64,
    ) -> Result<Option<bool>, Stop> {
        let luck = self.machine.rng.u32(1..).trailing_zeros();
        let steps = self.manner.inner_steps.saturating_mul(1 << luck);
        self.value(marking, literal, end.min(self.machine.work.steps().saturating_add(steps)))
    }
}
