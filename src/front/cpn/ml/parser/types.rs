//! Types, and the declarations that name them.

use super::super::lexer::Kind;
use super::super::syntax::{Constructor, Definition, Result, Type, numbered};
use super::Parser;
use super::expressions::sorted;

impl Parser<'_> {
    pub(in super::super) fn type_(&mut self) -> Result<Type> {
        self.nested(|this| {
            let mut factors = this.separated("*", Self::applied_type)?;
            let left = match factors.len() {
                1 => factors.swap_remove(0),
                _ => Type::Record(numbered(factors)),
            };
            Ok(if this.eat("->") { Type::Function(Box::new([left, this.type_()?])) } else { left })
        })
    }

    fn applied_type(&mut self) -> Result<Type> {
        let at = self.peek().at;
        let mut arguments = if self.peek().kind == Kind::TypeVariable {
            vec![Type::Variable(self.advance().into())]
        } else if self.eat("(") {
            self.listed(")", Self::type_)?
        } else if self.eat("{") {
            let fields = self.listed("}", |this| {
                let label = this.label()?;
                this.expect(":")?;
                Ok((label, this.type_()?))
            })?;
            vec![Type::Record(sorted(at, fields)?)]
        } else {
            Vec::new()
        };
        while self.peek().kind == Kind::Name && self.peek().text.starts_with(char::is_alphabetic) {
            self.deepen()?;
            arguments = vec![Type::Named { at: self.peek().at, name: self.name()?, arguments }];
        }
        if arguments.len() == 1 { Ok(arguments.swap_remove(0)) } else { self.unexpected("a type") }
    }

    /// As in `'a` or `('a, 'b)`, or none.
    pub(super) fn type_parameters(&mut self) -> Result<Vec<String>> {
        if self.peek().kind == Kind::TypeVariable {
            Ok(vec![self.advance().into()])
        } else if self.ahead(1).kind == Kind::TypeVariable && self.eat("(") {
            self.listed(")", |this| Ok(this.advance().into()))
        } else {
            Ok(Vec::new())
        }
    }

    pub(super) fn definitions<T>(
        &mut self,
        body: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Vec<Definition<T>>> {
        self.separated("and", |this| {
            let (parameters, name) = (this.type_parameters()?, this.name()?);
            this.expect("=")?;
            Ok(Definition { parameters, name, body: body(this)? })
        })
    }

    pub(super) fn constructor(&mut self) -> Result<Constructor> {
        self.eat("op");
        Ok((self.name()?, self.eat("of").then(|| self.type_()).transpose()?))
    }
}
