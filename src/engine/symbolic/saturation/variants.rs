//! Builds a state space by a race of the variants of the encoding that suit the net. Each holds a
//! race of its own among its plans.

use std::sync::Arc;

use super::explore::explore;
use super::space::StateSpace;
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::base::scheduler::Entrant;
use crate::base::settings::{Levels, Order, Settings};
use crate::engine::symbolic::encode::levels::{Form, Meaning, SlotInfo};
use crate::engine::symbolic::encode::{Variant, Windows};
use crate::logic::Quantity;
use crate::net::{Colour, Net, PlaceId};
use crate::structure::hints::Hints;

/// Counts are split only if the initial ones have at most so many bits. A firing adds under 2^31, and
/// the highest part has under 2^28 values in any memory, so no split count can pass the limit on tokens
/// unnoticed.
const MAX_BITS: u32 = 30;

type Attempt<'a> = &'a (dyn Fn(&mut Meter) -> Result<Option<StateSpace>, Stop> + Sync);

impl StateSpace {
    /// Works within the meter's turns, and goes on doing so. On an unbounded net only a limit ends it.
    pub fn build(net: &Arc<Net>, settings: &Settings, meter: &mut Meter) -> Result<Self> {
        let (hints, tuning) = (&Hints::of(net)?, &settings.tuning.symbolic);
        let whole = |variant, meter: &mut Meter| {
            Self::new(net, settings, explore(net, hints, settings, variant, meter)?)
        };
        let counts = net.places.iter().flat_map(|place| place.initial.entries());
        let most = counts.map(|entry| entry.1).max().unwrap_or(0);
        let bits = most.max(2).ilog2();
        let plain = |meter: &mut Meter| whole(Variant::Plain, meter).map(Some);
        let binary = |meter: &mut Meter| {
            let mut space = whole(Variant::BinaryCounts { bits }, meter)?;
            space.method += ", counts in binary";
            Ok(Some(space))
        };
        let windowed = |meter: &mut Meter| within_windows(net, hints, settings, meter);

        let first = Entrant { rewards: Some(Entrant::NO_REWARDS), ..Entrant::EQUAL };
        let later = |share| Entrant { handicap: settings.tuning.first_turn, share, ..first };
        let mut attempts: Vec<(Entrant, Attempt)> = vec![(first, &plain)];
        if settings.levels == Levels::Auto && settings.order == Order::Auto {
            if most >= tuning.many_tokens && bits <= MAX_BITS && hints.step.is_none() {
                attempts.push((later(tuning.binary_share), &binary));
            }
            if !Windows::new(net, tuning).is_empty() {
                attempts.push((later(tuning.window_share), &windowed));
            }
        }
        if attempts.len() == 1 {
            return Ok(whole(Variant::Plain, meter)?);
        }
        let entrants: Vec<_> = attempts.iter().map(|attempt| attempt.0).collect();
        let won =
            meter.race(settings, &entrants, |index, mut meter| attempts[index].1(&mut meter))?;
        // The plain variant never withdraws, so none wins only if it ran out of memory.
        let mut space = won.ok_or(Stop::Memory)?;
        space.system.forest.meter.take_turns_of(meter);
        Ok(space)
    }

    /// The places that hold a colour outside their window in some marking, observed or not.
    fn beyond(&mut self, windows: &Windows) -> Result<Vec<PlaceId>, Stop> {
        let (slots, mut places) = (self.system.encoding.slots.clone(), Vec::new());
        let outside = |place, colour| {
            windows.of(place).is_some_and(|window| colour < window.low || window.high < colour)
        };
        let edges = self.flat.every_edge().iter();
        for (slot, _) in edges.flat_map(|edge| self.system.encoding.marked(edge.state)) {
            let SlotInfo { place, meaning, .. } = slots.info[slot];
            if matches!(meaning, Meaning::Colour(colour) if outside(place, colour)) {
                places.push(place);
            }
        }
        for place in (0..self.net.places.len()).filter(|&place| windows.of(place).is_some()) {
            if let Form::Digits { .. } = slots.form(place) {
                let (least, most) = self.range_of_sum(&[Quantity::ColourOf(place)])?;
                places.extend(
                    [least, most].iter().any(|&end| outside(place, end as Colour)).then_some(place),
                );
            }
        }
        places.sort_unstable();
        places.dedup();
        Ok(places)
    }
}

/// Explores within windows that grow until none is left. `None` once all are given up.
fn within_windows(
    net: &Arc<Net>,
    hints: &Hints,
    settings: &Settings,
    meter: &mut Meter,
) -> Result<Option<StateSpace>, Stop> {
    let tuning = &settings.tuning.symbolic;
    let mut windows = Windows::new(net, tuning);
    while !windows.is_empty() {
        let explored = explore(&windows.restrict(net), hints, settings, Variant::Windowed, meter)?;
        let mut space = StateSpace::new(net, settings, explored)?;
        let left = space.beyond(&windows)?;
        if left.is_empty() {
            space.method += ", within windows";
            return Ok(Some(space));
        }
        left.into_iter().for_each(|place| windows.grow(net, tuning, place));
    }
    Ok(None)
}
