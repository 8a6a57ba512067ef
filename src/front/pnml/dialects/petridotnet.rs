//! PetriDotNet keeps weights, capacities and priorities in its `toolspecific` blocks.

use super::common::capacity_after_firing;
use super::{Dialect, RATES_IGNORED};
use crate::base::xml::{Element, Result, Tree, quoted};
use crate::front::pnml::draft::Draft;
use crate::front::pnml::labels;
use crate::net::Multiset;

const TOOL: &str = "Petri.NET";

pub(super) const DIALECT: Dialect = Dialect {
    editor: "PetriDotNet",
    recognises: |clues| clues.tools.contains(TOOL),
    understands: &[TOOL],
    adapt,
};

fn setting<'a>(owner: Element<'a>, tag: &str) -> Option<Element<'a>> {
    owner.blocks(TOOL).find_map(|block| block.child(tag))
}

fn adapt(draft: &mut Draft) -> Result<()> {
    for arc in &mut draft.arcs {
        if let Some(weight) = setting(arc.element, "weight") {
            arc.weight.counts = labels::count(weight)?.map(|count| Multiset::of(0, count));
        }
    }
    for place in &mut draft.places {
        let capacity = setting(place.node.element, "capacity");
        if let Some(capacity) = capacity.filter(|&label| labels::text(label) != "Unlimited") {
            place.capacity = capacity_after_firing(labels::count(capacity)?);
        }
    }
    for transition in &mut draft.transitions {
        let element = transition.node.element;
        let given = |tag| element.blocks(TOOL).find_map(|block| labels::text_of(block, tag));
        if let Some(priority) = given("priority") {
            transition.priority = labels::integer(element, "priority", &priority)?;
        }
        if let Some(guard) = given("condition").filter(|code| !code.eq_ignore_ascii_case("true")) {
            let guard = quoted(&guard);
            return element
                .refuse(format!("the guard {guard} is an expression of PetriDotNet's own"));
        }
    }
    for reference in &mut draft.references {
        reference.target = reference.target.or(reference.element.attr("refid"));
    }
    if draft.transitions.iter().any(|t| setting(t.node.element, "distribution").is_some()) {
        draft.warn(RATES_IGNORED);
    }
    Ok(())
}
