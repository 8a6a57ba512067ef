//! What the name of a unit or type stands for.

use crate::front::plc::lexer::Token;
use crate::front::plc::syntax::{Cause, Declaration, Unit};

#[derive(Clone, Copy)]
pub enum Entry<'a> {
    Unit(&'a Unit<'a>),
    Type(&'a Declaration<'a>),
    /// A name that is declared twice, which is a fault only where it is used.
    Twice(Token<'a>),
}

/// Tells one written name from all others, whatever their spelling.
pub type Identity = (*const u8, usize);

pub fn identity(token: Token) -> Identity {
    (token.text.as_ptr(), token.at)
}

pub fn declared_twice(name: Token) -> Cause {
    Cause::new(name, format!("`{}` is declared twice", name.text))
}

impl<'a> Entry<'a> {
    pub fn name(&self) -> &'a str {
        match self {
            Self::Unit(unit) => unit.name.text,
            Self::Type(declaration) => declaration.names[0].text,
            Self::Twice(name) => name.text,
        }
    }
}
