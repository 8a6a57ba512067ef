//! Derived nets as a contestant: each question gets a smaller net of its own, by reduction or
//! slicing, and the other engines work on that.
//!
//! The jobs run in a race of their own. A supervisor in that race ends each job whose question was
//! answered elsewhere, and calls the race off when it is time to plan anew.

mod inquiry;
mod reduced;
mod sliced;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use self::reduced::Reduced;
use self::sliced::Sliced;
use crate::base::budget::Stop;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::meter::Meter;
use crate::base::scheduler::{Entrant, Race};
use crate::logic::{Formula, Paths, address};
use crate::question::{Agenda, Engine, Open, Question, QuestionId};
use crate::structure::slice::Program;

pub struct DerivedNets;

/// A family of ways to derive a net for a question.
trait Derivation: Sync {
    /// Work that all jobs share, to be done before a race that gives each job so many steps. Returns
    /// whether jobs that have ended might now get further.
    fn prepare(&mut self, steps: u64, meter: &mut Meter) -> Result<bool, Stop>;

    /// Tries the way with this index, below [`WAYS`], and enters what it finds.
    fn attempt(&self, open: &Open, way: usize, meter: &mut Meter) -> Result<()>;
}

const WAYS: usize = 2;

struct Job {
    open: Open,
    way: usize,
    /// Set once it has done all that it can.
    ended: AtomicBool,
}

/// A question in one wording, and a way.
type JobKey = (QuestionId, usize, usize);

impl Engine for DerivedNets {
    fn work(&self, agenda: &Agenda, mut meter: Meter) -> Result<()> {
        if let Some(program) = Program::new(agenda.net, &mut meter)? {
            supervise(agenda, &mut Sliced::new(agenda, &program), &mut meter)
        } else if let Some(mut reduced) = Reduced::new(agenda) {
            supervise(agenda, &mut reduced, &mut meter)
        } else {
            Ok(())
        }
    }
}

fn supervise(agenda: &Agenda, derivation: &mut dyn Derivation, meter: &mut Meter) -> Result<()> {
    let tuning = agenda.settings.tuning.linear;
    // How many races each job has been in; `None` once it has ended.
    let mut races = HashMap::<JobKey, Option<u32>>::new();
    let (mut steps, mut renewed) = (tuning.first_job_steps, false);
    loop {
        let version = agenda.version();
        if derivation.prepare(steps, meter)? {
            races.clear();
        }
        let mut jobs = jobs(agenda, meter)?;
        jobs.retain(|job| races.get(&job.key()) != Some(&None));
        if jobs.is_empty() {
            // A larger allowance may still let the shared work succeed.
            if steps < tuning.most_job_steps {
                steps = steps.saturating_mul(4);
            } else {
                agenda.wait(meter, version)?;
            }
            continue;
        }
        jobs.sort_by_key(|job| races.get(&job.key()).copied());
        let waiting = jobs.len() > tuning.jobs;
        jobs.truncate(tuning.jobs);
        let is_due = || waiting || steps < tuning.most_job_steps || agenda.version() != version;
        race(agenda, derivation, &jobs, Term { steps, is_due: &is_due }, meter)?;
        for job in &jobs {
            let had = races.entry(job.key()).or_insert(Some(0));
            *had = had.filter(|_| !job.ended.load(Relaxed)).map(|races| races + 1);
            renewed |= had.is_some();
        }
        if std::mem::take(&mut renewed) {
            steps = steps.saturating_mul(if waiting { 2 } else { 4 });
        }
    }
}

/// A race ends when each job has had so many steps, and it is due.
struct Term<'a> {
    steps: u64,
    is_due: &'a (dyn Fn() -> bool + Sync),
}

fn race(
    agenda: &Agenda,
    derivation: &dyn Derivation,
    jobs: &[Job],
    term: Term,
    meter: &mut Meter,
) -> Result<()> {
    let race = meter.prepare_race(agenda.settings);
    let failure = Mutex::new(None::<Error>);
    let attempt = |index: usize, mut meter: Meter| {
        let Some(job) = jobs.get(index) else {
            return watch(agenda, jobs, &race, &term, meter).map(Some);
        };
        let result = derivation.attempt(&job.open, job.way, &mut meter);
        if meter.is_dismissed() {
            return Ok(None);
        }
        job.ended.store(true, Relaxed);
        // Any other failure costs only this job.
        let fatal = result.err().filter(|it| {
            matches!(it.kind(), ErrorKind::Internal | ErrorKind::Time | ErrorKind::Interrupted)
        });
        Ok(fatal.map(|error| *failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(error)))
    };
    meter.race(agenda.settings, &vec![Entrant::EQUAL; jobs.len() + 1], attempt)?;
    failure.into_inner().unwrap_or_else(PoisonError::into_inner).map_or(Ok(()), Err)
}

/// The supervisor's steps are only its clock: it gets as many as each job, and does no work in them.
fn watch(
    agenda: &Agenda,
    jobs: &[Job],
    race: &Race,
    term: &Term,
    mut meter: Meter,
) -> Result<(), Stop> {
    let mut running: Vec<_> = (0..jobs.len()).collect();
    while !running.is_empty() && (meter.steps() < term.steps || !(term.is_due)()) {
        meter.spend(agenda.settings.tuning.first_turn as usize)?;
        running.retain(|&index| {
            if !agenda.is_open(jobs[index].open.id) {
                jobs[index].ended.store(true, Relaxed);
                race.dismiss(index);
            }
            !jobs[index].ended.load(Relaxed)
        });
    }
    Ok(())
}

fn jobs(agenda: &Agenda, meter: &mut Meter) -> Result<Vec<Job>, Stop> {
    let mut questions = agenda.open();
    meter.spend(16 + 4 * questions.len())?;
    questions.retain(|open| open.decisive && is_worth_a_net(&open.question));
    let job =
        |open: Open| (0..WAYS).map(move |way| Job { open: open.clone(), way, ended: false.into() });
    Ok(questions.into_iter().flat_map(job).collect())
}

fn is_worth_a_net(question: &Question) -> bool {
    // Only the whole net knows its initial marking.
    let is_local = |formula: &Arc<Formula>| formula.parts().all(|it| **it != Formula::Initial);
    match question {
        Question::Reachable(goal) => is_local(goal),
        Question::Maximum(_) => true,
        Question::Holds(property) => {
            // The agenda has the goal of a plain `EF` or `AG` as a question of its own.
            let is_plain = match &*property.formula {
                Formula::Finally(Paths::Some, goal) | Formula::Globally(Paths::All, goal) => {
                    property.fairness.is_empty() && goal.parts().all(|it| it.paths().is_none())
                }
                _ => false,
            };
            !is_plain && property.fairness.iter().chain([&property.formula]).all(is_local)
        }
        _ => false,
    }
}

impl Job {
    fn key(&self) -> JobKey {
        let wording = match &self.open.question {
            Question::Holds(property) => address(&property.formula),
            _ => 0,
        };
        (self.open.id, wording, self.way)
    }
}
