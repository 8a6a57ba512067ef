//! From a flat program to a net. A variable is a place with one token, each case of a step is a
//! transition, and a control token walks through the scan.
//!
//! The first transition samples the inputs. After it, exactly one binding is enabled until the
//! scan has ended or a store has overflowed.

mod layout;
mod transition;

use std::sync::Arc;
use std::time::Duration;

use hashbrown::HashMap;

use self::transition::Draft;
use super::facts::{Facts, hull};
use super::program::{Arm, Case, Program, Statement, Step, Type};
use super::term::{self, TRUE, VariableId};
use crate::base::error::{Error, Result};
use crate::net::{
    BOOL, Comparison, Constant, DOT, Expr, Fault, Identifiers, Interval, Multiset, Net, Place,
    PlaceId, Role, ScanCycle, SortId, SortKind, TransitionId,
};

/// The transition that starts a scan.
pub const SAMPLE: TransitionId = 0;
/// Traces need some scan time, even if the program's answers do not depend on it.
pub const DEFAULT_PERIOD: Duration = Duration::from_millis(100);
/// The guard of an arm joins those of its first statement, and saves a firing, up to this size.
const MAX_JOINED_SIZE: usize = 48;

#[derive(Clone, Debug)]
pub struct Lowered {
    pub net: Arc<Net>,
    /// The place of each variable that was kept.
    pub places: Vec<Option<PlaceId>>,
    /// The variables that some fault guards.
    pub overflowing: Vec<VariableId>,
}

/// The net of a program whose statements use only the `kept` variables.
pub fn lower(program: &Program, kept: &[bool]) -> Result<Lowered> {
    let net = Net { name: program.name.clone(), ..Net::default() };
    let period = program.period.unwrap_or(DEFAULT_PERIOD);
    let mut lowering = Lowering {
        program,
        net,
        places: vec![None; kept.len()],
        overflowing: Vec::new(),
        scan: ScanCycle { control: Vec::new(), period, roles: Vec::new(), faults: Vec::new() },
        names: Identifiers::ignoring_case(),
        sorts: HashMap::new(),
        context: Facts::new(&program.ranges),
        types: Facts::new(&program.ranges),
        halt: None,
    };
    // Observed variables choose their names first.
    let is_temporary = |&id: &VariableId| program.variables[id].role == Role::Temporary;
    let (temporary, observed): (Vec<_>, Vec<_>) =
        (0..kept.len()).filter(|&id| kept[id]).partition(is_temporary);
    for variable in observed.into_iter().chain(temporary) {
        lowering.add_variable(variable)?;
    }
    lowering.scan_cycle(&program.body);
    let Lowering { mut net, places, overflowing, mut scan, .. } = lowering;
    scan.roles.sort_by_key(|&(_, role)| (role != Role::Input, role != Role::Output));
    layout::lay_out(&mut net, &scan);
    net.scan = Some(scan);
    for transition in &net.transitions {
        let intervals = Interval::of_variables(&net.sorts, &transition.variables);
        transition.guard.validate(&net.sorts, &intervals).map_err(Error::internal)?;
    }
    Ok(Lowered { net: Arc::new(net), places, overflowing })
}

struct Lowering<'a> {
    program: &'a Program,
    net: Net,
    places: Vec<Option<PlaceId>>,
    overflowing: Vec<VariableId>,
    scan: ScanCycle,
    /// Of places, transitions and sorts together, as PNML asks.
    names: Identifiers,
    /// By the enumeration, if it is one, and the range.
    sorts: HashMap<(Option<usize>, Interval), SortId>,
    /// What the enclosing conditions tell. It spares the faults that cannot happen.
    context: Facts,
    /// Knows only the types, between two transitions.
    types: Facts,
    halt: Option<PlaceId>,
}

/// The control places before and after some statements, and the condition for entering them.
struct Way {
    from: PlaceId,
    to: PlaceId,
    guard: Expr,
}

