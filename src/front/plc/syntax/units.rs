//! Units, tasks, and the declarations of types and variables.

use super::code::{Bounds, Cause, Expression, Selector, Statement};
use crate::front::plc::drawing::Sheet;
use crate::front::plc::lexer::Token;
use crate::front::plc::program::PartName;

/// All sources together.
#[derive(Default)]
pub struct Project<'a> {
    pub types: Vec<Declaration<'a>>,
    pub units: Vec<Unit<'a>>,
    pub globals: Vec<GlobalList<'a>>,
    pub tasks: Vec<Task<'a>>,
    pub parts: Vec<PartName>,
    pub sheets: Vec<Sheet>,
}

pub struct GlobalList<'a> {
    /// What may stand before the variables' names, as in `GVL.start`. May be empty.
    pub name: &'a str,
    pub declarations: Vec<Declaration<'a>>,
}

pub struct Task<'a> {
    pub name: Token<'a>,
    /// `None` for a task that runs freely, or on an event.
    pub interval: Option<Expression<'a>>,
    /// The name of each instance, and of its program, in the order in which they run.
    pub programs: Vec<(Token<'a>, Token<'a>)>,
    /// These keep the task from being the top, though not its programs alone.
    pub causes: Vec<Cause<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnitKind {
    Program,
    Block,
    Function,
}

pub struct Unit<'a> {
    pub kind: UnitKind,
    pub name: Token<'a>,
    /// A function's result, if it has one, is an output with the function's name.
    pub declarations: Vec<Declaration<'a>>,
    pub body: Vec<Statement<'a>>,
    pub actions: Vec<(Token<'a>, Vec<Statement<'a>>)>,
    /// The names of its methods and properties, which are refused where they are used.
    pub methods: Vec<Token<'a>>,
    /// These keep the whole unit from being used.
    pub causes: Vec<Cause<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Input,
    Output,
    InOut,
    Memory,
    Temporary,
    Constant,
    /// Names a global, and stands in for it if no source declares that.
    External,
}

/// Of types, of variables, or of a structure's members.
#[derive(Clone)]
pub struct Declaration<'a> {
    pub names: Vec<Token<'a>>,
    pub section: Section,
    pub of: TypeName<'a>,
    pub initial: Option<Initial<'a>>,
    pub address: Option<Token<'a>>,
    pub edge: Option<Edge>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    Rising,
    Falling,
}

#[derive(Clone)]
pub enum TypeName<'a> {
    Named(Token<'a>),
    Subrange(Token<'a>, Box<Bounds<'a>>),
    /// Each value, with its number if that is written.
    Enumeration(Vec<(Token<'a>, Option<Expression<'a>>)>),
    Array(Vec<Bounds<'a>>, Box<TypeName<'a>>),
    Structure(Vec<Declaration<'a>>),
    /// A `TIME` that only a chart changes, such as the `T` of a step.
    Age,
    Unsupported(Cause<'a>),
}

#[derive(Clone)]
pub enum Initial<'a> {
    Value(Expression<'a>),
    /// The elements of an array in order, each with how often it is repeated.
    Elements(Token<'a>, Vec<(Option<Expression<'a>>, Option<Initial<'a>>)>),
    /// Members or elements by name.
    Parts(Token<'a>, Vec<(Selector<'a>, Initial<'a>)>),
}

impl<'a> Unit<'a> {
    pub fn new(kind: UnitKind, name: Token<'a>) -> Self {
        let (declarations, body, actions, methods, causes) = Default::default();
        Self { kind, name, declarations, body, actions, methods, causes }
    }

    /// Each name with its declaration.
    pub fn names(&self) -> impl Iterator<Item = (Token<'a>, &Declaration<'a>)> {
        (self.declarations.iter()).flat_map(|of| of.names.iter().map(move |&name| (name, of)))
    }

    /// What a call may give, in the order in which it does so without names.
    pub fn parameters(&self) -> Vec<&'a str> {
        let given =
            self.names().filter(|it| matches!(it.1.section, Section::Input | Section::InOut));
        given.map(|(name, _)| name.text).collect()
    }

    /// The value of a function whose only statement assigns its result.
    pub fn formula(&self) -> Option<&Expression<'a>> {
        match &self.body[..] {
            [Statement::Assign(to, value)] if to.name()?.spells(self.name.text) => Some(value),
            _ => None,
        }
    }
}

impl<'a> Declaration<'a> {
    pub fn new(name: Token<'a>, section: Section, of: TypeName<'a>) -> Self {
        Self { names: vec![name], section, of, initial: None, address: None, edge: None }
    }
}

impl<'a> Initial<'a> {
    pub fn start(&self) -> Token<'a> {
        match self {
            Self::Value(value) => value.start,
            Self::Elements(start, _) | Self::Parts(start, _) => *start,
        }
    }
}
