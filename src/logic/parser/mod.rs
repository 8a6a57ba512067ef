//! The property language: entries here, then formulas, the operands of comparisons, and their types.
//!
//! One grammar covers CTL and LTL. A formula is first read, and then held to its logic, so that a
//! `let` can serve both, and a formula of the wrong logic gets a message that says so.

mod advice;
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

use self::advice::{Site, Usage};
use super::clause::{Clause, MAX_DEPTH, MAX_SIZE, too_deep, too_large};
use super::entry::{Entries, Entry};
use super::formula::{Formula, Logic, Property};
use super::lexer::{KEYWORDS, Kind, Token, tidy, tokenize};
use super::names::Names;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::stack::with_stack;
use crate::net::{Net, PlaceId, Role, SortId};

/// Reads a file, which must hold a property. `logic` is that of the entries that name none.
pub fn parse_entries(net: &Net, source: &Source, logic: Logic) -> Result<Entries> {
    Parser::new(net, source, true)?.file(logic)
}

/// Reads one formula. It is named by its own text, unless `name:` comes before it.
pub fn parse_entry(net: &Net, source: &Source, logic: Logic) -> Result<Entries> {
    let mut parser = Parser::new(net, source, false)?;
    let name = parser.label();
    if let [first, second, ..] = parser.tokens[parser.next..]
        && matches!((first.text, second.kind), ("fair" | "let", Kind::Word | Kind::Quoted))
        && words::infix_symbol(second) == second.text
    {
        return Err(parser.error(first, format!("a `{}` line belongs in a file", first.text)));
    }
    let Definition { clause, formula, .. } = parser.whole_formula()?;
    parser.require_logic(logic, Site::Alone)?;
    let name = name.unwrap_or_else(|| tidy(&source.text, clause.span.clone()));
    let (property, text) =
        (Property { logic, ..Property::new(name, formula) }, Some(source.text.as_str().into()));
    let entry = Entry { property, clause, fairness: Arc::default(), text };
    Ok(Entries { entries: vec![entry], warnings: parser.warnings.take(), refused: Vec::new() })
}

/// The properties of a CTL file, without how they were written.
#[cfg(test)]
pub fn parse_properties(net: &Net, source: &Source) -> Result<Vec<Property>> {
    let entries = parse_entries(net, source, Logic::Ctl)?.entries;
    Ok(entries.into_iter().map(|entry| entry.property).collect())
}

/// Reads a CTL formula that is asked of each marking.
pub fn parse_formula(net: &Net, source: &Source) -> Result<Arc<Formula>> {
    let mut parser = Parser::new(net, source, false)?;
    let formula = parser.whole_formula()?.formula;
    parser.require_logic(Logic::Ctl, Site::Condition).map(|()| formula)
}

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

    fn file(mut self, usual: Logic) -> Result<Entries> {
        let text: Arc<str> = self.source.text.as_str().into();
        let (mut entries, mut fairness, mut taken) = (Vec::new(), Vec::new(), HashSet::new());
        while self.peek().kind != Kind::End {
            let first = self.peek();
            if let Some((logic, name)) = self.heading(usual) {
                if !taken.insert(name.clone()) {
                    return Err(self.error(first, format!("a second property is named `{name}`")));
                }
                let Definition { clause, formula, .. } = self.whole_formula()?;
                self.require_logic(logic, Site::Entry)?;
                let (property, text) =
                    (Property { logic, ..Property::new(name, formula) }, Some(text.clone()));
                entries.push(Entry { property, clause, fairness: Arc::default(), text });
            } else if self.eat("let") {
                self.definition()?;
            } else if self.eat("fair") {
                fairness.push(self.fairness()?);
            } else {
                return Err(self.error(
                    first,
                    "expected `name: formula`, `ltl name: formula`, `let name = formula` or `fair \
                     formula`; a line that continues an entry is indented",
                ));
            }
            self.next += 1;
        }
        if entries.is_empty() {
            let name = &self.source.name;
            return Err(Error::input(format!("{name}: the file holds no `name: formula`")));
        }
        if entries.iter().any(|entry| entry.property.logic == Logic::Ltl)
            && let Some((token, _)) = fairness.iter().find_map(|line| line.usage.ctl)
        {
            let cause = "beside LTL properties, a `fair` line can have no temporal operator";
            return Err(self.error(token, cause));
        }
        let lines: Arc<[_]> =
            fairness.iter().map(|it| tidy(&text, it.clause.span.clone())).collect();
        for entry in &mut entries {
            entry.property.fairness = fairness.iter().map(|line| line.formula.clone()).collect();
            entry.fairness = lines.clone();
        }
        Ok(Entries { entries, warnings: self.warnings.take(), refused: Vec::new() })
    }

    /// Takes `name:`, `ltl name:` or `ctl name:` if one comes next.
    fn heading(&mut self, usual: Logic) -> Option<(Logic, String)> {
        if let Some(name) = self.label() {
            return Some((usual, name));
        }
        let logic = match &*self.peek().text.to_ascii_lowercase() {
            "ctl" => Logic::Ctl,
            "ltl" => Logic::Ltl,
            _ => return None,
        };
        self.next += 1;
        Some((logic, self.label()?))
    }

    fn fairness(&mut self) -> Result<Definition<'a>> {
        let line = self.whole_formula()?;
        let Some((token, _)) = line.usage.ltl else { return Ok(line) };
        let cause = "a `fair` line takes no LTL: `fair p` already means `G F p`, and any other \
                     assumption goes before the property, as in `(G F p -> G F q) -> property`";
        Err(self.error(token, cause))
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
        if matches!(rest[0].kind, Kind::Symbol | Kind::End) || rest.get(last + 1)?.text != ":" {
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
    fn whole_formula(&mut self) -> Result<Definition<'a>> {
        let first = self.peek();
        self.usage = Usage::default();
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
        Ok(Definition { clause, formula, usage: self.usage })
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
