//! Nets and decision diagrams in Graphviz's DOT language.

use std::fmt::{self, Display, Formatter};

use super::inscription;
use super::svg::count_symbol;
use crate::engine::symbolic::metrics::DrawnLevel;
use crate::net::{ArcKind, Net, Position};
use crate::report::escape::dot_label;

const FONTS: &str = r#"  graph [fontname="Helvetica"]
  node [fontname="Helvetica", fontsize=11]
  edge [fontname="Helvetica", fontsize=10]"#;

pub struct NetDot<'a>(pub &'a Net);

impl Display for NetDot<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let net = self.0;
        writeln!(f, "digraph {} {{\n{FONTS}\n  rankdir=LR", dot_label([&net.name]))?;
        for (id, place) in net.places.iter().enumerate() {
            let tokens = match inscription::colours(net, place, &place.initial) {
                colours if colours.is_empty() => count_symbol(place.initial.total()),
                colours => colours,
            };
            let tokens = (!tokens.is_empty()).then_some(tokens);
            let lines = [Some(place.name.clone()), inscription::declaration(net, place), tokens];
            let label = dot_label(lines.iter().flatten());
            writeln!(f, "  p{id} [shape=ellipse, label={label}{}]", pinned(net, place.position))?;
        }
        let lowest = inscription::lowest_priority(net);
        for (id, transition) in net.transitions.iter().enumerate() {
            let (guard, arcs) = inscription::of_transition(net, id);
            let priority = inscription::priority(transition, lowest);
            let lines = [Some(transition.name.clone()), guard, priority];
            let label = dot_label(lines.iter().flatten());
            writeln!(f, "  t{id} [shape=box, label={label}{}]", pinned(net, transition.position))?;
            for (place, kind, term) in arcs {
                let look = match kind {
                    ArcKind::Input(_) | ArcKind::Output(_) => "",
                    ArcKind::Test(_) => ", arrowhead=dot, style=dashed",
                    ArcKind::Inhibitor(_) | ArcKind::TotalInhibitor(_) => ", arrowhead=odot",
                    ArcKind::Reset => ", arrowhead=normalnormal, style=dotted",
                };
                match kind {
                    ArcKind::Output(_) => write!(f, "  t{id} -> p{place}")?,
                    _ => write!(f, "  p{place} -> t{id}")?,
                }
                writeln!(f, " [label={}{look}]", dot_label(term))?;
            }
        }
        writeln!(f, "}}")
    }
}

/// For `neato -n`, whose y grows upward. The positions on several pages would overlap.
fn pinned(net: &Net, position: Option<Position>) -> String {
    let position = position.filter(|_| net.pages.len() <= 1);
    position.map_or(String::new(), |at| format!(r#", pos="{},{}""#, at.x, 0.0 - at.y))
}

/// The levels of a decision diagram, from the top down.
pub struct DiagramDot<'a>(pub &'a [DrawnLevel]);

impl Display for DiagramDot<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "digraph states {{\n{FONTS}")?;
        writeln!(f, r#"  node [shape=circle, label="", width=0.3]"#)?;
        for (depth, level) in self.0.iter().enumerate() {
            let name = dot_label([&level.name]);
            write!(f, "  {{ rank=same; level{depth} [shape=plaintext, label={name}]")?;
            (0..level.nodes.len()).try_for_each(|node| write!(f, "; n{depth}_{node}"))?;
            writeln!(f, " }}")?;
            if depth > 0 {
                writeln!(f, "  level{} -> level{depth} [style=invis]", depth - 1)?;
            }
            for (node, edges) in level.nodes.iter().enumerate() {
                // The local states that lead to one node share an arrow.
                let mut edges: Vec<_> = edges.iter().collect();
                edges.sort_by_key(|edge| edge.1);
                for bundle in edges.chunk_by(|a, b| a.1 == b.1) {
                    let label = dot_label(bundle.iter().map(|edge| &edge.0));
                    let target = format!("n{}_{}", depth + 1, bundle[0].1);
                    writeln!(f, "  n{depth}_{node} -> {target} [label={label}]")?;
                }
            }
        }
        writeln!(f, "  n{}_0 [shape=box, label=\"1\"]\n}}", self.0.len())
    }
}
