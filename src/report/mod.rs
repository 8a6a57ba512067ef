//! Results as text, JSON, contest lines and pictures.

pub mod escape;
mod html;
mod outcome;
pub mod picture;
pub mod plot;
mod runs;
mod vcd;
mod waveform;
pub mod wording;

pub use html::html;
pub use outcome::{Input, Outcome, Status};
pub use vcd::vcd;
