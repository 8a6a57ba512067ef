//! Finds the file that a `use` means. It never lies outside the model's folder, even by a link.

use std::fs;
use std::path::{Path, PathBuf};

/// The search by a file's last name looks at no more entries of folders.
const MAX_ENTRIES: usize = 10_000;

/// A path is often one on its author's computer. The longest end of it that leads to a file from
/// the model's folder is taken, or else the only file of its last name below that folder.
pub fn find(model: &str, path: &str) -> Result<PathBuf, String> {
    let model = Path::new(model);
    let folder = model.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
    let Some(root) = folder.canonicalize().ok().filter(|_| model.is_file()) else {
        return Err("the model is in no folder".into());
    };
    let is_inside =
        |file: &PathBuf| file.canonicalize().is_ok_and(|it| it.starts_with(&root) && it.is_file());
    let parts: Vec<_> = path.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();
    let parts = parts.rsplit(|part| *part == ".." || part.contains(':')).next().unwrap_or_default();
    let ends = (0..parts.len()).map(|from| folder.join(parts[from..].join("/")));
    if let Some(file) = ends.into_iter().find(is_inside) {
        return Ok(file);
    }
    let name = parts.last().copied().unwrap_or_default();
    let mut found = namesakes(folder, name);
    found.retain(is_inside);
    match &found[..] {
        [only] => Ok(only.clone()),
        [] => Err(format!("there is no `{name}` in or below the model's folder")),
        _ => Err(format!("there are several files `{name}` below the model's folder")),
    }
}

/// Letter case is ignored, as on the systems that most models come from.
fn namesakes(folder: &Path, name: &str) -> Vec<PathBuf> {
    let (mut folders, mut found, mut left) = (vec![folder.to_owned()], Vec::new(), MAX_ENTRIES);
    let mut next = 0;
    while let Some(folder) = folders.get(next) {
        next += 1;
        for entry in fs::read_dir(folder).into_iter().flatten().flatten().take(left) {
            left -= 1;
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(entry.path());
            } else if entry.file_name().eq_ignore_ascii_case(name) {
                found.push(entry.path());
            }
        }
    }
    found
}
