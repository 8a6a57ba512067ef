//! Where a diagram's wires run, and how much room it takes.

use super::lettering::{MAX_LETTERS, one_line};
use crate::front::plc::drawing::{Node, Pin, Point, Shape, Sheet, Wire};
use crate::report::picture::text_width;

const MARGIN: f64 = 28.0;

/// The editor's route; or else one with a bend just before its end.
pub fn route(node: &Node, pin: &Pin, from: &Node, wire: &Wire) -> Vec<Point> {
    if wire.route.len() > 1 {
        return wire.route.clone();
    }
    let at = |node: &Node, pin: Option<&Pin>| {
        [0, 1].map(|axis| node.position[axis] + pin.map_or(0.0, |pin| pin.offset[axis]))
    };
    let ([x, y], [u, v]) =
        (at(node, Some(pin)), at(from, wire.pin.and_then(|it| from.outputs.get(it))));
    match (node.is_rail(), from.is_rail()) {
        (true, _) => vec![[u, v], [x, v]],
        (_, true) => vec![[u, y], [x, y]],
        _ => vec![[u, v], [x - 14.0, v], [x - 14.0, y], [x, y]],
    }
}

/// The two corners around all symbols, texts and wires.
pub fn bounds(sheet: &Sheet) -> [Point; 2] {
    let mut points = Vec::new();
    for node in &sheet.nodes {
        let ([x, y], [w, h]) = (node.position, node.size);
        let length = text_width(&one_line(&node.text, MAX_LETTERS));
        let [before, after] = match node.shape {
            Shape::Contact | Shape::Coil | Shape::Variable => [(length - w).max(0.0) / 2.0; 2],
            Shape::Transition | Shape::JumpToStep => [0.0, length],
            _ => [0.0; 2],
        };
        points.extend([[x - before, y], [x + w + after, y + h]]);
        points.extend(node.wires().flat_map(|wire| &wire.route));
    }
    let corner = |pick: fn(f64, f64) -> f64, margin: f64| {
        [0, 1].map(|axis| {
            points.iter().map(|it| it[axis]).reduce(pick).unwrap_or(0.0).round() + margin
        })
    };
    [corner(f64::min, -MARGIN), corner(f64::max, MARGIN)]
}
