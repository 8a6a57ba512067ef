//! Results as text, JSON, contest lines and pictures.

mod outcome;
pub mod wording;

pub use outcome::{Input, Outcome, Status};
