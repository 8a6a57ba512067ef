//! Statements and expressions.

use crate::base::error::Error;
use crate::front::plc::drawing::Spot;
use crate::front::plc::lexer::Token;
use crate::net::{Arithmetic, Comparison};

/// How deep brackets, statements, instances and calls may nest, all counted together.
pub const MAX_NESTING: usize = 100;

/// Why something is refused. It is cheap to make, since most are in units that never run.
#[derive(Clone, Debug)]
pub struct Cause<'a> {
    pub at: Token<'a>,
    pub text: String,
}

/// The first and the last.
pub type Bounds<'a> = [Expression<'a>; 2];

/// An operator, as written and as understood, and its right operand.
pub type Link<'a> = (Token<'a>, Operator, Expression<'a>);

#[derive(Clone)]
pub enum Statement<'a> {
    Assign(Path<'a>, Expression<'a>),
    /// As in `n += 1`. The path is followed once.
    Update(Path<'a>, Box<Link<'a>>),
    Call(Call<'a>),
    /// The first token, each condition with its statements, and those after `ELSE`.
    If(Token<'a>, Vec<(Expression<'a>, Vec<Self>)>, Vec<Self>),
    Case(Expression<'a>, Vec<(Vec<Label<'a>>, Vec<Self>)>, Vec<Self>),
    Loop(Token<'a>, Box<Repetition<'a>>, Vec<Self>),
    Jump(Token<'a>, Jump),
    Drawn(Box<Drawn<'a>>),
    Unsupported(Cause<'a>),
}

/// What a diagram needs and a text cannot say.
#[derive(Clone)]
pub enum Drawn<'a> {
    /// The wires that its own statements define end with it, unless they last.
    Group(Token<'a>, Vec<Statement<'a>>),
    /// Gives the wire of this name its value.
    Wire(Token<'a>, Expression<'a>),
    /// A point on which controllers differ, and the condition under which a run meets it.
    Caveat(Token<'a>, String, Expression<'a>),
    /// A value for the picture of a run. It is no part of the net.
    Watch(Spot, Expression<'a>),
    /// Where the condition holds, the age grows by the scan time.
    Age(Path<'a>, Expression<'a>),
    /// Where the condition holds, the age is zero again.
    Restart(Path<'a>, Expression<'a>),
    Advance(Box<Advance<'a>>),
}

/// Changes the flag of a step by what its transitions have done.
#[derive(Clone)]
pub struct Advance<'a> {
    pub step: Path<'a>,
    pub entered: Expression<'a>,
    /// Several transitions into it have fired.
    pub twice: Expression<'a>,
    pub left: Expression<'a>,
}

#[derive(Clone)]
pub enum Repetition<'a> {
    For { counter: Path<'a>, bounds: Box<Bounds<'a>>, step: Option<Box<Expression<'a>>> },
    While(Expression<'a>),
    Until(Expression<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Jump {
    Exit,
    Continue,
    Return,
}

/// A name or a direct address, and the way from it to one of its parts.
#[derive(Clone)]
pub struct Path<'a> {
    pub root: Token<'a>,
    pub selectors: Vec<Selector<'a>>,
}

#[derive(Clone)]
pub enum Selector<'a> {
    /// A name, or the number of a bit.
    Member(Token<'a>),
    Index(Vec<Expression<'a>>),
    Dereference(Token<'a>),
}

#[derive(Clone)]
pub struct Label<'a> {
    pub first: Expression<'a>,
    pub last: Option<Expression<'a>>,
}

#[derive(Clone)]
pub struct Call<'a> {
    pub callee: Path<'a>,
    /// Either all have names or none has, `EN` aside.
    pub inputs: Vec<(Option<Token<'a>>, Expression<'a>)>,
    pub outputs: Vec<Output<'a>>,
}

/// `name => target`, or `NOT name => target`.
#[derive(Clone)]
pub struct Output<'a> {
    pub name: Token<'a>,
    pub is_negated: bool,
    pub target: Path<'a>,
}

#[derive(Clone)]
pub struct Expression<'a> {
    /// Its first token.
    pub start: Token<'a>,
    pub form: Form<'a>,
}

#[derive(Clone)]
pub enum Form<'a> {
    Truth(bool),
    Number(i64),
    Real(f64),
    /// In nanoseconds.
    Time(i64),
    Path(Path<'a>),
    /// The value of the wire that the first token names.
    Wire,
    /// A literal after the name of its type, which is the first token.
    Typed(Box<Expression<'a>>),
    Call(Box<Call<'a>>),
    Not(Box<Expression<'a>>),
    /// A minus if true, else a plus.
    Sign(bool, Box<Expression<'a>>),
    /// Operators applied from left to right. A list, so that a long rung is not a deep tree.
    Chain(Box<Expression<'a>>, Vec<Link<'a>>),
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    Xor,
    And,
    /// These two skip their right operand where the left decides.
    OrElse,
    AndThen,
    Compare(Comparison),
    Arithmetic(Arithmetic),
    Power,
}

impl<'a> Cause<'a> {
    pub fn new(at: Token<'a>, text: impl Into<String>) -> Self {
        Self { at, text: text.into() }
    }
}

impl From<Cause<'_>> for Error {
    fn from(cause: Cause) -> Self {
        cause.at.error(cause.text)
    }
}

impl<'a> Path<'a> {
    pub fn new(root: Token<'a>) -> Self {
        Self { root, selectors: Vec::new() }
    }

    /// The root, if nothing follows it.
    pub fn name(&self) -> Option<Token<'a>> {
        self.selectors.is_empty().then_some(self.root)
    }
}

/// All indices among the selectors.
pub fn indices_in<'s, 'a>(
    selectors: &'s [Selector<'a>],
) -> impl Iterator<Item = &'s Expression<'a>> {
    selectors.iter().flat_map(|selector| match selector {
        Selector::Index(indices) => &indices[..],
        _ => &[],
    })
}

impl<'a> Call<'a> {
    /// The last name of what is called, which is that of a function after its library's.
    pub fn name(&self) -> Token<'a> {
        match self.callee.selectors.last() {
            Some(Selector::Member(name)) => *name,
            _ => self.callee.root,
        }
    }
}

impl<'a> From<Path<'a>> for Expression<'a> {
    fn from(path: Path<'a>) -> Self {
        Self { start: path.root, form: Form::Path(path) }
    }
}

impl<'a> From<Drawn<'a>> for Statement<'a> {
    fn from(drawn: Drawn<'a>) -> Self {
        Self::Drawn(drawn.into())
    }
}

