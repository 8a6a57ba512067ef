//! The values of CPN ML. They do not know their types, and never change, references aside.

use std::cmp::Ordering;
use std::fmt::{self, Debug};
use std::sync::{Arc, Mutex, PoisonError};

use super::machine::Machine;
use super::term::Function;
use crate::base::stack::with_stack;

/// No integer lies further from zero, so that each can be its own colour.
pub const MAX_INT: i64 = (1 << 59) - 1;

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

impl fmt::Display for Abort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Limit(limit) => f.write_str(limit),
            Self::Raised(exception) => {
                write!(f, "the exception `{}` is raised", exception.field(1).text())?;
                match exception.field(2) {
                    Value::Text(message) => write!(f, " with {message:?}"),
                    _ => Ok(()),
                }
            }
        }
    }
}

/// A well-typed program never asks a value for what it lacks, so these have harmless defaults.
impl Value {
    pub const UNIT: Self = Self::Int(0);
    pub const NIL: Self = Self::List(List(None));

    pub fn tagged(tag: i64, carried: Self) -> Self {
        Self::Tagged(tag, Arc::new(Carried(carried)))
    }

    pub fn exception(tag: i64, name: &str, carried: Self) -> Self {
        Self::Record([Self::Int(tag), name.into(), carried].into())
    }

    pub fn native(
        name: &'static str,
        run: impl Fn(&mut Machine, &Self) -> Outcome + Send + Sync + 'static,
    ) -> Self {
        Self::Native(Arc::new(Native { name, run: Run::OnValue(Box::new(run)) }))
    }

    pub fn binary(name: &'static str, run: OnPair) -> Self {
        Self::Native(Arc::new(Native { name, run: Run::OnPair(run) }))
    }

    pub fn reference(content: Self) -> Self {
        Self::Reference(Arc::new(Mutex::new(Carried(content))))
    }

    /// A record of no fields is `()`.
    pub fn record(fields: impl IntoIterator<Item = Self, IntoIter: ExactSizeIterator>) -> Self {
        let fields = fields.into_iter();
        if fields.len() == 0 { Self::UNIT } else { Self::Record(fields.collect()) }
    }

    pub fn list(items: impl IntoIterator<Item = Self, IntoIter: DoubleEndedIterator>) -> Self {
        items.into_iter().rfold(Self::NIL, |tail, head| tail.with_head(head))
    }

    pub fn with_head(self, head: Self) -> Self {
        let tail = if let Self::List(tail) = self { tail } else { List(None) };
        Self::List(List(Some(Arc::new((head, tail)))))
    }

    /// Also the tag of any constructor.
    pub fn int(&self) -> i64 {
        match self {
            Self::Int(number) | Self::Tagged(number, _) => *number,
            _ => 0,
        }
    }

    pub fn is_true(&self) -> bool {
        self.int() != 0
    }

    pub fn real(&self) -> f64 {
        if let Self::Real(number) = self { *number } else { 0.0 }
    }

    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    pub fn fields(&self) -> &[Self] {
        if let Self::Record(fields) = self { fields } else { &[] }
    }

    pub fn field(&self, at: usize) -> &Self {
        self.fields().get(at).unwrap_or(self)
    }

    pub fn carried(&self) -> &Self {
        if let Self::Tagged(_, carried) = self { &carried.0 } else { self }
    }

    pub fn referenced(&self) -> Self {
        let Self::Reference(cell) = self else { return Self::UNIT };
        cell.lock().unwrap_or_else(PoisonError::into_inner).0.clone()
    }

    pub fn assign(&self, content: Self) {
        if let Self::Reference(cell) = self {
            cell.lock().unwrap_or_else(PoisonError::into_inner).0 = content;
        }
    }

    pub fn head_and_tail(&self) -> Option<(&Self, Self)> {
        let Self::List(List(Some(cell))) = self else { return None };
        Some((&cell.0, Self::List(cell.1.clone())))
    }

    pub fn items(&self) -> impl Iterator<Item = &Self> {
        let first = if let Self::List(list) = self { list.0.as_deref() } else { None };
        std::iter::successors(first, |cell| cell.1.0.as_deref()).map(|cell| &cell.0)
    }

    /// An order of the values of one type. Parts may be shared, and so be visited far more often
    /// than they were built; `steps` is counted down, and at 0 the result has no meaning.
    pub fn compare(&self, other: &Self, steps: &mut u64) -> Ordering {
        *steps = steps.saturating_sub(1);
        match (self, other) {
            (Self::Int(one), Self::Int(other)) => one.cmp(other),
            _ if *steps == 0 => Ordering::Less,
            (Self::Real(one), Self::Real(other)) => (one + 0.0).total_cmp(&(other + 0.0)),
            (Self::Text(one), Self::Text(other)) => one.cmp(other),
            (Self::Record(one), Self::Record(other)) => {
                compare_all(one.iter(), other.iter(), steps)
            }
            (Self::List(_), Self::List(_)) => compare_all(self.items(), other.items(), steps),
            (Self::Tagged(tag, one), Self::Tagged(same, other)) if tag == same => {
                with_stack(|| one.0.compare(&other.0, steps))
            }
            (Self::Reference(one), Self::Reference(other)) => {
                Arc::as_ptr(one).cmp(&Arc::as_ptr(other))
            }
            _ => self.int().cmp(&other.int()),
        }
    }
}

fn compare_all<'a>(
    ones: impl Iterator<Item = &'a Value>,
    mut others: impl Iterator<Item = &'a Value>,
    steps: &mut u64,
) -> Ordering {
    for one in ones {
        match others.next().map_or(Ordering::Greater, |other| one.compare(other, steps)) {
            Ordering::Equal => {}
            unequal => return unequal,
        }
    }
    if others.next().is_some() { Ordering::Less } else { Ordering::Equal }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Int(truth.into())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl Debug for Native {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

impl Drop for List {
    fn drop(&mut self) {
        let mut rest = self.0.take();
        while let Some((_, mut tail)) = rest.and_then(Arc::into_inner) {
            rest = tail.0.take();
        }
    }
}

impl Drop for Carried {
    fn drop(&mut self) {
        with_stack(|| self.0 = Value::UNIT);
    }
}

impl Drop for Closure {
    fn drop(&mut self) {
        if Arc::strong_count(&self.functions) == 1 {
            with_stack(|| self.functions = Arc::new([]));
        }
        with_stack(|| self.captured.clear());
    }
}
