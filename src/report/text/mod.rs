//! Results for people at a terminal. Every name from a file is made printable first.

mod figures;
mod folding;
mod narrator;
mod scans;
mod steps;
mod style;
mod table;
mod verdicts;

pub use narrator::Narrator;
pub use style::unstyled;
pub use verdicts::write_trace;
