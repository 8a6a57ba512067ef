//! The text of `states` and of `replay`.

use std::fmt::Display;
use std::io::{self, Write};

use super::style::{BAD, GOOD, STRONG};
use super::table::Table;
use crate::engine::symbolic::metrics::LevelProfile;
use crate::question::NodeCounts;
use crate::report::outcome::Outcome;
use crate::report::saved::Replayed;
use crate::report::wording::{counted, printable};

const BAR_CHARS: usize = 30;

/// Counts have no separators here, so that they can be copied.
pub fn write_figures(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    let Some(size) = &outcome.size else { return Ok(()) };
    let mut line =
        |label, value: &dyn Display| writeln!(out, "{STRONG}{label:<21}{STRONG:#}{value}");
    if let Some(editor) = outcome.model.editor {
        line("editor", &editor)?;
    }
    for assumption in &outcome.model.assumptions {
        line("assuming", &printable(&assumption.text))?;
    }
    line("states", &size.states)?;
    if let Some(observed) = &size.observed_states {
        line("observed states", observed)?;
    }
    if let Some(matching) = &outcome.matching_states {
        line("matching states", matching)?;
    }
    if let Some(count) = outcome.deadlocks() {
        line("deadlock states", count)?;
    }
    if let Some(most) = outcome.max_tokens() {
        line("max tokens in place", &most)?;
    }
    let NodeCounts { final_nodes, peak, relation, guard } = size.nodes;
    if size.levels == 0 {
        line("counted by", &printable(&size.method))?;
    } else {
        line("levels", &format!("{} ({})", size.levels, printable(&size.method)))?;
        let nodes = format!("{final_nodes} final, {peak} peak, {relation} relation, {guard} guard");
        line("nodes", &nodes)?;
    }
    let caches = ["sets", "firing"].into_iter().zip(outcome.caches.iter().flatten());
    for (name, counts) in caches.filter(|(_, counts)| counts.lookups > 0) {
        line("cache hits", &format!("{} of {} ({name})", counts.hits, counts.lookups))?;
    }
    line("time", &format!("{:.3} s", outcome.seconds))?;
    line("memory", &format!("{} MB", outcome.peak_memory_mb))?;
    outcome.profile.as_ref().map_or(Ok(()), |levels| write_profile(out, levels))
}

fn write_profile(out: &mut dyn Write, levels: &[LevelProfile]) -> io::Result<()> {
    let widest = levels.iter().map(|level| level.nodes).max().unwrap_or(0).max(1);
    let mut table = Table::new(&["level", "local states", "edges", "nodes", "", "holds"], 4);
    for (at, level) in levels.iter().enumerate() {
        let figures = [levels.len() - at, level.local_states, level.edges, level.nodes];
        let bar = "#".repeat((level.nodes * BAR_CHARS).div_ceil(widest));
        let cells = figures.iter().map(usize::to_string).chain([bar, level.name.clone()]);
        table.row(cells.map(|cell| vec![cell]));
    }
    writeln!(out)?;
    table.write(out, 0)
}

pub fn write_replays(out: &mut dyn Write, replayed: &[Replayed]) -> io::Result<()> {
    if replayed.is_empty() {
        return writeln!(out, "The result holds no traces.");
    }
    replayed.iter().try_for_each(|trace| {
        let (name, steps) = (printable(&trace.name), counted(trace.steps, "step"));
        match &trace.message {
            None => writeln!(out, "{GOOD}valid{GOOD:#}    {name}: {steps}"),
            Some(cause) => writeln!(out, "{BAD}invalid{BAD:#}  {name}: {}", printable(cause)),
        }
    })
}
