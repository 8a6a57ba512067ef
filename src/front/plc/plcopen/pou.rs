//! The bodies of one unit, in whichever language, and the hidden variables that they need.

use super::graph::Graph;
use super::{Editor, evolution, network};
use crate::base::xml::{Element, Tree, quoted};
use crate::front::plc::drawing::{Language, Sheet};
use crate::front::plc::lexer::{Part, Token};
use crate::front::plc::markup::Markup;
use crate::front::plc::parser::{self, Parsed};
use crate::front::plc::program::PartName;
use crate::front::plc::syntax::{Cause, Declaration, Path, Section, Statement, TypeName, Unit};

/// How many nodes and wires the diagrams of one unit may visit. A contact is visited once for each
/// coil or pin that reads it.
const MAX_VISITS: usize = 300_000;

pub type Statements<'a> = Vec<Statement<'a>>;

pub struct Pou<'a, 'x> {
    pub markup: &'x Markup<'a>,
    pub editor: Editor,
    element: Element<'x>,
    pub own: &'x Unit<'a>,
    /// All units of the file, of which only the interfaces count.
    units: &'x [Unit<'a>],
    parts: &'x mut Vec<PartName>,
    pub sheets: &'x mut Vec<Sheet>,
    /// Their names have a dot, so none is a name of the program's own.
    pub hidden: Vec<Declaration<'a>>,
    serial: usize,
    visits: usize,
}

/// What a `body` element holds.
pub enum Body<'a, 'x> {
    Text(Token<'a>),
    Drawn(Graph<'a, 'x>),
}

impl<'a, 'x> Pou<'a, 'x> {
    pub fn new(
        markup: &'x Markup<'a>,
        editor: Editor,
        element: Element<'x>,
        (own, units): (&'x Unit<'a>, &'x [Unit<'a>]),
        (parts, sheets): (&'x mut Vec<PartName>, &'x mut Vec<Sheet>),
    ) -> Self {
        let (hidden, serial, visits) = Default::default();
        Self { markup, editor, element, own, units, parts, sheets, hidden, serial, visits }
    }

    /// The unit's body, and the actions that can be called. Those of a chart are inside its body.
    pub fn bodies(&mut self) -> (Statements<'a>, Vec<(Token<'a>, Statements<'a>)>) {
        let (element, name) = (self.element, self.own.name.text);
        let mut body = Vec::new();
        for written in element.all("body") {
            body.extend(self.statements(written, name, true));
        }
        let is_chart = element.all("body").any(|body| body.child("SFC").is_some());
        let callable = element.all("actions").flat_map(|it| it.all("action")).filter(|_| !is_chart);
        let actions = callable.map(|action| {
            let name = self.markup.token(action, action.attr("name").unwrap_or_default());
            (name, self.action(action))
        });
        (body, actions.collect())
    }

