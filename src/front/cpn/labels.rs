//! The texts and positions of a file's elements, and errors that point into an inscription.

use std::borrow::Cow;
use std::fmt::Display;
use std::sync::Arc;

use roxmltree::Document;

use super::ml::Fault;
use crate::base::error::Error;
use crate::base::source::Source;
use crate::base::xml::{Element, Tree, quoted};
use crate::net::{ArcKind, Bag, Position};

/// No drawing reaches further from its origin.
const MAX_COORDINATE: f64 = 1e6;

#[derive(Clone, Copy)]
pub struct File<'a> {
    pub source: &'a Source,
    pub document: &'a Document<'a>,
}

/// An inscription, which is blank if the file has none.
pub struct Label<'a> {
    pub text: Cow<'a, str>,
    /// What holds the text, or else the node or arc.
    element: Element<'a>,
    /// What it is, as in "page `P`, transition `T`, guard".
    pub role: String,
}

impl<'a> Label<'a> {
    pub fn of(owner: Element<'a>, tag: &str, role: String) -> Self {
        let holder = owner.child(tag).and_then(|label| label.child("text").or(label.child("id")));
        let text = holder.map(Tree::content).unwrap_or_default();
        Self { text, element: holder.unwrap_or(owner), role }
    }

    pub fn on_one_line(&self) -> String {
        one_line(&self.text)
    }

    /// How a message calls it.
    pub fn origin(&self) -> Arc<str> {
        format!("{} {}", self.role, quoted(&self.on_one_line())).into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Orientation {
    Input,
    Output,
    Both,
    Inhibitor,
    Reset,
}

impl Orientation {
    pub fn of(arc: Element) -> Option<Self> {
        Some(match &*arc.attr("orientation")?.trim().to_ascii_lowercase() {
            "ptot" => Self::Input,
            "ttop" => Self::Output,
            "bothdir" => Self::Both,
            "inhibitor" => Self::Inhibitor,
            "reset" => Self::Reset,
            _ => return None,
        })
    }

    pub fn kind(self) -> ArcKind {
        let nothing = Bag::Sum(Vec::new());
        match self {
            Self::Input => ArcKind::Input(nothing),
            Self::Output => ArcKind::Output(nothing),
            Self::Both => ArcKind::Test(nothing),
            Self::Inhibitor => ArcKind::TotalInhibitor(1),
            Self::Reset => ArcKind::Reset,
        }
    }
}

/// The ids of an arc's place and transition.
pub fn ends(arc: Element<'_>) -> [&str; 2] {
    ["placeend", "transend"]
        .map(|end| arc.child(end).and_then(|it| it.attr("idref")).unwrap_or_default())
}

impl File<'_> {
    pub fn error(&self, element: Element, cause: impl Display) -> Error {
        self.error_at(element.range().start, cause)
    }

    /// Points at the fault within the inscription.
    pub fn fault(&self, label: &Label, Fault { at, cause }: Fault) -> Error {
        let Some(text) = label.element.first_child().filter(|_| !label.text.is_empty()) else {
            return self.error(label.element, format!("{}: {cause}", label.role));
        };
        // Each character of the text is one character or one entity of the file.
        let mut rest = self.document.input_text()[text.range()].trim_start();
        for _ in label.text.get(..at).unwrap_or_default().chars() {
            let entity = rest.starts_with('&').then(|| rest.find(';')).flatten();
            let length =
                entity.map_or(rest.chars().next().map_or(0, char::len_utf8), |end| end + 1);
            rest = &rest[length..];
        }
        self.error_at(text.range().end - rest.len(), format!("{}: {cause}", label.origin()))
    }

    fn error_at(&self, offset: usize, cause: impl Display) -> Error {
        let skipped = self.source.text.len() - self.document.input_text().len();
        self.source.error_at(skipped + offset, cause)
    }
}

pub fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The name of a node or a page, or its id where it has none.
pub fn name(element: Element) -> String {
    let of_page = element.child("pageattr").and_then(|attributes| attributes.attr("name"));
    let name = of_page.map(Cow::from).or(element.child("text").map(Tree::content));
    match one_line(&name.unwrap_or_default()) {
        name if name.is_empty() => element.attr("id").unwrap_or(element.tag()).into(),
        name => name,
    }
}

/// CPN Tools' y axis points up, and ours down.
pub fn position(element: Element) -> Position {
    let coordinate = |axis| {
        let number = element.child("posattr")?.attr(axis)?.trim().replace(',', ".").parse().ok();
        number.filter(|number: &f64| number.abs() <= MAX_COORDINATE)
    };
    Position { x: coordinate("x").unwrap_or(0.0), y: -coordinate("y").unwrap_or(0.0) }
}
