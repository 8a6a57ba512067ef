//! A transition of a scan cycle, read back as a guarded assignment to variables.
//!
//! A variable is a place that always has one token. Terms here are over variables: the index in
//! an [`Expr::Variable`] is that of a place.

use crate::net::{
    Arc, ArcKind, Bag, Colour, Comparison, Expr, Interval, Net, Place, PlaceId, ScanFlow,
    Transition,
};
use crate::structure::terms::{conjunction, in_expr};

pub struct Command {
    /// Indices into the scan cycle's control places.
    pub from: usize,
    pub to: usize,
    /// The places that decide whether it is enabled.
    pub tests: Vec<PlaceId>,
    /// The places that it may change, each with those that the new value depends on.
    pub stores: Vec<(PlaceId, Vec<PlaceId>)>,
    /// `None` if the transition has no such reading. It then tests and changes all that it touches.
    pub assignment: Option<Assignment>,
}

pub struct Assignment {
    /// Holds just where some binding is allowed, once the control token is there.
    pub condition: Expr,
    /// For each of the transition's variables.
    pub sources: Vec<Source>,
    /// The new tokens, as terms over the transition's variables.
    pub tokens: Vec<(PlaceId, Expr)>,
}

#[derive(Clone, PartialEq)]
pub enum Source {
    /// Any colour will do: an input.
    Free,
    /// The token of a place.
    Read(PlaceId),
    /// The guard's conjunct with this index equates it with the value. `fits` tells that the
    /// variable's sort has every such value, so that the conjunct holds nothing back.
    Defined { value: Expr, conjunct: usize, fits: bool },
}

/// A place, the token that is taken from it, and the one that is put back.
type Exchange<'a> = (PlaceId, &'a Expr, &'a Expr);

fn data_arcs<'a>(transition: &'a Transition, is_control: &[bool]) -> Vec<&'a Arc> {
    let mut arcs: Vec<_> = transition.arcs.iter().filter(|arc| !is_control[arc.place]).collect();
    arcs.sort_by_key(|arc| (arc.place, matches!(arc.kind, ArcKind::Output(_))));
    arcs
}

/// The arcs have the same place.
fn exchange<'a>(arcs: &[&'a Arc]) -> Option<Exchange<'a>> {
    match (&arcs[0].kind, arcs.get(1).map(|arc| &arc.kind)) {
        (ArcKind::Test(Bag::One(token)), None) => Some((arcs[0].place, token, token)),
        (ArcKind::Input(Bag::One(old)), Some(ArcKind::Output(Bag::One(new))))
            if arcs.len() == 2 =>
        {
            Some((arcs[0].place, old, new))
        }
        _ => None,
    }
}

fn same_place(one: &&Arc, other: &&Arc) -> bool {
    one.place == other.place
}

/// For each place, whether it is a variable.
pub fn variables(net: &Net, is_control: &[bool]) -> Vec<bool> {
    let starts_so = |place: &Place| place.initial.total() == 1 && place.capacity.is_none();
    let mut is_variable: Vec<_> = net.places.iter().map(starts_so).collect();
    for transition in &net.transitions {
        for arcs in data_arcs(transition, is_control).chunk_by(same_place) {
            is_variable[arcs[0].place] &= exchange(arcs).is_some();
        }
    }
    is_variable
}

pub struct Reader<'a> {
    pub net: &'a Net,
    pub is_control: &'a [bool],
    pub is_variable: &'a [bool],
    /// For each place, that of its sort.
    pub intervals: &'a [Interval],
}

impl Reader<'_> {
    pub fn command(&self, ScanFlow { transition, from, to }: ScanFlow) -> Command {
        let transition = &self.net.transitions[transition];
        let arcs = data_arcs(transition, self.is_control);
        let exchanges = arcs
            .chunk_by(same_place)
            .map(|arcs| exchange(arcs).filter(|it| self.is_variable[it.0]));
        let exchanges: Option<Vec<_>> = exchanges.collect();
        let Some(assignment) = exchanges.and_then(|it| self.assignment(transition, &it)) else {
            let mut tests: Vec<_> = arcs.iter().map(|arc| arc.place).collect();
            tests.dedup();
            let stores = tests.iter().map(|&place| (place, Vec::new())).collect();
            return Command { from, to, tests, stores, assignment: None };
        };
        let reads = |variable: usize| match &assignment.sources[variable] {
            Source::Free => Vec::new(),
            Source::Read(place) => vec![*place],
            Source::Defined { value, .. } => value.variables(),
        };
        let store = |(place, token): &(PlaceId, Expr)| {
            (*place, token.variables().into_iter().flat_map(reads).collect())
        };
        let stores = assignment.tokens.iter().map(store).collect();
        Command {
            from,
            to,
            tests: assignment.condition.variables(),
            stores,
            assignment: Some(assignment),
        }
    }

    fn assignment(&self, transition: &Transition, exchanges: &[Exchange]) -> Option<Assignment> {
        let mut sources = vec![Source::Free; transition.variables.len()];
        let mut matched = Vec::new();
        for &(place, taken, _) in exchanges {
            match *taken {
                Expr::Variable(variable)
                    if sources[variable] == Source::Free
                        && transition.variables[variable].sort == self.net.places[place].sort =>
                {
                    sources[variable] = Source::Read(place);
                }
                _ => matched.push((place, taken)),
            }
        }
        let mut conditions = Vec::new();
        for (place, taken) in matched {
            let token = over_places(taken, &sources)?;
            conditions.push(Expr::compare(Comparison::Equal, Expr::Variable(place), token));
        }
        for (at, conjunct) in transition.guard.conjuncts().into_iter().enumerate() {
            if let Some(condition) = over_places(conjunct, &sources) {
                conditions.push(condition);
                continue;
            }
            let Expr::Compare(Comparison::Equal, defined, value) = conjunct else { return None };
            let Expr::Variable(variable) = **defined else { return None };
            let value =
                over_places(value, &sources).filter(|_| sources[variable] == Source::Free)?;
            let room = Interval::of(&self.net.sorts[transition.variables[variable].sort]);
            let values = value.interval(&self.net.sorts, self.intervals);
            let limits = [
                (Comparison::AtLeast, values.low, room.low),
                (Comparison::AtMost, values.high, room.high),
            ];
            let before = conditions.len();
            for (comparison, _, limit) in limits.into_iter().filter(|it| !it.0.holds(it.1, it.2)) {
                conditions.push(Expr::compare(comparison, value.clone(), Expr::Number(limit)));
            }
            sources[variable] =
                Source::Defined { value, conjunct: at, fits: conditions.len() == before };
        }
        let changed = exchanges.iter().filter(|(_, taken, given)| taken != given);
        let tokens = changed.map(|&(place, _, given)| (place, given.clone())).collect();
        Some(Assignment { condition: conjunction(conditions), sources, tokens })
    }
}

/// `None` unless each variable of the term is the token of a place.
fn over_places(term: &Expr, sources: &[Source]) -> Option<Expr> {
    let place = |variable: usize| match sources[variable] {
        Source::Read(place) => Some(Expr::Variable(place)),
        _ => None,
    };
    let known = term.variables().into_iter().all(|variable| place(variable).is_some());
    known.then(|| in_expr(term, &|variable| place(variable).unwrap_or_default()))
}

impl Source {
    /// `None` where any colour will do.
    pub fn value(&self, net: &Net, values: &[Colour]) -> Option<Colour> {
        match self {
            Self::Free => None,
            Self::Read(place) => Some(values[*place]),
            Self::Defined { value, .. } => Some(value.value(&net.sorts, values)),
        }
    }
}
