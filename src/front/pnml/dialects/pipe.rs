//! PIPE 2, 4 and 5: token classes, capacities, and immediate transitions before timed ones.

use super::common::capacity_after_firing;
use super::{Clues, Dialect, RATES_IGNORED, TokenClasses, tapaal};
use crate::base::xml::{Result, Tree, quoted};
use crate::front::pnml::draft::{Amount, ArcType, Draft};
use crate::front::pnml::labels;

pub(super) const DIALECT: Dialect = Dialect {
    editor: "PIPE",
    recognises,
    understands: &[
        "token",
        "tokenclass",
        "capacity",
        "rate",
        "timed",
        "infiniteServer",
        "priority",
        "tagged",
        "definition",
        "stategroup",
        "PIPE",
    ],
    adapt,
};

fn recognises(clues: &Clues) -> bool {
    let draft = clues.draft;
    let mut markings = draft.places.iter().filter_map(|place| place.marking.plain);
    let shows = clues.net_type == "P/T net"
        || clues.has_label(&["timed", "infiniteServer", "tagged"])
        || draft.nets[0].child("token").is_some()
        || markings.next().is_some_and(|label| labels::text(label).starts_with("Default,"));
    shows && !tapaal::recognises(clues)
}

fn adapt(draft: &mut Draft) -> Result<()> {
    let declared = || {
        draft.nets[0]
            .elements()
            .filter(|it| it.tag().starts_with("token"))
            .filter_map(|it| it.attr("id"))
    };
    let plain = declared().find(|&class| class == "Default").or(declared().next());
    let mut classes = TokenClasses::new(plain.unwrap_or("Default").trim());
    for place in &mut draft.places {
        draft.pace.step()?;
        read_classes(&mut place.marking, &mut classes)?;
        if let Some(label) = place.node.element.child("capacity") {
            place.capacity = capacity_after_firing(labels::count(label)?);
        }
    }
    for arc in &mut draft.arcs {
        draft.pace.step()?;
        if arc.kind != ArcType::Inhibitor {
            read_classes(&mut arc.weight, &mut classes)?;
        } else if arc.weight.plain.is_some_and(|label| labels::text(label).contains(',')) {
            arc.weight = Amount::exactly(1);
        }
    }
    classes.declare(draft)?;
    rank_transitions(draft)
}

/// Reads a label such as `Default,1,Red,2`. A bare number is left to the standard reader.
fn read_classes(amount: &mut Amount, classes: &mut TokenClasses) -> Result<()> {
    let Some(label) = amount.plain else { return Ok(()) };
    let text = labels::text(label);
    if !text.contains(',') {
        return Ok(());
    }
    let fields: Vec<_> = text.trim_end_matches(',').split(',').map(str::trim).collect();
    let entry = |pair: &[&str]| match *pair {
        [class, count] => Ok((classes.colour(class), labels::tokens(label, label.tag(), count)?)),
        _ => label.refuse(format!(
            "the {} {} is an expression, not a count for each token class",
            label.tag(),
            quoted(&text)
        )),
    };
    amount.counts = Some(fields.chunks(2).map(entry).collect::<Result<_>>()?);
    Ok(())
}

/// Timed transitions rank below all immediate ones, whatever their own priority.
fn rank_transitions(draft: &mut Draft) -> Result<()> {
    let mut timed = Vec::new();
    let mut lowest = 1;
    for transition in &mut draft.transitions {
        let element = transition.node.element;
        match labels::text_of(element, "timed").map(|text| text.to_ascii_lowercase()).as_deref() {
            Some("true") => timed.push(transition),
            Some("false") | None => {
                let priority = labels::text_of(element, "priority");
                transition.priority =
                    priority.map_or(Ok(1), |text| labels::integer(element, "priority", &text))?;
                lowest = lowest.min(transition.priority);
            }
            Some(other) => {
                return element.refuse(format!("<timed> is {}, not true or false", quoted(other)));
            }
        }
    }
    let any_timed = !timed.is_empty();
    for transition in timed {
        transition.priority = lowest - 1;
    }
    if any_timed {
        draft.warn(RATES_IGNORED);
    }
    Ok(())
}
