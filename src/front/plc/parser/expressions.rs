//! Expressions, paths and calls.

use super::{Parsed, Parser};
use crate::front::plc::lexer::{Kind, Token};
use crate::front::plc::syntax::{Call, Expression, Form, Operator, Output, Path, Selector};
use crate::net::{Arithmetic, Comparison};

/// Each with how tightly it binds.
const OPERATORS: [(&str, Operator, u8); 18] = [
    ("OR", Operator::Or, 0),
    ("OR_ELSE", Operator::OrElse, 0),
    ("XOR", Operator::Xor, 1),
    ("AND", Operator::And, 2),
    ("AND_THEN", Operator::AndThen, 2),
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
    ("**", Operator::Power, 7),
];

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Parsed<'a, Expression<'a>> {
        self.nested(|parser| parser.chain(0))
    }

    /// An expression whose operators, outside brackets, bind at least this tightly.
    fn chain(&mut self, tightness: u8) -> Parsed<'a, Expression<'a>> {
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

    fn operand(&mut self) -> Parsed<'a, Expression<'a>> {
        let start = self.peek();
        if self.take("(") {
            let inner = self.expression()?;
            return self.expect(")").map(|()| inner);
        }
        let is_function = self.ahead(1).is("(")
            && (start.is_any(&["AND", "OR", "XOR", "MOD"])
                || (start.is("NOT") && self.ahead(3).is(":=")));
        let form = if is_function {
            self.advance();
            Form::Call(Box::new(self.call(Path::new(start))?))
        } else if self.at_name() || start.kind == Kind::Address {
            let path = self.path()?;
            if self.peek().is("(") {
                Form::Call(Box::new(self.call(path)?))
            } else {
                Form::Path(path)
            }
        } else if start.kind == Kind::Prefix || start.is_any(&["NOT", "-", "+"]) {
            self.advance();
            let operand = Box::new(self.nested(Self::operand)?);
            match start.kind {
                Kind::Prefix => Form::Typed(operand),
                Kind::Word => Form::Not(operand),
                _ => Form::Sign(start.is("-"), operand),
            }
        } else {
            return self.atom();
        };
        Ok(Expression { start, form })
    }

    /// A value of one token.
    pub(super) fn atom(&mut self) -> Parsed<'a, Expression<'a>> {
        let start = self.peek();
        let form = match start.kind {
            Kind::Number(number) => Form::Number(number),
            Kind::Real(number) => Form::Real(number),
            Kind::Time(time) => Form::Time(time),
            Kind::Unsupported(cause) => Form::Unsupported(cause),
            _ if start.is_any(&["TRUE", "FALSE"]) => Form::Truth(start.is("TRUE")),
            _ if self.at_name() => Form::Path(Path::new(start)),
            _ => return Err(self.expected("a value")),
        };
        self.advance();
        Ok(Expression { start, form })
    }

    pub(super) fn path(&mut self) -> Parsed<'a, Path<'a>> {
        let is_address = self.peek().kind == Kind::Address;
        let mut path =
            Path::new(if is_address { self.advance() } else { self.name("a variable")? });
        loop {
            let selector = if self.take(".") {
                Selector::Member(self.member_name()?)
            } else if self.take("[") {
                let indices = self.list(Self::expression)?;
                self.expect("]").map(|()| Selector::Index(indices))?
            } else if self.peek().is("^") {
                Selector::Dereference(self.advance())
            } else {
                return Ok(path);
            };
            path.selectors.push(selector);
        }
    }

    /// A name, or the number of a bit, which Siemens writes as `%X3`.
    fn member_name(&mut self) -> Parsed<'a, Token<'a>> {
        let token = self.peek();
        let bit = token.key().strip_prefix("%X").and_then(|number| number.parse::<u8>().ok());
        match (token.kind, bit) {
            (Kind::Number(_), _) => Ok(self.advance()),
            (Kind::Address, Some(bit)) => {
                Ok(Token { kind: Kind::Number(bit.into()), ..self.advance() })
            }
            (Kind::Address, None) => {
                Err(self.refuse("only single bits can be selected; use a shift and a mask"))
            }
            _ => self.name("the name of a member"),
        }
    }

    pub(super) fn call(&mut self, callee: Path<'a>) -> Parsed<'a, Call<'a>> {
        let mut call = Call { callee, inputs: Vec::new(), outputs: Vec::new() };
        self.expect("(")?;
        self.list(|parser| parser.argument(&mut call))?;
        self.expect(")").map(|()| call)
    }

    /// Editors list every parameter in a call, and leave those blank that are not used.
    fn argument(&mut self, call: &mut Call<'a>) -> Parsed<'a, ()> {
        let is_blank = |parser: &Self| parser.peek().is_any(&[",", ")"]);
        let is_negated = self.ahead(2).is("=>") && self.take("NOT");
        if self.peek().is(")") {
            return Ok(());
        }
        if self.ahead(1).is("=>") {
            let name = self.name("the name of an output")?;
            self.advance();
            if !is_blank(self) {
                call.outputs.push(Output { name, is_negated, target: self.path()? });
            }
            return Ok(());
        }
        let named = self.ahead(1).is(":=");
        let mut others = call.inputs.iter().filter(|it| !it.0.is_some_and(|name| name.is("EN")));
        if others.next().is_some_and(|(name, _)| name.is_some() != named) {
            return Err(self.refuse("either all arguments of a call have names, or none has"));
        }
        let name = if named { Some(self.name("the name of an input")?) } else { None };
        self.position += usize::from(named);
        if !named || !is_blank(self) {
            call.inputs.push((name, self.expression()?));
        }
        Ok(())
    }
}
