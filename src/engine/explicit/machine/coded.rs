//! The successors of a net whose guards and arcs are code.
//!
//! Running the code is dear, so what a binding takes and gives is noted when it is found. The
//! machine's binding is then just the number of that note.

use std::ops::ControlFlow::{Break, Continue};

use super::tokens::{Slot, Tokens};
use crate::base::budget::Stop;
use crate::base::interner::Interner;
use crate::base::meter::Meter;
use crate::net::{Marking, Net, PlaceId, TransitionId};

pub struct Coded {
    /// The machine's marking, as the code reads it.
    marking: Marking,
    /// The length of a binding, the binding, and then pairs of a slot and what it gains.
    notes: Interner<i64>,
    note: Vec<i64>,
    /// Why the code failed, when the last search stopped with [`Stop::Tokens`].
    pub failure: Option<String>,
}

impl Coded {
    pub fn new(net: &Net) -> Self {
        let marking = net.initial_marking();
        Self { marking, notes: Interner::default(), note: Vec::new(), failure: None }
    }

    pub fn mirror(&mut self, tokens: &Tokens, place: PlaceId) {
        let present = tokens.places[place].present.iter().map(|slot| slot.index());
        self.marking[place] =
            present.map(|at| (tokens.slots[at].colour, tokens.counts[at])).collect();
    }

    /// Appends up to `limit` moves, and returns how many.
    pub fn list(
        &mut self,
        net: &Net,
        tokens: &mut Tokens,
        meter: &mut Meter,
        transition: TransitionId,
        limit: usize,
        moves: &mut Vec<i64>,
    ) -> Result<usize, Stop> {
        let Self { marking, notes, note, failure } = self;
        let mut found = 0;
        *failure = None;
        let _ = net.occurrences(marking, transition, Some(meter), &mut |occurrence| {
            if let Some(cause) = occurrence.failure {
                *failure = Some(cause.into());
                return Break(());
            }
            note.clear();
            note.push(occurrence.binding.len() as i64);
            note.extend_from_slice(occurrence.binding);
            for (flows, sign) in [(occurrence.taken, -1), (occurrence.given, 1)] {
                for &(place, colour, count) in flows {
                    note.extend([tokens.slot(place, colour).0.into(), sign * count as i64]);
                }
            }
            moves.extend([transition as i64, notes.intern(note).into()]);
            found += 1;
            if found < limit { Continue(()) } else { Break(()) }
        })?;
        if failure.is_some() { Err(Stop::Tokens) } else { Ok(found) }
    }

    /// The net's own binding behind a note, and what it changes.
    pub fn read(&self, note: i64) -> (&[i64], impl Iterator<Item = (Slot, i64)>) {
        let note = &self.notes[note as u32];
        let (binding, changes) = note[1..].split_at(note[0] as usize);
        (binding, changes.chunks_exact(2).map(|pair| (Slot(pair[0] as u32), pair[1])))
    }
}
