//! Parses CPN ML by recursive descent. No tree is deeper than [`MAX_DEPTH`], so it can be dropped
//! and cloned by plain recursion.

mod colours;
mod declarations;
mod expressions;
mod recovery;
mod types;

pub use recovery::{Declared, declared_names};

use super::lexer::{Kind, Token, tokenize};
use super::syntax::{Declaration, Expr, Form, Result, Segment, fault};
use crate::base::stack::with_stack;
use crate::base::xml::quoted;

const MAX_DEPTH: usize = 600;

#[derive(Clone, Copy, Debug)]
pub struct Fixity {
    precedence: u8,
    to_the_right: bool,
}

/// The infix operators. A later entry hides an earlier one, and `None` makes a name plain again.
#[derive(Clone, Debug, Default)]
pub struct Fixities(Vec<(String, Option<Fixity>)>);

pub struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
    depth: usize,
    fixities: Fixities,
}

/// `None` if the text is blank.
pub fn parse_expression(text: &str, fixities: &Fixities) -> Result<Option<Expr>> {
    Parser::whole(text, fixities, Parser::expression)
}

/// Conditions with commas between them are given the brackets that they lack.
pub fn parse_guard(text: &str, fixities: &Fixities) -> Result<Option<Expr>> {
    Parser::whole(text, fixities, |parser| {
        let mut conditions = parser.separated(",", Parser::expression)?;
        Ok(match conditions.len() {
            1 => conditions.swap_remove(0),
            _ => Expr { at: conditions[0].at, form: Form::List(conditions) },
        })
    })
}

pub fn parse_segment(text: &str, fixities: &Fixities) -> Result<Option<Segment>> {
    Parser::whole(text, fixities, |parser| {
        let mut part = |word, parse: fn(&mut Parser) -> Result<Expr>| {
            let part = parser.eat(word).then(|| parse(parser)).transpose();
            parser.eat(";");
            part
        };
        Ok(Segment {
            inputs: part("input", |parser| parser.atom())?,
            outputs: part("output", |parser| parser.atom())?,
            action: part("action", |parser| parser.expression())?,
        })
    })
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { tokens: tokenize(text), next: 0, depth: 0, fixities: Fixities::default() }
    }

    /// The fixities are lent for one declaration at a time, since a `use` may add to them.
    pub fn next_declaration(&mut self, fixities: &mut Fixities) -> Option<Declaration> {
        std::mem::swap(&mut self.fixities, fixities);
        let declaration = self.declaration_or_broken(true);
        std::mem::swap(&mut self.fixities, fixities);
        declaration
    }

    fn whole<T>(
        text: &'a str,
        fixities: &Fixities,
        parse: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let mut parser = Self::new(text);
        if parser.at_end() {
            return Ok(None);
        }
        parser.fixities = fixities.clone();
        let parsed = parse(&mut parser)?;
        parser.eat(";");
        if parser.at_end() { Ok(Some(parsed)) } else { parser.unexpected("the end") }
    }

    fn peek(&self) -> &Token<'a> {
        self.ahead(0)
    }

    fn ahead(&self, count: usize) -> &Token<'a> {
        &self.tokens[(self.next + count).min(self.tokens.len() - 1)]
    }

    fn at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    fn advance(&mut self) -> &'a str {
        let text = self.peek().text;
        self.next += usize::from(!self.at_end());
        text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { self.unexpected(&format!("`{text}`")) }
    }

    fn unexpected<T>(&self, expected: &str) -> Result<T> {
        let Token { kind, text, at } = self.peek();
        let cause = match kind {
            Kind::Bad(cause) => (*cause).into(),
            Kind::End => format!("expected {expected}, but the text ends"),
            _ => format!("expected {expected}, found {}", quoted(text)),
        };
        fault(*at, format!("syntax error: {cause}"))
    }

    fn name(&mut self) -> Result<String> {
        match self.peek().kind {
            Kind::Name => Ok(self.advance().into()),
            _ => self.unexpected("a name"),
        }
    }

    fn label(&mut self) -> Result<String> {
        match self.peek().kind {
            Kind::Name | Kind::Int(1..) => Ok(self.advance().into()),
            _ => self.unexpected("a label"),
        }
    }

    /// One item at least.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items with commas between them, and the closing bracket.
    fn listed<T>(
        &mut self,
        closer: &str,
        item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        if self.eat(closer) {
            return Ok(Vec::new());
        }
        let items = self.separated(",", item)?;
        self.expect(closer).map(|()| items)
    }

    /// Counts a level of the tree, until the enclosing [`Self::nested`] ends.
    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let cause = format!("the text is nested deeper than the limit of {MAX_DEPTH} levels");
            return fault(self.peek().at, cause);
        }
        Ok(())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        let parsed = self.deepen().and_then(|()| with_stack(|| parse(self)));
        self.depth = depth;
        parsed
    }

    /// Fixities that are declared inside end with it.
    fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let known = self.fixities.0.len();
        let parsed = self.nested(parse);
        self.fixities.0.truncate(known);
        parsed
    }

    fn fixity(&self, token: &Token) -> Option<Fixity> {
        self.fixities.0.iter().rev().find(|entry| entry.0 == token.text)?.1
    }
}
