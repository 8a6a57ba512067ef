//! The property language: entries here, then formulas, the operands of comparisons, and their types.

mod formulas;
mod operands;
#[cfg(test)]
mod tests;
mod typing;

use std::borrow::Cow;
use std::fmt::Display;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::clause::{Clause, MAX_DEPTH, MAX_SIZE, too_deep, too_large};
use super::entry::{Entries, Entry};
use super::formula::{Formula, Property};
use super::lexer::{KEYWORDS, Kind, Token, tidy, tokenize};
use super::names::Names;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::stack::with_stack;
use crate::net::{Net, PlaceId, Role, SortId};

/// Reads a `.ctl` file, which must hold a property.
pub fn parse_entries(net: &Net, source: &Source) -> Result<Entries> {
    Parser::new(net, source, true)?.file()
}

/// Reads one formula. It is named by its own text, unless `name:` comes before it.
pub fn parse_entry(net: &Net, source: &Source) -> Result<Entries> {
    let mut parser = Parser::new(net, source, false)?;
    let name = parser.label();
    if let [first, second, ..] = parser.tokens[parser.next..]
        && matches!((first.text, second.kind), ("fair" | "let", Kind::Word | Kind::Quoted))
    {
        return Err(parser.error(first, format!("a `{}` line belongs in a .ctl file", first.text)));
    }
    let (clause, formula) = parser.whole_formula()?;
    let name = name.unwrap_or_else(|| tidy(&source.text, clause.span.clone()));
    let property = Property::new(name, formula);
    let entry = Entry { property, clause, text: Some(source.text.as_str().into()) };
    Ok(Entries { entries: vec![entry], warnings: parser.warnings })
}

/// As [`parse_entries`], for a caller that only decides them.
pub fn parse_properties(net: &Net, source: &Source) -> Result<Vec<Property>> {
    Ok(parse_entries(net, source)?.entries.into_iter().map(|entry| entry.property).collect())
}

pub fn parse_formula(net: &Net, source: &Source) -> Result<Arc<Formula>> {
    Ok(Parser::new(net, source, false)?.whole_formula()?.1)
}

/// A clause and its expansion.
type Definition = (Arc<Clause>, Arc<Formula>);

struct Parser<'a> {
    net: &'a Net,
    source: &'a Source,
    names: Names<'a>,
    temporaries: HashSet<PlaceId>,
    /// Ends with a [`Kind::End`].
    tokens: Vec<Token<'a>>,
    next: usize,
    definitions: HashMap<Cow<'a, str>, Definition>,
    /// Of the quantifiers around the next token, outermost first.
    variables: Vec<(Cow<'a, str>, SortId)>,
    nesting: usize,
    /// Of all expansions so far.
    cost: u64,
    warnings: Vec<String>,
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
            warnings: Vec::new(),
        })
    }

    fn file(mut self) -> Result<Entries> {
        let text: Arc<str> = self.source.text.as_str().into();
        let (mut entries, mut fairness, mut taken) = (Vec::new(), Vec::new(), HashSet::new());
        while self.peek().kind != Kind::End {
            let first = self.peek();
            if let Some(name) = self.label() {
                if !taken.insert(name.clone()) {
                    return Err(self.error(first, format!("a second property is named `{name}`")));
                }
                let (clause, formula) = self.whole_formula()?;
                let property = Property::new(name, formula);
                entries.push(Entry { property, clause, text: Some(text.clone()) });
            } else if self.eat("let") {
                self.definition()?;
            } else if self.eat("fair") {
                fairness.push(self.whole_formula()?.1);
            } else {
                return Err(self.error(
                    first,
                    "expected `name: formula`, `let name = formula` or `fair formula`; a line \
                     that continues an entry is indented",
                ));
            }
            self.next += 1;
        }
        if entries.is_empty() {
            let name = &self.source.name;
            return Err(Error::input(format!("{name}: the file holds no `name: formula`")));
        }
        entries.iter_mut().for_each(|entry| entry.property.fairness.clone_from(&fairness));
        Ok(Entries { entries, warnings: self.warnings })
    }

    /// A formula would only ever see a temporary variable's initial value.
    fn require_observed(&self, place: PlaceId, name: Token) -> Result<()> {
        if !self.temporaries.contains(&place) {
            return Ok(());
        }
        let cause = "is temporary, and has no value between scans; declare it under VAR";
        Err(self.error(name, format!("`{}` {cause}", name.name())))
    }

    /// Takes `name:` if it comes next. Such a name may have hyphens without quotes.
    fn label(&mut self) -> Option<String> {
        let rest = &self.tokens[self.next..];
        let joins = |pair: &[Token]| {
            let fits = |t: &Token| matches!(t.kind, Kind::Word | Kind::Number) || t.text == "-";
            pair.iter().all(fits) && pair[0].end() == pair[1].at
        };
        let last = rest.windows(2).take_while(|pair| joins(pair)).count();
        if rest[0].kind == Kind::Symbol || rest.get(last + 1)?.text != ":" {
            return None;
        }
        self.next += last + 2;
        Some(rest[..=last].iter().map(Token::name).collect())
    }

    fn definition(&mut self) -> Result<()> {
        let token = self.new_name("a name for the formula")?;
        if self.definitions.contains_key(&token.name()) {
            return Err(self.error(token, format!("`{}` is already defined", token.name())));
        }
        self.expect("=")?;
        let definition = self.whole_formula()?;
        self.definitions.insert(token.name(), definition);
        Ok(())
    }

    /// A formula that runs to the end of its entry.
    fn whole_formula(&mut self) -> Result<Definition> {
        let first = self.peek();
        let clause = self.formula()?;
        if self.peek().kind != Kind::End {
            let stray = self.peek();
            let indented = self.source.text[self.last_end()..stray.at].contains('\n');
            let begins_entry = matches!(stray.text, "let" | "fair") || self.ahead(1).text == ":";
            return Err(match indented && begins_entry {
                true => self.error(stray, "a new entry must not be indented"),
                false => self.unexpected("an operator or the end of the formula"),
            });
        }
        self.cost += clause.cost;
        if self.cost > MAX_SIZE {
            return Err(self.error(first, too_large("the file")));
        }
        let formula = clause.expand(&self.net.sorts, None);
        Ok((clause, formula))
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
            "and" => "; write `&`",
            "or" => "; write `|`",
            "implies" => "; write `->`",
            "u" if expected != "`U`" => "; write `E[p U q]` or `A[p U q]`",
            "" if self.next + 1 < self.tokens.len() => {
                "; a line that continues an entry is indented"
            }
            _ => "",
        };
        let found = match token.kind {
            Kind::End => "the end of the formula".into(),
            _ => format!("`{}`", token.text),
        };
        self.error(token, format!("expected {expected}, found {found}{hint}"))
    }
}
