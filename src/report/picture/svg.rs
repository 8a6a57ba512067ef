//! A net as SVG. The `data-` attributes and classes are what the report's player works on.

use std::fmt::{self, Display, Formatter};

use super::geometry::{Area, Point};
use super::scene::{Align, Caption, LINE_HEIGHT, Node, Scene, Shape, Style, Wire};
use super::{graph, layout, pages, strip};
use crate::net::{ArcKind, Net, Tokens};
use crate::report::escape::Markup;

/// How far from a corner a wire begins to curve.
const CORNER: f64 = 60.0;

const MARKERS: &str = r#"<defs>
<marker id="arrow" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="9" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 1L10 5L0 9z"/></marker>
<marker id="double" viewBox="0 0 18 10" refX="18" refY="5" markerWidth="16" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto"><path d="M0 1L9 5L0 9zM8 1L18 5L8 9z"/></marker>
<marker id="disc" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="8" markerHeight="8" markerUnits="userSpaceOnUse" orient="auto"><circle cx="5" cy="5" r="4"/></marker>
<marker id="ring" viewBox="0 0 10 10" refX="9.5" refY="5" markerWidth="11" markerHeight="11" markerUnits="userSpaceOnUse" orient="auto"><circle class="hollow" cx="5" cy="5" r="4"/></marker>
</defs>"#;

/// Displays as one `svg` element, which can stand in a file of its own or in a page.
pub struct NetPicture<'a> {
    net: &'a Net,
    scene: Scene<'a>,
}

impl<'a> NetPicture<'a> {
    /// Fails, with the cause, for a net too large to draw.
    pub fn new(net: &'a Net) -> Result<Self, String> {
        let scene = layout::is_drawable(net).then(|| {
            if !net.pages.is_empty() {
                return Some(pages::scene(net));
            }
            let strip = net.scan.as_ref().and_then(|scan| strip::scene(net, scan));
            strip.or_else(|| graph::scene(net))
        });
        let size = format!("{} places and {} transitions", net.places.len(), net.transitions.len());
        match scene {
            Some(Some(scene)) => Ok(Self { net, scene }),
            Some(None) => Err(format!(
                "the net is too large to draw: the arcs between its {size} are too tangled"
            )),
            None => Err(format!(
                "the net is too large to draw: it has {size}, and a picture takes at most {} nodes \
                 and {} arcs",
                layout::MAX_NODES,
                layout::MAX_ARCS
            )),
        }
    }

