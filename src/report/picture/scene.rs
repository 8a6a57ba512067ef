//! A picture of a net as shapes, wires and captions, before it is written in any format.

use super::geometry::{Area, Point, point};
use super::inscription::{self, Inscriber};
use crate::net::{ArcKind, DOT, Net, PlaceId, TransitionId};

pub const PLACE_SIZE: Point = point(34.0, 34.0);
pub const LINE_HEIGHT: f64 = 14.0;
/// A generous mean over the sans-serif fonts at the size that picture.css sets.
const LETTER_WIDTH: f64 = 6.4;
/// A line of colours is cut to this many letters, here and by the player.
pub const COLOURS_LENGTH: usize = 26;
const MAX_NAME_LENGTH: usize = 44;
const MAX_WRAPPED_LINES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Place(PlaceId),
    Transition(TransitionId),
    /// A transition that stands for a page.
    Subpage,
    /// The frame around a page.
    Page,
}

/// A place may have several shapes.
pub struct Shape {
    pub node: Node,
    pub area: Area,
    pub caption: Caption,
}

/// One arc, from its place to its transition whatever its direction.
pub struct Wire<'a> {
    /// `None` at a transition that stands for a page.
    pub transition: Option<TransitionId>,
    pub kind: &'a ArcKind,
    pub points: Vec<Point>,
    pub caption: Caption,
}

#[derive(Default)]
pub struct Scene<'a> {
    pub shapes: Vec<Shape>,
    pub wires: Vec<Wire<'a>>,
}

/// What a line of a caption tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Name,
    Note,
    Term,
    Colours,
}

/// The edge of a caption at which its lines begin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Align {
    Left,
    #[default]
    Centre,
    Right,
}

#[derive(Clone, Default)]
pub struct Caption {
    pub lines: Vec<(Style, String)>,
    /// Its parts, with nothing cut off.
    pub whole: Vec<String>,
    pub area: Area,
    pub align: Align,
}

impl Caption {
    /// Terms are wrapped at `columns` letters.
    pub fn new(parts: impl IntoIterator<Item = (Style, Option<String>)>, columns: usize) -> Self {
        let mut caption = Self::default();
        for (style, text) in parts.into_iter().filter_map(|(style, text)| Some((style, text?))) {
            let lines = match style {
                Style::Term => wrapped(&text, columns),
                Style::Colours => vec![shortened(&text, COLOURS_LENGTH)],
                Style::Name | Style::Note => vec![shortened(&text, MAX_NAME_LENGTH)],
            };
            caption.lines.extend(lines.into_iter().map(|line| (style, line)));
            // The colours change while a trace is played, so they are no part of a fixed tooltip.
            caption.whole.extend((style != Style::Colours).then_some(text));
        }
        let width = |(style, line): &(Style, String)| match style {
            Style::Name => text_width(line) * 1.22,
            Style::Colours => text_width(line).max(10.0 * LETTER_WIDTH) * 1.1,
            Style::Note | Style::Term => text_width(line),
        };
        let width = caption.lines.iter().map(width).fold(0.0, f64::max);
        caption.area.size = point(width, caption.lines.len() as f64 * LINE_HEIGHT);
        caption
    }

    pub fn of_place(net: &Net, place: PlaceId, with_declaration: bool) -> Self {
        let place = &net.places[place];
        let colours = || inscription::colours(net, place, &place.initial);
        let parts = [
            (Style::Name, Some(place.name.clone())),
            (Style::Note, inscription::declaration(net, place).filter(|_| with_declaration)),
            (Style::Colours, (place.sort != DOT).then(colours)),
        ];
        Self::new(parts, 0)
    }

    pub fn of_transition(net: &Net, transition: TransitionId, columns: usize) -> Self {
        let transition = &net.transitions[transition];
        let parts = [
            (Style::Name, Some(transition.name.clone())),
            (Style::Term, Inscriber::new(net, transition).guard()),
            (Style::Note, inscription::priority(transition, inscription::lowest_priority(net))),
        ];
        Self::new(parts, columns)
    }

    pub fn of_arc(net: &Net, transition: TransitionId, kind: &ArcKind, columns: usize) -> Self {
        let text = Inscriber::new(net, &net.transitions[transition]).arc(kind);
        Self::new([(Style::Term, text)], columns)
    }

    /// Beside `area`, on the side that the signs of `side` give.
    pub fn beside(mut self, area: Area, side: Point) -> Self {
        let reach = (area.size + self.area.size) * 0.5 + point(5.0, 2.0);
        self.area.centre = area.centre + point(reach.x * side.x, reach.y * side.y);
        self.align = match side.x {
            ..0.0 => Align::Right,
            0.0 => Align::Centre,
            _ => Align::Left,
        };
        self
    }
}

impl Scene<'_> {
    pub fn bounds(&self) -> Area {
        let shapes = self.shapes.iter().flat_map(|shape| [shape.area, shape.caption.area]);
        let captions = self.wires.iter().map(|wire| &wire.caption);
        let areas = shapes.chain(captions.filter(|c| !c.lines.is_empty()).map(|c| c.area));
        let corners = areas.flat_map(|area| [area.top_left(), area.bottom_right()]);
        Area::around(corners.chain(self.wires.iter().flat_map(|wire| wire.points.clone())), 20.0)
    }
}

pub fn text_width(text: &str) -> f64 {
    text.chars().count() as f64 * LETTER_WIDTH
}

/// At most `length` letters, the last an ellipsis if some were cut off.
pub fn shortened(text: &str, length: usize) -> String {
    match text.chars().nth(length) {
        Some(_) => text.chars().take(length - 1).chain(['…']).collect(),
        None => text.into(),
    }
}

fn wrapped(text: &str, columns: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    let mut length = 0;
    for word in text.split_inclusive(' ') {
        let letters = word.chars().count();
        if length > 0 && length + letters > columns && lines.len() < MAX_WRAPPED_LINES {
            lines.push(String::new());
            length = 0;
        }
        length += letters;
        let last = lines.len() - 1;
        lines[last].push_str(word);
    }
    lines.iter().map(|line| shortened(line.trim_end(), columns)).collect()
}
