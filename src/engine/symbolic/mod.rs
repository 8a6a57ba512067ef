//! The engine that works on decision diagrams.

pub mod ctl;
pub mod encode;
pub mod saturation;
