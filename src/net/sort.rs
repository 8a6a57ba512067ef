//! Colour sets. A colour is an integer: its value in a range, and its rank in any other sort.

use std::fmt::Debug;
use std::ops::{Index, RangeInclusive};
use std::sync::Arc;

pub type Colour = i64;
/// An index into [`Sorts`].
pub type SortId = usize;

/// The sort of plain tokens, whose one colour is 0.
pub const DOT: SortId = 0;
/// The sort of conditions: false is 0 and true is 1.
pub const BOOL: SortId = 1;

/// No sort has more colours, and no range reaches further from zero.
const MAX_COLOURS: i64 = 1 << 60;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constant {
    pub id: String,
    /// What people are shown; unique within the sort.
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortKind {
    Dot,
    Bool,
    Enumeration(Vec<Constant>),
    Range {
        first: Colour,
        last: Colour,
    },
    /// Ranked with the first component as the most significant.
    Product(Vec<SortId>),
    /// `element_of` gives, for each colour of `of` by rank, the element that holds it.
    Partition {
        of: SortId,
        elements: Vec<Constant>,
        element_of: Vec<Colour>,
    },
    /// Values of a net's code, such as strings and lists, numbered as they turn up. The numbers
    /// say nothing of their order, and the colours cannot be listed.
    Open,
}

/// How the language of a net's code writes the colours of one sort.
pub trait Notation: Debug + Send + Sync {
    fn name(&self, colour: Colour) -> String;
    /// Whether some of the sort's colours are none of the language's set, and so never occur.
    fn has_gaps(&self) -> bool;
    /// The colour that the text denotes, or why there is none.
    fn colour(&self, text: &str) -> Result<Colour, String>;
}

#[derive(Clone, Debug)]
pub struct Sort {
    pub id: String,
    pub name: String,
    /// The ids and names of further declarations of the same colours.
    pub aliases: Vec<String>,
    pub kind: SortKind,
    /// Where it is set, it names the colours.
    pub notation: Option<Arc<dyn Notation>>,
    first: Colour,
    size: i64,
}

impl Sort {
    pub fn first(&self) -> Colour {
        self.first
    }

    pub fn last(&self) -> Colour {
        self.first + self.size - 1
    }

    pub fn size(&self) -> i64 {
        self.size
    }

    pub fn colours(&self) -> RangeInclusive<Colour> {
        self.first..=self.last()
    }

    /// The colour `steps` further on, wrapping around.
    pub fn shift(&self, colour: Colour, steps: i64) -> Colour {
        self.first + (colour - self.first + steps).rem_euclid(self.size)
    }
}

/// The sorts of a net, beginning with [`DOT`] and [`BOOL`].
#[derive(Clone, Debug)]
pub struct Sorts(Vec<Sort>);

impl Default for Sorts {
    fn default() -> Self {
        let built_in = |name: &str, kind, size| Sort {
            id: name.into(),
            name: name.into(),
            aliases: Vec::new(),
            kind,
            notation: None,
            first: 0,
            size,
        };
        Self(vec![built_in("dot", SortKind::Dot, 1), built_in("bool", SortKind::Bool, 2)])
    }
}

impl Index<SortId> for Sorts {
    type Output = Sort;

    fn index(&self, sort: SortId) -> &Sort {
        &self.0[sort]
    }
}

impl Sorts {
    /// Fails, with the cause, if the sort is empty or too large.
    pub fn add(&mut self, id: &str, name: &str, kind: SortKind) -> Result<SortId, &'static str> {
        let (first, size) = match &kind {
            SortKind::Dot => (0, 1),
            SortKind::Bool => (0, 2),
            SortKind::Open => (0, 1 << 32),
            SortKind::Enumeration(constants) | SortKind::Partition { elements: constants, .. } => {
                (0, constants.len() as i64)
            }
            SortKind::Range { first, last } => {
                (*first, last.saturating_sub(*first).saturating_add(1))
            }
            SortKind::Product(parts) => {
                (0, parts.iter().fold(1_i64, |size, &part| size.saturating_mul(self[part].size)))
            }
        };
        if size < 1 {
            return Err("the sort has no colours");
        }
        if size > MAX_COLOURS || !(-MAX_COLOURS..=MAX_COLOURS - size).contains(&first) {
            return Err("the sort's range exceeds the limit of 2^60 colours");
        }
        self.0.push(Sort {
            id: id.into(),
            name: name.into(),
            aliases: Vec::new(),
            kind,
            notation: None,
            first,
            size,
        });
        Ok(self.0.len() - 1)
    }

    pub fn add_alias(&mut self, sort: SortId, alias: &str) {
        self.0[sort].aliases.push(alias.into());
    }

    pub fn set_notation(&mut self, sort: SortId, notation: Option<Arc<dyn Notation>>) {
        self.0[sort].notation = notation;
    }

    pub fn iter(&self) -> impl Iterator<Item = (SortId, &Sort)> {
        self.0.iter().enumerate()
    }

    /// The components of a product; none for any other sort.
    pub fn parts(&self, sort: SortId) -> &[SortId] {
        match &self[sort].kind {
            SortKind::Product(parts) => parts,
            _ => &[],
        }
    }

    /// The colour of a product with these components.
    pub fn join(&self, sort: SortId, components: impl IntoIterator<Item = Colour>) -> Colour {
        let parts = self.parts(sort).iter().map(|&part| &self[part]);
        parts.zip(components).fold(0, |rank, (part, colour)| rank * part.size + colour - part.first)
    }

    /// The components of a product's colour, each with its sort.
    pub fn split(&self, sort: SortId, colour: Colour) -> impl Iterator<Item = (SortId, Colour)> {
        let mut stride = self[sort].size;
        self.parts(sort).iter().map(move |&part| {
            stride /= self[part].size;
            (part, self[part].first + colour / stride % self[part].size)
        })
    }

    /// A colour as people read it: `dot`, `true`, `high`, `-3`, `(p1, 2)`.
    pub fn colour_name(&self, sort: SortId, colour: Colour) -> String {
        if let Some(notation) = &self[sort].notation {
            return notation.name(colour);
        }
        match &self[sort].kind {
            SortKind::Dot => "dot".into(),
            SortKind::Bool => (colour != 0).to_string(),
            SortKind::Range { .. } | SortKind::Open => colour.to_string(),
            SortKind::Enumeration(constants) | SortKind::Partition { elements: constants, .. } => {
                constants[colour as usize].name.clone()
            }
            SortKind::Product(_) => {
                let names: Vec<_> =
                    self.split(sort, colour).map(|(part, c)| self.colour_name(part, c)).collect();
                format!("({})", names.join(", "))
            }
        }
    }
}
