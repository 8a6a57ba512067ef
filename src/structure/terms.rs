//! Rewriting the variables of terms and transitions.

use crate::net::{Arc, ArcKind, Bag, Expr, Identifiers, Sorts, Transition, Variable};

/// What each variable becomes.
pub type Substitution<'a> = &'a dyn Fn(usize) -> Expr;

pub fn in_expr(term: &Expr, new: Substitution) -> Expr {
    let one = |term: &Expr| Box::new(in_expr(term, new));
    let all = |terms: &[Expr]| terms.iter().map(|term| in_expr(term, new)).collect();
    let bag = |bag: &Bag| Box::new(in_bag(bag, new));
    match term {
        Expr::Colour(..) | Expr::Number(_) => term.clone(),
        Expr::Variable(variable) => new(*variable),
        Expr::Tuple(sort, terms) => Expr::Tuple(*sort, all(terms)),
        Expr::Shift(sort, steps, term) => Expr::Shift(*sort, *steps, one(term)),
        Expr::ElementOf(sort, term) => Expr::ElementOf(*sort, one(term)),
        Expr::Not(term) => Expr::Not(one(term)),
        Expr::And(terms) => Expr::And(all(terms)),
        Expr::Or(terms) => Expr::Or(all(terms)),
        Expr::Compare(how, left, right) => Expr::Compare(*how, one(left), one(right)),
        Expr::Arithmetic(how, left, right) => Expr::Arithmetic(*how, one(left), one(right)),
        Expr::Cardinality(of) => Expr::Cardinality(bag(of)),
        Expr::CardinalityOf(of, colour) => Expr::CardinalityOf(bag(of), one(colour)),
        Expr::Contains(whole, part) => Expr::Contains(bag(whole), bag(part)),
    }
}

pub fn in_bag(bag: &Bag, new: Substitution) -> Bag {
    let one = |bag: &Bag| Box::new(in_bag(bag, new));
    let all = |bags: &[Bag]| bags.iter().map(|bag| in_bag(bag, new)).collect();
    match bag {
        Bag::One(term) => Bag::One(in_expr(term, new)),
        Bag::All(_) => bag.clone(),
        Bag::Scale(times, bag) => Bag::Scale(in_expr(times, new), one(bag)),
        Bag::Sum(bags) => Bag::Sum(all(bags)),
        Bag::Difference(whole, part) => Bag::Difference(one(whole), one(part)),
        Bag::Product(sort, bags) => Bag::Product(*sort, all(bags)),
    }
}

pub fn in_arc(arc: &Arc, new: Substitution) -> Arc {
    let kind = match &arc.kind {
        ArcKind::Input(bag) => ArcKind::Input(in_bag(bag, new)),
        ArcKind::Output(bag) => ArcKind::Output(in_bag(bag, new)),
        ArcKind::Test(bag) => ArcKind::Test(in_bag(bag, new)),
        ArcKind::Inhibitor(bag) => ArcKind::Inhibitor(in_bag(bag, new)),
        ArcKind::TotalInhibitor(_) | ArcKind::Reset => arc.kind.clone(),
    };
    Arc { place: arc.place, kind }
}

pub fn conjunction(mut conjuncts: Vec<Expr>) -> Expr {
    match conjuncts.len() {
        0 | 1 => conjuncts.pop().unwrap_or(Expr::TRUE),
        _ => Expr::And(conjuncts),
    }
}

/// Drops the variables that the guard and the arcs do not use, and gives the others distinct
/// names. Returns what each variable has become; a dropped one is the first colour of its sort.
pub fn drop_unused_variables(sorts: &Sorts, transition: &mut Transition) -> Vec<Expr> {
    let mut used = vec![false; transition.variables.len()];
    let in_arcs = transition.arcs.iter().filter_map(|arc| arc.kind.bag()).flat_map(Bag::variables);
    in_arcs.chain(transition.guard.variables()).for_each(|variable| used[variable] = true);
    let (mut renamed, mut names) = (Vec::new(), Identifiers::default());
    for (Variable { name, sort }, used) in
        std::mem::take(&mut transition.variables).into_iter().zip(used)
    {
        if used {
            renamed.push(Expr::Variable(transition.variables.len()));
            transition.variables.push(Variable { name: names.unique(&name), sort });
        } else {
            renamed.push(Expr::Colour(sort, sorts[sort].first()));
        }
    }
    if transition.variables.len() < renamed.len() {
        let new = |variable: usize| renamed[variable].clone();
        transition.guard = in_expr(&transition.guard, &new);
        transition.arcs.iter_mut().for_each(|arc| *arc = in_arc(arc, &new));
    }
    renamed
}
