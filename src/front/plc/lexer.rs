//! Cuts Structured Text into tokens, and reads its literals.

use crate::base::error::{Error, Result};
use crate::base::source::Source;

/// No number, and no time in nanoseconds, lies further from zero.
pub const MAX_NUMBER: i64 = 1 << 58;
const MAX_NAME_LENGTH: usize = 255;
const MAX_TOKENS: usize = 1_000_000;

/// Longer ones first, so that each is matched whole.
const SYMBOLS: [&str; 24] = [
    ":=", "=>", "<=", ">=", "<>", "..", "**", ":", ";", ",", ".", "(", ")", "[", "]", "+", "-",
    "*", "/", "<", ">", "=", "&", "^",
];

/// The units of a time, in nanoseconds, from the largest down.
const UNITS: [(&str, i128); 7] = [
    ("d", 86_400_000_000_000),
    ("h", 3_600_000_000_000),
    ("m", 60_000_000_000),
    ("s", 1_000_000_000),
    ("ms", 1_000_000),
    ("us", 1_000),
    ("ns", 1),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name or a keyword.
    Word,
    /// The type before a `#`, as in `Reading#high`. The text leaves out the `#`.
    Prefix,
    Symbol,
    Number(i64),
    /// In nanoseconds.
    Time(i64),
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    /// The byte offset in the source.
    pub at: usize,
    pub line: usize,
}

impl Token<'_> {
    /// Whether this is the keyword, in any letter case, or the symbol.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, Kind::Word | Kind::Symbol) && self.text.eq_ignore_ascii_case(text)
    }

    /// The spelling under which a name is looked up.
    pub fn key(&self) -> String {
        self.text.to_ascii_uppercase()
    }
}

/// The tokens up to the first thing that is none, and the error there. The last is [`Kind::End`].
pub fn tokens(source: &Source) -> (Vec<Token<'_>>, Option<Error>) {
    let text = source.text.as_str();
    let (mut tokens, mut at, mut line) = (Vec::new(), 0, 1);
    let mut error = None;
    while at < text.len() {
        let rest = &text[at..];
        let found = match tokens.len() {
            ..=MAX_TOKENS => next(rest),
            _ => Err(format!("the file exceeds the limit of {MAX_TOKENS} words and symbols")),
        };
        let (kind, length) = match found {
            Ok(found) => found,
            Err(cause) => {
                error = Some(source.error_at(at, cause));
                break;
            }
        };
        match kind {
            Some(kind) => {
                let text = &rest[..length - usize::from(kind == Kind::Prefix)];
                tokens.push(Token { kind, text, at, line });
            }
            None => line += rest[..length].matches('\n').count(),
        }
        at += length;
    }
    tokens.push(Token { kind: Kind::End, text: "", at: text.trim_end().len(), line });
    (tokens, error)
}

/// The kind and length of what `text` starts with. Blanks, comments and pragmas have no kind.
fn next(text: &str) -> Result<(Option<Kind>, usize), String> {
    if let Some(length) = blank(text)? {
        return Ok((None, length));
    }
    let (kind, length) = match text.chars().next().unwrap_or_default() {
        '0'..='9' => number(text)?,
        'a'..='z' | 'A'..='Z' | '_' => word(text)?,
        '\'' | '"' => return Err("strings are not supported".into()),
        '%' => return Err("direct addresses are not supported; use a named variable".into()),
        other => match SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)) {
            Some(symbol) => (Kind::Symbol, symbol.len()),
            None => return Err(format!("unexpected character `{}`", other.escape_debug())),
        },
    };
    Ok((Some(kind), length))
}

