//! The colour sets of a net and the variables that range over them.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Formatter};

use crate::net::{BOOL, DOT, Net, SortId, SortKind};
use crate::report::escape::Markup;
use crate::report::wording::{counted, listed_up_to};

/// A set lists so many of its colours and of its variables.
const LISTED: usize = 24;

/// Nothing for a place/transition net. A net with code has its declarations as they were `written`.
pub fn section(f: &mut Formatter, net: &Net, written: &[String]) -> fmt::Result {
    if !written.is_empty() {
        write!(f, r#"<section id="declarations"><h2>Declarations in the file</h2><pre><code>"#)?;
        for line in written.iter().flat_map(|declaration| declaration.lines()) {
            writeln!(f, "{}", Markup(&line.replace('\t', "    ")))?;
        }
        return writeln!(f, "</code></pre></section>");
    }
    let mut variables = BTreeMap::<SortId, BTreeSet<&str>>::new();
    for variable in net.transitions.iter().flat_map(|transition| &transition.variables) {
        variables.entry(variable.sort).or_default().insert(&variable.name);
    }
    let is_used = |id| variables.contains_key(&id) || net.places.iter().any(|it| it.sort == id);
    let sorts = net.sorts.iter().filter(|&(id, _)| id != DOT && (id != BOOL || is_used(id)));
    let sorts: Vec<_> = sorts.collect();
    if sorts.is_empty() {
        return Ok(());
    }
    writeln!(f, r#"<section id="declarations"><h2>Colours</h2><table>"#)?;
    writeln!(f, "<thead><tr><th>Set</th><th>Colours</th><th>Variables</th></tr></thead>")?;
    for (id, sort) in sorts {
        let names = variables.get(&id).map_or(String::new(), |it| listed_up_to(LISTED, it.iter()));
        let (name, colours) = (&sort.name, definition(net, id));
        write!(f, "<tr><th>{}</th><td><code>{}</code></td>", Markup(name), Markup(&colours))?;
        writeln!(f, "<td><code>{}</code></td></tr>", Markup(&names))?;
    }
    writeln!(f, "</table></section>")
}

fn definition(net: &Net, id: SortId) -> String {
    let (sorts, sort) = (&net.sorts, &net.sorts[id]);
    let colours = || {
        let names =
            (0..sort.size() as usize).map(|at| sorts.colour_name(id, sort.first() + at as i64));
        listed_up_to(LISTED, names)
    };
    match &sort.kind {
        SortKind::Dot | SortKind::Bool | SortKind::Enumeration(_) => colours(),
        SortKind::Range { first, last } => {
            format!("{} .. {}", sorts.colour_name(id, *first), sorts.colour_name(id, *last))
        }
        SortKind::Product(parts) => {
            let parts: Vec<_> = parts.iter().map(|&part| &*sorts[part].name).collect();
            format!("{} ({})", parts.join(" × "), counted(sort.size(), "colour"))
        }
        SortKind::Partition { of, .. } => format!("{} (parts of {})", colours(), sorts[*of].name),
        SortKind::Open => "values that the net's code computes".into(),
    }
}
