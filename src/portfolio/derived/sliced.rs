//! Questions on slices of a net with a scan cycle.
//!
//! One way is the exact slice. The other, for a goal to be reached, is a series of ever wider
//! slices whose far variables are free: most invariants of a program hold for local reasons.
//! Whether a transition can fire, and so whether the program can overflow, is asked in that way,
//! one transition after the other.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::inquiry::Run;
use super::{Derivation, Prospect, inquiry};
use crate::base::budget::Stop;
use crate::base::error::Result;
use crate::base::meter::Meter;
use crate::logic::Formula;
use crate::net::{Trace, TransitionId};
use crate::question::{Agenda, Answer, Open, Question, Technique};
use crate::structure::pass::{Pass, Support};
use crate::structure::slice::{Program, Reach, Slice};

pub struct Sliced<'a, 'b> {
    agenda: &'a Agenda<'b>,
    program: &'a Program<'a>,
    /// For each transition, whether it is proved never to fire. Exact slices leave out
    /// the faults that are proved so.
    dead: Mutex<Vec<bool>>,
    /// So many faults were dead when the jobs were last planned.
    planned_with: usize,
}

/// What a slice with free variables tells of a goal.
enum Verdict {
    Never,
    /// With a replayed run of the whole net.
    Reached(Trace),
    /// A wider slice may tell more.
    Spurious,
    Unknown,
}

impl<'a, 'b> Sliced<'a, 'b> {
    pub fn new(agenda: &'a Agenda<'b>, program: &'a Program<'a>) -> Self {
        let dead = Mutex::new(vec![false; agenda.net.transitions.len()]);
        Self { agenda, program, dead, planned_with: 0 }
    }

    fn dead(&self) -> MutexGuard<'_, Vec<bool>> {
        self.dead.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn dead_faults(&self) -> usize {
        let (dead, scan) = (self.dead(), &self.agenda.net.scan);
        scan.iter().flat_map(|scan| &scan.faults).filter(|fault| dead[fault.transition]).count()
    }

    fn pays(&self, slice: &Slice) -> bool {
        let percent = self.agenda.settings.tuning.linear.reduced_percent;
        100 * slice.net().places.len() <= percent * self.agenda.net.places.len()
    }

    fn answer(&self, open: &Open, answer: Answer) {
        self.agenda.answer(open.id, Answer { technique: Technique::SLICING, ..answer });
    }

    fn exactly(&self, open: &Open, support: &Support, meter: &mut Meter) -> Result<()> {
        let dead = self.dead().clone();
        let slice = self.program.slice(&support.places, Reach::Exact { dead: &dead }, meter)?;
        let question = inquiry::rewritten(&open.question, &slice).filter(|_| self.pays(&slice));
        let Some(question) = question else { return Ok(()) };
        let mut answer =
            inquiry::ask(slice.net(), &question, open.into(), self.agenda.settings, meter)?;
        answer.run = self.lifted(&slice, &open.question, answer.run, meter)?;
        self.answer(open, answer);
        Ok(())
    }

    fn lifted(
        &self,
        slice: &Slice,
        question: &Question,
        run: Option<Trace>,
        meter: &mut Meter,
    ) -> Result<Option<Trace>> {
        let net = self.agenda.net;
        let run = run.map(|run| slice.lift(net, &run, meter)).transpose()?.flatten();
        run.map_or(Ok(None), |run| inquiry::replayed(net, question, run, meter))
    }

    /// Asks the slice for `goal`. A run that it finds must meet the goal of the open question.
    fn examine(
        &self,
        open: &Open,
        goal: &Question,
        slice: &Slice,
        meter: &mut Meter,
    ) -> Result<Verdict> {
        let question = inquiry::rewritten(goal, slice).filter(|_| self.pays(slice));
        let Some(question) = question else { return Ok(Verdict::Unknown) };
        let run = if slice.is_closed() { Run::Yes } else { Run::Cheap };
        let answer = inquiry::ask(slice.net(), &question, run, self.agenda.settings, meter)?;
        if !answer.is_true() {
            return Ok(Verdict::Never);
        }
        let failed = if slice.is_closed() { Verdict::Unknown } else { Verdict::Spurious };
        Ok(self.lifted(slice, &open.question, answer.run, meter)?.map_or(failed, Verdict::Reached))
    }

