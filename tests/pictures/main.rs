//! The pictures, the report, `convert`, `example`, `bench` and the scripts, as a user runs them.

mod bench;
#[cfg(unix)]
mod browser;
#[cfg(unix)]
mod chromium;
mod convert;
mod diagrams;
mod example;
mod report;
#[cfg(unix)]
mod scripts;

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_petrichroma");
/// The name of the first place in paint.pnml.
const HOSTILE: &str = "</script><b>";

/// A scratch folder that starts with `=net.pnml` and `pump.st` in it.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.put("=net.pnml", include_str!("paint.pnml"));
        desk.put("pump.st", include_str!("pump.st"));
        desk
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn put(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs the command here, and returns its standard output and standard error.
    fn expect(&self, status: i32, command: &mut Command) -> (String, String) {
        let Output { status: found, stdout, stderr } =
            command.current_dir(&self.0).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(found.code(), Some(status), "{command:?}\n{stdout}\n{stderr}");
        (stdout, stderr)
    }

    /// Runs the program with the words of `line`, in which `~` stands for a space within a word.
    fn run(&self, status: i32, line: &str) -> (String, String) {
        let words = line.split_whitespace().map(|word| word.replace('~', " "));
        self.expect(status, Command::new(BINARY).args(words))
    }

    fn json(&self, status: i32, line: &str) -> Value {
        serde_json::from_str(&self.run(status, &format!("{line} --json")).0).unwrap()
    }

    /// The named columns of a CSV file, each row as one text with spaces between its cells.
    fn columns(&self, name: &str, columns: &[&str]) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        let header = reader.headers().unwrap().clone();
        let at = |column: &&str| header.iter().position(|name| name == *column).unwrap();
        let pick = |row: csv::StringRecord| {
            columns.iter().map(|column| &row[at(column)]).collect::<Vec<_>>().join(" ")
        };
        reader.records().map(|row| pick(row.unwrap())).collect()
    }
}

/// A place/transition net without positions: `tokens` go round a ring of `places`.
fn ring(places: usize, tokens: u64) -> String {
    let mut nodes = String::new();
    for at in 0..places {
        let (tokens, next) = (if at == 0 { tokens } else { 0 }, (at + 1) % places);
        write!(
            nodes,
            r#"<place id="p{at}"><initialMarking><text>{tokens}</text></initialMarking></place>
            <transition id="t{at}"/>
            <arc id="a{at}" source="p{at}" target="t{at}"/>
            <arc id="b{at}" source="t{at}" target="p{next}"/>"#
        )
        .unwrap();
    }
    plain_net(&nodes)
}

/// A net that no breadth-first search finishes: its markings form a line of length 2^49.
fn endless() -> String {
    let weighted = |id, source, target, weight| {
        let label = format!("<inscription><text>{weight}</text></inscription>");
        format!(r#"<arc id="{id}" source="{source}" target="{target}">{label}</arc>"#)
    };
    let tokens = format!("<initialMarking><text>{}</text></initialMarking>", 1_u64 << 50);
    let nodes = format!(r#"<place id="p">{tokens}</place><place id="q"/><transition id="t"/>"#);
    plain_net(&[nodes, weighted("a", "p", "t", 2), weighted("b", "t", "q", 3)].concat())
}

fn plain_net(nodes: &str) -> String {
    format!(
        r#"<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
        <net id="net" type="http://www.pnml.org/version-2009/grammar/ptnet">
        <page id="page">{nodes}</page></net></pnml>"#
    )
}

/// The contents of the `text` elements of an XML document.
fn texts(xml: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| node.text().map(String::from)).collect()
}
