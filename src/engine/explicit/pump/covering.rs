//! A run on a machine, and the test of whether it ends in a pump.
//!
//! The machine's trail has what each step changed. Summing that backwards compares the last marking
//! with every earlier one, at a cost that does not depend on the net's size.

use crate::base::budget::Stop;
use crate::engine::explicit::machine::{Machine, Slot};
use crate::net::{ArcKind, Colour, PlaceId};

/// Stands for "as many as you like": more than any arc asks for.
const PLENTY: i64 = 1 << 61;

#[derive(Default)]
pub struct Run {
    pub moves: Vec<i64>,
    /// For each step: where its move begins, and where its changes begin on the machine's trail.
    starts: Vec<(usize, usize)>,
    /// By slot, the last marking less an earlier one. All zero between calls.
    surplus: Vec<i64>,
}

impl Run {
    pub fn restart(&mut self, machine: &mut Machine) {
        machine.reset();
        self.moves.clear();
        self.starts.clear();
    }

    pub fn len(&self) -> usize {
        self.starts.len()
    }

    pub fn move_of(&self, step: usize) -> &[i64] {
        let end = self.starts.get(step + 1).map_or(self.moves.len(), |next| next.0);
        &self.moves[self.starts[step].0..end]
    }

    /// Fires the move that has been appended at this position.
    pub fn fire(&mut self, machine: &mut Machine, at: usize) -> Result<(), Stop> {
        let changes = machine.trail().len();
        machine.fire(&self.moves[at..])?;
        machine.refresh();
        self.starts.push((at, changes));
        Ok(())
    }

    /// The slot to which the last step has moved a place's only token from another of its colours.
    pub fn counted(&self, machine: &Machine) -> Option<usize> {
        let changes = &machine.trail()[self.starts.last()?.1..];
        let place = |slot: Slot| machine.tokens.slots[slot.index()].place as PlaceId;
        let is_counter = |slot: Slot| {
            machine.tokens.places[place(slot)].total == 1
                && changes.iter().take(16).any(|&(left, by)| by < 0 && place(left) == place(slot))
        };
        changes.iter().find(|&&(slot, by)| by > 0 && is_counter(slot)).map(|it| it.0.index())
    }

    /// The first step of the shortest pump, of at most `window` steps, that the run ends in and
    /// that fills a wanted place.
    pub fn pump_start(
        &mut self,
        machine: &mut Machine,
        window: usize,
        wanted: &[bool],
    ) -> Result<Option<usize>, Stop> {
        self.surplus.resize(machine.tokens.counts.len(), 0);
        let (first, mut end) = (self.len().saturating_sub(window), machine.trail().len());
        let (mut short, mut ahead, mut found) = (0_isize, 0_isize, Ok(None));
        // Most coverings that prove nothing are refused at once, but not all.
        let mut chances = 4 + window.min(256) / 16;
        for start in (first..self.len()).rev() {
            for &(slot, by) in &machine.trail()[self.starts[start].1..end] {
                let surplus = &mut self.surplus[slot.index()];
                let (before, after) = (*surplus, *surplus + by);
                *surplus = after;
                short += isize::from(after < 0) - isize::from(before < 0);
                if wanted[machine.tokens.slots[slot.index()].place as usize] {
                    ahead += isize::from(after > 0) - isize::from(before > 0);
                }
            }
            end = self.starts[start].1;
            if short == 0 && ahead > 0 {
                found = self.repeats(machine, start).map(|repeats| repeats.then_some(start));
                chances -= 1;
                if found != Ok(None) || chances == 0 {
                    break;
                }
            }
        }
        machine.trail()[end..].iter().for_each(|change| self.surplus[change.0.index()] = 0);
        machine.work.owe(machine.trail().len() - end);
        found
    }