    /// For a goal that only compares tokens.
    fn widen(&self, open: &Open, support: &Support, meter: &mut Meter) -> Result<()> {
        let dead = self.dead().clone();
        let exact = self.program.slice(&support.places, Reach::Exact { dead: &dead }, meter)?;
        for depth in depths() {
            let slice =
                self.program.slice(&support.places, Reach::Near { depth, targets: &[] }, meter)?;
            if slice.is_closed() && slice.originals() == exact.originals() {
                break;
            }
            match self.examine(open, &open.question, &slice, meter)? {
                Verdict::Spurious => continue,
                Verdict::Never => self.answer(open, Answer::truth(false, Technique::SLICING)),
                Verdict::Reached(run) => self.reached(open, run),
                Verdict::Unknown => {}
            }
            break;
        }
        Ok(())
    }

    fn reached(&self, open: &Open, run: Trace) {
        self.answer(
            open,
            Answer::truth(true, Technique::SLICING).with_run(open.wants_run.then_some(run)),
        );
    }

    /// Whether one of the transitions can fire. All get a narrow slice before any gets a wider one.
    fn one_by_one(
        &self,
        open: &Open,
        transitions: &[TransitionId],
        meter: &mut Meter,
    ) -> Result<()> {
        let nothing = vec![false; self.agenda.net.places.len()];
        let mut left: Vec<_> = transitions.iter().copied().filter(|&id| !self.dead()[id]).collect();
        for depth in depths() {
            for id in std::mem::take(&mut left) {
                let slice =
                    self.program.slice(&nothing, Reach::Near { depth, targets: &[id] }, meter)?;
                match self.examine(open, &Question::fires(id), &slice, meter)? {
                    Verdict::Never => self.dead()[id] = true,
                    Verdict::Reached(run) => {
                        self.reached(open, run);
                        return Ok(());
                    }
                    Verdict::Spurious => left.push(id),
                    Verdict::Unknown => {}
                }
            }
        }
        if transitions.iter().all(|&id| self.dead()[id]) {
            self.answer(open, Answer::truth(false, Technique::SLICING));
        }
        Ok(())
    }
}

/// Each about half as much again as the one before.
fn depths() -> impl Iterator<Item = usize> {
    std::iter::successors(Some(1_usize), |depth| depth.checked_add(1 + depth / 2))
}

impl Derivation for Sliced<'_, '_> {
    fn prepare(&mut self, _: u64, _: &mut Meter) -> Result<Prospect, Stop> {
        let prospect = if self.has_news() { Prospect::Better } else { Prospect::Same };
        self.planned_with = self.dead_faults();
        Ok(prospect)
    }

    fn has_news(&self) -> bool {
        self.planned_with < self.dead_faults()
    }

    fn attempt(&self, open: &Open, way: usize, meter: &mut Meter) -> Result<()> {
        let support = inquiry::support(self.agenda.net, &open.question);
        if let Question::Reachable(goal) = &open.question
            && let Formula::Enabled(transitions) = &**goal
        {
            return if way == 0 { self.one_by_one(open, transitions, meter) } else { Ok(()) };
        }
        let mut control = self.agenda.net.scan.iter().flat_map(|scan| &scan.control);
        match (&open.question, way) {
            // A maximum also looks inside a scan, where a slice leaves out moves of the control token.
            (Question::Maximum(_), _) if control.any(|&place| support.places[place]) => Ok(()),
            (_, 0) => self.exactly(open, &support, meter),
            (Question::Reachable(_), _) if !support.transitions.contains(&true) => {
                self.widen(open, &support, meter)
            }
            _ => Ok(()),
        }
    }
}
