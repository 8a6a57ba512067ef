//! The bottom of the page: the traces, the player's controls, the net or the program's source,
//! and the marking.

use std::fmt::{self, Display, Formatter};

use super::diagrams::Diagrams;
use super::folds;
use super::player::{CELL_LENGTH, Recording, ending};
use super::source::SourceView;
use super::timing::Timing;
use crate::net::{ArcKind, Net, Trace};
use crate::report::escape::{Markup, Prose};
use crate::report::outcome::Outcome;
use crate::report::picture::inscription;
use crate::report::picture::{GraphPicture, NetPicture, shortened};
use crate::report::reachability::{Graph, MAX_MARKINGS};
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
const ZOOM_BUTTONS: &str = r#"<span class="zoom"><button data-zoom="0.8" title="Zoom out">&minus;</button><button data-zoom="1.25" title="Zoom in">+</button><button data-zoom="0" title="Show all">Fit</button></span>"#;

pub struct Stage<'a> {
    net: &'a Net,
    runs: &'a [Run<'a>],
    /// For each run, its title and its timing diagram, if it has one.
    shown: Vec<(String, String)>,
    recording: Recording<'a>,
    /// For the token game, if the net is small enough.
    graph: Option<Graph>,
    source: Option<SourceView<'a>>,
    diagrams: Option<Diagrams<'a>>,
}

