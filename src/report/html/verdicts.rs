//! The top of the page: what was checked, and what was found.

use std::fmt::{self, Formatter};

use crate::analysis::{Origin, Vacuity, Verdict};
use crate::base::error::ErrorKind;
use crate::logic::{Explanation, Logic};
use crate::report::escape::{Markup, Prose};
use crate::report::lines::{Line, lines};
use crate::report::outcome::Outcome;
use crate::report::runs::Run;
use crate::report::wording::{counted, elapsed, grouped, technique};

/// The class of a verdict in page.css, which is also the word for it.
pub fn tone(holds: Option<bool>) -> &'static str {
    match holds {
        Some(true) => "holds",
        Some(false) => "fails",
        None => "open",
    }
}

fn asked(outcome: &Outcome) -> impl Iterator<Item = &Verdict> {
    outcome.verdicts.iter().filter(|verdict| verdict.origin != Origin::Survey)
}

fn summary(outcome: &Outcome) -> (&'static str, String) {
    let all = asked(outcome).count();
    let count = |holds| asked(outcome).filter(|verdict| verdict.holds == holds).count();
    let of_all = |some| format!("{} of {}", grouped(some), grouped(all));
    match (outcome.error.as_ref().map(|error| error.kind()), count(Some(false))) {
        (Some(ErrorKind::Overflow), _) => ("fails", "A run ends in an error".into()),
        _ if outcome.is_sound() == Some(false) => ("fails", "The workflow is not sound".into()),
        _ if outcome.is_sound() == Some(true) => ("holds", "The workflow is sound".into()),
        (_, 1) if all == 1 => ("fails", "The property fails".into()),
        (_, 1) => ("fails", format!("{} properties fails", of_all(1))),
        (_, failing @ 2..) => ("fails", format!("{} properties fail", of_all(failing))),
        (Some(ErrorKind::Unbounded), _) => ("open", "The net is unbounded".into()),
        (Some(_), _) => ("open", "No full answer".into()),
        (None, _) if !outcome.refused.is_empty() => ("open", "Not all was checked".into()),
        (None, _) if all == 0 => ("fact", "Standard report".into()),
        (None, _) if all == 1 => ("holds", "The property holds".into()),
        (None, _) => ("holds", format!("All {} properties hold", grouped(all))),
    }
}

