//! Values, compiled terms and the machine that runs them. Their types are together here, since a
//! value can be a function: one that holds terms, or one that calls the machine.

mod machine;
mod term;
mod value;

use std::sync::{Arc, Mutex, OnceLock};

/// No integer lies further from zero, so that each can be its own colour.
pub const MAX_INT: i64 = (1 << 59) - 1;

/// Values do not know their types, and never change, references aside.
#[derive(Clone, Debug)]
pub enum Value {
    /// Also a character, a truth value, `()`, and the tag of a constructor that carries nothing.
    Int(i64),
    Real(f64),
    Text(Arc<str>),
    /// The fields of a record or tuple, in the order of their labels.
    Record(Arc<[Value]>),
    /// A constructor's tag, and what it carries.
    Tagged(i64, Arc<Carried>),
    List(List),
    /// One of a closure's functions.
    Function(Arc<Closure>, usize),
    Native(Arc<Native>),
    Reference(Arc<Mutex<Carried>>),
}

/// A value inside another. Such chains can be of any length, and are dropped with that in mind.
#[derive(Debug)]
pub struct Carried(pub Value);

#[derive(Clone, Debug, Default)]
pub struct List(Option<Arc<(Value, List)>>);

/// Functions that may call each other, and the values that they take from around them.
#[derive(Debug)]
pub struct Closure {
    pub functions: Arc<[Function]>,
    pub captured: Vec<Value>,
}

/// A function that is written in Rust.
pub struct Native {
    pub name: &'static str,
    pub run: Run,
}

pub type OnValue = dyn Fn(&mut Machine, &Value) -> Outcome + Send + Sync;
pub type OnPair = fn(&mut Machine, &Value, &Value) -> Outcome;

pub enum Run {
    OnValue(Box<OnValue>),
    /// Takes a pair, which need not be built where the call shows both halves.
    OnPair(OnPair),
}

/// Why an evaluation has no value.
#[derive(Clone, Debug)]
pub enum Abort {
    /// An exception is a record of its tag, its name and what it carries.
    Raised(Value),
    /// A limit was met, which no `handle` catches.
    Limit(&'static str),
}

pub type Outcome<T = Value> = Result<T, Abort>;

/// The exceptions that the machine and the library raise. Their tags are their positions here.
pub const EXCEPTIONS: [&str; 10] =
    ["Match", "Bind", "Div", "Overflow", "Domain", "Subtract", "Subscript", "Size", "Chr", "Empty"];

pub fn raise<T>(name: &str) -> Outcome<T> {
    let tag = EXCEPTIONS.iter().position(|known| *known == name).unwrap_or(0);
    Err(Abort::Raised(Value::exception(tag as i64, name, Value::UNIT)))
}

/// The position of a record's field. It is set once the record's type is known, before any run.
pub type Field = Arc<OnceLock<usize>>;

/// Compiled ML: a tree in which every name has become a value or a slot.
#[derive(Clone, Debug)]
pub enum Term {
    Constant(Value),
    /// A slot of the running function.
    Local(usize),
    /// A value from around the running function. In an inscription, a transition's variable.
    Captured(usize),
    /// A function of the running closure.
    Sibling(usize),
    /// The first function of a new closure, which captures the values of the terms.
    Closure(Arc<[Function]>, Vec<Term>),
    /// Another function of the same closure.
    Member(Box<Term>, usize),
    Apply(Box<[Term; 2]>),
    /// A native function of a pair.
    Binary(Arc<Native>, Box<[Term; 2]>),
    Record(Vec<Term>),
    List(Vec<Term>),
    Tagged(i64, Box<Term>),
    Select(Field, Box<Term>),
    If(Box<[Term; 3]>),
    Case(Box<Term>, Vec<Rule>),
    /// Matches each pattern with its term in turn, and then evaluates the body.
    Let(Vec<Rule>, Box<Term>),
    Raise(Box<Term>),
    Handle(Box<Term>, Vec<Rule>),
}

pub type Rule = (Pattern, Term);

#[derive(Debug)]
pub struct Function {
    pub slots: usize,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Any,
    Bind(usize),
    /// The value must be the one that the slot has been given already.
    Same(usize),
    Equal(Value),
    Fields(Vec<(Field, Pattern)>),
    Tagged(i64, Box<Pattern>),
    /// The first items of a list, and the rest of it.
    Items(Vec<Pattern>, Box<Pattern>),
    Both(Box<[Pattern; 2]>),
    Referenced(Box<Pattern>),
}

#[derive(Default)]
pub struct Machine {
    slots: Vec<Value>,
    depth: usize,
    /// The steps of all evaluations so far, and the count at which the current one began.
    steps: u64,
    start: u64,
    pub has_made_reference: bool,
}
