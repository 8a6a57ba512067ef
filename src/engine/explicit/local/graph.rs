//! The part of the reachability graph that the local searches have met. All questions share it.

use std::ops::Range;

use crate::base::budget::Stop;
use crate::engine::explicit::machine::{Choice, Machine};
use crate::engine::explicit::store::{MarkingId, Store};
use crate::engine::explicit::style::Style;

/// A firing, by where its move begins in [`Graph::moves`], and the marking that it gives.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub the_move: u32,
    pub to: MarkingId,
}

/// The successors of a marking that have been listed.
#[derive(Clone, Copy, Default)]
struct Expansion {
    first: u32,
    end: u32,
    /// The most bindings that were listed of one transition; 0 before any listing.
    limit: u32,
    is_complete: bool,
}

pub struct Graph {
    store: Store,
    expansions: Vec<Expansion>,
    pub arcs: Vec<Arc>,
    pub moves: Vec<i64>,
    /// The marking that the machine is in, with the machine's clock when it got there.
    loaded: Option<(MarkingId, u64)>,
}

impl Graph {
    pub fn new(machine: &mut Machine) -> Self {
        let (expansions, arcs, moves) = Default::default();
        Self { store: Store::new(machine), expansions, arcs, moves, loaded: None }
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes() + 12 * (2 * self.expansions.len() + self.arcs.len() + self.moves.len())
    }

    /// Puts the machine in the marking.
    #[inline]
    pub fn load(&mut self, machine: &mut Machine, id: MarkingId) {
        if self.loaded != Some((id, machine.tokens.clock)) {
            self.store.load(machine, id);
            self.loaded = Some((id, machine.tokens.clock));
        }
    }

    /// Whether all successors of the marking are listed.
    pub fn is_expanded(&self, id: MarkingId) -> bool {
        self.expansions.get(id.index()).is_some_and(|expansion| expansion.is_complete)
    }

    /// One successor, as the style picks it. The machine is left there, since a dive goes on.
    pub fn sample(
        &mut self,
        machine: &mut Machine,
        id: MarkingId,
        style: &mut Style,
    ) -> Result<Option<Arc>, Stop> {
        self.load(machine, id);
        let the_move = self.moves.len();
        if !style.choose(machine, &mut self.moves)? {
            return Ok(None);
        }
        machine.fire(&self.moves[the_move..])?;
        let to = self.store.save(machine);
        machine.commit();
        machine.refresh();
        self.loaded = Some((to, machine.tokens.clock));
        Ok(Some(Arc { the_move: the_move as u32, to }))
    }

    /// The successors, as a range of [`Self::arcs`], and whether that is all of them. At least
    /// `limit` bindings of each transition are among them, if it has so many.
    pub fn expand(
        &mut self,
        machine: &mut Machine,
        id: MarkingId,
        limit: usize,
    ) -> Result<(Range<u32>, bool), Stop> {
        self.expansions.resize(self.expansions.len().max(id.index() + 1), Expansion::default());
        let known = self.expansions[id.index()];
        if known.is_complete || known.limit as usize >= limit {
            return Ok((known.first..known.end, known.is_complete));
        }
        self.load(machine, id);
        let (first, mut at) = (self.arcs.len() as u32, self.moves.len());
        let choice = Choice { stray: u16::MAX, newest: false };
        let is_complete = machine.all_moves(choice, limit, &mut self.moves)?;
        while at < self.moves.len() {
            let the_move = machine.move_at(&self.moves, at);
            machine.fire(the_move)?;
            self.arcs.push(Arc { the_move: at as u32, to: self.store.save(machine) });
            machine.undo_to(0);
            at += the_move.len();
        }
        let end = self.arcs.len() as u32;
        self.expansions[id.index()] = Expansion { first, end, limit: limit as u32, is_complete };
        Ok((first..end, is_complete))
    }
}
