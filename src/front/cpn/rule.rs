//! A transition, compiled: the steps that find its bindings, and those that give its outputs.

use std::sync::Arc;

use super::ml::{Pattern, Term};
use super::palette::Palette;
use super::tokens::Tokens;
use crate::net::{self, PlaceId};

#[derive(Debug, Default)]
pub struct Rule {
    pub variables: Vec<(String, Arc<Palette>)>,
    /// Further values that the plan keeps, after those of the variables.
    pub temporaries: usize,
    pub slots: usize,
    /// Places without whose tokens there is no binding.
    pub needed: Vec<PlaceId>,
    /// They find the bindings that are enabled.
    pub steps: Vec<Step>,
    /// They complete such a binding: [`Action::Compute`] and [`Action::Give`].
    pub effects: Vec<Step>,
}

#[derive(Debug)]
pub struct Step {
    pub action: Action,
    /// The values that earlier steps have set for it, and those that it sets.
    pub reads: Vec<usize>,
    pub binds: Vec<usize>,
    /// The inscription that it comes from, for messages.
    pub origin: Arc<str>,
}

/// A place, and its colour set.
#[derive(Clone, Debug)]
pub struct Site {
    pub place: PlaceId,
    pub palette: Arc<Palette>,
}

#[derive(Debug)]
pub enum Action {
    /// Tries each colour of which the place has so many tokens, and takes those.
    Match(Site, Pattern, net::Tokens),
    Take(Site, Tokens),
    /// A condition, or a list of them.
    Test(Term),
    /// Matches the term's value.
    Solve(Pattern, Term),
    /// Tries each colour of the one variable that it binds.
    Enumerate,
    /// A code segment.
    Compute(Pattern, Term),
    Give(Site, Tokens),
}
