//! Results as text, JSON, contest lines and pictures.

pub mod contest;
pub mod escape;
mod html;
pub mod json;
pub mod lines;
mod outcome;
pub mod picture;
mod reachability;
mod runs;
pub mod saved;
pub mod text;
mod vcd;
mod waveform;
pub mod wording;

pub use html::html;
#[cfg(feature = "cli")]
pub use outcome::Written;
pub use outcome::{Outcome, Status, Task};
pub use vcd::{vcd, vcd_of_run};
