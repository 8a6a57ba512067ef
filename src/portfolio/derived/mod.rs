//! Derived nets as a contestant: each question gets a smaller net of its own, by reduction or
//! slicing, and the other engines work on that.
//!
//! The jobs run in a race of their own, and each leaves it when its question is answered. From time
//! to time the race is called off and planned anew, with the formulas as simple as they are by then.

mod inquiry;
mod reduced;
mod sliced;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use hashbrown::HashMap;

use self::reduced::Reduced;
use self::sliced::Sliced;
use crate::base::budget::Stop;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::meter::Meter;
use crate::base::scheduler::Entrant;
use crate::logic::{Formula, Paths, address};
use crate::question::{Agenda, Engine, Open, Question, QuestionId};
use crate::structure::slice::Program;

pub struct DerivedNets;

/// A family of ways to derive a net for a question.
trait Derivation: Sync {
    /// Does the work that all jobs share, before a race of so many steps.
    fn prepare(&mut self, steps: u64, meter: &mut Meter) -> Result<Prospect, Stop>;

    /// Whether a job has found something that makes the nets of the others smaller.
    fn has_news(&self) -> bool {
        false
    }

    /// Tries the way with this index, below [`WAYS`], and enters what it finds.
    fn attempt(&self, open: &Open, way: usize, meter: &mut Meter) -> Result<()>;
}

const WAYS: usize = 2;

/// What the shared work means for the jobs that have ended.
#[derive(Clone, Copy, PartialEq)]
enum Prospect {
    Same,
    /// They might get further now.
    Better,
    /// They might once the shared work is given more steps.
    Later,
}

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
    let mut steps = tuning.first_race_steps;
    loop {
        let version = agenda.version();
        let mut jobs = jobs(agenda, meter)?;
        let prospect =
            if jobs.is_empty() { Prospect::Same } else { derivation.prepare(steps, meter)? };
        if prospect == Prospect::Better {
            races.clear();
        }
        jobs.retain(|job| races.get(&job.key()) != Some(&None));
        jobs.sort_by_key(|job| races.get(&job.key()).copied());
        jobs.truncate(tuning.jobs);
        let mut needs_more = jobs.is_empty();
        if !needs_more {
            // A program's formulas seldom get simpler, and its slices are worth finishing.
            let is_all = agenda.net.scan.is_some() && jobs.len() < tuning.jobs;
            let patience =
                if is_all && prospect == Prospect::Same { tuning.race_growth.pow(4) } else { 1 };
            race(agenda, derivation, &jobs, steps.saturating_mul(patience), meter)?;
        } else if prospect == Prospect::Same {
            agenda.wait(meter, version)?;
            continue;
        }
        for job in &jobs {
            let ended = job.ended.load(Relaxed) || !agenda.is_open(job.open.id);
            let had = races.entry(job.key()).or_insert(Some(0));
            *had = had.filter(|_| !ended).map(|races| races + 1);
            needs_more |= !ended;
        }
        if needs_more {
            steps = steps.saturating_mul(tuning.race_growth);
        }
    }
}

fn race(
    agenda: &Agenda,
    derivation: &dyn Derivation,
    jobs: &[Job],
    steps: u64,
    meter: &mut Meter,
) -> Result<()> {
    let race = meter.prepare_race(agenda.settings);
    race.call_off_after(steps);
    let attempt = |index: usize, mut meter: Meter| {
        let Job { open, way, ended } = &jobs[index];
        agenda.tie(open.id, &race, index);
        let result = meter
            .spend(1)
            .map_err(Error::from)
            .and_then(|()| derivation.attempt(open, *way, &mut meter));
        // A job is dismissed by its own answer too, so this comes first.
        if derivation.has_news() {
            race.call_off();
        }
        if meter.is_dismissed() {
            return Ok(None);
        }
        ended.store(true, Relaxed);
        // Any other failure costs only this job.
        let ends_all = [ErrorKind::Internal, ErrorKind::Time, ErrorKind::Interrupted];
        Ok(result.err().filter(|error| ends_all.contains(&error.kind())))
    };
    let failure = meter.race(agenda.settings, &vec![Entrant::EQUAL; jobs.len()], attempt);
    agenda.untie();
    failure?.map_or(Ok(()), Err)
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
