//! Formulas reduced to EX, EU and EG, simplified, and with equal subformulas made one.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::logic::{Formula, Linear, Paths, Quantity};
use crate::net::{Comparison, TransitionId};

/// A term's index, times two, plus one if it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    /// The literal that says that this one has the given value.
    pub fn being(self, value: bool) -> Self {
        Self(self.0 ^ u32::from(!value))
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.being(false)
    }
}

/// The conditions that a path must meet infinitely often.
pub type Fairness = Arc<[Literal]>;

/// `Next` and `Until` know nothing of fairness: their goals include the markings that start a fair path.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    True,
    Initial,
    Deadlock,
    Enabled(Vec<TransitionId>),
    Compare(Linear),
    /// The cheapest operand first.
    And(Vec<Literal>),
    Equivalent(Literal, Literal),
    Next(Literal),
    Until(Literal, Literal),
    Globally(Literal, Fairness),
}

#[derive(Clone)]
struct StoredTerm {
    term: Arc<Term>,
    cost: u64,
    /// How many terms have this one as an operand.
    uses: u32,
}

#[derive(Clone)]
pub struct Terms {
    entries: Vec<StoredTerm>,
    index: HashMap<Arc<Term>, Literal>,
    /// By the address of a formula, which the entry keeps alive.
    converted: HashMap<(usize, Fairness), (Arc<Formula>, Literal)>,
}

/// What a temporal operator is taken to cost, against 1 for an atom.
const TEMPORAL_COST: u64 = 1 << 10;

impl Terms {
    pub fn new() -> Self {
        let mut terms =
            Self { entries: Vec::new(), index: HashMap::new(), converted: HashMap::new() };
        terms.add(Term::True);
        terms
    }

    fn entry(&self, literal: Literal) -> &StoredTerm {
        &self.entries[literal.0 as usize / 2]
    }

    pub fn term(&self, literal: Literal) -> Arc<Term> {
        self.entry(literal).term.clone()
    }

    pub fn cost(&self, literal: Literal) -> u64 {
        self.entry(literal).cost
    }

    pub fn is_shared(&self, literal: Literal) -> bool {
        self.entry(literal).uses > 1
    }

    fn add(&mut self, term: Term) -> Literal {
        if let Some(&known) = self.index.get(&term) {
            return known;
        }
        let (own, operands) = match &term {
            Term::And(operands) => (0, operands.clone()),
            Term::Equivalent(a, b) => (0, vec![*a, *b]),
            Term::Next(operand) => (TEMPORAL_COST, vec![*operand]),
            Term::Until(path, goal) => (4 * TEMPORAL_COST, vec![*path, *goal]),
            Term::Globally(operand, _) => (8 * TEMPORAL_COST, vec![*operand]),
            _ => (1, Vec::new()),
        };
        let cost =
            operands.iter().map(|&operand| self.cost(operand)).fold(own, u64::saturating_add);
        operands.iter().for_each(|operand| self.entries[operand.0 as usize / 2].uses += 1);
        let (literal, term) = (Literal(2 * self.entries.len() as u32), Arc::new(term));
        self.entries.push(StoredTerm { term: term.clone(), cost, uses: 0 });
        self.index.insert(term, literal);
        literal
    }

    pub fn and(&mut self, operands: impl IntoIterator<Item = Literal>) -> Literal {
        let mut operands: Vec<_> =
            operands.into_iter().filter(|&operand| operand != Literal::TRUE).collect();
        self.join_emptiness(&mut operands);
        operands.sort_by_key(|&operand| (self.cost(operand), operand));
        operands.dedup();
        if operands.contains(&Literal::FALSE) || operands.windows(2).any(|pair| pair[0] == !pair[1])
        {
            return Literal::FALSE;
        }
        match operands[..] {
            [] => Literal::TRUE,
            [only] => only,
            _ => self.add(Term::And(operands)),
        }
    }

    /// Makes one atom of the operands that say that places are empty: no count is negative, so all are
    /// 0 just if their sum is. A whole marking then takes one pass over a diagram, and not one for
    /// each place.
    fn join_emptiness(&mut self, operands: &mut Vec<Literal>) {
        if operands.iter().filter_map(|&operand| self.empty_sum(operand)).nth(1).is_none() {
            return;
        }
        let mut terms = Vec::new();
        operands.retain(|&operand| {
            let sum = self.empty_sum(operand);
            terms.extend(sum.into_iter().flatten().map(|&(_, quantity)| (1, quantity)));
            sum.is_none()
        });
        let joined = Linear { terms, comparison: Comparison::AtMost, constant: 0 };
        operands.push(self.add(Term::Compare(joined)));
    }

    /// The token counts of which the literal says just that they are all 0.
    fn empty_sum(&self, literal: Literal) -> Option<&[(i64, Quantity)]> {
        let Term::Compare(Linear { terms, comparison, constant }) = &*self.entry(literal).term
        else {
            return None;
        };
        let comparison = if literal.is_negated() { comparison.opposite() } else { *comparison };
        let is_zero = matches!(
            (comparison, constant),
            (Comparison::Equal | Comparison::AtMost, 0) | (Comparison::Less, 1)
        );
        let is_count =
            |term: &(i64, Quantity)| term.0 > 0 && !matches!(term.1, Quantity::ColourOf(_));
        (is_zero && terms.iter().all(is_count)).then_some(terms)
    }

