//! The bottom of the page: the traces, the player's controls, the net and its marking.

use std::fmt::{self, Display, Formatter};

use super::folds;
use super::player::{CELL_LENGTH, Recording, ending};
use super::timing::Timing;
use crate::net::{ArcKind, Net, Trace};
use crate::report::escape::{Markup, Prose};
use crate::report::outcome::Outcome;
use crate::report::picture::inscription;
use crate::report::picture::{NetPicture, shortened};
use crate::report::runs::Run;
use crate::report::waveform;
use crate::report::wording::{self, counted, elapsed, grouped};

/// A table lists this many nodes, and beyond them only those that a trace uses.
const TABLE_ROWS: usize = 1000;

const STEP_BUTTONS: &str = r#"<button id="first" title="First marking (Home)">First</button>
<button id="back" title="One step back (Left)">&lsaquo; Step</button>
<button id="play" title="Play or pause (P)">Play</button>
<button id="next" title="One step on (Right)">Step &rsaquo;</button>
<button id="last" title="Last marking (End)">Last</button>"#;
const SCAN_BUTTONS: &str = r#"<button id="scan-back" title="One scan back (Shift+Left)">&laquo; Scan</button>
<button id="scan-next" title="One scan on (Shift+Right)">Scan &raquo;</button>"#;
const ZOOM_BUTTONS: &str = r#"<div id="zoom" class="row"><button id="zoom-out" title="Zoom out">&minus;</button><button id="zoom-in" title="Zoom in">+</button><button id="zoom-fit">Fit</button></div>"#;

pub struct Stage<'a> {
    net: &'a Net,
    runs: &'a [Run<'a>],
    /// For each run, its title and its timing diagram, if it has one.
    shown: Vec<(String, String)>,
    recording: Recording<'a>,
}

impl<'a> Stage<'a> {
    /// Fails, with the cause, if a trace is no run of the net.
    pub fn new(outcome: &'a Outcome, runs: &'a [Run]) -> Result<Self, String> {
        let net = &*outcome.net;
        let mut stage = Self { net, runs, shown: Vec::new(), recording: Recording::new(net) };
        for run in runs {
            let kind = match run.verdict.map(|at| outcome.verdicts[at].holds) {
                Some(Some(true)) => "witness",
                Some(_) => "counterexample",
                None => "run",
            };
            let (length, timing) = stage.record(run.trace)?;
            stage.shown.push((format!("{}: a {kind} of {length}", run.name), timing));
        }
        Ok(stage)
    }

    /// Returns the run's length in words, and its timing diagram.
    fn record(&mut self, trace: &Trace) -> Result<(String, String), String> {
        let net = self.net;
        let Some(scan) = &net.scan else {
            self.recording.add(trace, &folds::of_steps(trace))?;
            return Ok((counted(trace.steps.len(), "step"), String::new()));
        };
        let signals = &waveform::signals(net, scan);
        let samples = &waveform::samples(net, scan, signals, trace)?;
        let columns = &folds::columns(trace, signals, samples);
        self.recording.add(trace, &folds::of_columns(columns, samples))?;
        let (period, loop_start, scans) = (scan.period, trace.cycle_start(), samples.len() - 1);
        let timing = Timing { net, period, signals, samples, columns, loop_start };
        Ok((format!("{}, {}", counted(scans, "scan"), elapsed(period, scans)), timing.to_string()))
    }

