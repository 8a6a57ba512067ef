//! Statistics of the final diagram: node counts, and levels and states by name.

use hashbrown::HashSet;

use crate::dd::State;
use crate::engine::symbolic::encode::levels::{Form, Meaning, Slot};
use crate::engine::symbolic::encode::relations::Relation;
use crate::engine::symbolic::saturation::StateSpace;
use crate::question::NodeCounts;

/// A level's name lists at most so many slots.
const NAMED_SLOTS: usize = 4;

/// One level of the final diagram.
#[derive(Clone, Debug)]
pub struct LevelProfile {
    pub name: String,
    pub local_states: usize,
    pub nodes: usize,
    pub edges: usize,
}

/// One level of a drawing. A node is its edges: the name of a local state, and the index of a
/// node in the next level, which is 0 (the terminal) below the last.
#[derive(Clone, Debug)]
pub struct DrawnLevel {
    pub name: String,
    pub nodes: Vec<Vec<(String, usize)>>,
}

impl StateSpace {
    /// The decomposition and order that won, in a few words.
    pub fn method(&self) -> &str {
        &self.method
    }

    pub fn nodes(&self) -> NodeCounts {
        let (encoding, final_nodes) = (&self.system.encoding, self.flat.node_count());
        NodeCounts {
            final_nodes,
            peak: self.system.forest.peak().max(final_nodes),
            relation: encoding
                .relations
                .size(&[encoding.firing, encoding.composed.unwrap_or(Relation::EMPTY)]),
            guard: encoding.guard_nodes,
        }
    }

    /// From the top level down.
    pub fn profile(&self) -> Vec<LevelProfile> {
        let level = |depth| {
            let edges = self.flat.all_edges(depth);
            let local_states = edges.iter().map(|edge| edge.state).collect::<HashSet<_>>().len();
            LevelProfile {
                name: self.level_name(depth),
                local_states,
                nodes: self.flat.width(depth),
                edges: edges.len(),
            }
        };
        (0..self.flat.depths()).map(level).collect()
    }

    /// From the top level down. Meant for small diagrams: look at [`Self::nodes`] first.
    pub fn drawing(&self) -> Vec<DrawnLevel> {
        let level = |depth| {
            let node = |node| {
                let edges = self.flat.edges(depth, node).iter();
                edges
                    .map(|edge| (self.state_name(depth, edge.state), edge.child as usize))
                    .collect()
            };
            DrawnLevel {
                name: self.level_name(depth),
                nodes: (0..self.flat.width(depth)).map(node).collect(),
            }
        };
        (0..self.flat.depths()).map(level).collect()
    }

    fn level_name(&self, depth: usize) -> String {
        let (slots, own) = (&self.system.encoding.slots, &self.system.encoding.layout[depth]);
        let place = slots.info[own[0]].place;
        if own.len() > 1 && own.iter().copied().eq(slots.of_place(place)) {
            return self.net.places[place].name.clone();
        }
        let mut names: Vec<_> =
            own.iter().take(NAMED_SLOTS).map(|&slot| slots.name(&self.net, slot)).collect();
        names
            .extend((own.len() > NAMED_SLOTS).then(|| format!("{} more", own.len() - NAMED_SLOTS)));
        names.join(", ")
    }

    fn state_name(&self, depth: usize, state: State) -> String {
        let (net, encoding) = (&self.net, &self.system.encoding);
        let (slots, tokens) = (&encoding.slots, encoding.relations.tokens(state));
        if let [slot] = encoding.layout[depth][..] {
            let (info, value) = (&slots.info[slot], tokens.first().map_or(0, |entry| entry.1));
            return match (info.meaning, slots.form(info.place), &encoding.compound) {
                (Meaning::Control, _, Some(step)) => {
                    net.places[step.control[value as usize]].name.clone()
                }
                (_, Form::Digits { least, .. }, _) if slots.of_place(info.place).len() == 1 => {
                    net.sorts.colour_name(net.places[info.place].sort, least + value as i64)
                }
                _ => value.to_string(),
            };
        }
        let name = |&(slot, count): &(Slot, u64)| match count {
            1 => slots.name(net, slot),
            _ => format!("{count}'{}", slots.name(net, slot)),
        };
        if tokens.is_empty() {
            "empty".into()
        } else {
            tokens.iter().map(name).collect::<Vec<_>>().join(" + ")
        }
    }
}
