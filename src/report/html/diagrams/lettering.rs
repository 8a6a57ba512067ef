//! The texts of a diagram, cut or wrapped to the room that they have.

use std::fmt::{self, Formatter};

use crate::front::plc::drawing::Point;
use crate::report::escape::Markup;
use crate::report::picture::shortened;

const LINE: f64 = 14.0;
/// Of a letter, on average.
const LETTER: f64 = 6.3;
/// A longer text is cut, and shown whole when it is pointed at.
pub const MAX_LETTERS: usize = 64;

pub fn one_line(whole: &str, letters: usize) -> String {
    shortened(&whole.split_whitespace().collect::<Vec<_>>().join(" "), letters.max(2))
}

pub fn text(f: &mut Formatter, class: &str, [x, y]: Point, whole: &str) -> fmt::Result {
    if whole.is_empty() {
        return Ok(());
    }
    let shown = one_line(whole, MAX_LETTERS);
    write!(f, r#"<text class="{class}" x="{x}" y="{y}">{}"#, Markup(&shown))?;
    if shown.ends_with('…') {
        write!(f, "<title>{}</title>", Markup(whole))?;
    }
    write!(f, "</text>")
}

/// As many lines as the room takes, in its middle.
pub fn paragraph(
    f: &mut Formatter,
    whole: &str,
    [x, y]: Point,
    [width, height]: Point,
) -> fmt::Result {
    let (letters, mut lines) = ((width / LETTER) as usize, Vec::<String>::new());
    for written in whole.lines() {
        let first = lines.len();
        for word in written.split_whitespace() {
            match lines[first..].last_mut() {
                Some(line) if line.len() + word.len() < letters => *line = format!("{line} {word}"),
                _ => lines.push(word.into()),
            }
        }
    }
    let count = lines.len().min((height / LINE).max(1.0) as usize);
    if count < lines.len() {
        lines[count - 1] = lines[count - 1..].join(" ");
    }
    write!(f, "<g><title>{}</title>", Markup(whole))?;
    for (rank, line) in lines[..count].iter().enumerate() {
        let y = y + height / 2.0 + 4.0 + LINE * (rank as f64 - (count - 1) as f64 / 2.0);
        write!(
            f,
            r#"<text class="start" x="{x}" y="{y}">{}</text>"#,
            Markup(&one_line(line, letters))
        )?;
    }
    write!(f, "</g>")
}
