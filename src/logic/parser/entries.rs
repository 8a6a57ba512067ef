//! The entries of a property file, and a formula that is given by itself.

use std::sync::Arc;

use hashbrown::HashSet;

use super::advice::{Site, Usage};
use super::{Definition, Parser, words};
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::logic::clause::{MAX_SIZE, too_large};
use crate::logic::entry::{Entries, Entry};
use crate::logic::formula::{Formula, Logic, Property};
use crate::logic::lexer::{Kind, Token, tidy};
use crate::net::Net;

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

impl<'a> Parser<'a> {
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
}
