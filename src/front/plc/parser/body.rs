//! Statements and expressions.

use super::Parser;
use crate::base::error::Result;
use crate::front::plc::lexer::Kind;
use crate::front::plc::syntax::{Call, Expression, Form, Label, Operator, Path, Statement};
use crate::net::{Arithmetic, Comparison};

/// Each with how tightly it binds.
const OPERATORS: [(&str, Operator, u8); 15] = [
    ("OR", Operator::Or, 0),
    ("XOR", Operator::Xor, 1),
    ("AND", Operator::And, 2),
    ("&", Operator::And, 2),
    ("=", Operator::Compare(Comparison::Equal), 3),
    ("<>", Operator::Compare(Comparison::Unequal), 3),
    ("<", Operator::Compare(Comparison::Less), 4),
    ("<=", Operator::Compare(Comparison::AtMost), 4),
    (">", Operator::Compare(Comparison::Greater), 4),
    (">=", Operator::Compare(Comparison::AtLeast), 4),
    ("+", Operator::Arithmetic(Arithmetic::Add), 5),
    ("-", Operator::Arithmetic(Arithmetic::Subtract), 5),
    ("*", Operator::Arithmetic(Arithmetic::Multiply), 6),
    ("/", Operator::Arithmetic(Arithmetic::Divide), 6),
    ("MOD", Operator::Arithmetic(Arithmetic::Modulo), 6),
];

impl<'a> Parser<'a> {
    /// Reads up to the first token that starts no statement or, in a `CASE`, up to a label.
    pub(super) fn statements(&mut self, in_case: bool) -> Result<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        loop {
            if self.peek().is("IF") {
                statements.push(self.nested(Self::if_statement)?);
            } else if self.take("CASE") {
                statements.push(self.nested(Self::case_statement)?);
            } else if self.at_name() && !(in_case && self.at_label()) {
                statements.push(self.simple_statement()?);
            } else if !self.take(";") {
                return Ok(statements);
            }
        }
    }

    pub(super) fn end_of_statements(&mut self, end: &str) -> Result<()> {
        if self.take(end) { Ok(()) } else { Err(self.expected(&format!("a statement or `{end}`"))) }
    }

    fn at_label(&self) -> bool {
        let first = self.peek();
        let after = self.ahead(if self.ahead(1).is(".") { 3 } else { 1 });
        let follows_name = [":", ",", "..", "+", "-", "*", "/", "MOD"].iter().any(|t| after.is(t));
        matches!(first.kind, Kind::Number(_) | Kind::Prefix)
            || ["(", "-", "+", "TRUE", "FALSE"].iter().any(|text| first.is(text))
            || (self.at_name() && follows_name)
    }

    fn simple_statement(&mut self) -> Result<Statement<'a>> {
        let has_arguments = self.ahead(1).is("(") && !self.peek().is("WHILE");
        if !has_arguments && self.unsupported().is_some() {
            return Err(self.expected("a statement"));
        }
        let statement = if has_arguments {
            Statement::Call(self.call()?)
        } else {
            let target = self.path()?;
            self.expect(":=")?;
            Statement::Assign(target, self.expression()?)
        };
        self.expect(";")?;
        Ok(statement)
    }

    fn if_statement(&mut self) -> Result<Statement<'a>> {
        let start = self.advance();
        let mut arms = Vec::new();
        while arms.is_empty() || self.take("ELSIF") {
            let condition = self.expression()?;
            self.expect("THEN")?;
            arms.push((condition, self.statements(false)?));
        }
        Ok(Statement::If(start, arms, self.otherwise("END_IF")?))
    }

    fn case_statement(&mut self) -> Result<Statement<'a>> {
        let selector = self.expression()?;
        self.expect("OF")?;
        let mut arms = Vec::new();
        while arms.is_empty() || self.at_label() {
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

    fn otherwise(&mut self, end: &str) -> Result<Vec<Statement<'a>>> {
        let statements = if self.take("ELSE") { self.statements(false)? } else { Vec::new() };
        self.end_of_statements(end)?;
        Ok(statements)
    }

    fn path(&mut self) -> Result<Path<'a>> {
        let mut path = vec![self.name("a variable")?];
        while self.take(".") {
            path.push(self.name("the name of a block's variable")?);
        }
        Ok(path)
    }

    fn call(&mut self) -> Result<Call<'a>> {
        let mut call = Call { name: self.advance(), inputs: Vec::new(), outputs: Vec::new() };
        self.expect("(")?;
        if !self.peek().is(")") {
            self.list(|parser| parser.argument(&mut call))?;
        }
        self.expect(")")?;
        Ok(call)
    }

    fn argument(&mut self, call: &mut Call<'a>) -> Result<()> {
        if self.ahead(1).is("=>") {
            let output = self.name("the name of an output")?;
            self.advance();
            // Editors list every output in a call, and leave those blank that go nowhere.
            if !self.peek().is(",") && !self.peek().is(")") {
                call.outputs.push((output, self.path()?));
            }
            return Ok(());
        }
        let named = self.ahead(1).is(":=");
        if call.inputs.first().is_some_and(|(name, _)| name.is_some() != named) {
            return Err(self.refuse("either all arguments of a call have names, or none has"));
        }
        let name = if named { Some(self.name("the name of an input")?) } else { None };
        self.position += usize::from(named);
        call.inputs.push((name, self.expression()?));
        Ok(())
    }

    pub(super) fn expression(&mut self) -> Result<Expression<'a>> {
        self.nested(|parser| parser.chain(0))
    }

    /// An expression whose operators, outside brackets, bind at least this tightly.
    fn chain(&mut self, tightness: u8) -> Result<Expression<'a>> {
        let first = self.operand()?;
        let mut links = Vec::new();
        while let Some(&(_, operator, own)) =
            OPERATORS.iter().find(|&&(text, _, own)| own >= tightness && self.peek().is(text))
        {
            links.push((self.advance(), operator, self.nested(|parser| parser.chain(own + 1))?));
        }
        if links.is_empty() {
            return Ok(first);
        }
        Ok(Expression { start: first.start, form: Form::Chain(Box::new(first), links) })
    }

    fn operand(&mut self) -> Result<Expression<'a>> {
        let start = self.peek();
        if self.take("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            return Ok(inner);
        }
        let form = if self.at_name() && self.ahead(1).is("(") {
            Form::Call(Box::new(self.call()?))
        } else if self.at_name() {
            Form::Path(self.path()?)
        } else if start.kind == Kind::Prefix || ["NOT", "-", "+"].iter().any(|t| start.is(t)) {
            self.advance();
            let operand = Box::new(self.nested(Self::operand)?);
            match start.kind {
                Kind::Prefix => Form::Typed(operand),
                Kind::Word => Form::Not(operand),
                _ => Form::Sign(start.is("-"), operand),
            }
        } else {
            let literal = match start.kind {
                Kind::Number(number) => Form::Number(number),
                Kind::Time(time) => Form::Time(time),
                _ if start.is("TRUE") || start.is("FALSE") => Form::Truth(start.is("TRUE")),
                _ => return Err(self.expected("a value")),
            };
            self.advance();
            literal
        };
        Ok(Expression { start, form })
    }
}
