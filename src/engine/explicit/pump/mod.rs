//! Proves a net unbounded, by explicit search on the plain firing rule.
//!
//! The proof is a run M0 ->* M1 ->+ M2 with M2 > M1, whose second part, the pump, can be repeated
//! for ever. A net whose skeleton rules that out is not searched at all. Otherwise two random
//! depth-first walks share the work: one starts afresh often, and one goes as deep as memory allows.
//!
//! Work is counted in units of about 100 ns and never read from a clock, so a seed fixes the result.

mod path;
mod rules;
mod shorten;
mod skeleton;
#[cfg(test)]
mod tests;
mod walk;

use self::path::Proof;
use self::rules::Rules;
use self::skeleton::{Finding, Skeleton};
use self::walk::{Progress, Reach, Walk};
use crate::base::budget::{Budget, Stop};
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::net::{Ending, Leg, Net, PlaceId, Trace};
use crate::question::{Agenda, Answer, Engine, Question, Technique};

/// The work between two looks at the budget, and of one walk's turn.
const TURN: u64 = 2048;

/// A run that ends in [`Ending::Pump`], and a place that its pump fills.
#[derive(Clone, Debug)]
pub struct Pump {
    pub trace: Trace,
    pub place: PlaceId,
}

pub struct PumpSearch<'a> {
    net: &'a Net,
    seed: u64,
    phase: Phase<'a>,
    /// Work given and not yet done. What a turn overdraws is taken from the next call.
    credit: i64,
}

enum Phase<'a> {
    Skeleton(Box<Skeleton>),
    Search(Box<Search<'a>>),
    Over,
}

struct Search<'a> {
    rules: Rules<'a>,
    /// Each with the work that it has had.
    walks: [(Walk, u64); 2],
}

impl<'a> PumpSearch<'a> {
    pub fn new(net: &'a Net, seed: u64) -> Self {
        Self { net, seed, phase: Phase::Skeleton(Box::default()), credit: 0 }
    }

    /// Goes on for about `work` times 100 ns. A pump, once found, is shortened beyond that.
    pub fn run(&mut self, work: u64, budget: &Budget) -> Result<Option<Pump>, Stop> {
        self.credit = self.credit.saturating_add_unsigned(work);
        while self.credit > 0 && !self.is_exhausted() {
            budget.check()?;
            if let Some(pump) = self.take_turn(budget) {
                return Ok(Some(pump));
            }
        }
        Ok(None)
    }

    /// Whether there is no point in going on: the net has no pump, or one was returned.
    pub fn is_exhausted(&self) -> bool {
        matches!(self.phase, Phase::Over)
    }

    fn take_turn(&mut self, budget: &Budget) -> Option<Pump> {
        let mut pump = None;
        let (work, next) = match &mut self.phase {
            Phase::Skeleton(skeleton) => match skeleton.advance(self.net) {
                (work, None) => (work, None),
                (work, Some(Finding::Bounded)) => (work, Some(Phase::Over)),
                (work, Some(Finding::Unknown)) => {
                    let search = Search::new(self.net, self.seed);
                    (work + search.rules.spent(), Some(Phase::Search(Box::new(search))))
                }
            },
            Phase::Search(search) => match search.take_turn() {
                (work, Progress::Going) => (work, None),
                (work, Progress::SeenAll) => (work, Some(Phase::Over)),
                (work, Progress::Found(proof)) => {
                    search.walks = Search::fresh_walks(&search.rules, self.seed);
                    let proof = shorten::shorten(&search.rules, proof, self.seed, budget);
                    pump = replayed(self.net, proof);
                    debug_assert!(pump.is_some(), "a pump failed its replay");
                    (work, Some(Phase::Over))
                }
            },
            Phase::Over => (0, None),
        };
        self.credit = self.credit.saturating_sub_unsigned(work);
        if let Some(next) = next {
            self.phase = next;
        }
        pump
    }
}

impl<'a> Search<'a> {
    fn new(net: &'a Net, seed: u64) -> Self {
        let rules = Rules::new(net);
        Self { walks: Self::fresh_walks(&rules, seed), rules }
    }

    fn fresh_walks(rules: &Rules, seed: u64) -> [(Walk, u64); 2] {
        [(Reach::Near, seed), (Reach::Far, !seed)]
            .map(|(reach, seed)| (Walk::new(rules, reach, seed), 0))
    }

    fn take_turn(&mut self) -> (u64, Progress) {
        let behind = usize::from(self.walks[1].1 < self.walks[0].1);
        let (walk, had) = &mut self.walks[behind];
        let before = self.rules.spent();
        let progress = walk.run(&self.rules, TURN);
        let work = self.rules.spent() - before;
        *had += work;
        (work, progress)
    }
}

fn replayed(net: &Net, Proof { steps, start, place }: Proof) -> Option<Pump> {
    let shows = format!(
        "the pump leaves more tokens in `{}` than it found, and can be repeated for ever",
        net.places[place].name
    );
    let legs = vec![Leg { end: steps.len(), shows }];
    let trace = Trace { steps, ending: Ending::Pump(start), legs, ..Trace::default() };
    trace.replay(net, |_, _| {}).ok().map(|_| Pump { trace, place })
}

/// The engine that looks for a pump.
pub struct Pumps;

impl Engine for Pumps {
    fn work(&self, agenda: &Agenda, mut meter: Meter) -> Result<()> {
        let open = agenda.open();
        let bounded = open.iter().find(|open| matches!(open.question, Question::Bounded));
        let Some(bounded) = bounded.filter(|_| agenda.net.code.is_none()) else { return Ok(()) };
        let mut search = PumpSearch::new(agenda.net, agenda.settings.tuning.seed);
        while !search.is_exhausted() && agenda.is_open(bounded.id) {
            if let Some(pump) = search.run(TURN, meter.budget())? {
                let answer = Answer::truth(false, Technique::SELF_COVERING_RUN);
                agenda.answer(bounded.id, answer.with_run(Some(pump.trace)));
            }
            meter.spend(TURN as usize)?;
        }
        Ok(())
    }
}
