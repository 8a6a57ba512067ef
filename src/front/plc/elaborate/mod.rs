//! From a syntax tree to a flat program: resolves names, checks types and inlines every call.

mod calls;
mod declarations;
mod expressions;
mod scope;
mod selection;
mod statements;
mod timers;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::time::Duration;

use hashbrown::{HashMap, HashSet};

use self::declarations::DataType;
use self::scope::{Owner, Scope, ScopeId};
use super::lexer::Token;
use super::program::{Program, Statement, Step, Type};
use super::syntax::{Expression, File, MAX_NESTING, Unit, UnitKind};
use super::term::{self, VariableId};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::net::Sorts;

/// The most operands, operators and declarations of a program, with every call inlined.
const MAX_SIZE: usize = 1_000_000;
/// What a variable or a case adds to that size: about what it costs in the net.
const NODE_SIZE: usize = 8;
/// The scope with no names, in which types and settings are read.
const GLOBAL: ScopeId = 0;

/// A new value for a constant.
pub struct Setting<'a> {
    /// `NAME`, or `Unit.NAME`.
    pub name: &'a str,
    pub source: &'a Source,
    pub value: Expression<'a>,
}

/// The program, and the warnings about it.
pub fn elaborate<'a>(
    source: &'a Source,
    file: &'a File<'a>,
    settings: &'a [Setting<'a>],
) -> Result<(Program, Vec<String>)> {
    // A counter's range comes from its call, but terms that read it earlier depend on that range.
    // So a program with counters is worked through twice, the first time only to learn them.
    let (program, warnings) = pass(source, file, settings, HashMap::new())?;
    let counts = (program.variables.iter().zip(&program.ranges))
        .filter_map(|(variable, range)| Some((variable.name.strip_suffix(".CV")?, range.high)));
    let presets: HashMap<_, _> = counts.map(|(name, preset)| (name.into(), preset)).collect();
    if presets.is_empty() { Ok((program, warnings)) } else { pass(source, file, settings, presets) }
}

fn pass<'a>(
    source: &'a Source,
    file: &'a File<'a>,
    settings: &'a [Setting<'a>],
    presets: HashMap<String, i64>,
) -> Result<(Program, Vec<String>)> {
    let mut elaborator = Elaborator { presets, ..Elaborator::new(source) };
    elaborator.define_globals(file)?;
    elaborator.match_settings(file, settings)?;
    let main = elaborator.main_unit(file)?;
    elaborator.program.name = main.name.text.into();
    if let Some(task) = &file.task {
        let interval = elaborator.constant(GLOBAL, &task.interval, Type::Time)?;
        if interval == 0 {
            return Err(elaborator.error(task.interval.start, "the scan time must be above zero"));
        }
        elaborator.program.period = Some(Duration::from_nanos(interval as u64));
    }
    let scope = elaborator.instantiate(main, main.name, String::new())?;
    elaborator.program.body = elaborator.capture(|inner| inner.run(scope, main, main.name))?.1;
    timers::check_calls(source, &elaborator.program)?;
    elaborator.warn_of_uncalled_instances();
    let body = std::mem::take(&mut elaborator.program.body);
    let program = elaborator.program.with_body(body);
    for unit in &file.units {
        elaborator.check_if_unused(unit)?;
    }
    let warnings =
        (elaborator.warnings.iter()).map(|(file, line, remark)| format!("{file}:{line}: {remark}"));
    Ok((program, warnings.collect()))
}

struct Elaborator<'a> {
    source: &'a Source,
    program: Program,
    /// Terms need none of a program's sorts, but their interval arithmetic asks for some.
    sorts: Sorts,
    units: HashMap<String, &'a Unit<'a>>,
    types: HashMap<String, DataType>,
    /// By the offset of its first value, so that all instances of a block share an enumeration.
    enumeration_at: HashMap<usize, usize>,
    /// For the name of a value, its rank in each enumeration that has it.
    enumerated: HashMap<String, HashMap<usize, i64>>,
    /// By the offset of the constant's name.
    settings: HashMap<usize, &'a Setting<'a>>,
    /// The presets of counters by their names, as far as an earlier pass has found them.
    presets: HashMap<String, i64>,
    scopes: Vec<Scope<'a>>,
    /// The statements of the list that is being built.
    output: Vec<Statement>,
    /// Variables to clear once the statement that made them has ended.
    scratch: Vec<VariableId>,
    /// The names of the units that are being instantiated or inlined, and of all that ever ran.
    active: Vec<Token<'a>>,
    checked: HashSet<String>,
    /// Each with the name of its source and its line.
    warnings: BTreeSet<(&'a str, usize, String)>,
    depth: usize,
    size: usize,
}

