//! Compiled ML: trees in which every name has become a value or a slot.

use std::sync::{Arc, OnceLock};

use super::value::{Native, Run, Value};
use crate::base::stack::with_stack;

/// The position of a record's field. It is set once the record's type is known, before any run.
pub type Field = Arc<OnceLock<usize>>;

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

impl Term {
    /// The operands, if this applies the library's operator of that name.
    pub fn operands_of(&self, operator: &str) -> Option<&[Self; 2]> {
        match self {
            Self::Binary(native, operands) if native.name == operator => Some(operands),
            _ => None,
        }
    }

    pub fn equation(left: Self, right: Self) -> Self {
        let run =
            Run::OnPair(|machine, left, right| Ok(machine.compare(left, right)?.is_eq().into()));
        Self::Binary(Arc::new(Native { name: "=", run }), Box::new([left, right]))
    }

    /// Adds the captured values that the term uses to `found`, each once.
    pub fn collect_captured(&self, found: &mut Vec<usize>) {
        let (parts, rules): (&[Self], &[Rule]) = match self {
            Self::Captured(at) if !found.contains(at) => return found.push(*at),
            Self::Constant(_) | Self::Local(_) | Self::Captured(_) | Self::Sibling(_) => return,
            Self::Closure(_, parts) | Self::Record(parts) | Self::List(parts) => (parts, &[]),
            Self::Apply(parts) | Self::Binary(_, parts) => (&**parts, &[]),
            Self::If(parts) => (&**parts, &[]),
            Self::Member(part, _) | Self::Tagged(_, part) | Self::Select(_, part) => {
                (std::slice::from_ref(part), &[])
            }
            Self::Raise(part) => (std::slice::from_ref(part), &[]),
            Self::Case(part, rules) | Self::Let(rules, part) | Self::Handle(part, rules) => {
                (std::slice::from_ref(part), rules)
            }
        };
        for part in parts.iter().chain(rules.iter().map(|rule| &rule.1)) {
            with_stack(|| part.collect_captured(found));
        }
    }
}

impl Pattern {
    /// The pattern of a record whose fields are all given, in order.
    pub fn record(fields: impl IntoIterator<Item = Self>) -> Self {
        let placed = fields.into_iter().enumerate();
        Self::Fields(placed.map(|(at, field)| (Arc::new(at.into()), field)).collect())
    }

    /// Whether the value fits. Slots may be overwritten even if it does not.
    pub fn matches(&self, value: &Value, slots: &mut [Value]) -> bool {
        let equal = |other: &Value| value.compare(other, &mut { u64::MAX }).is_eq();
        match self {
            Self::Any => true,
            Self::Bind(slot) => {
                slots[*slot] = value.clone();
                true
            }
            Self::Same(slot) => equal(&slots[*slot]),
            Self::Equal(constant) => equal(constant),
            Self::Fields(fields) => fields.iter().all(|(field, pattern)| {
                pattern.matches(value.field(field.get().copied().unwrap_or(0)), slots)
            }),
            Self::Tagged(tag, inner) => {
                value.int() == *tag && inner.matches(value.carried(), slots)
            }
            Self::Items(first, rest) => {
                let mut left = value.clone();
                for pattern in first {
                    match left.head_and_tail() {
                        Some((head, tail)) if pattern.matches(head, slots) => left = tail,
                        _ => return false,
                    }
                }
                rest.matches(&left, slots)
            }
            Self::Both(both) => both.iter().all(|pattern| pattern.matches(value, slots)),
            Self::Referenced(inner) => inner.matches(&value.referenced(), slots),
        }
    }
}
