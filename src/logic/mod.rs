//! Formulas: their syntax, parsers and printing. No engine is known here.

mod automaton;
mod clause;
mod contest;
mod entry;
mod evaluate;
mod explanation;
mod formula;
mod fragment;
mod lasso;
mod lexer;
mod names;
mod parser;
mod printer;
mod relation;
mod simplify;
pub mod standard;

pub use automaton::{Automaton, Promises};
pub use clause::{Clause, Operator, Replacement};
pub use contest::{parse_contest_bounds, parse_contest_formulas};
pub use entry::{Entries, Entry};
pub use evaluate::{Valuation, counts_all_tokens, sum_in};
pub use explanation::Explanation;
pub use formula::{Formula, Linear, Logic, Paths, Property, Quantity};
pub use fragment::ctl_equivalent;
pub use lasso::check_counterexample;
pub use names::Names;
#[cfg(test)]
pub use parser::parse_properties;
pub use parser::{parse_entries, parse_entry, parse_formula};
pub use simplify::{Semantics, Simplifier, address};
