//! The final markings that process mining tools give a workflow net.
//!
//! They change no marking and no verdict on a formula, so a faulty one is only warned of.

use hashbrown::HashMap;

use super::draft::Draft;
use super::labels;
use crate::base::xml::{Element, Tree};
use crate::net::{DOT, Marking, Multiset, Net};

/// A marking with no token is left out: the tools write one where the user has chosen none.
pub fn read(draft: &mut Draft, net: &Net) -> Vec<Marking> {
    let holders = draft.nets[0].ancestors().chain(draft.pages.iter().copied());
    let lists = holders.flat_map(|holder| holder.all("finalmarkings"));
    let mut listed: Vec<Vec<_>> = (lists.flat_map(|list| list.all("marking")))
        .map(|marking| marking.all("place").map(|it| (it.attr("idref"), it)).collect())
        .collect();
    let nodes = || draft.places.iter().map(|place| &place.node);
    let labelled =
        nodes().filter_map(|node| Some((Some(&*node.key), node.element.child("finalMarking")?)));
    listed.push(labelled.collect());
    listed.retain(|entries| !entries.is_empty());
    if listed.is_empty() {
        return Vec::new();
    }
    let numbers: HashMap<_, _> = nodes().map(|node| &*node.key).zip(0..).collect();
    let marking = |entries: &Vec<(Option<&str>, Element)>| {
        let mut marking = vec![Multiset::default(); net.places.len()];
        for &(key, label) in entries {
            let place: usize =
                *numbers.get(key?).filter(|&&id: &&usize| net.places[id].sort == DOT)?;
            marking[place].add(0, labels::count(label).ok()?.unwrap_or(0));
        }
        Some(marking)
    };
    let markings: Option<Vec<_>> = listed.iter().map(marking).collect();
    drop(numbers);
    let Some(mut markings) = markings else {
        draft.warn("the final markings are ignored: they are not counts of plain places' tokens");
        return Vec::new();
    };
    markings.retain(|marking| marking.iter().any(|tokens| !tokens.is_empty()));
    markings.dedup();
    markings
}
