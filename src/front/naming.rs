//! Tells apart the nodes that share a name, so that no output can speak of two things in one word.
//!
//! Such a node is called `name (id)` from the moment that it is read. The file's own names are kept
//! for writing the net out again.

use hashbrown::HashMap;

use crate::net::Net;

/// The names that the file gave to the places and transitions that were renamed.
#[derive(Clone, Debug, Default)]
pub struct SharedNames {
    places: Vec<(usize, String)>,
    transitions: Vec<(usize, String)>,
}

impl SharedNames {
    pub fn tell_apart(net: &mut Net) -> Self {
        Self {
            places: rename(net.places.iter_mut().map(|it| (&*it.id, &mut it.name)).collect()),
            transitions: rename(
                net.transitions.iter_mut().map(|it| (&*it.id, &mut it.name)).collect(),
            ),
        }
    }

    pub fn restore(&self, net: &mut Net) {
        self.places.iter().for_each(|(at, name)| net.places[*at].name.clone_from(name));
        self.transitions.iter().for_each(|(at, name)| net.transitions[*at].name.clone_from(name));
    }
}

/// A node whose id is its name keeps it, since a formula that says that word means this node.
fn rename(mut nodes: Vec<(&str, &mut String)>) -> Vec<(usize, String)> {
    if nodes.iter().all(|(id, name)| id == name) {
        return Vec::new();
    }
    let mut bearers = HashMap::<&str, usize>::with_capacity(nodes.len());
    nodes.iter().for_each(|(_, name)| *bearers.entry(name).or_default() += 1);
    let mut renamed = Vec::new();
    for (at, (id, name)) in nodes.iter().enumerate() {
        if bearers[name.as_str()] > 1 && id != name {
            let mut label = format!("{name} ({id})");
            while bearers.contains_key(label.as_str()) {
                label.push('\'');
            }
            renamed.push((at, label));
        }
    }
    drop(bearers);
    renamed.iter_mut().for_each(|(at, label)| std::mem::swap(nodes[*at].1, label));
    renamed
}
