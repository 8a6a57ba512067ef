//! A controller's trace as a timing diagram: a lane for each variable, a column for each scan or
//! folded wait. A column shows the values at the end of its scans.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use super::folds::Column;
use crate::net::{Colour, Net, Role};
use crate::report::escape::Markup;
use crate::report::picture::{shortened, text_width};
use crate::report::waveform::{Sample, Shape, Signal};
use crate::report::wording::{counted, elapsed, grouped};

const GROUPS: [(Role, &str); 4] = [
    (Role::Input, "inputs"),
    (Role::Output, "outputs"),
    (Role::Timer, "timers"),
    (Role::Memory, "memory"),
];
const HEAD_HEIGHT: f64 = 42.0;
const LANE_HEIGHT: f64 = 20.0;
const WAVE_HEIGHT: f64 = 13.0;
const GROUP_GAP: f64 = 8.0;
const GROUP_WIDTH: f64 = 76.0;
const SCAN_WIDTH: f64 = 58.0;
const FOLD_WIDTH: f64 = 132.0;
/// A short diagram is stretched towards this width.
const FULL_WIDTH: f64 = 930.0;
const NAME_LENGTH: usize = 32;

pub struct Timing<'a> {
    pub net: &'a Net,
    pub period: Duration,
    pub signals: &'a [Signal],
    pub samples: &'a [Sample],
    pub columns: &'a [Column],
    /// The steps before the loop.
    pub loop_start: Option<usize>,
}

struct Lane {
    /// An index into the signals.
    signal: usize,
    group: &'static str,
    /// The y of the value false, or of the least number.
    base: f64,
}

