//! Spells a table out as a net of terms, with the same places, transitions and variables.
//!
//! An arc keeps what structure its rows show: variables, their neighbours, tuples of them, and
//! constants. The rest is a balanced tree of cases, over no more variables than it depends on.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::guards::guard;
use super::{Row, Table};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::net::{
    Arc, ArcKind, BOOL, Bag, Colour, Comparison, Constant, Expr, Flow, Multiset, Net, PlaceId,
    SortId, SortKind, Sorts, Transition, Variable,
};

/// A range with more colours is cut down to those that are used. No part of a product has more.
const WIDE_RANGE: i64 = 1 << 20;
/// So many of an arc's tokens are tried as patterns.
const MAX_PATTERNS: usize = 8;

/// What becomes of the colours of an open sort.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbering {
    /// They keep their numbers, so formulas and runs mean the same in both nets.
    Kept,
    /// Those that are used become an enumeration, which can be written to a file.
    Dense,
}

/// For each sort that is numbered anew, its old colours in order.
type Renumbering = HashMap<SortId, Vec<Colour>>;

fn renumbered(renumbering: &Renumbering, sort: SortId, colour: Colour) -> Colour {
    renumbering.get(&sort).map_or(colour, |old| old.partition_point(|&it| it < colour) as Colour)
}

impl Table {
    /// No row fails.
    pub fn into_net(
        mut self,
        net: &Net,
        numbering: Numbering,
        meter: &mut Meter,
    ) -> Result<Net, Stop> {
        let (mut lowered, renumbering) = self.places(net, numbering);
        for (transition, rows) in net.transitions.iter().zip(&mut self.0) {
            for row in rows.iter_mut() {
                for (colour, variable) in row.binding.iter_mut().zip(&transition.variables) {
                    *colour = renumbered(&renumbering, variable.sort, *colour);
                }
                for (place, colour, _) in row.taken.iter_mut().chain(&mut row.given) {
                    *colour = renumbered(&renumbering, net.places[*place].sort, *colour);
                }
            }
            rows.sort_unstable_by(|one, other| one.binding.cmp(&other.binding));
            let transition = lower_transition(&lowered, transition, rows, meter)?;
            lowered.transitions.push(transition);
        }
        Ok(lowered)
    }

    /// The net without its transitions, and with sorts that are finite.
    pub(super) fn places(&self, net: &Net, numbering: Numbering) -> (Net, Renumbering) {
        let mut used = vec![BTreeSet::new(); net.sorts.iter().count()];
        for place in &net.places {
            used[place.sort].extend(place.initial.entries().iter().map(|entry| entry.0));
        }
        for (transition, row) in net
            .transitions
            .iter()
            .zip(&self.0)
            .flat_map(|(it, rows)| rows.iter().map(move |row| (it, row)))
        {
            let bound =
                transition.variables.iter().zip(&row.binding).filter(|_| row.failure.is_none());
            let moved =
                row.taken.iter().chain(&row.given).map(|flow| (net.places[flow.0].sort, flow.1));
            for (sort, colour) in
                bound.map(|(variable, &colour)| (variable.sort, colour)).chain(moved)
            {
                used[sort].insert(colour);
            }
        }
        let has_variable =
            |sort| net.transitions.iter().flat_map(|it| &it.variables).any(|it| it.sort == sort);
        let (mut sorts, mut renumbering) = (Sorts::default(), Renumbering::new());
        for ((id, sort), used) in net.sorts.iter().zip(used) {
            let first = used.first().copied().unwrap_or(0.clamp(sort.first(), sort.last()));
            let hull = SortKind::Range { first, last: used.last().copied().unwrap_or(first) };
            let kind = match &sort.kind {
                SortKind::Open if numbering == Numbering::Dense && !used.is_empty() => {
                    let names = used.iter().map(|&colour| net.sorts.colour_name(id, colour));
                    let constants = names.map(|name| Constant { id: name.clone(), name }).collect();
                    renumbering.insert(id, used.into_iter().collect());
                    SortKind::Enumeration(constants)
                }
                // Guards put the colours of variables in order, and in PNML tuples have none.
                SortKind::Product(_) if numbering == Numbering::Dense && has_variable(id) => {
                    let names = sort.colours().map(|colour| net.sorts.colour_name(id, colour));
                    SortKind::Enumeration(
                        names.map(|name| Constant { id: name.clone(), name }).collect(),
                    )
                }
                SortKind::Open => hull,
                SortKind::Range { .. } if sort.size() > WIDE_RANGE => hull,
                other => other.clone(),
            };
            if sorts.iter().count() == id {
                sorts
                    .add(&sort.id, &sort.name, kind)
                    .expect("it is no larger than it was, and not empty");
            }
            sorts.set_notation(id, sort.notation.clone().filter(|_| numbering == Numbering::Kept));
        }
        let mut places = net.places.clone();
        for place in &mut places {
            let token = |&(colour, count): &(Colour, u64)| {
                (renumbered(&renumbering, place.sort, colour), count)
            };
            place.initial = place.initial.entries().iter().map(token).collect();
        }
        (Net { name: net.name.clone(), sorts, places, ..Net::default() }, renumbering)
    }
}

