//! From a flat program to a net. A variable is a place with one token, each case of a step is a
//! transition, and a control token walks through the scan.
//!
//! The first transition samples the inputs. After it, exactly one binding is enabled until the
//! scan has ended or a fault has stopped it.

mod control;
mod layout;
mod transition;

use std::sync::Arc;
use std::time::Duration;

use hashbrown::HashMap;

use self::transition::Draft;
use super::facts::Facts;
use super::program::{CheckId, Label, Program, Site, Statement, Type};
use super::term::{TRUE, VariableId};
use crate::base::error::{Error, Result};
use crate::net::{
    BOOL, Constant, DOT, Expr, Identifiers, Interval, Multiset, Net, Place, PlaceId, Role,
    ScanCycle, SortId, SortKind, TransitionId,
};

/// The transition that starts a scan.
pub const SAMPLE: TransitionId = 0;
/// Traces need some scan time, even if the program's answers do not depend on it.
pub const DEFAULT_PERIOD: Duration = Duration::from_millis(100);

#[derive(Clone, Debug)]
pub struct Lowered {
    pub net: Arc<Net>,
    /// The place of each variable that was kept.
    pub places: Vec<Option<PlaceId>>,
    /// The variables that some fault guards.
    pub overflowing: Vec<VariableId>,
    /// The checks that have a fault.
    pub checks: Vec<CheckId>,
    /// For each transition, its statement and the conditions that have joined its guard.
    pub sites: Vec<Vec<Site>>,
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
        checks: Vec::new(),
        sites: vec![Vec::new()],
        exits: HashMap::new(),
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
    let Lowering { mut net, places, overflowing, checks, sites, mut scan, .. } = lowering;
    scan.roles.sort_by_key(|&(_, role)| (role != Role::Input, role != Role::Output));
    layout::lay_out(&mut net, &scan);
    net.scan = Some(scan);
    for transition in &net.transitions {
        let intervals = Interval::of_variables(&net.sorts, &transition.variables);
        transition.guard.validate(&net.sorts, &intervals).map_err(Error::internal)?;
    }
    Ok(Lowered { net: Arc::new(net), places, overflowing, checks, sites })
}

struct Lowering<'a> {
    program: &'a Program,
    net: Net,
    places: Vec<Option<PlaceId>>,
    overflowing: Vec<VariableId>,
    checks: Vec<CheckId>,
    sites: Vec<Vec<Site>>,
    /// The control place after each block.
    exits: HashMap<Label, PlaceId>,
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
    /// Where the conditions of the guard are written.
    sites: Vec<Site>,
}

impl Way {
    fn open(from: PlaceId, to: PlaceId) -> Self {
        Self { from, to, guard: TRUE, sites: Vec::new() }
    }
}

impl Lowering<'_> {
    fn add_variable(&mut self, id: VariableId) -> Result<()> {
        let variable = &self.program.variables[id];
        let sort = self.sort(variable.of, self.program.ranges[id])?;
        let place = self.add_place(&variable.name, sort, Multiset::of(variable.initial, 1));
        if let Some(alias) = &variable.alias {
            self.net.places[place].name.clone_from(alias);
        }
        self.places[id] = Some(place);
        self.scan.roles.push((place, variable.role));
        Ok(())
    }

    fn sort(&mut self, of: Type, range: Interval) -> Result<SortId> {
        let enumeration = match of {
            Type::Bool => return Ok(BOOL),
            Type::Enumeration(index) | Type::Real(index) => Some(index),
            _ => None,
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
        match statement {
            Statement::Leave(label, _) => self.exits[label],
            _ => self.add_control(&self.program.tag(statement.site(self.program))),
        }
    }

    fn scan_cycle(&mut self, body: &[Statement]) {
        let idle = self.add_control("idle");
        let start = body.first().map_or(idle, |first| self.before(first));
        let mut draft = Draft::new(&self.net, self.program, &self.places);
        for (id, variable) in self.program.variables.iter().enumerate() {
            if variable.role == Role::Input && self.places[id].is_some() {
                draft.sample_input(id);
            }
        }
        let sample = draft.finish(self.names.unique("scan.sample"), idle, start);
        self.net.transitions.push(sample);
        self.statements(body, Way::open(start, idle));
    }
}
