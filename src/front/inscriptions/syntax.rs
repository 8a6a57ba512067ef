//! The text of an inscription as a tree. Names have no meaning yet.

use crate::net::{Arithmetic, Comparison};

/// Terms are evaluated by recursion, so their depth is limited.
const MAX_DEPTH: usize = 200;

/// Loosest first. Those of one level group to the left.
const INFIX: [(&str, usize, Infix); 16] = [
    ("|", 0, Infix::Or),
    ("&", 1, Infix::And),
    ("!=", COMPARISON, Infix::Compare(Comparison::Unequal)),
    ("<=", COMPARISON, Infix::Compare(Comparison::AtMost)),
    (">=", COMPARISON, Infix::Compare(Comparison::AtLeast)),
    ("=", COMPARISON, Infix::Compare(Comparison::Equal)),
    ("<", COMPARISON, Infix::Compare(Comparison::Less)),
    (">", COMPARISON, Infix::Compare(Comparison::Greater)),
    ("++", 3, Infix::Sum),
    ("--", 3, Infix::Difference),
    ("'", 4, Infix::Scale),
    ("+", 5, Infix::Number(Arithmetic::Add)),
    ("-", 5, Infix::Number(Arithmetic::Subtract)),
    ("*", 6, Infix::Number(Arithmetic::Multiply)),
    ("/", 6, Infix::Number(Arithmetic::Divide)),
    ("%", 6, Infix::Number(Arithmetic::Modulo)),
];
const COMPARISON: usize = 2;
const TIGHTEST: usize = 7;

#[derive(Clone, Copy, PartialEq)]
pub enum Infix {
    Or,
    And,
    Compare(Comparison),
    Sum,
    Difference,
    Scale,
    Number(Arithmetic),
}

pub enum Term<'a> {
    Name(&'a str),
    Number(i64),
    All,
    Empty,
    Tuple(Vec<Term<'a>>),
    /// `succ` or `pred`.
    Shift(i64, Box<Term<'a>>),
    Not(Box<Term<'a>>),
    /// Two operands, or more for `|`, `&` and `++`.
    Infix(Infix, Vec<Term<'a>>),
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

/// Fails with the cause.
pub fn parse(text: &str) -> Result<Term<'_>, String> {
    let mut parser = Parser { rest: text.trim(), depth: 0 };
    let term = parser.infix(0)?;
    if parser.rest.is_empty() { Ok(term) } else { Err(parser.unexpected("an operator")) }
}

impl<'a> Parser<'a> {
    fn infix(&mut self, loosest: usize) -> Result<Term<'a>, String> {
        let outer = self.depth;
        self.deepen()?;
        let mut left = self.primary()?;
        while let Some(&(symbol, level, infix)) =
            INFIX.iter().find(|it| self.rest.starts_with(it.0))
            && level >= loosest
        {
            self.take(symbol.len());
            let right = self.infix(level + 1)?;
            match &mut left {
                Term::Infix(own @ (Infix::Or | Infix::And | Infix::Sum), all) if *own == infix => {
                    all.push(right);
                }
                _ => {
                    self.deepen()?;
                    left = Term::Infix(infix, vec![left, right]);
                }
            }
        }
        self.depth = outer;
        Ok(left)
    }

    fn primary(&mut self) -> Result<Term<'a>, String> {
        if self.eat("!") {
            return Ok(Term::Not(self.infix(COMPARISON)?.into()));
        }
        if self.eat("-") {
            return Ok(match self.infix(TIGHTEST)? {
                Term::Number(number) => Term::Number(-number),
                other => {
                    Term::Infix(Infix::Number(Arithmetic::Subtract), vec![Term::Number(0), other])
                }
            });
        }
        if self.eat("(") {
            return self.rest_of_brackets();
        }
        if let Some((name, _)) = self.rest.strip_prefix('"').and_then(|it| it.split_once('"')) {
            self.take(name.len() + 2);
            return Ok(Term::Name(name));
        }
        let after = self.rest.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
        Ok(match self.take(self.rest.len() - after.len()) {
            "" => return Err(self.unexpected("a name, a number or `(`")),
            "all" => Term::All,
            "empty" => Term::Empty,
            "succ" if self.eat("(") => Term::Shift(1, self.rest_of_brackets()?.into()),
            "pred" if self.eat("(") => Term::Shift(-1, self.rest_of_brackets()?.into()),
            digits if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                Term::Number(digits.parse().map_err(|_| format!("`{digits}` is too large"))?)
            }
            name => Term::Name(name),
        })
    }

    fn rest_of_brackets(&mut self) -> Result<Term<'a>, String> {
        let mut items = vec![self.infix(0)?];
        while self.eat(",") {
            items.push(self.infix(0)?);
        }
        if !self.eat(")") {
            return Err(self.unexpected("`)`"));
        }
        Ok(if items.len() == 1 { items.swap_remove(0) } else { Term::Tuple(items) })
    }

    fn deepen(&mut self) -> Result<(), String> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(format!("it nests deeper than the limit of {MAX_DEPTH}"));
        }
        Ok(())
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest.trim_start();
        taken
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest.starts_with(symbol) && !self.take(symbol.len()).is_empty()
    }

    fn unexpected(&self, expected: &str) -> String {
        match self.rest.chars().next() {
            Some(found) => format!("expected {expected}, found `{}`", found.escape_debug()),
            None => format!("expected {expected} at the end"),
        }
    }
}
