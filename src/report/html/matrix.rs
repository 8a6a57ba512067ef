//! A cause-and-effect matrix as its grid, with the failing effects marked.

use std::fmt::{self, Formatter};

use super::verdicts::tone;
use crate::analysis::{Origin, Verdict};
use crate::front::plc::{Failure, Matrix};
use crate::report::escape::Markup;

const FAILURES: [(Failure, &str); 2] = [
    (Failure::OnDemand, "No failure on demand (FD)"),
    (Failure::SpuriousTrip, "No spurious trip (ST)"),
];

pub fn grid(f: &mut Formatter, matrix: &Matrix, verdicts: &[Verdict]) -> fmt::Result {
    let verdict = |effect: usize, failure: Failure| {
        verdicts.iter().find(|verdict| {
            matches!(verdict.origin, Origin::Matrix(at)
                if (matrix.properties[at].effect, matrix.properties[at].failure) == (effect, failure))
        })
    };
    let failing: Vec<Vec<_>> = (0..matrix.effects.len())
        .map(|effect| FAILURES.iter().filter_map(move |failure| verdict(effect, failure.0)))
        .map(|both| both.filter(|verdict| verdict.holds == Some(false)).collect())
        .collect();

    writeln!(f, r#"<section id="matrix"><h2>Cause-and-effect matrix</h2><div class="wide">"#)?;
    write!(f, "<table><thead><tr><th>Cause</th><th>Voting</th>")?;
    for (effect, failing) in matrix.effects.iter().zip(&failing) {
        let class = if failing.is_empty() { "" } else { r#" class="fails""# };
        write!(f, "<th{class}>{}</th>", Markup(&effect.name))?;
    }
    writeln!(f, "</tr></thead><tbody>")?;
    for (row, cause) in matrix.causes.iter().enumerate() {
        write!(f, "<tr><th>{}</th><td>{}</td>", Markup(&cause.name), Markup(&cause.voting))?;
        for (cell, failing) in cause.cells.iter().zip(&failing) {
            let class = match failing.iter().any(|verdict| verdict.blamed.contains(&row)) {
                true => r#" class="fails blamed""#,
                false if failing.is_empty() => "",
                false => r#" class="fails""#,
            };
            write!(f, "<td{class}>{}</td>", Markup(cell.as_ref().map_or("", |cell| &cell.text)))?;
        }
        writeln!(f, "</tr>")?;
    }
    writeln!(f, "</tbody><tfoot>")?;
    for (failure, title) in FAILURES {
        write!(f, r#"<tr><th colspan="2">{title}</th>"#)?;
        for effect in 0..matrix.effects.len() {
            let tone = tone(verdict(effect, failure).and_then(|verdict| verdict.holds));
            write!(f, r#"<td class="{tone}">{tone}</td>"#)?;
        }
        writeln!(f, "</tr>")?;
    }
    writeln!(f, "</tfoot></table></div>")?;
    if failing.iter().flatten().any(|verdict| !verdict.blamed.is_empty()) {
        let note = "A framed cell is a cause that demands the effect in vain, or is missing when it trips.";
        writeln!(f, r#"<p class="faint">{note}</p>"#)?;
    }
    writeln!(f, "</section>")
}