fn lower_transition(
    net: &Net,
    transition: &Transition,
    rows: &[Row],
    meter: &mut Meter,
) -> Result<Transition, Stop> {
    let (variables, mut arcs) = (&transition.variables, Vec::<Arc>::new());
    let mut done = BTreeSet::new();
    for arc in &transition.arcs {
        let (place, is_input) = (arc.place, matches!(arc.kind, ArcKind::Input(_)));
        if arc.kind.bag().is_none() {
            arcs.push(arc.clone());
        } else if done.insert((place, is_input)) {
            meter.spend(rows.len() * (1 + variables.len()))?;
            let cases = rows.iter().map(|Row { binding, taken, given, .. }| {
                (&binding[..], tokens_of(if is_input { taken } else { given }, place))
            });
            let function = Function { sorts: &net.sorts, variables, sort: net.places[place].sort };
            let bag = function.term(cases.collect());
            let kind = if is_input { ArcKind::Input } else { ArcKind::Output };
            arcs.extend(bag.map(|bag| Arc { place, kind: kind(bag) }));
        }
    }
    let bindings: Vec<_> = rows.iter().map(|row| &row.binding[..]).collect();
    Ok(Transition { guard: guard(variables, &bindings), arcs, ..transition.clone() })
}

fn tokens_of(flows: &[Flow], place: PlaceId) -> Multiset {
    let from = &flows[flows.partition_point(|flow| flow.0 < place)..];
    from.iter().take_while(|flow| flow.0 == place).map(|flow| (flow.1, flow.2)).collect()
}

/// A binding, and the tokens of an arc under it.
type Case<'a> = (&'a [Colour], Multiset);

/// An arc as a function of its transition's variables.
struct Function<'a> {
    sorts: &'a Sorts,
    variables: &'a [Variable],
    sort: SortId,
}

