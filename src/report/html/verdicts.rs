//! The top of the page: what was checked, and what was found.

use std::fmt::{self, Formatter};

use crate::analysis::{Origin, Vacuity, Verdict};
use crate::base::error::ErrorKind;
use crate::logic::Explanation;
use crate::report::escape::{Markup, Prose};
use crate::report::outcome::Outcome;
use crate::report::runs::Run;
use crate::report::wording::{counted, describe, elapsed, grouped};

/// The class of a verdict in page.css, which is also the word for it.
pub fn tone(holds: Option<bool>) -> &'static str {
    match holds {
        Some(true) => "holds",
        Some(false) => "fails",
        None => "open",
    }
}

/// The name of the net, or else of its file.
pub fn title(outcome: &Outcome) -> &str {
    match outcome.inputs.first() {
        Some(input) if outcome.net.name.trim().is_empty() => &input.name,
        _ => &outcome.net.name,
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
        (Some(ErrorKind::Overflow), _) => ("fails", "A variable can overflow".into()),
        (_, 1) if all == 1 => ("fails", "The property fails".into()),
        (_, 1) => ("fails", format!("{} properties fails", of_all(1))),
        (_, failing @ 2..) => ("fails", format!("{} properties fail", of_all(failing))),
        (Some(ErrorKind::Unbounded), _) => ("open", "The net is unbounded".into()),
        (Some(_), _) => ("open", "No full answer".into()),
        (None, _) if all == 0 => ("fact", "Standard report".into()),
        (None, _) if all == 1 => ("holds", "The property holds".into()),
        (None, _) => ("holds", format!("All {} properties hold", grouped(all))),
    }
}

pub fn header(f: &mut Formatter, outcome: &Outcome) -> fmt::Result {
    let (net, (tone, summary)) = (&outcome.net, summary(outcome));
    write!(f, r#"<header><div class="row"><h1>{}</h1>"#, Markup(title(outcome)))?;
    writeln!(f, r#"<span class="badge {tone}">{summary}</span></div><dl>"#)?;
    write!(f, "<dt>Input</dt><dd>")?;
    for input in &outcome.inputs {
        write!(f, "<div>{}", Markup(&input.name))?;
        if let Some(hash) = &input.sha256 {
            write!(f, r#" <code class="faint">SHA-256 {hash}</code>"#)?;
        }
        writeln!(f, "</div>")?;
    }
    if !outcome.assumptions.is_empty() {
        write!(f, "</dd><dt>Assuming</dt><dd>")?;
    }
    for assumption in &outcome.assumptions {
        writeln!(f, "<div>{}</div>", Prose(&assumption.text))?;
    }
    let mut about =
        vec![counted(net.places.len(), "place"), counted(net.transitions.len(), "transition")];
    about.extend(net.scan.as_ref().map(|scan| format!("a scan every {}", elapsed(scan.period, 1))));
    about.extend(outcome.editor.map(|editor| format!("saved by {editor}")));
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
            ErrorKind::Overflow => ("fails", "The program is at fault"),
            _ => ("open", "The run ended early"),
        };
        writeln!(f, r#"<section class="notice {tone}"><h2>{title}</h2>"#)?;
        error.to_string().lines().try_for_each(|line| writeln!(f, "<p>{}</p>", Prose(line)))?;
        writeln!(f, "</section>")?;
    }
    if !outcome.warnings.is_empty() {
        writeln!(f, r#"<section class="notice open"><h2>Warnings</h2><ul>"#)?;
        outcome.warnings.iter().try_for_each(|text| writeln!(f, "<li>{}</li>", Prose(text)))?;
        writeln!(f, "</ul></section>")?;
    }
    Ok(())
}

pub fn facts(f: &mut Formatter, outcome: &Outcome) -> fmt::Result {
    let facts = &outcome.facts;
    if facts.is_empty() {
        return Ok(());
    }
    writeln!(f, r#"<section id="facts"><h2>Findings</h2><dl>"#)?;
    for (topic, sentence) in facts.iter().filter_map(|fact| describe(&outcome.net, facts, fact)) {
        writeln!(f, "<dt>{topic}</dt><dd>{}</dd>", Markup(&sentence))?;
    }
    writeln!(f, "</dl></section>")
}

pub fn table(f: &mut Formatter, outcome: &Outcome, runs: &[Run]) -> fmt::Result {
    if outcome.verdicts.is_empty() {
        return Ok(());
    }
    writeln!(f, r#"<section id="verdicts"><h2>Verdicts</h2><table>"#)?;
    for (at, verdict) in outcome.verdicts.iter().enumerate() {
        let tone = tone(verdict.holds);
        write!(f, r#"<tr class="{tone}"><td><span class="badge">{tone}</span></td>"#)?;
        write!(f, "<th>{}</th><td>", Markup(&verdict.name))?;
        match verdict.origin {
            Origin::Matrix(_) => write!(f, "{}", Markup(&verdict.statement))?,
            _ => write!(f, "<code>{}</code>", Markup(&verdict.statement))?,
        }
        if let Some(Vacuity::Idle { sentence, .. }) = &verdict.vacuity {
            write!(f, r#"<p class="open"><b>Vacuous:</b> {}</p>"#, Prose(sentence))?;
        }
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
