//! A net as its editor shows it: on several pages, with the inscriptions as they were typed.
//!
//! A drawing has no bearing on any answer. It gives pictures their layout, and places their
//! further names: a port, or a member of a fusion set, is one place on several pages.

use super::{ArcKind, Net, PlaceId, Position, TransitionId};

/// One instance of a page.
#[derive(Clone, Debug, Default)]
pub struct Page {
    pub name: String,
    pub figures: Vec<Figure>,
    pub lines: Vec<Line>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depicts {
    Place(PlaceId),
    Transition(TransitionId),
    /// A transition that stands for another page, and never fires.
    Subpage,
}

#[derive(Clone, Debug)]
pub struct Figure {
    pub depicts: Depicts,
    /// Without the page's name.
    pub name: String,
    pub position: Position,
    /// Its colour set, its priority, or the page that it stands for.
    pub note: String,
    /// Its guard and its code segment.
    pub inscription: String,
}

/// An arc between two of a page's figures.
#[derive(Clone, Debug)]
pub struct Line {
    pub place: usize,
    pub transition: usize,
    /// Its multiset is empty. A test arc stands for an input and an output.
    pub kind: ArcKind,
    pub inscription: String,
    /// From the place to the transition.
    pub bends: Vec<Position>,
}

impl Net {
    /// The figure of a transition, and the lines at it, each with its place.
    pub fn drawn_transition(&self, id: TransitionId) -> Option<(&Figure, Vec<(PlaceId, &Line)>)> {
        self.pages.iter().find_map(|page| {
            let at = page.figures.iter().position(|it| it.depicts == Depicts::Transition(id))?;
            let place = |figure: usize| match page.figures[figure].depicts {
                Depicts::Place(place) => Some(place),
                _ => None,
            };
            let lines = page.lines.iter().filter(|line| line.transition == at);
            Some((&page.figures[at], lines.filter_map(|it| Some((place(it.place)?, it))).collect()))
        })
    }
}

/// `Page.Node` as a formula can have it without quotes: each run of other characters than letters
/// and digits is one `_`.
pub fn node_id(page: &str, node: &str) -> String {
    let plain = |name: &str| {
        let words = name.split(|c: char| !c.is_alphanumeric() && c != '_');
        let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
        if words.is_empty() { "_".into() } else { words.join("_") }
    };
    format!("{}.{}", plain(page), plain(node))
}
