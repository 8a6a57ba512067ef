//! What the tokens alone tell of a declaration that cannot be parsed or evaluated: where it ends,
//! and which names it would have declared. Those must not keep an earlier meaning.

use super::super::lexer::{Kind, Token, tokenize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Declared {
    Value,
    Constructor,
    /// A type, a colour set or a structure.
    Other,
}

pub(super) fn begins_declaration(tokens: &[Token]) -> bool {
    let text = |at: usize| tokens.get(at).map_or("", |token| token.text);
    match text(0) {
        "val" | "fun" | "type" | "datatype" | "abstype" | "exception" | "local" | "open"
        | "infix" | "infixr" | "nonfix" | "structure" | "signature" | "functor" | "colset"
        | "globref" => true,
        // These two are not reserved.
        "color" => text(2) == "=",
        "var" => matches!(text(2), ":" | ","),
        _ => false,
    }
}

/// The change in the depth of blocks that `end` closes.
fn blocks(token: &Token) -> isize {
    let opens = matches!(token.text, "let" | "local" | "struct" | "sig" | "abstype");
    isize::from(opens) - isize::from(token.text == "end")
}

fn brackets(token: &Token) -> isize {
    let among = |marks: [&str; 3]| isize::from(marks.contains(&token.text));
    among(["(", "[", "{"]) - among([")", "]", "}"])
}

/// How many of the tokens belong to the declaration that they begin with: one at least.
pub(super) fn end_of_declaration(tokens: &[Token]) -> usize {
    let (mut block, mut bracket) = (blocks(&tokens[0]), brackets(&tokens[0]));
    for (at, token) in tokens.iter().enumerate().skip(1) {
        let separates = matches!(token.text, "in" | "end") || (token.text == ";" && bracket <= 0);
        if token.kind == Kind::End
            || (block <= 0 && (separates || begins_declaration(&tokens[at..])))
        {
            return at;
        }
        block += blocks(token);
        bracket += brackets(token);
    }
    tokens.len() - 1
}

/// The names that one declaration seems to declare.
pub fn declared_names(text: &str) -> Vec<(&str, Declared)> {
    let tokens = tokenize(text);
    let keyword = tokens[0].text;
    let (mut names, mut block) = (Vec::new(), 0);
    // The head of a binding runs up to its `=`; in a pattern, brackets may hide one.
    let (mut in_head, mut named, mut bracket) = (true, false, 0);
    for pair in tokens.windows(2) {
        let (before, token) = (pair[0].text, &pair[1]);
        block += blocks(token);
        bracket += brackets(token);
        match token.text {
            _ if block > 0 => {}
            "and" => (in_head, named) = (true, false),
            "=" if bracket <= 0 => in_head = false,
            name if token.kind == Kind::Name => {
                let declared = match keyword {
                    "val" | "var" | "globref" if in_head && before != ":" => Declared::Value,
                    "fun" if in_head && !named && bracket <= 0 => Declared::Value,
                    "exception" if !named => Declared::Constructor,
                    "datatype" if matches!(before, "=" | "|") => Declared::Constructor,
                    "colset" | "color" if matches!(before, "|" | "+" | "union" | "index") => {
                        Declared::Constructor
                    }
                    "type" | "datatype" | "abstype" | "colset" | "color" | "structure"
                        if in_head && !named =>
                    {
                        Declared::Other
                    }
                    _ => continue,
                };
                named = true;
                names.push((name, declared));
            }
            _ => {}
        }
    }
    names
}
