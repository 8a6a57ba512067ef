//! What the editor shows on one instance of a page.

use hashbrown::HashMap;

use super::hierarchy::{Hierarchy, Instance};
use super::labels::{self, Label, Orientation};
use crate::base::xml::{Element, Tree};
use crate::net::{Depicts, Figure, Line, Page, TransitionId};

/// Its transitions that fire are numbered from `first`. A page without nodes has no drawing.
pub fn page(hierarchy: &Hierarchy, instance: &Instance, first: TransitionId) -> Option<Page> {
    let text = |element, tag| Label::of(element, tag, String::new()).on_one_line();
    let (mut page, mut next) = (Page { name: instance.name.clone(), ..Page::default() }, first);
    let mut figures = HashMap::new();
    for element in instance.page.all("place").chain(instance.page.all("trans")) {
        let id = element.attr("id").unwrap_or_default();
        let (depicts, note, inscription) = if element.tag() == "place" {
            let Some(&member) = instance.members.get(id) else { continue };
            (Depicts::Place(hierarchy.members[member].place), text(element, "type"), String::new())
        } else if element.child("subst").is_some() {
            let subpage = instance.subpages.get(id).map(|&at| &hierarchy.instances[at].name);
            (
                Depicts::Subpage,
                subpage.map(|name| format!("page {name}")).unwrap_or_default(),
                String::new(),
            )
        } else {
            next += 1;
            let inscription = format!("{} {}", text(element, "cond"), text(element, "code"));
            (Depicts::Transition(next - 1), text(element, "priority"), inscription.trim().into())
        };
        figures.insert((element.tag(), id), page.figures.len());
        let (name, position) = (labels::name(element), labels::position(element));
        page.figures.push(Figure { depicts, name, position, note, inscription });
    }
    let line = |arc: Element| {
        let ([place, transition], orientation) = (labels::ends(arc), Orientation::of(arc)?);
        // The editor lists the bends from the transition to the place.
        let mut bends: Vec<_> = arc.all("bendpoint").map(labels::position).collect();
        bends.reverse();
        let kind = orientation.kind();
        let inscription = if kind.bag().is_some() {
            Label::of(arc, "annot", String::new()).on_one_line()
        } else {
            String::new()
        };
        let (place, transition) =
            (*figures.get(&("place", place))?, *figures.get(&("trans", transition))?);
        Some(Line { place, transition, kind, inscription, bends })
    };
    page.lines = instance.page.all("arc").filter_map(line).collect();
    (!page.figures.is_empty()).then_some(page)
}
