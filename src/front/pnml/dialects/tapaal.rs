//! TAPAAL in its four forms: the export, the input of its engines, its own `.tapn` files, and
//! those of TAPAAL 1.x, which grew out of PIPE and keep PIPE's labels without their meaning.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::common::MAX_NAMED;
use super::{Clues, Dialect};
use crate::base::xml::{Element, Result, Tree, quoted};
use crate::front::pnml::draft::{ArcDraft, ArcType, Draft, Node, PlaceDraft};
use crate::front::pnml::labels;
use crate::net::Multiset;

/// What version 1.x writes and TAPAAL never reads, and the invariants, which are about time.
const LEGACY_LABELS: [&str; 7] =
    ["capacity", "invariant", "rate", "timed", "infiniteServer", "priority", "tagged"];

pub(super) const DIALECT: Dialect = Dialect {
    editor: "TAPAAL",
    recognises,
    understands: &[
        "placeHolder",
        "colorinvariant",
        "colorinterval",
        "initialMarkingAge",
        "custom_distribution",
        "query",
        "queries",
        "k-bound",
        "feature",
    ],
    adapt,
};

pub(super) fn recognises(clues: &Clues) -> bool {
    let draft = clues.draft;
    let coloured = !draft.declarations.is_empty();
    let own_arc = |arc: &ArcDraft| match arc.element.attr("type") {
        Some("timed" | "transport" | "tapnInhibitor") => true,
        Some("normal" | "inhibitor") if coloured => true,
        _ => arc.element.tag() != "arc",
    };
    is_native(draft)
        || is_legacy(draft)
        || draft.nets[0].attr("id") == Some("ComposedModel")
        || draft.places.iter().any(|place| place.node.element.has_attribute("initialMarking"))
        || draft.arcs.iter().any(own_arc)
}

fn is_native(draft: &Draft) -> bool {
    draft.nets[0].has_attribute("active")
        || draft.root.elements().any(|child| child.tag().starts_with("shared-"))
}

/// Version 1.x has labels where later versions have attributes.
fn is_legacy(draft: &Draft) -> bool {
    let has_invariant = |place: &PlaceDraft| {
        labels::text_of(place.node.element, "invariant").is_some_and(|text| text.starts_with('<'))
    };
    draft.arcs.iter().any(has_interval) || draft.places.iter().any(has_invariant)
}

/// Whether the arc's `<inscription>` is the age that a token must have, and no weight.
fn has_interval(arc: &ArcDraft) -> bool {
    let kind = labels::text_of(arc.element, "type");
    matches!(kind.as_deref(), Some("timed" | "transport" | "tapnInhibitor"))
        && arc.weight.plain.is_some_and(|label| labels::text(label).starts_with(['[', '(']))
}

fn adapt(draft: &mut Draft) -> Result<()> {
    let (native, legacy) = (is_native(draft), is_legacy(draft));
    if native {
        compose(draft)?;
    }
    if native || legacy {
        drop_orphans(draft);
    }
    warn_of_time(draft);
    if legacy {
        draft.foreign.retain(|label| !LEGACY_LABELS.contains(&label.tag()));
        for arc in draft.arcs.iter_mut().filter(|arc| has_interval(arc)) {
            arc.weight.plain = None;
        }
    }
    let constants: HashMap<_, _> = (draft.root.all("constant"))
        .filter_map(|constant| Some((constant.attr("name")?, constant.attr("value")?)))
        .collect();
    let counts = |element: Element, attribute| {
        let Some(text) = element.attr(attribute).map(str::trim) else { return Ok(None) };
        let count = labels::tokens(element, attribute, constants.get(text).unwrap_or(&text));
        count.map(|count| Some(Multiset::of(0, count)))
    };
    for place in &mut draft.places {
        if place.marking.plain.is_none() {
            place.marking.counts = counts(place.node.element, "initialMarking")?;
        }
    }
    // The editor gives each arc of an uncoloured net the term `1'dot`, whatever its weight.
    let uncoloured = has_feature(draft, "isColored", "false");
    for arc in &mut draft.arcs {
        arc.weight.counts = counts(arc.element, "weight")?;
        if arc.element.tag() == "inhibitorArc" {
            arc.kind = ArcType::Inhibitor;
        }
        if arc.kind == ArcType::Inhibitor || (uncoloured && arc.weight.counts.is_some()) {
            arc.weight.term = None;
        }
    }
    split_transport_arcs(draft)
}

/// A transition with no arcs is always enabled, and would hide every deadlock.
fn drop_orphans(draft: &mut Draft) {
    let ends = |arc: &ArcDraft<'_>| [&arc.source, &arc.target].map(|end| end.to_string());
    let mut joined: HashSet<_> = draft.arcs.iter().flat_map(ends).collect();
    joined.extend(draft.arcs.iter().filter_map(|arc| Some(arc.element.attr("transition")?.into())));
    let orphans = draft.transitions.extract_if(.., |it| !joined.contains(&*it.node.key));
    let names: Vec<_> = orphans.map(|orphan| quoted(&orphan.node.name())).collect();
    if !names.is_empty() {
        let more = if names.len() > MAX_NAMED { " and others" } else { "" };
        let names = names[..names.len().min(MAX_NAMED)].join(", ");
        draft.warn(format!(
            "transitions with no arcs are left out, as TAPAAL does before it verifies: {names}{more}"
        ));
    }
}

fn has_feature(draft: &Draft, name: &str, value: &str) -> bool {
    draft.root.all("feature").any(|features| features.attr(name) == Some(value))
}

