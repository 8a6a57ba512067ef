//! Makes tokens that point into an XML file.

use bumpalo::Bump;
use roxmltree::Document;

use super::lexer::{Kind, Token};
use crate::base::source::Source;
use crate::base::xml::Element;

pub struct Markup<'a> {
    source: &'a Source,
    pub arena: &'a Bump,
    /// The bytes before the document.
    skipped: usize,
    line_ends: Vec<usize>,
}

impl<'a> Markup<'a> {
    /// `arena` keeps the texts that have to be taken out of the document.
    pub fn new(source: &'a Source, document: &Document, arena: &'a Bump) -> Self {
        let skipped = source.text.len() - document.input_text().len();
        let line_ends = source.text.match_indices('\n').map(|(at, _)| at).collect();
        Self { source, arena, skipped, line_ends }
    }

    /// A name that stands at the element.
    pub fn token(&self, element: Element, text: &str) -> Token<'a> {
        self.at(self.skipped + element.range().start, self.arena.alloc_str(text))
    }

    /// The element's text as a stretch to be parsed. Its lines are those of the file.
    pub fn text(&self, element: Element) -> Token<'a> {
        let pieces = || element.children().filter(Element::is_text);
        let text: String = pieces().filter_map(|piece| piece.text()).collect();
        let start = self.skipped + pieces().next().unwrap_or(element).range().start;
        let marked = &self.source.text[start..];
        let start = self.source.text.len() - marked.trim_start_matches("<![CDATA[").len();
        self.at(start, self.arena.alloc_str(&text))
    }

    fn at(&self, at: usize, text: &'a str) -> Token<'a> {
        let line = self.line_ends.partition_point(|&end| end < at) + 1;
        Token { kind: Kind::Name, text, source: self.source, at, line, part: None }
    }
}
