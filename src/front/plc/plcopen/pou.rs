//! One unit while its bodies are read: its names, its parts, and the hidden variables that it needs.

use hashbrown::HashMap;
use roxmltree::NodeId;

use crate::base::xml::{Element, Tree};
use crate::front::plc::drawing::Sheet;
use crate::front::plc::lexer::{Part, Token};
use crate::front::plc::markup::Markup;
use crate::front::plc::parser::Parsed;
use crate::front::plc::program::PartName;
use crate::front::plc::syntax::{Cause, Declaration, Path, Section, Statement, TypeName, Unit};

/// How many nodes and wires the diagrams of one unit may visit. A contact is visited once for each
/// coil or pin that reads it.
const MAX_VISITS: usize = 300_000;

pub type Statements<'a> = Vec<Statement<'a>>;

/// Whose rules a file's diagrams follow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Editor {
    /// OpenPLC Editor too, which is derived from it.
    Beremiz,
    /// TwinCAT too.
    Codesys,
}

pub struct Pou<'a, 'x> {
    pub markup: &'x Markup<'a>,
    pub editor: Editor,
    pub element: Element<'x>,
    pub own: &'x Unit<'a>,
    /// All units of the file, of which only the interfaces count.
    units: &'x [Unit<'a>],
    parts: &'x mut Vec<PartName>,
    pub sheets: &'x mut Vec<Sheet>,
    /// Their names have a dot, so none is a name of the program's own.
    pub hidden: Vec<Declaration<'a>>,
    /// The sheet of each diagram that has been read. Several transitions can name the same one.
    pub drawn: HashMap<NodeId, usize>,
    serial: usize,
    visits: usize,
}

impl<'a, 'x> Pou<'a, 'x> {
    pub fn new(
        markup: &'x Markup<'a>,
        editor: Editor,
        element: Element<'x>,
        (own, units): (&'x Unit<'a>, &'x [Unit<'a>]),
        (parts, sheets): (&'x mut Vec<PartName>, &'x mut Vec<Sheet>),
    ) -> Self {
        let (hidden, drawn, serial, visits) = Default::default();
        Self { markup, editor, element, own, units, parts, sheets, hidden, drawn, serial, visits }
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
