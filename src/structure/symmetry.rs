//! The colours of a net that are interchangeable.
//!
//! Swapping two colours of one class, everywhere, maps firings to firings and the initial marking
//! to itself. That is so if no term names, orders or computes with them, and no fixed multiset
//! tells them apart. Transpositions generate all permutations, so each class may be permuted freely.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::base::stack::with_stack;
use crate::net::{Bag, Colour, Comparison, Expr, Multiset, Net, SortId, SortKind, Sorts, Variable};

/// Two or more colours of a sort that is no product, in their order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Class {
    pub sort: SortId,
    pub colours: Vec<Colour>,
}

/// One component of a sort's colours that is no product. Its rank times `stride` is a part of theirs.
#[derive(Clone, Copy, Debug)]
pub struct Leaf {
    pub sort: SortId,
    pub stride: i64,
}

impl Leaf {
    /// The components of a sort, from the most significant.
    pub fn all(sorts: &Sorts, sort: SortId) -> Vec<Self> {
        let mut stride = sorts[sort].size();
        let of_part = |&part: &SortId| {
            stride /= sorts[part].size();
            let outer = stride;
            Self::all(sorts, part)
                .into_iter()
                .map(move |leaf| Self { stride: leaf.stride * outer, ..leaf })
        };
        match sorts.parts(sort) {
            [] => vec![Self { sort, stride: 1 }],
            parts => parts.iter().flat_map(of_part).collect(),
        }
    }

    /// This component of the colour of this rank.
    pub fn colour_in(self, sorts: &Sorts, rank: i64) -> Colour {
        sorts[self.sort].first() + rank / self.stride % sorts[self.sort].size()
    }
}

/// What the terms tell apart.
struct Survey<'a> {
    sorts: &'a Sorts,
    variables: &'a [Variable],
    /// By sort: no two of its colours are alike.
    frozen: Vec<bool>,
    /// By sort: the colours that differ from all before them.
    cuts: Vec<BTreeSet<Colour>>,
    /// Multisets that a swap must leave as they are.
    fixed: Vec<(SortId, Multiset)>,
}

/// Sorts of more than `most_colours` are not examined.
pub fn interchangeable_colours(net: &Net, most_colours: i64) -> Vec<Class> {
    if net.code.is_some() || net.scan.is_some() {
        return Vec::new();
    }
    let is_listed =
        |kind: &SortKind| matches!(kind, SortKind::Enumeration(_) | SortKind::Range { .. });
    let frozen: Vec<_> =
        net.sorts.iter().map(|(_, it)| !is_listed(&it.kind) || it.size() > most_colours).collect();
    let cuts = vec![BTreeSet::new(); frozen.len()];
    let mut survey = Survey { sorts: &net.sorts, variables: &[], frozen, cuts, fixed: Vec::new() };
    for transition in &net.transitions {
        survey.variables = &transition.variables;
        survey.term(&transition.guard, None);
        for arc in &transition.arcs {
            arc.kind
                .bag()
                .into_iter()
                .for_each(|bag| survey.bag(bag, Some(net.places[arc.place].sort)));
        }
    }
    for place in &net.places {
        let rooms = place.capacity.iter().flat_map(|capacity| &capacity.by_colour);
        survey
            .fixed
            .extend(rooms.chain([&place.initial]).map(|tokens| (place.sort, tokens.clone())));
    }
    let mut is_held = vec![false; survey.frozen.len()];
    net.places
        .iter()
        .flat_map(|it| Leaf::all(&net.sorts, it.sort))
        .for_each(|leaf| is_held[leaf.sort] = true);
    let sorts = (0..is_held.len()).filter(|&sort| is_held[sort] && !survey.frozen[sort]);
    sorts.flat_map(|sort| survey.classes(sort)).collect()
}

