//! A controller's trace as a table with a row a scan. Scans that differ only in timers and counters
//! that keep running share a row.

use std::io::{self, Write};

use super::folding::surplus;
use super::steps::{add_ending, add_notes};
use super::table::{Table, write_list};
use crate::net::{Colour, Marking, Net, Place, Role, ScanCycle, SortKind, Trace};
use crate::report::runs::{breaks, cycle_start};
use crate::report::wording::{counted, elapsed};

/// The colour of each variable, in the order of the roles; `None` where a token is missing.
type Values = Vec<Option<Colour>>;

/// One scan, or several alike.
struct Row {
    /// Counted from 1.
    first: usize,
    last: usize,
    /// The steps of the trace up to the row's end.
    steps: usize,
    before: Values,
    after: Values,
}

struct Variables<'a> {
    net: &'a Net,
    all: Vec<(&'a Place, Role)>,
}

pub fn write(
    out: &mut dyn Write,
    net: &Net,
    scan: &ScanCycle,
    kind: &str,
    trace: &Trace,
) -> io::Result<()> {
    let all = scan.roles.iter().map(|&(place, role)| (&net.places[place], role)).collect();
    let variables = Variables { net, all };
    let values = |marking: &Marking| -> Values {
        let colour = |place: usize| marking[place].entries().first().map(|token| token.0);
        scan.roles.iter().map(|&(place, _)| colour(place)).collect()
    };
    let (breaks, mut parts) = (breaks(trace), Vec::<Vec<Row>>::new());
    let (mut state, mut steps, mut scans) = (values(&net.initial_marking()), 0, 0);
    let mut interrupted = true;
    let played = trace.replay(net, |_, marking| {
        steps += 1;
        if !marking[scan.observed()].is_empty() || steps == trace.steps.len() {
            scans += 1;
            let after = values(marking);
            let before = std::mem::replace(&mut state, after.clone());
            let row = Row { first: scans, last: scans, steps, before, after };
            let whole = !marking[scan.observed()].is_empty();
            match parts.last_mut() {
                Some(rows) if whole && !interrupted => variables.append(rows, row),
                _ => parts.push(vec![row]),
            }
            interrupted = false;
        }
        interrupted |= breaks.binary_search(&steps).is_ok();
    });
    let unfinished = played.map_err(io::Error::other)?[scan.observed()].is_empty();

    let mut table = Table::new(&["scan", "time", "inputs", "outputs", "timers", "memory"], 2);
    let mut notes = breaks.iter().copied().peekable();
    let mut note_until = |table: &mut Table, steps| {
        while let Some(done) = notes.next_if(|&done| done <= steps) {
            add_notes(table, trace, done);
        }
    };
    note_until(&mut table, 0);
    for rows in &parts {
        let hidden = surplus(rows.len()).unwrap_or_default();
        for (at, row) in rows.iter().enumerate() {
            if !hidden.contains(&at) {
                table.row(variables.cells(scan, row));
                note_until(&mut table, row.steps);
            } else if at == hidden.start {
                let last = rows[hidden.end - 1].last;
                table.note(&format!("scans {} to {last}: see --json or --vcd", row.first));
            }
        }
    }
    if let Some(step) = trace.steps.last().filter(|_| unfinished) {
        let name = &net.transitions[step.transition].name;
        table.note(&format!("scan {scans} goes no further than `{name}`"));
    }
    let start = cycle_start(trace).unwrap_or(0);
    let looping = parts.iter().flatten().find(|row| row.steps > start);
    add_ending(&mut table, trace, "scan", looping.map_or(1, |row| row.first));
    match scans {
        0 => writeln!(out, "  {kind}: the state before the first scan")?,
        _ => writeln!(
            out,
            "  {kind} of {} ({}):",
            counted(scans, "scan"),
            elapsed(scan.period, scans)
        )?,
    }
    table.write(out, 4)?;
    let kept = (0..state.len()).filter(|&at| unfinished || variables.all[at].1 != Role::Temporary);
    let settings: Vec<_> = kept.map(|at| variables.setting(at, &state)).collect();
    write_list(out, "  Last state", &settings)
}

impl Variables<'_> {
    /// Adds one scan, to the last row if it only carries that on.
    fn append(&self, rows: &mut Vec<Row>, scan: Row) {
        let carries_on = |row: &Row, at: usize| {
            let (place, role) = self.all[at];
            let pace = |row: &Row| Some(i128::from(row.after[at]?) - i128::from(row.before[at]?));
            match (role, &self.net.sorts[place.sort].kind) {
                (Role::Input, _) => row.after[at] == scan.after[at],
                (Role::Timer | Role::Memory, SortKind::Range { .. }) => {
                    pace(row) == pace(&scan).map(|pace| pace * (row.last - row.first + 1) as i128)
                }
                _ => row.before[at] == row.after[at] && row.after[at] == scan.after[at],
            }
        };
        match rows.last_mut() {
            Some(row) if (0..self.all.len()).all(|at| carries_on(row, at)) => {
                (row.last, row.steps, row.after) = (scan.last, scan.steps, scan.after);
            }
            _ => rows.push(scan),
        }
    }

    fn cells(&self, scan: &ScanCycle, row: &Row) -> [Vec<String>; 6] {
        let having = |role| (0..self.all.len()).filter(move |&at| self.all[at].1 == role);
        let changes = |role| {
            let changed = having(role).filter(|&at| row.before[at] != row.after[at]);
            let shown = |at: usize| match self.kind(at) {
                SortKind::Range { .. } => {
                    let [from, to] = [&row.before, &row.after].map(|values| self.value(at, values));
                    format!("{} {from} -> {to}", self.all[at].0.name)
                }
                _ => self.setting(at, &row.after),
            };
            changed.map(shown).collect()
        };
        // A Boolean input is named when it is true.
        let input = |at: usize| match (self.kind(at), row.after[at]) {
            (SortKind::Bool, Some(0)) => None,
            (SortKind::Bool, Some(_)) => Some(self.all[at].0.name.clone()),
            _ => Some(self.setting(at, &row.after)),
        };
        let mut inputs: Vec<_> = having(Role::Input).filter_map(input).collect();
        if inputs.is_empty() && having(Role::Input).next().is_some() {
            inputs.push("(all false)".into());
        }
        let number = match row.first == row.last {
            true => row.last.to_string(),
            false => format!("{}-{}", row.first, row.last),
        };
        let time = elapsed(scan.period, row.last);
        let [outputs, timers, memory] = [Role::Output, Role::Timer, Role::Memory].map(changes);
        [vec![number], vec![time], inputs, outputs, timers, memory]
    }

    fn kind(&self, at: usize) -> &SortKind {
        &self.net.sorts[self.all[at].0.sort].kind
    }

    fn setting(&self, at: usize, values: &Values) -> String {
        format!("{} = {}", self.all[at].0.name, self.value(at, values))
    }

    fn value(&self, at: usize, values: &Values) -> String {
        let name = |colour| self.net.sorts.colour_name(self.all[at].0.sort, colour);
        values[at].map_or_else(|| "none".into(), name)
    }
}
