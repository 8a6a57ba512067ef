//! Results for people at a terminal, written as they are found.
//!
//! Styles are always written; the stream drops them where colour is not wanted. Every name from a
//! file passes through [`printable`].

mod figures;
mod folding;
mod scans;
mod steps;
mod table;

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};

pub use figures::{write_figures, write_replays};

use super::outcome::Outcome;
use super::wording::{counted, describe, listed, printable};
use crate::analysis::{Finding, Origin, Size, Vacuity, Verdict};
use crate::base::error::ErrorKind;
use crate::logic::Explanation;
use crate::net::{Ending, Net, Trace};

const GOOD: Style = AnsiColor::Green.on_default().bold();
const BAD: Style = AnsiColor::Red.on_default().bold();
const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
const NOTE: Style = AnsiColor::Cyan.on_default();
const STRONG: Style = Style::new().bold();

/// A verdict's line gives this much of its formula.
const BRIEF_CHARS: usize = 70;
/// Longer names do not push the other verdicts' formulas to the right.
const ALIGNED_NAME_CHARS: usize = 28;

/// The text of `check`. Verdicts keep the order of their file, unless one is slow in coming.
#[derive(Default)]
pub struct Narrator {
    /// The verdicts before this one have been shown.
    next: usize,
    /// Those shown out of turn.
    early: hashbrown::HashSet<usize>,
    name_width: usize,
}

impl Narrator {
    /// Records the finding in the outcome, and says what it adds.
    pub fn tell(&mut self, outcome: &mut Outcome, finding: Finding) -> io::Result<Vec<u8>> {
        let (net, mut out) = (&*outcome.net, Vec::new());
        match &finding {
            Finding::Explored(size) => write_heading(&mut out, net, size)?,
            Finding::Asked(verdict) => {
                let width = verdict.name.chars().count().min(ALIGNED_NAME_CHARS);
                self.name_width = self.name_width.max(width);
            }
            Finding::Fact(fact) => {
                if let Some((topic, sentence)) = describe(net, &outcome.facts, fact) {
                    writeln!(out, "{STRONG}{topic:<18}{STRONG:#}{}", printable(&sentence))?;
                }
            }
            Finding::Explained(at, Explanation::Run(trace)) => {
                write_explanation(&mut out, outcome, &outcome.verdicts[*at], trace)?;
            }
            Finding::Vacuity(at, Vacuity::Idle { sentence, .. }) => {
                let name = printable(&outcome.verdicts[*at].name);
                writeln!(out, "\n{DOUBTFUL}{name} is vacuous{DOUBTFUL:#}")?;
                writeln!(out, "  {}", printable(sentence))?;
            }
            _ => {}
        }
        outcome.record(finding);
        while let Some(verdict) = outcome.verdicts.get(self.next).filter(|v| v.holds.is_some()) {
            if !self.early.contains(&self.next) {
                self.write_verdict(&mut out, verdict)?;
            }
            self.next += 1;
        }
        Ok(out)
    }

    /// Shows the verdicts that wait behind an open one.
    pub fn hurry(&mut self, outcome: &Outcome) -> io::Result<Vec<u8>> {
        let mut out = Vec::new();
        for (at, verdict) in outcome.verdicts.iter().enumerate().skip(self.next) {
            if verdict.holds.is_some() && self.early.insert(at) {
                self.write_verdict(&mut out, verdict)?;
            }
        }
        Ok(out)
    }

