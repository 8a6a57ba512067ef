//! CPN ML: the core of Standard ML, with multisets and colour sets.
//!
//! A text is parsed, and then typed and compiled to a [`Term`] in one pass. Each declaration is
//! evaluated when it is met, so a term holds the values of the names that it uses. A declaration
//! that cannot be evaluated refuses its names instead, which is an error only where they are used.

mod colours;
mod compile;
mod lexer;
mod library;
mod parser;
mod runtime;
mod scope;
mod syntax;
#[cfg(test)]
mod tests;
mod types;

pub use colours::{ColourSet, Shape};
pub use compile::{Compiled, Compiler, Surroundings, Variable};
pub use runtime::{Abort, MAX_INT, Machine, Outcome, Pattern, Term, Value};
pub use syntax::Fault;