impl<'a> Expression<'a> {
    pub fn as_path(&self) -> Option<&Path<'a>> {
        if let Form::Path(path) = &self.form { Some(path) } else { None }
    }

    /// Whether this is a path with an index.
    pub fn is_indexed(&self) -> bool {
        self.as_path().is_some_and(|path| indices_in(&path.selectors).next().is_some())
    }

    /// Whether this expression, or one anywhere inside it, passes the test.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match &self.form {
                Form::Path(path) => indices_in(&path.selectors).any(|index| index.any(test)),
                Form::Typed(inner) | Form::Not(inner) | Form::Sign(_, inner) => inner.any(test),
                Form::Call(call) => call.inputs.iter().any(|(_, input)| input.any(test)),
                Form::Chain(first, links) => {
                    first.any(test) || links.iter().any(|link| link.2.any(test))
                }
                _ => false,
            }
    }
}

impl<'a> Statement<'a> {
    pub fn start(&self) -> Token<'a> {
        match self {
            Self::Assign(target, _) | Self::Update(target, _) => target.root,
            Self::Call(call) => call.callee.root,
            Self::If(start, ..) | Self::Loop(start, ..) | Self::Jump(start, _) => *start,
            Self::Case(selector, ..) => selector.start,
            Self::Drawn(drawn) => match &**drawn {
                Drawn::Group(at, _) | Drawn::Wire(at, _) | Drawn::Caveat(at, ..) => *at,
                Drawn::Watch(_, value) => value.start,
                Drawn::Age(age, _) | Drawn::Restart(age, _) => age.root,
                Drawn::Advance(advance) => advance.step.root,
            },
            Self::Unsupported(cause) => cause.at,
        }
    }
}
