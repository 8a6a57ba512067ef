//! Output files: each is written whole or not at all, and never over an input.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::error::{Error, Result};

/// A path that has been found fit to write, before the work that fills it begins.
#[derive(Clone, Debug)]
pub struct OutputFile(PathBuf);

impl OutputFile {
    /// Refuses a folder, a path in no folder, and any of `inputs` under whatever name or link.
    pub fn new(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let file = Self(path.to_owned());
        if path.is_dir() {
            return Err(file.refusal("it is a folder"));
        }
        if !folder_of(path).is_dir() {
            return Err(file.refusal("its folder does not exist"));
        }
        // Opening a pipe to compare it would block, and only a regular file can be lost.
        let identity = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
        let of_input = |&input: &&Path| match input.to_str() {
            Some("-") => Handle::stdin().ok(),
            _ => identity(input),
        };
        if identity(path).is_some_and(|own| inputs.iter().filter_map(of_input).any(|h| h == own)) {
            return Err(file.refusal("it is an input of this run"));
        }
        Ok(file)
    }

    pub fn write(&self, content: impl AsRef<[u8]>) -> Result<()> {
        self.replace(content.as_ref()).map_err(|cause| self.refusal(cause))
    }

    fn replace(&self, content: &[u8]) -> io::Result<()> {
        let existing = fs::metadata(&self.0).ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            return fs::write(&self.0, content);
        }
        let target = fs::canonicalize(&self.0).unwrap_or_else(|_| self.0.clone());
        let create = |path: &Path| fs::File::create_new(path);
        let mut draft = tempfile::Builder::new().make_in(folder_of(&target), create)?;
        draft.as_file_mut().write_all(content)?;
        if let Some(file) = existing {
            draft.as_file().set_permissions(file.permissions())?;
        }
        draft.persist(target)?;
        Ok(())
    }

    fn refusal(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("cannot write {}: {cause}", self.0.display()))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
