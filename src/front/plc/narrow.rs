//! Narrows wide integers, such as a plain `INT`, to bounds that no run leaves, and drops the checks
//! that no run fails.
//!
//! The engine tries the combinations of values of variables that meet in one term, and two `INT`s
//! have billions. The narrow ranges contain every value that is stored without an overflow. So a
//! store leaves the narrow range exactly when it leaves the declared one, and no answer changes.

use super::bounds::{Bounds, Constants};
use super::facts::hull;
use super::program::{Program, Statement, Type};
use crate::base::budget::{Budget, Stop};
use crate::net::{Interval, Role};

/// Half of an `INT`. A smaller subrange was chosen with care, and is taken as it was declared.
pub const WIDE: i64 = 1 << 15;

/// Narrows the numbers of elementary types, and those of subranges with at least `width` values.
pub fn narrow(program: &mut Program, width: i64, budget: &Budget) -> Result<(), Stop> {
    let is_wide = |id: usize| {
        let (variable, Interval { low, high }) = (&program.variables[id], program.ranges[id]);
        let is_free = matches!(variable.role, Role::Input | Role::Timer);
        let is_whole = matches!(variable.of, Type::Integer(of) if of.range() == program.ranges[id]);
        let is_number = matches!(variable.of, Type::Integer(_) | Type::Time);
        is_number && !is_free && (is_whole || high - low + 1 >= width)
    };
    let wide: Vec<_> = (0..program.variables.len()).filter(|&id| is_wide(id)).collect();
    if wide.is_empty() {
        return Ok(());
    }
    let (held, met) = (Bounds::find(program, is_wide, budget)?.held, Constants::of(program).met);
    for id in wide {
        // Statements about a value that never comes stay in the net, to be reported as dead.
        let wanted = met.get(&id).map_or(held[id], |&met| hull(met, held[id]));
        let declared = program.ranges[id];
        program.ranges[id] = wanted.overlap(declared).unwrap_or(declared);
        program.declared.insert(id, declared);
    }
    Ok(())
}

/// Leaves only the faults that may happen. Returns the caveats that may apply, each once.
pub fn settle_checks(program: &mut Program, budget: &Budget) -> Result<Vec<String>, Stop> {
    if program.checks.is_empty() {
        return Ok(Vec::new());
    }
    let may_fail = Bounds::find(program, |_| true, budget)?.may_fail;
    let checks = || program.checks.iter().zip(&may_fail);
    let stays: Vec<_> = checks().map(|(check, &may)| may && check.fault.is_some()).collect();
    let mut seen = hashbrown::HashSet::new();
    let caveats = checks().filter(|(check, may)| **may && check.fault.is_none());
    let caveats =
        caveats.map(|(check, _)| format!("{}: {}", program.place(check.site), check.text));
    let caveats = caveats.filter(|caveat| seen.insert(caveat.clone())).collect();
    retain_checks(&mut program.body, &stays);
    Ok(caveats)
}

fn retain_checks(body: &mut Vec<Statement>, stays: &[bool]) {
    body.retain_mut(|statement| {
        match statement {
            Statement::Check(id, _) => return stays[*id],
            Statement::Branch(arms) => {
                arms.iter_mut().for_each(|arm| retain_checks(&mut arm.body, stays));
            }
            Statement::Block(_, inner) => retain_checks(inner, stays),
            Statement::Step(_) | Statement::Leave(..) => {}
        }
        true
    });
}
