//! A net, and what can be read off it without a run.

use std::fmt::{self, Debug};
use std::sync::Arc;

use super::marking::Marking;
use super::nodes::{ColourSet, Place, Transition};
use crate::base::error::{Error, Result};
use crate::front::model::Model;
use crate::front::options::Assumption;
use crate::logic::Names;

/// A Petri net: read from a file, compiled from a PLC program, or built in code. Cheap to clone.
#[derive(Clone)]
pub struct Net {
    pub(super) model: Arc<Model>,
}

impl Net {
    pub(super) fn of(model: Model) -> Self {
        Self { model: Arc::new(model) }
    }

    /// The name that its file or its builder gave it.
    pub fn name(&self) -> &str {
        &self.model.net.name
    }

    /// What was ignored or assumed in reading the net.
    pub fn warnings(&self) -> &[String] {
        &self.model.warnings
    }

    /// The settings that bear on every verdict.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.model.assumptions
    }

    /// The editor that saved the file, if that shows.
    pub fn editor(&self) -> Option<&str> {
        self.model.editor
    }

    /// Whether it has a scan cycle, as a PLC program has, and the net that is exported from one.
    pub fn is_program(&self) -> bool {
        self.model.net.scan.is_some()
    }

    /// In the order of the file.
    pub fn places(&self) -> impl ExactSizeIterator<Item = Place> {
        (0..self.model.net.places.len()).map(|index| Place { net: self.model.net.clone(), index })
    }

    /// In the order of the file.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = Transition> {
        let net = &self.model.net;
        (0..net.transitions.len()).map(|index| Transition { net: net.clone(), index })
    }

    /// `dot` and `bool`, and then those that the net declares.
    pub fn colour_sets(&self) -> impl Iterator<Item = ColourSet> {
        self.model
            .net
            .sorts
            .iter()
            .map(|(index, _)| ColourSet { net: self.model.net.clone(), index })
    }

    /// The place that a formula would mean by this id or name.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), with the nearest name.
    pub fn place(&self, name: &str) -> Result<Place> {
        let index = Names::new(&self.model.net).place(name).map_err(Error::input)?;
        Ok(Place { net: self.model.net.clone(), index })
    }

    /// The transition that a formula would mean by this id or name.
    ///
    /// # Errors
    /// As [`Self::place`].
    pub fn transition(&self, name: &str) -> Result<Transition> {
        let index = Names::new(&self.model.net).transition(name).map_err(Error::input)?;
        Ok(Transition { net: self.model.net.clone(), index })
    }

    /// Where every run starts.
    pub fn initial_marking(&self) -> Marking {
        Marking { net: self.model.net.clone(), tokens: self.model.net.initial_marking() }
    }
}

impl Debug for Net {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Net").field("name", &self.name()).finish_non_exhaustive()
    }
}
