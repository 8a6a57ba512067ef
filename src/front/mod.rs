//! The readers of nets and programs.

pub mod cpn;
pub mod inputs;
pub mod inscriptions;
pub mod model;
pub mod naming;
pub mod options;
pub mod plc;
pub mod pnml;
pub mod pnpro;
mod suggestion;
