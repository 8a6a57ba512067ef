//! A property together with how it was written.

use std::sync::Arc;

use super::clause::Clause;
use super::formula::Property;
use super::lexer::tidy;
use crate::base::error::Error;
use crate::net::Net;

#[derive(Clone, Debug)]
pub struct Entry {
    pub property: Property,
    pub clause: Arc<Clause>,
    /// The file's `fair` lines, in the writer's own words.
    pub fairness: Arc<[String]>,
    /// The text that the clause's spans refer to; `None` for XML, which nobody wants quoted.
    pub(super) text: Option<Arc<str>>,
}

/// What a file of properties holds.
#[derive(Debug, Default)]
pub struct Entries {
    pub entries: Vec<Entry>,
    pub warnings: Vec<String>,
    /// Why some properties of a contest file are not among the entries.
    pub refused: Vec<Error>,
}

impl Entry {
    /// The formula, on one line.
    pub fn statement(&self, net: &Net) -> String {
        self.quote(net, &self.clause)
    }

    /// A part of [`Self::clause`] in the writer's own words.
    pub fn quote(&self, net: &Net, part: &Clause) -> String {
        match &self.text {
            Some(text) => tidy(text, part.span.clone()),
            None => part.expand(&net.sorts, None).display(net),
        }
    }
}
