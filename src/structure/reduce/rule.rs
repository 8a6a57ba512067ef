//! A transition of a net under reduction. It stands for a sequence of the first net's transitions.

use crate::net::{
    Arc, ArcKind, Bag, Colour, DOT, Expr, Net, PlaceId, Sorts, Step, Tokens, Transition,
    TransitionId, Variable,
};
use crate::structure::terms::{self, conjunction, in_arc, in_bag, in_expr};

/// Sorted by place, each once. A constant number of plain tokens is written by [`Bag::dots`].
pub type Flows = Vec<(PlaceId, Bag)>;

/// Firings of the first net, with their bindings as terms over the rule's variables.
pub type Recipe = Vec<(TransitionId, Vec<Expr>)>;

#[derive(Clone)]
pub struct Rule {
    pub variables: Vec<Variable>,
    pub guard: Expr,
    pub takes: Flows,
    pub gives: Flows,
    /// Test, inhibitor and reset arcs.
    pub others: Vec<Arc>,
    pub recipe: Recipe,
    /// Transitions that the question names, and that are enabled just where this rule is.
    pub watched: Vec<TransitionId>,
}

/// The number of plain tokens in a flow, if that is what it is.
pub fn weight(bag: &Bag) -> Option<Tokens> {
    match bag {
        Bag::One(Expr::Colour(DOT, _)) => Some(1),
        Bag::Scale(Expr::Number(count), one) if weight(one) == Some(1) => (*count).try_into().ok(),
        _ => None,
    }
}

pub fn flow(flows: &Flows, place: PlaceId) -> Option<&Bag> {
    flows.binary_search_by_key(&place, |it| it.0).ok().map(|at| &flows[at].1)
}

fn gathered(net: &Net, mut flows: Flows) -> Flows {
    flows.sort_by_key(|it| it.0);
    let sum = |run: &[(PlaceId, Bag)]| {
        let bag = match run {
            [only] => only.1.clone(),
            _ => Bag::Sum(run.iter().map(|it| it.1.clone()).collect()),
        };
        if net.places[run[0].0].sort != DOT || !bag.variables().is_empty() {
            return Some((run[0].0, bag));
        }
        let count = bag.value(&net.sorts, &[]).total().min(i64::MAX as u64);
        (count > 0).then(|| (run[0].0, Bag::dots(count)))
    };
    flows.chunk_by(|one, other| one.0 == other.0).filter_map(sum).collect()
}

impl Rule {
    pub fn of(net: &Net, id: TransitionId, watched: bool) -> Self {
        let Transition { variables, guard, arcs, .. } = &net.transitions[id];
        let (mut takes, mut gives, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for arc in arcs {
            match &arc.kind {
                ArcKind::Input(bag) => takes.push((arc.place, bag.clone())),
                ArcKind::Output(bag) => gives.push((arc.place, bag.clone())),
                _ => others.push(arc.clone()),
            }
        }
        Self {
            variables: variables.clone(),
            guard: guard.clone(),
            takes: gathered(net, takes),
            gives: gathered(net, gives),
            others,
            recipe: vec![(id, (0..variables.len()).map(Expr::Variable).collect())],
            watched: if watched { vec![id] } else { Vec::new() },
        }
    }

    /// Every place that it has an arc to, some perhaps more than once.
    pub fn places(&self) -> impl Iterator<Item = PlaceId> {
        let flows = self.takes.iter().chain(&self.gives).map(|it| it.0);
        flows.chain(self.others.iter().map(|arc| arc.place))
    }

    pub fn size(&self) -> usize {
        1 + self.takes.len() + self.gives.len() + self.others.len()
    }

    /// Whether only its inputs decide if it can fire, and it does nothing but move tokens.
    pub fn is_ordinary(&self, net: &Net) -> bool {
        self.others.is_empty() && self.gives.iter().all(|it| net.places[it.0].capacity.is_none())
    }

    pub fn resets(&self, place: PlaceId) -> bool {
        self.others.iter().any(|arc| arc.place == place && arc.kind == ArcKind::Reset)
    }

    /// Whether it may leave more of some colour in the place than it found.
    pub fn raises(&self, place: PlaceId) -> bool {
        exceeds(flow(&self.gives, place), flow(&self.takes, place))
    }

    pub fn lowers(&self, place: PlaceId) -> bool {
        exceeds(flow(&self.takes, place), flow(&self.gives, place)) || self.resets(place)
    }

    pub fn changes(&self, place: PlaceId) -> bool {
        self.raises(place) || self.lowers(place)
    }

    /// The same rule with its variables replaced by terms over `variables`.
    pub fn instance(&self, terms: &[Expr], variables: &[Variable]) -> Self {
        let new = |variable: usize| terms[variable].clone();
        let flows = |flows: &Flows| flows.iter().map(|it| (it.0, in_bag(&it.1, &new))).collect();
        Self {
            variables: variables.to_vec(),
            guard: in_expr(&self.guard, &new),
            takes: flows(&self.takes),
            gives: flows(&self.gives),
            others: self.others.iter().map(|arc| in_arc(arc, &new)).collect(),
            recipe: substituted(&self.recipe, terms),
            watched: self.watched.clone(),
        }
    }

    /// This rule and then `times` the next, which takes all that this one gives to `via`. Both have
    /// the same variables, and the next needs nothing else that this one gives.
    pub fn then(&self, next: &Self, times: usize, via: PlaceId, net: &Net) -> Self {
        let all = || [self].into_iter().chain(std::iter::repeat_n(next, times));
        let flows = |of: fn(&Self) -> &Flows| {
            gathered(net, all().flat_map(of).filter(|it| it.0 != via).cloned().collect())
        };
        Self {
            variables: self.variables.clone(),
            guard: conjunction(all().flat_map(|it| it.guard.conjuncts()).cloned().collect()),
            takes: flows(|it| &it.takes),
            gives: flows(|it| &it.gives),
            others: all().flat_map(|it| it.others.clone()).collect(),
            recipe: all().flat_map(|it| it.recipe.clone()).collect(),
            watched: self.watched.clone(),
        }
    }

    /// The transition, still over the first net's places, and its recipe.
    pub fn finish(self, sorts: &Sorts) -> (Transition, Recipe) {
        let Self { variables, guard, takes, gives, mut others, recipe, .. } = self;
        others.extend(takes.into_iter().map(|(place, it)| Arc { place, kind: ArcKind::Input(it) }));
        others
            .extend(gives.into_iter().map(|(place, it)| Arc { place, kind: ArcKind::Output(it) }));
        let mut transition = Transition { variables, guard, arcs: others, ..Transition::default() };
        let renamed = terms::drop_unused_variables(sorts, &mut transition);
        (transition, substituted(&recipe, &renamed))
    }
}

fn exceeds(one: Option<&Bag>, other: Option<&Bag>) -> bool {
    match (one.and_then(weight), other.and_then(weight)) {
        (Some(one), Some(other)) => one > other,
        _ => one.is_some() && one != other,
    }
}

fn substituted(recipe: &Recipe, terms: &[Expr]) -> Recipe {
    let new = |term: &Expr| in_expr(term, &|variable| terms[variable].clone());
    recipe.iter().map(|(id, binding)| (*id, binding.iter().map(new).collect())).collect()
}

pub fn steps(recipe: &Recipe, sorts: &Sorts, binding: &[Colour]) -> impl Iterator<Item = Step> {
    recipe.iter().map(move |(transition, terms)| Step {
        transition: *transition,
        binding: terms.iter().map(|term| term.value(sorts, binding)).collect(),
    })
}
