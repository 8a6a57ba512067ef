//! Cuts the text of properties into tokens.

use std::borrow::Cow;
use std::ops::Range;

use crate::base::error::Result;
use crate::base::source::Source;

/// Words with a meaning of their own. A node of such a name is written in quotes.
pub const KEYWORDS: [&str; 12] =
    ["true", "false", "init", "deadlock", "EX", "AX", "EF", "AF", "EG", "AG", "forall", "exists"];

/// Longer ones first. `<>` is `!=` between two operands, and "eventually" before one.
const SYMBOLS: [&str; 23] = [
    "<->", "->", "<=", ">=", "!=", "<>", "<", ">", "=", "!", "&", "|", "+", "-", "*", "(", ")",
    "[", "]", "{", "}", ",", ":",
];

/// How other languages write our symbols.
const SYNONYMS: [(&str, &str); 6] =
    [("&&", "&"), ("||", "|"), ("==", "="), ("<=>", "<->"), ("=>", "->"), ("~", "!")];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    /// A literal such as `T#1m30s`.
    Time,
    Quoted,
    Symbol,
    /// The end of an entry: a token of no text, just after the entry's last.
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    /// As written, quotes included, except that a symbol has our own spelling.
    pub text: &'a str,
    pub at: usize,
    /// Of what was written.
    length: usize,
    /// For `(`, the index of its `)`; else 0.
    pub partner: usize,
}

impl<'a> Token<'a> {
    pub fn end(&self) -> usize {
        self.at + self.length
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted)
    }

    /// The text without quotes and escapes.
    pub fn name(&self) -> Cow<'a, str> {
        if self.kind != Kind::Quoted {
            // Only indices can have blanks between them.
            return if self.text.contains(' ') {
                self.text.replace(' ', "").into()
            } else {
                self.text.into()
            };
        }
        let mut chars = self.text[1..self.text.len() - 1].chars().peekable();
        let mut name = String::new();
        while let Some(c) = chars.next() {
            name.push(chars.next_if(|&next| c == '\\' && matches!(next, '"' | '\\')).unwrap_or(c));
        }
        name.into()
    }
}

/// The tokens, with a [`Kind::End`] after each entry. Without `entries` the text is one formula,
/// however it is indented.
pub fn tokenize(source: &Source, entries: bool) -> Result<Vec<Token<'_>>> {
    let text = &*source.text;
    let (mut tokens, mut open) = (Vec::<Token>::new(), Vec::new());
    let end_after = |tokens: &[Token]| Token {
        kind: Kind::End,
        text: "",
        at: tokens.last().map_or(0, Token::end),
        length: 0,
        partner: 0,
    };
    let mut at = skip_blanks(text, 0);
    while at < text.len() {
        let (kind, length) = measure(&text[at..]).map_err(|cause| source.error_at(at, cause))?;
        let written = &text[at..at + length];
        let synonym = SYNONYMS.iter().find(|synonym| synonym.0 == written);
        let token =
            Token { kind, text: synonym.map_or(written, |it| it.1), at, length, partner: 0 };
        let unindented = text[..at].ends_with('\n') && !matches!(token.text, ")" | "]");
        if entries && unindented && !tokens.is_empty() {
            tokens.push(end_after(&tokens));
            open.clear();
        }
        match token.text {
            "(" => open.push(tokens.len()),
            ")" => {
                if let Some(opening) = open.pop() {
                    tokens[opening].partner = tokens.len();
                }
            }
            _ => {}
        }
        tokens.push(token);
        at = skip_blanks(text, at + length);
    }
    tokens.push(end_after(&tokens));
    Ok(tokens)
}

/// The tokens of a stretch that has been parsed, on one line and without comments.
pub fn tidy(text: &str, span: Range<usize>) -> String {
    let (text, mut tidied) = (&text[span], String::new());
    let mut at = 0;
    while let Ok((_, length)) = measure(&text[at..]) {
        tidied.push_str(&text[at..at + length]);
        let next = skip_blanks(text, at + length);
        if next > at + length {
            tidied.push(' ');
        }
        at = next;
    }
    tidied
}

/// A name as it must be typed: in quotes unless it is a plain word.
pub fn spelled(name: &str) -> Cow<'_, str> {
    let is_word = measure(name) == Ok((Kind::Word, name.len())) && !name.contains(' ');
    if is_word && !KEYWORDS.contains(&name) {
        return name.into();
    }
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")).into()
}

fn skip_blanks(text: &str, at: usize) -> usize {
    let blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
    let mut rest = text[at..].trim_start_matches(blank);
    while rest.starts_with('#') {
        rest = rest.trim_start_matches(|c| c != '\n').trim_start_matches(blank);
    }
    text.len() - rest.len()
}

/// The kind and length of the token that `text` begins with.
fn measure(text: &str) -> Result<(Kind, usize), String> {
    let Some(first) = text.chars().next() else { return Err("expected more".into()) };
    if in_word(first) {
        return Ok(measure_word(text));
    }
    if first == '"' {
        let mut escaped = true;
        let closes = |c: char| {
            let closes = c == '\n' || (c == '"' && !escaped);
            escaped = c == '\\' && !escaped;
            closes
        };
        let end = text.find(closes).filter(|&end| text[end..].starts_with('"'));
        return Ok((Kind::Quoted, end.ok_or("the quoted name is not closed on its line")? + 1));
    }
    if text.starts_with("-->") {
        return Err("for \"p leads to q\", write `AG (p -> AF q)`".into());
    }
    let mut symbols = SYNONYMS.iter().map(|synonym| synonym.0).chain(SYMBOLS);
    if let Some(symbol) = symbols.find(|&symbol| text.starts_with(symbol)) {
        return Ok((Kind::Symbol, symbol.len()));
    }
    let hint = match first {
        '\'' | '“' | '”' | '„' | '‘' | '’' => "names are quoted with plain double quotes",
        '/' => "a comment begins with `#`",
        ';' => "an entry ends with its line",
        _ => "a name with such a character goes in double quotes",
    };
    Err(format!("unexpected character `{}`; {hint}", first.escape_debug()))
}

fn in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// A number, a time, or a name, which may go on with a program's indices and members: `a[1,2].x`.
fn measure_word(text: &str) -> (Kind, usize) {
    let plain = |from: usize| {
        text[from..].find(|c| !in_word(c) && c != '.').map_or(text.len(), |length| from + length)
    };
    let mut end = plain(0);
    let (word, rest) = text.split_at(end);
    if word.bytes().all(|byte| byte.is_ascii_digit()) {
        return (Kind::Number, end);
    }
    let is_time = ["T", "TIME", "LT", "LTIME"].iter().any(|it| it.eq_ignore_ascii_case(word));
    if is_time && rest.strip_prefix('#').is_some_and(|it| it.starts_with(|c: char| c.is_numeric()))
    {
        return (Kind::Time, plain(end + 1));
    }
    while let Some(inner) = text[end..].strip_prefix('[') {
        let after = inner.trim_start_matches(|c| matches!(c, '0'..='9' | ',' | '-' | ' '));
        let indices = &inner[..inner.len() - after.len()];
        if !after.starts_with(']') || indices.trim().is_empty() {
            break;
        }
        end += indices.len() + 2;
        if text[end..].starts_with('.') {
            end = plain(end);
        }
    }
    (Kind::Word, end)
}
