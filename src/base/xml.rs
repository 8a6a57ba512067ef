//! The XML tree, within limits, and refusals that point into it.

use std::borrow::Cow;
use std::cell::Cell;

use roxmltree::{Document, NodeId, ParsingOptions};

use crate::base::budget::{Budget, Stop};
use crate::base::error::{self, Error};
use crate::base::source::Source;

const MAX_ENTITIES: usize = 256;
const MAX_ENTITY_MB: usize = 64;
/// The parser follows no more references from within one reference.
const NESTED_REFERENCES: usize = 256;
/// What the parser sets aside for each `<` and each `=`: a node, or an attribute.
const BYTES_PER_ITEM: usize = 72;
const STEPS_BETWEEN_CHECKS: usize = 4096;
const QUOTED_CHARS: usize = 60;

pub type Element<'a> = roxmltree::Node<'a, 'a>;
pub type Result<T> = std::result::Result<T, Refusal>;

/// Why a document is not read. Cheap to make, since the line is found only when it is shown.
#[derive(Debug)]
pub enum Refusal {
    At(NodeId, String),
    Stopped(Stop),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl Refusal {
    /// Names the line, and the nearest element around the fault that has an id.
    pub fn into_error(self, source: &Source, document: &Document) -> Error {
        let (node, cause) = match self {
            Self::At(node, cause) => (node, cause),
            Self::Stopped(stop) => return stop.into(),
        };
        let element = document.get_node(node).unwrap_or(document.root());
        let owner = element.ancestors().find_map(|around| {
            let id = around.attr("id").or(around.attr("source"))?;
            let from = if around.has_attribute("id") { "" } else { " from" };
            Some(format!("{}{from} {}: ", around.tag(), quoted(id)))
        });
        let skipped = source.text.len() - document.input_text().len();
        source.error_at(skipped + element.range().start, owner.unwrap_or_default() + &cause)
    }
}

/// Counts the steps of long loops, and asks the budget now and then.
pub struct Pace<'a> {
    pub budget: &'a Budget,
    steps: Cell<usize>,
}

impl<'a> Pace<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, steps: Cell::new(0) }
    }

    pub fn step(&self) -> Result<()> {
        self.steps.set(self.steps.get() + 1);
        if self.steps.get().is_multiple_of(STEPS_BETWEEN_CHECKS) {
            self.budget.check()?;
        }
        Ok(())
    }
}

pub fn parse<'a>(source: &'a Source, budget: &Budget) -> error::Result<Document<'a>> {
    let text = source.text.trim_start();
    let skipped = source.text.len() - text.len();
    if text.is_empty() {
        return Err(Error::input(format!("{}: the file is empty", source.name)));
    }
    if !text.starts_with('<') {
        return Err(source.error_at(skipped, "the file is not PNML: XML begins with `<`"));
    }
    if let Some(first) = text.find("<!ENTITY").filter(|_| entities_exceed_limits(text)) {
        let cause = format!(
            "entity expansion exceeds the limit of {MAX_ENTITIES} entities or {MAX_ENTITY_MB} MB"
        );
        return Err(source.error_at(skipped + first, cause));
    }
    budget.reserve(
        text.bytes().filter(|&byte| byte == b'<' || byte == b'=').count() * BYTES_PER_ITEM,
    )?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|fault| {
        use roxmltree::Error::*;
        let at = fault.pos();
        let line: usize = text.split_inclusive('\n').take(at.row as usize - 1).map(str::len).sum();
        let column: usize =
            text[line..].chars().take(at.col as usize - 1).map(char::len_utf8).sum();
        let offset = skipped + line + column;
        let cause = match fault {
            UnclosedRootNode | UnexpectedEndOfStream => {
                let cause = "the XML ends before its elements are closed; is the file cut short?";
                return source.error_at(source.text.trim_end().len(), cause);
            }
            UnknownToken(_) => "stray text, or markup outside the root element".into(),
            EntityReferenceLoop(_) => "entity expansion exceeds the limit on nesting".into(),
            UnknownEntityReference(name, _) => {
                format!("the entity {} is not in the file, and none is fetched", quoted(&name))
            }
            other => other.to_string().replace(&format!(" at {at}"), ""),
        };
        source.error_at(offset, format!("malformed XML: {cause}"))
    })
}

