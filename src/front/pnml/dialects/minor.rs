//! The editors that keep close to the standard, or differ only in how they wrap labels.

use super::{Dialect, RATES_IGNORED};
use crate::base::xml::{Element, Result, Tree, quoted};
use crate::front::pnml::draft::Draft;
use crate::front::pnml::labels;

const AS_IT_IS: Dialect =
    Dialect { editor: "", recognises: |_| false, understands: &[], adapt: |_| Ok(()) };

pub(super) const GREATSPN: Dialect = Dialect {
    editor: "GreatSPN",
    recognises: |clues| clues.has_comment("GreatSPN"),
    understands: &[],
    adapt: warn_of_lossy_export,
};

pub(super) const YASPER: Dialect = Dialect {
    editor: "Yasper",
    recognises: |clues| clues.net_type.contains("epnml") || clues.tools.contains("Yasper"),
    understands: &["Yasper", "type"],
    adapt: check_yasper_nodes,
};

pub(super) const TINA: Dialect = Dialect {
    editor: "Tina",
    recognises: |clues| clues.net_type.contains("/tina/") || clues.has_label(&["delay"]),
    ..AS_IT_IS
};

pub(super) const SNAKES: Dialect = Dialect {
    editor: "SNAKES",
    recognises: |clues| python_type(clues.draft).is_some(),
    understands: &[],
    adapt: |draft| match python_type(draft) {
        Some(label) => label.refuse("the labels of this SNAKES net are Python expressions"),
        None => Ok(()),
    },
};

pub(super) const JARP: Dialect = Dialect {
    editor: "JARP",
    recognises: |clues| clues.tools.contains("JARP"),
    understands: &["JARP"],
    ..AS_IT_IS
};

pub(super) const VIPTOOL: Dialect = Dialect {
    editor: "VipTool",
    recognises: |clues| clues.net_type.starts_with("VIPschema"),
    ..AS_IT_IS
};

pub(super) const ORYX: Dialect = Dialect {
    editor: "Oryx",
    recognises: |clues| clues.draft.places.first().is_some_and(|p| p.node.key.starts_with("oryx_")),
    ..AS_IT_IS
};

pub(super) const PETRINET_IO: Dialect = Dialect {
    editor: "petrinet.io",
    recognises: |clues| clues.tools.contains("petrinet.io"),
    understands: &["petrinet.io"],
    ..AS_IT_IS
};

pub(super) const BROWSER_EDITOR: Dialect = Dialect {
    editor: "Browser Petri Net Editor",
    recognises: |clues| clues.draft.nets[0].has_attribute("netMode"),
    ..AS_IT_IS
};

pub(super) const SNOOPY: Dialect = Dialect {
    editor: "Snoopy",
    recognises: |clues| clues.tools.contains("Snoopy"),
    understands: &["Snoopy"],
    ..AS_IT_IS
};

fn warn_of_lossy_export(draft: &mut Draft) -> Result<()> {
    draft.warn(
        "GreatSPN exports no priorities and no immediate transitions, so the file may reach more \
         markings than the drawing",
    );
    let markings = draft.places.iter().filter_map(|place| place.marking.term);
    let terms = markings.chain(draft.arcs.iter().filter_map(|arc| arc.weight.term));
    if let Some(filtered) = terms.map(labels::text).find(|text| text.contains('[')) {
        draft.warn(format!(
            "GreatSPN exports the filter in {} as text only, so it is ignored, which can change \
             the markings",
            quoted(&filtered)
        ));
    }
    Ok(())
}

fn python_type<'a>(draft: &Draft<'a>) -> Option<Element<'a>> {
    draft.places.iter().filter_map(|place| place.sort).find(|label| label.has_attribute("domain"))
}

/// A node's `<type>` tells stores from channels, and XOR elements from transitions.
fn check_yasper_nodes(draft: &mut Draft) -> Result<()> {
    let places = draft.places.iter().map(|place| (place.node.element, "channel"));
    let transitions = draft.transitions.iter().map(|transition| (transition.node.element, "AND"));
    for (node, plain) in places.chain(transitions) {
        if let Some(kind) = labels::text_of(node, "type").filter(|k| !k.eq_ignore_ascii_case(plain))
        {
            return node.refuse(format!("Yasper's nodes of type {} are not read", quoted(&kind)));
        }
    }
    for place in &mut draft.places {
        place.sort = None;
    }
    if draft.blocks.iter().any(|block| block.child("processingTime").is_some()) {
        draft.warn(RATES_IGNORED);
    }
    Ok(())
}
