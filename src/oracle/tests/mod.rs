//! What is asked of the engine.

mod alone;
mod constraints;
mod constructed;
mod derived;
mod engines;
mod linear;
mod spaces;
mod symmetry;
mod traces;
mod variants;
mod verdicts;

use fastrand::Rng;

use super::cases::{Case, Finding, ample_budget, random_settings};
use crate::base::settings::Settings;
use crate::engine::symbolic::ctl::Checker;
use crate::engine::symbolic::saturation::StateSpace;
use crate::logic::Property;
use crate::net::Net;

/// An engine that remembers no results takes exponential time, so only small nets get one.
fn affordable(net: &Net, markings: usize, mut settings: Settings) -> Settings {
    let slots: i64 = net.places.iter().map(|place| net.sorts[place.sort].size()).sum();
    if markings > 50 || slots > 40 {
        settings.tuning.kernel.always_collect = false;
        settings.tuning.kernel.max_cache_bits = settings.tuning.kernel.max_cache_bits.max(12);
    }
    settings
}

/// Runs a check on the state space, and adds the settings to what it finds.
fn on_space(
    case: &Case,
    settings: &Settings,
    check: impl FnOnce(StateSpace) -> Finding,
) -> Finding {
    let settings = &affordable(&case.net, case.graph.markings.len(), settings.clone());
    let space = StateSpace::explore(&case.net, settings, &ample_budget());
    let finding = space.map_err(Into::into).and_then(check);
    finding.map_err(|fault| format!("{fault}\nwith {settings:?}").into())
}

fn on_checker(case: &Case, rng: &mut Rng, check: impl FnOnce(Checker) -> Finding) -> Finding {
    on_space(case, &random_settings(rng), |space| check(Checker::new(space)))
}

/// Adds the property to what a check of it finds.
fn about(property: &Property, check: impl FnOnce() -> Finding) -> Finding {
    let Property { formula, fairness, .. } = property;
    check().map_err(|fault| format!("{fault}\nfor {formula:?}\nfair {fairness:?}").into())
}
