//! Our own `toolspecific` block, which holds what the standard cannot say. docs/editors.md
//! describes it.

use std::time::Duration;

use hashbrown::{HashMap, HashSet};

use super::Dialect;
use crate::base::xml::{Element, Result, Tree, quoted};
use crate::front::pnml::draft::{Draft, Node};
use crate::front::pnml::labels;
use crate::net::{Capacity, Fault, Role, ScanCycle};

pub const TOOL: &str = "petrichroma";
pub const VERSION: &str = "1";
pub const ROLES: [(&str, Role); 5] = [
    ("input", Role::Input),
    ("output", Role::Output),
    ("memory", Role::Memory),
    ("timer", Role::Timer),
    ("temporary", Role::Temporary),
];

pub(super) const DIALECT: Dialect = Dialect {
    editor: TOOL,
    recognises: |clues| clues.tools.contains(TOOL),
    understands: &[TOOL],
    adapt,
};

/// The numbers of the places or of the transitions, by the ids that the file gives them.
struct Numbers(&'static str, HashMap<String, usize>);

impl Numbers {
    fn new<'n>(kind: &'static str, nodes: impl Iterator<Item = &'n Node<'n>>) -> Self {
        Self(kind, nodes.map(|node| node.key.to_string()).zip(0..).collect())
    }

    /// The node that an entry names in its attribute `place` or `transition`.
    fn of(&self, entry: Element) -> Result<usize> {
        let id = entry.required(self.0)?;
        match self.1.get(id) {
            Some(&number) => Ok(number),
            None => entry.refuse(format!("the net has no {} {}", self.0, quoted(id))),
        }
    }
}

fn adapt(draft: &mut Draft) -> Result<()> {
    let places = Numbers::new("place", draft.places.iter().map(|place| &place.node));
    let transitions = Numbers::new("transition", draft.transitions.iter().map(|t| &t.node));
    let mut blocks = draft.blocks.clone();
    blocks.retain(|block| block.attr("tool") == Some(TOOL));
    for block in blocks {
        let version = block.required("version")?;
        if version != VERSION {
            return block.refuse(format!(
                "the {TOOL} block has version {}, but this release reads only version {VERSION}",
                quoted(version)
            ));
        }
        for entry in block.elements() {
            draft.pace.step()?;
            match entry.tag() {
                "boolean" => draft.boolean_sort = Some(entry.required("sort")?),
                "original" if entry.has_attribute("place") => {
                    draft.places[places.of(entry)?].node.id = Some(entry.required("id")?);
                }
                "original" => {
                    draft.transitions[transitions.of(entry)?].node.id = Some(entry.required("id")?);
                }
                "capacity" => draft.places[places.of(entry)?].capacity = Some(capacity(entry)?),
                "priority" => {
                    draft.transitions[transitions.of(entry)?].priority =
                        labels::integer(entry, "priority", entry.required("value")?)?;
                }
                "unit" => {
                    draft
                        .units
                        .push(entry.elements().map(|p| places.of(p)).collect::<Result<_>>()?);
                }
                "scan" => draft.scan = Some((entry, scan_cycle(entry, &places, &transitions)?)),
                _ => return unknown(entry),
            }
        }
    }
    ensure_distinct(draft.places.iter().map(|place| &place.node))?;
    ensure_distinct(draft.transitions.iter().map(|transition| &transition.node))
}

fn unknown<T>(entry: Element) -> Result<T> {
    entry.refuse(format!("<{}> does not belong here in a {TOOL} block", entry.tag()))
}

fn ensure_distinct<'n>(mut nodes: impl Iterator<Item = &'n Node<'n>>) -> Result<()> {
    let mut ids = HashSet::new();
    match nodes.find(|node| !ids.insert(node.id())) {
        Some(node) => node.element.refuse(format!("two nodes have the id {}", quoted(node.id()))),
        None => Ok(()),
    }
}

fn capacity(entry: Element) -> Result<Capacity> {
    let room = |room: Element| {
        let colour = labels::integer(room, "colour", room.required("colour")?)?;
        Ok((colour, labels::tokens(room, "capacity", room.required("tokens")?)?))
    };
    let total = entry.attr("total").map(|total| labels::tokens(entry, "capacity", total));
    let by_colour =
        entry.child("colours").map(|rooms| rooms.elements().map(room).collect::<Result<_>>());
    let before_inputs = match entry.required("room")? {
        "before" => true,
        "after" => false,
        other => return entry.refuse(format!("`room` is {}, not before or after", quoted(other))),
    };
    Ok(Capacity { total: total.transpose()?, by_colour: by_colour.transpose()?, before_inputs })
}

fn scan_cycle(scan: Element, places: &Numbers, transitions: &Numbers) -> Result<ScanCycle> {
    let Ok(nanoseconds @ 1..) = scan.required("nanoseconds")?.parse() else {
        return scan.refuse("the period of a scan must be a whole number of nanoseconds above 0");
    };
    let period = Duration::from_nanos(nanoseconds);
    let mut cycle =
        ScanCycle { control: Vec::new(), period, roles: Vec::new(), faults: Vec::new() };
    for entry in scan.elements() {
        match (entry.tag(), ROLES.iter().find(|role| role.0 == entry.tag())) {
            (_, Some(&(_, role))) => cycle.roles.push((places.of(entry)?, role)),
            ("control", _) => cycle.control.push(places.of(entry)?),
            ("fault", _) => {
                let (transition, message) = (transitions.of(entry)?, entry.content().into());
                cycle.faults.push(Fault { transition, message });
            }
            _ => return unknown(entry),
        }
    }
    Ok(cycle)
}
