//! What a result must tell of how the program was read: its warnings and its assumptions.

use super::elaborate::Elaborated;
use super::lower::DEFAULT_PERIOD;
use super::request::Request;
use crate::front::options::Assumption;
use crate::net::Role;

/// `caveats` are the points, with their lines, at which a run may depend on the controller.
pub fn warnings(elaborated: &Elaborated, caveats: &[String]) -> Vec<String> {
    let Elaborated { program, unassigned, .. } = elaborated;
    let (file, mut warnings) = (&program.files[0], [&elaborated.warnings, caveats].concat());
    if !unassigned.is_empty() {
        warnings.push(format!(
            "{file}: read but never assigned, and so constant: {}; if set from outside, use --input or \
             --infer-inputs",
            listed(unassigned)
        ));
    }
    if program.variables.iter().all(|variable| variable.role != Role::Input) {
        warnings.push(format!("{file}: `{}` has no input, so it has only one run", program.name));
    }
    if program.period.is_none() {
        warnings.push(format!(
            "{file}: no CONFIGURATION gives the scan time; traces assume {DEFAULT_PERIOD:?}"
        ));
    }
    warnings
}

pub fn assumptions(
    elaborated: &Elaborated,
    caveats: &[String],
    request: &Request,
    written: &[String],
) -> Vec<Assumption> {
    let Elaborated { program, unassigned, inferred, differences, .. } = elaborated;
    let mut all = Vec::new();
    let mut add = |kind, text: String| all.push(Assumption::new(kind, text));
    if request.top.is_some() {
        add("top", format!("`{}` runs alone", program.name));
    }
    if let Some(period) = program.period {
        let origin =
            if request.period.is_some() { "as --scan-time says" } else { "as its task says" };
        add("scan_time", format!("every scan takes {period:?}, {origin}"));
    }
    for input in written {
        add(
            "input",
            match input.split_once('=') {
                Some((name, range)) => {
                    format!("`{}` is an input within {}", name.trim(), range.trim())
                }
                None => format!("`{}` is an input", input.trim()),
            },
        );
    }
    if !inferred.is_empty() {
        add("input", format!("what nothing assigns is an input: {}", listed(inferred)));
    }
    if !unassigned.is_empty() {
        add(
            "unassigned",
            format!("what nothing assigns keeps its initial value: {}", listed(unassigned)),
        );
    }
    if request.wrap {
        add("wrap", "integers and times wrap around where they would overflow".into());
    }
    for text in differences.iter().copied().chain(caveats.iter().map(String::as_str)) {
        add("controller", text.into());
    }
    all
}

/// The names in backquotes. Three or more elements of one array in a row are given as a range.
fn listed(names: &[String]) -> String {
    let array = |name: &String| name.split_once('[').map(|(array, _)| array.to_owned());
    let runs = names.chunk_by(|one, other| array(one).is_some() && array(one) == array(other));
    let shown = runs.flat_map(|run| match run {
        [first, _, .., last] => vec![format!("{} elements from `{first}` to `{last}`", run.len())],
        _ => run.iter().map(|name| format!("`{name}`")).collect(),
    });
    shown.collect::<Vec<_>>().join(", ")
}
