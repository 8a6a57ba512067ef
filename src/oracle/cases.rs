//! Runs a check on many seeded nets, and shrinks the first one that fails it.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;

use super::build::uses_its_variables;
use super::graph::Graph;
use super::nets::{Family, random_net};
use super::show::show_net;
use super::terms::{one_in, pick};
use crate::base::budget::Budget;
use crate::base::settings::{Levels, Order, Settings, Strategy};
use crate::base::tuning::Tuning;
use crate::net::{Expr, Net};

/// A net with more markings is passed over.
pub const MAX_MARKINGS: usize = 500;

/// What is wrong, if anything.
pub type Finding = Result<(), Box<dyn std::error::Error>>;

/// A bounded net with its graph.
pub struct Case {
    pub net: Arc<Net>,
    pub graph: Graph,
}

/// So many seeds, or what the environment asks for.
pub fn seeds(count: u64) -> Range<u64> {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    match number("PETRICHROMA_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..count * number("PETRICHROMA_CASES").unwrap_or(1),
    }
}

/// Checks `count` bounded nets. The check draws all its choices from the generator that it gets.
pub fn for_bounded_nets(family: Family, count: u64, check: impl Fn(&Case, &mut Rng) -> Finding) {
    seeds(count).for_each(|seed| check_seed(family, seed, &check));
}

pub fn check_seed(family: Family, seed: u64, check: &impl Fn(&Case, &mut Rng) -> Finding) {
    let mut rng = Rng::with_seed(seed);
    let least = pick(&mut rng, &[1, 4, 4, 10, 10, 10, 30, 30]);
    let mut case = std::iter::repeat_with(|| Case::new(random_net(&mut rng, family)))
        .find_map(|case| case.filter(|case| case.graph.markings.len() >= least))
        .unwrap();
    let fault_in = |case: &Case| {
        let attempt = AssertUnwindSafe(|| check(case, &mut rng.clone()));
        let finding = catch_unwind(attempt).unwrap_or_else(|_| Err("a panic, shown above".into()));
        finding.err().map(|fault| fault.to_string())
    };
    let Some(mut fault) = fault_in(&case) else { return };
    while let Some(smaller) = (smaller_nets(&case.net).into_iter().filter_map(Case::new))
        .find_map(|case| Some((fault_in(&case)?, case)))
    {
        (fault, case) = smaller;
    }
    panic!("{}", describe(family, seed, &case.net, &fault));
}

pub fn describe(family: Family, seed: u64, net: &Net, fault: &str) -> String {
    format!("PETRICHROMA_SEED={seed}, {family:?}: {fault}\n{}", show_net(net))
}

impl Case {
    pub fn new(net: Net) -> Option<Self> {
        Some(Self { graph: Graph::explore(&net, MAX_MARKINGS)?, net: Arc::new(net) })
    }
}

/// The well-formed nets that have one transition, guard, arc or capacity less.
fn smaller_nets(net: &Net) -> Vec<Net> {
    let mut nets = Vec::new();
    let mut edit = |change: &dyn Fn(&mut Net)| {
        nets.push(net.clone());
        nets.last_mut().map(change);
    };
    for id in 0..net.transitions.len() {
        edit(&|net| drop(net.transitions.remove(id)));
    }
    for (id, transition) in net.transitions.iter().enumerate() {
        if transition.guard != Expr::TRUE {
            edit(&|net| net.transitions[id].guard = Expr::TRUE);
        }
        for at in 0..transition.arcs.len() {
            edit(&|net| drop(net.transitions[id].arcs.remove(at)));
        }
    }
    for id in (0..net.places.len()).filter(|&id| net.places[id].capacity.is_some()) {
        edit(&|net| net.places[id].capacity = None);
    }
    nets.retain(|net| {
        net.transitions.iter().all(uses_its_variables)
            && net.scan.as_ref().is_none_or(|scan| scan.flow(net).is_ok())
    });
    nets
}

/// Any settings that give a full state space, with each threshold often at its extreme.
pub fn random_settings(rng: &mut Rng) -> Settings {
    let tuning = Tuning::random(rng);
    Settings {
        levels: if rng.bool() { Levels::Auto } else { pick(rng, Levels::ALL) },
        order: if one_in(rng, 4) { Order::Auto } else { pick(rng, Order::ALL) },
        strategy: if rng.bool() { Strategy::default() } else { pick(rng, Strategy::ALL) },
        threads: rng.usize(1..=2),
        measure_peak: one_in(rng, 4),
        tuning,
        ..Settings::default()
    }
}

/// Far more than any case needs: it turns an endless loop into a failure with a seed.
pub fn ample_budget() -> Budget {
    Budget::new(Some(Duration::from_secs(600)), None)
}

/// Fails unless the two are equal.
pub fn compare<T: PartialEq + std::fmt::Debug>(what: &str, found: T, expected: T) -> Finding {
    require(found == expected, &format!("{what} is {found:?}, and should be {expected:?}"))
}

pub fn require(holds: bool, otherwise: &str) -> Finding {
    if holds { Ok(()) } else { Err(otherwise.into()) }
}
