//! The logical and temporal operators, by precedence climbing.

use std::sync::Arc;

use super::Parser;
use super::operands::continues_operand;
use crate::base::error::Result;
use crate::logic::clause::{Clause, Operator};
use crate::logic::formula::{Formula, Paths};
use crate::logic::lexer::{Kind, Token};

/// Loosest first.
const INFIX: [(&str, Operator); 4] = [
    ("<->", Operator::Equivalent),
    ("->", Operator::Implies),
    ("|", Operator::Or),
    ("&", Operator::And),
];

impl Parser<'_> {
    pub(super) fn formula(&mut self) -> Result<Arc<Clause>> {
        self.infix(0)
    }

    /// A formula whose operators are no looser than `INFIX[loosest]`.
    fn infix(&mut self, loosest: usize) -> Result<Arc<Clause>> {
        let first = self.peek();
        let mut left = self.nested(Self::prefixed)?;
        while let Some(level) = (loosest..INFIX.len()).find(|&at| self.peek().text == INFIX[at].0) {
            let (symbol, operator) = INFIX[level].clone();
            let takes_many = matches!(operator, Operator::And | Operator::Or);
            let right = if let Operator::Implies = operator { level } else { level + 1 };
            let mut operands = vec![left];
            while (takes_many || operands.len() < 2) && self.eat(symbol) {
                operands.push(self.nested(|parser| parser.infix(right))?);
            }
            left = self.clause(first, operator, operands)?;
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Result<Arc<Clause>> {
        let first = self.peek();
        let paths = if first.text.starts_with('A') { Paths::All } else { Paths::Some };
        let operator = match (first.text, self.ahead(1).text) {
            ("!", _) => Operator::Not,
            ("EX" | "AX", _) => Operator::Next(paths),
            ("EF" | "AF", _) => Operator::Finally(paths),
            ("EG" | "AG", _) => Operator::Globally(paths),
            ("E" | "A", "[") => return self.until(paths),
            ("forall" | "exists", _) => return self.quantified(),
            ("enabled", "(") => return self.enabled(),
            ("(", _) if !self.opens_operand(first) => {
                self.advance();
                let inner = self.formula()?;
                return self.expect(")").map(|()| inner);
            }
            _ => return self.atom(),
        };
        self.advance();
        let operand = self.nested(Self::prefixed)?;
        self.clause(first, operator, vec![operand])
    }

    /// What follows its partner tells a bracket in a comparison from one around a formula.
    fn opens_operand(&self, bracket: Token) -> bool {
        bracket.partner > 0 && continues_operand(self.tokens[bracket.partner + 1])
    }

    fn until(&mut self, paths: Paths) -> Result<Arc<Clause>> {
        let first = self.advance();
        self.expect("[")?;
        let before = self.formula()?;
        self.expect("U")?;
        let goal = self.formula()?;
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
            if let Some((clause, formula)) = self.defined(first) {
                self.advance();
                return self.clause(first, Operator::Named(formula), vec![clause]);
            }
        }
        let relation = self.relation()?;
        self.clause(first, Operator::Relation(Box::new(relation)), Vec::new())
    }

    fn keyword(&mut self, token: Token) -> Option<Formula> {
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
            let (file, word) = (&self.source.name, token.text);
            let warning = format!(
                "{file}: `{word}` is read as the keyword; write `\"{word}\"` for the place"
            );
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
        Some(formula)
    }

    /// The `let` of this name, which hides a place and is hidden by a variable.
    fn defined(&self, token: Token) -> Option<super::Definition> {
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
