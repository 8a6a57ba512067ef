//! Numbers, times, strings and dates. Each function gives a token's kind and its length.

use super::{Kind, MAX_NUMBER, word_length};
use crate::base::duration::nanoseconds;
use crate::front::plc::causes;

/// `text` starts with a digit.
pub fn number(text: &str) -> (Kind, usize) {
    if let Some(length) = real_length(text) {
        let value = text[..length].replace('_', "").parse().ok().filter(|v: &f64| v.is_finite());
        return (value.map_or(Kind::Invalid("this is no REAL number"), Kind::Real), length);
    }
    let first = word_length(text);
    let (radix, start) = match (&text[..first], text[first..].starts_with('#')) {
        ("2", true) => (2, 2),
        ("8", true) => (8, 2),
        ("10", true) => (10, 3),
        ("16", true) => (16, 3),
        _ => (10, 0),
    };
    let length = start + word_length(&text[start..]);
    let digits = text[start..length].replace('_', "");
    let kind = match i64::from_str_radix(&digits, radix) {
        _ if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) => {
            Kind::Invalid("this is no whole number; a time is written as in `T#300ms`")
        }
        Ok(value) if value <= MAX_NUMBER => Kind::Number(value),
        _ => Kind::Unsupported("the number exceeds the limit of 2^58; use a narrower mask or type"),
    };
    (kind, length)
}

/// `None` unless the number has a fraction or an exponent.
fn real_length(text: &str) -> Option<usize> {
    let digits_after = |from: usize, marks: &[&str]| {
        let start = from + marks.iter().find(|mark| text[from..].starts_with(**mark))?.len();
        let count = text[start..].bytes().take_while(|b| b.is_ascii_digit() || *b == b'_').count();
        text[start..].starts_with(|c: char| c.is_ascii_digit()).then_some(start + count)
    };
    let whole = digits_after(0, &[""])?;
    let fraction = digits_after(whole, &["."]);
    digits_after(fraction.unwrap_or(whole), &["e-", "E-", "e+", "E+", "e", "E"]).or(fraction)
}

/// What follows `T#`.
pub fn time(text: &str) -> (Kind, usize) {
    let sign = usize::from(text.starts_with('-'));
    let in_time = |b: &u8| b.is_ascii_alphanumeric() || b"_.".contains(b);
    let length = sign + text[sign..].bytes().take_while(in_time).count();
    let signed = |time: i64| Kind::Time(if sign == 1 { -time } else { time });
    (nanoseconds(&text[sign..length]).map_or_else(Kind::Invalid, signed), length)
}

/// What follows `D#`, `TOD#` or `DT#`.
pub fn date(text: &str) -> (Kind, usize) {
    let length = text.bytes().take_while(|b| b.is_ascii_digit() || b"-:._".contains(b)).count();
    (Kind::Unsupported(causes::DATES), length)
}

/// A string in single quotes, or a name in double ones. `$` hides the character after it.
pub fn quoted(text: &str) -> (Kind, usize) {
    let (quote, mut escaped) = (text.as_bytes()[0], true);
    let end = text.bytes().position(|byte| {
        let ends = byte == b'\n' || (byte == quote && !escaped);
        escaped = byte == b'$' && !escaped;
        ends
    });
    match end.filter(|&end| text.as_bytes()[end] == quote) {
        Some(end) if quote == b'"' && end > 1 => (Kind::Name, end + 1),
        Some(end) => (Kind::Unsupported(causes::STRINGS), end + 1),
        None => (Kind::Invalid("this quote is not closed on its line"), end.unwrap_or(text.len())),
    }
}
