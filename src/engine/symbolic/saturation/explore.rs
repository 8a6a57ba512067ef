//! From a net to its reachable set: the plans race each other, and the search for a pump.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, PoisonError};

use super::race::{Entry, race};
use super::system::{System, with_room_for};
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::meter::Meter;
use crate::base::settings::Settings;
use crate::dd::{Forest, Set};
use crate::engine::symbolic::encode::Encoding;
use crate::engine::symbolic::order::{Plan, Planner, plans};
use crate::net::{Net, Pump, PumpSearch};
use crate::structure::hints::Hints;

/// Steps of work for each arc of the unfolded net that the first plan has to itself.
const HEAD_START_PER_ARC: u64 = 24;
/// The search for a pump gets one step for so many of a plan's.
const PUMP_COST: f64 = 12.0;
const PUMP_SLICE: u64 = 1 << 12;

pub struct Explored {
    pub system: System,
    pub initial: Set,
    /// If the plan composes a compound step, the observed markings only.
    pub reached: Set,
    pub plan: Plan,
}

enum Finish {
    Explored(Box<Explored>),
    Unbounded(Pump),
}

pub fn explore(net: &Arc<Net>, settings: &Settings, budget: &Budget) -> Result<Explored> {
    let hints = Hints::of(net)?;
    let variables = net.transitions.iter().map(|t| t.variables.len()).max().unwrap_or(0);
    let planner = with_room_for(4 * variables, || {
        Planner::new(&mut Meter::new(budget), net, &hints, settings)
    })?;
    let plans = plans(&hints, settings);
    let first_turn = settings.tuning.first_turn;
    let head_start =
        first_turn + if first_turn > 1 { HEAD_START_PER_ARC * planner.size() as u64 } else { 0 };
    let entry =
        |rank: usize| Entry { handicap: head_start * rank as u64, cost: 1.0 / plans[rank].share };
    let mut entries: Vec<_> = (0..plans.len()).map(entry).collect();
    entries.push(Entry { handicap: head_start, cost: PUMP_COST });
    let (tried, hasher) = (Mutex::new(Vec::new()), hashbrown::DefaultHashBuilder::default());
    let attempt = |index: usize, mut meter: Meter| {
        let Some(&plan) = plans.get(index) else {
            return Ok(find_pump(net, settings, &mut meter)?.map(Finish::Unbounded));
        };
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
        with_room_for(layout.len() + 4 * variables, || {
            budget.enter("building the relation");
            let encoding = Encoding::new(&mut meter, &planner.analysis, layout, plan.relations)?;
            budget.enter("exploring");
            let mut system = System::new(encoding, Forest::new(meter, &settings.tuning));
            system.forest.measure_peak(settings.measure_peak);
            let initial = system.forest.singleton(&system.encoding.initial())?;
            let relation = system.encoding.composed.unwrap_or(system.encoding.firing);
            let reached = system.reach(&initial, relation, settings.strategy)?;
            system.forest.measure_peak(false);
            system.forest.meter.end_turns();
            Ok(Some(Finish::Explored(Box::new(Explored { system, initial, reached, plan }))))
        })
    };
    match race(budget, (settings.threads.max(1), first_turn), (&entries, plans.len()), attempt)? {
        Finish::Explored(explored) => Ok(*explored),
        Finish::Unbounded(Pump { trace, place }) => {
            let message = format!(
                "the net is unbounded: place `{}` can grow for ever",
                net.places[place].name
            );
            Err(Error::new(ErrorKind::Unbounded, message).with_trace(trace))
        }
    }
}

fn find_pump(net: &Net, settings: &Settings, meter: &mut Meter) -> Result<Option<Pump>, Stop> {
    let mut search = PumpSearch::new(net, settings.tuning.seed);
    while !search.is_exhausted() {
        if let Some(pump) = search.run(PUMP_SLICE, meter.budget())? {
            return Ok(Some(pump));
        }
        meter.spend(PUMP_SLICE as usize)?;
    }
    Ok(None)
}
