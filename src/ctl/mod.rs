//! Formulas, their parsers, the checker, and the traces that explain its verdicts.

mod checker;
mod formula;

pub use checker::{Checker, Explanation};
pub use formula::{Formula, Linear, Paths, Property, Quantity};
