//! CPN Tools' and CPN IDE's `.cpn` files, formats 2 to 6.
//!
//! The declarations go to the [`ml`] compiler, the pages are instantiated by [`hierarchy`], and
//! [`build`] turns each transition into a [`rule`]. The result is a net with code: its colours are
//! the numbers that a [`palette`] gives to ML values.

mod build;
mod declarations;
mod drawing;
mod hierarchy;
mod labels;
mod ml;
mod palette;
mod plan;
mod rule;
mod search;
#[cfg(test)]
pub mod tests;
mod tokens;
mod used_files;

use std::path::Path;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::base::xml::{self, Tree};
use crate::front::inputs::Inputs;
use crate::front::pnml::Reading;
use hierarchy::Hierarchy;
use labels::File;

const TIME_IGNORED: &str = "the net is timed, and time is ignored: the markings and runs of the \
    timed net are among those found, but others may be too, so a deadlock, a bound or a run that \
    is shown may be one that time rules out";
const TIME_AND_PRIORITIES: &str = "the net is timed, and time is ignored: with priorities or \
    inhibitor arcs, that can remove markings and runs as well as add some, so no answer need hold \
    for the timed net";

/// `settings` replace the values of `val`s. The files that `use` names are read through `inputs`.
pub fn read(
    source: &Source,
    inputs: &mut Inputs,
    settings: &[(String, String)],
    budget: &Budget,
) -> Result<Reading> {
    let document = xml::parse(source, budget)?;
    let (file, root) = (File { source, document: &document }, document.root_element());
    let Some(cpnet) = root.child("cpnet").or((root.tag() == "cpnet").then_some(root)) else {
        let cause = match root.tag() {
            "Snoopy" => "the file is Snoopy's, not CPN Tools'; export it as PNML".into(),
            other => format!("<{other}> holds no <cpnet>, so this is no net of CPN Tools"),
        };
        return Err(file.error(root, cause));
    };
    let (compiler, mut warnings) = declarations::compile(file, cpnet, inputs, settings, budget)?;
    let hierarchy = Hierarchy::new(file, cpnet, budget)?;
    let (mut net, has_time) = build::net(file, &hierarchy, compiler, budget)?;
    net.name = Path::new(&source.name).file_stem().unwrap_or_default().to_string_lossy().into();
    if has_time {
        let mut arcs = net.transitions.iter().flat_map(|transition| &transition.arcs);
        let is_monotonic = !net.has_priorities() && arcs.all(|arc| arc.kind.bag().is_some());
        warnings.push(if is_monotonic { TIME_IGNORED } else { TIME_AND_PRIORITIES }.into());
    }
    if net.places.iter().all(|place| place.initial.is_empty()) {
        warnings.push("the net has no tokens in its initial marking".into());
    }
    let declarations = declarations::listed(cpnet);
    Ok(Reading { net, editor: Some("CPN Tools"), warnings, declarations, ..Reading::default() })
}
