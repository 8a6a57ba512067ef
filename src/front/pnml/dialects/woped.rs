//! WoPeD, on the desktop and on the web: operators and subprocesses.
//!
//! The desktop editor saves an operator expanded into plain transitions, which share the `id` of
//! their `<operator>`. The web editor saves one transition, and it is expanded here.
//!
//! On the desktop a subprocess is a transition and a page with one id, and the page holds a net that
//! repeats the places around the transition. The page takes the transition's place.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};

use super::{Dialect, RATES_IGNORED};
use crate::base::xml::{Element, Result, Tree, quoted};
use crate::front::pnml::draft::{ArcDraft, ArcType, Draft, TransitionDraft};
use crate::net::Identifiers;

const TOOL: &str = "WoPeD";
/// The most transitions that one operator may stand for.
const MAX_BRANCHES: usize = 4096;

pub(super) const DIALECT: Dialect = Dialect {
    editor: "WoPeD",
    recognises: |clues| {
        clues.tools.contains(TOOL) || clues.draft.pages.iter().any(|page| page.tag() == "net")
    },
    understands: &[TOOL],
    adapt,
};

/// Which of the arcs on one side of an operator a firing uses.
#[derive(Clone, Copy)]
enum Logic {
    And,
    Xor,
    Or,
}

fn adapt(draft: &mut Draft) -> Result<()> {
    let is_timed = |block: &Element| {
        block.child("trigger").is_some()
            || block.child("time").is_some_and(|time| time.content() != "0")
    };
    if draft.blocks.iter().any(is_timed) {
        draft.warn(RATES_IGNORED);
    }
    open_subprocesses(draft);
    expand_operators(draft)
}

/// A page with no transition was never opened, and its subprocess fires as one transition. So does
/// one of the web editor, whose page lies inside the transition and shares no place with the net.
fn open_subprocesses(draft: &mut Draft) {
    if draft.foreign.extract_if(.., |label| label.tag() == "page").count() > 0 {
        draft.warn("each subprocess fires as one transition, as in WoPeD's own analysis");
    }
    let pages = draft.pages.iter().filter(|page| page.child("net").is_some());
    let (drawn, blank): (Vec<Element>, Vec<Element>) =
        pages.partition(|page| page.descendants().any(|part| part.tag() == "transition"));
    if drawn.is_empty() && blank.is_empty() {
        return;
    }
    let blank: HashSet<_> = blank.iter().map(Element::id).collect();
    let is_shown = |element: Element| element.ancestors().all(|up| !blank.contains(&up.id()));
    draft.places.retain(|place| is_shown(place.node.element));
    if drawn.is_empty() {
        return;
    }
    let replaced: HashSet<_> = drawn.iter().filter_map(|page| page.attr("id")).collect();
    draft.transitions.retain(|transition| !replaced.contains(&*transition.node.key));
    draft.arcs.retain(|arc| !replaced.contains(&*arc.source) && !replaced.contains(&*arc.target));

    let depth = |element: Element| element.ancestors().filter(|up| up.tag() == "net").count();
    let mut outermost = HashMap::new();
    for place in &draft.places {
        let least = outermost.entry(place.node.key.clone()).or_insert(usize::MAX);
        *least = depth(place.node.element).min(*least);
    }
    draft.places.retain(|place| depth(place.node.element) == outermost[&place.node.key]);
    draft
        .warn("each subprocess is replaced by its page; WoPeD's own analysis keeps it as one step");
}

fn operator_of<'a>(transition: &TransitionDraft<'a>) -> Option<Element<'a>> {
    transition.node.element.blocks(TOOL).find_map(|block| block.child("operator"))
}

/// The join and the split. The two editors give 106 and 107 opposite meanings, and only the
/// desktop's operators have an id.
fn logic_of(operator: Element) -> Result<[Logic; 2]> {
    use Logic::{And, Or, Xor};
    Ok(match (operator.required("type")?.trim(), operator.has_attribute("id")) {
        ("101" | "102", _) | ("107", true) | ("106", false) => [And, And],
        ("103", _) => [And, Or],
        ("104" | "108", _) => [And, Xor],
        ("105" | "109", _) => [Xor, And],
        ("106" | "107", _) => [Xor, Xor],
        (other, _) => return operator.refuse(format!("unknown operator type {}", quoted(other))),
    })
}

