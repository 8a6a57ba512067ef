//! What flows through the wires of a program's diagrams in one scan.
//!
//! The net has no place for most wires. So the program is compiled once more, with a watch on each
//! wire, and that graph is run from a marking of the net. A wire shows what its last reader saw.

use bumpalo::Bump;
use hashbrown::HashMap;

use super::drawing::{Sheet, Spot};
use super::program::{CheckId, Label, Program, Statement, Type};
use super::request::{Probes, Request, Texts};
use super::{Sources, elaborate, project};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::stack::with_stack;
use crate::net::{Marking, Net, PlaceId, Role, Sorts};

pub struct Flow {
    program: Program,
    /// The place of each variable that lasts.
    places: Vec<Option<PlaceId>>,
    pub sheets: Vec<Sheet>,
    /// Each instance with a sheet that it runs, in the order of their first statements.
    pub views: Vec<(String, usize)>,
    /// The number of each spot that is watched in a view.
    pub slots: HashMap<(usize, Spot), usize>,
    slot_of: HashMap<CheckId, usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(untagged)]
pub enum Reading {
    Power(bool),
    Value(String),
}

/// How a list of statements ends early.
enum Exit {
    Leave(Label),
    Fault,
}

impl Flow {
    /// `net` was compiled from the sources. `None` if they have no diagram.
    pub fn new(sources: &Sources, net: &Net, budget: &Budget) -> Result<Option<Self>> {
        let probes = Probes { watches: true, ..Probes::default() };
        let (arena, texts) = (Bump::new(), Texts::new(&sources.options, &probes)?);
        let project = project::read(&sources.files, &arena, budget)?;
        if project.sheets.is_empty() {
            return Ok(None);
        }
        let files = (&sources.files[..], sources.is_folder);
        let request = Request::new(files, &sources.options, &probes, &texts)?;
        let program = elaborate::elaborate(&project, &request, budget)?.program;
        let (mut views, mut numbers) = (Vec::new(), HashMap::new());
        let (mut slots, mut slot_of) = (HashMap::new(), HashMap::new());
        for (check, watch) in
            (0..program.checks.len()).filter_map(|id| Some((id, program.watches.get(&id)?)))
        {
            let view = *numbers.entry((&watch.instance, watch.spot.sheet)).or_insert_with(|| {
                views.push((watch.instance.clone(), watch.spot.sheet));
                views.len() - 1
            });
            let next = slots.len();
            slot_of.insert(check, *slots.entry((view, watch.spot)).or_insert(next));
        }
        drop(numbers);
        let named: HashMap<_, _> = net.places.iter().map(|place| &place.id).zip(0..).collect();
        let places = program.variables.iter().map(|variable| {
            named.get(&variable.name).copied().filter(|_| variable.role != Role::Temporary)
        });
        let (places, sheets) = (places.collect(), project.sheets.clone());
        Ok((!views.is_empty()).then_some(Self { program, places, sheets, views, slots, slot_of }))
    }

    /// The reading of each slot that is reached, in the scan whose inputs the marking has just got.
    pub fn scan(&self, marking: &Marking) -> Vec<Option<Reading>> {
        let values = self.program.variables.iter().zip(&self.places).map(|(variable, place)| {
            let token = place.and_then(|place| marking[place].entries().first());
            token.map_or(variable.initial, |token| token.0)
        });
        let (values, readings) = (values.collect(), vec![None; self.slots.len()]);
        let mut scan = Scan { flow: self, sorts: Sorts::default(), values, readings };
        scan.run(&self.program.body);
        scan.readings
    }

    fn reading(&self, of: Type, value: i64) -> Reading {
        let time = |milliseconds: f64| match milliseconds.abs() < 1000.0 {
            true => format!("{milliseconds} ms"),
            false => format!("{} s", milliseconds / 1000.0),
        };
        Reading::Value(match of {
            Type::Bool => return Reading::Power(value != 0),
            Type::Integer(_) => value.to_string(),
            Type::Time => time(value as f64),
            Type::Duration => time(value as f64 / 1e6),
            Type::Decimal => f64::from_bits(value as u64).to_string(),
            Type::Enumeration(index) | Type::Real(index) => {
                let names = &self.program.enumerations[index].values;
                names.get(value as usize).cloned().unwrap_or_default()
            }
        })
    }
}

struct Scan<'a> {
    flow: &'a Flow,
    sorts: Sorts,
    values: Vec<i64>,
    readings: Vec<Option<Reading>>,
}

impl Scan<'_> {
    fn run(&mut self, body: &[Statement]) -> Option<Exit> {
        body.iter().find_map(|statement| with_stack(|| self.statement(statement)))
    }

    fn statement(&mut self, statement: &Statement) -> Option<Exit> {
        let (Self { flow, sorts, values, .. }, program) = (&*self, &self.flow.program);
        match statement {
            Statement::Step(step) => {
                let case = step.cases.iter().find(|case| case.guard.holds(sorts, values))?;
                let stored: Vec<_> = case
                    .stores
                    .iter()
                    .map(|(id, value)| (*id, value.value(sorts, values)))
                    .collect();
                for (id, value) in stored {
                    if !(program.ranges[id].low..=program.ranges[id].high).contains(&value) {
                        return Some(Exit::Fault);
                    }
                    self.values[id] = value;
                }
                None
            }
            Statement::Branch(arms) => {
                self.run(&arms.iter().find(|arm| arm.guard.holds(sorts, values))?.body)
            }
            Statement::Block(own, inner) => {
                self.run(inner).filter(|exit| !matches!(exit, Exit::Leave(label) if label == own))
            }
            Statement::Leave(label, _) => Some(Exit::Leave(*label)),
            Statement::Check(id, term) => {
                let Some(watch) = program.watches.get(id) else {
                    let fails = program.checks[*id].fault.is_some() && term.holds(sorts, values);
                    return fails.then_some(Exit::Fault);
                };
                let (slot, reading) =
                    (flow.slot_of[id], flow.reading(watch.of, term.value(sorts, values)));
                self.readings[slot] = Some(reading);
                None
            }
        }
    }
}
