//! Says in words why an effect is wrong at the end of a counterexample.

use super::{Cause, Cell, Failure, Matrix, MatrixProperty};

/// The sentence and the rows that it names. `signal` gives a row's cause, or the timer behind it.
pub fn describe(
    matrix: &Matrix,
    property: &MatrixProperty,
    signal: impl Fn(usize) -> bool,
) -> (String, Vec<usize>) {
    let holds = |&(row, cell): &(usize, &Cell)| signal(row) != cell.negated;
    let mut terms = matrix.terms(property.effect);
    let verdict = match property.failure {
        Failure::OnDemand => {
            terms.retain(|term| term.iter().all(holds));
            "is off although it is demanded"
        }
        Failure::SpuriousTrip => {
            terms.iter_mut().for_each(|term| term.retain(|cell| !holds(cell)));
            "is on although nothing demands it"
        }
    };
    let phrase = |&(row, cell): &(usize, &Cell)| state(&matrix.causes[row], cell, signal(row));
    let reasons: Vec<_> = terms
        .iter()
        .map(|term| term.iter().map(phrase).collect::<Vec<_>>().join(" and "))
        .collect();
    let reasons = if terms.is_empty() { "its column is empty".into() } else { reasons.join("; ") };
    let mut rows: Vec<_> = terms.iter().flatten().map(|&(row, _)| row).collect();
    rows.sort_unstable();
    (format!("{} {verdict}: {reasons}", matrix.effects[property.effect].name), rows)
}

fn state(cause: &Cause, cell: &Cell, is_on: bool) -> String {
    let name = match cause.voting.as_str() {
        "" => cause.name.clone(),
        voting => format!("{voting} of ({})", cause.name),
    };
    match (cell.text.split_once('T'), is_on) {
        (Some((_, time)), true) => format!("{name} has been on for {time}"),
        (Some((_, time)), false) => format!("{name} has not been on for {time}"),
        (None, true) => format!("{name} is on"),
        (None, false) => format!("{name} is off"),
    }
}