/// Errs on the safe side: every `&` in the file may stand for the longest entity.
fn entities_exceed_limits(text: &str) -> bool {
    let (mut longest, mut nesting) = (0, 1);
    for (count, (at, _)) in text.match_indices("<!ENTITY").enumerate() {
        if count == MAX_ENTITIES {
            return true;
        }
        let Some(quote) = text[at..].find(['"', '\'']) else { break };
        let (quote, rest) = text[at + quote..].split_at(1);
        let value = rest.split(quote).next().unwrap_or(rest);
        longest = longest.max(value.len());
        if value.contains('&') {
            nesting = NESTED_REFERENCES;
        }
    }
    let references = text.matches('&').count();
    references.saturating_mul(longest).saturating_mul(nesting) > MAX_ENTITY_MB * 1_000_000
}

/// A piece of the file for a message: in backquotes, on one line, and not too long.
pub fn quoted(text: &str) -> String {
    let mut chars = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let start: String = chars.by_ref().take(QUOTED_CHARS).collect();
    format!("`{start}{}`", if chars.next().is_some() { "..." } else { "" })
}

/// Elements go by their local names, since namespaces are often missing or untrue.
pub trait Tree<'a>: Copy {
    fn tag(self) -> &'a str;
    fn elements(self) -> impl DoubleEndedIterator<Item = Element<'a>>;
    /// The element's own text, trimmed. Comments and CDATA may split it.
    fn content(self) -> Cow<'a, str>;
    /// The attribute of this local name. One without a prefix wins, so `xmi:id` never hides `id`.
    fn attr(self, name: &str) -> Option<&'a str>;
    fn required(self, attribute: &str) -> Result<&'a str>;
    fn refuse<T>(self, cause: impl Into<String>) -> Result<T>;
    /// The element as the file spells it.
    fn markup(self) -> &'a str;

    fn all(self, tag: &str) -> impl Iterator<Item = Element<'a>> {
        self.elements().filter(move |child| child.tag() == tag)
    }

    fn child(self, tag: &str) -> Option<Element<'a>> {
        self.all(tag).next()
    }

    /// The `toolspecific` blocks of one tool.
    fn blocks(self, tool: &str) -> impl Iterator<Item = Element<'a>> {
        self.all("toolspecific").filter(move |block| block.attr("tool") == Some(tool))
    }
}

impl<'a> Tree<'a> for Element<'a> {
    fn tag(self) -> &'a str {
        self.tag_name().name()
    }

    fn elements(self) -> impl DoubleEndedIterator<Item = Element<'a>> {
        self.children().filter(Element::is_element)
    }

    fn content(self) -> Cow<'a, str> {
        let mut pieces = self.children().filter(Element::is_text).filter_map(|text| text.text());
        match (pieces.next().unwrap_or_default(), pieces.next()) {
            (only, None) => only.trim().into(),
            (first, Some(second)) => [first, second]
                .into_iter()
                .chain(pieces)
                .collect::<String>()
                .trim()
                .to_owned()
                .into(),
        }
    }

    fn attr(self, name: &str) -> Option<&'a str> {
        let named = self.attributes().filter(|attribute| attribute.name() == name);
        named.min_by_key(|attribute| attribute.namespace().is_some()).map(|it| it.value())
    }

    fn required(self, attribute: &str) -> Result<&'a str> {
        match self.attr(attribute) {
            Some(value) => Ok(value),
            None => self.refuse(format!("<{}> lacks the attribute `{attribute}`", self.tag())),
        }
    }

    fn refuse<T>(self, cause: impl Into<String>) -> Result<T> {
        Err(Refusal::At(self.id(), cause.into()))
    }

    fn markup(self) -> &'a str {
        &self.document().input_text()[self.range()]
    }
}
