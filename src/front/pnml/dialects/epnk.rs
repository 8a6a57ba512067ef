//! ePNK: the standard, but a node may lack its id and go by a path such as
//! `//@net.0/@page.0/@object.3`.

use hashbrown::HashMap;

use super::{Clues, Dialect};
use crate::base::xml::{Result, Tree, quoted};
use crate::front::pnml::draft::Draft;

const TOOL: &str = "org.pnml.tool";
const OBJECTS: [&str; 6] =
    ["page", "place", "transition", "arc", "referencePlace", "referenceTransition"];

pub(super) const DIALECT: Dialect =
    Dialect { editor: "ePNK", recognises, understands: &[TOOL], adapt };

fn recognises(clues: &Clues) -> bool {
    clues.tools.iter().any(|tool| tool.starts_with("org.pnml.tools.epnk"))
        || is_yawl(clues.draft)
        || lacks_ids(clues.draft)
}

fn is_yawl(draft: &Draft) -> bool {
    let splits = |tag: &str| ["splittype", "jointype"].iter().any(|t| tag.eq_ignore_ascii_case(t));
    draft.nets[0].attr("type").is_some_and(|name| name.ends_with("/yawl"))
        || draft.foreign.iter().any(|label| splits(label.tag()))
}

fn lacks_ids(draft: &Draft) -> bool {
    draft.places.iter().any(|place| place.node.key.is_empty())
        || draft.transitions.iter().any(|transition| transition.node.key.is_empty())
        || draft.references.iter().any(|reference| reference.key.is_empty())
}

fn adapt(draft: &mut Draft) -> Result<()> {
    let net = draft.nets[0];
    if is_yawl(draft) {
        let name = quoted(net.attr("type").unwrap_or_default());
        return net
            .refuse(format!("the net of type {name} is a YAWL net, whose joins are not read"));
    }
    if !lacks_ids(draft) {
        return Ok(());
    }
    let mut paths: HashMap<_, _> = HashMap::from([(net.id(), "//@net.0".to_owned())]);
    for &holder in std::iter::once(&net).chain(&draft.pages) {
        let path = paths.remove(&holder.id()).unwrap_or_default();
        let (mut pages, mut objects) = (0.., 0..);
        for object in holder.elements().filter(|child| OBJECTS.contains(&child.tag())) {
            draft.pace.step()?;
            let (feature, numbers) = match object.tag() {
                "page" if holder == net => ("page", &mut pages),
                _ => ("object", &mut objects),
            };
            let number: usize = numbers.next().unwrap_or_default();
            paths.insert(object.id(), format!("{path}/@{feature}.{number}"));
        }
    }
    let places = draft.places.iter_mut().map(|place| &mut place.node);
    let nodes = places.chain(draft.transitions.iter_mut().map(|transition| &mut transition.node));
    let references = draft.references.iter_mut().map(|r| (r.element, &mut r.key));
    for (element, key) in nodes.map(|node| (node.element, &mut node.key)).chain(references) {
        if key.is_empty() {
            *key = paths.remove(&element.id()).unwrap_or_default().into();
        }
    }
    Ok(())
}
