//! What the parser says of formulas that are well formed, but probably not what the writer meant.

use std::fmt::Display;

use super::Parser;
use crate::base::error::Result;
use crate::logic::clause::{Clause, Operator};
use crate::logic::formula::Logic;
use crate::logic::lexer::{Token, tidy};

/// A generated file may repeat one slip a thousand times.
const MAX_WARNINGS: usize = 20;
/// A warning quotes so many characters of an operand.
const QUOTED_CHARS: usize = 60;

/// The first operator of each logic in a formula: where it stands, and how it is spelt.
#[derive(Clone, Copy, Default)]
pub struct Usage<'a> {
    pub ctl: Option<(Token<'a>, &'a str)>,
    pub ltl: Option<(Token<'a>, &'a str)>,
}

impl<'a> Usage<'a> {
    /// Adds the operators of a `let`, which now stand where its name does.
    pub fn include(&mut self, other: Self, name: Token<'a>) {
        self.ctl = self.ctl.or(other.ctl.map(|(_, spelling)| (name, spelling)));
        self.ltl = self.ltl.or(other.ltl.map(|(_, spelling)| (name, spelling)));
    }
}

/// Where a formula was given, which decides how to give one of the other logic.
#[derive(Clone, Copy)]
pub enum Site {
    Entry,
    Alone,
    /// It is asked of each marking, which only CTL can be.
    Condition,
}

impl<'a> Parser<'a> {
    pub(super) fn warn(&self, token: Token, message: impl Display) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < MAX_WARNINGS {
            let located = self.error(token, message).to_string();
            let warning = located.lines().next().unwrap_or_default().to_owned();
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
        }
    }

    /// Notes the temporal operator that runs from `first` to the last token taken.
    pub(super) fn note_operator(&mut self, first: Token<'a>, logic: Logic) {
        let spelling = &self.source.text[first.at..self.last_end()];
        let slot = if logic == Logic::Ctl { &mut self.usage.ctl } else { &mut self.usage.ltl };
        slot.get_or_insert((first, spelling));
    }

    /// Refuses the formula that was read last if it has an operator of the other logic.
    pub(super) fn require_logic(&self, logic: Logic, site: Site) -> Result<()> {
        let stray = if logic == Logic::Ctl { self.usage.ltl } else { self.usage.ctl };
        let Some((token, spelling)) = stray else { return Ok(()) };
        let (own, other, word) = match logic {
            Logic::Ctl => ("CTL", "LTL", "ltl"),
            Logic::Ltl => ("LTL", "CTL", "ctl"),
        };
        let mixed = self.usage.ctl.is_some() && self.usage.ltl.is_some();
        let elsewhere = match site {
            Site::Entry if !mixed => format!("; write `{word}` before the property's name"),
            Site::Alone if !mixed => format!("; give it with --{word}"),
            _ => String::new(),
        };
        let rewritten = match spelling {
            "X" => "`AX` (on every path) or `EX` (on some path)",
            "F" | "<>" => "`AF` (on every path) or `EF` (on some path)",
            "U" => "`A[p U q]` (on every path) or `E[p U q]` (on some path)",
            "R" => "`!E[!p U !q]` for `p R q`",
            "W" => "`!E[!q U !p & !q]` for `p W q`",
            _ if logic == Logic::Ctl => "`AG` (on every path) or `EG` (on some path)",
            "AX" => "`X`",
            "AF" | "A<>" => "`F`",
            "AG" | "A[]" => "`G`",
            "A[" => "`p U q`",
            _ => "the opposite, whose counterexample is the run that you look for",
        };
        let spelling =
            if spelling.ends_with('[') { &format!("{spelling}p U q]") } else { spelling };
        let lead = if elsewhere.is_empty() { ";" } else { ", or" };
        Err(self.error(
            token,
            format!(
                "`{spelling}` is {other}, and this formula is read as {own}{elsewhere}{lead} in \
                 {own} write {rewritten}"
            ),
        ))
    }

    /// `AG p & q` is `(AG p) & q`, though most who write it mean `AG (p & q)`. `prefix` is the index
    /// of such an operator, `infix` that of the operator after its operand, and the other operand
    /// has just been read.
    pub(super) fn warn_of_short_reach(&self, (prefix, length): (usize, usize), infix: usize) {
        let operator = self.quote(prefix, prefix + length);
        let (operand, rest) = (self.quote(prefix + length, infix), self.quote(infix, self.next));
        self.warn(
            self.tokens[prefix],
            format!(
                "`{operator} {operand} {rest}` means `({operator} {operand}) {rest}`, and not \
                 `{operator} ({operand} {rest})`; write the brackets that you mean"
            ),
        );
    }

    /// `A[] p && E<> q` has its second operator inside the first. The operand has just been read.
    pub(super) fn warn_of_long_reach(&self, prefix: usize, length: usize, operand: &Clause) {
        let bracketed = self.tokens[prefix + length].partner + 1 == self.next;
        let joins = matches!(operand.operator, Operator::And | Operator::Or);
        if joins && !bracketed && operand.operands[1..].iter().any(|later| later.is_temporal) {
            let operator = self.quote(prefix, prefix + length);
            let operand = self.quote(prefix + length, self.next);
            let message = format!(
                "`{operator}` reaches as far to the right as it can, so this means `{operator} \
                 ({operand})`; write the brackets that you mean"
            );
            self.warn(self.tokens[prefix], message);
        }
    }

    /// The tokens from `first` up to `end`, shortened if they are many.
    fn quote(&self, first: usize, end: usize) -> String {
        let start = self.tokens[first].at;
        let last = self.tokens[first..end].iter().take_while(|it| it.at - start <= QUOTED_CHARS);
        let stop = last.last().map_or(start, Token::end);
        let more = if stop < self.tokens[end - 1].end() { " ..." } else { "" };
        tidy(&self.source.text, start..stop) + more
    }
}

/// How to write a word that runs temporal operators together, as `AGEF` and `GF` do.
pub fn separated(word: &str) -> Option<String> {
    let (mut rest, mut operators) = (word, Vec::new());
    while !rest.is_empty() {
        let length = if rest.starts_with(['A', 'E']) { 2 } else { 1 };
        let (operator, after) = rest.split_at_checked(length)?;
        operators.push(Some(operator).filter(|it| it.ends_with(['X', 'F', 'G']))?);
        rest = after;
    }
    (operators.len() > 1).then(|| operators.join(" "))
}
