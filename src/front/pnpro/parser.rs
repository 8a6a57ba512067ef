//! GreatSPN's expressions. Numbers, conditions and colours share one grammar, and are told apart
//! later; multisets have their own, since `<` opens a tuple there.

use crate::base::xml::quoted;

/// No tree is deeper, so all that walks one may recurse plainly.
const MAX_DEPTH: usize = 64;

const SYMBOLS: [&str; 31] = [
    "<->", "!in ", "++", "--", "&&", "||", "->", "==", "!=", "<=", ">=", "..", "<", ">", "!", "+",
    "-", "*", "/", "(", ")", "[", "]", "{", "}", ",", "#", "@", ":", ";", "=",
];
/// The loosest first.
const OPERATORS: [&[&str]; 7] = [
    &["<->"],
    &["->"],
    &["||"],
    &["&&"],
    &["==", "!=", "<=", ">=", "<", ">", "in", "!in "],
    &["+", "-"],
    &["*", "/"],
];
const COMPARISONS: usize = 4;
const SUMS: usize = 5;
const PRODUCTS: usize = 6;
const FUNCTIONS: [&str; 17] = [
    "CN",
    "Card",
    "Subclass",
    "If",
    "Min",
    "Max",
    "Mod",
    "Abs",
    "Pow",
    "Fract",
    "Factorial",
    "Binomial",
    "Ceil",
    "Floor",
    "Round",
    "Sqrt",
    "Exp",
];

pub type Result<T> = std::result::Result<T, String>;

