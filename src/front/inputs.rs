//! Reads the files of one run, and remembers which they were, so that a result can name them all.

use std::path::Path;

use sha2::{Digest, Sha256};

use crate::base::error::Result;
use crate::base::source::Source;

/// A file that was read.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Input {
    #[serde(rename = "file")]
    pub name: String,
    /// In hexadecimal: of the file's bytes, or of the text that came on standard input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256: Option<String>,
}

#[derive(Debug)]
pub struct Inputs {
    hashes: bool,
    pub read: Vec<Input>,
}

impl Inputs {
    pub fn new(hashes: bool) -> Self {
        Self { hashes, read: Vec::new() }
    }

    /// `-` is standard input.
    pub fn read(&mut self, path: &Path) -> Result<Source> {
        let source = Source::read(path)?;
        let sha256 = self.hashes.then(|| {
            // A pipe cannot be read again, so its text stands in for its bytes.
            let bytes = path.is_file().then(|| std::fs::read(path).ok()).flatten();
            let hash = Sha256::digest(bytes.as_deref().unwrap_or(source.text.as_bytes()));
            hash.iter().map(|byte| format!("{byte:02x}")).collect()
        });
        self.read.push(Input { name: source.name.clone(), sha256 });
        Ok(source)
    }
}
