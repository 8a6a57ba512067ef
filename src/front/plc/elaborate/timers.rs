//! A timer counts its calls, which measures time only if every scan calls it exactly once.

use std::collections::BTreeMap;

use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::front::plc::program::{Program, Statement};
use crate::front::plc::term::VariableId;

/// The count of each timer that is called, with the offset of the call.
type Calls = BTreeMap<VariableId, usize>;

/// Fails unless each timer is called once on every way through the program, or on none.
pub fn check_calls(source: &Source, program: &Program) -> Result<()> {
    let refuse = |count: VariableId, at: usize, fault: &str| {
        let timer = program.variables[count].name.trim_end_matches(".n");
        let rule = "a timer must be called exactly once in every scan";
        source.error_at(at, format!("`{timer}` {fault}; {rule}"))
    };
    calls(&program.body, &refuse).map(drop)
}

fn calls(body: &[Statement], refuse: &dyn Fn(VariableId, usize, &str) -> Error) -> Result<Calls> {
    let mut all = Calls::new();
    for statement in body {
        let made = match statement {
            Statement::Step(step) => step.timer.into_iter().collect(),
            Statement::Branch(arms) => {
                let mut each = arms.iter().map(|arm| calls(&arm.body, refuse));
                let first = each.next().transpose()?.unwrap_or_default();
                for other in each {
                    let other = other?;
                    let in_both = |count| first.contains_key(count) && other.contains_key(count);
                    if let Some((&count, &at)) = first.iter().chain(&other).find(|c| !in_both(c.0))
                    {
                        return Err(refuse(count, at, "is called only under a condition"));
                    }
                }
                first
            }
        };
        for (count, at) in made {
            if all.insert(count, at).is_some() {
                return Err(refuse(count, at, "is called twice"));
            }
        }
    }
    Ok(all)
}