    fn traces(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, r#"<div class="row"><h2>Trace</h2><select id="choice" aria-label="Trace">"#)?;
        for (at, (title, _)) in self.shown.iter().enumerate() {
            writeln!(f, r#"<option value="{at}">{}</option>"#, Markup(title))?;
        }
        writeln!(f, "</select></div>")?;
        for (run, (title, timing)) in self.runs.iter().zip(&self.shown) {
            writeln!(f, r#"<div class="run"><h3>{}</h3><ul>"#, Markup(title))?;
            for leg in &run.trace.legs {
                let step = grouped(leg.end);
                writeln!(
                    f,
                    r#"<li>{} <span class="faint">(step {step})</span></li>"#,
                    Prose(&leg.shows)
                )?;
            }
            ending(run.trace).iter().try_for_each(|ending| writeln!(f, "<li>{ending}</li>"))?;
            writeln!(f, "</ul>\n{timing}</div>")?;
        }
        let scan_buttons = if self.net.scan.is_some() { SCAN_BUTTONS } else { "" };
        writeln!(f, r#"<div id="controls" class="row">{STEP_BUTTONS}{scan_buttons}"#)?;
        writeln!(f, r#"<input id="slider" type="range" min="0" value="0" aria-label="Step">"#)?;
        writeln!(f, r#"<p id="status" aria-live="polite"></p></div>"#)
    }

    fn transitions(&self, f: &mut Formatter) -> fmt::Result {
        let net = self.net;
        writeln!(
            f,
            "<table><thead><tr><th>Transition</th><th>Needs</th><th>Gives</th></tr></thead>"
        )?;
        let listed = |id: &usize| *id < TABLE_ROWS || self.recording.fires(*id);
        for id in (0..net.transitions.len()).filter(listed) {
            let transition = &net.transitions[id];
            let (guard, arcs) = inscription::of_transition(net, id);
            let (mut needs, mut gives) = (Vec::from_iter(guard), Vec::new());
            for (place, kind, term) in arcs {
                let (list, verb) = match kind {
                    ArcKind::Input(_) => (&mut needs, ""),
                    ArcKind::Test(_) => (&mut needs, "tests "),
                    ArcKind::Inhibitor(_) | ArcKind::TotalInhibitor(_) => {
                        (&mut needs, "inhibited by ")
                    }
                    ArcKind::Output(_) => (&mut gives, ""),
                    ArcKind::Reset => (&mut gives, "empties "),
                };
                let term = term.map_or(String::new(), |term| format!(": {term}"));
                list.push(format!("{verb}{}{term}", net.places[place].name));
            }
            write!(f, r#"<tr data-transition="{id}"><th>{}</th>"#, Markup(&transition.name))?;
            for list in [needs, gives] {
                write!(f, "<td>{}</td>", Markup(&shortened(&list.join("; "), CELL_LENGTH)))?;
            }
            writeln!(f, "</tr>")?;
        }
        close_table(f, (0..net.transitions.len()).filter(|id| !listed(id)).count(), "transition")
    }

    fn marking(&self, f: &mut Formatter) -> fmt::Result {
        let net = self.net;
        writeln!(f, r#"<table id="marking">"#)?;
        let listed = |id: &usize| *id < TABLE_ROWS || self.recording.changes(*id);
        for id in (0..net.places.len()).filter(listed) {
            let place = &net.places[id];
            let tokens = shortened(&wording::tokens(net, place.sort, &place.initial), CELL_LENGTH);
            let tokens = Markup(if tokens.is_empty() { "empty" } else { &tokens });
            let name = Markup(&place.name);
            writeln!(f, r#"<tr data-place="{id}"><th>{name}</th><td>{tokens}</td></tr>"#)?;
        }
        close_table(f, (0..net.places.len()).filter(|id| !listed(id)).count(), "place")
    }
}

fn close_table(f: &mut Formatter, unlisted: usize, noun: &str) -> fmt::Result {
    if unlisted > 0 {
        let rest = counted(unlisted, &format!("more {noun}"));
        writeln!(f, r#"<tr><th colspan="2" class="faint">and {rest}</th></tr>"#)?;
    }
    writeln!(f, "</table>")
}

impl Display for Stage<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, r#"<section id="player">"#)?;
        if self.runs.is_empty() {
            writeln!(f, "<h2>Net</h2>")?
        } else {
            self.traces(f)?
        }
        let picture = NetPicture::new(self.net);
        if let Err(cause) = &picture {
            writeln!(f, r#"<p class="faint">This is a table, since {cause}.</p>"#)?;
        }
        writeln!(f, r#"<div id="stage"><div id="canvas"><div id="picture">"#)?;
        match &picture {
            Ok(picture) => writeln!(f, "{picture}</div>{ZOOM_BUTTONS}")?,
            Err(_) => self.transitions(f).and_then(|()| writeln!(f, "</div>"))?,
        }
        writeln!(f, "</div><aside>")?;
        if !self.runs.is_empty() {
            writeln!(f, r#"<h3 id="steps-title">Steps</h3><ol id="steps" class="pane"></ol>"#)?;
        }
        writeln!(f, r#"<h3>Marking</h3><div class="pane">"#)?;
        self.marking(f)?;
        writeln!(f, "</div></aside></div></section>")?;
        writeln!(
            f,
            r#"<script id="runs" type="application/json">{}</script>"#,
            self.recording.json()
        )
    }
}
