//! One diagram as SVG, in the symbols of IEC 61131-3 and at the editor's positions.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use hashbrown::HashMap;

use super::geometry::{bounds, route};
use super::lettering::{paragraph, text};
use crate::front::plc::Flow;
use crate::front::plc::drawing::{
    CLOSED, Language, Modifier, Node, Pin, Point, Shape, Sheet, Spot, Wire,
};
use crate::net::{Net, PlaceId};
use crate::report::escape::Markup;
use crate::report::picture::text_width;

pub struct Picture<'a> {
    pub flow: &'a Flow,
    pub net: &'a Net,
    pub places: &'a HashMap<&'a str, PlaceId>,
    pub view: usize,
}

impl Display for Picture<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let sheet = self.sheet();
        let [[left, top], [right, bottom]] = bounds(sheet);
        let (width, height) = (right - left, bottom - top);
        write!(
            f,
            r#"<svg class="diagram" data-tall role="img" aria-label="{}" "#,
            Markup(&sheet.name)
        )?;
        writeln!(
            f,
            r#"viewBox="{left} {top} {width} {height}" width="{width}" height="{height}">"#
        )?;
        // A wire is drawn twice, so that a live one is not hidden by a dead one on the same line.
        for class in ["wire", "power"] {
            for node in &sheet.nodes {
                for (pin, wire) in
                    node.inputs.iter().flat_map(|pin| pin.wires.iter().map(move |it| (pin, it)))
                {
                    let spot = self.wire_spot(wire);
                    if class == "wire" || !spot.is_empty() {
                        let corners = route(node, pin, &sheet.nodes[wire.node], wire);
                        let points: Vec<_> =
                            corners.iter().map(|[x, y]| format!("{x},{y}")).collect();
                        let spot = if class == "wire" { "" } else { &spot };
                        writeln!(
                            f,
                            r#"<polyline class="{class}"{spot} points="{}"/>"#,
                            points.join(" ")
                        )?;
                    }
                }
            }
        }
        (0..sheet.nodes.len()).try_for_each(|index| self.node(f, index))?;
        (0..sheet.nodes.len()).try_for_each(|index| self.readings(f, index))?;
        if sheet.language == Language::Ladder {
            rung_numbers(f, sheet, left + 4.0)?;
        }
        write!(f, "</svg>")
    }
}

