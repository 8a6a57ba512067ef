//! A standard block in its smallest form: one call as exclusive cases. A timer counts its calls,
//! which measures time only if every scan calls it once, and a preset is a constant.

use super::Block;
use crate::front::plc::program::{Case, Program, Type, Variable, Width};
use crate::front::plc::term::{VariableId, and, is_on, not, or, plus, test, truth};
use crate::net::Comparison::{AtLeast, AtMost, Equal, Greater, Less, Unequal};
use crate::net::{Expr, Interval, Role};

#[derive(Clone, Debug)]
pub struct Instance {
    pub block: Block,
    pub name: String,
    /// The variables of `Block::memory` follow each other from this one.
    pub first: VariableId,
    /// In scans or counts, once a call has given it.
    pub preset: Option<i64>,
}

impl Instance {
    /// Until the preset is known, a count has only the value 0.
    pub fn declare(program: &mut Program, block: Block, name: &str) -> Self {
        let first = program.variables.len();
        for (at, member) in block.memory().iter().enumerate() {
            let is_count = at == 0 && block.has_preset();
            let (of, high) =
                if is_count { (Type::Integer(Width::DINT), 0) } else { (Type::Bool, 1) };
            let role = if is_count && block.is_timer() { Role::Timer } else { Role::Memory };
            let variable = Variable::new(format!("{name}.{member}"), of, role);
            program.add(variable, Interval { low: 0, high });
        }
        Self { block, name: name.into(), first, preset: None }
    }

    /// For a block that has one.
    pub fn set_preset(&mut self, program: &mut Program, preset: i64) {
        self.preset = Some(preset);
        program.ranges[self.first].high = preset + i64::from(self.block.is_timer());
    }

    /// One call, with a condition for each Boolean input.
    pub fn call(&self, inputs: &[Expr]) -> Vec<Case> {
        let on = || inputs[0].clone();
        let off = || not(&inputs[0]);
        match self.block {
            Block::OnDelay | Block::OffDelay | Block::Pulse => self.timer(&inputs[0]),
            Block::SetDominant => self.latch(on(), and([off(), inputs[1].clone()]), inputs),
            Block::ResetDominant => {
                self.latch(and([on(), not(&inputs[1])]), inputs[1].clone(), inputs)
            }
            Block::RisingEdge => self.edge(&on()),
            Block::FallingEdge => self.edge(&off()),
            _ => self.counter(&inputs[0], &inputs[1]),
        }
    }

    /// A case that stores `values` in the memory, in order; `None` keeps a variable's value.
    fn case<const GUARDS: usize, const VALUES: usize>(
        &self,
        name: &str,
        guards: [Expr; GUARDS],
        values: [Option<Expr>; VALUES],
    ) -> Case {
        let stores = (self.first..).zip(values).filter_map(|(id, value)| Some((id, value?)));
        Case { name: format!("{}.{name}", self.name), guard: and(guards), stores: stores.collect() }
    }

    fn timer(&self, input: &Expr) -> Vec<Case> {
        let (n, delay) = (self.first, self.preset.unwrap_or(0));
        let (on, off) = (|| input.clone(), || not(input));
        let to = |count, output| [Some(Expr::Number(count)), Some(truth(output))];
        let by = |amount, output| [Some(plus(Expr::Variable(n), amount)), Some(truth(output))];
        match self.block {
            Block::OnDelay => vec![
                self.case("reset", [off()], to(0, false)),
                self.case("count", [on(), test(n, Less, delay)], by(1, false)),
                self.case("expire", [on(), test(n, AtLeast, delay)], to(delay + 1, true)),
            ],
            Block::OffDelay => vec![
                self.case("load", [on()], to(delay + 1, true)),
                self.case("count", [off(), test(n, Greater, 1)], by(-1, true)),
                self.case("expire", [off(), test(n, AtMost, 1)], to(0, false)),
            ],
            _ => {
                let running = and([test(n, Greater, 0), test(n, Less, delay)]);
                vec![
                    self.case("start", [on(), test(n, Equal, 0)], to(1, delay > 0)),
                    self.case("reset", [off(), not(&running)], to(0, false)),
                    self.case("count", [running], by(1, true)),
                    self.case(
                        "expire",
                        [on(), test(n, AtLeast, delay.max(1))],
                        to(delay + 1, false),
                    ),
                ]
            }
        }
    }

    fn latch(&self, sets: Expr, resets: Expr, inputs: &[Expr]) -> Vec<Case> {
        vec![
            self.case("set", [sets], [Some(truth(true))]),
            self.case("reset", [resets], [Some(truth(false))]),
            self.case("hold", [not(&or(inputs.iter().cloned()))], [None]),
        ]
    }

    fn edge(&self, active: &Expr) -> Vec<Case> {
        let was_active = is_on(self.first + 1);
        let to = |output, memory| [Some(truth(output)), Some(truth(memory))];
        vec![
            self.case("fire", [active.clone(), not(&was_active)], to(true, true)),
            self.case("hold", [active.clone(), was_active], to(false, true)),
            self.case("arm", [not(active)], to(false, false)),
        ]
    }

    fn counter(&self, clock: &Expr, restart: &Expr) -> Vec<Case> {
        let (count, preset) = (self.first, self.preset.unwrap_or(0));
        let (start, goal, step, far) = match self.block {
            Block::CountUp => (0, preset, 1, test(count, Less, preset - 1)),
            _ => (preset, 0, -1, test(count, Greater, 1)),
        };
        let (on, off, runs) = (|| clock.clone(), || not(clock), || not(restart));
        let was_on = is_on(count + 2);
        let edge = || and([runs(), on(), not(&was_on)]);
        let to = |count, output, memory| [count, Some(truth(output)), Some(truth(memory))];
        let restarted = |memory| to(Some(Expr::Number(start)), start == goal, memory);
        let stepped = Some(plus(Expr::Variable(count), step));
        vec![
            self.case("restart", [restart.clone(), off()], restarted(false)),
            self.case("restart_on", [restart.clone(), on()], restarted(true)),
            self.case("finish", [edge(), not(&far)], to(Some(Expr::Number(goal)), true, true)),
            self.case("count", [edge(), far], to(stepped, false, true)),
            // The call that set M has also left Q in step with the count.
            self.case("hold", [runs(), on(), was_on.clone()], [None]),
            self.case("wait", [runs(), off(), test(count, Unequal, goal)], to(None, false, false)),
            self.case("done", [runs(), off(), test(count, Equal, goal)], to(None, true, false)),
        ]
    }
}
