//! Plays steps by the plain firing rule, at a cost that does not grow with the marking.
//!
//! A multiset is a sorted list, so one token of a crowded place moves all those after it. Such a
//! place is therefore kept in a hash table, and the firing rule is shown only the colours that the
//! step's arcs name. That is done only where no other colour bears on any firing.

use hashbrown::HashMap;

use super::firing::Marking;
use super::multiset::{Multiset, Tokens};
use super::search::BindingSearch;
use super::sort::Colour;
use super::{ArcKind, Net, PlaceId, TransitionId};

/// A place with more colours is moved to a table.
const CROWDED: usize = 2048;

pub struct Player<'a> {
    net: &'a Net,
    search: &'a BindingSearch<'a>,
    /// Without the tokens of the tables.
    marking: Marking,
    tables: HashMap<PlaceId, HashMap<Colour, Tokens>>,
    /// For each place, whether it may be moved to a table. Empty until one is crowded.
    is_separable: Vec<bool>,
    /// The steps since the whole marking was last looked at.
    unseen: usize,
}

impl<'a> Player<'a> {
    pub fn new(net: &'a Net, search: &'a BindingSearch<'a>) -> Self {
        let (tables, is_separable) = Default::default();
        Self { net, search, marking: net.initial_marking(), tables, is_separable, unseen: 0 }
    }

    pub fn marking(&mut self) -> &Marking {
        self.unseen = 0;
        for (place, table) in self.tables.drain() {
            self.marking[place] = table.into_iter().collect();
        }
        &self.marking
    }

    /// Fails, with the cause and the marking unchanged, if the step cannot fire. After too many
    /// tokens the marking has no meaning.
    pub fn play(&mut self, transition: TransitionId, binding: &[Colour]) -> Result<(), String> {
        let net = self.net;
        self.unseen += 1;
        // A table pays only over many steps.
        if self.unseen > CROWDED / 8 {
            net.transitions[transition].arcs.iter().for_each(|arc| self.separate(arc.place));
        }
        let arcs = || net.transitions[transition].arcs.iter();
        for arc in arcs() {
            let (Some(table), Some(bag)) = (self.tables.get_mut(&arc.place), arc.kind.bag()) else {
                continue;
            };
            bag.for_each_token(&net.sorts, binding, 1, &mut |colour, _| {
                table
                    .remove(&colour)
                    .into_iter()
                    .for_each(|count| self.marking[arc.place].add(colour, count));
            });
        }
        let played = self.fire(transition, binding);
        for arc in arcs() {
            if let Some(table) = self.tables.get_mut(&arc.place) {
                table
                    .extend(std::mem::take(&mut self.marking[arc.place]).entries().iter().copied());
            }
        }
        played
    }

    fn fire(&mut self, transition: TransitionId, binding: &[Colour]) -> Result<(), String> {
        if !self.net.allows(&self.marking, transition, binding) {
            return Err("its guard, an arc or a capacity forbids the binding".into());
        }
        if let Some(rival) = self.search.preempted_by(&self.marking, transition) {
            return Err(format!("`{}` has priority", self.net.transitions[rival].id));
        }
        let fired = self.net.fire(&mut self.marking, transition, binding);
        fired.map_err(|_| "a place would hold too many tokens".into())
    }

    fn separate(&mut self, place: PlaceId) {
        if self.marking[place].entries().len() <= CROWDED {
            return;
        }
        if self.is_separable.is_empty() {
            let by_arcs = self.net.code.is_none() && !self.net.has_priorities();
            self.is_separable =
                self.net.places.iter().map(|it| by_arcs && it.capacity.is_none()).collect();
            for arc in self.net.transitions.iter().flat_map(|transition| &transition.arcs) {
                self.is_separable[arc.place] &=
                    !matches!(arc.kind, ArcKind::TotalInhibitor(_) | ArcKind::Reset);
            }
        }
        if self.is_separable[place] {
            let tokens: Multiset = std::mem::take(&mut self.marking[place]);
            self.tables.insert(place, tokens.entries().iter().copied().collect());
        }
    }
}
