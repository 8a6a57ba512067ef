//! Timers and counters in their general form, which reads the preset in every call.
//!
//! A timer's time passes at the end of a scan and not in its call. So all calls of one scan see the
//! same clock, and a scan without a call still counts.

use super::{Block, Instance};
use crate::front::plc::program::Case;
use crate::front::plc::term::{self, FALSE, TRUE, VariableId, and, is_on, not, or, plus, test};
use crate::net::Comparison::{AtLeast, AtMost, Greater, Less};
use crate::net::Expr;

pub struct Timer<'a> {
    /// Its count is the time since it was started, and 0 while it does not run.
    pub instance: &'a Instance,
    /// A `TON` or `TOF` runs; a `TP` has ended, and waits for `IN` to fall.
    pub flag: VariableId,
    /// `ET`, if anything reads it. The count is then in milliseconds.
    pub elapsed: Option<VariableId>,
}

impl Timer<'_> {
    /// `preset` is in the unit of the count.
    pub fn call(&self, input: &Expr, preset: &Expr) -> Vec<Case> {
        let (n, q) = (self.instance.first, self.instance.first + 1);
        let (on, off, zero) = (|| input.clone(), || not(input), || Expr::Number(0));
        let due = term::compare(AtLeast, Expr::Variable(n), preset.clone());
        let case = |name: &str, guard, stores: &[(VariableId, Expr)], elapsed: Option<Expr>| {
            let stores = stores.iter().cloned().chain(self.elapsed.zip(elapsed)).collect();
            Case { name: format!("{}.{name}", self.instance.name), guard, stores }
        };
        let stop = |output, flag| [(n, zero()), (q, output), (self.flag, flag)];
        let (so_far, whole) = (Some(Expr::Variable(n)), Some(preset.clone()));
        if self.instance.block == Block::Pulse {
            let ended = is_on(self.flag);
            let runs = or([is_on(q), and([on(), not(&ended)])]);
            let ends = || and([runs.clone(), due.clone()]);
            return vec![
                case(
                    "reset",
                    and([off(), or([not(&is_on(q)), due.clone()])]),
                    &stop(FALSE, FALSE),
                    Some(zero()),
                ),
                case("count", and([runs.clone(), not(&due)]), &[(q, TRUE)], so_far),
                case("expire", and([ends(), on()]), &stop(FALSE, TRUE), whole),
                case("hold", and([on(), not(&runs)]), &[], None),
            ];
        }
        // A TOF is a TON whose input and output are negated.
        let (name, active, open, [at_rest, expired]) = match self.instance.block {
            Block::OnDelay => ("reset", on(), not(&is_on(q)), [FALSE, TRUE]),
            _ => ("load", off(), is_on(q), [TRUE, FALSE]),
        };
        let runs = || and([active.clone(), open.clone()]);
        vec![
            case(name, not(&active), &stop(at_rest, FALSE), Some(zero())),
            case("count", and([runs(), not(&due)]), &[(self.flag, TRUE)], so_far),
            case("expire", and([runs(), due.clone()]), &stop(expired, FALSE), whole),
            case("hold", and([active.clone(), not(&open)]), &[], None),
        ]
    }

    /// The passing of one scan, which adds `step`. No preset exceeds `longest`, so it stops there.
    pub fn tick(&self, step: i64, longest: i64) -> Vec<Case> {
        let Instance { first: n, block, name, .. } = self.instance;
        let runs = is_on(if *block == Block::Pulse { n + 1 } else { self.flag });
        let guard = and([runs, test(*n, Less, longest)]);
        let stores = vec![(*n, plus(Expr::Variable(*n), step))];
        vec![
            Case { name: format!("{name}.rest"), guard: not(&guard), stores: Vec::new() },
            Case { name: format!("{name}.tick"), guard, stores },
        ]
    }
}

/// One call of a counter. None of its terms may read the count.
pub struct Counter {
    pub counts: Vec<Case>,
    /// The Booleans that are then stored, one after the other, each with its condition.
    pub stores: Vec<(VariableId, Expr)>,
}

impl Counter {
    pub fn call(instance: &Instance, inputs: &[Expr], preset: &Expr) -> Self {
        let (count, input) = (instance.first, |at: usize| inputs[at].clone());
        let full = term::compare(AtLeast, Expr::Variable(count), preset.clone());
        let empty = test(count, AtMost, 0);
        let rises = |at, memory| and([input(at), not(&is_on(count + memory))]);
        let ([up, down, reset, load], stores) = match instance.block {
            Block::CountUp => {
                ([rises(0, 2), FALSE, input(1), FALSE], vec![(2, input(0)), (1, full.clone())])
            }
            Block::CountDown => {
                ([FALSE, rises(0, 2), FALSE, input(1)], vec![(2, input(0)), (1, empty)])
            }
            _ => (
                [rises(0, 3), rises(1, 4), input(2), input(3)],
                vec![(3, input(0)), (4, input(1)), (1, full.clone()), (2, empty)],
            ),
        };
        let runs = || and([not(&reset), not(&load)]);
        let adds = and([up.clone(), not(&down), not(&full)]);
        let takes = and([down, not(&up), test(count, Greater, 0)]);
        let moved = |by| Some(plus(Expr::Variable(count), by));
        let cases = [
            ("restart", reset.clone(), Some(Expr::Number(0))),
            ("load", and([not(&reset), load.clone()]), Some(preset.clone())),
            ("hold", and([runs(), not(&adds), not(&takes)]), None),
            ("up", and([runs(), adds]), moved(1)),
            ("down", and([runs(), takes]), moved(-1)),
        ];
        let counts =
            cases.into_iter().filter(|case| case.1 != FALSE).map(|(name, guard, value)| {
                let stores = value.map(|value| (count, value)).into_iter().collect();
                Case { name: format!("{}.{name}", instance.name), guard, stores }
            });
        let stores = stores.into_iter().map(|(offset, value)| (count + offset, value)).collect();
        Self { counts: counts.collect(), stores }
    }
}
