//! Extensions that many editors share, and the last word on whatever no dialect understood.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::{RATES_IGNORED, TIME_IGNORED};
use crate::base::xml::{Element, Result, Tree, quoted};
use crate::front::pnml::draft::{ArcType, Draft};
use crate::front::pnml::labels;
use crate::net::{Capacity, Tokens};

/// Labels for people, and for other questions than ours.
const REMARKS: [&str; 11] = [
    "label",
    "labels",
    "description",
    "documentation",
    "comment",
    "note",
    "text",
    "arcpath",
    "finalmarkings",
    "finalMarking",
    "orientation",
];
const TIMES: [&str; 6] = ["delay", "time", "timed", "rate", "interval", "duration"];
/// A label with one of these in its tag holds code, tokens or a rule of firing.
const CODE: [&str; 12] = [
    "guard",
    "condition",
    "binding",
    "expression",
    "code",
    "action",
    "script",
    "token",
    "marking",
    "inscription",
    "weight",
    "multiplicity",
];
/// Attributes that say what the standard says in labels, each with the value that changes nothing.
const AMOUNTS: [(&str, &str); 7] = [
    ("weight", "1"),
    ("inscription", "1"),
    ("multiplicity", "1"),
    ("tokens", "0"),
    ("marking", "0"),
    ("capacity", "0"),
    ("priority", "0"),
];
/// A warning names so many things.
pub const MAX_NAMED: usize = 8;

/// An arc's type is its `type` attribute, or a `<type>` or `<arctype>` label. The types `input`
/// and `output` are said of the transition, and only repeat the arc's direction.
pub fn read_arc_types(draft: &mut Draft) -> Result<()> {
    let mut places = None;
    for arc in &mut draft.arcs {
        draft.pace.step()?;
        let labelled =
            arc.element.elements().filter(|&label| is_arc_type(label)).map(labels::value);
        for word in labelled.chain(arc.element.attr("type").map(|word| Ok(Cow::from(word)))) {
            let word = word?;
            let kind = match word.to_ascii_lowercase().as_str() {
                "" | "normal" | "ordinary" | "regular" | "timed" | "transport" => continue,
                direction @ ("input" | "output") => {
                    let places: &HashSet<&str> = places.get_or_insert_with(|| {
                        let others = draft.references.iter();
                        let others = others.filter(|it| it.element.tag() == "referencePlace");
                        let own = draft.places.iter().map(|place| &*place.node.key);
                        own.chain(others.map(|reference| &*reference.key)).collect()
                    });
                    let end = if direction == "input" { &arc.target } else { &arc.source };
                    if places.contains(&**end) {
                        let cause =
                            format!("the type `{direction}` goes against the arc's direction");
                        return arc.element.refuse(cause);
                    }
                    continue;
                }
                "inhibitor" | "inhibit" | "tapninhibitor" => ArcType::Inhibitor,
                "test" | "read" => ArcType::Test,
                "reset" => ArcType::Reset,
                _ => return arc.element.refuse(format!("unknown arc type {}", quoted(&word))),
            };
            if ![ArcType::Normal, kind].contains(&arc.kind) {
                return arc.element.refuse("the arc has two types");
            }
            arc.kind = kind;
        }
    }
    draft.foreign.retain(|&label| !is_arc_type(label));
    Ok(())
}

fn is_arc_type(label: Element) -> bool {
    matches!(label.tag(), "type" | "arctype" | "arcType")
        && label.parent().is_some_and(|owner| owner.has_attribute("source"))
}

