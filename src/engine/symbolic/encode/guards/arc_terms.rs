//! A transition's arcs, cut into terms that each depend on few variables, and the structural
//! properties of places that the arcs prove.

use crate::net::{ArcKind, Bag, Interval, Net, Place, PlaceId, Sorts, Tokens, Transition};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Take,
    Give,
    Test,
    Inhibit,
    InhibitTotal(Tokens),
    Reset,
}

/// Part of what a transition does to one place. Takes and gives add up across arc terms.
pub struct ArcTerm<'a> {
    pub place: PlaceId,
    pub action: Action,
    /// The multiset, as a sum of scaled terms.
    pub summands: Vec<(Tokens, &'a Bag)>,
    pub variables: Vec<usize>,
}

impl<'a> ArcTerm<'a> {
    fn new(place: PlaceId, action: Action, terms: Vec<(Tokens, &'a Bag)>) -> Self {
        let mut variables: Vec<_> = terms.iter().flat_map(|term| term.1.variables()).collect();
        variables.sort_unstable();
        variables.dedup();
        Self { place, action, summands: terms, variables }
    }

    pub fn for_each_token(
        &self,
        sorts: &Sorts,
        binding: &[i64],
        visit: &mut dyn FnMut(i64, Tokens),
    ) {
        for &(factor, bag) in &self.summands {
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
    others: Vec<ArcTerm<'a>>,
}

impl Link<'_> {
    pub fn may_change(&self) -> bool {
        self.taken != self.given || self.others.iter().any(|arc| arc.action == Action::Reset)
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
            let mut other =
                |action, terms| link.others.push(ArcTerm::new(arc.place, action, terms));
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
pub struct PlaceStructure {
    /// Its marking never changes.
    pub constant: bool,
    /// It has only input and output arcs, and no capacity.
    pub ordinary: bool,
    /// It is ordinary, and every firing that touches it replaces its one token.
    pub one_token: bool,
    /// Something looks at the number of its tokens of all colours.
    pub needs_total: bool,
}

pub fn place_structure(net: &Net, links: &[Vec<Link>]) -> Vec<PlaceStructure> {
    let start = |place: &Place| PlaceStructure {
        constant: place.capacity.is_none(),
        ordinary: place.capacity.is_none(),
        one_token: place.capacity.is_none() && place.initial.total() == 1,
        needs_total: place.capacity.as_ref().is_some_and(|capacity| capacity.total.is_some()),
    };
    let mut structure: Vec<_> = net.places.iter().map(start).collect();
    for (transition, links) in net.transitions.iter().zip(links) {
        let intervals = Interval::of_variables(&net.sorts, &transition.variables);
        let one = |terms: &[(Tokens, &Bag)]| matches!(terms, [(1, bag)] if bag.size(&net.sorts, &intervals) == Interval::point(1));
        for link in links {
            let place = &mut structure[link.place];
            place.constant &= !link.may_change();
            place.ordinary &= link.is_ordinary();
            place.one_token &= link.is_ordinary() && one(&link.taken) && one(&link.given);
            place.needs_total |=
                link.others.iter().any(|arc| matches!(arc.action, Action::InhibitTotal(_)));
        }
    }
    structure
}

/// The arcs on a place that never changes become one test, and terms without variables stay together.
pub fn arc_terms<'a>(links: Vec<Link<'a>>, structure: &[PlaceStructure]) -> Vec<ArcTerm<'a>> {
    let mut arcs = Vec::new();
    for Link { place, taken, given, tested, others } in links {
        if structure[place].constant {
            arcs.push(ArcTerm::new(place, Action::Test, taken));
        } else {
            for (action, terms) in [(Action::Take, taken), (Action::Give, given)] {
                let (ground, open): (Vec<_>, _) =
                    terms.into_iter().partition(|term| term.1.variables().is_empty());
                arcs.push(ArcTerm::new(place, action, ground));
                arcs.extend(open.into_iter().map(|term| ArcTerm::new(place, action, vec![term])));
            }
        }
        arcs.push(ArcTerm::new(place, Action::Test, tested));
        arcs.extend(others);
    }
    let idle = |arc: &ArcTerm| matches!(arc.action, Action::Take | Action::Give | Action::Test);
    arcs.retain(|arc| !(idle(arc) && arc.summands.is_empty()));
    arcs
}

/// The places whose marking some binding may change.
pub fn changed_places(transition: &Transition) -> impl Iterator<Item = PlaceId> {
    links(transition).into_iter().filter(Link::may_change).map(|link| link.place)
}
