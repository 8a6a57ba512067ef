//! From a net to its reachable set: the plans race each other, and the leader gets more of the work.

use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

use super::system::{System, with_room_for};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::scheduler::Entrant;
use crate::base::settings::Settings;
use crate::dd::{Forest, Set};
use crate::engine::symbolic::encode::{Encoding, Variant};
use crate::engine::symbolic::order::{Plan, Planner, plans};
use crate::net::Net;
use crate::structure::hints::Hints;

pub struct Explored {
    pub system: System,
    pub initial: Set,
    /// If the plan composes a compound step, the observed markings only.
    pub reached: Set,
    pub plan: Plan,
}

pub fn explore(
    net: &Net,
    hints: &Hints,
    settings: &Settings,
    variant: Variant,
    meter: &mut Meter,
) -> Result<Explored, Stop> {
    let budget = &meter.budget().clone();
    let variables = net.transitions.iter().map(|t| t.variables.len()).max().unwrap_or(0);
    let planner =
        with_room_for(4 * variables, || Planner::new(meter, net, hints, settings, variant))?;
    let plans = plans(hints, settings, variant);
    let head_start = settings.tuning.first_turn
        + settings.tuning.symbolic.head_start_per_arc * planner.size() as u64;
    let rewards = settings.tuning.symbolic.plan_rewards;
    let entrant = |(rank, plan): (usize, &Plan)| Entrant {
        handicap: head_start * rank as u64,
        share: plan.share,
        // The saturation of a compound step spends nearly all its work in nodes that are unfinished
        // and few, so what it has found says nothing.
        rewards: hints.step.is_none().then_some(rewards),
        ..Entrant::EQUAL
    };
    let entrants: Vec<_> = plans.iter().enumerate().map(entrant).collect();
    let (tried, hasher) = (Mutex::new(Vec::new()), hashbrown::DefaultHashBuilder::default());
    let attempt = |index: usize, mut meter: Meter| {
        let plan = plans[index];
        let layout = planner.layout(&mut meter, &plan)?;
        let fingerprint = hasher.hash_one((
            &layout,
            plan.relations.composed,
            plan.relations.generalized && planner.has_reads(),
        ));
        let mut tried = tried.lock().unwrap_or_else(PoisonError::into_inner);
        if tried.contains(&fingerprint) {
            return Ok(None);
        }
        tried.push(fingerprint);
        drop(tried);
        // Relations cost about the same in all orders, so it pays to finish one plan's first.
        meter.enter_standings();
        with_room_for(layout.len() + 4 * variables, || {
            budget.enter("preparing the net");
            let encoding = Encoding::new(&mut meter, &planner.analysis, layout, plan.relations)?;
            budget.enter("exploring");
            let mut system = System::new(encoding, Forest::new(meter, &settings.tuning));
            system.forest.measure_peak(settings.measure_peak);
            let initial = system.forest.singleton(&system.encoding.initial())?;
            let relation = system.encoding.composed.unwrap_or(system.encoding.firing);
            let reached = system.reach(&initial, relation, settings.strategy, &settings.tuning)?;
            system.forest.measure_peak(false);
            Ok(Some(Explored { system, initial, reached, plan }))
        })
    };
    // A plan withdraws only in favour of its like, so none wins only if all ran out of memory.
    let mut explored = meter.race(settings, &entrants, attempt)?.ok_or(Stop::Memory)?;
    explored.system.forest.meter.take_turns_of(meter);
    Ok(explored)
}
