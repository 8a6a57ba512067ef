//! Reads tokens into a syntax tree, by recursive descent.

mod body;
mod declarations;

use super::lexer::{Kind, Token, tokens};
use super::syntax::{Expression, File, MAX_NESTING};
use crate::base::error::{Error, Result};
use crate::base::source::Source;

/// Words that cannot be names, beside those that start with `END_` or `VAR_`.
const KEYWORDS: [&str; 20] = [
    "AND",
    "CASE",
    "CONFIGURATION",
    "CONSTANT",
    "ELSE",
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

pub fn parse_file(source: &Source) -> Result<File<'_>> {
    parse(source, Parser::file)
}

/// Reads a source that is one expression.
pub fn parse_value(source: &Source) -> Result<Expression<'_>> {
    parse(source, |parser| {
        let value = parser.expression()?;
        if parser.peek().kind == Kind::End {
            Ok(value)
        } else {
            Err(parser.expected("nothing more"))
        }
    })
}

/// Of the lexer's error and the parser's, gives the one that comes first in the text.
fn parse<'a, T>(source: &'a Source, whole: fn(&mut Parser<'a>) -> Result<T>) -> Result<T> {
    let (tokens, unreadable) = tokens(source);
    let mut parser = Parser { source, tokens, position: 0, depth: 0 };
    let parsed = whole(&mut parser);
    unreadable.filter(|_| parser.peek().kind == Kind::End).map_or(parsed, Err)
}

struct Parser<'a> {
    source: &'a Source,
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

    fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += 1;
        token
    }

    fn take(&mut self, text: &str) -> bool {
        let found = self.peek().is(text);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.take(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn at_name(&self) -> bool {
        let token = self.peek();
        token.kind == Kind::Word && !is_keyword(&token.key())
    }

    fn name(&mut self, what: &str) -> Result<Token<'a>> {
        if self.at_name() { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    /// One item or more, with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(self.refuse(format!("nesting exceeds the limit of {MAX_NESTING} levels")));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// An error at the next token.
    fn refuse(&self, cause: impl Into<String>) -> Error {
        self.source.error_at(self.peek().at, cause.into())
    }

    /// Why the construct at the next token is refused. Words such as `exit` and `step` remain free
    /// as names, and what follows tells their uses apart.
    fn unsupported(&self) -> Option<&'static str> {
        let (token, next) = (self.peek(), self.ahead(1));
        let is_name = token.kind == Kind::Word && [":=", ".", "="].iter().any(|text| next.is(text));
        unsupported(&token.key()).filter(|_| !is_name)
    }

    /// Names the construct if the next token starts one that is not supported.
    fn expected(&self, what: &str) -> Error {
        let token = self.peek();
        self.refuse(match self.unsupported() {
            Some(cause) => cause.into(),
            None if token.kind == Kind::End => format!("expected {what}, but the text ends"),
            None => format!("expected {what}, found `{}`", token.text),
        })
    }
}

/// The keywords that end or open a part of a program, such as `END_IF`, are told from names such
/// as `end_switch` by their second half.
fn is_keyword(key: &str) -> bool {
    let sections = ["INPUT", "OUTPUT", "TEMP", "IN_OUT", "GLOBAL", "EXTERNAL", "ACCESS", "CONFIG"];
    let opens = |rest: &str| KEYWORDS.contains(&rest) || rest == "RESOURCE";
    KEYWORDS.contains(&key)
        || key.strip_prefix("END_").is_some_and(opens)
        || key.strip_prefix("VAR_").is_some_and(|rest| sections.contains(&rest))
}

/// Why the construct that starts with this word or symbol is refused.
fn unsupported(key: &str) -> Option<&'static str> {
    Some(match key {
        "WHILE" => "WHILE loops are not supported: a scan runs once from top to bottom",
        "FOR" => "FOR loops are not supported: a scan runs once from top to bottom",
        "REPEAT" => "REPEAT loops are not supported: a scan runs once from top to bottom",
        "RETURN" | "EXIT" | "CONTINUE" | "JMP" => {
            "RETURN, EXIT, CONTINUE and JMP are not supported; use IF"
        }
        "^" | "POINTER" | "REF_TO" | "REFERENCE" => "pointers and references are not supported",
        "[" | "ARRAY" => "an ARRAY or index is not supported",
        "STRUCT" | "UNION" => "STRUCT and UNION types are not supported",
        "AT" => "direct addresses are not supported; declare an input or an output",
        "**" => "the operator `**` is not supported",
        "VAR_IN_OUT" => "VAR_IN_OUT is not supported; use an input and an output",
        "VAR_GLOBAL" | "VAR_EXTERNAL" | "VAR_ACCESS" | "VAR_CONFIG" => {
            "VAR_GLOBAL, VAR_EXTERNAL, VAR_ACCESS and VAR_CONFIG are not supported; declare the \
             variables in the program"
        }
        "R_EDGE" | "F_EDGE" => "R_EDGE and F_EDGE are not supported; use R_TRIG or F_TRIG",
        "INITIAL_STEP" | "STEP" | "TRANSITION" | "ACTION" => {
            "sequential function charts and actions are not supported"
        }
        "METHOD" | "CLASS" | "INTERFACE" | "EXTENDS" | "IMPLEMENTS" | "NAMESPACE" => {
            "classes, methods, interfaces and namespaces are not supported"
        }
        _ => return None,
    })
}
