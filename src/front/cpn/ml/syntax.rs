//! The syntax tree of CPN ML. Patterns are written as expressions, and so share their type.

use std::cmp::Ordering;
use std::ops::Range;

/// What is wrong with a text, and at which byte.
#[derive(Clone, Debug)]
pub struct Fault {
    pub at: usize,
    pub cause: String,
}

pub type Result<T> = std::result::Result<T, Fault>;

pub fn fault<T>(at: usize, cause: impl Into<String>) -> Result<T> {
    Err(Fault { at, cause: cause.into() })
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub at: usize,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub enum Form {
    Int(i64),
    Real(f64),
    Text(String),
    Char(char),
    /// With its structures, as in `List.map`.
    Name(String),
    /// `#label`.
    Selector(String),
    Wildcard,
    /// Sorted by label. A tuple has the labels 1, 2, and so on. An open one ends in `...`.
    Record {
        fields: Vec<(String, Expr)>,
        open: bool,
    },
    List(Vec<Expr>),
    /// An infix operator is applied to a pair.
    Apply(Box<[Expr; 2]>),
    Typed(Box<Expr>, Type),
    /// `name as pattern`.
    Layered(Box<[Expr; 2]>),
    /// Also stands for `andalso` and `orelse`.
    If(Box<[Expr; 3]>),
    Case(Box<Expr>, Vec<Rule>),
    Function(Vec<Rule>),
    Let(Vec<Declaration>, Box<Expr>),
    Raise(Box<Expr>),
    Handle(Box<Expr>, Vec<Rule>),
}

/// A pattern and its result.
pub type Rule = (Expr, Expr);

#[derive(Clone, Debug)]
pub enum Type {
    Variable(String),
    Named { at: usize, name: String, arguments: Vec<Type> },
    Record(Vec<(String, Type)>),
    Function(Box<[Type; 2]>),
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub span: Range<usize>,
    pub kind: Declares,
}

#[derive(Clone, Debug)]
pub enum Declares {
    Values(Vec<Rule>),
    /// Functions that may call each other.
    Functions(Vec<(String, Vec<Rule>)>),
    Types(Vec<Definition<Type>>),
    Datatypes(Vec<Definition<Vec<Constructor>>>),
    Exceptions(Vec<Constructor>),
    /// The hidden declarations, and the visible ones.
    Local(Vec<Declaration>, Vec<Declaration>),
    Open(Vec<String>),
    Structure(String, Vec<Declaration>),
    /// `options` are the words after `declare`.
    Colours {
        name: String,
        colours: Box<Colours>,
        timed: bool,
        options: Vec<String>,
    },
    /// The names, and their colour set.
    Variables(Vec<String>, String),
    Use(Expr),
    /// Text that could not be parsed.
    Broken(Fault),
}

#[derive(Clone, Debug)]
pub struct Definition<T> {
    pub parameters: Vec<String>,
    pub name: String,
    pub body: T,
}

pub type Constructor = (String, Option<Type>);
pub type Bounds = [Expr; 2];

/// What follows `colset NAME =`. Other colour sets are given by name.
#[derive(Clone, Debug)]
pub enum Colours {
    Unit(Option<String>),
    Bool(Option<[String; 2]>),
    Int(Option<Bounds>),
    Real(Option<Bounds>),
    Text {
        letters: Option<Bounds>,
        length: Option<Bounds>,
    },
    Index(String, Bounds),
    /// An enumeration is a union whose constructors carry nothing.
    Union(Vec<(String, Option<String>)>),
    /// In the order of the declaration, with labels as in [`Form::Record`].
    Record(Vec<(String, String)>),
    List(String, Option<Bounds>),
    SubsetBy(String, Expr),
    SubsetWith(String, Expr),
    Alias(String),
}

/// A transition's code segment.
pub struct Segment {
    pub inputs: Option<Expr>,
    pub outputs: Option<Expr>,
    pub action: Option<Expr>,
}

/// Numbers come first, by value.
pub fn label_order(one: &str, other: &str) -> Ordering {
    let digits = |label: &str| label.parse::<usize>().unwrap_or(usize::MAX);
    (digits(one), one).cmp(&(digits(other), other))
}

/// Gives the items the labels of a tuple.
pub fn numbered<T>(items: impl IntoIterator<Item = T>) -> Vec<(String, T)> {
    (1_usize..).map(|label| label.to_string()).zip(items).collect()
}

pub fn is_tuple<'a>(labels: impl ExactSizeIterator<Item = &'a String>) -> bool {
    labels.len() != 1 && labels.zip(1_usize..).all(|(label, at)| label.parse() == Ok(at))
}

impl Expr {
    pub fn name(at: usize, name: &str) -> Self {
        Self { at, form: Form::Name(name.into()) }
    }

    /// A tuple of one item is that item.
    pub fn tuple(at: usize, mut items: Vec<Self>) -> Self {
        match items.len() {
            1 => items.swap_remove(0),
            _ => Self { at, form: Form::Record { fields: numbered(items), open: false } },
        }
    }

    pub fn apply(function: Self, argument: Self) -> Self {
        Self { at: function.at, form: Form::Apply(Box::new([function, argument])) }
    }

    pub fn as_name(&self) -> Option<&str> {
        match &self.form {
            Form::Name(name) => Some(name),
            _ => None,
        }
    }

    /// The expression inside any annotations of its type.
    pub fn untyped(&self) -> &Self {
        match &self.form {
            Form::Typed(inner, _) => inner.untyped(),
            _ => self,
        }
    }
}