impl Display for Timing<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (lanes, edges) = (self.lanes(), self.edges());
        let height = lanes.last().map_or(HEAD_HEIGHT, |lane| lane.base) + GROUP_GAP;
        writeln!(f, r#"<div class="timing">"#)?;
        self.names(f, &lanes, height)?;
        let width = edges[self.columns.len()];
        write!(f, r#"<div class="wide"><svg width="{width}" height="{height}" "#)?;
        writeln!(f, r#"viewBox="0 0 {width} {height}" role="img" aria-label="timing diagram">"#)?;
        for (column, sides) in self.columns.iter().zip(edges.windows(2)) {
            self.column(f, column, sides, height)?;
        }
        for lane in &lanes {
            write!(f, r#"<g class="lane {}">"#, lane.group)?;
            match self.signals[lane.signal].shape {
                Shape::Bit | Shape::Number => self.wave(f, lane, &edges)?,
                Shape::Named => self.bus(f, lane, &edges)?,
            }
            writeln!(f, "</g>")?;
        }
        writeln!(f, "</svg></div></div>")?;
        match self.signals.len() - lanes.len() {
            0 => Ok(()),
            still => writeln!(
                f,
                r#"<p class="faint">Not drawn: {} without any change.</p>"#,
                counted(still, "inner variable")
            ),
        }
    }
}

impl Timing<'_> {
    /// All inputs and outputs, and whatever else changes.
    fn lanes(&self) -> Vec<Lane> {
        let changes =
            |at: usize| self.samples.iter().any(|s| s.values[at] != self.samples[0].values[at]);
        let mut lanes: Vec<Lane> = Vec::new();
        let mut base = HEAD_HEIGHT - GROUP_GAP;
        for (role, group) in GROUPS {
            let members = (0..self.signals.len()).filter(|&at| self.signals[at].role == role);
            let drawn =
                members.filter(|&at| matches!(role, Role::Input | Role::Output) || changes(at));
            for (rank, signal) in drawn.enumerate() {
                base += LANE_HEIGHT + if rank == 0 { GROUP_GAP } else { 0.0 };
                lanes.push(Lane { signal, group, base });
            }
        }
        lanes
    }

    /// The x at which each column starts, and at which the last ends.
    fn edges(&self) -> Vec<f64> {
        let width = |column: &Column| if column.scans.len() > 1 { FOLD_WIDTH } else { SCAN_WIDTH };
        let stretch = (FULL_WIDTH / self.columns.iter().map(width).sum::<f64>()).clamp(1.0, 1.5);
        let mut edges = vec![0.0];
        for column in self.columns {
            edges.push(edges[edges.len() - 1] + (width(column) * stretch).floor());
        }
        edges
    }

    fn names(&self, f: &mut Formatter, lanes: &[Lane], height: f64) -> fmt::Result {
        let name = |lane: &Lane| &self.net.places[self.signals[lane.signal].place].name;
        let widths = lanes.iter().map(|lane| text_width(&shortened(name(lane), NAME_LENGTH)));
        let right = (GROUP_WIDTH + widths.fold(0.0, f64::max)).ceil();
        writeln!(f, r#"<svg width="{}" height="{height}">"#, right + 10.0)?;
        text(f, "faint", "end", right, 17.0, "scan")?;
        text(f, "faint", "end", right, 33.0, "ends at")?;
        for group in lanes.chunk_by(|a, b| a.group == b.group) {
            text(f, "group", "start", 10.0, group[0].base - 2.0, group[0].group)?;
            for lane in group {
                text(
                    f,
                    "name",
                    "end",
                    right,
                    lane.base - 2.0,
                    &shortened(name(lane), NAME_LENGTH),
                )?;
            }
        }
        writeln!(f, "</svg>")
    }

    fn column(
        &self,
        f: &mut Formatter,
        column: &Column,
        sides: &[f64],
        height: f64,
    ) -> fmt::Result {
        let (first, last) = (column.scans.start, column.scans.end - 1);
        let (left, width, end) = (sides[0], sides[1] - sides[0], self.samples[last].end);
        let class = if first < last { "column folded" } else { "column" };
        write!(f, r#"<rect class="{class}" data-end="{end}" x="{left}" "#)?;
        write!(f, r#"width="{width}" height="{height}"/>"#)?;
        let scans = match last {
            0 => "start".into(),
            _ if first == last => grouped(last),
            _ => format!("{} … {}", grouped(first), grouped(last)),
        };
        let middle = left + width / 2.0;
        text(f, "name", "middle", middle, 17.0, &scans)?;
        text(f, "faint", "middle", middle, 33.0, &elapsed(self.period, last))?;
        if !column.steady {
            text(f, "faint", "middle", middle, (HEAD_HEIGHT + height) / 2.0, "left out")?;
        }
        if self.loop_start.is_some_and(|start| end > start) {
            write!(f, r#"<rect class="loop" x="{left}" y="38" width="{width}" height="4">"#)?;
            write!(f, "<title>the loop</title></rect>")?;
        }
        writeln!(f)
    }

    /// The values after the first and the last scan of each column that shows some, with its sides.
    fn spans(&self, lane: &Lane, edges: &[f64]) -> Vec<([Colour; 2], [f64; 2])> {
        let value = |scan: usize| self.samples[scan].values[lane.signal];
        let shown = self.columns.iter().zip(edges.windows(2)).filter(|(column, _)| column.steady);
        let span = |(Column { scans, .. }, sides): (&Column, &[f64])| {
            Some(([value(scans.start)?, value(scans.end - 1)?], [sides[0], sides[1]]))
        };
        shown.filter_map(span).collect()
    }

    fn wave(&self, f: &mut Formatter, lane: &Lane, edges: &[f64]) -> fmt::Result {
        let spans = self.spans(lane, edges);
        let values = || spans.iter().flat_map(|span| span.0);
        let (least, most) = (values().fold(0, Colour::min), values().fold(1, Colour::max));
        let y = |value| lane.base - WAVE_HEIGHT * (value - least) as f64 / (most - least) as f64;
        for stretch in spans.chunk_by(|a, b| a.1[1] == b.1[0]) {
            let corners =
                stretch.iter().flat_map(|(values, xs)| [0, 1].map(|at| (xs[at], values[at])));
            let corners: Vec<_> = corners.collect();
            let mut points = Vec::new();
            for level in corners.chunk_by(|a, b| a.1 == b.1) {
                let ends = [level[0], level[level.len() - 1]];
                points.extend(ends.map(|(x, value)| format!("{x} {:.1}", y(value))));
            }
            let (points, base) = (points.join(" "), lane.base);
            write!(f, r#"<path class="under" d="M{} {base} {points}V{base}"/>"#, corners[0].0)?;
            write!(f, r#"<path class="wave" d="M{points}"/>"#)?;
        }
        if self.signals[lane.signal].shape == Shape::Number {
            let mut before = 0;
            for &([_, value], [_, right]) in &spans {
                if std::mem::replace(&mut before, value) != value {
                    text(f, "value", "end", right - 4.0, lane.base - 2.5, &value.to_string())?;
                }
            }
        }
        Ok(())
    }

    fn bus(&self, f: &mut Formatter, lane: &Lane, edges: &[f64]) -> fmt::Result {
        let sort = self.net.places[self.signals[lane.signal].place].sort;
        for stretch in self.spans(lane, edges).chunk_by(|a, b| a.1[1] == b.1[0] && a.0 == b.0) {
            let (left, right) = (stretch[0].1[0], stretch[stretch.len() - 1].1[1]);
            let (half, flat) = (WAVE_HEIGHT / 2.0 + 1.0, right - left - 8.0);
            write!(f, r#"<path class="wave" d="M{left} {}"#, lane.base + 1.0 - half)?;
            write!(f, r#"l4-{half}h{flat}l4 {half}l-4 {half}h-{flat}z"/>"#)?;
            let name = self.net.sorts.colour_name(sort, stretch[0].0[0]);
            let name = shortened(&name, (flat / text_width("n")) as usize + 1);
            text(f, "value", "start", left + 7.0, lane.base - 3.0, &name)?;
        }
        Ok(())
    }
}

fn text(f: &mut Formatter, class: &str, anchor: &str, x: f64, y: f64, text: &str) -> fmt::Result {
    let text = Markup(text);
    write!(f, r#"<text class="{class}" text-anchor="{anchor}" x="{x}" y="{y}">{text}</text>"#)
}
