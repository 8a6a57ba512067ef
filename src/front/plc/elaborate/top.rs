//! Chooses what a scan runs: the unit that is asked for, the programs of the one task, or the one
//! unit that no other uses.

use hashbrown::{HashMap, HashSet};

use super::entries::{Entry, declared_twice};
use crate::base::error::{Error, Result};
use crate::front::plc::lexer::Token;
use crate::front::plc::request::Request;
use crate::front::plc::syntax::{Expression, Project, Task, TypeName, Unit, UnitKind};
use crate::front::suggestion::suggestion;

pub struct Top<'a> {
    pub name: Token<'a>,
    /// In their order. Where there are several, each has the name that its variables start with.
    pub programs: Vec<(Option<Token<'a>>, &'a Unit<'a>)>,
    pub interval: Option<&'a Expression<'a>>,
}

type Entries<'a> = HashMap<String, Entry<'a>>;

impl<'a> Top<'a> {
    pub fn choose(
        project: &'a Project<'a>,
        request: &Request,
        entries: &Entries<'a>,
    ) -> Result<Self> {
        let tasks: Vec<_> = project.tasks.iter().filter(|task| !task.programs.is_empty()).collect();
        let candidates = || project.units.iter().filter(|unit| unit.kind != UnitKind::Function);
        let file = &request.sources[0].name;
        let unit = match (request.top, &tasks[..]) {
            (Some(name), _) => match candidates().find(|unit| unit.name.spells(name)) {
                Some(unit) => unit,
                None => {
                    if let Some(task) = tasks.iter().find(|task| task.name.spells(name)) {
                        return Self::of_task(task, entries);
                    }
                    let hint = suggestion(name, candidates().map(|unit| unit.name.text));
                    let cause =
                        format!("{file} has no PROGRAM or FUNCTION_BLOCK of this name{hint}");
                    return Err(Error::input(format!("--top {name}: {cause}")));
                }
            },
            (None, [task]) => return Self::of_task(task, entries),
            (None, [_, second, ..]) => {
                let programs = tasks.iter().flat_map(|task| &task.programs).map(|it| it.1);
                let names = listed(tasks.iter().map(|task| task.name).chain(programs));
                let cause = "several tasks run programs, and may interrupt each other";
                return Err(second.name.error(format!("{cause}; choose one with --top: {names}")));
            }
            (None, []) => only_candidate(project, request)?,
        };
        // A block runs at the pace of the one task, and a program at that of its own.
        let mut own =
            tasks.iter().filter(|task| task.programs.iter().any(|it| it.1.spells(unit.name.text)));
        let task = own.next().or(tasks.first().filter(|_| tasks.len() == 1)).copied();
        let task = task.or(project.tasks.first().filter(|_| project.tasks.len() == 1));
        let programs = vec![(None, program(unit.name, entries)?)];
        Ok(Self { name: unit.name, programs, interval: task.and_then(|it| it.interval.as_ref()) })
    }

    fn of_task(task: &'a Task<'a>, entries: &Entries<'a>) -> Result<Self> {
        if let Some(cause) = task.causes.first() {
            return Err(cause.clone().into());
        }
        let (is_alone, mut seen) = (task.programs.len() == 1, HashSet::new());
        let programs =
            task.programs.iter().map(|&(instance, name)| match seen.insert(instance.key()) {
                true => Ok(((!is_alone).then_some(instance), program(name, entries)?)),
                false => Err(declared_twice(instance).into()),
            });
        let programs = programs.collect::<Result<Vec<_>>>()?;
        let name = if is_alone { programs[0].1.name } else { task.name };
        Ok(Self { name, programs, interval: task.interval.as_ref() })
    }
}

fn program<'a>(name: Token, entries: &Entries<'a>) -> Result<&'a Unit<'a>> {
    match entries.get(&name.key()) {
        Some(Entry::Unit(unit)) if unit.kind != UnitKind::Function => Ok(unit),
        Some(&Entry::Twice(second)) => Err(declared_twice(second).into()),
        _ => {
            let hint = suggestion(name.text, entries.values().map(Entry::name));
            Err(name.error(format!("unknown PROGRAM `{}`{hint}", name.text)))
        }
    }
}

/// The one program, or that called `MAIN`; with no program, the one block that has no instance.
fn only_candidate<'a>(project: &'a Project<'a>, request: &Request) -> Result<&'a Unit<'a>> {
    let of_kind = |kind| project.units.iter().filter(move |unit| unit.kind == kind);
    let mut candidates: Vec<_> = of_kind(UnitKind::Program).collect();
    if candidates.is_empty() {
        let declarations = project.units.iter().flat_map(|unit| &unit.declarations);
        let used: HashSet<_> = declarations.filter_map(|it| element_type(&it.of)).collect();
        candidates.extend(of_kind(UnitKind::Block).filter(|unit| !used.contains(&unit.name.key())));
    }
    // Files given beside the first are libraries.
    let first = &request.sources[0];
    let is_in_first = |unit: &&Unit| std::ptr::eq(unit.name.source, first);
    if !request.is_folder && candidates.iter().any(is_in_first) {
        candidates.retain(is_in_first);
    }
    let main =
        candidates.iter().find(|unit| unit.kind == UnitKind::Program && unit.name.spells("MAIN"));
    match (&candidates[..], main.filter(|_| request.is_folder)) {
        ([unit], _) | (_, Some(unit)) => Ok(unit),
        ([], _) => {
            Err(first.error_at(0, "there is no PROGRAM, and no FUNCTION_BLOCK that is the top"))
        }
        ([_, second, ..], _) => {
            let names = listed(candidates.iter().map(|unit| unit.name));
            Err(second
                .name
                .error(format!("several units can be the top; choose with --top: {names}")))
        }
    }
}

fn element_type(of: &TypeName) -> Option<String> {
    match of {
        TypeName::Named(name) => Some(name.key()),
        TypeName::Array(_, element) => element_type(element),
        _ => None,
    }
}

fn listed<'a>(names: impl Iterator<Item = Token<'a>>) -> String {
    names.map(|name| format!("`{}`", name.text)).collect::<Vec<_>>().join(", ")
}
