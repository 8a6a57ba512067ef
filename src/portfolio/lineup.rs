//! The engines that take part in one run, and their terms.

use std::sync::Arc;

use super::derived::DerivedNets;
use super::lowering;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::base::scheduler::Entrant;
use crate::base::settings::EngineChoice;
use crate::base::tuning::linear::Linear;
use crate::engine::explicit::{Census, Local, Pumps, Reachability, States};
use crate::engine::linear::StateEquation;
use crate::engine::symbolic::Saturation;
use crate::net::Net;
use crate::question::{Agenda, Engine, Need, Question};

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

    /// The net that saturation works on. Once a net with code has proved finite in its colours,
    /// saturation is the likelier to win, and gets the larger share.
    pub fn net_of_terms(agenda: &Agenda, meter: &mut Meter) -> Result<Arc<Net>> {
        if agenda.net.code.is_none() {
            return Ok(agenda.net.clone());
        }
        let lowered = lowering::for_saturation(agenda.net, agenda.settings, meter)?;
        agenda.set_share(Self::SATURATION, agenda.settings.tuning.lowering.lowered_share);
        Ok(Arc::new(lowered))
    }

    pub fn new(agenda: &Agenda, saturation: &'a Saturation, derives: bool) -> Self {
        let (choice, tuning) = (agenda.settings.engine, &agenda.settings.tuning);
        let handicap = tuning.first_turn.saturating_mul(tuning.portfolio.head_start_turns);
        // Code must be run before it can be saturated, so the first markings are simply listed.
        let is_code = agenda.net.code.is_some();
        let entrant = if is_code {
            Entrant { handicap, share: tuning.lowering.share }
        } else {
            Entrant::EQUAL
        };
        let mut contestants = vec![Contestant { engine: saturation, entrant }];
        let mut enter = |chosen: bool, engine: &'a dyn Engine, share: f64, handicap: u64| {
            let entrant = Entrant { handicap, share };
            contestants.extend(chosen.then_some(Contestant { engine, entrant }));
        };
        let (shares, searches) = (tuning.portfolio, choice.includes(EngineChoice::Search));
        // Where the whole state space is needed anyway, little else can save time.
        let is_count =
            |question: &Question| matches!(question, Question::Deadlocks | Question::Firings);
        let counts =
            agenda.open().iter().any(|it| it.need == Need::Required && is_count(&it.question));
        let share = |usual: f64| if counts { shares.counting_share } else { usual };
        // Without it, saturation alone would run on an unbounded net until memory ends.
        enter(choice != EngineChoice::Linear, &Pumps, shares.pump_share, handicap);
        let part = if derives { 1.0 } else { tuning.linear.derived_search };
        enter(searches, &Reachability, part * share(shares.search_share), handicap);
        enter(searches, &Local(States::Markings), part * share(shares.local_share), handicap);
        let delay = tuning.first_turn.saturating_mul(tuning.search.counting_delay_turns);
        enter(searches && !is_code, &Census(States::Markings), shares.counting_share, delay);
        enter(searches && is_code, &Census(States::Markings), 1.0, 0);
        let has_orbits = derives && choice.includes(EngineChoice::Symmetry);
        enter(has_orbits, &Census(States::Orbits), shares.symmetry_share, delay / 8);
        enter(has_orbits, &Local(States::Orbits), share(shares.symmetry_share), delay / 8);
        enter(
            choice.includes(EngineChoice::Linear),
            &StateEquation,
            share(tuning.linear.share),
            handicap,
        );
        let derives = derives && choice == EngineChoice::Auto;
        let Linear { derived_share, sliced_share, .. } = tuning.linear;
        let usual = if agenda.net.scan.is_some() { sliced_share } else { derived_share };
        enter(derives, &DerivedNets, share(usual), handicap);
        Self { contestants }
    }
}
