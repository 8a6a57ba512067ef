//! Cuts CPN ML into tokens. It never fails: what is no token becomes one that no rule accepts.

const RESERVED: [&str; 48] = [
    "abstype",
    "and",
    "andalso",
    "as",
    "case",
    "datatype",
    "do",
    "else",
    "end",
    "exception",
    "fn",
    "fun",
    "functor",
    "handle",
    "if",
    "in",
    "infix",
    "infixr",
    "let",
    "local",
    "nonfix",
    "of",
    "op",
    "open",
    "orelse",
    "raise",
    "rec",
    "sig",
    "signature",
    "struct",
    "structure",
    "then",
    "type",
    "val",
    "while",
    "with",
    "withtype",
    "colset",
    "globref",
    "_",
    "|",
    "=",
    "=>",
    "->",
    "#",
    ":",
    ":>",
    "where",
];

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// Made of letters or of symbols, perhaps after the names of structures.
    Name,
    /// A reserved word or a punctuation mark.
    Reserved,
    TypeVariable,
    Int(i64),
    Real(f64),
    Text(String),
    Char(char),
    Bad(&'static str),
    End,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub at: usize,
}

/// The last token is [`Kind::End`].
pub fn tokenize(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let (kind, length) = match rest.starts_with("(*").then(|| comment(rest)) {
            Some(Some(length)) => (None, length),
            Some(None) => (Some(Kind::Bad("the comment is never closed")), rest.len()),
            None => {
                let (kind, length) = measure(rest);
                (Some(kind), length)
            }
        };
        let at = text.len() - rest.len();
        tokens.extend(kind.map(|kind| Token { kind, text: &rest[..length], at }));
        rest = rest[length..].trim_start();
    }
    tokens.push(Token { kind: Kind::End, text: "", at: text.trim_end().len() });
    tokens
}

/// The length of the comment that the text begins with. Comments nest.
fn comment(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (0, 0);
    loop {
        let pair = text.as_bytes().get(at..at + 2)?;
        let change = i32::from(pair == b"(*") - i32::from(pair == b"*)");
        depth += change;
        at += if change == 0 { 1 } else { 2 };
        if depth == 0 {
            return Some(at);
        }
    }
}

fn is_symbol(c: char) -> bool {
    "!%&$#+-/:<=>?@\\~`^|*".contains(c)
}

fn in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

fn run(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(belongs).len()
}

fn measure(text: &str) -> (Kind, usize) {
    let word = |length: usize| {
        (if RESERVED.contains(&&text[..length]) { Kind::Reserved } else { Kind::Name }, length)
    };
    match text.as_bytes() {
        [b'0'..=b'9', ..] | [b'~', b'0'..=b'9', ..] => number(text),
        [b'"', ..] => string(text),
        [b'#', b'"', ..] => match string(&text[1..]) {
            (Kind::Text(letters), length) => match letters.parse() {
                Ok(letter) => (Kind::Char(letter), length + 1),
                Err(_) => (Kind::Bad("a character constant holds one character"), length + 1),
            },
            (bad, length) => (bad, length + 1),
        },
        [b'\'', ..] => (Kind::TypeVariable, run(text, in_word)),
        [b'.', b'.', b'.', ..] => (Kind::Reserved, 3),
        [b'.', b'.', ..] => (Kind::Reserved, 2),
        [b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b'_', ..] => (Kind::Reserved, 1),
        _ if text.starts_with(is_symbol) => {
            // Standard ML would take `=~` of `{a=~1}` for one name, though it writes records so.
            let length = run(text, is_symbol);
            word(
                length
                    - usize::from(matches!(text.as_bytes()[length - 1..], [b'~', b'0'..=b'9', ..])),
            )
        }
        _ if text.starts_with(char::is_alphabetic) => word(long_name(text)),
        _ => {
            let length = text.chars().next().map_or(0, char::len_utf8);
            (Kind::Bad("this character has no meaning in ML"), length)
        }
    }
}

fn long_name(text: &str) -> usize {
    let mut length = run(text, in_word);
    while let Some(member) = text[length..].strip_prefix('.') {
        if member.starts_with(is_symbol) {
            return length + 1 + run(member, is_symbol);
        } else if !member.starts_with(char::is_alphabetic) {
            break;
        }
        length += 1 + run(member, in_word);
    }
    length
}

fn number(text: &str) -> (Kind, usize) {
    let digits = |from: usize| from + run(&text[from..], |c| c.is_ascii_digit());
    let sign = usize::from(text.starts_with('~'));
    let int = |digits: &str, radix| match i64::from_str_radix(digits, radix) {
        Ok(number) => Kind::Int(if sign == 1 { -number } else { number }),
        Err(_) => Kind::Bad("the number is too large"),
    };
    if let Some(hex) = text[sign..].strip_prefix("0x")
        && let length @ 1.. = run(hex, |c| c.is_ascii_hexdigit())
    {
        return (int(&hex[..length], 16), sign + 2 + length);
    }
    let whole = digits(sign);
    let mut end = whole;
    if let [b'.', b'0'..=b'9', ..] = text.as_bytes()[end..] {
        end = digits(end + 1);
    }
    match text.as_bytes()[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => end = digits(end + 1),
        [b'e' | b'E', b'~', b'0'..=b'9', ..] => end = digits(end + 2),
        _ => {}
    }
    if end == whole {
        return (int(&text[sign..end], 10), end);
    }
    let real = text[..end].replace('~', "-").parse();
    (real.map_or(Kind::Bad("this is no real number"), Kind::Real), end)
}

fn string(text: &str) -> (Kind, usize) {
    let (mut letters, mut rest) = (String::new(), &text[1..]);
    loop {
        let mut chars = rest.chars();
        let first = chars.next();
        rest = chars.as_str();
        let length = text.len() - rest.len();
        match first {
            None | Some('\n') => return (Kind::Bad("the string is never closed"), length),
            Some('"') => return (Kind::Text(letters), length),
            Some('\\') => match escape(rest) {
                Some((letter, after)) => {
                    letters.extend(letter);
                    rest = after;
                }
                None => return (Kind::Bad("the string has an unknown escape"), length),
            },
            Some(letter) => letters.push(letter),
        }
    }
}

/// What a backslash before this text stands for, and the text after that.
fn escape(text: &str) -> Option<(Option<char>, &str)> {
    let code = |from: usize, to: usize, radix| {
        let code = u32::from_str_radix(text.get(from..to)?, radix).ok()?;
        Some((Some(char::from_u32(code)?), &text[to..]))
    };
    match *text.as_bytes() {
        [b'0'..=b'9', ..] => code(0, 3, 10),
        [b'u', ..] => code(1, 5, 16),
        [b'^', control @ b'@'..=b'_', ..] => Some((Some((control - b'@').into()), &text[2..])),
        [blank, ..] if blank.is_ascii_whitespace() => {
            Some((None, text.trim_start().strip_prefix('\\')?))
        }
        [first, ..] => {
            let at = b"abtnvfr\"\\".iter().position(|&known| known == first)?;
            Some((Some(b"\x07\x08\t\n\x0b\x0c\r\"\\"[at].into()), &text[1..]))
        }
        [] => None,
    }
}
