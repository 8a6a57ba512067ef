//! Formulas, their parsers, the checker, and the traces that explain its verdicts.

mod checker;
mod clause;
mod contest;
mod entry;
mod evaluate;
mod explain;
mod formula;
mod lexer;
mod names;
mod normal;
mod parser;
mod printer;
mod relation;
mod shrink;

pub use checker::Checker;
pub use clause::{Clause, Operator, Replacement};
pub use contest::{parse_contest_bounds, parse_contest_formulas};
pub use entry::{Entries, Entry};
pub use explain::Explanation;
pub use formula::{Formula, Linear, Paths, Property, Quantity};
pub use names::Names;
pub use parser::{parse_entries, parse_entry, parse_formula, parse_properties};
