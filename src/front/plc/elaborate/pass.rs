//! The state of one pass over the program, its limits, and what it reports.

use std::collections::BTreeSet;
use std::time::Duration;

use hashbrown::{HashMap, HashSet};

use super::Elaborated;
use super::catalog::Catalog;
use super::entries::{Identity, identity};
use super::learned::Learned;
use super::objects::{DataType, GLOBAL, Latent, Object, Owner, Scope, ScopeId};
use super::records::{Exit, Standard, Wires};
use crate::base::budget::Budget;
use crate::base::error::{self, Error};
use crate::base::stack::with_stack;
use crate::front::plc::causes::LIBRARIES;
use crate::front::plc::facts::Facts;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Program, Site, Statement, Type};
use crate::front::plc::syntax::{Cause, MAX_NESTING};
use crate::front::plc::term::VariableId;
use crate::front::suggestion::suggestion;
use crate::net::{Expr, Sorts};

pub type Result<'a, T> = std::result::Result<T, Cause<'a>>;

/// The most operands, operators and declarations of a program, with every call inlined.
const MAX_SIZE: usize = 1_000_000;
const SIZE_BETWEEN_CHECKS: usize = 4096;
/// What a variable or a case adds to that size: about what it costs in the net.
pub const NODE_SIZE: usize = 8;
/// After so many causes the rest are not sought.
const MAX_CAUSES: usize = 100;

/// What the program does with a variable.
#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub is_read: bool,
    pub is_assigned: bool,
    /// It is the compiler's own, or the memory of a standard block.
    pub is_internal: bool,
}

pub struct Elaborator<'a> {
    pub catalog: &'a Catalog<'a>,
    pub learned: Learned,
    budget: &'a Budget,
    pub program: Program,
    /// Terms need none of a program's sorts, but their interval arithmetic asks for some.
    pub sorts: Sorts,

    pub scopes: Vec<Scope<'a>>,
    pub latents: Vec<Latent>,
    pub standard: Vec<Standard>,
    pub usage: Vec<Usage>,
    /// Globals, programs and addresses, each made when it is first used, by a key of its kind.
    pub shared: HashMap<String, Object<'a>>,
    /// By the identity of its first value, so that all instances of a block share an enumeration.
    pub enumerations: HashMap<Identity, DataType>,
    /// For the key of a value, its rank in each enumeration that has it.
    pub enumerated: HashMap<String, HashMap<usize, i64>>,
    /// The pairs of REALs of which one is copied to the other.
    pub copies: HashSet<(VariableId, VariableId)>,
    /// For each `--input`, the key that it stands for and whether it has met a variable.
    pub inputs: Vec<(String, bool)>,
    pub clock: Option<VariableId>,
    pub wires: Wires<'a>,

    /// The statements of the list that is being built.
    pub output: Vec<Statement>,
    /// What is known at the end of that list, if any run gets there.
    pub facts: Facts,
    pub is_reached: bool,
    /// The blocks around it.
    pub exits: Vec<Exit>,
    pub labels: usize,
    /// How many of them are loops.
    pub loops: usize,
    /// Variables to clear once the statement that made them has ended.
    pub scratch: Vec<VariableId>,
    /// Those that a loop has cleared, and can use again in its next round.
    pub spare: HashMap<(String, DataType), Vec<VariableId>>,
    /// What the operands to the left must be for the present one to decide anything.
    pub matters: Vec<Expr>,
    /// The units and actions that are being instantiated or inlined.
    pub active: Vec<Identity>,
    /// How many steps have stored to variables that last.
    pub lasting_stores: usize,
    pub wants_bounds: bool,

    pub causes: Vec<Cause<'a>>,
    /// Set by a limit, after which no further cause is sought.
    pub is_stopped: bool,
    warnings: BTreeSet<(Site, String)>,
    pub differences: BTreeSet<&'static str>,
    pub depth: usize,
    size: usize,
}

impl<'a> Elaborator<'a> {
    pub fn new(catalog: &'a Catalog<'a>, learned: Learned, budget: &'a Budget) -> Self {
        let (top, request) = (catalog.top.name, catalog.request);
        let files = request.sources.iter().map(|source| source.name.clone()).collect();
        let parts = catalog.project.parts.clone().into();
        Self {
            catalog,
            learned,
            budget,
            program: Program { name: top.text.into(), files, parts, ..Program::default() },
            sorts: Sorts::default(),
            scopes: vec![Scope::new(Owner::Project, String::new(), top)],
            latents: Vec::new(),
            standard: Vec::new(),
            usage: Vec::new(),
            shared: HashMap::new(),
            enumerations: HashMap::new(),
            enumerated: HashMap::new(),
            copies: HashSet::new(),
            inputs: request.inputs.iter().map(|it| (catalog.plain_key(&it.name), false)).collect(),
            clock: None,
            wires: Wires::default(),
            output: Vec::new(),
            facts: Facts::new(&[]),
            is_reached: true,
            exits: Vec::new(),
            labels: 0,
            loops: 0,
            scratch: Vec::new(),
            spare: HashMap::new(),
            matters: Vec::new(),
            active: Vec::new(),
            lasting_stores: 0,
            wants_bounds: false,
            causes: Vec::new(),
            is_stopped: false,
            warnings: BTreeSet::new(),
            differences: BTreeSet::new(),
            depth: 0,
            size: 0,
        }
    }

