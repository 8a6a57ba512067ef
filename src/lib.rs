//! Exact state spaces and CTL model checking for coloured Petri nets and PLC programs.
#![allow(dead_code, unused_imports)]

mod budget;
mod ctl;
mod error;
mod net;
mod saturation;
mod settings;

pub use error::{Error, ErrorKind};