impl Function<'_> {
    /// `None` if it never has a token.
    fn term(&self, mut cases: Vec<Case>) -> Option<Bag> {
        let (binding, first) = cases.first()?.clone();
        let mut summands = Vec::new();
        let varies = cases.iter().any(|case| case.1 != first);
        for &(colour, _) in first.entries().iter().take(if varies { MAX_PATTERNS } else { 0 }) {
            for pattern in self.patterns(self.sort, colour, binding) {
                let count = |case: &Case| case.1.count(pattern.value(self.sorts, case.0));
                if cases.iter().all(|case| count(case) > 0) {
                    let count = cases.iter().map(count).min().unwrap_or(0);
                    cases
                        .iter_mut()
                        .for_each(|case| case.1.remove(pattern.value(self.sorts, case.0), count));
                    summands.push(Bag::One(pattern).times(count));
                }
            }
        }
        let needed = self.needed_variables(&cases);
        let key = |case: &Case| needed.iter().map(|&at| case.0[at]).collect::<Vec<_>>();
        cases.sort_by_cached_key(key);
        cases.dedup_by(|one, other| needed.iter().all(|&at| one.0[at] == other.0[at]));
        summands.extend(self.tree(&cases, &needed));
        if summands.len() > 1 { Some(Bag::Sum(summands)) } else { summands.pop() }
    }

    /// Simple terms that have this colour under this binding.
    fn patterns(&self, sort: SortId, colour: Colour, binding: &[Colour]) -> Vec<Expr> {
        let own =
            (0..binding.len()).filter(|&at| self.variables[at].sort == sort).map(Expr::Variable);
        let mut patterns: Vec<_> = own.clone().collect();
        if matches!(self.sorts[sort].kind, SortKind::Enumeration(_)) {
            patterns.extend(
                own.flat_map(|it| [1, -1].map(|by| Expr::Shift(sort, by, Box::new(it.clone())))),
            );
        }
        patterns.retain(|pattern| pattern.value(self.sorts, binding) == colour);
        let mut tuples = vec![Vec::new()];
        for (part, component) in self.sorts.split(sort, colour) {
            let choices = self.patterns(part, component, binding);
            let longer = tuples.iter().flat_map(|tuple| {
                choices.iter().map(move |it| [&tuple[..], std::slice::from_ref(it)].concat())
            });
            tuples = longer.take(MAX_PATTERNS * MAX_PATTERNS).collect();
        }
        patterns
            .extend(tuples.into_iter().filter(|it| !it.is_empty()).map(|it| Expr::Tuple(sort, it)));
        patterns.push(Expr::Colour(sort, colour));
        patterns
    }

    /// Variables that determine the tokens, and of which none can be left out.
    fn needed_variables(&self, cases: &[Case]) -> Vec<usize> {
        let mut needed: Vec<_> = (0..self.variables.len()).collect();
        for candidate in (0..self.variables.len()).rev() {
            let others: Vec<_> = needed.iter().copied().filter(|&at| at != candidate).collect();
            let mut seen = HashMap::new();
            let agrees = |(binding, tokens): &Case| {
                let key: Vec<_> = others.iter().map(|&at| binding[at]).collect();
                *seen.entry(key).or_insert_with(|| tokens.clone()) == *tokens
            };
            if cases.iter().all(agrees) {
                needed = others;
            }
        }
        needed
    }

    /// The cases are sorted by the variables, and differ in them.
    fn tree(&self, cases: &[Case], variables: &[usize]) -> Option<Bag> {
        let ((first, tokens), last) = (&cases[0], cases[cases.len() - 1].0);
        let differs = variables.iter().position(|&at| first[at] != last[at]);
        let Some(depth) = differs.filter(|_| cases.iter().any(|case| case.1 != *tokens)) else {
            return (!tokens.is_empty()).then(|| Bag::constant(self.sort, tokens));
        };
        let at = variables[depth];
        let pivot = cases[cases.len() / 2].0[at].max(first[at] + 1);
        let (below, above) = cases.split_at(cases.partition_point(|case| case.0[at] < pivot));
        let half = |(comparison, cases)| {
            let pivot = Expr::Colour(self.variables[at].sort, pivot);
            let inner = Box::new(self.tree(cases, &variables[depth..])?);
            Some(Bag::Scale(Expr::compare(comparison, Expr::Variable(at), pivot), inner))
        };
        let halves = match self.variables[at].sort {
            BOOL => [(Comparison::Unequal, below), (Comparison::Equal, above)],
            _ => [(Comparison::Less, below), (Comparison::AtLeast, above)],
        };
        let mut halves: Vec<_> = halves.into_iter().filter_map(half).collect();
        if halves.len() > 1 { Some(Bag::Sum(halves)) } else { halves.pop() }
    }
}
