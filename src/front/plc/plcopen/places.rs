//! What messages and the net call the place of a node: its unit, its rung, and the node itself.

use hashbrown::HashMap;
use petgraph::unionfind::UnionFind;

use super::pou::Pou;
use crate::base::xml::{Element, Tree, quoted};
use crate::front::plc::drawing::{Language, Shape, Sheet};
use crate::front::plc::lexer::Token;

/// Rungs are counted by their topmost coil or block, so that a stray box takes no number before one.
pub fn number_rungs(sheet: &mut Sheet) {
    let nodes = &mut sheet.nodes;
    let mut rungs = UnionFind::new(nodes.len());
    for (index, node) in nodes.iter().enumerate().filter(|(_, node)| !node.is_rail()) {
        for wire in node.wires().filter(|wire| !nodes[wire.node].is_rail()) {
            rungs.union(index, wire.node);
        }
    }
    let is_drawn = |&it: &usize| !nodes[it].is_rail() && nodes[it].shape != Shape::Comment;
    let mut from_top: Vec<_> = (0..nodes.len()).filter(is_drawn).collect();
    from_top.sort_by_key(|&it| {
        let acts = nodes[it].is_store() || matches!(nodes[it].shape, Shape::Block(_));
        (!acts, nodes[it].position[1] as i64)
    });
    let mut numbers = HashMap::new();
    for index in from_top {
        let next = numbers.len() + 1;
        nodes[index].rung = *numbers.entry(rungs.find_mut(index)).or_insert(next);
    }
}

/// The node's text, as a token of a part that names the node.
pub fn token<'a>(pou: &mut Pou<'a, '_>, sheet: &Sheet, index: usize, at: Element) -> Token<'a> {
    let (node, unit) = (&sheet.nodes[index], &sheet.name);
    let (text, id) = (quoted(&node.text), at.attr("localId").unwrap_or_default().trim());
    let (words, tag) = match &node.shape {
        Shape::Contact => (format!("contact {text}"), format!("contact{id}")),
        Shape::Coil => (format!("coil {text}"), format!("coil{id}")),
        Shape::Variable => (format!("box {text}"), format!("box{id}")),
        Shape::Block(name) if name.is_empty() => (format!("block {text}"), format!("block{id}")),
        Shape::Block(name) => (format!("block {}", quoted(name)), format!("block{id}")),
        Shape::Step { .. } => (format!("step {text}"), format!("step{id}")),
        Shape::Transition => {
            let mut before = node;
            // A selection may stand between the two.
            for _ in 0..2 {
                if !matches!(before.shape, Shape::Step { .. }) {
                    before = before.wires().next().map_or(before, |wire| &sheet.nodes[wire.node]);
                }
            }
            let words = match before.shape {
                Shape::Step { .. } => format!("transition after {}", quoted(&before.text)),
                _ => "transition".into(),
            };
            (words, format!("transition{id}"))
        }
        _ if node.text.is_empty() => (at.tag().into(), format!("{}{id}", at.tag())),
        _ => (format!("{} {text}", at.tag()), format!("{}{id}", at.tag())),
    };
    let (words, tag) = match (sheet.language, node.rung) {
        (Language::Ladder, rung @ 1..) => (format!("rung {rung}, {words}"), format!("rung{rung}")),
        _ => (words, tag),
    };
    let own =
        pou.markup.token(at.child("variable").or(at.child("expression")).unwrap_or(at), &node.text);
    pou.part(own, format!("`{unit}`, {words}"), Some(format!("{unit}.{tag}")))
}
