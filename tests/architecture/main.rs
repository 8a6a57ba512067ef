//! Holds the sources to the table of modules in docs/architecture.md.

mod imports;

use std::collections::BTreeSet;
use std::path::Path;

use imports::{Module, Sources};
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

/// The modules of the table's rows, from the top down.
fn table() -> Vec<Module> {
    let text = include_str!("../../docs/architecture.md");
    let rows = text.lines().skip_while(|line| *line != "| module | job |").skip(2);
    let names = rows.map_while(|row| row.strip_prefix("| `")?.split('`').next());
    names.map(|name| name.split('/').map(String::from).collect()).collect()
}

fn against_the_table(sources: &Sources) -> BTreeSet<String> {
    let table = table();
    let row = |module: &Module| table.iter().position(|row| module.starts_with(row));
    let mut faults = BTreeSet::new();
    for import in sources.imports() {
        let (from, to) = (&import.from, &import.to);
        // The crate's root and its hooks for benches stand above the table.
        if from.is_empty() || from[0] == "kernel" || to.is_empty() {
            continue;
        }
        let fault = match (row(from), row(to)) {
            (None, _) | (_, None) => "one of them is not in the table",
            (Some(own), Some(other)) if own == other => continue,
            (Some(own), Some(other)) if own < other => "that is below it in the table",
            _ if from[0] == "engine" && to[0] == "engine" => "no engine imports another",
            _ if from[0] == "engine" && to[0] == "front" => "no engine knows a file format",
            _ if from[0] == "dd" && to[0] != "base" => "the diagrams know nothing of nets",
            _ => continue,
        };
        faults.insert(format!("{} imports {}, but {fault}", from.join("::"), to.join("::")));
    }
    faults
}

/// The sets of files that import each other. A file may use what the module around it defines, and
/// passing a name on with `pub use` is no use of it.
fn circles(sources: &Sources) -> Vec<BTreeSet<String>> {
    let modules: Vec<_> = sources.modules().collect();
    let index = |module| modules.binary_search(&module).unwrap() as u32;
    let imports = sources.imports();
    let uses = imports.iter().filter(|it| !it.passed_on && !it.from.starts_with(&it.to));
    let graph = DiGraph::<(), ()>::from_edges(uses.map(|it| (index(&it.from), index(&it.to))));
    let circles = tarjan_scc(&graph).into_iter().filter(|component| component.len() > 1);
    circles.map(|nodes| nodes.iter().map(|it| modules[it.index()].join("::")).collect()).collect()
}

fn own_sources() -> Sources {
    let sources = Sources::read(Path::new("src"));
    assert!(sources.imports().len() > 1000, "the imports were not found");
    sources
}

#[test]
fn a_module_imports_only_those_above_it() {
    let faults = against_the_table(&own_sources());
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles = circles(&own_sources());
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn both_faults_are_found_where_they_are() {
    let sources = Sources::of([
        ("lib.rs", "pub use net::A;"),
        ("net/mod.rs", "mod a; mod b; pub use a::A; pub use b::{B as C};"),
        ("net/a.rs", "use super::C; // use crate::dd::D;\nconst A: &str = \"crate::dd::D\";"),
        ("net/b.rs", "use crate::{net::A}; fn f() { g('\"', crate::logic::h()) }"),
        ("logic/mod.rs", "pub fn h() {} #[cfg(test)] mod tests { use crate::dd::D; }"),
        ("dd/mod.rs", "pub struct D;"),
    ]);
    let expected = "net::b imports logic, but that is below it in the table";
    assert_eq!(Vec::from_iter(against_the_table(&sources)), [expected]);
    assert_eq!(circles(&sources), [BTreeSet::from(["net::a".into(), "net::b".into()])]);
}
