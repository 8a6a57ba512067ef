//! Makes values, takes them apart, compares them, and drops them without deep recursion.

use std::cmp::Ordering;
use std::fmt::{self, Debug};
use std::sync::{Arc, Mutex, PoisonError};

use super::{Abort, Carried, Closure, List, Machine, Native, OnPair, Outcome, Run, Value};
use crate::base::stack::with_stack;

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
