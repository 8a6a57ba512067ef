//! A list of colours as a guard: the bindings under which a term has one of them.

use super::forest::{Guard, GuardForest};
use crate::net::{Colour, Expr, Sorts};

/// The bindings under which `term` is one of the colours; `None` if it cannot be solved for them.
pub fn table(
    forest: &mut GuardForest,
    sorts: &Sorts,
    term: &Expr,
    variables: &[usize],
    colours: &[Colour],
) -> Option<Guard> {
    let depths = forest.depths_of(variables);
    let mut cells = Vec::new();
    for &colour in colours {
        let mut solution = smallvec::smallvec![None; forest.order().len()];
        if solve(sorts, term, colour, &mut solution)? {
            let within = |&depth: &usize| {
                let variable = forest.order()[depth];
                let interval = forest.interval(variable);
                solution[variable].filter(|value| (interval.low..=interval.high).contains(value))
            };
            let row: Option<smallvec::SmallVec<[_; 8]>> = depths.iter().map(within).collect();
            cells.extend(row.into_iter().flatten());
        }
    }
    let mut rows: Vec<_> = cells.chunks(depths.len()).collect();
    rows.sort_unstable();
    Some(forest.table(&depths, &rows, 0))
}

type Solution = smallvec::SmallVec<[Option<Colour>; 8]>;

/// Whether `term = colour` has a solution; `None` for a term that may have several.
fn solve(sorts: &Sorts, term: &Expr, colour: Colour, solution: &mut Solution) -> Option<bool> {
    match term {
        Expr::Variable(variable) => Some(*solution[*variable].get_or_insert(colour) == colour),
        Expr::Colour(_, constant) => Some(*constant == colour),
        Expr::Shift(sort, steps, term) => {
            solve(sorts, term, sorts[*sort].shift(colour, -steps), solution)
        }
        Expr::Tuple(sort, terms) => (terms.iter().zip(sorts.split(*sort, colour)))
            .try_fold(true, |all, (term, (_, part))| {
                Some(all && solve(sorts, term, part, solution)?)
            }),
        _ => None,
    }
}