impl Picture<'_> {
    fn sheet(&self) -> &Sheet {
        &self.flow.sheets[self.flow.views[self.view].1]
    }

    /// The attribute by which the script finds what shows an output, if that is watched.
    fn spot(&self, node: usize, pin: usize) -> String {
        let spot = Spot { sheet: self.flow.views[self.view].1, node, pin };
        let slot = self.flow.slots.get(&(self.view, spot));
        slot.map_or_else(String::new, |slot| format!(r#" data-slot="{slot}""#))
    }

    fn wire_spot(&self, wire: &Wire) -> String {
        wire.pin.map_or_else(String::new, |pin| self.spot(wire.node, pin))
    }

    fn node(&self, f: &mut Formatter, index: usize) -> fmt::Result {
        let node = &self.sheet().nodes[index];
        let ([x, y], [w, h], own) = (node.position, node.size, self.spot(index, 0));
        let (class, spot) = match node.shape {
            Shape::Contact => ("contact", self.spot(index, CLOSED)),
            Shape::Coil => ("coil", own),
            Shape::Transition => ("bar", own),
            Shape::Step { .. } => return self.step(f, node),
            Shape::Variable | Shape::Comment if node.text.is_empty() => return Ok(()),
            Shape::Variable => ("box", own),
            Shape::Block(_) => ("block", String::new()),
            Shape::Comment => ("comment", String::new()),
            _ => ("other", String::new()),
        };
        write!(f, r#"<g class="{class}"{spot} transform="translate({x} {y})">"#)?;
        let (frame, middle) =
            (format!(r#"<rect width="{w}" height="{h}"/>"#), [w / 2.0, h / 2.0 + 4.0]);
        match &node.shape {
            Shape::LeftRail | Shape::RightRail => {
                let x = if node.shape == Shape::LeftRail { w - 1.5 } else { 1.5 };
                write!(f, r#"<path class="rail" d="M{x} 0V{h}"/>"#)?;
            }
            Shape::Contact | Shape::Coil => {
                let bow = if node.shape == Shape::Coil { 5.0 } else { 0.0 };
                let (half, inner) = (h / 2.0, w - bow);
                write!(
                    f,
                    r#"{frame}<path d="M{bow} 0Q{} {half} {bow} {h}M{inner} 0Q{} {half} {inner} {h}"/>"#,
                    -bow,
                    w + bow
                )?;
                text(f, "mark", middle, letter(node.modifier))?;
                text(f, "name", [w / 2.0, -5.0], &node.text)?;
            }
            Shape::Variable => {
                f.write_str(&frame)?;
                text(f, "name", middle, &node.text)?;
            }
            Shape::Block(instance) => self.block(f, index, instance)?,
            Shape::Connector | Shape::Continuation | Shape::Label | Shape::Jump | Shape::Return => {
                let (half, back) = (h / 2.0, w - 7.0);
                write!(
                    f,
                    r#"<path class="flag" d="M0 0H{back}L{w} {half}L{back} {h}H0L7 {half}Z"/>"#
                )?;
                text(
                    f,
                    "name",
                    middle,
                    if node.shape == Shape::Return { "RETURN" } else { &node.text },
                )?;
            }
            Shape::Comment => {
                f.write_str(&frame)?;
                paragraph(f, &node.text, [8.0, 0.0], [w - 16.0, h])?;
            }
            Shape::Transition => {
                write!(f, r#"<path d="M0 {0}H{w}"/>"#, h / 2.0)?;
                text(f, "start", [w + 6.0, h / 2.0 + 4.0], &node.text)?;
            }
            Shape::Selection => write!(f, r#"<path d="M0 {}H{w}"/>"#, h / 2.0)?,
            Shape::Parallel => {
                write!(f, r#"<path d="M-8 -1H{0}M-8 {1}H{0}"/>"#, w + 8.0, h.max(3.0))?
            }
            Shape::JumpToStep => {
                write!(f, r#"<path class="solid" d="M0 0H{w}L{} {h}Z"/>"#, w / 2.0)?;
                text(f, "start", [w + 4.0, h - 2.0], &node.text)?;
            }
            Shape::Actions(rows) => actions(f, rows, node.size)?,
            Shape::Step { .. } => {}
        }
        writeln!(f, "</g>")
    }

    /// The empty texts in which the script shows the numbers at a node's outputs.
    fn readings(&self, f: &mut Formatter, index: usize) -> fmt::Result {
        let node = &self.sheet().nodes[index];
        let is_literal =
            node.text.contains('#') || node.text.starts_with(|c: char| c.is_ascii_digit());
        if is_literal || !matches!(node.shape, Shape::Variable | Shape::Block(_)) {
            return Ok(());
        }
        for (pin, output) in node.outputs.iter().enumerate() {
            let (spot, [x, y]) = (self.spot(index, pin), output.offset);
            if !spot.is_empty() {
                let (x, y) = (node.position[0] + x + 4.0, node.position[1] + y - 4.0);
                writeln!(f, r#"<text class="level"{spot} x="{x}" y="{y}"></text>"#)?;
            }
        }
        Ok(())
    }

    fn block(&self, f: &mut Formatter, index: usize, instance: &str) -> fmt::Result {
        let node = &self.sheet().nodes[index];
        let [w, h] = node.size;
        write!(f, r#"<rect width="{w}" height="{h}" rx="2"/>"#)?;
        text(f, "name", [w / 2.0, -5.0], instance)?;
        text(f, "type", [w / 2.0, 14.0], &node.text)?;
        for (pins, side) in [(&node.inputs, 1.0), (&node.outputs, -1.0)] {
            for Pin { name, modifier, offset: [x, y], text: written, .. } in pins {
                let (inside, outside) =
                    if side > 0.0 { ("start", "end") } else { ("end", "start") };
                let indent = if modifier.edge.is_some() { 10.0 } else { 4.0 };
                text(f, &format!("pin {inside}"), [x + side * indent, y + 4.0], name)?;
                text(f, outside, [x - side * 8.0, y + 4.0], written)?;
                if modifier.is_negated {
                    write!(f, r#"<circle cx="{}" cy="{y}" r="3.5"/>"#, x - side * 3.5)?;
                }
                if let Some(rises) = modifier.edge {
                    let (x, reach) =
                        if rises { (*x, side * 7.0) } else { (x + side * 7.0, -side * 7.0) };
                    write!(f, r#"<path d="M{x} {}l{reach} 4l{} 4"/>"#, y - 4.0, -reach)?;
                }
            }
        }
        Ok(())
    }

    /// A step shows its flag's place, whose value the player keeps up to date.
    fn step(&self, f: &mut Formatter, node: &Node) -> fmt::Result {
        let ([x, y], [w, h], instance) = (node.position, node.size, &self.flow.views[self.view].0);
        let name =
            format!("{instance}{}{}.X", if instance.is_empty() { "" } else { "." }, node.text);
        let place = self.places.get(name.as_str()).copied();
        let is_active = place.is_some_and(|place| self.net.places[place].initial.count(1) > 0);
        write!(
            f,
            r#"<g class="step{}" transform="translate({x} {y})""#,
            if is_active { " on" } else { "" }
        )?;
        place.iter().try_for_each(|place| write!(f, r#" data-place="{place}""#))?;
        write!(f, r#"><rect width="{w}" height="{h}"/><desc class="value">{is_active}</desc>"#)?;
        if node.shape == (Shape::Step { is_initial: true }) {
            let [w, h] = [w, h].map(|length| (length - 6.0).max(0.0));
            write!(f, r#"<rect x="3" y="3" width="{w}" height="{h}"/>"#)?;
        }
        text(f, "name", [w / 2.0, h / 2.0 + 4.0], &node.text)?;
        writeln!(f, "</g>")
    }
}

fn letter(modifier: Modifier) -> &'static str {
    match (modifier.latch, modifier.edge) {
        _ if modifier.is_negated => "/",
        (Some(true), _) => "S",
        (Some(false), _) => "R",
        (_, Some(true)) => "P",
        (_, Some(false)) => "N",
        _ => "",
    }
}

fn actions(f: &mut Formatter, rows: &[[String; 2]], [width, height]: Point) -> fmt::Result {
    let height = height / rows.len().max(1) as f64;
    let first = rows.iter().map(|row| text_width(&row[0])).fold(0.0, f64::max) * 1.15 + 10.0;
    for (rank, [qualifier, action]) in rows.iter().enumerate() {
        let y = height * rank as f64;
        write!(
            f,
            r#"<rect y="{y}" width="{width}" height="{height}"/><path d="M{first} {y}v{height}"/>"#
        )?;
        text(f, "type", [first / 2.0, y + height / 2.0 + 4.0], qualifier)?;
        paragraph(f, action, [first + 5.0, y], [width - first - 5.0, height])?;
    }
    Ok(())
}

/// Beside the topmost contact, coil or block of each rung.
fn rung_numbers(f: &mut Formatter, sheet: &Sheet, x: f64) -> fmt::Result {
    let mut tops = BTreeMap::new();
    for node in sheet.nodes.iter().filter(|node| node.rung > 0) {
        if let Some(pin) = node.inputs.first() {
            let y = node.position[1] + pin.offset[1];
            tops.entry(node.rung).and_modify(|top| *top = y.min(*top)).or_insert(y);
        }
    }
    tops.iter().try_for_each(|(rung, y)| text(f, "rung start", [x, y + 4.0], &rung.to_string()))
}
