//! PNML: the standard and the editors' dialects in, the standard out.
//!
//! Reading has three steps. [`draft`] finds the nodes and their standard labels, [`dialects`]
//! amends that draft where an editor means something else, and [`build`] checks and types it.

mod build;
mod declarations;
mod dialects;
mod draft;
mod finals;
mod labels;
mod terms;
#[cfg(test)]
mod tests;
mod write;

use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::base::xml;
use crate::net::{Marking, Net};
use draft::Draft;
pub use write::write;

/// A net, and what was assumed in reading it.
#[derive(Debug, Default)]
pub struct Reading {
    pub net: Net,
    /// The editor whose dialect was recognised.
    pub editor: Option<&'static str>,
    pub warnings: Vec<String>,
    /// Where a workflow is meant to end, if the file says so.
    pub final_markings: Vec<Marking>,
    /// Of a net with code, in its own language.
    pub declarations: Vec<String>,
}

#[cfg(test)]
pub fn read(source: &Source, budget: &Budget) -> Result<Reading> {
    read_chosen(source, None, budget)
}

/// `chosen` is the id or the name of one of the file's nets, which is then read alone.
pub fn read_chosen(source: &Source, chosen: Option<&str>, budget: &Budget) -> Result<Reading> {
    let document = xml::parse(source, budget)?;
    let read = || {
        let mut draft = Draft::new(document.root_element(), chosen, budget)?;
        let editor = dialects::adapt(&mut draft)?;
        let net = build::net(&draft)?;
        if net.places.iter().all(|place| place.initial.is_empty()) {
            draft.warn("the net has no tokens in its initial marking");
        }
        let final_markings = finals::read(&mut draft, &net);
        Ok(Reading {
            net,
            editor,
            warnings: draft.warnings,
            final_markings,
            declarations: Vec::new(),
        })
    };
    read().map_err(|refusal: xml::Refusal| refusal.into_error(source, &document))
}
