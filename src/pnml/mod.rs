//! PNML: the standard and the editors' dialects in, the standard out.

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::net::Net;
use crate::source::Source;

/// A net, and what was assumed in reading it.
#[derive(Debug)]
pub struct Reading {
    pub net: Net,
    pub editor: Option<&'static str>,
    pub warnings: Vec<String>,
}

/// A PNML document, and what in it goes beyond the standard.
#[derive(Debug)]
pub struct Writing {
    pub text: String,
    pub warnings: Vec<String>,
}

pub fn read(_source: &Source, _budget: &Budget) -> Result<Reading> {
    Err(Error::internal("PNML cannot be read yet"))
}

pub fn write(_net: &Net) -> Result<Writing> {
    Err(Error::internal("PNML cannot be written yet"))
}
