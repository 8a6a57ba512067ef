//! Results as text, JSON, contest lines and pictures.

pub mod contest;
pub mod escape;
mod html;
pub mod json;
mod outcome;
pub mod picture;
pub mod plot;
mod runs;
pub mod saved;
pub mod text;
mod vcd;
mod waveform;
pub mod wording;

pub use html::html;
pub use outcome::{Outcome, Status, Written};
pub use runs::runs;
pub use vcd::{vcd, vcd_of_run};