fn blank(text: &str) -> Result<Option<usize>, String> {
    let spaces = text.len() - text.trim_start().len();
    if spaces > 0 {
        return Ok(Some(spaces));
    }
    if text.starts_with("//") {
        return Ok(Some(text.find('\n').unwrap_or(text.len())));
    }
    if text.starts_with('{') {
        let pragma = &text[..text.find('}').ok_or("this pragma is never closed by `}`")?];
        let name = pragma[1..].trim_start();
        if name[..word_length(name)].eq_ignore_ascii_case("IF") {
            return Err("conditional compilation is not supported".into());
        }
        return Ok(Some(pragma.len() + 1));
    }
    let brackets = [("(*", "*)"), ("/*", "*/")];
    let Some((open, close)) = brackets.into_iter().find(|(open, _)| text.starts_with(open)) else {
        return Ok(None);
    };
    let (mut at, mut depth) = (2, 1_usize);
    while depth > 0 {
        match text.as_bytes().get(at..at + 2) {
            Some(pair) if pair == open.as_bytes() => (at, depth) = (at + 2, depth + 1),
            Some(pair) if pair == close.as_bytes() => (at, depth) = (at + 2, depth - 1),
            Some(_) => at += 1,
            None => {
                let rule = format!("comments nest, so each `{open}` needs its `{close}`");
                return Err(format!("this comment is never closed; {rule}"));
            }
        }
    }
    Ok(Some(at))
}

fn word_length(text: &str) -> usize {
    text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(text.len())
}

fn word(text: &str) -> Result<(Kind, usize), String> {
    let length = word_length(text);
    if length > MAX_NAME_LENGTH {
        return Err(format!("the name exceeds the limit of {MAX_NAME_LENGTH} characters"));
    }
    let Some(after) = text[length..].strip_prefix('#') else {
        return Ok((Kind::Word, length));
    };
    let prefix = text[..length].to_ascii_uppercase();
    let is_time = matches!(prefix.as_str(), "T" | "TIME" | "LT" | "LTIME");
    if !is_time || after.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return Ok((Kind::Prefix, length + 1));
    }
    if after.starts_with('-') {
        return Err("a time cannot be negative".into());
    }
    let end = after.find(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '.');
    let literal = &after[..end.unwrap_or(after.len())];
    Ok((Kind::Time(nanoseconds(literal)?), length + 1 + literal.len()))
}

fn number(text: &str) -> Result<(Kind, usize), String> {
    let first = word_length(text);
    let (radix, start) = match (&text[..first], &text[first..]) {
        (_, after) if after.starts_with('.') && !after.starts_with("..") => {
            return Err("REAL numbers are not supported".into());
        }
        ("2", after) if after.starts_with('#') => (2, 2),
        ("8", after) if after.starts_with('#') => (8, 2),
        ("16", after) if after.starts_with('#') => (16, 3),
        _ => (10, 0),
    };
    let length = start + word_length(&text[start..]);
    let digits = text[start..length].replace('_', "");
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        return Err("this is no whole number; a time is written as in `T#300ms`".into());
    }
    match i64::from_str_radix(&digits, radix) {
        Ok(value) if value <= MAX_NUMBER => Ok((Kind::Number(value), length)),
        _ => Err("the number exceeds the limit of 2^58".into()),
    }
}

/// Reads a time without its `T#`, as in `1m30s` or `1.5s`.
pub fn nanoseconds(literal: &str) -> Result<i64, String> {
    const FORM: &str = "a time is numbers with the units d, h, m, s, ms, us or ns, from the \
                        largest down, as in `1m30s` or `1.5s`";
    const TOO_LONG: &str = "the time exceeds the limit of 2^58 ns, about nine years";
    let literal = literal.replace('_', "").to_ascii_lowercase();
    let (mut rest, mut units, mut total) = (literal.as_str(), UNITS.iter(), 0);
    loop {
        let (amount, after) = rest.split_at(rest.find(|c: char| c.is_alphabetic()).ok_or(FORM)?);
        let unit = after.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        let &(_, scale) = units.find(|(name, _)| *name == unit).ok_or(FORM)?;
        let (whole, fraction) = amount.split_once('.').unwrap_or((amount, "0"));
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        if !is_digits(whole) || !is_digits(fraction) {
            return Err(FORM.into());
        }
        let fraction = fraction.trim_end_matches('0');
        let divisor = 10_i128.pow(fraction.len().min(19) as u32);
        let part = if fraction.len() < 19 { fraction.parse().unwrap_or(0) * scale } else { 1 };
        if part % divisor != 0 {
            return Err("the time is finer than a nanosecond".into());
        }
        total += i128::from(whole.parse::<i64>().map_err(|_| TOO_LONG)?) * scale + part / divisor;
        if total > i128::from(MAX_NUMBER) {
            return Err(TOO_LONG.into());
        }
        rest = &after[unit.len()..];
        if rest.is_empty() {
            return Ok(total as i64);
        }
    }
}
