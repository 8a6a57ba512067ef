//! A net's parameters, colour classes and variables. Each is worked out when it is first used, so
//! their order plays no role, and one that is not used may be anything.

use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::parser::{self, Node, Parser, Result};
use crate::base::stack::with_stack;
use crate::base::xml::{Element, Tree, quoted};
use crate::front::suggestion::suggestion;
use crate::net::{Colour, Constant, Expr, Multiset, SortId, SortKind, Sorts, Variable};

pub const MAX_TERMS: usize = 10_000_000;
const MAX_COLOURS: usize = 1_000_000;

#[derive(Clone, Debug)]
pub enum Meaning {
    Number(f64),
    Multiset(SortId, Multiset),
    Sort(SortId),
    Variable(SortId),
}

/// The colours of a class that is no product.
#[derive(Default)]
pub struct Class {
    pub colours: HashMap<String, Colour>,
    pub subclasses: Vec<(String, Range<Colour>)>,
}

pub struct Scope<'a> {
    pub sorts: Sorts,
    pub classes: HashMap<SortId, Class>,
    /// Those of the transition at hand; `None` where there can be none.
    pub variables: Option<Vec<Variable>>,
    /// The components of the tuple that a filter is asked about.
    pub filtered: Vec<(Expr, SortId)>,
    /// The terms that may still be made. Filters and functions can multiply them.
    pub allowance: usize,
    declared: HashMap<&'a str, Element<'a>>,
    settings: &'a [(String, String)],
    known: HashMap<&'a str, Meaning>,
    under_way: HashSet<&'a str>,
}

impl<'a> Scope<'a> {
    pub fn new(
        nodes: impl Iterator<Item = Element<'a>>,
        settings: &'a [(String, String)],
    ) -> Result<Self> {
        let mut declared = HashMap::new();
        for node in nodes
            .filter(|it| matches!(it.tag(), "constant" | "template" | "color-class" | "color-var"))
        {
            if let Some(name) =
                node.attr("name").filter(|name| declared.insert(*name, node).is_some())
            {
                return Err(format!("{} is declared twice", quoted(name)));
            }
        }
        let parameters = || {
            declared
                .iter()
                .filter(|it| matches!(it.1.tag(), "constant" | "template"))
                .map(|it| *it.0)
        };
        if let Some((name, _)) =
            settings.iter().find(|setting| parameters().all(|it| it != setting.0))
        {
            let hint = suggestion(name, parameters());
            return Err(format!("--set: the net has no parameter `{name}`{hint}"));
        }
        let (sorts, classes, variables, filtered, known, under_way) = Default::default();
        Ok(Self {
            sorts,
            classes,
            variables,
            filtered,
            allowance: MAX_TERMS,
            declared,
            settings,
            known,
            under_way,
        })
    }

    /// `None` if nothing is declared under the name.
    pub fn meaning(&mut self, name: &str) -> Result<Option<Meaning>> {
        let Some((&name, &element)) = self.declared.get_key_value(name) else { return Ok(None) };
        if !self.known.contains_key(name) {
            if !self.under_way.insert(name) {
                return Err(format!("`{name}` is defined by itself"));
            }
            let outer = (self.variables.take(), std::mem::take(&mut self.filtered));
            let meaning = with_stack(|| self.work_out(name, element));
            (self.variables, self.filtered) = outer;
            self.under_way.remove(name);
            let located = |cause: String| {
                if cause.starts_with("in `") { cause } else { format!("in `{name}`: {cause}") }
            };
            self.known.insert(name, meaning.map_err(located)?);
        }
        Ok(self.known.get(name).cloned())
    }

    pub fn sort(&mut self, name: &str) -> Result<SortId> {
        match self.meaning(name.trim())? {
            Some(Meaning::Sort(sort)) => Ok(sort),
            _ => Err(format!("there is no colour class {}", quoted(name))),
        }
    }

