//! The colours that places can hold if no token is ever used up, and the bindings on them.
//!
//! That is a least fixed point, and an overestimate. It need not be finite where the net is: a
//! counter that only a supply of tokens stops goes on for ever here.

use std::ops::ControlFlow::Continue;

use super::{Row, Table};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::{ArcKind, Flow, MAX_TOKENS, Marking, Multiset, Net};

/// Some colours for each place, as a marking that has plenty of each.
#[derive(Clone)]
pub struct Colours(Marking);

impl Colours {
    pub fn initial(net: &Net) -> Self {
        let plenty =
            |tokens: &Multiset| tokens.entries().iter().map(|it| (it.0, MAX_TOKENS)).collect();
        Self(net.places.iter().map(|place| plenty(&place.initial)).collect())
    }

    pub(super) fn has(&self, &(place, colour, _): &Flow) -> bool {
        self.0[place].count(colour) > 0
    }

    /// Adds what the rows give, and returns for each place whether it has grown.
    pub(super) fn add<'r>(&mut self, rows: impl Iterator<Item = &'r Row>) -> Vec<bool> {
        let new = rows.flat_map(|row| &row.given).filter(|flow| !self.has(flow));
        let mut new: Vec<_> = new.map(|flow| (flow.0, flow.1)).collect();
        new.sort_unstable();
        new.dedup();
        let mut grown = vec![false; self.0.len()];
        for colours in new.chunk_by(|one, other| one.0 == other.0) {
            let (place, more) = (colours[0].0, colours.iter().map(|it| (it.1, MAX_TOKENS)));
            self.0[place] = self.0[place].entries().iter().copied().chain(more).collect();
            grown[place] = true;
        }
        grown
    }
}

/// A stage on the way to the fixed point. The table has all bindings on these colours.
pub struct Closure {
    pub(super) colours: Colours,
    pub(super) table: Table,
}

impl Closure {
    pub fn new(net: &Net, colours: Colours, meter: &mut Meter) -> Result<Self, Stop> {
        let rows = (0..net.transitions.len()).map(|id| rows_of(net, id, &colours, meter));
        Ok(Self { table: Table(rows.collect::<Result<_, _>>()?), colours })
    }

    /// Goes on to the fixed point. If the meter stops it, it is left at the last whole stage.
    pub fn complete(&mut self, net: &Net, meter: &mut Meter) -> Result<(), Stop> {
        let mut changed: Vec<_> = (0..net.transitions.len()).collect();
        while !changed.is_empty() {
            let mut colours = self.colours.clone();
            let grown = colours.add(changed.iter().flat_map(|&id| &self.table.0[id]));
            meter.spend(
                net.transitions.len()
                    + colours.0.iter().map(|it| it.entries().len() / 16).sum::<usize>(),
            )?;
            let reads_more = |&id: &usize| {
                let mut arcs = net.transitions[id].arcs.iter();
                arcs.any(|arc| matches!(arc.kind, ArcKind::Input(_)) && grown[arc.place])
            };
            changed = (0..net.transitions.len()).filter(reads_more).collect();
            let rows = changed.iter().map(|&id| rows_of(net, id, &colours, meter));
            for (&id, rows) in changed.iter().zip(rows.collect::<Result<Vec<_>, _>>()?) {
                self.table.0[id] = rows;
            }
            self.colours = colours;
        }
        Ok(())
    }

    /// Whether the table is known to have all that can occur: no row fails or leaves the colours.
    pub fn is_closed(&self) -> bool {
        self.table.0.iter().flatten().all(|row| self.stays_inside(row))
    }

    pub fn into_table(self) -> Table {
        self.table
    }

    pub(super) fn stays_inside(&self, row: &Row) -> bool {
        row.failure.is_none() && row.given.iter().all(|flow| self.colours.has(flow))
    }
}

fn rows_of(
    net: &Net,
    transition: usize,
    colours: &Colours,
    meter: &mut Meter,
) -> Result<Vec<Row>, Stop> {
    let mut rows = Vec::new();
    if let Some(code) = &net.code {
        let _ = code.occurrences(&colours.0, transition, Some(meter), &mut |occurrence| {
            rows.push(Row::of(occurrence));
            Continue(())
        })?;
    }
    meter.spend(rows.iter().map(|row| 2 + (row.taken.len() + row.given.len()) / 4).sum())?;
    Ok(rows)
}
