//! The logical and temporal operators, by precedence climbing.

use std::sync::Arc;

use super::operands::continues_operand;
use super::words::{Prefix, infix_symbol, until_operator};
use super::{Definition, Parser};
use crate::base::error::Result;
use crate::logic::clause::{Clause, Operator};
use crate::logic::formula::{Formula, Logic, Paths};
use crate::logic::lexer::{Kind, Token};

/// Loosest first.
const INFIX: [(&str, Operator); 4] = [
    ("<->", Operator::Equivalent),
    ("->", Operator::Implies),
    ("|", Operator::Or),
    ("&", Operator::And),
];

impl<'a> Parser<'a> {
    pub(super) fn formula(&mut self) -> Result<Arc<Clause>> {
        self.infix(0)
    }

    /// A formula whose operators are no looser than `INFIX[loosest]`.
    fn infix(&mut self, loosest: usize) -> Result<Arc<Clause>> {
        let first = self.peek();
        let mut left = self.linear_until()?;
        let is_next = |parser: &Self, level: usize| infix_symbol(parser.peek()) == INFIX[level].0;
        while let Some(level) = (loosest..INFIX.len()).find(|&level| is_next(self, level)) {
            let operator = INFIX[level].1.clone();
            let takes_many = matches!(operator, Operator::And | Operator::Or);
            let right = if let Operator::Implies = operator { level } else { level + 1 };
            let mut operands = vec![left];
            while (takes_many || operands.len() < 2) && is_next(self, level) {
                let at = self.next;
                let short = self.short_prefix.take().filter(|&(_, after)| after == at);
                self.advance();
                let operand = self.nested(|parser| parser.infix(right))?;
                if let Some((prefix, _)) = short.filter(|_| !operand.is_temporal) {
                    self.warn_of_short_reach(prefix, at);
                }
                operands.push(operand);
            }
            left = self.clause(first, operator, operands)?;
        }
        Ok(left)
    }

    /// LTL's `U`, `R` and `W`, which group to the right.
    fn linear_until(&mut self) -> Result<Arc<Clause>> {
        let first = self.peek();
        let left = self.nested(Self::prefixed)?;
        let Some(operator) = until_operator(self.peek()).filter(|_| !self.awaits_until) else {
            return Ok(left);
        };
        let token = self.advance();
        self.note_operator(token, Logic::Ltl);
        let right = self.nested(Self::linear_until)?;
        self.clause(first, operator, vec![left, right])
    }

    fn prefixed(&mut self) -> Result<Arc<Clause>> {
        if let Some(prefix) = self.prefix() {
            return self.applied(prefix);
        }
        let first = self.peek();
        match (first.text, self.ahead(1).text) {
            ("E", "[") => self.until(Paths::Some),
            ("A", "[") => self.until(Paths::All),
            ("forall" | "exists", _) => self.quantified(),
            ("enabled", "(") => self.enabled(),
            ("(", _) if !self.opens_operand(first) => {
                self.advance();
                let inner = self.enclosed(false)?;
                self.expect(")")?;
                if !inner.operands.is_empty() && !matches!(inner.operator, Operator::Named(_)) {
                    self.after_group = self.next;
                }
                Ok(inner)
            }
            _ => self.atom(),
        }
    }

    fn applied(
        &mut self,
        Prefix { operator, length, reaches_right }: Prefix,
    ) -> Result<Arc<Clause>> {
        let (first, at) = (self.peek(), self.next);
        self.next += length;
        if let Some(logic) = operator.logic() {
            self.note_operator(first, logic);
        }
        let operand = self.nested(if reaches_right { Self::formula } else { Self::prefixed })?;
        if reaches_right {
            self.warn_of_long_reach(at, length, &operand);
        } else if operator.logic().is_some() && self.after_group != self.next {
            self.short_prefix = Some(((at, length), self.next));
        }
        self.clause(first, operator, vec![operand])
    }

    /// A formula inside brackets of either kind.
    fn enclosed(&mut self, awaits_until: bool) -> Result<Arc<Clause>> {
        let outer = std::mem::replace(&mut self.awaits_until, awaits_until);
        let inner = self.formula();
        self.awaits_until = outer;
        inner
    }

    /// What follows its partner tells a bracket in a comparison from one around a formula.
    fn opens_operand(&self, bracket: Token) -> bool {
        bracket.partner > 0 && continues_operand(self.tokens[bracket.partner + 1])
    }

