//! A controller's trace as a table with a row a scan. Scans that differ only in timers and counters
//! that keep running share a row.

use std::io::{self, Write};

use super::folding::KEPT_ROWS;
use super::steps::{add_ending, add_notes};
use super::table::{Table, write_list};
use crate::net::{Colour, Net, Place, Role, ScanCycle, Trace};
use crate::report::runs::{breaks, surplus};
use crate::report::waveform::{self, Sample, Shape, Signal};
use crate::report::wording::{counted, elapsed};

/// Those of a [`Sample`] of all variables.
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
    all: Vec<Signal>,
}

pub fn write(
    out: &mut dyn Write,
    net: &Net,
    scan: &ScanCycle,
    kind: &str,
    trace: &Trace,
) -> io::Result<()> {
    let variables = Variables { net, all: waveform::variables(net, scan).collect() };
    let (breaks, unfinished) = (breaks(trace), trace.stops_in_scan(net));
    let (mut parts, mut state, mut scans) = (Vec::<Vec<Row>>::new(), Values::new(), 0);
    let add = |Sample { end, values }| {
        let before = std::mem::replace(&mut state, values.clone());
        if end == 0 {
            return;
        }
        scans += 1;
        let row = Row { first: scans, last: scans, steps: end, before, after: values };
        let whole = !unfinished || end < trace.steps.len();
        let unbroken = |rows: &[Row]| {
            let breaks_before = |steps| breaks.partition_point(|&at| at < steps);
            rows.last().is_some_and(|row| breaks_before(row.steps) == breaks_before(end))
        };
        match parts.last_mut() {
            Some(rows) if whole && unbroken(rows) => variables.append(rows, row),
            _ => parts.push(vec![row]),
        }
    };
    waveform::for_each_sample(net, scan, &variables.all, trace, add).map_err(io::Error::other)?;

    let mut table = Table::new(&["scan", "time", "inputs", "outputs", "timers", "memory"], 2);
    let mut notes = breaks.iter().copied().peekable();
    let mut note_until = |table: &mut Table, steps| {
        while let Some(done) = notes.next_if(|&done| done <= steps) {
            add_notes(table, trace, done);
        }
    };
    note_until(&mut table, 0);
    for rows in &parts {
        let hidden = surplus(0..rows.len(), KEPT_ROWS).unwrap_or_default();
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
    let start = trace.cycle_start().unwrap_or(0);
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
    let kept =
        (0..state.len()).filter(|&at| unfinished || variables.all[at].role != Role::Temporary);
    let settings: Vec<_> = kept.map(|at| variables.setting(at, &state)).collect();
    write_list(out, "  Last state", &settings)
}

impl Variables<'_> {
    /// Adds one scan, to the last row if it only carries that on.
    fn append(&self, rows: &mut Vec<Row>, scan: Row) {
        let carries_on = |row: &Row, at: usize| {
            let Signal { role, shape, .. } = self.all[at];
            let pace = |row: &Row| Some(i128::from(row.after[at]?) - i128::from(row.before[at]?));
            match (role, shape) {
                (Role::Input, _) => row.after[at] == scan.after[at],
                (Role::Timer | Role::Memory, Shape::Number) => {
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
        let having = |role| (0..self.all.len()).filter(move |&at| self.all[at].role == role);
        let changes = |role| {
            let changed = having(role).filter(|&at| row.before[at] != row.after[at]);
            let shown = |at: usize| match self.all[at].shape {
                Shape::Number => {
                    let [from, to] = [&row.before, &row.after].map(|values| self.value(at, values));
                    format!("{} {from} -> {to}", self.place(at).name)
                }
                _ => self.setting(at, &row.after),
            };
            changed.map(shown).collect()
        };
        // A Boolean input is named when it is true.
        let input = |at: usize| match (self.all[at].shape, row.after[at]) {
            (Shape::Bit, Some(0)) => None,
            (Shape::Bit, Some(_)) => Some(self.place(at).name.clone()),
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

    fn place(&self, at: usize) -> &Place {
        &self.net.places[self.all[at].place]
    }

    fn setting(&self, at: usize, values: &Values) -> String {
        format!("{} = {}", self.place(at).name, self.value(at, values))
    }

    fn value(&self, at: usize, values: &Values) -> String {
        let name = |colour| self.net.sorts.colour_name(self.place(at).sort, colour);
        values[at].map_or_else(|| "none".into(), name)
    }
}
