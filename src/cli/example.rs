//! `example`: the nets and case studies of nets/, which are built into the program.

use std::collections::BTreeMap;
use std::path::Path;
use std::{fs, io};

use clap::Args;
use include_dir::{Dir, include_dir};
use serde_json::json;

use super::console;
use crate::api::support::{Result, write_json_list};
use crate::api::{Error, Status};

static NETS: Dir = include_dir!("$CARGO_MANIFEST_DIR/nets");
/// JSON gives these under a key of their own, so that `files` stays what scripts know it to be.
const LISTED_APART: [&str; 2] = [".ltl", ".xml"];

#[derive(Args)]
#[command(after_help = "\
Examples:
  petrichroma example
  petrichroma example prise
  petrichroma check prise/prise.pnml prise/prise.ctl")]
pub struct Example {
    /// The example to write into a new folder of this name; without it, all are listed
    name: Option<String>,
    /// Print one JSON object that lists the examples, or the one written
    #[arg(long)]
    json: bool,
}

/// The files of each example, by their names.
type Examples = BTreeMap<&'static str, BTreeMap<&'static str, &'static [u8]>>;

/// An example is a folder, or a net at the top with the files of the same stem.
fn examples() -> Examples {
    let loose = NETS.files().map(|file| (file.path().file_stem(), file));
    let filed = NETS.dirs().flat_map(Dir::files);
    let filed = filed.map(|file| (file.path().parent().and_then(Path::file_name), file));
    let mut examples = Examples::new();
    for (example, file) in loose.chain(filed) {
        let names = [example, file.path().file_name()].map(|name| name?.to_str());
        if let [Some(example), Some(name)] = names {
            examples.entry(example).or_default().insert(name, file.contents());
        }
    }
    examples.retain(|example, files| net_of(example, files).is_some());
    examples
}

/// The file that holds the example's net.
fn net_of(example: &str, files: &BTreeMap<&str, &[u8]>) -> Option<String> {
    let names = ["pnml", "cpn"].map(|extension| format!("{example}.{extension}"));
    names.into_iter().find(|name| files.contains_key(name.as_str()))
}

impl Example {
    pub fn run(&self) -> Result<Status> {
        let mut examples = examples();
        let mut lines = Vec::new();
        if let Some(name) = &self.name {
            let Some(files) = examples.get(name.as_str()) else {
                let known = examples.into_keys().collect::<Vec<_>>().join(", ");
                return Err(Error::input(format!("there is no example `{name}`; try {known}")));
            };
            write_folder(Path::new(name), files)
                .map_err(|cause| Error::input(format!("cannot make the folder {name}: {cause}")))?;
            lines.extend(files.keys().map(|file| format!("Wrote {name}/{file}")));
            let net = net_of(name, files).unwrap_or_default();
            lines.push(format!("\nNow run:\n  petrichroma check {name}/{net} {name}/{name}.ctl"));
            examples.retain(|example, _| example == name);
        }
        let listed =
            examples.iter().map(|(name, files)| (name, Vec::from_iter(files.keys().copied())));
        if self.json {
            let entry = |(name, files): (_, Vec<&str>)| {
                let is_apart = |file: &&str| LISTED_APART.iter().any(|end| file.ends_with(end));
                let (more, files): (Vec<_>, Vec<_>) = files.into_iter().partition(is_apart);
                json!({"name": name, "files": files, "more_files": more})
            };
            let entries: Vec<_> = listed.map(entry).collect();
            console::print_plain(|out| write_json_list(out, "examples", &entries));
            return Ok(Status::Success);
        }
        if self.name.is_none() {
            let width = examples.keys().map(|name| name.len()).max().unwrap_or(0);
            lines.extend(listed.map(|(name, files)| format!("{name:width$}  {}", files.join(" "))));
        }
        console::print_plain(|out| writeln!(out, "{}", lines.join("\n")));
        Ok(Status::Success)
    }
}

/// Leaves nothing behind if it fails, and never touches a folder that exists.
fn write_folder(folder: &Path, files: &BTreeMap<&str, &[u8]>) -> io::Result<()> {
    fs::create_dir(folder)?;
    let written = files.iter().try_for_each(|(name, bytes)| fs::write(folder.join(name), bytes));
    written.inspect_err(|_| _ = fs::remove_dir_all(folder))
}
