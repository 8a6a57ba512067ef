//! Gives positions to a diagram whose file has none, as CODESYS's exports do. Signals run to the
//! right, and each network stands below the one before.

use crate::base::stack::with_stack;
use crate::front::plc::drawing::{Node, Pin, Shape, Sheet};
use crate::report::picture::text_width;

/// Between two pins of a block, and between two lines of contacts.
const PITCH: f64 = 44.0;
const GAP: f64 = 36.0;

pub fn arrange(sheet: &mut Sheet) {
    let nodes = &mut sheet.nodes;
    if nodes.iter().any(|node| node.position != [0.0; 2]) {
        return;
    }
    nodes.iter_mut().for_each(measure);
    let mut is_read = vec![false; nodes.len()];
    let wires = nodes.iter().filter(|node| !node.is_rail()).flat_map(Node::wires);
    wires.for_each(|wire| is_read[wire.node] = true);
    let mut layout = Layout { is_placed: nodes.iter().map(Node::is_rail).collect(), nodes };
    // A circle of wires has no end, and so starts anywhere.
    let ends = (0..is_read.len()).filter(|&index| !is_read[index]).chain(0..is_read.len());
    let bottom = ends.fold(PITCH, |line, end| match layout.is_placed[end] {
        true => line,
        false => layout.place(end, line) + GAP / 2.0,
    });
    let right = nodes.iter().map(right_of).fold(0.0, f64::max) + GAP;
    for rail in nodes.iter_mut().filter(|node| node.is_rail()) {
        rail.position[0] = if rail.shape == Shape::LeftRail { 0.0 } else { right };
        rail.size = [3.0, bottom - PITCH];
    }
}

/// The room that a node's text takes on each side beyond its symbol.
fn overhang(node: &Node) -> f64 {
    let label = match &node.shape {
        Shape::Contact | Shape::Coil => &node.text,
        Shape::Block(instance) => instance,
        _ => "",
    };
    (text_width(label) - node.size[0]).max(0.0) / 2.0
}

fn right_of(node: &Node) -> f64 {
    node.position[0] + node.size[0] + overhang(node)
}

/// Sets the size and the pins.
fn measure(node: &mut Node) {
    let widest =
        |pins: &[_]| pins.iter().map(|pin: &Pin| text_width(&pin.name)).fold(0.0, f64::max);
    let (size, first) = match node.shape {
        Shape::Contact | Shape::Coil => ([22.0, 16.0], 8.0),
        Shape::Block(_) => {
            let width = text_width(&node.text).max(widest(&node.inputs) + widest(&node.outputs));
            let rows = node.inputs.len().max(node.outputs.len()).max(1) as f64;
            ([width + GAP, PITCH * rows], 28.0)
        }
        _ if node.text.is_empty() && !matches!(node.shape, Shape::Return) => ([0.0; 2], 0.0),
        _ => ([text_width(&node.text).clamp(40.0, 600.0) + 20.0, 26.0], 13.0),
    };
    node.size = size;
    for (x, pins) in [(0.0, &mut node.inputs), (size[0], &mut node.outputs)] {
        for (rank, pin) in pins.iter_mut().enumerate() {
            pin.offset = [x, first + PITCH * rank as f64];
            pin.wires.iter_mut().for_each(|wire| wire.route.clear());
        }
    }
}

struct Layout<'a> {
    nodes: &'a mut [Node],
    is_placed: Vec<bool>,
}

impl Layout<'_> {
    /// Puts the node's first pin on the line, and what feeds it to its left. Returns the next free line.
    fn place(&mut self, index: usize, line: f64) -> f64 {
        self.is_placed[index] = true;
        let node = &self.nodes[index];
        let first = node.inputs.iter().chain(&node.outputs).next().map_or(0.0, |pin| pin.offset[1]);
        let (top, height) = (line - first, node.size[1]);
        let feeding =
            node.inputs.iter().flat_map(|pin| pin.wires.iter().map(|it| (pin.offset[1], it.node)));
        let (mut free, mut left) = (line, 0.0_f64);
        for (offset, source) in feeding.collect::<Vec<_>>() {
            if !self.is_placed[source] {
                free = with_stack(|| self.place(source, free.max(top + offset)));
            }
            left = left.max(right_of(&self.nodes[source]));
        }
        let node = &mut self.nodes[index];
        node.position = [left + GAP + overhang(node), top];
        let is_block = matches!(node.shape, Shape::Block(_));
        free.max(if is_block { top + height + PITCH + GAP / 4.0 } else { line + PITCH })
    }
}
