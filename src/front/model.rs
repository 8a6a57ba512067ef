//! Reads a net from whichever kind of file holds it.

use std::path::Path;
use std::sync::Arc;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::front::plc::{Controller, Matrix};
use crate::front::pnml;
use crate::net::Net;

/// A net, with what its reader had to say.
pub struct Model {
    pub net: Arc<Net>,
    pub editor: Option<&'static str>,
    pub matrix: Option<Matrix>,
    pub warnings: Vec<String>,
}

impl Model {
    /// `-` is standard input. `constants` and `matrix` apply to a program only.
    pub fn load(
        path: &Path,
        constants: &[(String, String)],
        matrix: Option<&Path>,
        budget: &Budget,
    ) -> Result<Self> {
        let matrix = matrix.map(Source::read).transpose()?;
        Self::read(&Source::read(path)?, constants, matrix.as_ref(), budget)
    }

    pub fn read(
        source: &Source,
        constants: &[(String, String)],
        matrix: Option<&Source>,
        budget: &Budget,
    ) -> Result<Self> {
        if is_program(source)? {
            let Controller { net, warnings, matrix } =
                Controller::compile(source, constants, matrix)?;
            return Ok(Self { net, editor: None, matrix, warnings });
        }
        if !constants.is_empty() || matrix.is_some() {
            return Err(Error::input(format!(
                "{}: --set and --matrix need a PLC program in Structured Text, and this is a net",
                source.name
            )));
        }
        let pnml::Reading { net, editor, warnings } = pnml::read(source, budget)?;
        Ok(Self { net: Arc::new(net), editor, matrix: None, warnings })
    }
}

/// The extension in lower case, with any `.gz` looked through.
pub fn extension(name: &str) -> String {
    let name = name.to_lowercase();
    let name = Path::new(name.strip_suffix(".gz").unwrap_or(&name));
    name.extension().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether the text is XML, which no other format that is read can begin like.
pub fn is_markup(source: &Source) -> bool {
    source.text.trim_start().starts_with('<')
}

fn is_program(source: &Source) -> Result<bool> {
    let mut words = source.text.split(|c: char| !c.is_alphanumeric() && c != '_');
    match extension(&source.name).as_str() {
        "st" => Ok(true),
        "pnml" | "xml" | "tapn" => Ok(false),
        _ if is_markup(source) => Ok(false),
        _ if words.any(|word| word.eq_ignore_ascii_case("program")) => Ok(true),
        _ if source.text.trim().is_empty() => {
            Err(Error::input(format!("{}: the file is empty", source.name)))
        }
        _ => Err(Error::input(format!(
            "{}: this is neither a net in PNML nor a PROGRAM in Structured Text",
            source.name
        ))),
    }
}
