//! PLC programs in Structured Text, and their cause-and-effect matrices, as coloured nets.
//!
//! The parser gives a syntax tree, `elaborate` checks and flattens it into a `program`, `narrow`
//! tightens its widest types, and `lower` writes it, or a `slice` of it, as a net.

mod blocks;
mod elaborate;
mod facts;
mod lexer;
mod lower;
mod matrix;
mod narrow;
mod parser;
mod program;
mod slice;
mod syntax;
mod term;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use matrix::{Counterexample, Failure, Matrix, MatrixProperty, Monitor, Slice};

use self::elaborate::Setting;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::net::Net;

const NO_SCAN_TIME: &str =
    "a timer needs the scan time, which the TASK of a CONFIGURATION gives as its INTERVAL";

/// A compiled program.
pub struct Controller {
    /// The program alone. A matrix adds nothing to it, so it changes no count and no other
    /// property, and its traces replay without it.
    pub net: Arc<Net>,
    pub warnings: Vec<String>,
    pub matrix: Option<Matrix>,
}

impl Controller {
    /// `settings` gives new values to constants, as pairs of a name and a literal.
    pub fn compile(
        program: &Source,
        settings: &[(String, String)],
        matrix: Option<&Source>,
    ) -> Result<Self> {
        let file = parser::parse_file(program)?;
        let values: Vec<_> = (settings.iter())
            .map(|(name, value)| (name.trim(), Source::new(format!("--set {name}"), value)))
            .collect();
        let settings = (values.iter())
            .map(|(name, source)| Ok(Setting { name, source, value: parser::parse_value(source)? }))
            .collect::<Result<Vec<_>>>()?;
        let (mut flat, mut warnings) = elaborate::elaborate(program, &file, &settings)?;
        narrow::narrow(&mut flat, narrow::WIDE);
        if flat.period.is_none() {
            let (name, period) = (&program.name, lower::DEFAULT_PERIOD);
            warnings.push(format!(
                "{name}: no CONFIGURATION gives the scan time; traces assume {period:?}"
            ));
        }
        let whole = lower::lower(&flat, &vec![true; flat.variables.len()])?;
        let net = Arc::clone(&whole.net);
        let matrix = matrix.map(|source| Matrix::read(source, flat, whole, &mut warnings));
        Ok(Self { net, matrix: matrix.transpose()?, warnings })
    }
}

/// The end of a message about an unknown name: the nearest known one, if any is near.
fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let nearest = crate::base::spelling::nearest(name, known);
    nearest.map_or_else(String::new, |name| format!("; did you mean `{name}`?"))
}
