//! Hindley-Milner types, with levels for generalisation (Rémy, 1992).
//!
//! Values carry enough to tell an integer from a real, so an overloaded operator needs no default:
//! its type variable only remembers which base types it admits.

mod display;

use hashbrown::HashMap;

use super::syntax::{label_order, numbered};
use crate::base::stack::with_stack;

/// The nodes that typing one declaration may visit. Types can grow exponentially.
const MAX_VISITS: usize = 2_000_000;
const GENERIC: usize = usize::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(usize);

/// A type constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Name(usize);

/// The constructors that are always there. The first six take no arguments.
const BUILT_IN: [&str; 9] = ["int", "real", "string", "char", "bool", "exn", "list", "ref", "->"];
pub const INT: Type = Type(0);
pub const REAL: Type = Type(1);
pub const STRING: Type = Type(2);
pub const CHAR: Type = Type(3);
pub const BOOL: Type = Type(4);
pub const EXCEPTION: Type = Type(5);
pub const UNIT: Type = Type(6);
pub const LIST: Name = Name(6);
pub const REFERENCE: Name = Name(7);
const FUNCTION: Name = Name(8);

/// The base types that a variable admits, a bit for each of the first four constructors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class(u8);

impl Class {
    pub const ANY: Self = Self(u8::MAX);
    pub const NUMBER: Self = Self(0b11);
    pub const ORDERED: Self = Self(0b1111);
}

#[derive(Clone, Debug)]
enum Node {
    Variable {
        level: usize,
        class: Class,
    },
    Link(Type),
    Applied(Name, Vec<Type>),
    /// Sorted by label. An open record may turn out to have more fields.
    Record {
        fields: Vec<(String, Type)>,
        open: bool,
    },
}

#[derive(Clone)]
pub struct Types {
    nodes: Vec<Node>,
    names: Vec<String>,
    /// The nodes that the running unification has overwritten.
    trail: Vec<(Type, Node)>,
    visits: usize,
    /// How many declarations enclose the expression that is being typed.
    pub level: usize,
}

impl Default for Types {
    fn default() -> Self {
        let mut nodes: Vec<_> = (0..UNIT.0).map(|at| Node::Applied(Name(at), Vec::new())).collect();
        nodes.push(Node::Record { fields: Vec::new(), open: false });
        Self {
            nodes,
            names: BUILT_IN.map(String::from).into(),
            trail: Vec::new(),
            visits: 0,
            level: 0,
        }
    }
}

impl Types {
    pub fn new_name(&mut self, name: &str) -> Name {
        self.names.push(name.into());
        Name(self.names.len() - 1)
    }

    pub fn variable(&mut self, class: Class) -> Type {
        self.add(Node::Variable { level: self.level, class })
    }

    /// A variable that each use of the type replaces.
    pub fn parameter(&mut self) -> Type {
        self.add(Node::Variable { level: GENERIC, class: Class::ANY })
    }

    pub fn applied(&mut self, name: Name, arguments: Vec<Type>) -> Type {
        self.add(Node::Applied(name, arguments))
    }

    pub fn list(&mut self, item: Type) -> Type {
        self.applied(LIST, vec![item])
    }

    pub fn function(&mut self, from: Type, to: Type) -> Type {
        self.applied(FUNCTION, vec![from, to])
    }

    pub fn tuple(&mut self, items: impl IntoIterator<Item = Type>) -> Type {
        self.record(numbered(items), false)
    }

    /// The fields of an open record are not generalised until the outermost declaration ends.
    pub fn record(&mut self, mut fields: Vec<(String, Type)>, open: bool) -> Type {
        fields.sort_by(|one, other| label_order(&one.0, &other.0));
        let record = self.add(Node::Record { fields, open });
        if open {
            self.lower(record, 0, None);
        }
        record
    }

    pub fn is_list(&self, of: Type) -> bool {
        matches!(self.nodes[self.resolve(of).0], Node::Applied(LIST, _))
    }

    /// The position of a label in a record type, if all its labels are known.
    pub fn position(&self, record: Type, label: &str) -> Option<usize> {
        match &self.nodes[self.resolve(record).0] {
            Node::Record { fields, open: false } => fields.iter().position(|it| it.0 == label),
            _ => None,
        }
    }

    /// Starts a new allowance of visits, and says whether the last one was overdrawn.
    pub fn renew(&mut self) -> bool {
        std::mem::take(&mut self.visits) > MAX_VISITS
    }

    /// Makes the two types one, or leaves both as they were.
    pub fn unify(&mut self, one: Type, other: Type) -> bool {
        self.trail.clear();
        let unified = self.merge(one, other);
        while !unified && let Some((at, node)) = self.trail.pop() {
            self.nodes[at.0] = node;
        }
        unified
    }