impl<'a> Elaborator<'a> {
    fn new(source: &'a Source) -> Self {
        Self {
            source,
            program: Program { file: source.name.clone(), ..Program::default() },
            sorts: Sorts::default(),
            units: HashMap::new(),
            types: HashMap::new(),
            enumeration_at: HashMap::new(),
            enumerated: HashMap::new(),
            settings: HashMap::new(),
            presets: HashMap::new(),
            scopes: vec![Scope::new(Owner::File, String::new(), 0)],
            output: Vec::new(),
            scratch: Vec::new(),
            active: Vec::new(),
            checked: HashSet::new(),
            warnings: BTreeSet::new(),
            depth: 0,
            size: 0,
        }
    }

    fn main_unit(&self, file: &'a File<'a>) -> Result<&'a Unit<'a>> {
        let mut programs = file.units.iter().filter(|unit| unit.kind == UnitKind::Program);
        let main = programs.next().ok_or_else(|| self.source.error_at(0, "there is no PROGRAM"))?;
        if let Some(second) = programs.next() {
            return Err(self.error(second.name, "a second PROGRAM is not supported"));
        }
        match &file.task {
            Some(task) if !task.program.is(main.name.text) => {
                Err(self.unknown("PROGRAM", task.program, [main.name.text]))
            }
            _ => Ok(main),
        }
    }

    fn warn_of_uncalled_instances(&mut self) {
        for scope in self.scopes.iter().skip(1).filter(|scope| !scope.called) {
            let remark = format!("`{}` is never called", scope.name());
            self.warnings.insert((&self.source.name, scope.line, remark));
        }
    }

    /// A unit that never runs has no part in the net, but its errors are reported all the same.
    fn check_if_unused(&mut self, unit: &'a Unit<'a>) -> Result<()> {
        if !self.checked.contains(&unit.name.key()) {
            self.program.period.get_or_insert(Duration::from_secs(1));
            let scope = self.instantiate(unit, unit.name, format!("{}.", unit.name.text))?;
            self.capture(|inner| inner.run(scope, unit, unit.name))?;
        }
        Ok(())
    }

    /// Builds a list of statements apart from the current one.
    fn capture<T>(
        &mut self,
        build: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, Vec<Statement>)> {
        let outer = std::mem::take(&mut self.output);
        let built = build(self)?;
        Ok((built, std::mem::replace(&mut self.output, outer)))
    }

    fn emit(&mut self, at: Token, step: Step) -> Result<()> {
        for case in &step.cases {
            let values = case.stores.iter().map(|(_, value)| term::size(value)).sum::<usize>();
            self.grow(at, NODE_SIZE + term::size(&case.guard) + values + case.name.len() / 16)?;
        }
        self.output.push(Statement::Step(step));
        Ok(())
    }

    fn grow(&mut self, at: Token, size: usize) -> Result<()> {
        self.size += size;
        if self.size > MAX_SIZE {
            let cause = "with its calls inlined, the program exceeds the size limit of";
            return Err(self.error(at, format!("{cause} {MAX_SIZE} operations")));
        }
        Ok(())
    }

    fn descend(&mut self, at: Token) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let cause = "with calls inlined, nesting exceeds the limit of";
            return Err(self.error(at, format!("{cause} {MAX_NESTING} levels")));
        }
        self.grow(at, 1)
    }

    fn nested<T>(&mut self, at: Token, build: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        self.descend(at)?;
        let built = build(self);
        self.depth = depth;
        built
    }

    /// Works inside a unit, which must not come to itself.
    fn within<T>(
        &mut self,
        unit: &Unit<'a>,
        at: Token,
        build: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.active.iter().any(|name| name.at == unit.name.at) {
            let cause = format!("`{}` uses itself; recursion is not supported", unit.name.text);
            return Err(self.error(at, cause));
        }
        self.active.push(unit.name);
        let built = self.nested(at, build);
        self.active.pop();
        built
    }

    fn warn(&mut self, line: usize, remark: String) {
        self.warnings.insert((&self.source.name, line, remark));
    }

    fn error(&self, at: Token, cause: impl Display) -> Error {
        self.source.error_at(at.at, cause)
    }

    fn unknown<'n>(
        &self,
        what: &str,
        name: Token,
        known: impl IntoIterator<Item = &'n str>,
    ) -> Error {
        let hint = super::suggestion(name.text, known);
        self.error(name, format!("unknown {what} `{}`{hint}", name.text))
    }
}
