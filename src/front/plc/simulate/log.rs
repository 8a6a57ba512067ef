//! The table of a run's inputs, and values as its cells spell them.

use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::front::plc::lexer::{Kind, Token, tokens};
use crate::front::plc::separator;
use crate::front::suggestion::suggestion;
use crate::net::{Colour, Net, SortId, SortKind};

pub struct Log<'a> {
    source: &'a Source,
    pub headings: Vec<String>,
    /// Each with a cell for every heading.
    pub rows: Vec<Row>,
}

pub struct Row {
    at: usize,
    pub cells: Vec<String>,
}

impl<'a> Log<'a> {
    pub fn read(source: &'a Source) -> Result<Self> {
        let stated = separator::stated(&source.text);
        let below = stated.and_then(|_| source.text.split_once('\n'));
        let text = below.map_or(&*source.text, |(_, rest)| rest);
        let header = text.lines().find(|line| !line.trim().is_empty());
        let header =
            header.ok_or_else(|| source.error_at(0, "expected a row that names the inputs"))?;
        let delimiter =
            stated.or([b';', b'\t'].into_iter().find(|it| header.as_bytes().contains(it)));
        let mut reader = csv::ReaderBuilder::new();
        reader
            .delimiter(delimiter.unwrap_or(b','))
            .has_headers(false)
            .flexible(true)
            .trim(csv::Trim::All);
        let (mut rows, skipped) = (Vec::new(), source.text.len() - text.len());
        for record in reader.from_reader(text.as_bytes()).records() {
            let record = record.map_err(|cause| source.error_at(0, cause))?;
            let start = record.position().map_or(0, |position| position.byte() as usize);
            let at = skipped + text.len() - text[start..].trim_start().len();
            if record.iter().any(|cell| !cell.is_empty()) {
                rows.push(Row { at, cells: record.iter().map(String::from).collect() });
            }
        }
        let mut rows = rows.into_iter();
        let headings = rejoined(rows.next().map(|row| row.cells).unwrap_or_default());
        let mut log = Self { source, headings, rows: rows.collect() };
        for row in &mut log.rows {
            let given =
                row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
            if given > log.headings.len() {
                return Err(source.error_at(row.at, "the row has more cells than the header"));
            }
            // Where commas do not part the cells, a spreadsheet may write them for decimal points.
            if delimiter.is_some_and(|mark| mark == b';' || mark == b'\t') {
                row.cells.iter_mut().for_each(|cell| *cell = cell.replace(',', "."));
            }
            row.cells.resize(log.headings.len(), String::new());
        }
        Ok(log)
    }

    pub fn error(&self, row: Option<&Row>, cause: String) -> Error {
        let header = self.source.text.len() - self.source.text.trim_start().len();
        self.source.error_at(row.map_or(header, |row| row.at), cause)
    }
}

/// The headings, where the comma in `a[1,2]` was not quoted.
fn rejoined(cells: Vec<String>) -> Vec<String> {
    let mut headings = Vec::<String>::new();
    for cell in cells {
        match headings.last_mut() {
            Some(open) if open.matches('[').count() > open.matches(']').count() => {
                *open += &format!(",{cell}")
            }
            _ => headings.push(cell),
        }
    }
    headings
}

pub fn real(cell: &str) -> Option<f64> {
    cell.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The constants that cut a REAL's values, if the sort is one of those.
pub fn cuts(net: &Net, sort: SortId) -> Option<Vec<f64>> {
    let SortKind::Enumeration(values) = &net.sorts[sort].kind else { return None };
    let cuts: Option<_> = values.iter().skip(1).step_by(2).map(|value| real(&value.name)).collect();
    cuts.filter(|_| net.sorts[sort].name.starts_with("REAL") && values.len() % 2 == 1)
}

/// Reads the cells of one column. It fails with what was expected.
pub fn reader<'a>(
    net: &'a Net,
    sort: SortId,
    log: &Log,
    column: usize,
) -> impl Fn(&str) -> Result<Colour, String> + use<'a> {
    let cuts = cuts(net, sort);
    // A column that is written with decimals has them in every cell.
    let has_decimals = log.rows.iter().all(|row| row.cells[column].contains('.'));
    move |cell| match (&net.sorts[sort].kind, &cuts) {
        (_, Some(cuts)) => {
            let number = real(cell).ok_or("a number")?;
            let below = cuts.partition_point(|&cut| cut < number);
            Ok(2 * below as Colour + Colour::from(cuts.get(below) == Some(&number)))
        }
        (SortKind::Enumeration(values), _) => {
            let name = cell.rsplit(['#', '.']).next().unwrap_or(cell);
            let rank = values.iter().position(|value| value.name.eq_ignore_ascii_case(name));
            let hint = || suggestion(name, values.iter().map(|value| &*value.name));
            rank.map(|rank| rank as Colour)
                .ok_or_else(|| format!("a value of `{}`{}", net.sorts[sort].name, hint()))
        }
        _ => {
            let colours = net.sorts[sort].colours();
            let grouped = as_thousands(cell).filter(|it| !has_decimals && colours.contains(it));
            if let Some(number) = grouped {
                return Err(format!("`{number}` or `{}`, since it may mean either", number / 1000));
            }
            let expected =
                || format!("a whole number from {} to {}", colours.start(), colours.end());
            whole_number(cell).filter(|number| colours.contains(number)).ok_or_else(expected)
        }
    }
}

/// The number that a cell such as `2.000` is if its point parts the thousands.
fn as_thousands(cell: &str) -> Option<Colour> {
    let thousands: Colour = cell.strip_suffix(".000")?.parse().ok()?;
    (1..1000).contains(&thousands.unsigned_abs()).then(|| thousands * 1000)
}

/// A plain number, or a literal as a program writes it. A time counts milliseconds.
fn whole_number(cell: &str) -> Option<Colour> {
    let (whole, fraction) = cell.split_once('.').unwrap_or((cell, ""));
    let plain = whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'));
    plain.or_else(|| match tokens(Token::whole(&Source::new("", cell)))[..] {
        [only, _] => match only.kind {
            Kind::Number(number) => Some(number),
            Kind::Time(time) if time % 1_000_000 == 0 => Some(time / 1_000_000),
            _ => only.is_any(&["TRUE", "FALSE"]).then(|| only.is("TRUE").into()),
        },
        _ => None,
    })
}

pub fn spelled(net: &Net, sort: SortId, colour: Colour) -> String {
    match net.sorts[sort].kind {
        SortKind::Bool => colour.to_string(),
        _ => net.sorts.colour_name(sort, colour),
    }
}
