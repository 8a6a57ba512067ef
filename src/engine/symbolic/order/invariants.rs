//! Place invariants: weighted sums of slots that no event changes.
//!
//! An invariant with slots on both sides of a cut between levels is a number that the nodes there
//! must remember, so orders are judged by how few cross. Only the supports matter, so the arithmetic
//! is modulo a prime.

use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::engine::symbolic::encode::Events;
use crate::engine::symbolic::encode::levels::Slot;

const PRIME: u64 = (1 << 31) - 1;

/// An invariant's factors by the index of their slot: sorted, with no factor of zero.
type Flow = Vec<(u32, u32)>;

fn inverse(value: u64) -> u64 {
    let square_and_multiply =
        |power, bit: u32| power * power % PRIME * value.pow((PRIME - 2) as u32 >> bit & 1) % PRIME;
    (0..31).rev().fold(1, square_and_multiply)
}

/// `flow - factor * pivot`.
fn subtract(flow: &Flow, factor: u64, pivot: &Flow) -> Flow {
    let mut result = Vec::with_capacity(flow.len() + pivot.len());
    let mut own = flow.iter().copied().peekable();
    for &(index, value) in pivot {
        result.extend(std::iter::from_fn(|| own.next_if(|entry| entry.0 < index)));
        let held = own.next_if(|entry| entry.0 == index).map_or(0, |entry| u64::from(entry.1));
        if let left @ 1.. = (held + (PRIME - factor) * u64::from(value)) % PRIME {
            result.push((index, left as u32));
        }
    }
    result.extend(own);
    result
}

fn factor_of(flow: &Flow, index: u32) -> u64 {
    flow.binary_search_by_key(&index, |entry| entry.0).map_or(0, |at| flow[at].1.into())
}

/// A basis of the invariants, or none if that would take too long.
#[derive(Default)]
pub struct PlaceInvariants(Vec<Flow>);

impl PlaceInvariants {
    pub fn new(meter: &mut Meter, max_work: usize, events: &Events) -> Result<Self, Stop> {
        let slots = events.changing.len() as u32;
        let unit =
            |slot| if events.changing[slot as usize].is_empty() { vec![] } else { vec![(slot, 1)] };
        let mut flows: Vec<Flow> = (0..slots).map(unit).collect();
        // The flows that hold each slot, or once did.
        let mut holders: Vec<_> = (0..slots).map(|slot| vec![slot]).collect();
        let mut order: Vec<_> = events.all.iter().collect();
        order.sort_by_key(|touches| touches.iter().filter(|touch| touch.delta() != 0).count());
        let (mut work, mut effects) = (0, Vec::new());
        for touches in order {
            let before = work;
            effects.clear();
            for touch in touches.iter().filter(|touch| touch.delta() != 0) {
                let holders = &mut holders[touch.slot];
                holders.sort_unstable();
                holders.dedup();
                work += 4 * holders.len();
                holders.retain(|&id| {
                    let factor = factor_of(&flows[id as usize], touch.slot.0);
                    effects
                        .push((id, factor * touch.delta().rem_euclid(PRIME as i64) as u64 % PRIME));
                    factor != 0
                });
            }
            effects.sort_unstable();
            let sum = |same: &[(u32, u64)]| {
                (same[0].0 as usize, same.iter().map(|e| e.1).sum::<u64>() % PRIME)
            };
            let mut changed: Vec<_> =
                effects.chunk_by(|a, b| a.0 == b.0).map(sum).filter(|e| e.1 != 0).collect();
            changed.sort_by_key(|entry| flows[entry.0].len());
            if let Some((&(pivot, effect), others)) = changed.split_first() {
                let (pivot, scale) = (std::mem::take(&mut flows[pivot]), inverse(effect));
                for &(id, effect) in others {
                    flows[id] = subtract(&flows[id], effect * scale % PRIME, &pivot);
                    pivot.iter().for_each(|entry| holders[entry.0 as usize].push(id as u32));
                    work += flows[id].len();
                }
            }
            meter.spend(1 + (work - before) / 16)?;
            if work > max_work {
                return Ok(Self::default());
            }
        }
        flows.retain(|flow| !flow.is_empty());
        Ok(Self(flows))
    }

    /// The supports of the basis that is tightest for this order of the slots: no two of its
    /// invariants begin at one slot or end at one slot. After Amparore, Ciardo, Donatelli and Miner.
    pub fn tightened(
        &self,
        meter: &mut Meter,
        max_work: usize,
        order: &[Slot],
        slots: usize,
    ) -> Result<Vec<Vec<Slot>>, Stop> {
        let mut position = vec![0; slots];
        (0..).zip(order).for_each(|(at, &slot)| position[slot] = at);
        let mut flows = self.0.clone();
        for flow in &mut flows {
            flow.iter_mut().for_each(|entry| entry.0 = position[entry.0 as usize]);
            flow.sort_unstable();
        }
        let mut work = 0;
        // Short pivots first; then, for the ends, those that begin last, which moves no beginning.
        flows.sort_by_key(|flow| flow[flow.len() - 1].0 - flow[0].0);
        for end in [|_: &Flow| 0, |flow: &Flow| flow.len() - 1] {
            let mut owner: Vec<Option<(usize, u64)>> = vec![None; order.len()];
            for id in 0..flows.len() {
                while work < max_work {
                    let (index, value) = flows[id][end(&flows[id])];
                    let (pivot, scale) =
                        *owner[index as usize].get_or_insert_with(|| (id, inverse(value.into())));
                    if pivot == id {
                        break;
                    }
                    flows[id] =
                        subtract(&flows[id], u64::from(value) * scale % PRIME, &flows[pivot]);
                    work += flows[id].len();
                    meter.spend(1 + flows[id].len() / 16)?;
                }
            }
            flows.sort_by_key(|flow| std::cmp::Reverse(flow[0].0));
        }
        Ok(flows
            .iter()
            .map(|flow| flow.iter().map(|entry| order[entry.0 as usize]).collect())
            .collect())
    }
}
