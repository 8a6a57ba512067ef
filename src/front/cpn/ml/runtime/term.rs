//! What can be told of a term without running it, and the matching of patterns.

use std::sync::Arc;

use super::{Native, Pattern, Rule, Run, Term, Value};
use crate::base::stack::with_stack;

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
