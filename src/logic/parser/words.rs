//! Tells operators from names, where a word can be either.
//!
//! `X`, `F`, `G`, `not` and their like are no keywords. Such a word is an operator only where a name
//! could not stand, so a net may have places that are called so.

use super::Parser;
use super::operands::continues_operand;
use crate::logic::clause::Operator;
use crate::logic::formula::Paths;
use crate::logic::lexer::{Kind, Token};

/// An operator before its operand.
pub struct Prefix {
    pub operator: Operator,
    /// The tokens that spell it.
    pub length: usize,
    /// `A[] p && q` means `AG (p & q)` in the tools that write it so.
    pub reaches_right: bool,
}

/// The symbol of an operator that stands after an operand, however it is spelt.
pub fn infix_symbol(token: Token<'_>) -> &str {
    let spelt = [("and", "&"), ("or", "|"), ("imply", "->"), ("implies", "->")];
    let found = spelt.iter().find(|(word, _)| word.eq_ignore_ascii_case(token.text));
    found.map_or(token.text, |&(_, symbol)| symbol)
}

/// `U`, `R` or `W` of LTL.
pub fn until_operator(token: Token) -> Option<Operator> {
    match token.text {
        "U" => Some(Operator::Until(Paths::This)),
        "R" => Some(Operator::Release),
        "W" => Some(Operator::WeakUntil),
        _ => None,
    }
}

impl Parser<'_> {
    /// The prefix operator that the next tokens spell.
    pub(super) fn prefix(&self) -> Option<Prefix> {
        let [first, second, third] = [0, 1, 2].map(|distance| self.ahead(distance));
        let paths = if first.text.starts_with('A') { Paths::All } else { Paths::Some };
        let (operator, length) = match (first.text, second.text, third.text) {
            ("!", ..) => (Operator::Not, 1),
            ("EX" | "AX", ..) => (Operator::Next(paths), 1),
            ("EF" | "AF", ..) => (Operator::Finally(paths), 1),
            ("EG" | "AG", ..) => (Operator::Globally(paths), 1),
            ("E" | "A", "[", "]") => (Operator::Globally(paths), 3),
            ("E" | "A", "<>", _) if first.end() == second.at || !self.knows(first) => {
                (Operator::Finally(paths), 2)
            }
            ("[", "]", _) => (Operator::Globally(Paths::This), 2),
            ("<>", ..) => (Operator::Finally(Paths::This), 1),
            ("X", ..) if self.has_operand() => (Operator::Next(Paths::This), 1),
            ("F", ..) if self.has_operand() => (Operator::Finally(Paths::This), 1),
            ("G", ..) if self.has_operand() => (Operator::Globally(Paths::This), 1),
            (word, ..) if word.eq_ignore_ascii_case("not") && self.has_operand() => {
                (Operator::Not, 1)
            }
            _ => return None,
        };
        Some(Prefix { operator, length, reaches_right: matches!(first.text, "A" | "E") })
    }

    /// Whether a formula begins after the next word.
    fn has_operand(&self) -> bool {
        let (word, after) = (self.peek(), self.ahead(1));
        let is_infix = |token: Token| {
            token.kind == Kind::Word
                && (infix_symbol(token) != token.text || until_operator(token).is_some())
        };
        match after.kind {
            Kind::End => false,
            Kind::Symbol if matches!(after.text, "-" | "<>") => !self.knows(word),
            Kind::Symbol => matches!(after.text, "(" | "[" | "!"),
            // In `F U q` the first word is a name, and in `F U > 0` the second.
            _ if is_infix(after) && self.knows(word) => {
                let then = self.ahead(2);
                then.kind == Kind::End
                    || then.text != "-" && continues_operand(then)
                    || matches!(then.text, ")" | "]" | "&" | "|" | "->" | "<->")
            }
            _ => true,
        }
    }

    /// Whether the word names a place, a variable or a `let`.
    fn knows(&self, word: Token) -> bool {
        self.names.places.find(word.text).is_some()
            || self.variable(word.text).is_some()
            || self.defined(word).is_some()
    }
}