    fn until(&mut self, paths: Paths) -> Result<Arc<Clause>> {
        let first = self.advance();
        self.expect("[")?;
        self.note_operator(first, Logic::Ctl);
        let before = self.enclosed(true)?;
        self.expect("U")?;
        let goal = self.enclosed(false)?;
        self.expect("]")?;
        self.clause(first, Operator::Until(paths), vec![before, goal])
    }

    /// The body reaches as far to the right as it can.
    fn quantified(&mut self) -> Result<Arc<Clause>> {
        let first = self.advance();
        let variables = self.list(|parser| parser.new_name("a name for the variable"))?;
        self.expect("in")?;
        let set = self.name("a colour set")?;
        let sort = self.names.sort(&set.name()).map_err(|cause| self.error(set, cause))?;
        self.expect(":")?;
        let outer = self.variables.len();
        for variable in variables {
            if self.variable(&variable.name()).is_some() {
                return Err(self.error(variable, format!("`{}` is already bound", variable.name())));
            }
            self.variables.push((variable.name(), sort));
        }
        let mut body = self.formula()?;
        for _ in self.variables.split_off(outer) {
            let operator = Operator::Quantifier(first.text == "forall", sort);
            body = self.clause(first, operator, vec![body])?;
        }
        Ok(body)
    }

    fn enabled(&mut self) -> Result<Arc<Clause>> {
        let first = self.advance();
        self.expect("(")?;
        let transitions = self.list(|parser| {
            let token = parser.name("a transition")?;
            parser.names.transition(&token.name()).map_err(|cause| parser.error(token, cause))
        })?;
        self.expect(")")?;
        self.clause(first, Operator::Atom(Formula::Enabled(transitions).into()), Vec::new())
    }

    fn atom(&mut self) -> Result<Arc<Clause>> {
        let first = self.peek();
        if first.kind == Kind::End || first.kind == Kind::Symbol && !"(-".contains(first.text) {
            return Err(self.unexpected("a formula"));
        }
        if first.is_name() && !continues_operand(self.ahead(1)) {
            if let Some(formula) = self.keyword(first) {
                self.advance();
                return self.clause(first, Operator::Atom(formula.into()), Vec::new());
            }
            if let Some(Definition { clause, formula, usage }) = self.defined(first) {
                self.usage.include(usage, first);
                self.advance();
                return self.clause(first, Operator::Named(formula), vec![clause]);
            }
        }
        let relation = self.relation()?;
        self.clause(first, Operator::Relation(Box::new(relation)), Vec::new())
    }

    fn keyword(&self, token: Token) -> Option<Formula> {
        let formula = match token.text {
            "true" => Formula::Constant(true),
            "false" => Formula::Constant(false),
            "init" => Formula::Initial,
            "deadlock" => Formula::Deadlock,
            "TRUE" | "FALSE" if self.names.places.find(token.text).is_none() => {
                return Some(Formula::Constant(token.text == "TRUE"));
            }
            _ => return None,
        };
        if self.names.places.find(token.text).is_some_and(|place| self.is_boolean(place)) {
            let word = token.text;
            let advice =
                format!("`{word}` is read as the keyword; write `\"{word}\"` for the place");
            self.warn(token, advice);
        }
        Some(formula)
    }

    /// The `let` of this name, which hides a place and is hidden by a variable.
    pub(super) fn defined(&self, token: Token) -> Option<Definition<'a>> {
        let name = token.name();
        let in_any_case = || {
            if self.net.scan.is_none() || self.names.places.find(&name).is_some() {
                return None;
            }
            let mut alike =
                self.definitions.iter().filter(|(key, _)| key.eq_ignore_ascii_case(&name));
            alike.next().filter(|_| alike.next().is_none()).map(|(_, definition)| definition)
        };
        let definition = self.definitions.get(&name).or_else(in_any_case);
        definition.filter(|_| self.variable(&name).is_none()).cloned()
    }

    /// A clause from `first` to the last token taken.
    fn clause(
        &self,
        first: Token,
        operator: Operator,
        operands: Vec<Arc<Clause>>,
    ) -> Result<Arc<Clause>> {
        Clause::new(&self.net.sorts, operator, operands, first.at..self.last_end())
            .map_err(|cause| self.error(first, cause))
    }
}
