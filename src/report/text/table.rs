//! Aligned columns, with notes between the rows.

use std::io::{self, Write};

use super::style::{NOTE, STRONG};
use crate::report::wording::printable;

/// A cell's items go on in the next line beyond this width.
const CELL_CHARS: usize = 44;
const PARAGRAPH_CHARS: usize = 92;

enum Row {
    /// The lines of each cell.
    Cells(Vec<Vec<String>>),
    Note(String),
}

/// A column that is empty in every row is left out.
pub struct Table {
    headings: &'static [&'static str],
    /// The first columns hold numbers, and are aligned to the right.
    numeric: usize,
    rows: Vec<Row>,
}

impl Table {
    pub fn new(headings: &'static [&'static str], numeric: usize) -> Self {
        Self { headings, numeric, rows: Vec::new() }
    }

    /// Each cell is a list of items, which are shown with commas between them.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Vec<String>>) {
        self.rows
            .push(Row::Cells(cells.into_iter().map(|items| wrap(&items, CELL_CHARS)).collect()));
    }

    pub fn note(&mut self, text: &str) {
        self.rows.push(Row::Note(printable(text).into()));
    }

    pub fn write(&self, out: &mut dyn Write, indent: usize) -> io::Result<()> {
        let mut widths = vec![0; self.headings.len()];
        for row in &self.rows {
            let Row::Cells(cells) = row else { continue };
            for ((width, heading), lines) in widths.iter_mut().zip(self.headings).zip(cells) {
                let widest = lines.iter().map(|line| line.chars().count().max(heading.len())).max();
                *width = widest.unwrap_or(0).max(*width);
            }
        }
        let margin = " ".repeat(indent);
        if widths.iter().any(|&width| width > 0) {
            writeln!(
                out,
                "{margin}{STRONG}{}{STRONG:#}",
                self.line(&widths, |at| self.headings[at])
            )?;
        }
        for row in &self.rows {
            match row {
                Row::Note(text) => writeln!(out, "{margin}{NOTE}-- {text}{NOTE:#}")?,
                Row::Cells(cells) => {
                    for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
                        let cell = |at: usize| cells[at].get(line).map_or("", String::as_str);
                        writeln!(out, "{margin}{}", self.line(&widths, cell))?;
                    }
                }
            }
        }
        Ok(())
    }

    fn line<'c>(&self, widths: &[usize], cell: impl Fn(usize) -> &'c str) -> String {
        let mut line = String::new();
        for (at, &width) in widths.iter().enumerate().filter(|column| *column.1 > 0) {
            let padding = " ".repeat(width - cell(at).chars().count());
            line.extend(match at < self.numeric {
                true => [&padding, cell(at), "  "],
                false => [cell(at), &padding, "  "],
            });
        }
        line.trim_end().into()
    }
}

/// A label, then the items with commas between them, on as many lines as they need.
pub fn write_list(out: &mut dyn Write, label: &str, items: &[String]) -> io::Result<()> {
    let lines = wrap(items, PARAGRAPH_CHARS.saturating_sub(label.len()));
    writeln!(out, "{}: {}", printable(label), lines.join("\n      "))
}

fn wrap(items: &[String], width: usize) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for item in items.iter().map(|item| printable(item)) {
        match lines.last_mut() {
            Some(line) if line.len() + item.len() + 2 <= width => line.extend([", ", &*item]),
            Some(line) => {
                line.push(',');
                lines.push(item.into());
            }
            None => lines.push(item.into()),
        }
    }
    lines
}
