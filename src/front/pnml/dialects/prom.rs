//! ProM and pm4py, whose inhibitor arcs need an empty place whatever their weight.

use super::{Clues, Dialect};
use crate::base::xml::{Result, Tree};
use crate::front::pnml::draft::{Amount, ArcType, Draft};

const STOCHASTIC: &str = "StochasticPetriNet";

pub(super) const DIALECT: Dialect = Dialect {
    editor: "ProM or pm4py",
    recognises,
    understands: &["ProM", STOCHASTIC, "variables", "readVariable", "writeVariable"],
    adapt,
};

fn recognises(clues: &Clues) -> bool {
    let beside_the_net = clues.draft.nets[0].parent().and_then(|top| top.child("finalmarkings"));
    clues.tools.contains("ProM")
        || clues.tools.contains(STOCHASTIC)
        || clues.has_label(&["arctype", "finalmarkings"])
        || beside_the_net.is_some()
}

fn adapt(draft: &mut Draft) -> Result<()> {
    for arc in &mut draft.arcs {
        if arc.kind == ArcType::Inhibitor && arc.element.child("arctype").is_some() {
            arc.weight = Amount::exactly(1);
        }
    }
    if draft.blocks.iter().any(|block| block.attr("tool") == Some(STOCHASTIC)) {
        draft.warn(
            "the times, weights and priorities of StochasticPetriNet are ignored, which can add \
             markings",
        );
    }
    if draft.foreign.iter().any(|label| label.tag() == "writeVariable") {
        draft.warn("the net's variables are ignored; no guard reads them");
    }
    Ok(())
}
