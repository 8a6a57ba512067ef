//! Statements. `S=`, `R=` and chained assignments become the plain statements that they stand for.

use super::{Parsed, Parser};
use crate::front::plc::causes;
use crate::front::plc::lexer::Kind;
use crate::front::plc::syntax::{
    Call, Expression, Form, Jump, Label, Operator, Path, Repetition, Statement,
};
use crate::net::Arithmetic;

const JUMPS: [(&str, Jump); 3] =
    [("EXIT", Jump::Exit), ("CONTINUE", Jump::Continue), ("RETURN", Jump::Return)];

const COMPOUND: [(&str, Arithmetic); 4] = [
    ("+=", Arithmetic::Add),
    ("-=", Arithmetic::Subtract),
    ("*=", Arithmetic::Multiply),
    ("/=", Arithmetic::Divide),
];

impl<'a> Parser<'a> {
    /// Reads up to the first token that starts no statement or, in a `CASE`, up to a label.
    pub(super) fn statements(&mut self, in_case: bool) -> Parsed<'a, Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        loop {
            let start = self.peek();
            let ends = self.at_word(&["UNTIL", "END_ACTION", "DATA_BLOCK", "ORGANIZATION_BLOCK"])
                || self.at_member()
                || (in_case && self.at_label());
            if ends {
                return Ok(statements);
            } else if start.is("IF") {
                statements.push(self.nested(Self::if_statement)?);
            } else if self.take("CASE") {
                statements.push(self.nested(Self::case_statement)?);
            } else if self.at_word(&["FOR", "WHILE", "REPEAT"]) {
                statements.push(self.nested(Self::loop_statement)?);
            } else if self.at_name() || start.kind == Kind::Address {
                self.simple_statement(&mut statements)?;
            } else if !self.take(";") {
                return Ok(statements);
            }
        }
    }

    pub(super) fn end_of_statements(&mut self, end: &str) -> Parsed<'a, ()> {
        if self.take(end) { Ok(()) } else { Err(self.expected(&format!("a statement or `{end}`"))) }
    }

    fn at_label(&self) -> bool {
        let first = self.peek();
        let length = (1..).step_by(2).find(|&at| !self.ahead(at).is(".")).unwrap_or(1);
        let follows_name = self.ahead(length).is_any(&[":", ",", "..", "+", "-", "*", "/", "MOD"]);
        matches!(first.kind, Kind::Number(_) | Kind::Prefix)
            || first.is_any(&["(", "-", "+", "TRUE", "FALSE"])
            || (self.at_name() && follows_name && !first.is("WHILE"))
    }

    fn simple_statement(&mut self, into: &mut Vec<Statement<'a>>) -> Parsed<'a, ()> {
        let (start, next) = (self.peek(), self.ahead(1));
        let names = matches!(next.kind, Kind::Word | Kind::Name);
        if start.is_any(&["STEP", "INITIAL_STEP", "TRANSITION"]) && names {
            return Err(self.refuse(causes::CHARTS));
        }
        if next.is(":") || (start.is_any(&["JMP", "GOTO"]) && names) {
            into.push(Statement::Unsupported(self.refuse(causes::JUMPS)));
            self.position += 2;
            return Ok(());
        }
        if let Some(&(_, jump)) = JUMPS.iter().find(|(word, _)| start.is(word))
            && (next.is(";") || next.key().starts_with("END_"))
        {
            into.push(Statement::Jump(self.advance(), jump));
            return Ok(());
        }
        let path = self.path()?;
        if self.peek().is("(") {
            into.push(Statement::Call(self.call(path)?));
        } else if self.peek().is(";") {
            into.push(Statement::Call(Call { callee: path, inputs: vec![], outputs: vec![] }));
        } else {
            self.assignment(path, into)?;
        }
        self.expect(";")
    }

    fn assignment(&mut self, target: Path<'a>, into: &mut Vec<Statement<'a>>) -> Parsed<'a, ()> {
        let (start, sign) = (target.root, self.peek());
        if sign.is_any(&["S", "R", "REF"]) && self.ahead(1).is("=") {
            let pointer = self.refuse(causes::POINTERS);
            self.position += 2;
            let value = Expression { start: sign, form: Form::Truth(sign.is("S")) };
            let arm = (self.expression()?, vec![Statement::Assign(target, value)]);
            into.push(match sign.is("REF") {
                true => Statement::Unsupported(pointer),
                false => Statement::If(start, vec![arm], Vec::new()),
            });
        } else if let Some(&(_, operator)) = COMPOUND.iter().find(|(text, _)| self.take(text)) {
            let link = (sign, Operator::Arithmetic(operator), self.expression()?);
            into.push(Statement::Update(target, Box::new(link)));
        } else {
            self.expect(":=")?;
            let value = self.expression()?;
            if let Form::Path(inner) = &value.form
                && self.peek().is(":=")
            {
                self.nested(|parser| parser.assignment(inner.clone(), into))?;
            }
            into.push(Statement::Assign(target, value));
        }
        Ok(())
    }

    fn if_statement(&mut self) -> Parsed<'a, Statement<'a>> {
        let start = self.advance();
        let mut arms = Vec::new();
        while arms.is_empty() || self.take_any(&["ELSIF", "ELSEIF"]) {
            let condition = self.expression()?;
            self.expect("THEN")?;
            arms.push((condition, self.statements(false)?));
        }
        Ok(Statement::If(start, arms, self.otherwise("END_IF")?))
    }

    fn case_statement(&mut self) -> Parsed<'a, Statement<'a>> {
        let selector = self.expression()?;
        self.expect("OF")?;
        let mut arms = Vec::new();
        while self.take(";") {}
        while self.at_label() {
            let labels = self.list(|parser| {
                let first = parser.expression()?;
                let last = if parser.take("..") { Some(parser.expression()?) } else { None };
                Ok(Label { first, last })
            })?;
            self.expect(":")?;
            arms.push((labels, self.statements(true)?));
        }
        Ok(Statement::Case(selector, arms, self.otherwise("END_CASE")?))
    }

    fn otherwise(&mut self, end: &str) -> Parsed<'a, Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        if self.take("ELSE") {
            self.take(":");
            statements = self.statements(false)?;
        }
        self.end_of_statements(end)?;
        Ok(statements)
    }

    fn loop_statement(&mut self) -> Parsed<'a, Statement<'a>> {
        let start = self.advance();
        let (repetition, body) = if start.is("REPEAT") {
            let body = self.statements(false)?;
            self.end_of_statements("UNTIL")?;
            let condition = self.expression()?;
            self.take(";");
            (Repetition::Until(condition), body)
        } else {
            let head = if start.is("FOR") {
                self.for_head()?
            } else {
                Repetition::While(self.expression()?)
            };
            self.expect("DO")?;
            (head, self.statements(false)?)
        };
        self.end_of_statements(&format!("END_{}", start.key()))?;
        Ok(Statement::Loop(start, Box::new(repetition), body))
    }

    fn for_head(&mut self) -> Parsed<'a, Repetition<'a>> {
        let counter = self.path()?;
        self.expect(":=")?;
        let first = self.expression()?;
        self.expect("TO")?;
        let bounds = Box::new([first, self.expression()?]);
        let step = if self.take("BY") { Some(Box::new(self.expression()?)) } else { None };
        Ok(Repetition::For { counter, bounds, step })
    }
}
