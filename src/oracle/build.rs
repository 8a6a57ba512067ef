//! Shorthand for writing nets in tests.

use crate::net::{
    Arc, ArcKind, Bag, Colour, Comparison, Constant, DOT, Expr, Interval, Multiset, Net, Place,
    PlaceId, SortId, SortKind, Tokens, Transition, TransitionId, Variable,
};

#[derive(Default)]
pub struct Builder {
    pub net: Net,
}

impl Builder {
    pub fn sort(&mut self, kind: SortKind) -> SortId {
        let name = format!("S{}", self.net.sorts.iter().count());
        self.net.sorts.add(&name, &name, kind).unwrap()
    }

    pub fn range(&mut self, first: Colour, last: Colour) -> SortId {
        self.sort(SortKind::Range { first, last })
    }

    pub fn place(&mut self, sort: SortId, initial: Multiset) -> PlaceId {
        let id = format!("p{}", self.net.places.len());
        self.net.places.push(Place { name: id.clone(), id, sort, initial, ..Place::default() });
        self.net.places.len() - 1
    }

    pub fn plain(&mut self, tokens: Tokens) -> PlaceId {
        self.place(DOT, Multiset::of(0, tokens))
    }

    /// A place with one token of each colour.
    pub fn full(&mut self, sort: SortId) -> PlaceId {
        self.place(sort, self.net.sorts[sort].colours().map(|colour| (colour, 1)).collect())
    }

    /// A transition without variables.
    pub fn step(&mut self, arcs: impl IntoIterator<Item = Arc>) -> TransitionId {
        self.transition(&[], Expr::TRUE, arcs)
    }

    pub fn transition(
        &mut self,
        sorts: &[SortId],
        guard: Expr,
        arcs: impl IntoIterator<Item = Arc>,
    ) -> TransitionId {
        let id = format!("t{}", self.net.transitions.len());
        let variable = |(at, &sort)| Variable { name: format!("x{at}"), sort };
        let transition = Transition {
            name: id.clone(),
            id,
            variables: sorts.iter().enumerate().map(variable).collect(),
            guard,
            arcs: arcs.into_iter().collect(),
            ..Transition::default()
        };
        let intervals = Interval::of_variables(&self.net.sorts, &transition.variables);
        transition.guard.validate(&self.net.sorts, &intervals).unwrap();
        for bag in transition.arcs.iter().filter_map(|arc| arc.kind.bag()) {
            bag.validate(&self.net.sorts, &intervals).unwrap();
        }
        assert!(uses_its_variables(&transition));
        self.net.transitions.push(transition);
        self.net.transitions.len() - 1
    }
}

pub fn uses_its_variables(transition: &Transition) -> bool {
    let mut used = transition.guard.variables();
    used.extend(transition.arcs.iter().filter_map(|arc| arc.kind.bag()).flat_map(Bag::variables));
    used.sort_unstable();
    used.dedup();
    used.len() == transition.variables.len()
}

pub fn constants(prefix: char, count: usize) -> Vec<Constant> {
    let name = |at| format!("{prefix}{at}");
    (0..count).map(|at| Constant { id: name(at), name: name(at) }).collect()
}

pub fn arc(place: PlaceId, kind: ArcKind) -> Arc {
    Arc { place, kind }
}

/// An input arc of so many plain tokens.
pub fn take(place: PlaceId, count: Tokens) -> Arc {
    arc(place, ArcKind::Input(Bag::dots(count)))
}

pub fn give(place: PlaceId, count: Tokens) -> Arc {
    arc(place, ArcKind::Output(Bag::dots(count)))
}

/// An input arc of one coloured token.
pub fn take_one(place: PlaceId, colour: Expr) -> Arc {
    arc(place, ArcKind::Input(Bag::One(colour)))
}

pub fn give_one(place: PlaceId, colour: Expr) -> Arc {
    arc(place, ArcKind::Output(Bag::One(colour)))
}

pub fn var(index: usize) -> Expr {
    Expr::Variable(index)
}

pub fn successor(sort: SortId, colour: Expr) -> Expr {
    Expr::Shift(sort, 1, Box::new(colour))
}

pub fn equal(left: Expr, right: Expr) -> Expr {
    Expr::compare(Comparison::Equal, left, right)
}
