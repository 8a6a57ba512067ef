//! Output files: each is written whole or not at all, and never over an input.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::console;
use crate::api::Error;
use crate::api::support::{Result, extension, names_a_net};

/// A name that ends in one of these promises a format, which must be the one that is written.
const FORMATS: [&str; 22] = [
    "csv", "doc", "docx", "dot", "eps", "fst", "gif", "gz", "html", "jpeg", "jpg", "json", "md",
    "odt", "pdf", "png", "rtf", "svg", "vcd", "xls", "xlsx", "zip",
];

/// A path that has been found fit to write, before the work that fills it begins.
#[derive(Clone, Debug)]
pub struct OutputFile(PathBuf);

impl OutputFile {
    /// Refuses a folder, a path in no folder, and any of `inputs` under whatever name or link.
    /// With a file to write, the run no longer ends when standard output closes.
    pub fn new(path: &Path, inputs: &[&Path]) -> Result<Self> {
        let file = Self(path.to_owned());
        if path == Path::new("-") {
            return Err(file.refusal("this output needs the name of a file"));
        }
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
        console::outlive_reader();
        Ok(file)
    }

    /// The files that a command's options name, each with the extension of its format. They must
    /// differ, and none may replace a net or its properties, as would happen in `--report net.ctl`,
    /// where the page's name is forgotten.
    pub fn of_options<const N: usize>(
        paths: [(Option<&Path>, &str); N],
        inputs: &[&Path],
    ) -> Result<[Option<Self>; N]> {
        let mut files = [const { None::<Self> }; N];
        for (at, (path, format)) in paths.into_iter().enumerate() {
            let Some(path) = path else { continue };
            let file = Self::new(path, inputs)?;
            let kind = extension(&path.to_string_lossy());
            if path.is_file() && is_source(&kind) {
                return Err(file.refusal(format!("it exists, and a .{kind} file is an input")));
            }
            let promised = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
            if promised != format && (FORMATS.contains(&&*promised) || is_source(&promised)) {
                let own = format.to_uppercase();
                return Err(
                    file.refusal(format!("this option writes {own}; name the file .{format}"))
                );
            }
            if files.iter().flatten().any(|other| other.target() == file.target()) {
                return Err(file.refusal("two options name the same file"));
            }
            files[at] = Some(file);
        }
        Ok(files)
    }

    pub fn write(&self, content: impl AsRef<[u8]>) -> Result<()> {
        self.replace(content.as_ref()).map_err(|cause| self.refusal(cause))
    }

    fn replace(&self, content: &[u8]) -> io::Result<()> {
        let existing = fs::metadata(&self.0).ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            return fs::write(&self.0, content);
        }
        let target = self.target();
        let create = |path: &Path| fs::File::create_new(path);
        let mut draft = tempfile::Builder::new().make_in(folder_of(&target), create)?;
        draft.as_file_mut().write_all(content)?;
        if let Some(file) = existing {
            draft.as_file().set_permissions(file.permissions())?;
        }
        draft.persist(target)?;
        Ok(())
    }

    /// Where the path leads, through any links, whether or not the file exists yet.
    fn target(&self) -> PathBuf {
        let unborn = || Some(fs::canonicalize(folder_of(&self.0)).ok()?.join(self.0.file_name()?));
        fs::canonicalize(&self.0).ok().or_else(unborn).unwrap_or_else(|| self.0.clone())
    }

    fn refusal(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("cannot write {}: {cause}", self.0.display()))
    }
}

/// Whether people write files of this extension, and so no option does.
fn is_source(extension: &str) -> bool {
    names_a_net(extension) || ["ctl", "ltl", "sml", "xml"].contains(&extension)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
