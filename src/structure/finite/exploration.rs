//! The bindings that occur, found by visiting every marking, breadth first.
//!
//! This serves small nets whose places depend on each other so much that no overestimate of their
//! colours is of use.

use std::cmp::Reverse;
use std::ops::ControlFlow::Continue;

use hashbrown::HashMap;

use super::{Row, Table, failed};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::base::interner::Interner;
use crate::base::meter::Meter;
use crate::net::{
    ArcKind, Colour, MAX_TOKENS, Marking, Multiset, Net, Step, Tokens, Trace, TransitionId,
};

struct Exploration<'a> {
    net: &'a Net,
    /// The tokens of single places, and markings as their numbers.
    multisets: Interner<(Colour, Tokens)>,
    markings: Interner<u32>,
    /// For each marking but the first, the one before it, and the transition and row between them.
    parents: Vec<(u32, TransitionId, usize)>,
    table: Table,
    known: Vec<HashMap<Vec<Colour>, usize>>,
}

/// `None` if the markings take more than so many steps of work. Fails, with a shortest run, if the
/// net's code does.
pub fn explore(net: &Net, steps: u64, meter: &mut Meter) -> Result<Option<Table>> {
    let (count, end) = (net.transitions.len(), meter.steps().saturating_add(steps));
    let (table, known) = (Table(vec![Vec::new(); count]), vec![HashMap::new(); count]);
    let (multisets, markings, parents) = Default::default();
    let mut this = Exploration { net, multisets, markings, parents, table, known };
    let initial: Vec<_> =
        net.places.iter().map(|it| this.multisets.intern(it.initial.entries())).collect();
    this.markings.intern(&initial);
    let priority = |id: &TransitionId| Reverse(net.transitions[*id].priority);
    let mut order: Vec<_> = (0..count).collect();
    order.sort_by_key(priority);
    let mut next = 0;
    while (next as usize) < this.markings.len() {
        if meter.steps() > end {
            return Ok(None);
        }
        let tokens = |&id: &u32| this.multisets[id].iter().copied().collect();
        let marking: Marking = this.markings[next].iter().map(tokens).collect();
        meter.spend(1 + (marking.len() + count) / 4)?;
        for class in order.chunk_by(|one, other| priority(one) == priority(other)) {
            let mut fired = false;
            for &transition in class {
                fired |= this.fire_all(next, &marking, transition, meter)?;
            }
            if fired {
                break;
            }
        }
        next += 1;
    }
    Ok(Some(this.table))
}

impl Exploration<'_> {
    /// Whether the transition has any binding.
    fn fire_all(
        &mut self,
        from: u32,
        marking: &Marking,
        transition: TransitionId,
        meter: &mut Meter,
    ) -> Result<bool> {
        let arcs = &self.net.transitions[transition].arcs;
        let inhibited = arcs.iter().any(
            |arc| matches!(arc.kind, ArcKind::TotalInhibitor(n) if marking[arc.place].total() >= n),
        );
        let Some(code) = self.net.code.as_ref().filter(|_| !inhibited) else { return Ok(false) };
        let (rows, known) = (&mut self.table.0[transition], &mut self.known[transition]);
        let (mut enabled, mut failure) = (Vec::new(), None);
        let _ = code.occurrences(marking, transition, Some(meter), &mut |occurrence| {
            failure = failure.take().or(occurrence.failure.map(String::from));
            enabled.push(*known.entry_ref(occurrence.binding).or_insert_with(|| {
                rows.push(Row::of(occurrence));
                rows.len() - 1
            }));
            Continue(())
        })?;
        if let Some(failure) = failure {
            return Err(failed(&failure, self.run_to(from)));
        }
        for &row in &enabled {
            let (successor, before) =
                (self.successor(from, marking, transition, row, meter)?, self.markings.len());
            if self.markings.intern(&successor) as usize == before {
                self.parents.push((from, transition, row));
            }
        }
        Ok(!enabled.is_empty())
    }

    fn successor(
        &mut self,
        from: u32,
        marking: &Marking,
        transition: TransitionId,
        row: usize,
        meter: &mut Meter,
    ) -> Result<Vec<u32>, Stop> {
        let (mut numbers, row) = (self.markings[from].to_vec(), &self.table.0[transition][row]);
        for arc in &self.net.transitions[transition].arcs {
            let is_reset =
                |other: &crate::net::Arc| other.place == arc.place && other.kind == ArcKind::Reset;
            let mut tokens = Multiset::default();
            if !self.net.transitions[transition].arcs.iter().any(is_reset) {
                tokens.clone_from(&marking[arc.place]);
                row.taken
                    .iter()
                    .filter(|it| it.0 == arc.place)
                    .for_each(|it| tokens.remove(it.1, it.2));
                row.given
                    .iter()
                    .filter(|it| it.0 == arc.place)
                    .for_each(|it| tokens.add(it.1, it.2));
            }
            if tokens.total() > MAX_TOKENS {
                return Err(Stop::Tokens);
            }
            numbers[arc.place] = self.multisets.intern(tokens.entries());
            meter.spend(1 + tokens.entries().len() / 8)?;
        }
        meter.spend(2 + numbers.len() / 8).map(|()| numbers)
    }

    fn run_to(&self, mut marking: u32) -> Trace {
        let mut steps = Vec::new();
        while marking > 0 {
            let (before, transition, row) = self.parents[marking as usize - 1];
            steps.push(Step { transition, binding: self.table.0[transition][row].binding.clone() });
            marking = before;
        }
        steps.reverse();
        Trace { steps, shortest: true, ..Trace::default() }
    }
}
