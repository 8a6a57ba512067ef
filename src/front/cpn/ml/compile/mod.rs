//! Types and compiles ML in one pass.
//!
//! Between two calls the compiler is at the outermost level, where every name is a value, a
//! constructor, a variable or refused. A failed call leaves no name half declared.

mod annotations;
mod colour_functions;
mod colour_sets;
mod declarations;
mod expressions;
mod inscriptions;
mod patterns;
mod program;

use std::sync::Arc;

pub use inscriptions::{Compiled, Variable};
pub use program::Surroundings;

use super::parser::Fixities;
use super::runtime::{Field, Term};
use super::scope::{Effects, Obstacle, Scope, Scopes};
use super::syntax::{Result, fault};
use super::types::{Type, Types};
use crate::front::suggestion::suggestion;

#[derive(Clone)]
pub struct Compiler {
    pub(super) types: Types,
    pub(super) scopes: Scopes,
    fixities: Fixities,
    /// The tag of the next exception that is declared.
    pub(super) exceptions: i64,
    /// The first file that a `use` could not read.
    missing_file: Option<String>,
    /// Why a statement that may assign to a shared reference was not run.
    skipped_assignment: Option<Arc<str>>,
    /// The names of the colour sets that are `timed`.
    timed: Vec<String>,
    unit: Unit,
}

/// What is known of the one declaration or inscription that is being compiled.
#[derive(Clone, Default)]
struct Unit {
    /// The closures around the current expression. The first stands for the unit itself.
    frames: Vec<Frame>,
    /// The fields of records whose types are not known yet, each with its place in the text.
    open_fields: Vec<(Field, Type, String, usize)>,
    type_variables: Vec<(String, Type)>,
    /// The transition's variables so far. `None` where there can be none.
    variables: Option<Vec<Variable>>,
    effects: Effects,
    /// The cause behind the refused name that was met.
    obstacle: Option<Arc<str>>,
}

#[derive(Clone, Default)]
struct Frame {
    slots: usize,
    /// Where the closure finds its captured values, in the frame around it.
    captured: Vec<Access>,
}

#[derive(Clone, Copy, PartialEq)]
enum Access {
    Local(usize),
    Captured(usize),
    Sibling(usize),
}

impl From<Access> for Term {
    fn from(access: Access) -> Self {
        match access {
            Access::Local(slot) => Self::Local(slot),
            Access::Captured(at) => Self::Captured(at),
            Access::Sibling(at) => Self::Sibling(at),
        }
    }
}

impl Compiler {
    /// One that knows no name at all.
    pub(super) fn bare() -> Self {
        Self {
            types: Types::default(),
            scopes: Scopes(vec![Scope::default()]),
            fixities: Fixities::default(),
            exceptions: 0,
            missing_file: None,
            skipped_assignment: None,
            timed: Vec::new(),
            unit: Unit::default(),
        }
    }

    /// Compiles one declaration or inscription. Also gives the slots that its terms need.
    fn in_unit<T>(
        &mut self,
        at: usize,
        variables: Option<Vec<Variable>>,
        compile: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(T, usize)> {
        self.unit = Unit { frames: vec![Frame::default()], variables, ..Unit::default() };
        self.types.level = 0;
        self.types.renew();
        let compiled = compile(self);
        if self.types.renew() {
            return fault(at, "the types here are larger than the limit of the type checker");
        }
        let compiled = compiled?;
        for (field, record, label, at) in std::mem::take(&mut self.unit.open_fields) {
            let Some(position) = self.types.position(record, &label) else {
                let cause = format!("nothing tells which record the field `{label}` belongs to");
                return fault(at, format!("type error: {cause}; add its type"));
            };
            field.get_or_init(|| position);
        }
        Ok((compiled, self.unit.frames[0].slots))
    }

    /// Runs `work` in a new block, and also gives the names that it declared there.
    fn in_scope<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Scope) {
        self.scopes.0.push(Scope::default());
        let result = work(self);
        (result, self.scopes.0.pop().unwrap_or_default())
    }

    fn depth(&self) -> usize {
        self.unit.frames.len() - 1
    }

    fn new_slot(&mut self) -> usize {
        let depth = self.depth();
        self.unit.frames[depth].slots += 1;
        self.unit.frames[depth].slots - 1
    }

    /// The term for something of an outer frame, which each closure on the way has to capture.
    fn reach(&mut self, depth: usize, mut access: Access) -> Term {
        for Frame { captured, .. } in &mut self.unit.frames[depth + 1..] {
            let known = captured.iter().position(|&other| other == access);
            let at = known.unwrap_or(captured.len());
            captured.extend(known.is_none().then_some(access));
            access = Access::Captured(at);
        }
        access.into()
    }

    fn open_field(&mut self, at: usize, record: Type, label: &str) -> Field {
        let field = Field::default();
        self.unit.open_fields.push((field.clone(), record, label.into(), at));
        field
    }

    fn expect(&mut self, at: usize, expected: Type, found: Type) -> Result<()> {
        if self.types.unify(expected, found) {
            return Ok(());
        }
        let (expected, found) = (self.types.show(expected), self.types.show(found));
        fault(at, format!("type error: expected `{expected}`, found `{found}`"))
    }

    fn refused<T>(&mut self, at: usize, name: &str, Obstacle { why, .. }: Obstacle) -> Result<T> {
        let is_about_it = why.starts_with(&format!("`{name}`"));
        let cause =
            if is_about_it { why.to_string() } else { format!("`{name}` cannot be used: {why}") };
        self.unit.obstacle = Some(why);
        fault(at, cause)
    }

    fn unknown<T>(&self, at: usize, kind: &str, name: &str) -> Result<T> {
        let hint = match &self.missing_file {
            Some(cause) => format!("; perhaps since {cause}"),
            None if kind == "name" => suggestion(name, self.scopes.value_names()),
            None => String::new(),
        };
        fault(at, format!("the {kind} `{name}` is neither declared nor in the library{hint}"))
    }
}
