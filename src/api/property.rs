//! Properties that have been read for one net.

use std::fmt::{self, Debug};
use std::sync::Arc;

use super::net::Net;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::logic::{self, Entries, Entry, Logic};
use crate::net;

/// A formula of CTL or LTL about one [`Net`], with the fairness that its file gives it.
#[derive(Clone)]
pub struct Property {
    net: Arc<net::Net>,
    entry: Entry,
    /// What the parser had to say of the text that it came from.
    pub(super) warnings: Arc<[String]>,
}

impl Property {
    /// The name that its file gives it.
    pub fn name(&self) -> &str {
        &self.entry.property.name
    }

    pub(super) fn entry_for(&self, net: &Arc<net::Net>) -> Result<&Entry> {
        if !Arc::ptr_eq(net, &self.net) {
            return Err(Error::input(format!("`{}` was read for another net", self.name())));
        }
        Ok(&self.entry)
    }
}

impl Debug for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Property").field(&self.name()).finish()
    }
}

impl Net {
    /// Reads one CTL formula about this net. Its text is also its name, unless it begins with `name:`.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), with the column and what was expected.
    pub fn formula(&self, text: &str) -> Result<Property> {
        let read = logic::parse_entry(&self.model.net, &Source::new("formula", text), Logic::Ctl)?;
        let mut property = self.adopt(read).swap_remove(0);
        if property.name() == property.entry.statement(&self.model.net) {
            property.entry.property.name = text.into();
        }
        Ok(property)
    }

    /// Reads the text of a `.ctl` file, with its `let`, `fair` and `ltl` lines.
    ///
    /// # Errors
    /// As [`Self::formula`].
    pub fn properties(&self, text: &str) -> Result<Vec<Property>> {
        let source = Source::new("properties", text);
        Ok(self.adopt(logic::parse_entries(&self.model.net, &source, Logic::Ctl)?))
    }

    fn adopt(&self, Entries { entries, warnings, .. }: Entries) -> Vec<Property> {
        let warnings: Arc<[String]> = warnings.into();
        let net = &self.model.net;
        let property = |entry| Property { net: net.clone(), entry, warnings: warnings.clone() };
        entries.into_iter().map(property).collect()
    }
}
