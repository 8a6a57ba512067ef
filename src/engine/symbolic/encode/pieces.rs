//! A transition cut into pieces that each depend on few variables, and the order of its variables.

use crate::net::{ArcKind, Bag, Expr, Interval, Net, PlaceId, Sorts, Tokens, Transition};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Take,
    Give,
    Test,
    Inhibit,
    InhibitTotal(Tokens),
    Reset,
}

/// Part of what a transition does to one place. Takes and gives add up across pieces.
pub struct Piece<'a> {
    pub place: PlaceId,
    pub action: Action,
    /// The multiset, as a sum of scaled terms.
    pub terms: Vec<(Tokens, &'a Bag)>,
    pub variables: Vec<usize>,
}

impl<'a> Piece<'a> {
    fn new(place: PlaceId, action: Action, terms: Vec<(Tokens, &'a Bag)>) -> Self {
        let mut variables: Vec<_> = terms.iter().flat_map(|term| term.1.variables()).collect();
        variables.sort_unstable();
        variables.dedup();
        Self { place, action, terms, variables }
    }

    pub fn for_each_token(
        &self,
        sorts: &Sorts,
        binding: &[i64],
        visit: &mut dyn FnMut(i64, Tokens),
    ) {
        for &(factor, bag) in &self.terms {
            bag.for_each_token(sorts, binding, factor, visit);
        }
    }
}

/// All arcs between one transition and one place.
#[derive(Default)]
pub struct Link<'a> {
    pub place: PlaceId,
    pub taken: Vec<(Tokens, &'a Bag)>,
    pub given: Vec<(Tokens, &'a Bag)>,
    tested: Vec<(Tokens, &'a Bag)>,
    others: Vec<Piece<'a>>,
}

impl Link<'_> {
    pub fn may_change(&self) -> bool {
        self.taken != self.given || self.others.iter().any(|piece| piece.action == Action::Reset)
    }

    fn is_ordinary(&self) -> bool {
        self.tested.is_empty() && self.others.is_empty()
    }
}

pub fn links(transition: &Transition) -> Vec<Link<'_>> {
    let mut arcs: Vec<_> = transition.arcs.iter().collect();
    arcs.sort_by_key(|arc| arc.place);
    let mut links = Vec::new();
    for arcs in arcs.chunk_by(|a, b| a.place == b.place) {
        let mut link = Link { place: arcs[0].place, ..Link::default() };
        for &arc in arcs {
            let mut other = |action, terms| link.others.push(Piece::new(arc.place, action, terms));
            match &arc.kind {
                ArcKind::Input(bag) => link.taken.extend(bag.summands()),
                ArcKind::Output(bag) => link.given.extend(bag.summands()),
                ArcKind::Test(bag) => link.tested.extend(bag.summands()),
                ArcKind::Inhibitor(bag) => other(Action::Inhibit, bag.summands()),
                ArcKind::TotalInhibitor(count) => other(Action::InhibitTotal(*count), Vec::new()),
                ArcKind::Reset => other(Action::Reset, Vec::new()),
            }
        }
        link.taken.sort_unstable();
        link.given.sort_unstable();
        links.push(link);
    }
    links
}

/// What the arcs alone prove about a place.
#[derive(Clone, Copy)]
pub struct Habits {
    /// Its marking never changes.
    pub constant: bool,
    /// It has only input and output arcs, and no capacity.
    pub ordinary: bool,
    /// It is ordinary, and every firing that touches it replaces its one token.
    pub one_token: bool,
    /// Something looks at the number of its tokens of all colours.
    pub needs_total: bool,
}

pub fn habits(net: &Net, links: &[Vec<Link>]) -> Vec<Habits> {
    let start = |place: &crate::net::Place| Habits {
        constant: place.capacity.is_none(),
        ordinary: place.capacity.is_none(),
        one_token: place.capacity.is_none() && place.initial.total() == 1,
        needs_total: place.capacity.as_ref().is_some_and(|capacity| capacity.total.is_some()),
    };
    let mut habits: Vec<_> = net.places.iter().map(start).collect();
    for (transition, links) in net.transitions.iter().zip(links) {
        let intervals = Interval::of_variables(&net.sorts, &transition.variables);
        let one = |terms: &[(Tokens, &Bag)]| matches!(terms, [(1, bag)] if bag.size(&net.sorts, &intervals) == Interval::point(1));
        for link in links {
            let place = &mut habits[link.place];
            place.constant &= !link.may_change();
            place.ordinary &= link.is_ordinary();
            place.one_token &= link.is_ordinary() && one(&link.taken) && one(&link.given);
            place.needs_total |=
                link.others.iter().any(|piece| matches!(piece.action, Action::InhibitTotal(_)));
        }
    }
    habits
}

pub fn pieces<'a>(links: Vec<Link<'a>>, habits: &[Habits]) -> Vec<Piece<'a>> {
    let mut pieces = Vec::new();
    for Link { place, taken, given, tested, others } in links {
        if habits[place].constant {
            pieces.push(Piece::new(place, Action::Test, taken));
        } else {
            for (action, terms) in [(Action::Take, taken), (Action::Give, given)] {
                let (ground, open): (Vec<_>, _) =
                    terms.into_iter().partition(|term| term.1.variables().is_empty());
                pieces.push(Piece::new(place, action, ground));
                pieces.extend(open.into_iter().map(|term| Piece::new(place, action, vec![term])));
            }
        }
        pieces.push(Piece::new(place, Action::Test, tested));
        pieces.extend(others);
    }
    let idle = |piece: &Piece| matches!(piece.action, Action::Take | Action::Give | Action::Test);
    pieces.retain(|piece| !(idle(piece) && piece.terms.is_empty()));
    pieces
}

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
pub fn variable_order(transition: &Transition, pieces: &[Piece]) -> Vec<usize> {
    let count = transition.variables.len();
    if count <= 1 {
        return (0..count).collect();
    }
    let mut groups = Vec::new();
    comparisons(&transition.guard, &mut groups);
    groups.extend(pieces.iter().flat_map(|piece| &piece.terms).map(|term| term.1.variables()));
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

/// The places whose marking some binding may change.
pub fn changed_places(transition: &Transition) -> impl Iterator<Item = PlaceId> {
    links(transition).into_iter().filter(Link::may_change).map(|link| link.place)
}
