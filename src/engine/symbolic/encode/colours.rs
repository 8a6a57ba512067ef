//! The colours that each place can ever hold, and each transition's bindings that can ever fire.
//!
//! The two are one fixed point: a guard is narrowed to the colours of its input places, and what it
//! then gives is added to its output places. Both only ever overestimate, so counts stay exact.

use std::collections::VecDeque;

use super::pieces::{Action, Habits, Piece};
use super::rule::{Held, Rule};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::{Interval, Net, Place, Sort, TransitionId};

/// A place that has grown this often is a counter. From then on it grows by doubling.
const PATIENT_GROWTHS: u32 = 100;
/// Doubling adds tuples that never occur, so it is kept to products of at most so many colours.
const MAX_DOUBLED_TUPLES: i64 = 1 << 20;
/// A variable of a program starts with all its colours if it has at most these. A place of one token
/// that may have more is known by its least and greatest colour alone.
const MAX_LISTED: i64 = 1 << 16;

/// Returns each place's colours, and leaves each rule with its final guard.
pub fn settle(
    meter: &mut Meter,
    net: &Net,
    habits: &[Habits],
    rules: &mut [Rule],
    in_digits: bool,
) -> Result<Vec<Held>, Stop> {
    let start = |(place, habits): (&Place, &Habits)| {
        let sort = &net.sorts[place.sort];
        let variable = net.scan.is_some() && habits.one_token && !habits.constant;
        if variable && sort.size() <= MAX_LISTED {
            return Held::Listed(sort.colours().collect());
        }
        Held::Listed(place.initial.entries().iter().map(|entry| entry.0).collect())
    };
    let mut colours: Vec<_> = net.places.iter().zip(habits).map(start).collect();
    for place in rules.iter().flat_map(|rule| &rule.ties).flat_map(|ties| ties.places()) {
        colours[place] = Held::Between(Interval::of(&net.sorts[net.places[place].sort]));
    }
    let mut readers = vec![Vec::new(); net.places.len()];
    for (id, rule) in rules.iter().enumerate() {
        let needs = rule.pieces.iter().filter(|p| matches!(p.action, Action::Take | Action::Test));
        needs.for_each(|piece| readers[piece.place].push(id));
    }
    let mut growths = vec![0; net.places.len()];
    let mut queue: VecDeque<TransitionId> = (0..rules.len()).collect();
    let mut queued = vec![true; rules.len()];
    while let Some(id) = queue.pop_front() {
        queued[id] = false;
        let rule = &mut rules[id];
        let before = rule.guard;
        rule.narrow(meter, net, &colours)?;
        if rule.guard == before {
            continue;
        }
        for piece in 0..rule.pieces.len() {
            let Piece { place, action, .. } = rule.pieces[piece];
            let sort = net.places[place].sort;
            if action != Action::Give || colours[place].is_all(&net.sorts[sort]) {
                continue;
            }
            let (one_token, simple) = (habits[place].one_token, net.sorts.parts(sort).is_empty());
            let size = net.sorts[sort].size();
            let growth = Growth {
                doubles: growths[place] >= PATIENT_GROWTHS
                    && (simple || (one_token && size <= MAX_DOUBLED_TUPLES)),
                may_interval: in_digits && one_token && simple && size > MAX_LISTED,
            };
            if growth.add(meter, net, (rule, piece), &mut colours[place])? {
                growths[place] += 1;
                let idle =
                    readers[place].iter().filter(|&&r| !std::mem::replace(&mut queued[r], true));
                queue.extend(idle);
            }
        }
    }
    Ok(colours)
}

/// How a place's colours may be overestimated when they grow.
struct Growth {
    doubles: bool,
    may_interval: bool,
}

impl Growth {
    /// Adds what a piece can give. Returns whether any of it was new.
    fn add(
        &self,
        meter: &mut Meter,
        net: &Net,
        (rule, piece): (&mut Rule, usize),
        held: &mut Held,
    ) -> Result<bool, Stop> {
        let sort = &net.sorts[net.places[rule.pieces[piece].place].sort];
        let intervals = self.may_interval
            && (self.doubles || rule.instances(meter, piece)? > MAX_LISTED as f64);
        let (Held::Listed(listed), false) = (&mut *held, intervals) else {
            let (old, given) = (held.hull(), rule.given_interval(meter, net, piece)?);
            let margin = widened(old, old.high - old.low + 1, sort);
            let new = Interval {
                low: if given.low < old.low { given.low.min(margin.low) } else { old.low },
                high: if given.high > old.high { given.high.max(margin.high) } else { old.high },
            };
            let was_listed = matches!(std::mem::replace(held, Held::Between(new)), Held::Listed(_));
            return Ok(was_listed || new != old);
        };
        let mut found = rule.new_colours(meter, &net.sorts, piece, listed)?;
        let (Some(&low), Some(&high)) = (found.first(), found.last()) else { return Ok(false) };
        if self.doubles {
            meter.budget().reserve(4 * size_of_val(&listed[..]))?;
            let margin = widened(Interval { low, high }, listed.len() as i64, sort);
            found.extend((margin.low..low).chain(high + 1..=margin.high));
        }
        listed.extend(found);
        listed.sort();
        listed.dedup();
        Ok(true)
    }
}

fn widened(interval: Interval, by: i64, sort: &Sort) -> Interval {
    Interval {
        low: (interval.low - by).max(sort.first()),
        high: (interval.high + by).min(sort.last()),
    }
}
