//! Finds the table in a file as spreadsheets and people save it: any usual separator, padded
//! cells, empty rows and columns, and a title above the header.

use crate::base::error::Result;
use crate::base::source::Source;
use crate::front::plc::separator;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// The most cells of a table, blank ones included.
const MAX_CELLS: usize = 1_000_000;

#[derive(Clone, Default)]
pub struct Field {
    pub text: String,
    /// The byte offset in the source.
    pub at: usize,
    /// Whether a stray quote has made it run over the end of its line.
    runs_on: bool,
}

pub struct Table {
    /// The columns of the causes and of their voting.
    pub cause: usize,
    pub voting: usize,
    pub header: Vec<Field>,
    /// None is empty, and none is shorter than the header.
    pub rows: Vec<Vec<Field>>,
}

pub fn read(source: &Source, warnings: &mut Vec<String>) -> Result<Table> {
    for separator in separator::stated(&source.text).into_iter().chain(SEPARATORS) {
        let mut rows = rows(source, separator)?;
        let column =
            |row: &[Field], name| row.iter().position(|f| f.text.eq_ignore_ascii_case(name));
        let found = (rows.iter().enumerate())
            .find_map(|(at, row)| Some((at, column(row, "cause")?, column(row, "voting")?)));
        let Some((at, cause, voting)) = found else { continue };
        if let Some(field) = rows.iter().flatten().find(|field| field.runs_on) {
            let cause = "this quote is not closed where its cell ends, so it hides the rows below";
            return Err(source.error_at(field.at, cause));
        }
        let mut below = rows.split_off(at + 1);
        let header = rows.swap_remove(at);
        if rows.iter().any(|row| row.iter().filter(|field| !field.text.is_empty()).count() > 2) {
            warnings.push(format!("{}: the rows above the header are ignored", source.name));
        }
        if below.len().saturating_mul(header.len()) > MAX_CELLS {
            return Err(source.error_at(header[0].at, too_large()));
        }
        let filled = header.iter().rposition(|field| !field.text.is_empty()).unwrap_or(0);
        if let Some(short) = below.iter().find(|row| row.len() <= filled) {
            let line = source.text[..short[0].at].matches('\n').count() + 1;
            let remark = "a row has fewer cells than the header; the rest are taken as blank";
            warnings.push(format!("{}:{line}: {remark}", source.name));
        }
        for row in &mut below {
            let blank = Field { at: row[row.len() - 1].at, ..Field::default() };
            row.resize(row.len().max(header.len()), blank);
        }
        return Ok(Table { cause, voting, header, rows: below });
    }
    Err(source.error_at(0, "no row is the header `cause,voting,` followed by the effects"))
}

fn too_large() -> String {
    format!("the matrix exceeds the limit of {MAX_CELLS} cells")
}

/// The rows that are not empty.
fn rows(source: &Source, separator: u8) -> Result<Vec<Vec<Field>>> {
    let bytes = source.text.as_bytes();
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.delimiter(separator).has_headers(false).flexible(true).from_reader(bytes);
    let (mut rows, mut cells) = (Vec::new(), 0);
    for record in reader.into_records() {
        let record = record.map_err(|cause| source.error_at(0, cause))?;
        let texts = record.iter().map(|text| text.trim().trim_matches('"').trim());
        if texts.clone().all(str::is_empty) {
            continue;
        }
        let mut at = record.position().map_or(0, |position| position.byte() as usize);
        at += bytes[at..].iter().take_while(|&&byte| byte == b'\n').count();
        cells += record.len();
        if cells > MAX_CELLS {
            return Err(source.error_at(at, too_large()));
        }
        let row = texts.map(|text| {
            let (length, is_closed) = measure(&bytes[at..], separator);
            let field = Field { text: text.into(), at, runs_on: !is_closed && text.contains('\n') };
            at = (at + length + 1).min(bytes.len());
            field
        });
        rows.push(row.collect());
    }
    Ok(rows)
}

/// How many bytes the first field takes as it is written, and whether it ends with the quote that
/// closes its opening one.
fn measure(bytes: &[u8], separator: u8) -> (usize, bool) {
    let (mut at, mut is_closed) = (0, false);
    // A doubled quote closes one quoted stretch and opens the next.
    while bytes.get(at) == Some(&b'"') {
        let Some(inside) = bytes[at + 1..].iter().position(|&byte| byte == b'"') else {
            return (bytes.len(), false);
        };
        (at, is_closed) = (at + inside + 2, true);
    }
    let rest = bytes[at..].split(|&byte| byte == separator || byte == b'\n').next();
    let rest = rest.unwrap_or_default();
    (at + rest.len(), is_closed && rest.trim_ascii().is_empty())
}
