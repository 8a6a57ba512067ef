//! The engines that take part in one run, and their terms.

use std::sync::Arc;

use super::derived::DerivedNets;
use super::lowering;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::base::scheduler::Entrant;
use crate::base::settings::EngineChoice;
use crate::base::tuning::Tuning;
use crate::engine::explicit::{Census, Local, Pumps, Reachability, States};
use crate::engine::linear::StateEquation;
use crate::engine::symbolic::Saturation;
use crate::net::Net;
use crate::question::{Agenda, Engine, Need, Open, Question};

struct Contestant<'a> {
    engine: &'a dyn Engine,
    entrant: Entrant,
}

pub struct Lineup<'a> {
    contestants: Vec<Contestant<'a>>,
    promotion: Promotion,
    promotion_at: u64,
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

    /// Once a whole program has its state space, its slices have little to add.
    pub fn favour_diagram(agenda: &Agenda) {
        if agenda.net.scan.is_some() {
            agenda.set_share(Self::SATURATION, agenda.settings.tuning.portfolio.program_share);
        }
    }

    pub fn new(agenda: &Agenda, saturation: &'a Saturation, derives: bool) -> Self {
        let tuning = &agenda.settings.tuning;
        // Code must be run before it can be saturated, so its first markings are simply listed.
        let entrant = match agenda.net.code {
            Some(_) => Entrant {
                handicap: head_start(tuning),
                share: tuning.lowering.share,
                ..Entrant::EQUAL
            },
            None => Entrant::EQUAL,
        };
        let is_required =
            |open: &Open| open.need == Need::Required && matches!(open.question, Question::Size);
        let waits = agenda.net.code.is_none() && agenda.open().iter().any(is_required);
        // Saturation earns no reward. It is ranked only so that a count which trails it earns none.
        let entrant = Entrant { rewards: waits.then_some(Entrant::NO_REWARDS), ..entrant };
        let mut contestants = vec![Contestant { engine: saturation, entrant }];
        let mut promotions = Vec::new();
        // Where verdicts are asked too, a count that may be hopeless must not starve them.
        let reward =
            if agenda.settings.counts_only { tuning.portfolio.counting_reward } else { 1.0 };
        for (mut contestant, early) in others(agenda, derives) {
            if waits {
                promotions.push((contestants.len(), contestant.entrant.share));
                contestant.entrant.share = contestant.entrant.share.min(early);
                contestant.entrant.is_rationed = true;
                contestant.entrant.rewards = Some([reward, 0.0]);
            }
            contestants.push(contestant);
        }
        let handicap = tuning.first_turn.saturating_mul(tuning.portfolio.favoured_turns);
        Self { contestants, promotion: Promotion(promotions), promotion_at: handicap }
    }

    /// The promotion is the last contestant.
    pub fn entrants(&self) -> Vec<Entrant> {
        let promotion = Entrant { handicap: self.promotion_at, share: 1.0, ..Entrant::EQUAL };
        self.contestants.iter().map(|it| it.entrant).chain([promotion]).collect()
    }

    pub fn engine(&self, index: usize) -> &dyn Engine {
        self.contestants.get(index).map_or(&self.promotion, |contestant| contestant.engine)
    }
}

/// Where a count is waited for, no verdict ends the run sooner, so the others begin with little.
/// If saturation turns out not to be quick, this gives each its usual share.
struct Promotion(Vec<(usize, f64)>);

impl Engine for Promotion {
    fn work(&self, agenda: &Agenda, _: Meter) -> Result<()> {
        self.0.iter().for_each(|&(contestant, share)| agenda.set_share(contestant, share));
        Ok(())
    }
}

fn head_start(tuning: &Tuning) -> u64 {
    tuning.first_turn.saturating_mul(tuning.portfolio.head_start_turns)
}

/// The chosen engines beside saturation, each with the most that it gets before the promotion.
fn others(agenda: &Agenda, derives: bool) -> Vec<(Contestant<'static>, f64)> {
    let (choice, tuning, net) = (agenda.settings.engine, &agenda.settings.tuning, agenda.net);
    let (shares, start) = (tuning.portfolio, head_start(tuning));
    let delay = tuning.first_turn.saturating_mul(tuning.search.counting_delay_turns);
    let orbit_delay = tuning.first_turn.saturating_mul(tuning.search.orbit_delay_turns);
    // Where only figures are asked, little can help but another way of counting.
    let usual =
        |share: f64| if agenda.settings.counts_only { shares.counting_share } else { share };
    let searching =
        |share: f64| usual(share) * if derives { 1.0 } else { tuning.linear.derived_search };
    let derived =
        if net.scan.is_some() { tuning.linear.sliced_share } else { tuning.linear.derived_share };
    let (census, census_start) =
        if net.code.is_some() { (1.0, 0) } else { (shares.counting_share, delay) };
    let searches = choice.includes(EngineChoice::Search);
    let has_orbits = derives && choice.includes(EngineChoice::Symmetry);
    let (early, early_orbits) = (shares.early_share, shares.early_orbit_share);
    // A program may have few states and yet a scan whose relation is slow to compose.
    let early_census = if net.scan.is_some() { census } else { early };
    let table: [(bool, &'static dyn Engine, f64, f64, u64); 8] = [
        // Without it, an engine alone would run on an unbounded net until memory ends.
        (choice != EngineChoice::Linear, &Pumps, shares.pump_share, shares.pump_share, start),
        (searches, &Reachability, searching(shares.search_share), early, start),
        (searches, &Local(States::Markings), searching(shares.local_share), early, start),
        (searches, &Census(States::Markings), census, early_census, census_start),
        (has_orbits, &Census(States::Orbits), shares.symmetry_share, early_orbits, orbit_delay),
        (has_orbits, &Local(States::Orbits), usual(shares.symmetry_share), early, orbit_delay),
        (
            choice.includes(EngineChoice::Linear),
            &StateEquation,
            usual(tuning.linear.share),
            early,
            start,
        ),
        (derives && choice == EngineChoice::Auto, &DerivedNets, usual(derived), early, start),
    ];
    let contestant = |(_, engine, share, early, handicap)| {
        (Contestant { engine, entrant: Entrant { handicap, share, ..Entrant::EQUAL } }, early)
    };
    table.into_iter().filter(|row| row.0).map(contestant).collect()
}
