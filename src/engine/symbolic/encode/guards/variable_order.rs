//! The order of a transition's variables, which are the levels of its guard MDD.

use super::arc_terms::ArcTerm;
use crate::net::{Expr, Transition};

/// The variables of each comparison in a condition, from left to right.
pub fn comparisons(condition: &Expr, found: &mut Vec<Vec<usize>>) {
    match condition {
        Expr::Not(operand) => comparisons(operand, found),
        Expr::And(operands) | Expr::Or(operands) => {
            operands.iter().for_each(|operand| comparisons(operand, found));
        }
        other => found.push(other.variables()),
    }
}

/// An order for the guard's levels that keeps variables which occur together close: the next one is
/// the one that does most to complete the terms and comparisons begun so far.
pub fn variable_order(transition: &Transition, arcs: &[ArcTerm]) -> Vec<usize> {
    let count = transition.variables.len();
    if count <= 1 {
        return (0..count).collect();
    }
    let mut groups = Vec::new();
    comparisons(&transition.guard, &mut groups);
    groups.extend(arcs.iter().flat_map(|arc| &arc.summands).map(|term| term.1.variables()));
    let mut waiting: Vec<_> = groups.iter().flatten().copied().chain(0..count).collect();
    let mut groups_of = vec![Vec::new(); count];
    for (index, group) in groups.iter().enumerate() {
        group.iter().for_each(|&variable| groups_of[variable].push(index));
    }
    let mut seen = vec![false; count];
    waiting.retain(|&variable| !std::mem::replace(&mut seen[variable], true));
    let (mut pull, mut order) = (vec![0.0_f64; count], Vec::new());
    while let Some(at) =
        (0..waiting.len()).rev().max_by(|&a, &b| pull[waiting[a]].total_cmp(&pull[waiting[b]]))
    {
        let chosen = waiting.remove(at);
        order.push(chosen);
        for &index in &groups_of[chosen] {
            groups[index].retain(|&variable| variable != chosen);
            let share = 1.0 / groups[index].len() as f64;
            groups[index].iter().for_each(|&variable| pull[variable] += share);
        }
    }
    order
}
