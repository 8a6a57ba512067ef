//! A guard that holds of just the bindings in a list.

use std::collections::BTreeMap;

use crate::base::stack::with_stack;
use crate::net::{BOOL, Colour, Comparison, Expr, Variable};

/// The bindings are sorted and differ. The guard uses every variable.
pub fn guard(variables: &[Variable], bindings: &[&[Colour]]) -> Expr {
    if bindings.is_empty() {
        let unequal =
            |at| Expr::compare(Comparison::Unequal, Expr::Variable(at), Expr::Variable(at));
        return Expr::And(
            (0..variables.len()).map(unequal).chain([Expr::Not(Box::new(Expr::TRUE))]).collect(),
        );
    }
    from_variable(0, variables, bindings)
}

/// The bindings agree on the variables before this one. Colours that go on alike share one case,
/// so variables that are independent give a plain conjunction.
fn from_variable(at: usize, variables: &[Variable], bindings: &[&[Colour]]) -> Expr {
    let Some(variable) = variables.get(at) else { return Expr::TRUE };
    let mut cases = BTreeMap::<Expr, Vec<Colour>>::new();
    for alike in bindings.chunk_by(|one, other| one[at] == other[at]) {
        let rest = with_stack(|| from_variable(at + 1, variables, alike));
        cases.entry(rest).or_default().push(alike[0][at]);
    }
    let compare = |comparison, colour| {
        Expr::compare(comparison, Expr::Variable(at), Expr::Colour(variable.sort, colour))
    };
    let between = |run: &[Colour]| match *run {
        [_, _] if variable.sort == BOOL => {
            Expr::compare(Comparison::Equal, Expr::Variable(at), Expr::Variable(at))
        }
        [first, .., last] => {
            Expr::And(vec![compare(Comparison::AtLeast, first), compare(Comparison::AtMost, last)])
        }
        _ => compare(Comparison::Equal, run[0]),
    };
    let case = |(rest, colours): (Expr, Vec<Colour>)| {
        let own = any(colours.chunk_by(|one, next| one + 1 == *next).map(between).collect());
        if rest == Expr::TRUE { own } else { Expr::And(vec![own, rest]) }
    };
    any(cases.into_iter().map(case).collect())
}

fn any(mut cases: Vec<Expr>) -> Expr {
    if cases.len() == 1 { cases.swap_remove(0) } else { Expr::Or(cases) }
}
