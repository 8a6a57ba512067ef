//! Exact state spaces and CTL model checking for coloured Petri nets and PLC programs.
#![allow(dead_code, unused_imports)]

mod analysis;
mod budget;
mod cli;
mod ctl;
mod encode;
mod error;
#[cfg(test)]
mod fuzzing;
mod interner;
mod mdd;
mod meter;
mod model;
mod net;
#[cfg(test)]
mod oracle;
mod plc;
mod pnml;
mod report;
mod saturation;
mod settings;
mod source;

#[doc(hidden)]
pub use cli::main as command_line;
pub use error::{Error, ErrorKind};