/// Refuses an arc that would be read as ordinary, though an attribute, a label or a `toolspecific`
/// block calls it an inhibitor or reset arc.
pub fn refuse_hidden_arc_types(draft: &Draft) -> Result<()> {
    const TYPES: [&str; 2] = ["inhibit", "reset"];
    let begins = |word: &str, start: &str| {
        word.get(..start.len()).is_some_and(|word| word.eq_ignore_ascii_case(start))
    };
    let is_type = |word: &str| TYPES.iter().any(|start| begins(word, start));
    let hides = |name: &str, value: &str| {
        let is_flag = is_type(name.strip_prefix("is").unwrap_or(name));
        let is_kind = name.ends_with("ype") || matches!(name, "kind" | "property");
        (is_flag && value != "0" && !begins(value, "false")) || (is_kind && is_type(value))
    };
    for arc in draft.arcs.iter().filter(|arc| arc.kind == ArcType::Normal) {
        draft.pace.step()?;
        let others =
            |label: &Element| !matches!(label.tag(), "graphics" | "name" | "hlinscription");
        let parts = arc.element.elements().filter(others).flat_map(|label| label.descendants());
        for part in parts.filter(Element::is_element).chain([arc.element]) {
            let in_attribute = part.attributes().any(|it| hides(it.name(), it.value().trim()));
            if in_attribute || (part != arc.element && hides(part.tag(), &labels::text(part))) {
                return part.refuse("unknown arc type; give an inhibitor or reset arc a <type>");
            }
        }
    }
    Ok(())
}

/// For a file that is not TAPAAL's, since no other dialect reads such attributes.
pub fn refuse_amounts_in_attributes(draft: &Draft) -> Result<()> {
    let places = draft.places.iter().map(|place| place.node.element);
    let transitions = draft.transitions.iter().map(|transition| transition.node.element);
    for element in places.chain(transitions).chain(draft.arcs.iter().map(|arc| arc.element)) {
        draft.pace.step()?;
        for attribute in element.attributes() {
            let (name, value) = (attribute.name(), attribute.value().trim());
            let matters = |&(known, neutral): &(&str, &str)| known == name && value != neutral;
            // The weight of a transition is a probability.
            let is_rate = (element.tag(), name) == ("transition", "weight");
            if AMOUNTS.iter().any(matters) && !value.is_empty() && !is_rate {
                return element.refuse(format!(
                    "the attribute `{name}` could change the answer, and only labels such as \
                     <inscription> and <initialMarking> are read"
                ));
            }
        }
    }
    Ok(())
}

/// A bound on all tokens together after the firing, where 0 is no bound.
pub fn capacity_after_firing(room: Option<Tokens>) -> Option<Capacity> {
    room.filter(|&room| room > 0).map(|room| Capacity { total: Some(room), ..Capacity::default() })
}

/// Reads, refuses or warns of all that is not in `understood`.
pub fn settle_the_rest(draft: &mut Draft, understood: &[&str]) -> Result<()> {
    for transition in &draft.transitions {
        let element = transition.node.element;
        let guard = element.attr("guard").unwrap_or_default().trim();
        if !guard.is_empty() && !guard.eq_ignore_ascii_case("true") {
            let cause = format!("the guard {} is code, and data nets are not read", quoted(guard));
            return element.refuse(cause);
        }
    }
    draft.foreign.retain(|label| !understood.contains(&label.tag()));
    read_capacities_and_priorities(draft)?;
    let mut unknown = Vec::new();
    for label in std::mem::take(&mut draft.foreign) {
        draft.pace.step()?;
        if TIMES.contains(&label.tag()) {
            draft.warn(TIME_IGNORED);
        } else if is_label_of(label, "weight", "transition") {
            draft.warn(RATES_IGNORED);
        } else if !REMARKS.contains(&label.tag()) && !is_blank(label) {
            refuse_if_it_matters(label)?;
            note(&mut unknown, label.tag());
        }
    }
    warn_of(draft, "unknown labels", &unknown);

    let mut tools = Vec::new();
    for block in std::mem::take(&mut draft.blocks) {
        match block.attr("tool").unwrap_or_default() {
            "nupn" => read_units(draft, block),
            "" | "org.pnml.tool" => {}
            tool if understood.iter().any(|known| tool.starts_with(known)) => {}
            tool => note(&mut tools, tool),
        }
    }
    warn_of(draft, "the toolspecific blocks of", &tools);
    if let nets @ 2.. = draft.nets.len() {
        draft.warn(format!("the file has {nets} nets, and only the first is read"));
    }
    Ok(())
}

