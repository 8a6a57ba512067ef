//! Finds the net of terms that saturation needs in place of a net with code.
//!
//! Three ways race to a table of all bindings that can occur. The closure of the colours is the
//! cheapest, where it is finite. Visiting every marking always ends on a finite net. Between the
//! two, saturation itself is asked which bindings of an unfinished closure occur, and the closure
//! goes on from those; that finds the colours of counters and lists in nets too large to visit.

use std::sync::Arc;

use crate::base::budget::Stop;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::meter::Meter;
use crate::base::scheduler::Entrant;
use crate::base::settings::Settings;
use crate::engine::symbolic::ctl::Checker;
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::{Explanation, Formula, Paths, Property};
use crate::net::Net;
use crate::structure::finite::{Closure, Colours, Numbering, Probe, Table, explore};

/// A net with code as one of terms, in which the same formulas hold and the same runs occur. On an
/// infinite net only the meter ends this.
pub fn for_saturation(net: &Net, settings: &Settings, meter: &mut Meter) -> Result<Net> {
    let table = find_table(net, settings, u64::MAX, meter)?;
    Ok(table.into_net(net, Numbering::Kept, meter)?)
}

/// A net with code as one that can be unfolded or written to a file.
pub fn for_export(net: &Net, settings: &Settings, meter: &mut Meter) -> Result<Net> {
    let table = find_table(net, settings, settings.tuning.lowering.export_steps, meter)?;
    Ok(table.into_net(net, Numbering::Dense, meter)?)
}

/// Gives up once visiting markings has taken so many steps.
fn find_table(net: &Net, settings: &Settings, steps: u64, meter: &mut Meter) -> Result<Table> {
    meter.budget().enter("finding the colours of places");
    let tuning = &settings.tuning.lowering;
    let entrants = [
        Entrant::EQUAL,
        Entrant { handicap: tuning.head_start, share: tuning.exploration_share, ..Entrant::EQUAL },
        Entrant { handicap: tuning.head_start.saturating_mul(2), share: 1.0, ..Entrant::EQUAL },
    ];
    let attempt = |index, mut meter: Meter| {
        let found = match index {
            0 => by_closure(net, settings, &mut meter),
            1 => explore(net, steps, &mut meter).and_then(|it| it.ok_or_else(endless).map(Some)),
            _ => by_probing(net, settings, &mut meter),
        };
        match found {
            _ if meter.is_dismissed() => Err(Stop::Yield),
            Err(error) if error.kind() == ErrorKind::Memory => Err(Stop::Memory),
            other => Ok(other.transpose()),
        }
    };
    meter.race(settings, &entrants, attempt)?.ok_or_else(endless)?
}

fn endless() -> Error {
    Error::input(
        "the values in the net's places keep growing, or are too many to list, so it cannot be \
         written as a symmetric net; it can still be drawn, as SVG or DOT",
    )
}

fn by_closure(net: &Net, settings: &Settings, meter: &mut Meter) -> Result<Option<Table>> {
    let closure =
        advance(net, Colours::initial(net), settings.tuning.lowering.closure_steps, meter)?;
    Ok(closure.filter(Closure::is_closed).map(Closure::into_table))
}

/// As far towards the fixed point as the steps reach. `None` if they do not suffice for one stage.
fn advance(
    net: &Net,
    colours: Colours,
    steps: u64,
    meter: &mut Meter,
) -> Result<Option<Closure>, Stop> {
    meter.allow(steps);
    let mut closure = None;
    let ended =
        Closure::new(net, colours, meter).and_then(|it| closure.insert(it).complete(net, meter));
    meter.allow_all();
    match ended {
        Err(stop) if stop != Stop::Yield || meter.is_dismissed() => Err(stop),
        _ => Ok(closure),
    }
}

fn by_probing(net: &Net, settings: &Settings, meter: &mut Meter) -> Result<Option<Table>> {
    // A diagram that is reduced for counting has lost the runs to a failure.
    let settings = &Settings { counts_only: false, ..settings.clone() };
    let (mut colours, mut steps) =
        (Colours::initial(net), settings.tuning.lowering.first_probe_steps);
    loop {
        let Some(closure) = advance(net, colours.clone(), steps, meter)? else {
            steps = steps.saturating_mul(2);
            continue;
        };
        let probe = Probe::new(net, closure);
        let mut checker = Checker::new(StateSpace::build(&probe.net, settings, meter)?);
        checker.meter().take_turns_of(meter);
        let dead = checker.space().dead_transitions()?;
        if let Some(failing) = probe.failing(&dead) {
            let goal = Formula::Finally(Paths::Some, Arc::new(Formula::Enabled(vec![failing])));
            return Err(match checker.explain(&Property::new("", goal))? {
                Explanation::Run(run) => probe.failure(failing, &run),
                _ => Error::internal("no run leads to a binding that is not dead"),
            });
        }
        meter.take_turns_of(checker.meter());
        match probe.conclude(net, &dead) {
            Ok(table) => return Ok(Some(table)),
            Err(more) => (colours, steps) = (more, steps.saturating_add(steps / 4 + 1)),
        }
    }
}

#[cfg(test)]
mod tests;
