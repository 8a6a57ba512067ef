//! A program as it is written. Names are tokens, so that every message can point at its cause.

use hashbrown::HashSet;

use super::lexer::Token;
use crate::net::{Arithmetic, Comparison};

/// How deep brackets, statements, instances and calls may nest, all counted together.
pub const MAX_NESTING: usize = 100;

pub struct File<'a> {
    pub types: Vec<Declaration<'a>>,
    pub units: Vec<Unit<'a>>,
    pub task: Option<Task<'a>>,
}

/// What the configuration says.
pub struct Task<'a> {
    pub program: Token<'a>,
    pub interval: Expression<'a>,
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
    /// A function's result comes first, as an output with the function's name.
    pub declarations: Vec<Declaration<'a>>,
    pub body: Vec<Statement<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Input,
    Output,
    Memory,
    Temporary,
    Constant,
}

/// Of types or of variables.
pub struct Declaration<'a> {
    pub names: Vec<Token<'a>>,
    pub section: Section,
    pub of: TypeName<'a>,
    pub initial: Option<Expression<'a>>,
}

pub enum TypeName<'a> {
    Named(Token<'a>),
    Subrange(Token<'a>, Expression<'a>, Expression<'a>),
    Enumeration(Vec<Token<'a>>),
}

pub enum Statement<'a> {
    Assign(Path<'a>, Expression<'a>),
    Call(Call<'a>),
    /// The first token, each condition with its statements, and those after `ELSE`.
    If(Token<'a>, Vec<(Expression<'a>, Vec<Self>)>, Vec<Self>),
    Case(Expression<'a>, Vec<(Vec<Label<'a>>, Vec<Self>)>, Vec<Self>),
}

/// A variable, after the instances that lead to it. Never empty.
pub type Path<'a> = Vec<Token<'a>>;

pub struct Label<'a> {
    pub first: Expression<'a>,
    pub last: Option<Expression<'a>>,
}

pub struct Call<'a> {
    pub name: Token<'a>,
    /// Either all have names or none has.
    pub inputs: Vec<(Option<Token<'a>>, Expression<'a>)>,
    /// Each `output => variable`.
    pub outputs: Vec<(Token<'a>, Path<'a>)>,
}

pub struct Expression<'a> {
    /// Its first token.
    pub start: Token<'a>,
    pub form: Form<'a>,
}

pub enum Form<'a> {
    Truth(bool),
    Number(i64),
    /// In nanoseconds.
    Time(i64),
    Path(Path<'a>),
    /// A literal after the name of its type, which is the first token.
    Typed(Box<Expression<'a>>),
    Call(Box<Call<'a>>),
    Not(Box<Expression<'a>>),
    /// A minus if true, else a plus.
    Sign(bool, Box<Expression<'a>>),
    /// Operators applied from left to right. A list, so that a long rung is not a deep tree.
    Chain(Box<Expression<'a>>, Vec<(Token<'a>, Operator, Expression<'a>)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    Xor,
    And,
    Compare(Comparison),
    Arithmetic(Arithmetic),
}

impl<'a> Unit<'a> {
    pub fn inputs(&self) -> Vec<&'a str> {
        let inputs = self.declarations.iter().filter(|declared| declared.section == Section::Input);
        inputs.flat_map(|declared| &declared.names).map(|name| name.text).collect()
    }

    /// The value of a function whose only statement assigns its result.
    pub fn formula(&self) -> Option<&Expression<'a>> {
        match &self.body[..] {
            [Statement::Assign(to, value)] if to.len() == 1 && to[0].is(self.name.text) => {
                Some(value)
            }
            _ => None,
        }
    }

    /// The keys of the names that some assignment starts with.
    pub fn assigned_names(&self) -> HashSet<String> {
        let (mut names, mut lists) = (HashSet::new(), vec![&self.body]);
        while let Some(list) = lists.pop() {
            for statement in list {
                match statement {
                    Statement::Assign(target, _) => names.extend([target[0].key()]),
                    Statement::Call(_) => {}
                    Statement::If(_, arms, otherwise) => {
                        lists.extend(arms.iter().map(|arm| &arm.1).chain([otherwise]));
                    }
                    Statement::Case(_, arms, otherwise) => {
                        lists.extend(arms.iter().map(|arm| &arm.1).chain([otherwise]));
                    }
                }
            }
        }
        names
    }
}

impl<'a> Statement<'a> {
    pub fn start(&self) -> Token<'a> {
        match self {
            Self::Assign(target, _) => target[0],
            Self::Call(call) => call.name,
            Self::If(start, ..) => *start,
            Self::Case(selector, ..) => selector.start,
        }
    }
}
