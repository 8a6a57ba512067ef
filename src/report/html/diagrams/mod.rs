//! A program's ladders, block diagrams and charts on the page, and what diagrams.js lights in them.
//!
//! A frame holds what flows in one scan. Equal frames are stored once.

mod arrange;
mod geometry;
mod lettering;
mod symbols;

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use hashbrown::{HashMap, HashSet};

use self::symbols::Picture;
use crate::base::budget::Budget;
use crate::base::source::Source;
use crate::base::xml::{self, Tree};
use crate::front::model::Program;
use crate::front::plc::drawing::Language;
use crate::front::plc::{Flow, Reading};
use crate::net::{Marking, Net, PlaceId, Step, Trace};
use crate::report::escape::{Markup, script_json};
use crate::report::reachability::Graph;
use crate::report::wording::counted;

/// Beyond so many nodes in all, a diagram is drawn for its first instance only.
const MAX_NODES: usize = 10_000;
/// The diagrams after these start folded.
const OPEN_VIEWS: usize = 3;

type Frame = Vec<Option<Reading>>;

pub struct Diagrams<'a> {
    net: &'a Net,
    flow: Flow,
    frames: HashMap<Frame, usize>,
    /// For each run, the frame of each scan at which the player can stop.
    runs: Vec<HashMap<usize, usize>>,
    /// For the token game, the frame of each marking in which a scan has just begun.
    states: HashMap<usize, usize>,
}

impl<'a> Diagrams<'a> {
    /// `None` if the program runs no diagram.
    pub fn new(net: &'a Net, program: &Program, game: Option<&Graph>) -> Option<Self> {
        // The sources have been compiled before, so only the watches can exceed a limit.
        let mut flow = Flow::new(&program.sources, net, &Budget::unlimited()).ok()??;
        flow.sheets.iter_mut().for_each(arrange::arrange);
        let (frames, runs, states) = Default::default();
        let mut diagrams = Self { net, flow, frames, runs, states };
        if let Some(graph) = game {
            for (_, state) in graph.firings.iter().flatten().filter(|it| begins_scan(net, &it.0)) {
                let frame = diagrams.frame(&graph.markings[*state]);
                diagrams.states.insert(*state, frame);
            }
        }
        Some(diagrams)
    }

    /// `shown` are the scans, counted from 1, that the player does not fold away.
    pub fn add(&mut self, trace: &Trace, shown: &HashSet<usize>) -> Result<(), String> {
        let (net, mut frames, mut scan) = (self.net, HashMap::new(), 0);
        trace.replay(net, |step, marking| {
            if begins_scan(net, step) {
                scan += 1;
                frames.extend(shown.contains(&scan).then(|| (scan, self.frame(marking))));
            }
        })?;
        self.runs.push(frames);
        Ok(())
    }

    fn frame(&mut self, marking: &Marking) -> usize {
        let next = self.frames.len();
        *self.frames.entry(self.flow.scan(marking)).or_insert(next)
    }

    /// `buttons` are those that zoom.
    pub fn write(&self, f: &mut Formatter, buttons: &str) -> fmt::Result {
        let Flow { views, sheets, .. } = &self.flow;
        let places: HashMap<&str, PlaceId> =
            self.net.places.iter().map(|it| &*it.id).zip(0..).collect();
        let mut order: Vec<_> = (0..views.len()).collect();
        order.sort_by_key(|&view| (!views[view].0.is_empty(), views[view].1));
        let (mut drawn, mut nodes, mut shown) = (HashSet::new(), 0, 0);
        for view in order {
            let (instance, index) = &views[view];
            let sheet = &sheets[*index];
            nodes += sheet.nodes.len();
            if !drawn.insert(index) && nodes > MAX_NODES {
                continue;
            }
            let kind = match sheet.language {
                Language::Ladder => "ladder",
                Language::Blocks => "block diagram",
                Language::Chart => "chart",
            };
            let title = if instance.is_empty() {
                sheet.name.clone()
            } else {
                format!("{instance} : {}", sheet.name)
            };
            let (title, is_folded) = (Markup(&title), shown >= OPEN_VIEWS);
            if is_folded {
                writeln!(f, "<details><summary>{title}</summary>")?;
            }
            write!(f, r#"<div class="canvas"><div class="row bar"><h3>{title}</h3>"#)?;
            writeln!(f, r#"<span class="faint">{kind}</span>{buttons}</div>"#)?;
            let picture = Picture { flow: &self.flow, net: self.net, places: &places, view };
            writeln!(f, r#"<div class="paper">{picture}</div></div>"#)?;
            if is_folded {
                writeln!(f, "</details>")?;
            }
            shown += 1;
        }
        if shown < views.len() {
            let rest = counted(views.len() - shown, "more instance");
            writeln!(f, r#"<p class="faint">Not drawn: {rest} of these diagrams.</p>"#)?;
        }
        let mut frames: Vec<_> = self.frames.iter().collect();
        frames.sort_by_key(|frame| frame.1);
        let sorted =
            |of: &HashMap<usize, usize>| of.clone().into_iter().collect::<BTreeMap<_, _>>();
        let data = serde_json::json!({
            "frames": frames.into_iter().map(|frame| frame.0).collect::<Vec<_>>(),
            "runs": self.runs.iter().map(sorted).collect::<Vec<_>>(),
            "states": sorted(&self.states),
        });
        let data = script_json(&data.to_string());
        writeln!(f, r#"<script id="flow" type="application/json">{data}</script>"#)
    }
}

fn begins_scan(net: &Net, step: &Step) -> bool {
    let first = net.transitions[step.transition].arcs.first();
    first.zip(net.scan.as_ref()).is_some_and(|(arc, scan)| arc.place == scan.observed())
}

/// Of a file in PLCopen XML, the bodies in Structured Text, by their lines from 1. Each has the name
/// of its unit on the line before. `None` for any other file.
pub fn texts(file: &Source) -> Option<HashMap<usize, String>> {
    let document = xml::parse(file, &Budget::unlimited()).ok()?;
    let root = Some(document.root_element()).filter(|root| root.tag() == "project")?;
    let skipped = file.text.len() - document.input_text().len();
    let ends: Vec<_> = file.text.match_indices('\n').map(|(at, _)| at).collect();
    let mut lines = HashMap::new();
    for body in root.descendants().filter(|it| it.tag() == "body") {
        let pieces = body.all("ST").flat_map(|it| it.descendants()).filter(|it| it.is_text());
        for piece in pieces.filter(|it| it.text().is_some_and(|text| !text.trim().is_empty())) {
            let first = ends.partition_point(|&end| end < skipped + piece.range().start) + 1;
            let name = body.parent().and_then(|owner| owner.attr("name")).unwrap_or_default();
            lines.entry(first - 1).or_insert_with(|| format!("(* {name} *)"));
            lines.extend((first..).zip(piece.text().unwrap_or_default().lines().map(String::from)));
        }
    }
    Some(lines)
}
