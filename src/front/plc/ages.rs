//! Stops the time of a chart's step just above all that it is compared with.
//!
//! No comparison can tell the values beyond that horizon apart, so no run changes, and a step that
//! can stay active for ever has few states. A time that is used in any other way runs on.

use hashbrown::HashMap;

use super::bounds::Bounds;
use super::program::{Case, Program, Statement};
use super::request::{Probes, plain_name};
use super::term::{self, VariableId};
use crate::base::budget::{Budget, Stop};
use crate::base::stack::with_stack;
use crate::net::{Comparison, Expr, Interval, Sorts};

/// In milliseconds. An age has been refused before if the scan time is none of whole ones.
fn period(program: &Program) -> i64 {
    program.period.map_or(1, |period| period.as_millis().max(1) as i64)
}

/// The cases of the step that adds the scan time to an age, for as long as it stays within `limit`.
pub fn growth(program: &Program, id: VariableId, limit: i64) -> Vec<Case> {
    let (name, period) = (&program.variables[id].name, period(program));
    let grows = term::test(id, Comparison::AtMost, limit - period);
    let stores = vec![(id, term::plus(Expr::Variable(id), period))];
    vec![
        Case { name: format!("{name}.rests"), guard: term::not(&grows), stores: Vec::new() },
        Case { name: format!("{name}.grows"), guard: grows, stores },
    ]
}

/// The probes may ask for more than the program needs.
pub fn limit(program: &mut Program, probes: &Probes, budget: &Budget) -> Result<(), Stop> {
    if program.ages.is_empty() {
        return Ok(());
    }
    let asked_of = |id: VariableId| {
        let is_own =
            |name: &String| plain_name(name).eq_ignore_ascii_case(&program.variables[id].name);
        let is_part = |name: &String| is_own(name) || is_own(&format!("{name}.T"));
        let horizon = probes.horizons.iter().find(|it| is_own(&it.0)).map(|it| it.1);
        (id, horizon.unwrap_or(if probes.names.iter().any(is_part) { i64::MAX } else { 0 }))
    };
    let horizons = program.ages.iter().copied().map(asked_of).collect();
    let mut search = Search { held: Bounds::find(program, |_| true, budget)?.held, horizons };
    search.statements(&program.body);
    let period = period(program);
    for (&id, horizon) in &search.horizons {
        let high = &mut program.ranges[id].high;
        *high = (horizon.min(high) / period * period + period).min(*high);
    }
    let mut body = std::mem::take(&mut program.body);
    rewrite(program, &mut body);
    program.body = body;
    Ok(())
}

/// The age that a step lets grow.
fn growing(cases: &[Case], is_age: impl Fn(&VariableId) -> bool) -> Option<VariableId> {
    let mut stores = cases.iter().flat_map(|case| &case.stores);
    stores.find(|(id, value)| is_age(id) && !matches!(value, Expr::Number(_))).map(|store| store.0)
}

fn rewrite(program: &Program, body: &mut [Statement]) {
    for statement in body {
        match statement {
            Statement::Step(step) => {
                if let Some(id) = growing(&step.cases, |id| program.ages.contains(id)) {
                    step.cases = growth(program, id, program.ranges[id].high);
                }
            }
            Statement::Branch(arms) => {
                arms.iter_mut().for_each(|arm| with_stack(|| rewrite(program, &mut arm.body)));
            }
            Statement::Block(_, inner) => rewrite(program, inner),
            Statement::Leave(..) | Statement::Check(..) => {}
        }
    }
}

struct Search {
    held: Vec<Interval>,
    horizons: HashMap<VariableId, i64>,
}

impl Search {
    fn statements<'p>(&mut self, body: impl IntoIterator<Item = &'p Statement>) {
        for statement in body {
            match statement {
                Statement::Step(step) => {
                    if growing(&step.cases, |id| self.horizons.contains_key(id)).is_none() {
                        for case in &step.cases {
                            self.term(&case.guard);
                            case.stores.iter().for_each(|store| self.term(&store.1));
                        }
                    }
                }
                Statement::Branch(arms) => arms.iter().for_each(|arm| self.term(&arm.guard)),
                Statement::Check(_, fails) => self.term(fails),
                Statement::Block(..) | Statement::Leave(..) => {}
            }
            with_stack(|| self.statements(statement.inner().collect::<Vec<_>>()));
        }
    }

    fn term(&mut self, term: &Expr) {
        match term {
            Expr::And(operands) | Expr::Or(operands) => {
                operands.iter().for_each(|it| self.term(it))
            }
            Expr::Compare(_, left, right) => {
                for (side, other) in [(left, right), (right, left)] {
                    match **side {
                        Expr::Variable(id) if self.horizons.contains_key(&id) => {
                            self.raise(id, other.interval(&Sorts::default(), &self.held).high);
                        }
                        _ => self.term(side),
                    }
                }
            }
            other => other.variables().into_iter().for_each(|id| self.raise(id, i64::MAX)),
        }
    }

    fn raise(&mut self, id: VariableId, to: i64) {
        self.horizons.entry(id).and_modify(|horizon| *horizon = to.max(*horizon));
    }
}
