//! Short ways to write the expressions and statements that a diagram stands for.

use crate::front::plc::lexer::Token;
use crate::front::plc::parser::{self, Parsed};
use crate::front::plc::syntax::{
    Cause, Drawn, Expression, Form, Operator, Path, Selector, Statement,
};
use crate::net::Comparison;

pub fn truth(at: Token<'_>, value: bool) -> Expression<'_> {
    Expression { start: at, form: Form::Truth(value) }
}

/// The value that the wire of this name has been given.
pub fn wire(name: Token<'_>) -> Expression<'_> {
    Expression { start: name, form: Form::Wire }
}

pub fn not(operand: Expression<'_>) -> Expression<'_> {
    Expression { start: operand.start, form: Form::Not(operand.into()) }
}

/// `None` without operands.
pub fn chain<'a>(
    (at, symbol): (Token<'a>, &'static str),
    operator: Operator,
    operands: impl IntoIterator<Item = Expression<'a>>,
) -> Option<Expression<'a>> {
    let mut operands = operands.into_iter();
    let first = operands.next()?;
    let links: Vec<_> = operands.map(|it| (Token { text: symbol, ..at }, operator, it)).collect();
    Some(match links.is_empty() {
        true => first,
        false => Expression { start: at, form: Form::Chain(first.into(), links) },
    })
}

pub fn all<'a>(at: Token<'a>, of: impl IntoIterator<Item = Expression<'a>>) -> Expression<'a> {
    chain((at, "AND"), Operator::And, of).unwrap_or(truth(at, true))
}

pub fn any<'a>(at: Token<'a>, of: impl IntoIterator<Item = Expression<'a>>) -> Expression<'a> {
    chain((at, "OR"), Operator::Or, of).unwrap_or(truth(at, false))
}

/// That at least two of the conditions hold. Halving keeps it far smaller than a list of pairs.
pub fn several<'a>(at: Token<'a>, of: &[Expression<'a>]) -> Expression<'a> {
    if of.len() < 2 {
        return truth(at, false);
    }
    let (left, right) = of.split_at(of.len() / 2);
    let across = all(at, [any(at, left.to_vec()), any(at, right.to_vec())]);
    any(at, [several(at, left), several(at, right), across])
}

pub fn at_least<'a>(left: Expression<'a>, right: Expression<'a>) -> Expression<'a> {
    let start = left.start;
    let link = (Token { text: ">=", ..start }, Operator::Compare(Comparison::AtLeast), right);
    Expression { start, form: Form::Chain(left.into(), vec![link]) }
}

pub fn member<'a>(mut path: Path<'a>, name: &'a str) -> Path<'a> {
    path.selectors.push(Selector::Member(Token { text: name, ..path.root }));
    path
}

/// The variable that a text names.
pub fn variable(text: Token<'_>) -> Parsed<'_, Path<'_>> {
    match parser::value(text)?.form {
        Form::Path(path) => Ok(path),
        _ => Err(Cause::new(text, "expected a variable")),
    }
}

pub fn when<'a>(condition: Expression<'a>, body: Vec<Statement<'a>>) -> Statement<'a> {
    Statement::If(condition.start, vec![(condition, body)], Vec::new())
}

/// Stores the constant of the first condition that holds, and otherwise nothing.
pub fn latch<'a>(
    target: &Path<'a>,
    ways: impl IntoIterator<Item = (Expression<'a>, bool)>,
) -> Statement<'a> {
    let at = target.root;
    let arm =
        |(condition, value)| (condition, vec![Statement::Assign(target.clone(), truth(at, value))]);
    Statement::If(at, ways.into_iter().map(arm).collect(), Vec::new())
}

/// A point on which controllers differ, which a run meets where the condition holds.
pub fn caveat<'a>(at: Token<'a>, text: impl Into<String>, met: Expression<'a>) -> Statement<'a> {
    Drawn::Caveat(at, text.into(), met).into()
}

/// The names at the root of all that the statements assign.
pub fn assigned<'a>(body: &[Statement<'a>]) -> Vec<Token<'a>> {
    let (mut open, mut names) = (Vec::from_iter(body), Vec::new());
    while let Some(statement) = open.pop() {
        match statement {
            Statement::Assign(target, _) | Statement::Update(target, _) => names.push(target.root),
            Statement::Call(call) => names.extend(call.outputs.iter().map(|it| it.target.root)),
            Statement::If(_, arms, rest) => {
                open.extend(arms.iter().flat_map(|it| &it.1).chain(rest))
            }
            Statement::Case(_, arms, rest) => {
                open.extend(arms.iter().flat_map(|it| &it.1).chain(rest))
            }
            Statement::Loop(.., inner) => open.extend(inner),
            Statement::Drawn(drawn) => {
                if let Drawn::Group(_, inner) = &**drawn {
                    open.extend(inner);
                }
            }
            Statement::Jump(..) | Statement::Unsupported(_) => {}
        }
    }
    names
}