impl<'a> Stage<'a> {
    /// Fails, with the cause, if a trace is no run of the net.
    pub fn new(outcome: &'a Outcome, runs: &'a [Run]) -> Result<Self, String> {
        let net = &*outcome.net;
        let program = net.scan.as_ref().zip(outcome.model.program.as_deref());
        let source = program.map(|(scan, program)| SourceView::new(net, scan, program));
        let (recording, graph) = (Recording::new(net), game(outcome));
        let diagrams = program.and_then(|(_, it)| Diagrams::new(net, it, graph.as_ref()));
        let mut stage = Self { net, runs, shown: Vec::new(), recording, graph, source, diagrams };
        stage.graph.iter().for_each(|graph| stage.recording.add_game(graph));
        for run in runs {
            let kind = match run.verdict.map(|at| outcome.shown_verdicts()[at].holds) {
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
        if let Some(diagrams) = &mut self.diagrams {
            let ends = columns.iter().flat_map(|it| [it.scans.start, it.scans.end - 1]);
            diagrams.add(trace, &ends.collect())?;
        }
        let (period, loop_start, scans) = (scan.period, trace.cycle_start(), samples.len() - 1);
        let timing = Timing { net, period, signals, samples, columns, loop_start };
        Ok((format!("{}, {}", counted(scans, "scan"), elapsed(period, scans)), timing.to_string()))
    }

    fn traces(&self, f: &mut Formatter) -> fmt::Result {
        let heading = if self.runs.is_empty() { "Token game" } else { "Trace" };
        write!(f, r#"<div class="row"><h2>{heading}</h2><select id="choice" aria-label="Trace">"#)?;
        for (at, (title, _)) in self.shown.iter().enumerate() {
            writeln!(f, r#"<option value="{at}">{}</option>"#, Markup(title))?;
        }
        if self.graph.is_some() {
            writeln!(f, r#"<option value="{}">your own run</option>"#, self.runs.len())?;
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

    /// The picture of the net with its buttons, or else a table.
    fn canvas(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, r#"<div class="canvas"><div class="row bar"><h3>Net</h3>"#)?;
        match NetPicture::new(self.net) {
            Ok(picture) => {
                if self.graph.is_some() {
                    write!(
                        f,
                        r#"<span class="faint hint">Click a green transition to fire it.</span>"#
                    )?;
                }
                // A controller, or a stack of pages, is one long strip, which is read by scrolling.
                let is_strip = self.net.scan.is_some() || self.net.pages.len() > 1;
                let strip = if is_strip { " strip" } else { "" };
                write!(f, r#"{ZOOM_BUTTONS}</div><div id="picture" class="paper{strip}">"#)?;
                writeln!(f, "{picture}")?;
            }
            Err(cause) => {
                write!(f, r#"<span class="faint">This is a table, since {cause}.</span>"#)?;
                writeln!(f, r#"</div><div id="picture" class="paper">"#)?;
                self.transitions(f)?;
            }
        }
        writeln!(f, "</div></div>")
    }

    fn aside(&self, f: &mut Formatter, plays: bool) -> fmt::Result {
        writeln!(f, "<aside>")?;
        if self.graph.is_some() {
            writeln!(
                f,
                r#"<h3 class="live">Can fire</h3><div id="enabled" class="pane live"></div>"#
            )?;
        }
        if plays {
            writeln!(f, r#"<h3 class="live">Steps</h3><ol id="steps" class="pane live"></ol>"#)?;
        }
        let title = if self.source.is_some() { "Values" } else { "Marking" };
        writeln!(f, r#"<h3>{title}</h3><div class="pane">"#)?;
        self.marking(f)?;
        writeln!(f, "</div></aside>")
    }

    fn marking(&self, f: &mut Formatter) -> fmt::Result {
        let net = self.net;
        writeln!(f, r#"<table id="marking">"#)?;
        // Beside a source, the places of the control token say nothing that its lines do not.
        let places: Vec<_> = match net.scan.as_ref().filter(|_| self.source.is_some()) {
            Some(scan) => scan.roles.iter().map(|role| role.0).collect(),
            None => (0..net.places.len()).collect(),
        };
        let listed = |&(row, id): &(usize, &usize)| row < TABLE_ROWS || self.recording.changes(*id);
        for (_, &id) in places.iter().enumerate().filter(listed) {
            let place = &net.places[id];
            let tokens = shortened(&wording::tokens(net, place.sort, &place.initial), CELL_LENGTH);
            let tokens = Markup(if tokens.is_empty() { "empty" } else { &tokens });
            let name = Markup(&place.name);
            writeln!(f, r#"<tr data-place="{id}"><th>{name}</th><td>{tokens}</td></tr>"#)?;
        }
        close_table(f, places.iter().enumerate().filter(|row| !listed(row)).count(), "place")
    }
}

/// Without a count, only a net with no bindings to search for is sure to be quick to try.
fn game(outcome: &Outcome) -> Option<Graph> {
    let net = &outcome.net;
    let is_small = match &outcome.size {
        Some(size) => size.states <= MAX_MARKINGS.into(),
        None => net.code.is_none() && net.transitions.iter().all(|it| it.variables.is_empty()),
    };
    is_small.then(|| Graph::explore(net)).flatten()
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
        let plays = !self.runs.is_empty() || self.graph.is_some();
        if plays {
            self.traces(f)?;
        }
        writeln!(f, r#"<div id="stage">"#)?;
        let text = self.source.as_ref().map(ToString::to_string);
        let pane = |text| format!(r#"<div id="source" class="pane">{text}</div>"#);
        match (&self.diagrams, text) {
            (Some(diagrams), text) => {
                writeln!(f, r#"<div id="diagrams">"#)?;
                diagrams.write(f, ZOOM_BUTTONS)?;
                writeln!(
                    f,
                    "{}</div>",
                    text.filter(|it| !it.is_empty()).map(pane).unwrap_or_default()
                )?;
            }
            (None, Some(text)) => writeln!(f, "{}", pane(text))?,
            (None, None) => self.canvas(f)?,
        }
        self.aside(f, plays)?;
        writeln!(f, "</div>")?;
        if self.source.is_some() {
            writeln!(f, "<details><summary>The net that the program was compiled to</summary>")?;
            self.canvas(f)?;
            writeln!(f, "</details>")?;
        }
        if let Some(picture) = self.graph.as_ref().and_then(|it| GraphPicture::new(self.net, it)) {
            write!(f, r#"<div class="canvas"><div class="row bar"><h3>Reachability graph</h3>"#)?;
            write!(f, r#"<span class="faint hint">Click a marking to go there.</span>"#)?;
            writeln!(
                f,
                r#"{ZOOM_BUTTONS}</div><div id="graph" class="paper">{picture}</div></div>"#
            )?;
        }
        writeln!(f, r#"<div id="menu" hidden></div></section>"#)?;
        let data = self.recording.json(self.source.as_ref().map_or(&[], |source| &source.lines));
        writeln!(f, r#"<script id="runs" type="application/json">{data}</script>"#)
    }
}