#[derive(Clone, Debug)]
pub enum Node<'a> {
    Number(&'a str),
    Name(&'a str),
    /// `#place`.
    Tokens(&'a str),
    /// `@Class[index]` in a filter: a component of the tuple.
    Component(Option<&'a str>, usize),
    /// `!`, `-`, `++` and `--`, and functions.
    Call(&'a str, Vec<Node<'a>>),
    /// Operators of one precedence, each before its operand, applied from the left.
    Chain(Box<Node<'a>>, Vec<(&'a str, Node<'a>)>),
    Tuples(Box<Tuples<'a>>),
}

/// `count [condition] <components> [filter]`.
#[derive(Clone, Debug)]
pub struct Tuples<'a> {
    pub count: Option<Node<'a>>,
    pub condition: Option<Node<'a>>,
    pub components: Vec<Node<'a>>,
    pub filter: Option<Node<'a>>,
}

pub struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

pub fn expression(text: &str) -> Result<Node<'_>> {
    Parser::whole(text, Parser::expression)
}

pub fn multiset(text: &str) -> Result<Node<'_>> {
    Parser::whole(text, Parser::multiset)
}

impl<'a> Parser<'a> {
    pub fn whole<T>(text: &'a str, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut parser = Self { rest: text.trim_start(), depth: 0 };
        let parsed = parse(&mut parser)?;
        if parser.rest.is_empty() { Ok(parsed) } else { parser.unexpected("the end") }
    }

    pub fn peek(&self) -> &'a str {
        let rest = self.rest;
        let run = |from: usize, belongs: fn(char) -> bool| {
            rest.len() - rest[from..].trim_start_matches(belongs).len()
        };
        let length = if rest.starts_with(|c: char| c.is_ascii_digit()) {
            let whole = run(0, |c| c.is_ascii_digit());
            let has_point = rest[whole..].starts_with('.') && !rest[whole..].starts_with("..");
            if has_point { run(whole + 1, |c| c.is_ascii_digit()) } else { whole }
        } else if let Some(symbol) = SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)) {
            symbol.len()
        } else {
            run(0, |c| c.is_alphanumeric() || c == '_')
                .max(rest.chars().next().map_or(0, char::len_utf8))
        };
        &rest[..length]
    }

    fn advance(&mut self) -> &'a str {
        let token = self.peek();
        self.rest = self.rest[token.len()..].trim_start();
        token
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && !self.advance().is_empty()
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { self.unexpected(&format!("`{token}`")) }
    }

    fn unexpected<T>(&self, expected: &str) -> Result<T> {
        Err(match self.rest {
            "" => format!("syntax error: expected {expected}, but the text ends"),
            rest => format!("syntax error: expected {expected} at {}", quoted(rest)),
        })
    }

    pub fn name(&mut self) -> Result<&'a str> {
        let is_name = self.rest.starts_with(|c: char| c.is_alphabetic() || c == '_');
        if is_name { Ok(self.advance()) } else { self.unexpected("a name") }
    }

    pub fn separated<T>(
        &mut self,
        by: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(by) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(format!(
                "the expression is nested deeper than the limit of {MAX_DEPTH} levels"
            ));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    fn before<T>(&mut self, closer: &str, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let parsed = self.nested(parse)?;
        self.expect(closer).map(|()| parsed)
    }

    pub fn expression(&mut self) -> Result<Node<'a>> {
        self.operators(0)
    }

    fn chain(
        &mut self,
        level: usize,
        mut operand: impl FnMut(&mut Self) -> Result<Node<'a>>,
    ) -> Result<Node<'a>> {
        let (first, mut rest) = (operand(self)?, Vec::new());
        while OPERATORS[level].contains(&self.peek()) {
            rest.push((self.advance().trim_end(), operand(self)?));
        }
        Ok(if rest.is_empty() { first } else { Node::Chain(Box::new(first), rest) })
    }

    fn operators(&mut self, level: usize) -> Result<Node<'a>> {
        match level {
            COMPARISONS if self.eat("!") => {
                Ok(Node::Call("!", vec![self.nested(|it| it.operators(level))?]))
            }
            PRODUCTS => self.chain(level, Self::factor),
            _ => self.chain(level, |this| this.operators(level + 1)),
        }
    }

    fn factor(&mut self) -> Result<Node<'a>> {
        if self.eat("-") {
            return Ok(Node::Call("-", vec![self.nested(Self::factor)?]));
        }
        let atom = self.atom()?;
        self.shifted(atom)
    }

    fn shifted(&mut self, node: Node<'a>) -> Result<Node<'a>> {
        if !matches!(self.peek(), "++" | "--") {
            return Ok(node);
        }
        let node = Node::Call(self.advance(), vec![node]);
        self.nested(|this| this.shifted(node))
    }

    fn atom(&mut self) -> Result<Node<'a>> {
        if self.rest.starts_with(|c: char| c.is_ascii_digit()) {
            return Ok(Node::Number(self.advance()));
        } else if self.eat("(") {
            return self.before(")", Self::expression);
        } else if self.eat("#") {
            return self.name().map(Node::Tokens);
        } else if self.eat("@") {
            let class = self.name().ok();
            let index =
                self.eat("[").then(|| self.before("]", |this| Ok(this.advance()))).transpose()?;
            let index = index
                .map_or(Ok(0), str::parse)
                .map_err(|_| "syntax error: `@` needs a number as its index")?;
            return Ok(Node::Component(class, index));
        } else if self.eat("when") {
            let (condition, yes) =
                (self.before(":", Self::expression)?, self.before(";", Self::expression)?);
            let no = if self.eat("ever") {
                self.before(";", Self::expression)?
            } else {
                self.nested(Self::atom)?
            };
            return Ok(Node::Call("If", vec![condition, yes, no]));
        }
        let name = self.name().or_else(|_| self.unexpected("a number, a name or `(`"))?;
        if !FUNCTIONS.contains(&name) || !self.eat("[") {
            return Ok(Node::Name(name));
        }
        let argument = if name == "Card" { Self::multiset } else { Self::expression };
        Ok(Node::Call(name, self.before("]", |this| this.separated(",", argument))?))
    }

    fn multiset(&mut self) -> Result<Node<'a>> {
        self.chain(SUMS, Self::summand)
    }

    fn summand(&mut self) -> Result<Node<'a>> {
        let start = self.rest;
        let opens_tuples = |this: &Self| matches!(this.peek(), "<" | "[");
        // A bracket may hold a count or a multiset. Only the second has a tuple at its own level.
        if self.peek() == "(" && !is_count(start) {
            self.advance();
            return self.before(")", Self::multiset);
        }
        let count = (!opens_tuples(self)).then(|| self.operators(PRODUCTS)).transpose()?;
        if let Some(alone) = count.as_ref().filter(|_| !opens_tuples(self)) {
            return Ok(alone.clone());
        }
        let bracketed =
            |this: &mut Self| this.eat("[").then(|| this.before("]", Self::expression)).transpose();
        let condition = bracketed(self)?;
        self.expect("<")?;
        let components =
            self.before(">", |this| this.separated(",", |this| this.operators(SUMS)))?;
        Ok(Node::Tuples(Box::new(Tuples {
            count,
            condition,
            components,
            filter: bracketed(self)?,
        })))
    }
}

/// Whether the bracket that the text begins with is followed by more of a summand.
fn is_count(text: &str) -> bool {
    let mut depth = 0;
    let closes = |c: char| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        depth == 0
    };
    text.split_once(closes)
        .is_some_and(|(_, after)| after.trim_start().starts_with(['<', '[', '*', '/']))
}
