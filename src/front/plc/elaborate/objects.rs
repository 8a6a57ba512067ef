//! What names stand for while a program is elaborated.

use std::rc::Rc;

use hashbrown::HashMap;

use crate::front::plc::lexer::Token;
use crate::front::plc::program::{Type, Width};
use crate::front::plc::syntax::{Cause, Section, Unit};
use crate::front::plc::term::VariableId;
use crate::net::{Expr, Interval};

pub type ScopeId = usize;
/// The scope with no names of its own, in which types, globals and options are read.
pub const GLOBAL: ScopeId = 0;

/// The names of one instance, or of one call of a function.
pub struct Scope<'a> {
    pub owner: Owner<'a>,
    /// What its variables' names start with: nothing, or the instance's name and a dot.
    pub prefix: String,
    pub declared_at: Token<'a>,
    /// By the name in capitals.
    pub names: HashMap<String, Binding<'a>>,
    /// Back at their initial values after each run.
    pub temporaries: Vec<VariableId>,
    /// The key of each input that is an edge, and the instance that detects it.
    pub edges: Vec<(String, ScopeId)>,
    pub is_called: bool,
}

#[derive(Clone, Copy)]
pub enum Owner<'a> {
    Project,
    Unit(&'a Unit<'a>),
    /// An index into the pass's standard instances.
    Standard(usize),
}

#[derive(Clone)]
pub struct Binding<'a> {
    pub name: &'a str,
    pub section: Section,
    pub object: Object<'a>,
}

#[derive(Clone)]
pub enum Object<'a> {
    Variable(VariableId),
    /// A constant, or what a function has returned.
    Value(Value),
    /// An index into the pass's latent variables.
    Latent(usize),
    /// The bounds of each dimension, and the elements with the last index running fastest.
    Array(Rc<[Interval]>, Rc<[Object<'a>]>),
    Structure(Rc<[(&'a str, Object<'a>)]>),
    Instance(ScopeId),
    /// What a variable index selects. Exactly one condition holds, and no object is a choice.
    Choice(Rc<[(Expr, Object<'a>)]>),
    Bit(Rc<Object<'a>>, u32),
    /// Refused if it is used.
    Unsupported(Rc<Cause<'a>>),
}

/// A variable that gets no place, and so is no part of the state, unless the program needs that.
pub struct Latent {
    pub name: String,
    pub data: DataType,
    pub policy: Policy,
    pub initial: Value,
    pub value: Value,
    pub is_read: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Policy {
    /// A `TIME` or `REAL` that needs a place once it is assigned.
    Unassigned,
    /// A function's argument or local, likewise.
    Inlined,
    /// An input of a block that every call gives. It needs a place if a call relies on what an
    /// earlier one gave, or if it is used from outside.
    Parameter { is_omitted: bool, is_changed: bool },
    /// An output, such as `ET`, that needs a place once it is read.
    Unread,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    /// A condition, if the type is BOOL. An integer may lie outside its type until it is used.
    pub term: Expr,
    pub of: Type,
}

/// A type of single values. A `REAL` is a [`Type::Decimal`] here.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DataType {
    pub of: Type,
    pub range: Interval,
    pub initial: i64,
}

impl<'a> Scope<'a> {
    pub fn new(owner: Owner<'a>, prefix: String, declared_at: Token<'a>) -> Self {
        let (names, temporaries, edges) = Default::default();
        Self { owner, prefix, declared_at, names, temporaries, edges, is_called: false }
    }

    pub fn name(&self) -> &str {
        self.prefix.trim_end_matches('.')
    }

    pub fn unit(&self) -> Option<&'a Unit<'a>> {
        if let Owner::Unit(unit) = self.owner { Some(unit) } else { None }
    }
}

impl<'a> Object<'a> {
    pub fn unsupported(at: Token<'a>, cause: impl Into<String>) -> Self {
        Self::Unsupported(Rc::new(Cause::new(at, cause)))
    }

    /// An object of the same type that is no choice.
    pub fn sample(&self) -> &Self {
        if let Self::Choice(ways) = self { &ways[0].1 } else { self }
    }

    pub fn is_compound(&self) -> bool {
        matches!(self.sample(), Self::Array(..) | Self::Structure(_))
    }

    /// The variables that it consists of, those of instances aside.
    pub fn variables(&self) -> Vec<VariableId> {
        match self {
            Self::Variable(variable) => vec![*variable],
            Self::Array(_, elements) => elements.iter().flat_map(Self::variables).collect(),
            Self::Structure(members) => members.iter().flat_map(|it| it.1.variables()).collect(),
            _ => Vec::new(),
        }
    }
}

impl Policy {
    pub const PARAMETER: Self = Self::Parameter { is_omitted: false, is_changed: false };
}

impl Value {
    pub fn constant(number: i64, of: Type) -> Self {
        Self { term: Expr::Number(number), of }
    }

    pub fn literal(number: i64) -> Self {
        Self::constant(number, Type::Integer(Width::LITERAL))
    }

    pub fn decimal(number: f64) -> Self {
        Self::constant(number.to_bits() as i64, Type::Decimal)
    }

    pub fn condition(term: Expr) -> Self {
        Self { term, of: Type::Bool }
    }

    pub fn as_constant(&self) -> Option<i64> {
        if let Expr::Number(number) = self.term { Some(number) } else { None }
    }

    pub fn as_decimal(&self) -> Option<f64> {
        self.as_constant().filter(|_| self.of == Type::Decimal).map(|it| f64::from_bits(it as u64))
    }
}

impl DataType {
    pub const BOOL: Self = Self { of: Type::Bool, range: Interval { low: 0, high: 1 }, initial: 0 };
    pub const REAL: Self = Self { of: Type::Decimal, ..Self::BOOL };

    /// Starts at the value that is nearest to zero, so as not to stretch a narrowed range.
    pub fn near_zero(of: Type, range: Interval) -> Self {
        Self { of, range, initial: 0.clamp(range.low, range.high) }
    }

    pub fn integer(width: Width) -> Self {
        Self::near_zero(Type::Integer(width), width.range())
    }

    pub fn initial_value(self) -> Value {
        Value::constant(self.initial, if self.of == Type::Time { Type::Duration } else { self.of })
    }
}
