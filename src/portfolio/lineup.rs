//! The engines that take part in one run, and their terms.

use super::derived::DerivedNets;
use crate::base::scheduler::Entrant;
use crate::base::settings::EngineChoice;
use crate::engine::explicit::Pumps;
use crate::engine::linear::StateEquation;
use crate::engine::symbolic::Saturation;
use crate::question::{Agenda, Engine};

pub struct Contestant<'a> {
    pub engine: &'a dyn Engine,
    pub entrant: Entrant,
}

pub struct Lineup<'a> {
    pub contestants: Vec<Contestant<'a>>,
}

impl<'a> Lineup<'a> {
    /// Saturation is always entered first. Where it is not chosen, it withdraws at once.
    pub const SATURATION: usize = 0;

    pub fn new(agenda: &Agenda, saturation: &'a Saturation, derives: bool) -> Self {
        let (choice, tuning) = (agenda.settings.engine, &agenda.settings.tuning);
        let handicap = tuning.first_turn.saturating_mul(tuning.portfolio.head_start_turns);
        let mut contestants = vec![Contestant { engine: saturation, entrant: Entrant::EQUAL }];
        let mut enter = |chosen: bool, engine: &'a dyn Engine, share: f64| {
            contestants.extend(
                chosen.then_some(Contestant { engine, entrant: Entrant { handicap, share } }),
            );
        };
        // Without it, saturation alone would run on an unbounded net until memory ends.
        enter(choice != EngineChoice::Linear, &Pumps, tuning.portfolio.pump_share);
        enter(choice.includes(EngineChoice::Linear), &StateEquation, tuning.linear.share);
        enter(derives && choice == EngineChoice::Auto, &DerivedNets, tuning.linear.derived_share);
        Self { contestants }
    }
}
