//! WoPeD. A subprocess is a transition and a page with one id, and the page holds a net that
//! repeats the places around the transition. The page takes the transition's place.

use hashbrown::{HashMap, HashSet};

use super::{Dialect, RATES_IGNORED};
use crate::base::xml::{Element, Result, Tree};
use crate::front::pnml::draft::Draft;

const TOOL: &str = "WoPeD";

pub(super) const DIALECT: Dialect = Dialect {
    editor: "WoPeD",
    recognises: |clues| {
        clues.tools.contains(TOOL) || clues.draft.pages.iter().any(|page| page.tag() == "net")
    },
    understands: &[TOOL],
    adapt,
};

fn adapt(draft: &mut Draft) -> Result<()> {
    let is_timed = |block: &Element| {
        block.child("trigger").is_some()
            || block.child("time").is_some_and(|time| time.content() != "0")
    };
    if draft.blocks.iter().any(is_timed) {
        draft.warn(RATES_IGNORED);
    }
    let subprocesses = draft.pages.iter().filter(|page| page.child("net").is_some());
    let subprocesses: HashSet<_> = subprocesses.filter_map(|page| page.attr("id")).collect();
    if subprocesses.is_empty() {
        return Ok(());
    }
    draft.transitions.retain(|transition| !subprocesses.contains(&*transition.node.key));
    draft
        .arcs
        .retain(|arc| ![&arc.source, &arc.target].iter().any(|end| subprocesses.contains(&***end)));

    let depth = |element: Element| element.ancestors().filter(|up| up.tag() == "net").count();
    let mut outermost = HashMap::new();
    for place in &draft.places {
        let least = outermost.entry(place.node.key.clone()).or_insert(usize::MAX);
        *least = depth(place.node.element).min(*least);
    }
    draft.places.retain(|place| depth(place.node.element) == outermost[&place.node.key]);
    draft
        .warn("each subprocess is replaced by its page; WoPeD's own analysis keeps it as one step");
    Ok(())
}