impl Lowering<'_> {
    fn add_variable(&mut self, id: VariableId) -> Result<()> {
        let variable = &self.program.variables[id];
        let sort = self.sort(variable.of, self.program.ranges[id])?;
        let place = self.add_place(&variable.name, sort, Multiset::of(variable.initial, 1));
        self.places[id] = Some(place);
        self.scan.roles.push((place, variable.role));
        Ok(())
    }

    fn sort(&mut self, of: Type, range: Interval) -> Result<SortId> {
        let enumeration = match of {
            Type::Bool => return Ok(BOOL),
            Type::Enumeration(index) => Some(index),
            Type::Integer | Type::Time => None,
        };
        if let Some(&sort) = self.sorts.get(&(enumeration, range)) {
            return Ok(sort);
        }
        let Interval { low: first, high: last } = range;
        let (name, kind) = match enumeration.map(|index| &self.program.enumerations[index]) {
            Some(enumeration) => {
                let name = enumeration.name.clone();
                let constant = |value: &String| Constant {
                    id: self.names.unique(&format!("type.{name}.{value}")),
                    name: value.clone(),
                };
                let constants = enumeration.values.iter().map(constant).collect();
                (name, SortKind::Enumeration(constants))
            }
            None => {
                let name = format!("INT_{first}_to_{last}").replace('-', "minus");
                (name, SortKind::Range { first, last })
            }
        };
        let id = self.names.unique(&format!("type.{name}"));
        let sort = self.net.sorts.add(&id, &id["type.".len()..], kind);
        let sort = sort.map_err(Error::internal)?;
        self.sorts.insert((enumeration, range), sort);
        Ok(sort)
    }

    fn add_place(&mut self, name: &str, sort: SortId, initial: Multiset) -> PlaceId {
        let (id, places) = (self.names.unique(name), &mut self.net.places);
        places.push(Place { name: id.clone(), id, sort, initial, ..Place::default() });
        places.len() - 1
    }

    fn add_control(&mut self, name: &str) -> PlaceId {
        let tokens = u64::from(self.scan.control.is_empty());
        let place = self.add_place(&format!("scan.{name}"), DOT, Multiset::of(0, tokens));
        self.scan.control.push(place);
        place
    }

    fn before(&mut self, statement: &Statement) -> PlaceId {
        self.add_control(&format!("L{}", statement.line()))
    }

    fn scan_cycle(&mut self, body: &[Statement]) {
        let idle = self.add_control("idle");
        let start = body.first().map_or(idle, |first| self.before(first));
        let mut draft = Draft::new(&self.net, self.program, &self.places);
        for (id, variable) in self.program.variables.iter().enumerate() {
            if variable.role == Role::Input && self.places[id].is_some() {
                draft.sample(id);
            }
        }
        let sample = draft.finish(self.names.unique("scan.sample"), idle, start);
        self.net.transitions.push(sample);
        self.statements(body, Way { from: start, to: idle, guard: TRUE });
    }

    fn statements(&mut self, body: &[Statement], mut way: Way) {
        let end = way.to;
        for (index, statement) in body.iter().enumerate() {
            way.to = body.get(index + 1).map_or(end, |next| self.before(next));
            match statement {
                Statement::Step(step) => self.step(step, &way),
                Statement::Branch(arms) => self.branch(arms, &way),
            }
            way = Way { from: way.to, to: end, guard: TRUE };
        }
    }

    fn branch(&mut self, arms: &[Arm], way: &Way) {
        let mut loosened = Vec::new();
        for arm in arms {
            let mark = self.context.mark();
            if self.context.assume(&arm.guard) {
                self.arm(arm, way);
            }
            loosened.extend(self.context.undo(mark));
        }
        for (variable, after) in loosened {
            let before = self.context.interval(&Expr::Variable(variable));
            self.context.set(variable, hull(before, after));
        }
    }

    fn arm(&mut self, arm: &Arm, way: &Way) {
        let guard = term::and([way.guard.clone(), arm.guard.clone()]);
        if !arm.body.is_empty() && term::size(&guard) <= MAX_JOINED_SIZE {
            return self.statements(&arm.body, Way { guard, ..*way });
        }
        let inside = arm.body.first().map_or(way.to, |first| self.before(first));
        let enter = Case { name: arm.name.into(), guard, stores: Vec::new() };
        self.add_transition(&enter, arm.line, way.from, inside);
        self.statements(&arm.body, Way { from: inside, to: way.to, guard: TRUE });
    }

    fn step(&mut self, step: &Step, way: &Way) {
        for case in &step.cases {
            let mark = self.context.mark();
            if self.context.assume(&case.guard) {
                let mut guard = term::and([way.guard.clone(), case.guard.clone()]);
                for (target, value) in &case.stores {
                    let fits = self.fits(*target, value);
                    if fits != TRUE {
                        let overflows = term::and([guard.clone(), term::not(&fits)]);
                        self.add_fault(*target, overflows, step.line, way.from);
                        guard = term::and([guard, fits]);
                    }
                }
                self.add_transition(&Case { guard, ..case.clone() }, step.line, way.from, way.to);
            }
            self.context.undo(mark);
        }
        for &(target, _) in step.cases.iter().flat_map(|case| &case.stores) {
            self.context.set(target, self.program.ranges[target]);
        }
    }

    /// The condition that the target can hold the value, without the bounds that are sure to hold.
    fn fits(&self, target: VariableId, value: &Expr) -> Expr {
        let (range, values) = (self.program.ranges[target], self.context.interval(value));
        let bound = |comparison: Comparison, worst, limit| match comparison.holds(worst, limit) {
            true => TRUE,
            false => term::compare(comparison, value.clone(), Expr::Number(limit)),
        };
        term::and([
            bound(Comparison::AtLeast, values.low, range.low),
            bound(Comparison::AtMost, values.high, range.high),
        ])
    }

    fn add_fault(&mut self, target: VariableId, guard: Expr, line: usize, from: PlaceId) {
        let halt = self.halt.unwrap_or_else(|| self.add_control("halt"));
        self.halt = Some(halt);
        let (file, name) = (&self.program.file, &self.program.variables[target].name);
        let case = Case { name: format!("{name}.overflow"), guard, stores: Vec::new() };
        if let Some(transition) = self.add_transition(&case, line, from, halt) {
            let Program { declared, ranges, .. } = self.program;
            let Interval { low, high } = declared.get(&target).unwrap_or(&ranges[target]);
            let message =
                format!("{file}:{line}: overflow: `{name}` gets a value outside {low}..{high}");
            self.scan.faults.push(Fault { transition, message });
            self.overflowing.push(target);
        }
    }

    /// `None` if the case can never apply.
    fn add_transition(
        &mut self,
        case: &Case,
        line: usize,
        from: PlaceId,
        to: PlaceId,
    ) -> Option<TransitionId> {
        let mut draft = Draft::new(&self.net, self.program, &self.places);
        let possible = draft.add(case, &mut self.types);
        self.types.undo(0);
        let id = possible.then(|| self.names.unique(&format!("{}.L{line}", case.name)))?;
        let transition = draft.finish(id, from, to);
        self.net.transitions.push(transition);
        Some(self.net.transitions.len() - 1)
    }
}