    pub fn action(&mut self, action: Element<'x>) -> Statements<'a> {
        let name = format!("{}.{}", self.own.name.text, action.attr("name").unwrap_or_default());
        action.child("body").map_or_else(Vec::new, |body| self.statements(body, &name, false))
    }

    pub fn statements(&mut self, body: Element<'x>, name: &str, is_main: bool) -> Statements<'a> {
        let compiled = self.body(body, name).and_then(|body| match body {
            Body::Text(text) => parser::body(text),
            Body::Drawn(graph) if graph.sheet.language != Language::Chart => {
                network::compile(self, &graph)
            }
            Body::Drawn(graph) if is_main => evolution::compile(self, &graph),
            Body::Drawn(graph) => Err(Cause::new(graph.at, NESTED_CHARTS)),
        });
        compiled.unwrap_or_else(|cause| vec![Statement::Unsupported(cause)])
    }

    /// `name` is that of the unit, with that of the action or transition after a dot.
    pub fn body(&mut self, body: Element<'x>, name: &str) -> Parsed<'a, Body<'a, 'x>> {
        let extras = body.all("addData").flat_map(Tree::elements).flat_map(Tree::elements);
        // CODESYS writes an empty text beside the languages that PLCopen does not know.
        let foreign = extras.into_iter().find(|extra| extra.tag() == "CFC");
        let is_code = |it: &Element| !matches!(it.tag(), "addData" | "documentation");
        let code = foreign.or(body.elements().find(is_code));
        let at = self.part(self.markup.token(code.unwrap_or(body), ""), format!("`{name}`"), None);
        let Some(code) = code else { return Ok(Body::Text(at)) };
        let language = match code.tag() {
            "ST" => return Ok(Body::Text(Token { part: at.part, ..self.text(code) })),
            "LD" => Language::Ladder,
            "FBD" => Language::Blocks,
            "SFC" if self.editor == Editor::Beremiz => Language::Chart,
            "SFC" => return Err(Cause::new(at, FOREIGN_CHARTS)),
            other => {
                let cause = "is not read; write the unit in ST, LD, FBD or SFC";
                return Err(Cause::new(at, format!("the language {} {cause}", quoted(other))));
            }
        };
        Graph::read(self, code, (name, language), at).map(Body::Drawn)
    }

    /// Formatted text, which is mostly one XHTML paragraph.
    pub fn text(&self, element: Element) -> Token<'a> {
        let has_words = |it: &Element| it.is_text() && !it.text().unwrap_or("").trim().is_empty();
        let mut owners: Vec<_> =
            element.descendants().filter(has_words).filter_map(|it| it.parent()).collect();
        owners.dedup();
        match owners[..] {
            [] => self.markup.token(element, ""),
            [only] if only.elements().next().is_none() => self.markup.text(only),
            [first, ..] => {
                let pieces = element.descendants().filter(has_words).filter_map(|it| it.text());
                self.markup.token(first, &pieces.collect::<Vec<_>>().join("\n"))
            }
        }
    }

    /// The token, as one of a new part. Without a tag, the net's nodes are named by their lines.
    pub fn part(&mut self, at: Token<'a>, words: String, tag: Option<String>) -> Token<'a> {
        let arena = self.markup.arena;
        let part = arena.alloc(Part { index: self.parts.len(), words: arena.alloc_str(&words) });
        self.parts.push(PartName { words, tag });
        Token { part: Some(part), ..at }
    }

    /// Another name at the same place.
    pub fn name(&self, at: Token<'a>, text: &str) -> Token<'a> {
        Token { text: self.markup.arena.alloc_str(text), ..at }
    }

    /// A name that the unit has not used yet. It starts with the part in which it stands.
    pub fn fresh(&mut self, at: Token<'a>, stem: &str) -> Token<'a> {
        self.serial += 1;
        let tag = at.part.and_then(|part| self.parts[part.index].tag.as_deref());
        self.name(at, &format!("{}.{stem}{}", tag.unwrap_or(self.own.name.text), self.serial))
    }

    /// Declares a hidden variable.
    pub fn declare(&mut self, name: Token<'a>, section: Section, of: TypeName<'a>) -> Path<'a> {
        self.hidden.push(Declaration::new(name, section, of));
        Path::new(name)
    }

    /// A new hidden variable of a standard type.
    pub fn memory(&mut self, at: Token<'a>, stem: &str, of: &'static str) -> Path<'a> {
        let name = self.fresh(at, stem);
        self.declare(name, Section::Memory, TypeName::Named(Token { text: of, ..at }))
    }

    pub fn unit(&self, name: &str) -> Option<&'x Unit<'a>> {
        self.units.iter().find(|unit| unit.name.spells(name))
    }

    /// The `action` or `transition` of this name.
    pub fn named(&self, tag: &str, name: &str) -> Option<Element<'x>> {
        let lists = self.element.elements().filter(|it| it.tag().strip_suffix('s') == Some(tag));
        let mut all = lists.flat_map(Tree::elements);
        all.find(|it| it.attr("name").is_some_and(|own| own.eq_ignore_ascii_case(name)))
    }

    /// Counts work that a small file could otherwise multiply without end.
    pub fn visit(&mut self, at: Token<'a>, count: usize) -> Parsed<'a, ()> {
        self.visits += count;
        if self.visits > MAX_VISITS {
            let cause = format!("the unit's wiring exceeds the limit of {MAX_VISITS} operations");
            return Err(Cause::new(at, cause));
        }
        Ok(())
    }
}

pub const NESTED_CHARTS: &str =
    "a chart inside a step or an action is not supported; make it a function block";
const FOREIGN_CHARTS: &str = "charts from CODESYS and TwinCAT are not supported: they scan in \
    another order than OpenPLC's, and no reference runs exist to hold a model of it against; write \
    the unit with a CASE";
