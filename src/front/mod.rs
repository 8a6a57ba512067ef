//! The readers of nets and programs.

pub mod model;
pub mod plc;
pub mod pnml;