    pub fn unknown(&self, name: &str) -> String {
        let is_declared = self.declared.contains_key(name);
        let hint = suggestion(name, self.declared.keys().copied().filter(|_| !is_declared));
        format!("`{name}` is not declared, or is of another kind than is needed here{hint}")
    }

    fn work_out(&mut self, name: &str, element: Element<'a>) -> Result<Meaning> {
        let attribute = |attribute| element.attr(attribute).filter(|text| !text.trim().is_empty());
        let setting = self.settings.iter().rfind(|it| it.0 == name).map(|it| &*it.1);
        let text = match element.tag() {
            "color-var" => {
                return self.sort(attribute("domain").unwrap_or_default()).map(Meaning::Variable);
            }
            "color-class" => {
                let definition = attribute("definition").unwrap_or_default();
                return Parser::whole(definition, |parser| self.class(name, definition, parser))
                    .map(Meaning::Sort);
            }
            _ => setting.or(attribute("value")).or(attribute("last-binding")),
        };
        let text = text.ok_or_else(|| {
            format!("the parameter has no value; give it one with --set {name}=VALUE")
        })?;
        if let Some(domain) = attribute("domain") {
            let sort = self.sort(domain)?;
            return Ok(Meaning::Multiset(sort, self.tokens(text, sort)?));
        }
        let (node, is_whole) = (
            parser::expression(text)?,
            attribute("consttype").or(attribute("type")) != Some("REAL"),
        );
        let value = if is_whole { self.whole(&node)? as f64 } else { self.real(&node)? };
        Ok(Meaning::Number(value))
    }

    fn class(&mut self, name: &str, definition: &str, parser: &mut Parser) -> Result<SortId> {
        if !definition.contains('{') {
            let parts = parser.separated("*", |parser| self.sort(parser.name()?))?;
            if parts.len() < 2 || parts.iter().any(|part| !self.classes.contains_key(part)) {
                return Err(
                    "a domain is a product of two or more classes that are no products".into()
                );
            }
            return Ok(self.sorts.add(name, name, SortKind::Product(parts))?);
        }
        while ["circular", "ordered", "unordered", "enum", "agent"]
            .iter()
            .any(|word| parser.eat(word))
        {}
        let (mut class, mut constants) = (Class::default(), Vec::new());
        parser.separated("+", |parser| {
            let first = constants.len() as Colour;
            for colour in self.colour_list(parser, MAX_COLOURS.saturating_sub(constants.len()))? {
                if class.colours.insert(colour.clone(), constants.len() as Colour).is_some() {
                    return Err(format!("the class has the colour `{colour}` twice"));
                }
                constants.push(Constant { id: format!("{name}.{colour}"), name: colour });
            }
            let subclass = if parser.eat("is") { parser.name()? } else { "" };
            class.subclasses.push((subclass.into(), first..constants.len() as Colour));
            Ok(())
        })?;
        let sort = self.sorts.add(name, name, SortKind::Enumeration(constants))?;
        self.classes.insert(sort, class);
        Ok(sort)
    }

    /// `{a, b}` or `c{1..n}`.
    fn colour_list(&mut self, parser: &mut Parser, most: usize) -> Result<Vec<String>> {
        let prefix = parser.name().unwrap_or_default();
        parser.expect("{")?;
        let items = parser.separated(",", Parser::expression)?;
        let colours = match &items[..] {
            [first] if parser.eat("..") => {
                let (first, last) = (self.whole(first)?, self.whole(&parser.expression()?)?);
                if last - first >= most as i64 {
                    return Err(format!("the class exceeds the limit of {MAX_COLOURS} colours"));
                }
                (first..=last).map(|number| format!("{prefix}{number}")).collect()
            }
            _ => {
                let colour = |item: &Node| match item {
                    Node::Name(name) if prefix.is_empty() => Ok(String::from(*name)),
                    _ => Err("syntax error: expected colours as in `{a, b}` or `c{1..3}`"),
                };
                items.iter().map(colour).collect::<std::result::Result<_, _>>()?
            }
        };
        parser.expect("}").map(|()| colours)
    }
}
