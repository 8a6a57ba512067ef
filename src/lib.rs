//! Exact state spaces and CTL model checking for coloured Petri nets and PLC programs.
#![allow(dead_code, unused_imports)]

mod budget;
mod ctl;
mod error;
#[cfg(test)]
mod fuzzing;
mod net;
mod pnml;
mod plc;
mod saturation;
mod settings;
mod source;

pub use error::{Error, ErrorKind};
