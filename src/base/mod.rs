//! What every other module may use. It knows nothing of nets.

pub mod budget;
pub mod duration;
pub mod error;
pub mod interner;
pub mod meter;
pub mod scheduler;
pub mod settings;
pub mod source;
pub mod spelling;
pub mod stack;
mod standings;
pub mod tuning;
pub mod xml;
