//! Formulas, their parsers, the checker, and the traces that explain its verdicts.

mod checker;
mod evaluate;
mod explain;
mod formula;
mod normal;

pub use checker::Checker;
pub use explain::Explanation;
pub use formula::{Formula, Linear, Paths, Property, Quantity};
