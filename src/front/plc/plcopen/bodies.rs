//! Tells the language of a body, and reads one that is no chart.

use super::graph::{Graph, NESTED_CHARTS};
use super::network;
use super::pou::{Editor, Pou, Statements};
use crate::base::xml::{Element, Tree, quoted};
use crate::front::plc::drawing::Language;
use crate::front::plc::lexer::Token;
use crate::front::plc::parser::{self, Parsed};
use crate::front::plc::syntax::{Cause, Statement};

const FOREIGN_CHARTS: &str = "charts from CODESYS and TwinCAT are not supported: they scan in \
    another order than OpenPLC's, and no reference runs exist to hold a model of it against; write \
    the unit with a CASE";

/// What a `body` element holds.
pub enum Body<'a, 'x> {
    Text(Token<'a>),
    Drawn(Box<Graph<'a, 'x>>),
}

impl<'a, 'x> Pou<'a, 'x> {
    pub fn action(&mut self, action: Element<'x>) -> Statements<'a> {
        let name = format!("{}.{}", self.own.name.text, action.attr("name").unwrap_or_default());
        action.child("body").map_or_else(Vec::new, |body| self.statements(body, &name))
    }

    pub fn statements(&mut self, body: Element<'x>, name: &str) -> Statements<'a> {
        self.statements_with(body, name, |_, graph| Err(Cause::new(graph.at, NESTED_CHARTS)))
    }

    /// `chart` reads the body if it is one.
    pub fn statements_with(
        &mut self,
        body: Element<'x>,
        name: &str,
        chart: impl FnOnce(&mut Self, &Graph<'a, 'x>) -> Parsed<'a, Statements<'a>>,
    ) -> Statements<'a> {
        let compiled = self.body(body, name).and_then(|body| match body {
            Body::Text(text) => parser::body(text),
            Body::Drawn(graph) if graph.sheet.language == Language::Chart => chart(self, &graph),
            Body::Drawn(graph) => network::compile(self, &graph),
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
        Graph::read(self, code, (name, language), at).map(|graph| Body::Drawn(Box::new(graph)))
    }
}
