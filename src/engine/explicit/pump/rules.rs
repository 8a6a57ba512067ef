//! The firing rule with a price on every question, and the account of the work done.

use std::cell::Cell;
use std::ops::ControlFlow::{Break, Continue};

use fastrand::Rng;

use crate::net::Sampling;
use crate::net::{
    ArcKind, Bag, BindingSearch, Colour, Expr, Marking, Net, PlaceId, Sorts, Step, Transition,
    TransitionId,
};

/// Terms evaluated in one unit of work.
const TERMS_PER_UNIT: u64 = 12;
/// A transition that costs more to fire would also take too much memory, and is never fired.
const MAX_FIRING_COST: u64 = 1 << 17;
/// The work after which a search for bindings is cut off, beyond the cost of trying one.
pub const FULL_PATIENCE: u64 = 1 << 18;

pub struct Rules<'a> {
    pub net: &'a Net,
    pub search: BindingSearch<'a>,
    /// For each place, the transitions that need its tokens.
    pub readers: Vec<Vec<TransitionId>>,
    costs: Vec<Costs>,
    spent: Cell<u64>,
}

struct Costs {
    guard: u64,
    arcs: u64,
    /// The places whose every colour is looked at.
    surveyed: Vec<PlaceId>,
}

/// What is wanted of a search for bindings.
#[derive(Clone, Copy)]
pub struct Request {
    pub transition: TransitionId,
    pub token: Option<(PlaceId, Colour)>,
    pub at_most: usize,
    pub patience: u64,
    pub seed: u64,
}

impl<'a> Rules<'a> {
    pub fn new(net: &'a Net) -> Self {
        let mut readers = vec![Vec::new(); net.places.len()];
        let mut arcs = 0;
        for (id, transition) in net.transitions.iter().enumerate() {
            arcs += transition.arcs.len() as u64;
            for arc in &transition.arcs {
                let needs = matches!(arc.kind, ArcKind::Input(_) | ArcKind::Test(_));
                if needs && readers[arc.place].last() != Some(&id) {
                    readers[arc.place].push(id);
                }
            }
        }
        let costs = net.transitions.iter().map(|transition| Costs::of(net, transition)).collect();
        Self { net, search: BindingSearch::new(net), readers, costs, spent: Cell::new(2 * arcs) }
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub fn charge(&self, work: usize) {
        self.spent.set(self.spent.get() + work as u64);
    }

    /// The work of testing or firing one binding.
    pub fn binding_cost(&self, marking: &Marking, transition: TransitionId) -> u64 {
        let Costs { guard, arcs, surveyed } = &self.costs[transition];
        let colours: usize = surveyed.iter().map(|&place| marking[place].entries().len()).sum();
        guard + arcs + colours as u64 / 64
    }

    /// Adds some bindings that the marking allows to `found`. True if it has no others.
    pub fn sample(&self, marking: &Marking, request: Request, found: &mut Vec<Step>) -> bool {
        let Request { transition, token, at_most, patience, seed } = request;
        let arcs = self.net.transitions[transition].arcs.len();
        let variables = self.net.transitions[transition].variables.len() as u64;
        let binding_cost = self.binding_cost(marking, transition);
        self.charge(1 + arcs / 32);
        if binding_cost > MAX_FIRING_COST {
            return false;
        }
        let guard_cost = self.costs[transition].guard + variables / 64;
        let one_descent = arcs as u64 + guard_cost * variables * 64;
        let mut sampling = Sampling {
            rng: Rng::with_seed(seed),
            token,
            guard_cost,
            binding_cost,
            allowance: patience + one_descent.min(FULL_PATIENCE),
            spent: 0,
        };
        let enough = found.len() + at_most;
        let flow = self.search.sample(marking, transition, &mut sampling, &mut |binding| {
            found.push(Step { transition, binding: binding.into() });
            if found.len() < enough || binding.is_empty() { Continue(()) } else { Break(()) }
        });
        self.charge(sampling.spent as usize);
        flow.is_continue()
    }

    /// False too where that is too hard to tell.
    pub fn is_disabled(&self, marking: &Marking, transition: TransitionId) -> bool {
        let request =
            Request { transition, token: None, at_most: 1, patience: FULL_PATIENCE, seed: 0 };
        let mut found = Vec::new();
        self.sample(marking, request, &mut found) && found.is_empty()
    }

    /// Priorities included.
    pub fn can_fire(&self, marking: &Marking, step: &Step) -> bool {
        self.charge(self.binding_cost(marking, step.transition) as usize);
        let rivals = self.search.rivals(step.transition);
        self.net.allows(marking, step.transition, &step.binding)
            && rivals.iter().all(|&rival| self.is_disabled(marking, rival))
    }
}

impl Costs {
    fn of(net: &Net, transition: &Transition) -> Self {
        let bags = transition.arcs.iter().filter_map(|arc| arc.kind.bag());
        let terms = bags.map(|bag| bag_terms(&net.sorts, bag)).fold(0, u64::saturating_add);
        let surveyed = transition.arcs.iter().filter(|arc| {
            matches!(arc.kind, ArcKind::TotalInhibitor(_))
                || net.places[arc.place].capacity.is_some()
        });
        Self {
            guard: 1 + expr_terms(&net.sorts, &transition.guard) / TERMS_PER_UNIT,
            arcs: transition.arcs.len() as u64 * 2 / 3 + terms / TERMS_PER_UNIT,
            surveyed: surveyed.map(|arc| arc.place).collect(),
        }
    }
}

/// The terms that an evaluation visits, with each colour that it lists as three.
fn expr_terms(sorts: &Sorts, expr: &Expr) -> u64 {
    let terms = |expr| expr_terms(sorts, expr);
    1 + match expr {
        Expr::Colour(..) | Expr::Number(_) | Expr::Variable(_) => 0,
        Expr::Tuple(_, operands) | Expr::And(operands) | Expr::Or(operands) => {
            operands.iter().map(terms).sum()
        }
        Expr::Shift(_, _, operand) | Expr::ElementOf(_, operand) | Expr::Not(operand) => {
            terms(operand)
        }
        Expr::Compare(_, left, right) | Expr::Arithmetic(_, left, right) => {
            terms(left) + terms(right)
        }
        Expr::Cardinality(bag) => bag_terms(sorts, bag),
        Expr::CardinalityOf(bag, colour) => bag_terms(sorts, bag) + terms(colour),
        Expr::Contains(whole, part) => bag_terms(sorts, whole) + bag_terms(sorts, part),
    }
}

fn bag_terms(sorts: &Sorts, bag: &Bag) -> u64 {
    let terms = |bag| bag_terms(sorts, bag);
    let listed = match bag {
        Bag::One(colour) => 2 + expr_terms(sorts, colour),
        Bag::All(sort) => 3 * sorts[*sort].size() as u64,
        Bag::Scale(times, bag) => expr_terms(sorts, times) + terms(bag),
        Bag::Sum(bags) => bags.iter().map(terms).sum(),
        Bag::Difference(whole, part) => 2 * (terms(whole) + terms(part)),
        Bag::Product(_, bags) => {
            let factors = bags.iter().map(|bag| terms(bag).div_ceil(3));
            factors.fold(3, u64::saturating_mul).saturating_add(bags.iter().map(terms).sum())
        }
    };
    // Far beyond what is ever fired, and low enough for sums not to wrap.
    listed.min(1 << 32)
}