    /// One scan.
    pub fn run_top(&mut self) -> Result<'a, ()> {
        let (top, request) = (&self.catalog.top, self.catalog.request);
        self.name_enumerations()?;
        self.program.period = request.period;
        if let Some(interval) = top.interval.filter(|_| request.period.is_none()) {
            let value = self.constant_value(GLOBAL, interval, Type::Time)?;
            let period = self.nanoseconds(&value).filter(|&period| period > 0);
            let period =
                period.ok_or(Cause::new(interval.start, "the scan time must be above zero"));
            self.program.period = Some(Duration::from_nanos(period? as u64));
        }
        let scopes = top.programs.iter().map(|&(instance, unit)| self.declare_top(instance, unit));
        let scopes = scopes.collect::<Result<Vec<ScopeId>>>()?;
        for (scope, &(_, unit)) in scopes.into_iter().zip(&top.programs) {
            self.run(scope, unit.name, &unit.body, unit.name)?;
        }
        self.touch_requested()?;
        self.end_scan()?;
        self.share_cuts();
        Ok(())
    }

    pub fn finish(mut self, outcome: Result<'a, ()>) -> error::Result<Elaborated> {
        self.budget.check()?;
        outcome.unwrap_or_else(|cause| self.note(cause));
        if !self.causes.is_empty() {
            let mut causes = std::mem::take(&mut self.causes);
            causes.sort_by_key(|cause| (self.site(cause.at).file, cause.at.at));
            let each = causes.into_iter().map(|cause| Error::from(cause).to_string());
            return Err(Error::input(each.collect::<Vec<_>>().join("\n")));
        }
        self.settle_inputs()?;
        for scope in self.scopes.iter().skip(1).filter(|scope| !scope.is_called) {
            let site = self.site(scope.declared_at);
            self.warnings.insert((site, format!("`{}` is never called", scope.name())));
        }
        let warnings = self
            .warnings
            .iter()
            .map(|(site, remark)| format!("{}: {remark}", self.program.place(*site)));
        Ok(Elaborated {
            warnings: warnings.collect(),
            unassigned: self.unassigned(),
            program: Program { body: self.output, ..self.program },
            differences: self.differences,
            inferred: Vec::new(),
            wants_bounds: self.wants_bounds,
        })
    }

    pub fn wraps(&self) -> bool {
        self.catalog.request.wrap
    }

    pub fn site(&self, at: Token) -> Site {
        let file = self.catalog.request.sources.iter().position(|it| std::ptr::eq(it, at.source));
        Site { file: file.unwrap_or(0), line: at.line, part: at.part.map(|part| part.index) }
    }

    /// Notes the cause of a failure and goes on, so that all causes can be listed at once.
    pub fn recover<T>(&mut self, outcome: Result<'a, T>) -> Result<'a, Option<T>> {
        self.is_stopped |= self.causes.len() >= MAX_CAUSES;
        match outcome {
            Err(cause) if !self.is_stopped => {
                self.note(cause);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    fn note(&mut self, cause: Cause<'a>) {
        if !self.causes.iter().any(|known| identity(known.at) == identity(cause.at)) {
            self.causes.push(cause);
        }
    }

    pub fn grow(&mut self, at: Token<'a>, size: usize) -> Result<'a, ()> {
        let before = self.size;
        self.size = before.saturating_add(size);
        let is_due = before / SIZE_BETWEEN_CHECKS != self.size / SIZE_BETWEEN_CHECKS;
        if self.size > MAX_SIZE || (is_due && self.budget.check().is_err()) {
            let cause = "with calls inlined and loops unrolled, the program exceeds the size limit";
            return self.stop(at, format!("{cause} of {MAX_SIZE} operations"));
        }
        Ok(())
    }

    fn stop(&mut self, at: Token<'a>, cause: String) -> Result<'a, ()> {
        self.is_stopped = true;
        Err(Cause::new(at, cause))
    }

    pub fn descend(&mut self, at: Token<'a>) -> Result<'a, ()> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let cause = "with calls inlined, nesting exceeds the limit of";
            return self.stop(at, format!("{cause} {MAX_NESTING} levels"));
        }
        self.grow(at, 1)
    }

    pub fn nested<T>(
        &mut self,
        at: Token<'a>,
        build: impl FnOnce(&mut Self) -> Result<'a, T>,
    ) -> Result<'a, T> {
        let depth = self.depth;
        self.descend(at)?;
        let built = with_stack(|| build(self));
        self.depth = depth;
        built
    }

    /// Works inside a unit, action or type, which must not come to itself.
    pub fn within<T>(
        &mut self,
        name: Token,
        at: Token<'a>,
        build: impl FnOnce(&mut Self) -> Result<'a, T>,
    ) -> Result<'a, T> {
        if self.active.contains(&identity(name)) {
            let cause = format!("`{}` uses itself; recursion is not supported", name.text);
            return Err(Cause::new(at, cause));
        }
        self.active.push(identity(name));
        let built = self.nested(at, build);
        self.active.pop();
        built
    }

    pub fn warn(&mut self, at: Token, remark: String) {
        self.warnings.insert((self.site(at), remark));
    }
}

pub fn unknown<'a, 'n>(
    what: &str,
    name: Token<'a>,
    known: impl IntoIterator<Item = &'n str>,
) -> Cause<'a> {
    let hint = suggestion(name.text, known);
    let hint = if hint.is_empty() { format!("; {LIBRARIES}") } else { hint };
    Cause::new(name, format!("unknown {what} `{}`{hint}", name.text))
}
