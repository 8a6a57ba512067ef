//! Cuts Structured Text into tokens, in the spellings of all dialects at once.
//!
//! It never fails. What cannot be read becomes a token that carries its cause, so that a fault in
//! a unit which never runs keeps no other unit from being checked.

mod literals;

use std::fmt::Display;

use crate::base::error::Error;
use crate::base::source::Source;

/// No number, and no time in nanoseconds, lies further from zero.
pub const MAX_NUMBER: i64 = 1 << 58;
const MAX_NAME_LENGTH: usize = 255;
const MAX_TOKENS: usize = 1_000_000;
const UNCLOSED: &str = "this comment is never closed";

/// Longer ones first, so that each is matched whole.
const SYMBOLS: [&str; 28] = [
    ":=", "=>", "<=", ">=", "<>", "..", "**", "+=", "-=", "*=", "/=", ":", ";", ",", ".", "(", ")",
    "[", "]", "+", "-", "*", "/", "<", ">", "=", "&", "^",
];

/// Siemens lets a local name, with its `#`, follow these without a blank.
const BEFORE_NAMES: [&str; 9] = ["IF", "ELSIF", "THEN", "ELSE", "NOT", "AND", "OR", "XOR", "CASE"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// A name or a keyword.
    Word,
    /// A name that is no keyword: `#name` or `"name"`. The text leaves out the marks.
    Name,
    /// The type before a `#`, as in `Reading#high`. The text leaves out the `#`.
    Prefix,
    Symbol,
    Number(i64),
    Real(f64),
    /// In nanoseconds.
    Time(i64),
    /// As in `%IX0.1`.
    Address,
    /// A literal that is well formed, and the reason why it cannot be used.
    Unsupported(&'static str),
    Invalid(&'static str),
    End,
}

/// A piece of a source. A token also stands for the place at which something is reported.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub source: &'a Source,
    /// The byte offset in the source.
    pub at: usize,
    pub line: usize,
    pub part: Option<&'a Part<'a>>,
}

/// The unit, rung or block of an XML file in which a token stands. A line says little there.
#[derive(Debug)]
pub struct Part<'a> {
    /// Among the parts of the project.
    pub index: usize,
    pub words: &'a str,
}

impl<'a> Token<'a> {
    /// All of a source as one stretch of text, to be cut by [`tokens`].
    pub fn whole(source: &'a Source) -> Self {
        Self { kind: Kind::Name, text: &source.text, source, at: 0, line: 1, part: None }
    }

    /// Whether this is the keyword, in any letter case, or the symbol.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, Kind::Word | Kind::Symbol) && self.spells(text)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    /// Whether this is the name, however it is marked.
    pub fn spells(&self, name: &str) -> bool {
        self.text.eq_ignore_ascii_case(name)
    }

    /// The spelling under which a name is looked up.
    pub fn key(&self) -> String {
        self.text.to_ascii_uppercase()
    }

    pub fn error(&self, cause: impl Display) -> Error {
        match self.part {
            Some(part) => self.source.error_at(self.at, format!("in {}: {cause}", part.words)),
            None => self.source.error_at(self.at, cause),
        }
    }
}

/// The tokens of a stretch of text, of which the last is [`Kind::End`]. Comments nest, unless
/// that leaves one open.
pub fn tokens(stretch: Token) -> Vec<Token> {
    let nested = cut(stretch, true);
    let is_open = nested.iter().rev().take(2).any(|token| token.kind == Kind::Invalid(UNCLOSED));
    if is_open { cut(stretch, false) } else { nested }
}

fn cut(stretch: Token, comments_nest: bool) -> Vec<Token> {
    let text = stretch.text;
    let has_regions = text.as_bytes().windows(10).any(|w| w.eq_ignore_ascii_case(b"END_REGION"));
    let (mut tokens, mut at, mut line) = (Vec::<Token>::new(), 0, stretch.line);
    while at < text.len() {
        let rest = &text[at..];
        let starts_line = tokens.last().is_none_or(|last| last.line < line);
        let (kind, length) = match blank(rest, comments_nest) {
            _ if tokens.len() >= MAX_TOKENS => {
                let cause = "the file exceeds the limit of 1000000 words and symbols";
                (Some(Kind::Invalid(cause)), rest.len())
            }
            Some(found) => found,
            None => match region(rest).filter(|_| has_regions && starts_line) {
                Some(length) => (None, length),
                None => {
                    let (kind, length) = next(rest);
                    (Some(kind), length)
                }
            },
        };
        if let Some(kind) = kind {
            let text = match kind {
                Kind::Prefix => &rest[..length - 1],
                Kind::Name => rest[..length].trim_start_matches('#').trim_matches('"'),
                _ => &rest[..length],
            };
            tokens.push(Token { kind, text, at: stretch.at + at, line, ..stretch });
        }
        line += rest[..length].matches('\n').count();
        at += length;
    }
    let at = stretch.at + text.trim_end().len();
    tokens.push(Token { kind: Kind::End, text: "", at, line, ..stretch });
    tokens
}