/// The engine's transport arc leads from a place through a transition to a place.
fn split_transport_arcs(draft: &mut Draft) -> Result<()> {
    let mut outputs = Vec::new();
    for arc in draft.arcs.iter_mut().filter(|arc| arc.element.tag() == "transportArc") {
        let transition = Cow::from(arc.element.required("transition")?);
        outputs.push(ArcDraft { source: transition.clone(), ..arc.clone() });
        arc.target = transition;
    }
    draft.arcs.append(&mut outputs);
    Ok(())
}

fn warn_of_time(draft: &mut Draft) {
    let differs = |element: Element, attribute, untimed: &[&str]| {
        let label =
            || labels::text_of(element, attribute).filter(|it| it.starts_with(['<', '[', '(']));
        let value = element.attr(attribute).map(Cow::from).or_else(label);
        let value = value.map(|value| value.replace(' ', ""));
        value.is_some_and(|value| !untimed.iter().any(|start| value.starts_with(start)))
    };
    let timed =
        draft.places.iter().any(|place| differs(place.node.element, "invariant", &["<inf"]))
            || draft.transitions.iter().any(|t| differs(t.node.element, "urgent", &["false"]))
            || draft.arcs.iter().any(|arc| differs(arc.element, "inscription", &["[0,inf)", "1"]))
            || draft.foreign.iter().any(|label| label.tag().starts_with("colorin"));
    if timed {
        draft.warn(
            "intervals, invariants and urgency are ignored, which can add markings and can make a \
             bounded net unbounded",
        );
    }
    if has_feature(draft, "isStochastic", "true") {
        draft.warn("the distributions and weights of transitions are ignored");
    }
}

/// Makes one net of all active ones. Where there are several, a node that is not shared gets its
/// net's id before its own.
fn compose(draft: &mut Draft) -> Result<()> {
    let mut nets = std::mem::take(&mut draft.nets);
    nets.retain(|net| net.attr("active") != Some("false"));
    let Some(&first) = nets.first() else { return draft.root.refuse("no net is active") };
    *draft = Draft::empty(draft.root, vec![first], draft.pace.budget);

    let root = draft.root;
    let shared = |tag| root.all(tag).filter_map(|e| Some((e.attr("name")?, e))).collect();
    let (places, transitions): (HashMap<_, _>, HashMap<_, _>) =
        (shared("shared-place"), shared("shared-transition"));
    for &net in &nets {
        let starts = (draft.places.len(), draft.transitions.len(), draft.arcs.len());
        draft.add_net(net)?;
        let prefix =
            if nets.len() > 1 { format!("{}.", net.required("id")?) } else { String::new() };
        let mut keys = HashMap::new();
        let new_places = draft.places[starts.0..].iter_mut().map(|p| (&mut p.node, &places));
        let new_transitions = draft.transitions[starts.1..].iter_mut();
        for (node, shared) in new_places.chain(new_transitions.map(|t| (&mut t.node, &transitions)))
        {
            let key = match shared_name(node, shared) {
                Some(name) => name.to_owned(),
                None => format!("{prefix}{}", node.key),
            };
            keys.insert(std::mem::replace(&mut node.key, key.clone().into()), key);
            node.position = node.position.or(labels::point(node.element, "positionX", "positionY"));
        }
        for arc in &mut draft.arcs[starts.2..] {
            for end in [&mut arc.source, &mut arc.target] {
                *end = keys.get(end).cloned().unwrap_or_else(|| format!("{prefix}{end}")).into();
            }
        }
    }
    merge_places(draft, &places)?;
    merge_transitions(draft, &transitions);
    if nets.len() > 1 {
        // Each net has a sheet of its own, so their positions would overlap.
        draft.places.iter_mut().for_each(|place| place.node.position = None);
        draft.transitions.iter_mut().for_each(|transition| transition.node.position = None);
    }
    super::common::read_arc_types(draft)
}

type Shared<'a> = HashMap<&'a str, Element<'a>>;

fn shared_name<'a>(node: &Node, shared: &Shared<'a>) -> Option<&'a str> {
    let name = node.element.attr("name").or(node.element.attr("id"))?;
    shared.get_key_value(name).map(|(&name, _)| name)
}

/// Keeps the first copy of each shared place, with the labels of its declaration.
fn merge_places<'a>(draft: &mut Draft<'a>, shared: &Shared<'a>) -> Result<()> {
    let mut seen = HashSet::new();
    for mut place in std::mem::take(&mut draft.places) {
        if let Some(name) = shared_name(&place.node, shared) {
            if !seen.insert(name) {
                continue;
            }
            let declared = draft.place(shared[name])?;
            place.sort = declared.sort.or(place.sort);
            place.marking.term = declared.marking.term.or(place.marking.term);
            if shared[name].has_attribute("initialMarking") {
                place.node.element = shared[name];
            }
        }
        draft.places.push(place);
    }
    Ok(())
}

/// Keeps the first copy of each shared transition, with the guards of all.
fn merge_transitions<'a>(draft: &mut Draft<'a>, shared: &Shared<'a>) {
    let mut kept = HashMap::new();
    for mut transition in std::mem::take(&mut draft.transitions) {
        if let Some(name) = shared_name(&transition.node, shared) {
            let at = *kept.entry(name).or_insert(draft.transitions.len());
            if let Some(first) = draft.transitions.get_mut(at) {
                first.conditions.append(&mut transition.conditions);
                continue;
            }
            transition.conditions.extend(shared[name].child("condition"));
        }
        draft.transitions.push(transition);
    }
}
