//! The result of one run, and the table and CSV that list them.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde::{Deserialize, Serialize, Serializer};

use crate::api::support::{csv_cell, grouped, magnitude, printable};
use crate::api::{Levels, Order, Strategy};
use crate::cli::console;

/// Each column's name in CSV, its heading in the table, and its width there.
const COLUMNS: [(&str, &str, usize); 13] = [
    ("net", "net", 3),
    ("decomposition", "decomposition", 13),
    ("order", "order", 10),
    ("strategy", "strategy", 10),
    ("status", "status", 11),
    ("states", "states", 11),
    ("levels", "levels", 6),
    ("final_nodes", "final", 9),
    ("peak_nodes", "peak", 11),
    ("relation_nodes", "relation", 9),
    ("guard_nodes", "guard", 7),
    ("seconds", "seconds", 8),
    ("peak_memory_mb", "MB", 6),
];
/// The columns before this one hold words, the others figures.
const FIRST_FIGURE: usize = 5;
/// The table gives longer counts by their magnitude.
const TABLE_DIGITS: usize = 9;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Method {
    #[serde(serialize_with = "as_word")]
    pub decomposition: Levels,
    #[serde(serialize_with = "as_word")]
    pub order: Order,
    #[serde(serialize_with = "as_word")]
    pub strategy: Strategy,
}

impl Method {
    /// As they are typed after `--levels`, `--order` and `--strategy`.
    pub fn words(self) -> [String; 3] {
        [word(&self.decomposition), word(&self.order), word(&self.strategy)]
    }
}

fn word(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
}

fn as_word<S: Serializer>(value: &impl ValueEnum, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&word(value))
}

/// How a run ended. Those that `states` reports have the names of its `error.kind`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ending {
    Ok,
    Time,
    Memory,
    Unbounded,
    Overflow,
    Input,
    Interrupted,
    Skipped,
    #[serde(other)]
    Failed,
}

impl Ending {
    pub fn is_limit(self) -> bool {
        matches!(self, Self::Time | Self::Memory)
    }
}

/// The keys of `states --json` that a row repeats.
#[derive(Default, Serialize, Deserialize)]
pub struct Figures {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub states: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub levels: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub nodes: Option<Nodes>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_memory_mb: Option<u64>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Nodes {
    pub r#final: u64,
    pub peak: u64,
    pub relation: u64,
    pub guard: u64,
}

#[derive(Serialize)]
pub struct Row {
    #[serde(skip)]
    pub path: PathBuf,
    pub net: String,
    #[serde(flatten)]
    pub method: Method,
    pub status: Ending,
    #[serde(flatten)]
    pub figures: Figures,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

impl Row {
    pub fn new(path: &Path, method: Method, status: Ending) -> Self {
        let (net, figures) = (path.display().to_string(), Figures::default());
        Self { path: path.into(), net, method, status, figures, message: None }
    }

    /// One for each of [`COLUMNS`], with `count` applied to the digits of every whole number.
    fn cells(&self, count: fn(String) -> String) -> Vec<String> {
        let Figures { states, levels, nodes, seconds, peak_memory_mb } = &self.figures;
        let number = |number: Option<u64>| number.map(|number| count(number.to_string()));
        let nodes = nodes.map_or([None; 4], |n| [n.r#final, n.peak, n.relation, n.guard].map(Some));
        let figures = [states.clone().map(count), number(*levels)]
            .into_iter()
            .chain(nodes.map(number))
            .chain([seconds.map(|seconds| format!("{seconds:.3}")), number(*peak_memory_mb)]);
        let status = format!("{:?}", self.status).to_lowercase();
        let words = [self.net.clone()].into_iter().chain(self.method.words()).chain([status]);
        words.chain(figures.map(Option::unwrap_or_default)).collect()
    }
}

pub fn csv(rows: &[Row]) -> Vec<u8> {
    const INFALLIBLE: &str = "rows of one length can always be written to memory";
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(COLUMNS.map(|column| column.0)).expect(INFALLIBLE);
    for row in rows {
        let cells = row.cells(|digits| digits);
        writer.write_record(cells.iter().map(|cell| csv_cell(cell))).expect(INFALLIBLE);
    }
    writer.into_inner().expect(INFALLIBLE)
}

/// Prints each row as soon as its run ends, so the widths are fixed beforehand.
pub struct Table {
    net_width: usize,
}

impl Table {
    pub fn begin(nets: &[PathBuf]) -> Self {
        let widths = nets.iter().map(|net| printable(&net.to_string_lossy()).chars().count());
        let table = Self { net_width: widths.fold(COLUMNS[0].2, usize::max) };
        table.line(&COLUMNS.map(|column| column.1.to_owned()));
        table
    }

    pub fn print(&self, row: &Row) {
        self.line(&row.cells(|digits| match digits.len() {
            ..=TABLE_DIGITS => grouped(digits),
            _ => magnitude(&digits),
        }));
    }

    fn line(&self, cells: &[String]) {
        let padded =
            cells.iter().zip(COLUMNS).enumerate().map(|(at, (cell, (_, _, width)))| match at {
                0 => format!("{:1$}", printable(cell), self.net_width),
                1..FIRST_FIGURE => format!("{cell:width$}"),
                _ => format!("{:>width$}", if cell.is_empty() { "-" } else { cell }),
            });
        let line = padded.collect::<Vec<_>>().join("  ");
        console::print_plain(|out| writeln!(out, "{line}"));
    }
}
