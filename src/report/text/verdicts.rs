//! One verdict in words: its line, its run and its vacuity; and the sum of all.

use std::io::{self, Write};

use super::style::{BAD, DOUBTFUL, FAINT, GOOD, NOTE};
use super::{scans, steps};
use crate::analysis::{Vacuity, Verdict};
use crate::logic::Explanation;
use crate::net::{Net, Trace};
use crate::report::wording::{listed, printable, technique};

/// A verdict's line gives this much of its formula.
const BRIEF_CHARS: usize = 70;
/// Longer names do not push the other verdicts' formulas to the right.
const ALIGNED_NAME_CHARS: usize = 28;

/// The width of the column of names.
pub fn name_width(verdicts: &[Verdict]) -> usize {
    let labelled = verdicts.iter().filter(|verdict| verdict.name != verdict.statement);
    labelled.map(|it| it.name.chars().count().min(ALIGNED_NAME_CHARS)).max().unwrap_or(0)
}

pub fn write_line(out: &mut dyn Write, verdict: &Verdict, width: usize) -> io::Result<()> {
    let (style, word) = match verdict.holds {
        Some(true) => (GOOD, "holds"),
        Some(false) => (BAD, "fails"),
        None => (DOUBTFUL, "open "),
    };
    let name = printable(&verdict.name);
    if verdict.name == verdict.statement {
        write!(out, "{style}{word}{style:#}  {name}")?;
    } else {
        let brief: String = printable(&verdict.statement).chars().take(BRIEF_CHARS).collect();
        let more = if verdict.statement.chars().count() > BRIEF_CHARS { "..." } else { "" };
        write!(out, "{style}{word}{style:#}  {name:<width$}  {brief}{more}")?;
    }
    if let Some(how) = verdict.technique {
        write!(out, "  {FAINT}({}){FAINT:#}", technique(how))?;
    }
    writeln!(out)?;
    let fair = |line: &String| writeln!(out, "       {NOTE}fair{NOTE:#} {}", printable(line));
    verdict.fairness.iter().try_for_each(fair)
}

/// `twin` is a verdict whose run has been shown, and has the same steps.
pub fn write_run(
    out: &mut dyn Write,
    net: &Net,
    verdict: &Verdict,
    twin: Option<&Verdict>,
) -> io::Result<()> {
    let Some(trace) = verdict.trace() else { return Ok(()) };
    let (style, word, kind) = match verdict.holds {
        Some(true) => (GOOD, "holds", "Witness"),
        _ => (BAD, "fails", "Counterexample"),
    };
    write!(out, "\n{style}{} {word}{style:#}", printable(&verdict.name))?;
    if verdict.name != verdict.statement {
        write!(out, ": {}", printable(&verdict.statement))?;
    }
    writeln!(out)?;
    if let Some(twin) = twin {
        return writeln!(out, "  The run for {} shows this too.", printable(&twin.name));
    }
    write_trace(out, net, kind, trace)?;
    // Nobody expects the shortest of a loop, or of a run in several parts.
    let is_simple = trace.cycle_start().is_none() && trace.legs.len() <= 1;
    if is_simple && !trace.shortest && trace.steps.len() > 1 {
        writeln!(out, "  {FAINT}There may be a shorter run.{FAINT:#}")?;
    }
    Ok(())
}

/// `kind` names the run in its heading.
pub fn write_trace(out: &mut dyn Write, net: &Net, kind: &str, trace: &Trace) -> io::Result<()> {
    match &net.scan {
        Some(scan) if !scan.roles.is_empty() => scans::write(out, net, scan, kind, trace),
        _ => steps::write(out, net, kind, trace),
    }
}

pub fn write_vacuity(out: &mut dyn Write, verdict: &Verdict) -> io::Result<()> {
    let Some(Vacuity::Idle { sentence, premise, .. }) = &verdict.vacuity else { return Ok(()) };
    let (name, sentence) = (printable(&verdict.name), printable(sentence));
    match premise {
        Some(_) => writeln!(out, "\n{DOUBTFUL}{name} is vacuous{DOUBTFUL:#}\n  {sentence}"),
        None => writeln!(out, "\n{NOTE}Remark on {name}{NOTE:#}\n  {sentence}"),
    }
}

/// Without the end of its last line.
pub fn write_tally(out: &mut dyn Write, verdicts: &[Verdict]) -> io::Result<()> {
    let lacks_run = |it: &&Verdict| {
        it.holds == Some(false) && matches!(it.explanation, Some(Explanation::NoSingleRun))
    };
    let unshown: Vec<_> = verdicts.iter().filter(lacks_run).map(|it| printable(&it.name)).collect();
    if !unshown.is_empty() {
        let names = listed(unshown.iter());
        writeln!(
            out,
            "No single run can show the failure of {names}: it takes all runs together."
        )?;
    }
    let count = |wanted| verdicts.iter().filter(|verdict| verdict.holds == wanted).count();
    let is_alarm =
        |it: &&Verdict| matches!(it.vacuity, Some(Vacuity::Idle { premise: Some(_), .. }));
    let tallies = [
        (count(Some(true)), "holds", "hold"),
        (verdicts.iter().filter(is_alarm).count(), "of them vacuously", "of them vacuously"),
        (count(Some(false)), "fails", "fail"),
        (count(None), "is open", "are open"),
    ];
    let tallies = tallies.iter().filter(|tally| tally.0 > 0);
    let tallies = tallies.map(|&(n, one, many)| format!("{n} {}", if n == 1 { one } else { many }));
    write!(out, "{}", tallies.collect::<Vec<_>>().join(", "))
}
