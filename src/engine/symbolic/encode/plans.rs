//! The contestants of a race: which groupings and orders are tried, the likeliest first.

use std::fmt;

use crate::base::settings::{Levels, Order, Settings};
use crate::net::Net;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    /// Slots that exclude each other share a level.
    Exclusive,
    /// The units that the file declares do, before those.
    Declared,
    /// Only the slots of a place of one token do.
    Apart,
}

/// Where the order comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The cheapest of the orders that take linear time.
    Quick,
    /// The cheapest of all heuristics, each polished by local search.
    Best,
    /// The cheapest of some random orders, each polished.
    Restarts(u64),
    Single(Order),
    Polished(Order),
}

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub grouping: Grouping,
    pub source: Source,
    pub upside_down: bool,
    pub generalized: bool,
    /// Whether the transitions of a scan are composed into one relation.
    pub composed: bool,
    /// The share of inputs that two counters of a program must have in common to be interleaved.
    pub likeness: f64,
    /// How much all invariants weigh against all events when an order is judged.
    pub invariant_weight: f64,
    /// The part of the work of a race that this plan gets, against 1 for a favourite.
    pub share: f64,
}

pub fn plans(net: &Net, settings: &Settings) -> Vec<Plan> {
    use Grouping::{Apart, Declared, Exclusive};
    use Source::{Best, Polished, Quick, Restarts, Single};
    let program = net.scan.is_some();
    // With a slot for each colour, nothing tells a composition that a variable has one value.
    let composed =
        program && settings.tuning.symbolic.compose_scans && settings.levels != Levels::Colour;
    let plan = |grouping, source, upside_down, generalized| Plan {
        grouping,
        source,
        upside_down,
        generalized: settings.tuning.symbolic.generalized.unwrap_or(generalized),
        composed,
        likeness: 0.6,
        invariant_weight: 1.0,
        share: 1.0,
    };
    let stepwise = |plan| Plan { composed: false, share: 0.5, ..plan };
    if settings.order != Order::Auto {
        let only = plan(Declared, Single(settings.order), false, program);
        return [only].into_iter().chain(composed.then(|| stepwise(only))).collect();
    }
    if program {
        let alike = |likeness, source| Plan { likeness, ..plan(Apart, source, false, true) };
        return vec![
            alike(0.6, Polished(Order::File)),
            alike(0.6, Single(Order::File)),
            stepwise(alike(0.6, Polished(Order::File))),
            alike(1.0, Best),
            alike(0.3, Single(Order::File)),
        ];
    }
    let outsider = |share, plan| Plan { share, ..plan };
    let by_invariants = |plan| Plan { invariant_weight: 4.0, ..plan };
    vec![
        outsider(0.5, plan(Declared, Quick, false, false)),
        plan(Declared, Best, true, false),
        plan(Declared, Best, false, false),
        outsider(0.7, plan(Declared, Best, false, true)),
        outsider(0.5, plan(Declared, Quick, true, false)),
        outsider(0.4, plan(Apart, Single(Order::Colour), true, false)),
        outsider(0.4, plan(Apart, Single(Order::Colour), false, false)),
        outsider(0.5, by_invariants(plan(Exclusive, Restarts(1), false, false))),
        outsider(0.3, by_invariants(plan(Exclusive, Restarts(1), true, false))),
        outsider(0.25, by_invariants(plan(Apart, Best, true, false))),
    ]
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |order| format!("{order:?}").to_lowercase();
        match self.source {
            Source::Quick => write!(f, "quick order"),
            Source::Best => write!(f, "best polished order"),
            Source::Restarts(_) => write!(f, "polished random order"),
            Source::Single(order) => write!(f, "{} order", name(order)),
            Source::Polished(order) => write!(f, "polished {} order", name(order)),
        }?;
        let remarks = [
            (self.upside_down, "upside down"),
            (self.grouping == Grouping::Apart, "slots apart"),
            (self.generalized, "generalized"),
            (self.composed, "whole scans"),
        ];
        remarks.iter().filter(|remark| remark.0).try_for_each(|remark| write!(f, ", {}", remark.1))
    }
}
