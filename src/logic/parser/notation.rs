//! Colours that are written in the language of a net's code, as in `ph(1)`, `[]` or `(1, "a")`.
//!
//! Only their extent is found here. The sort's [`crate::net::Notation`] reads them.

use super::Parser;
use super::operands::{Operand, Shape};
use crate::base::error::Result;
use crate::logic::lexer::Kind;
use crate::net::{Colour, Comparison, SortId, SortKind};

impl Parser<'_> {
    /// Takes a colour that the grammar of formulas has no form for, if one comes next.
    pub(super) fn written_colour(&mut self) -> Result<Option<Shape<'static>>> {
        let (first, second) = (self.peek(), self.ahead(1));
        match (first.text, second.text) {
            _ if self.net.code.is_none() => return Ok(None),
            ("!", digits) if self.at_negative_number() => {
                self.next += 2;
                return Ok(Some(
                    digits.parse().map_or(Shape::Written, |it: i64| Shape::Number(-it)),
                ));
            }
            ("[" | "{", _) | ("(", ")") => {}
            ("tokens" | "succ" | "pred", _) => return Ok(None),
            (_, "(" | "{") if first.kind == Kind::Word => self.next += 1,
            _ => return Ok(None),
        }
        let mut depth = 0;
        loop {
            match self.peek().text {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                "" => return Err(self.unexpected("the colour's closing bracket")),
                _ => {}
            }
            self.advance();
            if depth == 0 {
                return Ok(Some(Shape::Written));
            }
        }
    }

    fn at_negative_number(&self) -> bool {
        let rest = self.source.text[self.peek().at..].strip_prefix('~');
        rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// What the sort's notation makes of the operand. `None` if it has none, or if the operand has
    /// a quantifier's variable.
    pub(super) fn noted(&self, operand: &Operand, sort: SortId) -> Option<Result<Colour>> {
        let notation = self.net.sorts[sort].notation.as_ref()?;
        let from = self.tokens.partition_point(|token| token.at < operand.first.at);
        let mut own = self.tokens[from..].iter().take_while(|token| token.at < operand.end);
        if own.any(|token| token.kind == Kind::Word && self.variable(token.text).is_some()) {
            return None;
        }
        let colour = notation.colour(&self.source.text[operand.first.at..operand.end]);
        Some(colour.map_err(|cause| self.error(operand.first, cause)))
    }

    /// The colours of an open sort are numbered as they turn up, so they have no order.
    pub(super) fn require_order(&self, operand: &Operand, comparison: Comparison) -> Result<()> {
        let sort = self.sort_of(operand).filter(|_| self.counted(operand).is_none());
        match sort.map(|sort| &self.net.sorts[sort]) {
            Some(sort)
                if sort.kind == SortKind::Open
                    && !matches!(comparison, Comparison::Equal | Comparison::Unequal) =>
            {
                Err(self.error(
                    operand.first,
                    format!("the colours of `{}` can only be compared by `=` and `!=`", sort.name),
                ))
            }
            _ => Ok(()),
        }
    }
}
