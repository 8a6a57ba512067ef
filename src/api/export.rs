//! A net in other formats, and unfolded.

use super::limits::Limits;
use super::net::Net;
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::meter::Meter;
use crate::base::settings::Settings;
use crate::front::model::Model;
use crate::front::naming::SharedNames;
use crate::front::pnml;
use crate::net;
use crate::portfolio::lowering;
use crate::report::picture::{NetDot, NetPicture, place_nodes};
use crate::report::{Outcome, Task};

/// A format in which a net can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Standard PNML, with a position for every node.
    Pnml,
    /// For Graphviz.
    Dot,
    /// A picture.
    Svg,
}

/// A net in some [`Format`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The content of the file.
    pub text: String,
    /// What other tools may read in another way.
    pub warnings: Vec<String>,
}

impl Net {
    /// Writes the net, as the command `convert` does.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), if the format cannot hold it; or if a limit
    /// is reached.
    pub fn export(&self, format: Format, limits: &Limits) -> Result<Export> {
        let journal = limits.journal(Outcome::new(&self.model, Task::Other));
        journal.budget.enter("writing");
        journal.budget.check()?;
        let plain = |text| Export { text, warnings: Vec::new() };
        match format {
            Format::Pnml => {
                let mut net = self.with_terms(&journal.budget)?;
                place_nodes(&mut net);
                pnml::write(&net).map(|it| Export { text: it.text, warnings: it.warnings })
            }
            Format::Dot => Ok(plain(NetDot(&self.model.net).to_string())),
            Format::Svg => NetPicture::new(&self.model.net)
                .map(|picture| plain(picture.to_string()))
                .map_err(|cause| Error::input(format!("{cause}; DOT has no such limit"))),
        }
    }

    /// The place/transition net with the same markings: a place for each colour, and a transition
    /// for each binding.
    ///
    /// # Errors
    /// If a limit is reached, or the result would be too large.
    pub fn unfold(&self, limits: &Limits) -> Result<Self> {
        let journal = limits.journal(Outcome::new(&self.model, Task::Other));
        let mut net = self.with_terms(&journal.budget)?.unfold(&journal.budget)?;
        let shared_names = SharedNames::tell_apart(&mut net);
        // A matrix, final markings and a source's lines all speak of the folded net's nodes.
        let Model { editor, warnings, assumptions, inputs, .. } = Model::clone(&self.model);
        let net = net.into();
        Ok(Self::of(Model {
            net,
            shared_names,
            editor,
            warnings,
            assumptions,
            inputs,
            ..Model::default()
        }))
    }

    /// With the names that its file gave, and with terms in place of any code.
    fn with_terms(&self, budget: &Budget) -> Result<net::Net> {
        let mut net = net::Net::clone(&self.model.net);
        self.model.shared_names.restore(&mut net);
        if net.code.is_none() {
            return Ok(net);
        }
        lowering::for_export(&net, &Settings::default(), &mut Meter::new(budget))
    }
}