    /// The goal, where a fair path starts.
    pub fn fairly(&mut self, goal: Literal, fairness: &Fairness) -> Literal {
        let fair = self.globally(Literal::TRUE, fairness);
        self.and([goal, fair])
    }

    pub fn until(&mut self, path: Literal, goal: Literal) -> Literal {
        // E[p U E[p U q]] is E[p U q], and E[p U EF q] is EF q.
        let absorbs = matches!(*self.entry(goal).term, Term::Until(inner, _) if inner == path || inner == Literal::TRUE);
        if goal.positive() == Literal::TRUE
            || path == Literal::FALSE
            || path == goal
            || (absorbs && !goal.is_negated())
        {
            return goal;
        }
        self.add(Term::Until(if path == !goal { Literal::TRUE } else { path }, goal))
    }

    pub fn globally(&mut self, operand: Literal, fairness: &Fairness) -> Literal {
        // Paths are maximal, so EG holds of whatever stays true on some path or on all.
        let lasts = match &*self.entry(operand).term {
            Term::True => fairness.is_empty() || operand.is_negated(),
            Term::Globally(_, inner) => inner == fairness && !operand.is_negated(),
            Term::Until(Literal::TRUE, _) => fairness.is_empty() && operand.is_negated(),
            _ => false,
        };
        if lasts { operand } else { self.add(Term::Globally(operand, fairness.clone())) }
    }

    pub fn convert(&mut self, formula: &Arc<Formula>, fairness: &Fairness) -> Literal {
        let key = (Arc::as_ptr(formula) as usize, fairness.clone());
        if let Some(known) = self.converted.get(&key) {
            return known.1;
        }
        let literal = self.reduce(formula, fairness);
        self.converted.insert(key, (formula.clone(), literal));
        literal
    }

    fn reduce(&mut self, formula: &Formula, fairness: &Fairness) -> Literal {
        match formula {
            Formula::Constant(value) => Literal::TRUE.being(*value),
            Formula::Initial => self.add(Term::Initial),
            Formula::Deadlock => self.add(Term::Deadlock),
            Formula::Enabled(transitions) => self.add(Term::Enabled(transitions.clone())),
            Formula::Compare(linear) => self.add(Term::Compare(linear.clone())),
            Formula::Not(operand) => !self.convert(operand, fairness),
            Formula::And(operands) | Formula::Or(operands) => {
                let all = matches!(formula, Formula::And(_));
                let operands: Vec<_> =
                    operands.iter().map(|f| self.convert(f, fairness).being(all)).collect();
                self.and(operands).being(all)
            }
            Formula::Implies(premise, conclusion) => {
                let operands =
                    [self.convert(premise, fairness), !self.convert(conclusion, fairness)];
                !self.and(operands)
            }
            Formula::Equivalent(a, b) => {
                let term = Term::Equivalent(self.convert(a, fairness), self.convert(b, fairness));
                self.add(term)
            }
            Formula::Finally(Paths::This, _) | Formula::Globally(Paths::This, _) => {
                unreachable!("LTL is decided by its automaton")
            }
            Formula::Next(paths, operand) => {
                let some = *paths == Paths::Some;
                let goal = self.convert(operand, fairness).being(some);
                let goal = self.fairly(goal, fairness);
                (if goal == Literal::FALSE { goal } else { self.add(Term::Next(goal)) }).being(some)
            }
            Formula::Finally(paths @ Paths::Some, operand)
            | Formula::Globally(paths @ Paths::All, operand) => {
                let some = *paths == Paths::Some;
                let goal = self.convert(operand, fairness).being(some);
                let goal = self.fairly(goal, fairness);
                self.until(Literal::TRUE, goal).being(some)
            }
            Formula::Globally(paths @ Paths::Some, operand)
            | Formula::Finally(paths @ Paths::All, operand) => {
                let some = *paths == Paths::Some;
                let operand = self.convert(operand, fairness).being(some);
                self.globally(operand, fairness).being(some)
            }
            Formula::Until(paths, path, goal) => {
                let (path, goal) = (self.convert(path, fairness), self.convert(goal, fairness));
                if *paths == Paths::Some {
                    let goal = self.fairly(goal, fairness);
                    return self.until(path, goal);
                }
                let (breaks, waits) = self.ways_to_fail(path, goal, fairness);
                self.and([!breaks, !waits])
            }
        }
    }

    /// A[path U goal] fails if `path` can break before the goal, or if the goal can be put off for ever.
    pub fn ways_to_fail(
        &mut self,
        path: Literal,
        goal: Literal,
        fairness: &Fairness,
    ) -> (Literal, Literal) {
        let broken = self.and([!path, !goal]);
        let broken = self.fairly(broken, fairness);
        (self.until(!goal, broken), self.globally(!goal, fairness))
    }
}