fn is_label_of(label: Element, tag: &str, owner: &str) -> bool {
    label.tag() == tag && label.parent().is_some_and(|parent| parent.tag() == owner)
}

fn read_capacities_and_priorities(draft: &mut Draft) -> Result<()> {
    let mut take = |tag: &str, owner: &str| {
        draft.foreign.extract_if(.., |label| is_label_of(*label, tag, owner)).count() > 0
    };
    let (capacities, priorities) = (take("capacity", "place"), take("priority", "transition"));
    if capacities {
        draft.warn("a <capacity> is taken to bound a place after each firing, and 0 as no bound");
        for place in &mut draft.places {
            if let Some(label) = place.node.element.child("capacity") {
                place.capacity = capacity_after_firing(labels::count(label)?);
            }
        }
    }
    if priorities {
        draft.warn("of the enabled transitions, those of the highest <priority> are taken to fire");
        for transition in &mut draft.transitions {
            let element = transition.node.element;
            if let Some(priority) = labels::text_of(element, "priority") {
                transition.priority = labels::integer(element, "priority", &priority)?;
            }
        }
    }
    Ok(())
}

/// Whether a label has no attribute and no text, its graphics aside.
fn is_blank(label: Element) -> bool {
    let bare = |element: Element| element.attributes().len() == 0 && element.content().is_empty();
    let empty = |part: Element| bare(part) && part.elements().next().is_none();
    bare(label) && label.elements().all(|part| part.tag() == "graphics" || empty(part))
}

fn refuse_if_it_matters(label: Element) -> Result<()> {
    let (tag, text) = (label.tag(), labels::text(label));
    // A description is no script.
    let lower = tag.to_ascii_lowercase().replace("description", "");
    let is_node = |element: Element| matches!(element.tag(), "place" | "transition" | "arc");
    let owner = label.parent().map_or("", Tree::tag);
    if matches!(owner, "net" | "page") {
        let joins = label.has_attribute("source") || label.has_attribute("ref");
        let like_a_node = ["place", "transition", "arc"].iter().any(|end| lower.ends_with(end));
        if joins || like_a_node || label.descendants().any(is_node) {
            return label.refuse(format!("<{tag}> is an unknown kind of node, arc or page"));
        }
    } else if lower == "type" {
        return label.refuse(format!("unknown {owner} type {}", quoted(&text)));
    } else if CODE.iter().any(|word| lower.contains(word)) && !text.eq_ignore_ascii_case("true") {
        return label.refuse(format!("<{tag}> holds an expression in its editor's own language"));
    }
    Ok(())
}

fn note<'a>(names: &mut Vec<&'a str>, name: &'a str) {
    if names.len() < MAX_NAMED && !names.contains(&name) {
        names.push(name);
    }
}

fn warn_of(draft: &mut Draft, what: &str, names: &[&str]) {
    if !names.is_empty() {
        let names: Vec<_> = names.iter().map(|name| quoted(name)).collect();
        draft.warn(format!("{what} {} are ignored", names.join(", ")));
    }
}

/// The contest's nested units. They are only a hint, so a faulty one is no reason to refuse.
fn read_units(draft: &mut Draft, block: Element) {
    let ids: HashMap<_, _> =
        draft.places.iter().zip(0..).map(|(p, id)| (&*p.node.key, id)).collect();
    let safe = block.all("structure").filter(|units| units.attr("safe") != Some("false"));
    for places in safe.flat_map(|units| units.all("unit")).filter_map(|unit| unit.child("places")) {
        let mut unit: Vec<_> =
            places.content().split_whitespace().filter_map(|id| ids.get(id).copied()).collect();
        unit.sort_unstable();
        unit.dedup();
        if !unit.is_empty() {
            draft.units.push(unit);
        }
    }
}
