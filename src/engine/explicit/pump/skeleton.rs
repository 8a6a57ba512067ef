//! Rules out pumps on the net's colour-blind skeleton.
//!
//! A pump is a sum of transitions that takes from no place and adds to some. Fourier-Motzkin
//! elimination looks for such a sum, one place at a time; by Farkas' lemma there is none exactly
//! if the places have positive weights that no transition increases. Each transition counts with
//! the most that any binding adds to each place, so "bounded" is always true of the net itself.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::net::{ArcKind, Interval, Net, PlaceId, Transition};

/// Elimination can explode, so it gets this much work, and so much more for each arc.
const BASE_ALLOWANCE: u64 = 20_000;
const ALLOWANCE_PER_ARC: u64 = 8;
/// The most entries that all sums together may have: about 16 MB.
const MAX_ENTRIES: usize = 1 << 20;

pub enum Finding {
    Bounded,
    Unknown,
}

/// The effect of a sum of transitions.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Sum {
    /// On the places not yet eliminated, sorted, with no zero.
    effect: Vec<(PlaceId, i64)>,
    /// It adds to an eliminated place that has no capacity.
    gains: bool,
}

#[derive(Default)]
pub struct Skeleton {
    transitions_read: usize,
    /// Those that were used up are empty.
    sums: Vec<Sum>,
    entries: usize,
    /// For each place, the sums that add to it and those that take from it, used up or not.
    touching: Vec<[Vec<usize>; 2]>,
    /// The places left, by the number of sums that their elimination made when last looked at.
    queue: BinaryHeap<Reverse<(usize, PlaceId)>>,
    allowance: u64,
    spent: u64,
}

impl Skeleton {
    /// Does a little more. Returns the work that it took, and the finding once there is one.
    pub fn advance(&mut self, net: &Net) -> (u64, Option<Finding>) {
        let before = self.spent;
        let mut finding = None;
        while finding.is_none() && self.spent < before + super::TURN {
            finding = self.step(net).err();
        }
        (self.spent - before, finding)
    }

    fn step(&mut self, net: &Net) -> Result<(), Finding> {
        self.spent += 1;
        if let Some(transition) = net.transitions.get(self.transitions_read) {
            self.transitions_read += 1;
            self.spent += transition.arcs.len() as u64;
            self.allowance += ALLOWANCE_PER_ARC * (1 + transition.arcs.len() as u64);
            return self.insert(net, Sum::of(net, transition).ok_or(Finding::Unknown)?);
        }
        let Reverse((expected, place)) = self.queue.pop().ok_or(Finding::Bounded)?;
        for ids in &mut self.touching[place] {
            self.spent += ids.len() as u64 / 32;
            ids.retain(|&id| !self.sums[id].effect.is_empty());
        }
        let [adding, taking] = &self.touching[place];
        let pairs = adding.len() * taking.len();
        if pairs > expected {
            self.queue.push(Reverse((pairs, place)));
            return Ok(());
        }
        self.eliminate(net, place)
    }

    fn eliminate(&mut self, net: &Net, place: PlaceId) -> Result<(), Finding> {
        let [adding, taking] = std::mem::take(&mut self.touching[place]).map(|ids| {
            let mut sums: Vec<_> =
                ids.iter().map(|&id| std::mem::take(&mut self.sums[id])).collect();
            self.entries -= sums.iter().map(|sum| sum.effect.len()).sum::<usize>();
            sums.sort_unstable();
            sums.dedup();
            sums
        });
        for mut adder in adding {
            for taker in &taking {
                self.spent += 2 + (adder.effect.len() + taker.effect.len()) as u64 / 4;
                if self.spent > BASE_ALLOWANCE + self.allowance {
                    return Err(Finding::Unknown);
                }
                self.insert(net, adder.cancel(taker, place).ok_or(Finding::Unknown)?)?;
            }
            self.spent += 1 + adder.effect.len() as u64 / 8;
            adder.effect.retain(|entry| entry.0 != place);
            adder.gains |= !is_capped(net, place);
            self.insert(net, adder)?;
        }
        Ok(())
    }

    fn insert(&mut self, net: &Net, sum: Sum) -> Result<(), Finding> {
        let adds = |entry: &(PlaceId, i64)| entry.1 > 0;
        if !sum.gains && !sum.effect.iter().any(adds) {
            return Ok(());
        }
        self.entries += sum.effect.len();
        let gains = || sum.gains || sum.effect.iter().any(|entry| !is_capped(net, entry.0));
        if (sum.effect.iter().all(adds) && gains()) || self.entries > MAX_ENTRIES {
            return Err(Finding::Unknown);
        }
        if self.touching.is_empty() {
            self.touching.resize(net.places.len(), Default::default());
            self.queue = (0..net.places.len()).map(|place| Reverse((0, place))).collect();
            self.allowance += 4 * net.places.len() as u64;
        }
        for &(place, change) in &sum.effect {
            self.touching[place][usize::from(change < 0)].push(self.sums.len());
        }
        self.sums.push(sum);
        Ok(())
    }
}

/// Whether a capacity bounds the place.
pub fn is_capped(net: &Net, place: PlaceId) -> bool {
    let capacity = net.places[place].capacity.as_ref();
    capacity.is_some_and(|room| room.total.is_some() || room.by_colour.is_some())
}

impl Sum {
    /// `None` on overflow, here and below.
    fn of(net: &Net, transition: &Transition) -> Option<Self> {
        let intervals = Interval::of_variables(&net.sorts, &transition.variables);
        let changes = transition.arcs.iter().filter_map(|arc| match &arc.kind {
            ArcKind::Input(bag) => Some((arc.place, -bag.size(&net.sorts, &intervals).low)),
            ArcKind::Output(bag) => Some((arc.place, bag.size(&net.sorts, &intervals).high)),
            _ => None,
        });
        Self::gather(changes.collect(), false)
    }

    /// The least sum of multiples of the two that leaves `place` as it is.
    fn cancel(&self, taker: &Self, place: PlaceId) -> Option<Self> {
        let at = |sum: &Self| sum.effect[sum.effect.partition_point(|entry| entry.0 < place)].1;
        let mut changes = Vec::with_capacity(self.effect.len() + taker.effect.len());
        for (sum, factor) in [(self, at(taker).checked_neg()?), (taker, at(self))] {
            for &(place, change) in &sum.effect {
                changes.push((place, change.checked_mul(factor)?));
            }
        }
        Self::gather(changes, self.gains || taker.gains)
    }

    fn gather(mut changes: Vec<(PlaceId, i64)>, gains: bool) -> Option<Self> {
        changes.sort_unstable();
        let mut effect = Vec::new();
        let mut divisor = 0;
        for run in changes.chunk_by(|a, b| a.0 == b.0) {
            let change = run.iter().try_fold(0_i64, |sum, entry| sum.checked_add(entry.1))?;
            if change != 0 {
                effect.push((run[0].0, change));
                divisor = greatest_common_divisor(divisor, change.checked_abs()?);
            }
        }
        effect.iter_mut().for_each(|entry| entry.1 /= divisor);
        Some(Self { effect, gains })
    }
}

fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