    /// Shows what was left open, and sums up.
    pub fn conclude(&self, out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
        let asked: Vec<_> =
            outcome.verdicts.iter().filter(|v| v.origin != Origin::Survey).collect();
        let refused = outcome.error.as_ref().is_some_and(|error| error.kind() == ErrorKind::Input);
        if asked.is_empty() || refused && asked.iter().all(|verdict| verdict.holds.is_none()) {
            return Ok(());
        }
        for (at, verdict) in outcome.verdicts.iter().enumerate().skip(self.next) {
            if !self.early.contains(&at) {
                self.write_verdict(out, verdict)?;
            }
        }
        writeln!(out)?;
        let unshown =
            asked.iter().filter(|v| matches!(v.explanation, Some(Explanation::NoSingleRun)));
        let unshown: Vec<_> = unshown.map(|verdict| printable(&verdict.name)).collect();
        if !unshown.is_empty() {
            let names = listed(unshown.iter());
            writeln!(
                out,
                "No single run can show a verdict on all paths, so none is given for {names}."
            )?;
        }
        let count = |wanted| asked.iter().filter(|verdict| verdict.holds == wanted).count();
        let vacuous =
            asked.iter().filter(|v| matches!(v.vacuity, Some(Vacuity::Idle { .. }))).count();
        let tallies = [
            (count(Some(true)), "holds", "hold"),
            (vacuous, "of them vacuously", "of them vacuously"),
            (count(Some(false)), "fails", "fail"),
            (count(None), "is open", "are open"),
        ];
        let tallies = tallies.iter().filter(|tally| tally.0 > 0);
        let tallies =
            tallies.map(|&(n, one, many)| format!("{n} {}", if n == 1 { one } else { many }));
        let (seconds, memory) = (outcome.seconds, outcome.peak_memory_mb);
        writeln!(out, "{} ({seconds:.3} s, {memory} MB)", tallies.collect::<Vec<_>>().join(", "))
    }

    fn write_verdict(&self, out: &mut dyn Write, verdict: &Verdict) -> io::Result<()> {
        let (style, word) = match verdict.holds {
            _ if verdict.origin == Origin::Survey => return Ok(()),
            Some(true) => (GOOD, "holds"),
            Some(false) => (BAD, "fails"),
            None => (DOUBTFUL, "open "),
        };
        let name = printable(&verdict.name);
        if verdict.name == verdict.statement {
            return writeln!(out, "{style}{word}{style:#}  {name}");
        }
        let mut brief: String = printable(&verdict.statement).chars().take(BRIEF_CHARS).collect();
        if verdict.statement.chars().count() > BRIEF_CHARS {
            brief.push_str("...");
        }
        writeln!(out, "{style}{word}{style:#}  {name:<0$}  {brief}", self.name_width)
    }
}

/// Shows the run that overflows a subrange or pumps a place, if the outcome has one.
pub fn write_error_trace(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    let Some(trace) = outcome.error.as_ref().and_then(|error| error.trace()) else { return Ok(()) };
    let title = match trace.ending {
        Ending::Pump(_) => "A run that adds tokens without end",
        _ => "A run that overflows",
    };
    writeln!(out, "{BAD}{title}{BAD:#}")?;
    write_trace(out, &outcome.net, "Run", trace)
}

fn write_heading(out: &mut dyn Write, net: &Net, size: &Size) -> io::Result<()> {
    let name = if net.name.is_empty() { "The net".into() } else { printable(&net.name) };
    let count = match &size.observed_states {
        Some(observed) => counted(observed, "observed state"),
        None => counted(&size.states, "reachable marking"),
    };
    writeln!(out, "{STRONG}{name}{STRONG:#}: {count}\n")
}

fn write_explanation(
    out: &mut dyn Write,
    outcome: &Outcome,
    verdict: &Verdict,
    trace: &Trace,
) -> io::Result<()> {
    let (style, word, kind) = match verdict.holds {
        Some(true) => (GOOD, "holds", "Witness"),
        _ => (BAD, "fails", "Counterexample"),
    };
    write!(out, "\n{style}{} {word}{style:#}", printable(&verdict.name))?;
    if verdict.name != verdict.statement {
        write!(out, ": {}", printable(&verdict.statement))?;
    }
    writeln!(out)?;
    let is_same = |other: &&Verdict| other.trace().is_some_and(|shown| shown.steps == trace.steps);
    match outcome.verdicts.iter().find(is_same).filter(|_| verdict.origin == Origin::Survey) {
        Some(other) => writeln!(out, "  The run for {} shows this too.", printable(&other.name)),
        None => write_trace(out, &outcome.net, kind, trace),
    }
}

/// `kind` names the run in its heading.
pub fn write_trace(out: &mut dyn Write, net: &Net, kind: &str, trace: &Trace) -> io::Result<()> {
    match &net.scan {
        Some(scan) if !scan.roles.is_empty() => scans::write(out, net, scan, kind, trace),
        _ => steps::write(out, net, kind, trace),
    }
}
