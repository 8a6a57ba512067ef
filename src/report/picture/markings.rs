//! A tiny reachability graph as SVG: a box for each marking, in rows by distance from the first.
//!
//! The label of each arrow is laid out as a node of its own, between the rows, so that no label
//! covers another and no edge stays within a row.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use super::geometry::{Area, Point, point};
use super::layers::{self, Edge, Node};
use super::scene::{LINE_HEIGHT, shortened, text_width};
use super::svg::{Route, open_svg};
use crate::net::{DOT, Marking, Net};
use crate::report::escape::Markup;
use crate::report::reachability::Graph;
use crate::report::wording;

const MAX_MARKINGS: usize = 32;
const MAX_ARROWS: usize = 64;
/// A box or a label has at most so many lines, of so many letters.
const MAX_LINES: usize = 6;
const LINE_LENGTH: usize = 26;
const PADDING: Point = point(16.0, 8.0);
/// The layers leave room for a net's inscriptions between them, which rows of boxes do not need.
const ROW_SHRINK: f64 = 0.55;

struct Block {
    lines: Vec<String>,
    area: Area,
}

/// All firings from one marking to one other.
struct Arrow {
    label: Block,
    points: Vec<Point>,
}

pub struct GraphPicture {
    /// Each with whether it is a deadlock.
    boxes: Vec<(Block, bool)>,
    arrows: Vec<Arrow>,
}

impl Block {
    fn new(mut lines: Vec<String>) -> Self {
        if lines.len() > MAX_LINES {
            let more = lines.split_off(MAX_LINES - 1).len();
            lines.push(format!("and {more} more"));
        }
        let lines: Vec<_> = lines.iter().map(|line| shortened(line, LINE_LENGTH)).collect();
        let width = lines.iter().map(|line| text_width(line)).fold(0.0, f64::max);
        let size = point(width, lines.len() as f64 * LINE_HEIGHT) + PADDING;
        Self { lines, area: Area { size, ..Area::default() } }
    }

    fn of_marking(net: &Net, marking: &Marking) -> Self {
        let marked = net.places.iter().zip(marking).filter(|(_, tokens)| !tokens.is_empty());
        let lines = marked.map(|(place, tokens)| match (place.sort, tokens.total()) {
            (DOT, 1) => place.name.clone(),
            _ => format!("{}: {}", place.name, wording::tokens(net, place.sort, tokens)),
        });
        let lines: Vec<_> = lines.collect();
        Self::new(if lines.is_empty() { vec!["no tokens".into()] } else { lines })
    }

    /// Where an arrow meets the edge that faces `other`, `shift` to the side of its middle.
    fn port(&self, other: Point, shift: f64) -> Point {
        let Area { centre, size } = self.area;
        let across = ((other.x - centre.x) / 6.0 + shift).clamp(-size.x * 0.4, size.x * 0.4);
        centre + point(across, (size.y / 2.0).copysign(other.y - centre.y))
    }

    fn write(&self, f: &mut Formatter, class: &str) -> fmt::Result {
        let (Point { x, y }, size) = (self.area.top_left(), self.area.size);
        write!(f, r#"<rect x="{x:.1}" y="{y:.1}" rx="6" "#)?;
        write!(f, r#"width="{:.1}" height="{:.1}"/>"#, size.x, size.y)?;
        for (at, line) in self.lines.iter().enumerate() {
            let (x, y) =
                (self.area.centre.x, y + PADDING.y / 2.0 + (at as f64 + 0.78) * LINE_HEIGHT);
            write!(f, r#"<text class="{class}" text-anchor="middle" x="{x:.1}" y="{y:.1}">"#)?;
            write!(f, "{}</text>", Markup(line))?;
        }
        writeln!(f, "</g>")
    }
}

impl GraphPicture {
    /// `None` unless the graph is tiny.
    pub fn new(net: &Net, graph: &Graph) -> Option<Self> {
        let mut names = BTreeMap::<[usize; 2], Vec<String>>::new();
        for (from, firings) in graph.firings.iter().enumerate().take(MAX_MARKINGS) {
            for (step, to) in firings {
                names.entry([from, *to]).or_default().push(wording::firing(net, step));
            }
        }
        if graph.markings.len() > MAX_MARKINGS || names.len() > MAX_ARROWS {
            return None;
        }
        let (count, depths) = (graph.markings.len(), graph.depths());
        let ends: Vec<_> = names.keys().copied().collect();
        let boxes = graph.markings.iter().map(|marking| Block::of_marking(net, marking));
        let mut blocks: Vec<_> = boxes.chain(names.into_values().map(Block::new)).collect();
        let label_rank = |&[from, to]: &[usize; 2]| match depths[to] < depths[from] {
            true => 2 * depths[from] - 1,
            false => 2 * depths[from] + 1,
        };
        let ranks = depths.iter().map(|depth| 2 * depth).chain(ends.iter().map(label_rank));
        // The layers run from left to right, so all is turned on its side and back.
        let turned = |Point { x, y }| point((y + 16.0) / ROW_SHRINK, x + 12.0);
        let upright = |&Point { x, y }: &Point| point(y, x * ROW_SHRINK);
        let nodes = ranks.zip(&blocks).map(|(rank, it)| Node { rank, size: turned(it.area.size) });
        let halves = (ends.iter().zip(count..))
            .flat_map(|(&[from, to], label)| [[from, label], [label, to]])
            .map(|ends| Edge { ends, width: 0.0 });
        let drawing = layers::draw(&Vec::from_iter(nodes), &Vec::from_iter(halves))?;
        for (block, centre) in blocks.iter_mut().zip(&drawing.centres) {
            block.area.centre = upright(centre);
        }
        let labels = blocks.split_off(count);
        let arrows = labels.into_iter().zip(ends).zip(drawing.bends.chunks(2));
        let arrows = arrows.map(|((label, [from, to]), bends)| {
            let mut points = Vec::from_iter(bends[0].iter().map(upright));
            points.push(label.area.centre);
            points.extend(bends[1].iter().map(upright));
            let apart = if from == to { 10.0 } else { 0.0 };
            points.push(blocks[to].port(points[points.len() - 1], apart));
            points.insert(0, blocks[from].port(points[0], -apart));
            Arrow { label, points }
        });
        let arrows = arrows.collect();
        let dead = graph.firings.iter().map(Vec::is_empty);
        Some(Self { boxes: blocks.into_iter().zip(dead).collect(), arrows })
    }
}

impl Display for GraphPicture {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let labels = self.arrows.iter().map(|arrow| &arrow.label);
        let blocks = self.boxes.iter().map(|(block, _)| block).chain(labels.clone());
        let corners = blocks.flat_map(|block| [block.area.top_left(), block.area.bottom_right()]);
        let bends = self.arrows.iter().flat_map(|arrow| arrow.points.iter().copied());
        open_svg(f, "The reachability graph", Area::around(corners.chain(bends), 12.0))?;
        for Arrow { points, .. } in &self.arrows {
            // It passes through its label, so it must not cut that corner.
            writeln!(
                f,
                r#"<path class="arc" marker-end="url(#arrow)" d="{}"/>"#,
                Route(points, 8.0)
            )?;
        }
        for label in labels {
            write!(f, r#"<g class="firing">"#)?;
            label.write(f, "term")?;
        }
        for (at, (block, is_dead)) in self.boxes.iter().enumerate() {
            let (start, end) =
                (if at == 0 { " start" } else { "" }, if *is_dead { " end" } else { "" });
            write!(f, r#"<g class="state{start}{end}" data-state="{at}">"#)?;
            block.write(f, "marked")?;
        }
        writeln!(f, "</svg>")
    }
}