    /// Whether the steps from `start` on, which leave the surplus, can repeat for ever.
    ///
    /// Round k would find k times the surplus in each marking. That never takes a token away, so
    /// only what watches a growing slot can make the round differ from the first.
    fn repeats(&self, machine: &mut Machine, start: usize) -> Result<bool, Stop> {
        let changes = machine.trail()[self.starts[start].1..].to_vec();
        machine.work.tick(8 + 4 * changes.len())?;
        let mut growing: Vec<_> =
            changes.iter().map(|it| it.0).filter(|it| self.surplus[it.index()] > 0).collect();
        growing.sort_unstable();
        growing.dedup();
        let named = growing.iter().map(|slot| machine.tokens.slots[slot.index()]);
        let mut named: Vec<_> = named.map(|slot| (slot.place as PlaceId, slot.colour)).collect();
        named.sort_unstable();
        let net = machine.net;
        let is_capped = |place: PlaceId| {
            net.places[place]
                .capacity
                .as_ref()
                .is_some_and(|it| it.total.is_some() || it.by_colour.is_some())
        };
        if named.iter().any(|slot| is_capped(slot.0))
            || (start..self.len()).any(|step| watches(machine, self.move_of(step), &named))
        {
            return Ok(false);
        }
        Ok(!machine.has_priorities || !self.wakes_a_rival(machine, start, &growing, &named)?)
    }

    /// Whether the surplus may come to enable a transition that has priority over a step.
    fn wakes_a_rival(
        &self,
        machine: &mut Machine,
        start: usize,
        growing: &[Slot],
        named: &[(PlaceId, Colour)],
    ) -> Result<bool, Stop> {
        let transitions = &machine.net.transitions;
        let priority = |step: usize| transitions[self.move_of(step)[0] as usize].priority;
        let lowest = (start..self.len()).map(priority).min().unwrap_or(0);
        machine.work.tick(2 * transitions.len())?;
        // A rival that the flood disables might still fire at some level on the way.
        let is_fickle = |id: usize| {
            let rule = &machine.rules[id];
            !rule.is_monotone && rule.reads.iter().any(|&place| has_place(named, place))
        };
        if (0..transitions.len()).any(|id| transitions[id].priority > lowest && is_fickle(id)) {
            return Ok(true);
        }
        let (mut end, mut wakes) = (machine.trail().len(), Ok(false));
        growing.iter().for_each(|&slot| machine.tokens.add(slot, PLENTY));
        for step in (start..self.len()).rev() {
            for at in (self.starts[step].1..end).rev() {
                let (slot, by) = machine.trail()[at];
                machine.tokens.add(slot, -by);
            }
            end = self.starts[step].1;
            machine.refresh();
            wakes = machine.is_preempted(self.move_of(step)[0] as usize);
            if wakes != Ok(false) {
                break;
            }
        }
        for at in end..machine.trail().len() {
            let (slot, by) = machine.trail()[at];
            machine.tokens.add(slot, by);
        }
        growing.iter().for_each(|&slot| machine.tokens.add(slot, -PLENTY));
        machine.refresh();
        wakes
    }
}

fn has_place(sorted: &[(PlaceId, Colour)], place: PlaceId) -> bool {
    sorted.binary_search_by_key(&place, |slot| slot.0).is_ok()
}

/// Whether the move is inhibited by one of the sorted slots, or resets one.
fn watches(machine: &Machine, the_move: &[i64], growing: &[(PlaceId, Colour)]) -> bool {
    let net = machine.net;
    net.transitions[the_move[0] as usize].arcs.iter().any(|arc| match &arc.kind {
        ArcKind::Inhibitor(bag) => (bag.value(&net.sorts, &the_move[1..]).entries().iter())
            .any(|entry| growing.binary_search(&(arc.place, entry.0)).is_ok()),
        ArcKind::TotalInhibitor(_) | ArcKind::Reset => has_place(growing, arc.place),
        ArcKind::Input(_) | ArcKind::Output(_) | ArcKind::Test(_) => false,
    })
}
