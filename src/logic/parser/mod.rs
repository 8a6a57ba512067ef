//! The property language: entries, formulas, the operands of comparisons, and their types.
//!
//! One grammar covers CTL and LTL. A formula is first read, and then held to its logic, so that a
//! `let` can serve both, and a formula of the wrong logic gets a message that says so.

mod advice;
mod entries;
mod formulas;
mod notation;
mod operands;
#[cfg(test)]
mod spelling_tests;
#[cfg(test)]
mod tests;
mod typing;
mod words;

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt::Display;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use self::advice::Usage;
#[cfg(test)]
pub use self::entries::parse_properties;
pub use self::entries::{parse_entries, parse_entry, parse_formula};
use super::clause::{Clause, MAX_DEPTH, too_deep};
use super::formula::Formula;
use super::lexer::{KEYWORDS, Kind, Token, tokenize};
use super::names::Names;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::stack::with_stack;
use crate::net::{Net, PlaceId, Role, SortId};

/// A clause, its expansion, and the temporal operators in it.
#[derive(Clone)]
struct Definition<'a> {
    clause: Arc<Clause>,
    formula: Arc<Formula>,
    usage: Usage<'a>,
}

struct Parser<'a> {
    net: &'a Net,
    source: &'a Source,
    names: Names<'a>,
    temporaries: HashSet<PlaceId>,
    /// Ends with a [`Kind::End`].
    tokens: Vec<Token<'a>>,
    next: usize,
    definitions: HashMap<Cow<'a, str>, Definition<'a>>,
    /// Of the quantifiers around the next token, outermost first.
    variables: Vec<(Cow<'a, str>, SortId)>,
    nesting: usize,
    /// Of all expansions so far.
    cost: u64,
    /// Of the formula that is being read.
    usage: Usage<'a>,
    /// Inside `E[` or `A[`, where the `U` that comes next is not LTL's.
    awaits_until: bool,
    /// The last temporal prefix whose reach no brackets showed: its first token and their number,
    /// and the token after its operand.
    short_prefix: Option<((usize, usize), usize)>,
    /// The token after the last bracket that closed around more than an atom.
    after_group: usize,
    warnings: RefCell<Vec<String>>,
}

impl<'a> Parser<'a> {
    fn new(net: &'a Net, source: &'a Source, entries: bool) -> Result<Self> {
        let roles = net.scan.iter().flat_map(|scan| &scan.roles);
        Ok(Self {
            net,
            source,
            names: Names::new(net),
            temporaries: roles.filter(|it| it.1 == Role::Temporary).map(|it| it.0).collect(),
            tokens: tokenize(source, entries)?,
            next: 0,
            definitions: HashMap::new(),
            variables: Vec::new(),
            nesting: 0,
            cost: 0,
            usage: Usage::default(),
            awaits_until: false,
            short_prefix: None,
            after_group: 0,
            warnings: RefCell::default(),
        })
    }

    /// A formula would only ever see a temporary variable's initial value.
    fn require_observed(&self, place: PlaceId, name: Token) -> Result<()> {
        if !self.temporaries.contains(&place) {
            return Ok(());
        }
        let cause = "is temporary, and has no value between scans; declare it under VAR";
        Err(self.error(name, format!("`{}` {cause}", name.name())))
    }

    fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    /// The next token must be no [`Kind::End`].
    fn advance(&mut self) -> Token<'a> {
        self.next += 1;
        self.tokens[self.next - 1]
    }

    fn last_end(&self) -> usize {
        self.tokens[self.next - 1].end()
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    /// The name of something in the net, which may be all digits or a keyword.
    fn name(&mut self, expected: &str) -> Result<Token<'a>> {
        match self.peek().kind {
            Kind::Symbol | Kind::End => Err(self.unexpected(expected)),
            _ => Ok(self.advance()),
        }
    }

    /// The name of a `let` or a variable.
    fn new_name(&mut self, expected: &str) -> Result<Token<'a>> {
        if !self.peek().is_name() || KEYWORDS.contains(&self.peek().text) {
            return Err(self.unexpected(expected));
        }
        Ok(self.advance())
    }

    /// One or more, with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Every recursion of the parser passes through here.
    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        // An operator and the brackets around its operand are one level of the formula.
        if self.nesting >= 3 * MAX_DEPTH {
            return Err(self.error(self.peek(), too_deep()));
        }
        self.nesting += 1;
        let result = with_stack(|| inner(self));
        self.nesting -= 1;
        result
    }

    fn error(&self, token: Token, message: impl Display) -> Error {
        self.source.error_at(token.at, message)
    }

    fn unexpected(&self, expected: &str) -> Error {
        let token = self.peek();
        let hint = match token.text.to_ascii_lowercase().as_str() {
            "xor" => "; write `!(p <-> q)`",
            "until" => "; write `U`",
            "" if self.next + 1 < self.tokens.len() => {
                "; a line that continues an entry is indented"
            }
            _ => "",
        };
        let found = match token.kind {
            Kind::End => "the end of the formula".into(),
            _ => format!("`{}`", &self.source.text[token.at..token.end()]),
        };
        self.error(token, format!("expected {expected}, found {found}{hint}"))
    }
}
