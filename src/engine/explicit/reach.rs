//! The engine for reachability and bounds: walks and guided searches, by turns of growing length.

use std::sync::Arc;

use hashbrown::HashMap;

use super::guided::{self, Outcome};
use super::machine::Machine;
use super::stubborn::Stubborn;
use super::walk::Walker;
use super::witness::Replay;
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::logic::{Formula, Linear};
use crate::net::{BindingSearch, Comparison};
use crate::question::{Agenda, Answer, Engine, Open, Question, QuestionId, Technique};

pub struct Reachability;

struct Searcher<'a> {
    stubborn: Option<Stubborn>,
    replay: Replay<'a>,
    /// The steps of each question's last search.
    efforts: HashMap<QuestionId, u64>,
    spent: u64,
}

impl Engine for Reachability {
    fn work(&self, agenda: &Agenda, mut meter: Meter) -> Result<()> {
        let wanted = || {
            let mut open = agenda.open();
            let is_goal =
                |it: &Open| matches!(it.question, Question::Reachable(_) | Question::Maximum(_));
            // A bound is settled by the ceiling that it meets, and a count's maximum has none.
            open.retain(|it| {
                is_goal(it)
                    && !(agenda.settings.counts_only
                        && matches!(it.question, Question::Maximum(_))
                        && agenda.range(it.id).1.is_none())
            });
            open
        };
        while let (version, true) = (agenda.version(), wanted().is_empty()) {
            agenda.wait(&mut meter, version)?;
        }
        let search = &BindingSearch::new(agenda.net);
        Machine::new(agenda.net, &agenda.settings.tuning, meter, 1)?.deep(|machine| {
            let mut walker = Walker::new(Replay::new(agenda.net, search));
            let (stubborn, replay) = (Stubborn::new(machine), Replay::new(agenda.net, search));
            let mut searcher = Searcher { stubborn, replay, efforts: HashMap::new(), spent: 0 };
            loop {
                let (version, open) = (agenda.version(), wanted());
                if open.is_empty() {
                    agenda.wait(&mut machine.work.meter, version)?;
                    continue;
                }
                let turn =
                    machine.tuning.first_round + machine.work.steps() / 8 + 64 * open.len() as u64;
                walker.run(agenda, machine, &open, turn)?;
                searcher.catch_up(agenda, machine, open)?;
            }
        })
    }
}

impl Searcher<'_> {
    /// Searches until it has had its share of the work, for the least searched questions first.
    fn catch_up(
        &mut self,
        agenda: &Agenda,
        machine: &mut Machine,
        mut open: Vec<Open>,
    ) -> Result<()> {
        let first = machine.tuning.first_round.max(machine.tokens.slots.len() as u64 / 4);
        // A subformula that is shown constant may still decide nothing.
        let priority = |open: &Open| {
            self.efforts.get(&open.id).map_or(first / 2, |&last| last)
                * if open.decisive { 1 } else { 4 }
        };
        open.sort_by_cached_key(priority);
        for open in open.iter().filter(|open| agenda.is_open(open.id)) {
            let start = machine.work.steps();
            if self.spent * (1 + machine.tuning.walks_per_search) > start {
                break;
            }
            let steps = *self.efforts.entry(open.id).and_modify(|it| *it *= 2).or_insert(first);
            self.search(agenda, machine, open, steps)?;
            self.spent += machine.work.steps() - start;
        }
        Ok(())
    }

    fn search(
        &mut self,
        agenda: &Agenda,
        machine: &mut Machine,
        open: &Open,
        steps: u64,
    ) -> Result<()> {
        let reached = agenda.range(open.id).0;
        let goal = match (&open.question, i64::try_from(reached)) {
            (Question::Reachable(goal), _) => goal.clone(),
            (Question::Maximum(terms), Ok(constant)) => {
                let (terms, comparison) = (terms.to_vec(), Comparison::Greater);
                Arc::new(Formula::Compare(Linear { terms, comparison, constant }))
            }
            _ => return Ok(()),
        };
        // One search for bindings can outlast the whole turn, and must not.
        machine.work.meter.allow(steps.saturating_mul(2).saturating_add(1 << 16));
        let outcome = guided::search(machine, self.stubborn.as_mut(), &goal, steps);
        machine.work.meter.allow_all();
        self.replay.restart();
        match (outcome, &open.question) {
            (Ok(Outcome::Found(moves)), Question::Maximum(terms)) => {
                let value = self.replay.sum_after(machine, &moves, terms)?;
                agenda.reach(open.id, value, Technique::GUIDED_SEARCH);
                // Success costs little, so the next search need not be longer.
                self.efforts.insert(open.id, steps / 2);
            }
            (Ok(Outcome::Found(moves)), _) => {
                self.replay.report(
                    agenda,
                    machine,
                    (open, &goal),
                    &moves,
                    Technique::GUIDED_SEARCH,
                )?;
            }
            (Ok(Outcome::Exhausted { reduced }), question) => {
                let technique =
                    if reduced { Technique::STUBBORN_SETS } else { Technique::EXHAUSTIVE_SEARCH };
                match question {
                    Question::Maximum(_) => agenda.cap(open.id, reached, technique),
                    _ => agenda.answer(open.id, Answer::truth(false, technique)),
                }
            }
            (Ok(Outcome::Unfinished) | Err(Stop::Tokens), _) => {}
            (Err(Stop::Yield), _) if !machine.work.meter.is_dismissed() => {}
            (Err(stop), _) => return Err(stop.into()),
        }
        Ok(())
    }
}
