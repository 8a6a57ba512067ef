//! Reads Structured Text into a syntax tree, by recursive descent.
//!
//! Each function takes a stretch of text, which is a whole file or a piece of an XML file. A fault
//! inside a unit, type or list stays with that, and only one between them fails the file.

mod configuration;
mod declarations;
mod expressions;
mod statements;
mod units;

use super::lexer::{Kind, Token, tokens};
use super::syntax::{Cause, Expression, MAX_NESTING, Project, Statement};
use crate::base::stack::with_stack;

pub type Parsed<'a, T> = Result<T, Cause<'a>>;

/// Words that cannot be names. Others, such as `exit` and `step`, are told by what follows them.
const KEYWORDS: [&str; 21] = [
    "AND",
    "CASE",
    "CONFIGURATION",
    "CONSTANT",
    "ELSE",
    "ELSEIF",
    "ELSIF",
    "FALSE",
    "FUNCTION",
    "FUNCTION_BLOCK",
    "IF",
    "MOD",
    "NOT",
    "OF",
    "OR",
    "PROGRAM",
    "THEN",
    "TRUE",
    "TYPE",
    "VAR",
    "XOR",
];

/// Beside the keywords, what may follow `END_`. So `end_switch` remains a name.
const CLOSED: [&str; 12] = [
    "RESOURCE",
    "FOR",
    "WHILE",
    "REPEAT",
    "STRUCT",
    "UNION",
    "CONST",
    "METHOD",
    "PROPERTY",
    "NAMESPACE",
    "DATA_BLOCK",
    "ORGANIZATION_BLOCK",
];

/// What may follow `VAR_`.
const SECTIONS: [&str; 9] =
    ["INPUT", "OUTPUT", "TEMP", "IN_OUT", "GLOBAL", "EXTERNAL", "ACCESS", "CONFIG", "STAT"];

/// Adds what the text declares to the project. `list` is the name of its list of globals.
pub fn read<'a>(text: Token<'a>, list: &'a str, project: &mut Project<'a>) -> Parsed<'a, ()> {
    parse(text, |parser| parser.project(list, project))
}

pub fn body(text: Token<'_>) -> Parsed<'_, Vec<Statement<'_>>> {
    parse(text, |parser| {
        let statements = parser.statements(false)?;
        if parser.at_end() { Ok(statements) } else { Err(parser.expected("a statement")) }
    })
}

pub fn value(text: Token<'_>) -> Parsed<'_, Expression<'_>> {
    parse(text, Parser::expression)
}

fn parse<'a, T>(
    text: Token<'a>,
    whole: impl FnOnce(&mut Parser<'a>) -> Parsed<'a, T>,
) -> Parsed<'a, T> {
    let mut parser = Parser { tokens: tokens(text), position: 0, depth: 0 };
    let parsed = whole(&mut parser)?;
    if parser.at_end() { Ok(parsed) } else { Err(parser.expected("nothing more")) }
}

struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    position: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn ahead(&self, count: usize) -> Token<'a> {
        self.tokens[(self.position + count).min(self.tokens.len() - 1)]
    }

    fn at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += 1;
        token
    }

    fn take(&mut self, text: &str) -> bool {
        self.take_any(&[text])
    }

    fn take_any(&mut self, texts: &[&str]) -> bool {
        let found = self.peek().is_any(texts);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<'a, ()> {
        if self.take(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Stops before the first of these words, or at the end.
    fn skip_to(&mut self, words: &[&str]) {
        while !self.at_end() && !self.peek().is_any(words) {
            self.advance();
        }
    }

    fn at_name(&self) -> bool {
        let token = self.peek();
        token.kind == Kind::Name || (token.kind == Kind::Word && !is_keyword(&token.key()))
    }

    /// Whether one of these words comes next, and is not used as the name of a variable.
    fn at_word(&self, words: &[&str]) -> bool {
        self.peek().is_any(words) && !self.ahead(1).is_any(&[":=", ":", ",", ".", "[", "="])
    }

    fn name(&mut self, what: &str) -> Parsed<'a, Token<'a>> {
        if self.at_name() { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    /// One item or more, with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<'a, T>) -> Parsed<'a, Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<'a, T>) -> Parsed<'a, T> {
        if self.depth == MAX_NESTING {
            return Err(self.refuse(format!("nesting exceeds the limit of {MAX_NESTING} levels")));
        }
        self.depth += 1;
        let parsed = with_stack(|| parse(self));
        self.depth -= 1;
        parsed
    }

    /// A cause at the next token.
    fn refuse(&self, text: impl Into<String>) -> Cause<'a> {
        Cause::new(self.peek(), text)
    }

    fn expected(&self, what: &str) -> Cause<'a> {
        let token = self.peek();
        let shown: String = token.text.chars().take(40).flat_map(char::escape_debug).collect();
        self.refuse(match token.kind {
            Kind::Invalid(cause) if token.text.chars().count() == 1 => format!("{cause} `{shown}`"),
            Kind::Invalid(cause) => cause.into(),
            Kind::End => format!("expected {what}, but the text ends"),
            _ => format!("expected {what}, found `{shown}`"),
        })
    }
}

fn is_keyword(key: &str) -> bool {
    let closes = |rest: &str| KEYWORDS.contains(&rest) || CLOSED.contains(&rest);
    KEYWORDS.contains(&key)
        || key.strip_prefix("END_").is_some_and(closes)
        || key.strip_prefix("VAR_").is_some_and(|rest| SECTIONS.contains(&rest))
}