pub fn header(f: &mut Formatter, outcome: &Outcome) -> fmt::Result {
    let (net, (tone, summary)) = (&outcome.net, summary(outcome));
    write!(f, r#"<header><div class="row"><h1>{}</h1>"#, Markup(outcome.title()))?;
    writeln!(f, r#"<span class="badge {tone}">{summary}</span></div><dl>"#)?;
    write!(f, "<dt>Input</dt><dd>")?;
    for input in &outcome.inputs {
        write!(f, "<div>{}", Markup(&input.name))?;
        if let Some(hash) = &input.sha256 {
            write!(f, r#" <code class="faint">SHA-256 {hash}</code>"#)?;
        }
        writeln!(f, "</div>")?;
    }
    if !outcome.model.assumptions.is_empty() {
        write!(f, "</dd><dt>Assuming</dt><dd>")?;
    }
    for assumption in &outcome.model.assumptions {
        writeln!(f, "<div>{}</div>", Prose(&assumption.text))?;
    }
    let mut about =
        vec![counted(net.places.len(), "place"), counted(net.transitions.len(), "transition")];
    about.extend(net.scan.as_ref().map(|scan| format!("a scan every {}", elapsed(scan.period, 1))));
    about.extend(outcome.model.editor.map(|editor| format!("saved by {editor}")));
    writeln!(f, "</dd><dt>Net</dt><dd>{}</dd>", Markup(&about.join(", ")))?;
    if let Some(size) = &outcome.size {
        let states = match &size.observed_states {
            Some(observed) => format!("{} between scans", counted(observed, "state")),
            None => counted(&size.states, "marking"),
        };
        writeln!(f, "<dt>State space</dt><dd>{states}</dd>")?;
    }
    let (tool, version) = (env!("CARGO_PKG_NAME"), env!("CARGO_PKG_VERSION"));
    writeln!(f, "<dt>Checked by</dt><dd>{tool} {version}</dd></dl></header>")
}

pub fn notices(f: &mut Formatter, outcome: &Outcome) -> fmt::Result {
    if let Some(error) = &outcome.error {
        let (tone, title) = match error.kind() {
            ErrorKind::Overflow => ("fails", "A run ends in an error"),
            ErrorKind::Unbounded => ("open", "The markings never end"),
            _ => ("open", "Something is left open"),
        };
        writeln!(f, r#"<section class="notice {tone}"><h2>{title}</h2>"#)?;
        error.to_string().lines().try_for_each(|line| writeln!(f, "<p>{}</p>", Prose(line)))?;
        writeln!(f, "</section>")?;
    }
    let refusals = outcome.refused.iter().map(|error| error.to_string());
    let first_line = |message: String| message.lines().take(1).collect();
    // The assumptions stand at the head of the page already.
    let is_assumed = |text: &String| outcome.model.assumptions.iter().any(|it| it.text == *text);
    let others = outcome.warnings.iter().filter(|text| !is_assumed(text)).cloned();
    let warnings: Vec<_> = refusals.map(first_line).chain(others).collect();
    if !warnings.is_empty() {
        writeln!(f, r#"<section class="notice open"><h2>Warnings</h2><ul>"#)?;
        warnings.iter().try_for_each(|text| writeln!(f, "<li>{}</li>", Prose(text)))?;
        writeln!(f, "</ul></section>")?;
    }
    Ok(())
}

pub fn facts(f: &mut Formatter, outcome: &Outcome) -> fmt::Result {
    let lines = lines(outcome);
    if lines.is_empty() {
        return Ok(());
    }
    writeln!(f, r#"<section id="facts"><h2>Findings</h2><dl>"#)?;
    for Line { topic, sentence, holds } in &lines {
        let tone = if sentence.is_some() && holds.is_none() { "fact" } else { tone(*holds) };
        let sentence = Markup(sentence.as_deref().unwrap_or("open: not decided"));
        writeln!(f, r#"<dt>{topic}</dt><dd class="{tone}">{sentence}</dd>"#)?;
    }
    writeln!(f, "</dl></section>")
}

pub fn table(f: &mut Formatter, outcome: &Outcome, runs: &[Run]) -> fmt::Result {
    if outcome.shown_verdicts().is_empty() {
        return Ok(());
    }
    writeln!(f, r#"<section id="verdicts"><h2>Verdicts</h2><table>"#)?;
    for (at, verdict) in outcome.shown_verdicts().iter().enumerate() {
        let tone = tone(verdict.holds);
        write!(f, r#"<tr class="{tone}"><td><span class="badge">{tone}</span></td>"#)?;
        write!(f, "<th>{}</th><td>", Markup(&verdict.name))?;
        match verdict.origin {
            _ if verdict.name == verdict.statement => {}
            _ if outcome.soundness.is_some() => write!(f, "{}", Markup(&verdict.statement))?,
            Origin::Matrix(_) => write!(f, "{}", Markup(&verdict.statement))?,
            _ => write!(f, "<code>{}</code>", Markup(&verdict.statement))?,
        }
        remarks(f, verdict)?;
        write!(f, "</td><td>")?;
        let fails = verdict.holds == Some(false);
        match (runs.iter().position(|run| run.verdict == Some(at)), &verdict.explanation) {
            (Some(run), _) => {
                let kind = if fails { "Counterexample" } else { "Witness" };
                write!(f, r#"<button data-run="{run}">{kind}</button>"#)?;
            }
            (None, Some(Explanation::NoSingleRun)) if fails => {
                write!(f, r#"<span class="faint">no single run shows it</span>"#)?;
            }
            (None, _) => {}
        }
        writeln!(f, "</td></tr>")?;
    }
    writeln!(f, "</table></section>")
}

/// What a reader must know beside the formula: its logic, fairness, vacuity and technique.
fn remarks(f: &mut Formatter, verdict: &Verdict) -> fmt::Result {
    let logic = (verdict.logic == Logic::Ltl).then(|| "LTL".into());
    let how: Vec<_> = logic.into_iter().chain(verdict.technique.map(technique)).collect();
    write!(f, r#" <small class="faint">{}</small>"#, how.join(", "))?;
    for line in verdict.fairness.iter() {
        write!(f, r#"<p class="fact">on paths with <code>fair {}</code></p>"#, Markup(line))?;
    }
    match &verdict.vacuity {
        Some(Vacuity::Idle { sentence, premise: Some(_), .. }) => {
            write!(f, r#"<p class="open"><b>Vacuous:</b> {}</p>"#, Prose(sentence))
        }
        Some(Vacuity::Idle { sentence, .. }) => {
            write!(f, r#"<p class="fact">Remark: {}</p>"#, Prose(sentence))
        }
        _ => Ok(()),
    }
}
