//! The contestants of a race: which groupings and orders are tried, the likeliest first.

use std::fmt;

use crate::base::settings::{Levels, Order, Settings};
use crate::engine::symbolic::encode::{RelationOptions, Variant};
use crate::structure::hints::Hints;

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
    pub relations: RelationOptions,
    /// The share of inputs that two counters must have in common to be interleaved.
    pub likeness: f64,
    /// How much all invariants weigh against all events when an order is judged.
    pub invariant_weight: f64,
    /// The part of the work of a race that this plan gets, against 1 for a favourite.
    pub share: f64,
}

pub fn plans(hints: &Hints, settings: &Settings, variant: Variant) -> Vec<Plan> {
    use Grouping::{Apart, Declared, Exclusive};
    use Source::{Best, Polished, Quick, Restarts, Single};
    let (tuning, compound) = (&settings.tuning.symbolic, hints.step.is_some());
    // With a slot for each colour, nothing tells a composition that a register has one value.
    let composed = compound && tuning.compose_steps && settings.levels != Levels::Colour;
    let relations = |generalized| RelationOptions {
        generalized: tuning.generalized.unwrap_or(generalized),
        composed,
    };
    let favourite = Plan {
        grouping: Declared,
        source: Best,
        upside_down: false,
        relations: relations(compound),
        likeness: tuning.likeness,
        invariant_weight: 1.0,
        share: 1.0,
    };
    let uncomposed = |plan: Plan| Plan {
        relations: RelationOptions { composed: false, ..plan.relations },
        share: tuning.uncomposed_share,
        ..plan
    };
    if settings.order != Order::Auto {
        let only = Plan { source: Single(settings.order), ..favourite };
        return [only].into_iter().chain(composed.then(|| uncomposed(only))).collect();
    }
    if compound {
        let polished = Plan { grouping: Apart, source: Polished(Order::File), ..favourite };
        let plain = Plan { source: Single(Order::File), ..polished };
        if variant == Variant::Windowed {
            // Without linear constraints a composition has a node for each value that it copies.
            return vec![Plan { share: 1.0, ..uncomposed(polished) }, polished];
        }
        let best = Plan { source: Best, likeness: 1.0, share: tuning.best_step_share, ..polished };
        let loose = Plan { likeness: tuning.loose_likeness, ..plain };
        return vec![best, plain, uncomposed(polished), polished, loose];
    }
    let reversed = |plan| Plan { upside_down: true, ..plan };
    let quick = Plan { source: Quick, share: tuning.quick_share, ..favourite };
    if let Variant::BinaryCounts { .. } = variant {
        let generalized = Plan { relations: relations(true), ..favourite };
        return vec![favourite, reversed(favourite), generalized, reversed(generalized)];
    }
    let by_colour = Plan {
        grouping: Apart,
        source: Single(Order::Colour),
        share: tuning.colour_share,
        ..favourite
    };
    let by_invariants = Plan { invariant_weight: tuning.heavy_invariant_weight, ..favourite };
    let restarted = Plan { grouping: Exclusive, source: Restarts(1), ..by_invariants };
    vec![
        quick,
        reversed(favourite),
        favourite,
        Plan { relations: relations(true), share: tuning.generalized_share, ..favourite },
        reversed(quick),
        reversed(by_colour),
        by_colour,
        Plan { share: tuning.restart_share, ..restarted },
        reversed(Plan { share: tuning.reversed_restart_share, ..restarted }),
        reversed(Plan { grouping: Apart, share: tuning.ungrouped_share, ..by_invariants }),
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
            (self.relations.generalized, "generalized"),
            (self.relations.composed, "whole scans"),
        ];
        remarks.iter().filter(|remark| remark.0).try_for_each(|remark| write!(f, ", {}", remark.1))
    }
}
