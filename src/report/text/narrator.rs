//! Tells an outcome as it grows: each time, what is new since the last.
//!
//! Whatever is told together comes in one fixed order, so the text of a run that is told only at its
//! end does not depend on which engine was first.

use std::io::{self, Write};

use hashbrown::HashSet;

use super::style::{BAD, DOUBTFUL, GOOD, NOTE, STRONG};
use super::{figures, verdicts};
use crate::analysis::{Origin, Vacuity, Verdict};
use crate::base::error::ErrorKind;
use crate::net::Ending;
use crate::report::contest;
use crate::report::lines::{Line, lines};
use crate::report::outcome::{Outcome, Task};
use crate::report::wording::{counted, printable};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Piece {
    Heading,
    Assumptions,
    /// A line is told again if it becomes more exact, as when a deadlock is found and then counted.
    Line(&'static str, Option<String>),
    Verdict(usize),
    Run(usize),
    Vacuity(usize),
    Answer(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Narrator {
    told: HashSet<Piece>,
}

impl Narrator {
    /// Tells what is final. With `is_over`, all is: the rest is told, and what is open is marked so.
    pub fn tell(
        &mut self,
        out: &mut dyn Write,
        outcome: &Outcome,
        is_over: bool,
    ) -> io::Result<()> {
        let is_refused = outcome.error.as_ref().is_some_and(|it| it.kind() == ErrorKind::Input);
        match outcome.task {
            Task::Examination => {
                let answers = outcome.answers.iter().enumerate();
                let mut new = answers.filter(|&(at, _)| self.told.insert(Piece::Answer(at)));
                new.try_for_each(|(_, (answer, how))| {
                    write!(out, "{}", contest::line(answer, *how))
                })
            }
            Task::Count if is_over => {
                write_fault(out, outcome)?;
                figures::write_figures(out, outcome)
            }
            Task::Replay if is_over => {
                outcome.replayed.iter().try_for_each(|traces| figures::write_replays(out, traces))
            }
            _ if is_refused && outcome.verdicts.iter().all(|it| it.holds.is_none()) => Ok(()),
            Task::Properties | Task::Survey => self.tell_check(out, outcome, is_over),
            _ => Ok(()),
        }
    }

    fn tell_check(
        &mut self,
        out: &mut dyn Write,
        outcome: &Outcome,
        is_over: bool,
    ) -> io::Result<()> {
        self.tell_heading(out, outcome)?;
        for line in lines(outcome).iter().filter(|line| is_over || line.sentence.is_some()) {
            if self.told.insert(Piece::Line(line.topic, line.sentence.clone())) {
                write_line(out, line)?;
            }
        }
        let all = outcome.shown_verdicts();
        let width = verdicts::name_width(all);
        for (at, verdict) in all.iter().enumerate().filter(|it| it.1.origin != Origin::Survey) {
            if (is_over || verdict.holds.is_some()) && self.told.insert(Piece::Verdict(at)) {
                verdicts::write_line(out, verdict, width)?;
            }
        }
        if is_over {
            write_fault(out, outcome)?;
        }
        self.tell_runs(out, outcome, is_over)?;
        for (at, verdict) in all.iter().enumerate() {
            let is_idle = matches!(verdict.vacuity, Some(Vacuity::Idle { .. }));
            if is_idle && self.told.insert(Piece::Vacuity(at)) {
                verdicts::write_vacuity(out, verdict)?;
            }
        }
        if is_over && outcome.task == Task::Properties && !all.is_empty() {
            writeln!(out)?;
            verdicts::write_tally(out, all)?;
            writeln!(out, " ({:.3} s, {} MB)", outcome.seconds, outcome.peak_memory_mb)?;
        }
        Ok(())
    }

    /// The count, whenever it comes, and before all else what the verdicts assume.
    fn tell_heading(&mut self, out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
        let before = self.told.len();
        if let Some(size) = outcome.size.as_ref().filter(|_| self.told.insert(Piece::Heading)) {
            let count = match &size.observed_states {
                Some(observed) => counted(observed, "observed state"),
                None => counted(&size.states, "reachable marking"),
            };
            let gap =
                if self.told.iter().any(|it| ![Piece::Heading, Piece::Assumptions].contains(it)) {
                    "\n"
                } else {
                    ""
                };
            writeln!(out, "{gap}{STRONG}{}{STRONG:#}: {count}", printable(outcome.title()))?;
        }
        let assumptions = &outcome.model.assumptions;
        if !assumptions.is_empty() && self.told.insert(Piece::Assumptions) {
            for assumption in assumptions {
                writeln!(out, "{NOTE}Assuming:{NOTE:#} {}", printable(&assumption.text))?;
            }
        }
        if self.told.len() > before { writeln!(out) } else { Ok(()) }
    }

    /// Counterexamples come before witnesses. The standard report shows no run twice.
    fn tell_runs(
        &mut self,
        out: &mut dyn Write,
        outcome: &Outcome,
        is_over: bool,
    ) -> io::Result<()> {
        let all = outcome.shown_verdicts();
        let mut ready = match outcome.soundness {
            _ if is_over => (0..all.len()).collect(),
            Some(_) => Vec::new(),
            None => outcome.explained.clone(),
        };
        ready.sort_by_key(|&at| (all[at].holds, at));
        for at in ready {
            if all[at].trace().is_none() || self.told.contains(&Piece::Run(at)) {
                continue;
            }
            let steps = |verdict: &Verdict| verdict.trace().map(|run| run.steps.clone());
            let is_twin = |&other: &usize| {
                self.told.contains(&Piece::Run(other)) && steps(&all[other]) == steps(&all[at])
            };
            let twin = (all[at].origin == Origin::Survey).then(|| (0..all.len()).find(is_twin));
            verdicts::write_run(out, &outcome.net, &all[at], twin.flatten().map(|at| &all[at]))?;
            self.told.insert(Piece::Run(at));
        }
        Ok(())
    }
}

fn write_line(out: &mut dyn Write, Line { topic, sentence, holds }: &Line) -> io::Result<()> {
    write!(out, "{STRONG}{topic:<20}{STRONG:#}")?;
    let Some(sentence) = sentence.as_deref().map(printable) else {
        return writeln!(out, "{DOUBTFUL}open{DOUBTFUL:#}: not decided");
    };
    let style = holds.map_or(anstyle::Style::new(), |holds| if holds { GOOD } else { BAD });
    let (answer, rest) = sentence.split_at(sentence.find([':', ';']).unwrap_or(0));
    writeln!(out, "{style}{answer}{style:#}{rest}")
}

fn write_fault(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    let Some(trace) = outcome.fault_run() else { return Ok(()) };
    let title = match trace.ending {
        Ending::Pump(_) => "A run that adds tokens without end",
        _ => "A run that ends in an error",
    };
    let gap = if outcome.task == Task::Count { "" } else { "\n" };
    writeln!(out, "{gap}{BAD}{title}{BAD:#}")?;
    verdicts::write_trace(out, &outcome.net, "Run", trace)
}