/// Gives an operator that is not yet expanded a transition for each way to fire it, named as the
/// desktop editor would: `t_op_1`, `t_op_2` and so on.
fn expand_operators(draft: &mut Draft) -> Result<()> {
    let mut members = HashMap::<&str, usize>::new();
    for id in draft.transitions.iter().filter_map(|t| operator_of(t)?.attr("id")) {
        *members.entry(id).or_default() += 1;
    }
    let mut ids = Identifiers::default();
    let places = draft.places.iter().map(|place| &place.node);
    for node in places.chain(draft.transitions.iter().map(|transition| &transition.node)) {
        ids.take(&node.key);
    }
    let mut arcs_of = HashMap::<Cow<str>, Vec<usize>>::new();
    for (at, arc) in draft.arcs.iter().enumerate() {
        for end in [&arc.source, &arc.target] {
            arcs_of.entry(end.clone()).or_default().push(at);
        }
    }
    let (mut expanded, mut new_arcs) = (HashSet::new(), Vec::new());
    for transition in std::mem::take(&mut draft.transitions) {
        let key = transition.node.key.clone();
        let arcs = arcs_of.get(&key).into_iter().flatten().map(|&at| &draft.arcs[at]);
        let is_whole = |it: &Element| it.attr("id").is_none_or(|id| members[id] == 1);
        let ways = match operator_of(&transition).filter(is_whole) {
            Some(operator) => ways_to_fire(operator, &key, arcs.collect())?,
            None => Vec::new(),
        };
        if ways.len() <= 1 {
            draft.transitions.push(transition);
            continue;
        }
        for (number, way) in (1..).zip(ways) {
            draft.pace.step()?;
            let mut branch = transition.clone();
            branch.node.key = ids.unique(&format!("{key}_op_{number}")).into();
            for mut arc in way.into_iter().cloned() {
                let end = if arc.source == key { &mut arc.source } else { &mut arc.target };
                end.clone_from(&branch.node.key);
                new_arcs.push(arc);
            }
            draft.transitions.push(branch);
        }
        expanded.insert(key);
    }
    draft.arcs.retain(|arc| !expanded.contains(&arc.source) && !expanded.contains(&arc.target));
    draft.arcs.append(&mut new_arcs);
    Ok(())
}

/// The arcs that each way uses. Test, inhibitor and reset arcs are part of every way.
fn ways_to_fire<'d, 'a>(
    operator: Element,
    key: &str,
    arcs: Vec<&'d ArcDraft<'a>>,
) -> Result<Vec<Vec<&'d ArcDraft<'a>>>> {
    let (flows, always): (Vec<&ArcDraft>, Vec<_>) =
        arcs.iter().partition(|it| it.kind == ArcType::Normal);
    let (outputs, inputs): (Vec<_>, Vec<_>) = flows.iter().partition(|arc| arc.source == key);
    if inputs.len() <= 1 && outputs.len() <= 1 {
        return Ok(Vec::new());
    }
    let too_many =
        || operator.refuse(format!("the operator can fire in more than {MAX_BRANCHES} ways"));
    let choices = |logic, side: Vec<&'d ArcDraft<'a>>| match logic {
        Logic::Xor if !side.is_empty() => Some(side.iter().map(|&arc| vec![arc]).collect()),
        Logic::Or if side.len() > MAX_BRANCHES.ilog2() as usize => None,
        Logic::Or if !side.is_empty() => {
            let subset = |mask: usize| {
                (0..side.len()).filter(|at| mask >> at & 1 == 1).map(|at| side[at]).collect()
            };
            Some((1..1 << side.len()).map(subset).collect())
        }
        _ => Some(vec![side]),
    };
    let [join, split] = logic_of(operator)?;
    let (Some(joins), Some(splits)) = (choices(join, inputs), choices(split, outputs)) else {
        return too_many();
    };
    if joins.len() * splits.len() > MAX_BRANCHES {
        return too_many();
    }
    let always: &[&ArcDraft] = &always;
    let ways = joins.iter().flat_map(|taken| {
        splits.iter().map(move |given| [always, &taken[..], &given[..]].concat())
    });
    Ok(ways.collect())
}
