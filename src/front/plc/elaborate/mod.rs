//! From a syntax tree to a flat program: resolves names, checks types, inlines every call and
//! unrolls every loop, as far as the top unit reaches.
//!
//! One pass assumes the smallest form for everything, such as that a `TIME` is a constant or that a
//! timer is called once in each scan. What it meets to the contrary is [`Learned`], and the passes
//! go on until one learns nothing. That one is exact.

mod access;
mod arguments;
mod arithmetic;
mod bits;
mod branches;
mod calls;
mod catalog;
mod choices;
mod compounds;
mod conversions;
mod declarations;
mod diagrams;
mod division;
mod entries;
mod expressions;
mod flow;
mod functions;
mod globals;
mod indices;
mod initials;
mod inputs;
mod learned;
mod library;
mod loops;
mod objects;
mod pass;
mod reals;
mod records;
mod standard;
mod statements;
mod stores;
mod timers;
mod top;
mod types;
mod variables;
mod wires;

use std::collections::BTreeSet;

use hashbrown::HashMap;

use self::catalog::Catalog;
use self::learned::Learned;
use self::pass::Elaborator;
use super::bounds::Bounds;
use super::facts::{hull, within};
use super::program::{Program, Type};
use super::request::Request;
use super::syntax::Project;
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::net::{Interval, Role};

/// Bounds that a sharper program does not keep are widened so often, and then given up.
const MAX_REFINEMENTS: usize = 3;

pub struct Elaborated {
    pub program: Program,
    pub warnings: Vec<String>,
    /// The points on which controllers differ that the program uses.
    pub differences: BTreeSet<&'static str>,
    /// The variables that are read and never assigned.
    pub unassigned: Vec<String>,
    /// Those that have been made inputs for that reason.
    pub inferred: Vec<String>,
    /// Whether loops, indices or the like would be smaller if the variables' bounds were known.
    wants_bounds: bool,
}

pub fn elaborate(project: &Project, request: &Request, budget: &Budget) -> Result<Elaborated> {
    let catalog = Catalog::new(project, request)?;
    let mut given = Learned::default();
    let mut first = settle(&catalog, &given, budget)?;
    let mut inferred = Vec::new();
    while request.infer_inputs && !first.unassigned.is_empty() {
        let known = given.inputs.len();
        given.inputs.extend(first.unassigned.iter().cloned());
        if given.inputs.len() == known {
            break;
        }
        inferred.append(&mut first.unassigned);
        first = settle(&catalog, &given, budget)?;
    }
    if first.wants_bounds {
        let sharper = refine(&catalog, given, &first.program, budget)?;
        (first.program, first.differences) =
            sharper.map_or((first.program, first.differences), |it| (it.program, it.differences));
    }
    Ok(Elaborated { inferred, ..first })
}

/// Repeats the pass until it learns nothing.
fn settle<'a>(catalog: &'a Catalog<'a>, given: &Learned, budget: &'a Budget) -> Result<Elaborated> {
    let mut learned = given.clone();
    loop {
        budget.check()?;
        let mut pass = Elaborator::new(catalog, learned, budget);
        let outcome = pass.run_top();
        if !std::mem::take(&mut pass.learned.is_new) {
            return pass.finish(outcome);
        }
        learned = pass.learned;
    }
}

/// The program again, made with bounds on what its variables hold between scans. Its loops may run
/// further than before, so it counts only if a scan of it keeps those bounds.
fn refine<'a>(
    catalog: &'a Catalog<'a>,
    mut given: Learned,
    program: &Program,
    budget: &'a Budget,
) -> Result<Option<Elaborated>> {
    let mut assumed = HashMap::new();
    widen(&mut assumed, program, budget)?;
    for _ in 0..MAX_REFINEMENTS {
        given.bounds = Some(assumed.clone());
        // Longer loops may pass the size limit, and then the first program stands.
        let Ok(sharper) = settle(catalog, &given, budget) else {
            return Ok(budget.check().map(|()| None)?);
        };
        let Program { variables, ranges, .. } = &sharper.program;
        let start = variables.iter().zip(ranges).map(|(variable, &range)| match variable.role {
            Role::Temporary => Interval::point(variable.initial),
            _ => given.bounds_of(variable, range),
        });
        let scan = Bounds::of_scan(&sharper.program, start.collect());
        let keeps = |id: usize| {
            variables[id].role == Role::Temporary || within(scan.end[id], scan.start[id])
        };
        if (0..variables.len()).all(keeps) {
            return Ok(Some(sharper));
        }
        widen(&mut assumed, &sharper.program, budget)?;
    }
    Ok(None)
}

/// Adds what the program's variables can hold between scans.
fn widen(bounds: &mut HashMap<String, Interval>, program: &Program, budget: &Budget) -> Result<()> {
    let found = Bounds::find(program, |_| true, budget)?.start;
    for (variable, values) in program.variables.iter().zip(found) {
        let lasts = matches!(variable.role, Role::Memory | Role::Output);
        if lasts && !matches!(variable.of, Type::Real(_)) {
            let known = bounds.entry_ref(&variable.name).or_insert(values);
            *known = hull(*known, values);
        }
    }
    Ok(())
}
