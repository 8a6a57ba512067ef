//! Sections of variables, types and initial values.

use super::{Parsed, Parser};
use crate::front::plc::causes;
use crate::front::plc::lexer::{Kind, Token};
use crate::front::plc::syntax::{
    Bounds, Cause, Declaration, Edge, Expression, Initial, Section, Selector, TypeName,
};

const SECTIONS: [(&str, Section); 6] = [
    ("VAR_INPUT", Section::Input),
    ("VAR_OUTPUT", Section::Output),
    ("VAR_IN_OUT", Section::InOut),
    ("VAR_TEMP", Section::Temporary),
    ("VAR_EXTERNAL", Section::External),
    ("VAR", Section::Memory),
];

/// The power never fails, so what is retained makes no difference.
const QUALIFIERS: [&str; 6] =
    ["RETAIN", "NON_RETAIN", "PERSISTENT", "DB_SPECIFIC", "PUBLIC", "PRIVATE"];

impl<'a> Parser<'a> {
    pub(super) fn sections(
        &mut self,
        own: &mut Vec<Declaration<'a>>,
        globals: &mut Vec<Declaration<'a>>,
    ) -> Parsed<'a, ()> {
        loop {
            if let Some(&(_, section)) = SECTIONS.iter().find(|(word, _)| self.take(word)) {
                self.section(section, own)?;
            } else if self.take("VAR_GLOBAL") {
                self.section(Section::Memory, globals)?;
            } else if self.peek().is("VAR_STAT") {
                let cause = self.refuse("VAR_STAT is not supported; declare a global variable");
                let first = own.len();
                self.advance();
                self.section(Section::Memory, own)?;
                own[first..].iter_mut().for_each(|it| it.of = TypeName::Unsupported(cause.clone()));
            } else if self.at_word(&["CONST"]) && self.ahead(2).is(":=") {
                self.untyped_constants(own)?;
            } else if !self.take(";") {
                return Ok(());
            }
        }
    }

    /// The `CONST` of older SCL, whose constants have the types of their literals.
    fn untyped_constants(&mut self, into: &mut Vec<Declaration<'a>>) -> Parsed<'a, ()> {
        self.advance();
        while !self.take("END_CONST") {
            let name = self.name("a name or `END_CONST`")?;
            self.expect(":=")?;
            let (literal, value) =
                (self.ahead(usize::from(self.peek().is("-"))), self.expression()?);
            let text = match literal.kind {
                Kind::Prefix => literal.text,
                Kind::Real(_) => "REAL",
                Kind::Time(_) => "TIME",
                _ if literal.is_any(&["TRUE", "FALSE"]) => "BOOL",
                _ => "DINT",
            };
            let (of, initial) =
                (TypeName::Named(Token { text, ..literal }), Some(Initial::Value(value)));
            into.push(Declaration { initial, ..Declaration::new(name, Section::Constant, of) });
            self.expect(";")?;
        }
        Ok(())
    }

    /// What follows the keyword of a section. Only a plain variable is made a constant by
    /// `CONSTANT`: an input is then merely not to be written.
    pub(super) fn section(
        &mut self,
        mut section: Section,
        into: &mut Vec<Declaration<'a>>,
    ) -> Parsed<'a, ()> {
        while self.peek().is("CONSTANT") || self.at_word(&QUALIFIERS) {
            if self.advance().is("CONSTANT") && section == Section::Memory {
                section = Section::Constant;
            }
        }
        self.declarations(section, "END_VAR", into)
    }

    pub(super) fn types(&mut self, into: &mut Vec<Declaration<'a>>) -> Parsed<'a, ()> {
        while !self.take("END_TYPE") {
            if self.take(";") {
                continue;
            }
            let names = self.list(|parser| parser.name("the name of a type or `END_TYPE`"))?;
            let mut declaration = self.type_definition(names[0]).unwrap_or_else(|cause| {
                self.skip_to(&["END_TYPE"]);
                Declaration::new(names[0], Section::Memory, TypeName::Unsupported(cause))
            });
            declaration.names = names;
            into.push(declaration);
        }
        Ok(())
    }

    fn type_definition(&mut self, name: Token<'a>) -> Parsed<'a, Declaration<'a>> {
        self.skip_attributes();
        if self.peek().is("EXTENDS") {
            return Err(self.refuse(causes::METHODS));
        }
        if !self.peek().is("STRUCT") {
            self.expect(":")?;
        }
        self.definition(Declaration::new(name, Section::Memory, TypeName::Named(name)), "END_TYPE")
    }

    fn declarations(
        &mut self,
        section: Section,
        end: &str,
        into: &mut Vec<Declaration<'a>>,
    ) -> Parsed<'a, ()> {
        while !self.take(end) {
            if self.take(";") {
                continue;
            }
            // A variable with an address needs no name.
            let names = match self.peek().is("AT") && self.ahead(1).kind == Kind::Address {
                true => vec![self.ahead(1)],
                false => self.list(|parser| parser.name(&format!("a name or `{end}`")))?,
            };
            let mut head = Declaration::new(names[0], section, TypeName::Named(names[0]));
            let location = self.take("AT").then(|| self.advance());
            (head.names, head.address) = (names, location.filter(|at| at.kind == Kind::Address));
            self.expect(":")?;
            let mut declaration = self.definition(head, end)?;
            if let Some(at) = location.filter(|at| at.kind != Kind::Address) {
                let cause = Cause::new(at, causes::OVERLAYS);
                declaration.of = TypeName::Unsupported(cause);
            }
            into.push(declaration);
        }
        Ok(())
    }

    /// Completes a declaration from what follows its colon.
    fn definition(&mut self, head: Declaration<'a>, end: &str) -> Parsed<'a, Declaration<'a>> {
        let of = self.type_name()?;
        let edges = [("R_EDGE", Edge::Rising), ("F_EDGE", Edge::Falling)];
        let edge = edges.into_iter().find(|(word, _)| self.take(word)).map(|(_, edge)| edge);
        let mut initial = None;
        if matches!(of, TypeName::Unsupported(_)) && !self.tokens[self.position - 1].is("END_UNION")
        {
            self.skip_to(&[";", end]);
        } else if self.take(":=") {
            initial = Some(self.initial_value()?);
        }
        let is_closed = self.tokens[self.position - 1].is_any(&["END_STRUCT", "END_UNION"]);
        if !self.peek().is(end) && !is_closed {
            self.expect(";")?;
        }
        Ok(Declaration { of, initial, edge, ..head })
    }

    pub(super) fn initial_value(&mut self) -> Parsed<'a, Initial<'a>> {
        let start = self.peek();
        if self.take("[") {
            let elements = self.list(|parser| parser.nested(Self::element))?;
            return self.expect("]").map(|()| Initial::Elements(start, elements));
        }
        if start.is("(") && self.ahead(2).is(":=") {
            self.advance();
            let parts = self.list(|parser| {
                let name = parser.name("the name of a member")?;
                parser.expect(":=")?;
                Ok((Selector::Member(name), parser.nested(Self::initial_value)?))
            })?;
            return self.expect(")").map(|()| Initial::Parts(start, parts));
        }
        if matches!(start.kind, Kind::Number(_)) && self.ahead(1).is("(") {
            return self.bare_elements(start, Vec::new());
        }
        let first = Initial::Value(self.expression()?);
        // CODESYS 2 writes the elements of an array without brackets.
        if self.depth == 0 && self.take(",") {
            return self.bare_elements(start, vec![(None, Some(first))]);
        }
        Ok(first)
    }

    fn bare_elements(
        &mut self,
        start: Token<'a>,
        mut elements: Vec<Element<'a>>,
    ) -> Parsed<'a, Initial<'a>> {
        elements.extend(self.list(|parser| parser.nested(Self::element))?);
        Ok(Initial::Elements(start, elements))
    }

    /// A value, or `3(value)` for so many of them.
    fn element(&mut self) -> Parsed<'a, Element<'a>> {
        let is_count = matches!(self.peek().kind, Kind::Number(_)) || self.at_name();
        if !is_count || !self.ahead(1).is("(") {
            return Ok((None, Some(self.initial_value()?)));
        }
        let count = self.atom()?;
        self.advance();
        let value = if self.peek().is(")") { None } else { Some(self.initial_value()?) };
        self.expect(")").map(|()| (Some(count), value))
    }

    pub(super) fn type_name(&mut self) -> Parsed<'a, TypeName<'a>> {
        let (start, next) = (self.peek(), self.ahead(1));
        let unsupported = |parser: &Self, cause| TypeName::Unsupported(parser.refuse(cause));
        if start.is("(") {
            return self.enumeration();
        }
        if start.is("ARRAY") && next.is("[") {
            return self.nested(Self::array);
        }
        if start.is_any(&["STRUCT", "UNION"]) && !next.is_any(&[";", ":=", "("]) {
            let (union, mut members) = (unsupported(self, causes::OVERLAYS), Vec::new());
            let end = format!("END_{}", self.advance().key());
            self.nested(|parser| parser.declarations(Section::Memory, &end, &mut members))?;
            return Ok(if start.is("UNION") { union } else { TypeName::Structure(members) });
        }
        if start.is("REF_TO") || (start.is_any(&["POINTER", "REFERENCE"]) && next.is("TO")) {
            let pointer = unsupported(self, causes::POINTERS);
            self.position += 1 + usize::from(next.is("TO"));
            return self.nested(Self::type_name).map(|_| pointer);
        }
        if start.is_any(&["STRING", "WSTRING"]) && next.is_any(&["(", "["]) {
            let string = unsupported(self, causes::STRINGS);
            self.skip_to(&[")", "]"]);
            self.advance();
            return Ok(string);
        }
        let name = self.qualified_name("a type")?;
        if !self.peek().is("(") {
            return Ok(TypeName::Named(name));
        }
        if self.ahead(2).is_any(&[":=", ","]) {
            return self.enumeration();
        }
        self.advance();
        let bounds = self.bounds()?;
        self.expect(")").map(|()| TypeName::Subrange(name, Box::new(bounds)))
    }

    /// The last part of a name such as `Tc2_Standard.TON`.
    pub(super) fn qualified_name(&mut self, what: &str) -> Parsed<'a, Token<'a>> {
        let mut name = self.name(what)?;
        while self.take(".") {
            name = self.name(what)?;
        }
        Ok(name)
    }

    fn bounds(&mut self) -> Parsed<'a, Bounds<'a>> {
        let first = self.expression()?;
        if !self.take("..") {
            return Err(self.expected("`..`, as in `0..9`"));
        }
        Ok([first, self.expression()?])
    }

    fn array(&mut self) -> Parsed<'a, TypeName<'a>> {
        self.position += 2;
        let open = self.refuse("only a VAR_IN_OUT that a call gives can have open bounds");
        let dimensions = self
            .list(|parser| if parser.take("*") { Ok(None) } else { parser.bounds().map(Some) })?;
        self.expect("]")?;
        self.expect("OF")?;
        let element = Box::new(self.type_name()?);
        let dimensions: Option<_> = dimensions.into_iter().collect();
        Ok(dimensions.map_or(TypeName::Unsupported(open), |all| TypeName::Array(all, element)))
    }

    fn enumeration(&mut self) -> Parsed<'a, TypeName<'a>> {
        self.advance();
        let values = self.list(|parser| {
            let name = parser.name("the name of a value")?;
            Ok((name, if parser.take(":=") { Some(parser.expression()?) } else { None }))
        })?;
        self.expect(")")?;
        // The base type only says how a controller stores the numbers.
        self.position += usize::from(self.at_name());
        Ok(TypeName::Enumeration(values))
    }
}

type Element<'a> = (Option<Expression<'a>>, Option<Initial<'a>>);
