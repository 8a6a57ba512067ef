//! Wolfgang: black tokens beside coloured ones, and capacities.
//!
//! Its coloured nets need room before the inputs go, and its place/transition nets only after.

use super::{Clues, Dialect, TokenClasses};
use crate::base::xml::{Element, Result, Tree};
use crate::front::pnml::draft::{Amount, Draft};
use crate::front::pnml::labels;
use crate::net::{Capacity, Multiset};

const TOOL: &str = "de.uni-freiburg.telematik";

pub(super) const DIALECT: Dialect = Dialect {
    editor: "Wolfgang",
    recognises,
    understands: &[TOOL, "tokencolors", "capacity", "capacities", "silent"],
    adapt,
};

fn recognises(clues: &Clues) -> bool {
    let is_own = |block: Element| block.attr("tool").is_some_and(|it| it.starts_with(TOOL));
    let shows =
        |label: Element| label.child("colors").is_some() || label.all("toolspecific").any(is_own);
    clues.net_type.contains("ifnml.process-security.de")
        || clues.has_label(&["tokencolors", "capacities"])
        || clues.draft.places.iter().any(|place| place.node.element.elements().any(shows))
}

fn adapt(draft: &mut Draft) -> Result<()> {
    let (mut classes, before_inputs) = (TokenClasses::new("black"), is_coloured(draft));
    for place in &mut draft.places {
        draft.pace.step()?;
        read_colours(&mut place.marking, &mut classes)?;
        let element = place.node.element;
        let total = element.child("capacity").filter(|&label| labels::text(label) != "-1");
        let total = total.map(labels::count).transpose()?.flatten().filter(|&room| room > 0);
        let by_colour = rooms(element, &mut classes)?;
        if total.is_some() || by_colour.is_some() {
            place.capacity = Some(Capacity { total, by_colour, before_inputs });
        }
    }
    for arc in &mut draft.arcs {
        draft.pace.step()?;
        read_colours(&mut arc.weight, &mut classes)?;
    }
    classes.declare(draft)
}

fn is_coloured(draft: &Draft) -> bool {
    let net = draft.nets[0];
    match net.attr("type").and_then(|kind| kind.trim().rsplit('/').next()) {
        Some("cpnet" | "ifnet") => true,
        _ => {
            net.descendants().any(|it| matches!(it.tag(), "tokencolors" | "colors" | "capacities"))
        }
    }
}

/// `<text>` counts the black tokens, and `<colors>` lists each of the others.
fn read_colours(amount: &mut Amount, classes: &mut TokenClasses) -> Result<()> {
    let Some(label) = amount.plain.filter(|label| label.child("colors").is_some()) else {
        return Ok(());
    };
    let colours = label.all("colors").flat_map(|colours| colours.all("color"));
    let mut tokens: Vec<_> = colours.map(|colour| (classes.colour(&colour.content()), 1)).collect();
    if let Some(black) = labels::text_of(label, "text") {
        tokens.push((0, labels::tokens(label, label.tag(), &black)?));
    }
    amount.plain = None;
    amount.counts = (!tokens.is_empty()).then(|| tokens.into_iter().collect());
    Ok(())
}

fn rooms(place: Element, classes: &mut TokenClasses) -> Result<Option<Multiset>> {
    let (mut rooms, mut seen) = (Vec::new(), hashbrown::HashSet::new());
    for entry in place.all("capacities").flat_map(|list| list.all("colorcapacity")) {
        let parts = (labels::text_of(entry, "color"), labels::text_of(entry, "capacity"));
        let (Some(colour), Some(room)) = parts else {
            return entry.refuse("<colorcapacity> needs a <color> and a <capacity>");
        };
        let colour = classes.colour(&colour);
        if !seen.insert(colour) {
            return entry.refuse("the colour has a capacity already");
        }
        rooms.push((colour, labels::tokens(entry, "capacity", &room)?));
    }
    Ok((!rooms.is_empty()).then(|| rooms.into_iter().collect()))
}