impl Survey<'_> {
    fn freeze(&mut self, sort: Option<SortId>) {
        for leaf in sort.into_iter().flat_map(|sort| Leaf::all(self.sorts, sort)) {
            self.frozen[leaf.sort] = true;
        }
    }

    /// A value of one sort is used as one of another, or with `None` as a number.
    fn unite(&mut self, own: SortId, used_as: Option<SortId>) {
        if used_as != Some(own) {
            self.freeze(Some(own));
            self.freeze(used_as);
        }
    }

    fn single_out(&mut self, sort: SortId, colour: Colour) {
        let rank = colour.saturating_sub(self.sorts[sort].first());
        for leaf in Leaf::all(self.sorts, sort) {
            let own = if leaf.sort == sort { colour } else { leaf.colour_in(self.sorts, rank) };
            self.cuts[leaf.sort].extend([own, own.saturating_add(1)]);
        }
    }

    fn sort_of(&self, term: &Expr) -> Option<SortId> {
        match term {
            Expr::Variable(variable) => Some(self.variables[*variable].sort),
            Expr::Tuple(sort, _) => Some(*sort),
            _ => None,
        }
    }

    fn term(&mut self, term: &Expr, used_as: Option<SortId>) {
        if term.variables().is_empty() {
            return used_as
                .into_iter()
                .for_each(|sort| self.single_out(sort, term.value(self.sorts, &[])));
        }
        with_stack(|| match term {
            Expr::Variable(variable) => self.unite(self.variables[*variable].sort, used_as),
            Expr::Tuple(sort, parts) => {
                self.unite(*sort, used_as);
                parts
                    .iter()
                    .zip(self.sorts.parts(*sort))
                    .for_each(|(part, &of)| self.term(part, Some(of)));
            }
            _ => {
                self.freeze(used_as);
                self.operands(term);
            }
        });
    }

    /// For a term whose own value no swap changes, provided that its operands are as they must be.
    fn operands(&mut self, term: &Expr) {
        match term {
            Expr::Compare(comparison, left, right) => {
                let sort = self.sort_of(left).or(self.sort_of(right));
                let is_equation = matches!(comparison, Comparison::Equal | Comparison::Unequal);
                // An order against a constant only cuts the sort in two.
                let has_constant = left.variables().is_empty() || right.variables().is_empty();
                let is_cut = has_constant && sort.is_some_and(|it| self.sorts.parts(it).is_empty());
                [left, right]
                    .into_iter()
                    .for_each(|side| self.term(side, sort.filter(|_| is_equation || is_cut)));
            }
            Expr::ElementOf(partition, colour) => {
                let SortKind::Partition { of, element_of, .. } = &self.sorts[*partition].kind
                else {
                    return;
                };
                let colours = self.sorts[*of].colours().zip(element_of);
                self.fixed.push((
                    *of,
                    colours.map(|(colour, &element)| (colour, element as u64 + 1)).collect(),
                ));
                self.term(colour, Some(*of));
            }
            Expr::And(operands) | Expr::Or(operands) => {
                operands.iter().for_each(|it| self.term(it, None))
            }
            Expr::Not(operand) | Expr::Shift(_, _, operand) => self.term(operand, None),
            Expr::Arithmetic(_, left, right) => {
                [left, right].into_iter().for_each(|it| self.term(it, None))
            }
            Expr::Cardinality(bag) => self.bag(bag, None),
            Expr::CardinalityOf(bag, colour) => {
                self.bag(bag, None);
                self.term(colour, None);
            }
            Expr::Contains(whole, part) => {
                [whole, part].into_iter().for_each(|it| self.bag(it, None))
            }
            Expr::Colour(..) | Expr::Number(_) | Expr::Variable(_) | Expr::Tuple(..) => {}
        }
    }

    fn bag(&mut self, bag: &Bag, used_as: Option<SortId>) {
        match bag {
            Bag::All(sort) if used_as == Some(*sort) => {}
            _ if bag.variables().is_empty() => {
                self.fixed.extend(used_as.map(|sort| (sort, bag.value(self.sorts, &[]))));
            }
            Bag::One(term) => self.term(term, used_as),
            Bag::Scale(times, bag) => {
                self.term(times, None);
                self.bag(bag, used_as);
            }
            Bag::Sum(bags) => bags.iter().for_each(|bag| with_stack(|| self.bag(bag, used_as))),
            Bag::Difference(whole, part) => {
                [whole, part].into_iter().for_each(|it| with_stack(|| self.bag(it, used_as)))
            }
            Bag::Product(sort, bags) => {
                self.unite(*sort, used_as);
                bags.iter()
                    .zip(self.sorts.parts(*sort))
                    .for_each(|(bag, &of)| self.bag(bag, Some(of)));
            }
            Bag::All(_) => {}
        }
    }

    fn classes(&self, sort: SortId) -> Vec<Class> {
        // For each colour, the entries of fixed multisets that have it as a component.
        let mut uses = HashMap::<Colour, Vec<(usize, Colour)>>::new();
        let leaves: Vec<Vec<_>> = (self.fixed.iter())
            .map(|it| {
                Leaf::all(self.sorts, it.0).into_iter().filter(|leaf| leaf.sort == sort).collect()
            })
            .collect();
        for (at, (of, tokens)) in self.fixed.iter().enumerate() {
            for (&(colour, _), leaf) in
                tokens.entries().iter().flat_map(|it| leaves[at].iter().map(move |leaf| (it, leaf)))
            {
                let own = leaf.colour_in(self.sorts, colour - self.sorts[*of].first());
                uses.entry(own).or_default().push((at, colour));
            }
        }
        let uses_of = |colour: Colour| uses.get(&colour).map_or(&[][..], Vec::as_slice);
        let can_swap = |a: Colour, b: Colour| {
            uses_of(a).len() == uses_of(b).len()
                && uses_of(a).iter().all(|&(at, colour)| {
                    let (of, tokens) = &self.fixed[at];
                    let shift = |leaf: &Leaf| match leaf
                        .colour_in(self.sorts, colour - self.sorts[*of].first())
                    {
                        own if own == a => (b - a) * leaf.stride,
                        own if own == b => (a - b) * leaf.stride,
                        _ => 0,
                    };
                    tokens.count(colour + leaves[at].iter().map(shift).sum::<i64>())
                        == tokens.count(colour)
                })
        };
        let (mut classes, mut first) = (Vec::<Class>::new(), 0);
        for colour in self.sorts[sort].colours() {
            if self.cuts[sort].contains(&colour) {
                first = classes.len();
            }
            match classes[first..].iter_mut().find(|class| can_swap(class.colours[0], colour)) {
                Some(class) => class.colours.push(colour),
                None => classes.push(Class { sort, colours: vec![colour] }),
            }
        }
        classes.retain(|class| class.colours.len() > 1);
        classes
    }
}
