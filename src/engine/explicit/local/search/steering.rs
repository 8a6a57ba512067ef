//! How a search spends its budget, and which successors it tries first. No answer rests on either.

use fastrand::Rng;

use super::Search;
use crate::base::budget::Stop;
use crate::engine::explicit::heuristic::{self, Wishes};
use crate::engine::explicit::local::cycle::Configuration;
use crate::engine::explicit::local::program::{Literal, Term};
use crate::engine::explicit::style::Style;

/// How one attempt spends its budget.
#[derive(Clone, Copy)]
pub struct Manner {
    /// The usual steps of an inner search. Now and then one gets many times as much.
    pub inner_steps: u64,
    /// Inner searches come before the successors in one marking out of so many, and else after.
    pub eagerness: u32,
    /// The most bindings that are listed of one transition.
    pub width: usize,
    /// The longest path of the outermost search.
    pub depth: usize,
}

impl Manner {
    /// Leaves nothing out, as a proof about all paths needs.
    pub const THOROUGH: Self =
        Self { inner_steps: u64::MAX, eagerness: 1, width: usize::MAX, depth: usize::MAX };

    pub fn random(rng: &mut Rng) -> Self {
        Self {
            inner_steps: 16 << rng.u32(..10),
            eagerness: [1, 1, 1, 4, 32, 1024, u32::MAX][rng.usize(..7)],
            width: [4, 16, 256, usize::MAX][rng.usize(..4)],
            depth: if rng.u8(..4) == 0 { 2 << rng.u32(..7) } else { usize::MAX },
        }
    }
}

impl Search<'_, '_> {
    /// A style is kept until it has been used for several times the work of making it.
    pub(super) fn style_for(
        &mut self,
        (marking, state): Configuration,
    ) -> Result<(Style, u64), Stop> {
        let start = self.machine.work.steps();
        if let Some(kept) = self.memory.styles.remove(&(state as usize)).filter(|it| start < it.1) {
            return Ok(kept);
        }
        let style = match self.machine.rng.u8(..8) {
            0 | 1 => Style::unranked(self.machine),
            2..=4 => Style::random(self.machine),
            _ => {
                self.watch(marking)?;
                let wishes = self.wishes(state as usize);
                Style::directed(self.machine, &wishes)
            }
        };
        self.machine.work.tick(8)?;
        let now = self.machine.work.steps();
        Ok((style, now + 8 * (now - start) + if self.nesting > 0 { 256 } else { 0 }))
    }

    /// The wishes of some guards that lie on a way to acceptance, or inside those.
    fn wishes(&mut self, state: usize) -> Wishes {
        let (program, mut wishes) = (&*self.program, Wishes::new());
        let guards_of = |mut state: usize, rng: &mut Rng| {
            let mut guards = Vec::new();
            for _ in 0..rng.usize(1..4) {
                let own = &program.states[state];
                guards.extend(rng.choice(&own.finals).map(|it| it.0));
                let Some(edge) = rng.choice(&own.edges) else { break };
                guards.extend((own.finals.is_empty() || rng.bool()).then_some(edge.guard));
                state = edge.target;
            }
            guards
        };
        let mut waiting = guards_of(state, &mut self.machine.rng);
        for _ in 0..32 {
            let Some(Literal { term, value }) = waiting.pop() else { break };
            let rng = &mut self.machine.rng;
            let signed = |literal: Literal| if value { literal } else { !literal };
            match &program.terms[term] {
                Term::Plain(gate) => {
                    wishes.extend(heuristic::wishes(&program.circuit, self.machine, *gate, value))
                }
                Term::And(operands) if value => waiting.extend(operands.iter().take(8)),
                Term::And(operands) => waiting.extend(rng.choice(operands).map(|&it| !it)),
                Term::Accepted(inner) => {
                    waiting.extend(guards_of(*inner, rng).into_iter().map(signed))
                }
            }
        }
        wishes
    }
}