/// The kind and length of the token that `text` starts with.
fn next(text: &str) -> (Kind, usize) {
    let first = text.chars().next().unwrap_or_default();
    match first {
        '0'..='9' => literals::number(text),
        '\'' | '"' => literals::quoted(text),
        '#' if text[1..].starts_with('"') => {
            let (kind, length) = literals::quoted(&text[1..]);
            (kind, length + 1)
        }
        '#' if word_length(&text[1..]) > 0 => (Kind::Name, 1 + word_length(&text[1..])),
        '%' => {
            let area = 1 + text[1..].bytes().take_while(u8::is_ascii_alphabetic).count();
            let number = text[area..].bytes().take_while(|b| b.is_ascii_digit() || *b == b'.');
            let length = if text[area..].starts_with('*') { 1 } else { number.count() };
            (Kind::Address, area + length)
        }
        _ if first.is_alphabetic() || first == '_' => word(text),
        _ => match SYMBOLS.iter().find(|symbol| text.starts_with(**symbol)) {
            Some(symbol) => (Kind::Symbol, symbol.len()),
            None => (Kind::Invalid("unexpected character"), first.len_utf8()),
        },
    }
}

/// The length of the blanks, comment or pragma at the start, and a kind if it cannot be skipped.
fn blank(text: &str, comments_nest: bool) -> Option<(Option<Kind>, usize)> {
    let spaces = text.len() - text.trim_start().len();
    if spaces > 0 {
        return Some((None, spaces));
    }
    if text.starts_with("//") {
        return Some((None, line_length(text)));
    }
    if text.starts_with('{') {
        return Some(pragma(text));
    }
    let brackets = [("(*", "*)"), ("/*", "*/"), ("(/*", "*/)")];
    let (open, close) = brackets.into_iter().find(|(open, _)| text.starts_with(open))?;
    // Siemens's `(/* … */)` looks like a bracket with a comment at its start.
    if open.len() == 3 && text[3..].find("*/").is_none_or(|at| !text[3 + at..].starts_with(close)) {
        return None;
    }
    let (bytes, mut at, mut depth) = (text.as_bytes(), open.len(), 1_usize);
    while depth > 0 {
        if at >= text.len() {
            return Some((Some(Kind::Invalid(UNCLOSED)), text.len()));
        } else if bytes[at..].starts_with(close.as_bytes()) {
            (at, depth) = (at + close.len(), depth - 1);
        } else if comments_nest && bytes[at..].starts_with(open.as_bytes()) {
            (at, depth) = (at + open.len(), depth + 1);
        } else {
            at += 1;
        }
    }
    Some((None, at))
}

fn pragma(text: &str) -> (Option<Kind>, usize) {
    let Some(end) = text.find('}') else {
        return (Some(Kind::Invalid("this pragma is never closed by `}`")), text.len());
    };
    let inside = text[1..end].trim_start();
    let cause = if inside[..word_length(inside)].eq_ignore_ascii_case("IF") {
        Some("conditional compilation is not supported; keep the branch that applies")
    } else if inside.starts_with(['{', '#'])
        || inside.contains("__SET_")
        || inside.starts_with("__")
    {
        Some("C code in a pragma is not supported; write it in Structured Text")
    } else {
        None
    };
    (cause.map(Kind::Invalid), end + 1)
}

/// The length of the mark that opens or closes a region. Its title is the rest of the line, unless a
/// semicolon ends the mark at once.
fn region(text: &str) -> Option<usize> {
    let (word, after) = text.split_at(word_length(text));
    let next = after.trim_start_matches([' ', '\t']);
    let is_call = after.starts_with('(') && !after.starts_with("(*");
    let is_variable = is_call || next.starts_with([':', ',', '.', '[']);
    let is_mark = word.eq_ignore_ascii_case("REGION") || word.eq_ignore_ascii_case("END_REGION");
    (is_mark && !is_variable).then(|| {
        let line = &text[..line_length(text)];
        match next.strip_prefix(';') {
            Some(rest) => text.len() - rest.len(),
            None => line.find("(*").unwrap_or(line.len()),
        }
    })
}

fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

fn word_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len())
}

fn word(text: &str) -> (Kind, usize) {
    let length = word_length(text);
    if length > MAX_NAME_LENGTH {
        return (Kind::Invalid("the name exceeds the limit of 255 characters"), length);
    }
    let Some(after) = text[length..].strip_prefix('#') else { return (Kind::Word, length) };
    let (kind, rest) = match text[..length].to_ascii_uppercase().as_str() {
        keyword if BEFORE_NAMES.contains(&keyword) => return (Kind::Word, length),
        _ if after.starts_with(char::is_alphabetic) => (Kind::Prefix, 0),
        "T" | "TIME" | "LT" | "LTIME" | "S5T" | "S5TIME" => literals::time(after),
        "D" | "DATE" | "TOD" | "TIME_OF_DAY" | "DT" | "DATE_AND_TIME" | "LTOD" | "LDT" | "DTL" => {
            literals::date(after)
        }
        _ => (Kind::Prefix, 0),
    };
    (kind, length + 1 + rest)
}