    /// Frees the variables that were made at this level or deeper.
    pub fn generalise(&mut self, of: Type, least: usize) {
        let Some(of) = self.visit(of) else { return };
        match &mut self.nodes[of.0] {
            Node::Variable { level, .. } if *level >= least => *level = GENERIC,
            _ => {
                self.parts(of).into_iter().for_each(|it| with_stack(|| self.generalise(it, least)))
            }
        }
    }

    /// A copy in which each free variable is replaced: as `copies` says, or else by a new one.
    pub fn instantiate(&mut self, of: Type, copies: &mut HashMap<Type, Type>) -> Type {
        let Some(of) = self.visit(of) else { return of };
        if let Some(&copy) = copies.get(&of) {
            return copy;
        }
        let parts = self.parts(of);
        let new: Vec<_> =
            parts.iter().map(|&it| with_stack(|| self.instantiate(it, copies))).collect();
        let copy = match &self.nodes[of.0] {
            &Node::Variable { level: GENERIC, class } => self.variable(class),
            _ if parts.iter().zip(&new).all(|(old, new)| self.resolve(*old) == *new) => of,
            &Node::Applied(name, _) => self.applied(name, new),
            Node::Record { fields, open } => {
                let fields = fields.iter().map(|field| field.0.clone()).zip(new).collect();
                self.add(Node::Record { fields, open: *open })
            }
            _ => of,
        };
        copies.insert(of, copy);
        copy
    }

    fn add(&mut self, node: Node) -> Type {
        self.nodes.push(node);
        Type(self.nodes.len() - 1)
    }

    fn resolve(&self, mut of: Type) -> Type {
        while let Node::Link(next) = self.nodes[of.0] {
            of = next;
        }
        of
    }

    fn visit(&mut self, of: Type) -> Option<Type> {
        self.visits += 1;
        (self.visits <= MAX_VISITS).then(|| self.resolve(of))
    }

    fn parts(&self, of: Type) -> Vec<Type> {
        match &self.nodes[of.0] {
            Node::Applied(_, arguments) => arguments.clone(),
            Node::Record { fields, .. } => fields.iter().map(|field| field.1).collect(),
            Node::Variable { .. } | Node::Link(_) => Vec::new(),
        }
    }

    fn set(&mut self, at: Type, node: Node) {
        let old = std::mem::replace(&mut self.nodes[at.0], node);
        self.trail.push((at, old));
    }

    /// Brings the type's variables down to a level. False if it contains `foreign`.
    fn lower(&mut self, of: Type, most: usize, foreign: Option<Type>) -> bool {
        let Some(of) = self.visit(of).filter(|&of| Some(of) != foreign) else { return false };
        if let Node::Variable { level, class } = self.nodes[of.0]
            && level > most
        {
            self.set(of, Node::Variable { level: most, class });
        }
        self.parts(of).into_iter().all(|part| with_stack(|| self.lower(part, most, foreign)))
    }

    /// Lets `unknown` stand for `known` from now on, unless it is a part of it.
    fn link(&mut self, unknown: Type, level: usize, known: Type) -> bool {
        let finite = self.lower(known, level, Some(unknown));
        self.set(unknown, Node::Link(known));
        finite
    }

    fn merge(&mut self, one: Type, other: Type) -> bool {
        let (Some(one), Some(other)) = (self.visit(one), self.visit(other)) else { return false };
        if one == other {
            return true;
        }
        match (self.nodes[one.0].clone(), self.nodes[other.0].clone()) {
            (Node::Variable { level, class }, Node::Variable { level: own, class: also }) => {
                self.set(other, Node::Variable { level: own, class: Class(class.0 & also.0) });
                self.link(one, level, other)
            }
            (Node::Variable { level, class }, known) => {
                let admitted =
                    matches!(known, Node::Applied(Name(at @ ..4), _) if class.0 >> at & 1 == 1);
                (admitted || class == Class::ANY) && self.link(one, level, other)
            }
            (_, Node::Variable { .. })
            | (Node::Record { open: false, .. }, Node::Record { open: true, .. }) => {
                self.merge(other, one)
            }
            (Node::Applied(name, ones), Node::Applied(same, others)) => {
                name == same
                    && ones.iter().zip(others).all(|(&a, b)| with_stack(|| self.merge(a, b)))
            }
            (Node::Record { fields, open }, Node::Record { fields: mut all, open: grows }) => {
                let mut pairs = Vec::new();
                for (label, own) in fields {
                    match all.binary_search_by(|field| label_order(&field.0, &label)) {
                        Ok(at) => pairs.push((own, all[at].1)),
                        Err(at) if grows && self.lower(own, 0, Some(other)) => {
                            all.insert(at, (label, own));
                        }
                        Err(_) => return false,
                    }
                }
                let fits = open || pairs.len() == all.len();
                self.set(other, Node::Record { fields: all, open: grows });
                fits && (!open || self.link(one, GENERIC, other))
                    && pairs.into_iter().all(|(a, b)| with_stack(|| self.merge(a, b)))
            }
            _ => false,
        }
    }
}
