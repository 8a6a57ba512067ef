//! The colour sets, places and transitions of a net. Each is a cheap handle that keeps its net alive.

use std::fmt::{self, Debug};
use std::sync::Arc;

use crate::net::{self, ArcKind, PlaceId, SortId, SortKind, TransitionId};

/// A place of a [`Net`](crate::Net). In a program, each variable is one.
#[derive(Clone)]
pub struct Place {
    pub(super) net: Arc<net::Net>,
    pub(super) index: PlaceId,
}

impl Place {
    /// Unique among the places.
    pub fn id(&self) -> &str {
        &self.net.places[self.index].id
    }

    /// As reports show it: where several places share a name, the id follows it in brackets.
    pub fn name(&self) -> &str {
        &self.net.places[self.index].name
    }

    /// `dot` for a plain place.
    pub fn colour_set(&self) -> ColourSet {
        ColourSet { net: self.net.clone(), index: self.net.places[self.index].sort }
    }

    /// A report may speak of a variant of the net, with another initial marking or with more places
    /// for the times of steps. So the id decides.
    pub(super) fn index_in(&self, net: &net::Net) -> Option<PlaceId> {
        let is_this = |&index: &PlaceId| net.places.get(index).is_some_and(|it| it.id == self.id());
        [self.index].into_iter().chain(0..net.places.len()).find(is_this)
    }
}

/// A colour set of a [`Net`](crate::Net).
#[derive(Clone)]
pub struct ColourSet {
    pub(super) net: Arc<net::Net>,
    pub(super) index: SortId,
}

impl ColourSet {
    /// Unique among the colour sets.
    pub fn id(&self) -> &str {
        &self.net.sorts[self.index].id
    }

    /// As reports show it.
    pub fn name(&self) -> &str {
        &self.net.sorts[self.index].name
    }

    /// The names of its colours, in their order. `None` if the net's code computes them.
    pub fn colours(&self) -> Option<impl ExactSizeIterator<Item = String>> {
        let (sorts, own) = (&self.net.sorts, &self.net.sorts[self.index]);
        let name = move |rank| sorts.colour_name(self.index, own.first() + rank as i64);
        (own.kind != SortKind::Open).then(|| (0..own.size() as usize).map(name))
    }

    /// The sets that it is the product of; none for any other.
    pub fn components(&self) -> impl ExactSizeIterator<Item = Self> {
        self.net.sorts.parts(self.index).iter().map(|&index| Self { net: self.net.clone(), index })
    }
}

/// A transition of a [`Net`](crate::Net).
#[derive(Clone)]
pub struct Transition {
    pub(super) net: Arc<net::Net>,
    pub(super) index: TransitionId,
}

impl Transition {
    /// Unique among the transitions.
    pub fn id(&self) -> &str {
        &self.own().id
    }

    /// As reports show it: where several transitions share a name, the id follows it in brackets.
    pub fn name(&self) -> &str {
        &self.own().name
    }

    /// The names of the variables to which a binding gives colours.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.own().variables.iter().map(|variable| variable.name.as_str())
    }

    /// The place of each input arc.
    pub fn inputs(&self) -> impl Iterator<Item = Place> {
        self.places(|kind| matches!(kind, ArcKind::Input(_)))
    }

    /// The place of each output arc.
    pub fn outputs(&self) -> impl Iterator<Item = Place> {
        self.places(|kind| matches!(kind, ArcKind::Output(_)))
    }

    fn places(&self, wanted: fn(&ArcKind) -> bool) -> impl Iterator<Item = Place> {
        let arcs = self.own().arcs.iter().filter(move |arc| wanted(&arc.kind));
        arcs.map(|arc| Place { net: self.net.clone(), index: arc.place })
    }

    fn own(&self) -> &net::Transition {
        &self.net.transitions[self.index]
    }
}

/// Two handles are equal if they are the same part of the same net.
macro_rules! handle {
    ($node:ident) => {
        impl PartialEq for $node {
            fn eq(&self, other: &Self) -> bool {
                Arc::ptr_eq(&self.net, &other.net) && self.index == other.index
            }
        }

        impl Eq for $node {}

        impl Debug for $node {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($node)).field(&self.id()).finish()
            }
        }
    };
}

handle!(ColourSet);
handle!(Place);
handle!(Transition);