    fn shape(&self, f: &mut Formatter, shape: &Shape) -> fmt::Result {
        let (Point { x, y }, size) = (shape.area.centre, shape.area.size);
        match shape.node {
            Node::Place(id) => {
                let tokens = self.net.places[id].initial.total();
                let (count, single) =
                    (count_symbol(tokens), if tokens == 1 { " single" } else { "" });
                write!(f, r#"<g class="place{single}" data-place="{id}">"#)?;
                write!(f, r#"<circle cx="{x:.1}" cy="{y:.1}" r="{}"/>"#, size.x / 2.0)?;
                write!(f, r#"<text class="count" x="{x:.1}" y="{:.1}">{count}</text>"#, y + 4.5)?;
            }
            node => {
                let Point { x, y } = shape.area.top_left();
                match node {
                    Node::Transition(id) => {
                        write!(f, r#"<g class="transition" data-transition="{id}">"#)?
                    }
                    Node::Page => write!(f, r#"<g class="page">"#)?,
                    _ => write!(f, r#"<g class="subpage">"#)?,
                }
                write!(f, r#"<rect x="{x:.1}" y="{y:.1}" rx="3" "#)?;
                write!(f, r#"width="{}" height="{}"/>"#, size.x, size.y)?;
            }
        }
        caption(f, &shape.caption)?;
        writeln!(f, "</g>")
    }
}

impl Display for NetPicture<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        open_svg(f, &self.net.name, self.scene.bounds())?;
        self.scene.wires.iter().try_for_each(|wire| line(f, wire))?;
        for wire in self.scene.wires.iter().filter(|wire| !wire.caption.lines.is_empty()) {
            write!(f, r#"<g class="inscription"{}>"#, owner(wire))?;
            caption(f, &wire.caption)?;
            writeln!(f, "</g>")?;
        }
        self.scene.shapes.iter().try_for_each(|shape| self.shape(f, shape))?;
        writeln!(f, "</svg>")
    }
}

/// Begins a picture on white paper, with our styles and arrowheads.
pub fn open_svg(f: &mut Formatter, title: &str, bounds: Area) -> fmt::Result {
    let (Point { x, y }, Point { x: width, y: height }) = (bounds.top_left(), bounds.size);
    let size = format!(r#"width="{width:.0}" height="{height:.0}""#);
    write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" class="net" role="img" {size} "#)?;
    writeln!(f, r#"viewBox="{x:.0} {y:.0} {width:.0} {height:.0}">"#)?;
    writeln!(f, "<title>{}</title>", Markup(title))?;
    writeln!(f, "<style>\n{}</style>\n{MARKERS}", include_str!("picture.css"))?;
    writeln!(f, r#"<rect class="paper" x="{x:.0}" y="{y:.0}" {size}/>"#)
}

/// Displays as the data of a path through the points, which begins to curve so far from a corner.
pub struct Route<'a>(pub &'a [Point], pub f64);

impl Display for Route<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let &Self(points, corner) = self;
        let pair = |Point { x, y }| format!("{x:.1} {y:.1}");
        write!(f, "M{}", pair(points[0]))?;
        for around in points.windows(3) {
            let near = |other: Point| {
                let most = if points.len() == 3 { 0.9 } else { 0.5 };
                around[1].towards(other, (corner / (other - around[1]).length()).min(most))
            };
            write!(f, "L{}Q{} {}", pair(near(around[0])), pair(around[1]), pair(near(around[2])))?;
        }
        write!(f, "L{}", pair(points[points.len() - 1]))
    }
}

/// What stands inside a place.
pub fn count_symbol(tokens: Tokens) -> String {
    match tokens {
        0 => String::new(),
        1 => "●".into(),
        _ => tokens.to_string(),
    }
}

fn owner(wire: &Wire) -> String {
    wire.transition.map(|id| format!(r#" data-transition="{id}""#)).unwrap_or_default()
}

fn line(f: &mut Formatter, wire: &Wire) -> fmt::Result {
    let (class, marker, into_place) = match wire.kind {
        ArcKind::Input(_) => ("input", "arrow", false),
        ArcKind::Output(_) => ("output", "arrow", true),
        ArcKind::Test(_) => ("test", "disc", false),
        ArcKind::Inhibitor(_) | ArcKind::TotalInhibitor(_) => ("inhibitor", "ring", false),
        ArcKind::Reset => ("reset", "double", false),
    };
    let mut points = wire.points.clone();
    if into_place {
        points.reverse();
    }
    write!(f, r#"<path class="arc {class}"{} "#, owner(wire))?;
    writeln!(f, r#"marker-end="url(#{marker})" d="{}"/>"#, Route(&points, CORNER))
}

fn caption(f: &mut Formatter, caption: &Caption) -> fmt::Result {
    let area = caption.area;
    let (anchor, x) = match caption.align {
        Align::Left => ("start", area.top_left().x),
        Align::Centre => ("middle", area.centre.x),
        Align::Right => ("end", area.bottom_right().x),
    };
    let tooltip: Vec<_> = caption.whole.iter().map(|part| Markup(part).to_string()).collect();
    write!(f, "<title>{}</title>", tooltip.join("\n"))?;
    for (at, (style, text)) in caption.lines.iter().enumerate() {
        let class = match style {
            Style::Name => "name",
            Style::Note => "note",
            Style::Term => "term",
            Style::Colours => "colours",
        };
        let y = area.top_left().y + (at as f64 + 0.78) * LINE_HEIGHT;
        write!(f, r#"<text class="{class}" text-anchor="{anchor}" x="{x:.1}" y="{y:.1}">"#)?;
        write!(f, "{}</text>", Markup(text))?;
    }
    Ok(())
}
