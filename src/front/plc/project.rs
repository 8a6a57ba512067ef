//! Tells a program's files by their content, finds them in a folder, and reads them as one project.

use std::path::{Path, PathBuf};

use bumpalo::Bump;

use super::lexer::Token;
use super::markup::Markup;
use super::syntax::Project;
use super::{parser, plcopen, twincat};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::xml::{self, Tree};

/// The files of a folder that are read, and that are programs whatever they hold.
pub const EXTENSIONS: [&str; 9] =
    ["st", "scl", "udt", "exp", "iecst", "tcpou", "tcgvl", "tcdut", "tctto"];
/// Folders of what an editor generates or keeps for itself, beside those that start with a dot.
const SKIPPED_FOLDERS: [&str; 4] = ["build", "_boot", "_compileinfo", "_libraries"];
const OPENERS: [&str; 3] = ["PROGRAM", "FUNCTION_BLOCK", "ORGANIZATION_BLOCK"];

/// Whether a file with an unknown extension holds a program.
pub fn is_program(source: &Source) -> bool {
    if source.text.trim_start().starts_with('<') {
        return root_name(&source.text) == "TcPlcObject" || is_plcopen(&source.text);
    }
    let mut words = source.text.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.any(|word| OPENERS.iter().any(|opener| word.eq_ignore_ascii_case(opener)))
}

fn is_plcopen(text: &str) -> bool {
    root_name(text) == "project" && plcopen::is_project(text)
}

/// The local name of an XML file's first element, found without parsing the file.
fn root_name(mut text: &str) -> &str {
    while let Some((_, tag)) = text.split_once('<') {
        if let Some(comment) = tag.strip_prefix("!--") {
            text = comment.split_once("-->").map_or("", |(_, rest)| rest);
        } else if tag.starts_with(['?', '!']) {
            text = tag;
        } else {
            let name = tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next();
            return name.and_then(|name| name.rsplit(':').next()).unwrap_or_default();
        }
    }
    ""
}

/// The sources in a project's folder and below it, in the order of their paths.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut open) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(inner) = open.pop() {
        let unreadable =
            |cause| Error::input(format!("{}: cannot read the folder: {cause}", inner.display()));
        let first = files.len();
        for entry in inner.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let name = entry.file_name().to_string_lossy().to_lowercase();
            let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
            if name.starts_with('.') || SKIPPED_FOLDERS.contains(&name.as_str()) {
                continue;
            }
            // A link to a folder is not followed, since it may lead in a circle.
            if entry.file_type().map_err(unreadable)?.is_dir() {
                open.push(entry.path());
            } else if EXTENSIONS.contains(&extension)
                || is_data_block(&entry.path())
                || (extension == "xml"
                    && Source::read(&entry.path()).is_ok_and(|source| is_plcopen(&source.text)))
            {
                files.push(entry.path());
            }
        }
        // What lies beside the project of Beremiz or OpenPLC Editor was generated from it.
        if files[first..].contains(&inner.join("plc.xml")) {
            files.splice(first.., [inner.join("plc.xml")]);
        }
    }
    if files.is_empty() {
        let (folder, kinds) = (folder.display(), EXTENSIONS.join(", ."));
        return Err(Error::input(format!("{folder}: the folder has no program (.{kinds}, .xml)")));
    }
    files.sort();
    Ok(files)
}

/// Siemens's data blocks share their extension with databases.
fn is_data_block(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("db"))
        && Source::read(path).is_ok_and(|source| source.text.contains("DATA_BLOCK"))
}

/// `arena` keeps the texts that had to be taken out of XML.
pub fn read<'a>(sources: &'a [Source], arena: &'a Bump, budget: &Budget) -> Result<Project<'a>> {
    let mut project = Project::default();
    for source in sources {
        budget.check()?;
        if !source.text.trim_start().starts_with('<') {
            let list = Path::new(&source.name).file_stem().and_then(|stem| stem.to_str());
            parser::read(Token::whole(source), list.unwrap_or_default(), &mut project)?;
            continue;
        }
        let document = xml::parse(source, budget)?;
        let (markup, root) = (Markup::new(source, &document, arena), document.root_element());
        match root.tag() {
            "TcPlcObject" => twincat::read(&markup, root, &mut project)?,
            "project" => plcopen::read(&markup, root, &mut project)?,
            other => {
                let cause = format!("{} is the root of no program", xml::quoted(other));
                return Err(markup.token(root, "").error(cause));
            }
        }
    }
    Ok(project)
}
