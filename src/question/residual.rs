//! What is left of a property, given the initial marking and all that has been proved.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use crate::base::stack::with_stack;
use crate::logic::{
    Automaton, Formula, Linear, Logic, Paths, Property, Quantity, Semantics, Simplifier, Valuation,
    address,
};
use crate::net::{BindingSearch, Comparison, Marking, Net};

/// Every map here is by the address of a canonical formula, which the simplifier keeps alive.
pub struct Knowledge<'a> {
    net: &'a Net,
    search: BindingSearch<'a>,
    pub initial: Marking,
    pub formulas: Simplifier,
    initial_values: HashMap<usize, Option<bool>>,
    /// State formulas that an observed marking is known to satisfy.
    witnessed: HashSet<usize>,
}

pub struct Residual {
    pub formula: Arc<Formula>,
    /// State formulas whose reachability would decide a part of it.
    pub goals: Vec<Arc<Formula>>,
}

/// One pass down the top of a formula, as far as it speaks of the initial marking.
struct Pass<'k, 'a> {
    knowledge: &'k mut Knowledge<'a>,
    semantics: Semantics,
    /// Whether a run to a marking is evidence enough. A counterexample of LTL must go on for ever.
    takes_prefixes: bool,
    goals: Vec<Arc<Formula>>,
    done: HashMap<usize, Arc<Formula>>,
}

impl<'a> Knowledge<'a> {
    pub fn new(net: &'a Net) -> Self {
        Self {
            net,
            search: BindingSearch::new(net),
            initial: net.initial_marking(),
            formulas: Simplifier::default(),
            initial_values: HashMap::new(),
            witnessed: HashSet::new(),
        }
    }

    /// The value of a canonical formula in the initial marking, if that alone tells it.
    pub fn initially(&mut self, formula: &Arc<Formula>) -> Option<bool> {
        if let Some(&known) = self.initial_values.get(&address(formula)) {
            return known;
        }
        let value = match &**formula {
            Formula::Not(operand) => self.initially(operand).map(|value| !value),
            Formula::And(operands) | Formula::Or(operands) => {
                let all = matches!(**formula, Formula::And(_));
                let values: Vec<_> =
                    operands.iter().map(|f| with_stack(|| self.initially(f))).collect();
                match values.contains(&Some(!all)) {
                    true => Some(!all),
                    false => (!values.contains(&None)).then_some(all),
                }
            }
            _ => self.evaluate(formula),
        };
        self.initial_values.insert(address(formula), value);
        value
    }

    /// As [`Self::initially`], for any formula, and without remembering it.
    pub fn evaluate(&self, formula: &Formula) -> Option<bool> {
        Valuation::new(self.net, &self.search, &self.initial).of(formula)
    }

    pub fn witness(&mut self, goal: &Arc<Formula>) {
        self.witnessed.insert(address(goal));
    }

    pub fn semantics(&self, fair: bool) -> Semantics {
        Semantics { fair, scans: self.net.scan.is_some() }
    }

    pub fn residual(&mut self, property: &Property, wants_run: bool) -> Residual {
        let semantics = self.semantics(!property.fairness.is_empty());
        let formula = self.formulas.simplify(&property.formula, semantics);
        if semantics.fair {
            return Residual { formula, goals: Vec::new() };
        }
        let takes_prefixes = property.logic == Logic::Ctl || !wants_run;
        let (goals, done) = Default::default();
        let mut pass = Pass { knowledge: self, semantics, takes_prefixes, goals, done };
        let formula = match property.logic {
            Logic::Ctl => pass.at_start(&formula),
            Logic::Ltl => pass.on_all_paths(&formula),
        };
        Residual { formula, goals: pass.goals }
    }

    /// The formula that a marking satisfies if it is observed and satisfies this one.
    pub fn observed(&mut self, formula: &Arc<Formula>) -> Arc<Formula> {
        let Some(scan) = &self.net.scan else { return formula.clone() };
        let terms = vec![(1, Quantity::Tokens(scan.observed()))];
        let between_scans = Linear { terms, comparison: Comparison::AtLeast, constant: 1 };
        Arc::new(Formula::And(vec![Formula::Compare(between_scans).into(), formula.clone()]))
    }

    /// Whether one marking tells the value of the canonical formula.
    pub fn is_plain(&self, formula: &Arc<Formula>) -> bool {
        self.formulas.is_state_formula(formula)
            && (self.net.scan.is_none() || !formula.parts().any(|f| **f == Formula::Deadlock))
    }

    /// The formula or its negation: the one that the initial marking does not satisfy.
    pub fn unseen_side(&mut self, formula: &Arc<Formula>) -> Arc<Formula> {
        if self.initially(formula) == Some(true) {
            self.formulas.not(formula)
        } else {
            formula.clone()
        }
    }

    /// At most `limit` conditions of an automaton that may hold in no marking. Its paths into a
    /// deadlock have that as their condition.
    pub fn doubtful_guards(&mut self, automaton: &Automaton, limit: usize) -> Vec<Arc<Formula>> {
        let deadlock = self.formulas.simplify(&Formula::Deadlock.into(), self.semantics(false));
        let mut seen = HashSet::new();
        let guards = [&deadlock].into_iter().chain(automaton.guards());
        let guards =
            guards.filter(|it| seen.insert(address(it)) && !matches!(***it, Formula::Constant(_)));
        guards
            .filter(|it| self.is_plain(it) && self.initially(it) == Some(false))
            .take(limit)
            .cloned()
            .collect()
    }

    /// Whether what has been learnt since its translation shows that a part of it is never used.
    pub fn can_prune(&mut self, automaton: &Automaton) -> bool {
        let (semantics, deadlock) = (self.semantics(false), Formula::Deadlock.into());
        let mut is_false = |formula: &Arc<Formula>| {
            *self.formulas.simplify(formula, semantics) == Formula::Constant(false)
        };
        let can_end =
            automaton.states.iter().any(|state| *state.at_end != Formula::Constant(false));
        (can_end && is_false(&deadlock))
            || automaton.guards().any(is_false)
            || (self.formulas.terminates
                && automaton.states.iter().flat_map(|it| &it.edges).any(|it| it.postponed != 1))
    }

    /// At most `limit` state subformulas of a canonical formula, the largest first.
    pub fn state_subformulas(&self, formula: &Arc<Formula>, limit: usize) -> Vec<Arc<Formula>> {
        let varies = |f: &&Arc<Formula>| !matches!(***f, Formula::Constant(_)) && self.is_plain(f);
        formula.parts().take(limit.saturating_mul(4)).filter(varies).take(limit).cloned().collect()
    }
}

impl Pass<'_, '_> {
    /// For LTL. A formula holds on all paths if each of its conjuncts does, and `G p` does if no
    /// marking violates `p`.
    fn on_all_paths(&mut self, formula: &Arc<Formula>) -> Arc<Formula> {
        let formula = self.at_start(formula);
        let conjuncts = match &*formula {
            Formula::And(conjuncts) => conjuncts.clone(),
            _ => vec![formula.clone()],
        };
        let refuted = conjuncts.iter().any(|conjunct| match &**conjunct {
            Formula::Globally(_, invariant) => {
                let violation = self.knowledge.formulas.not(invariant);
                self.is_reached(&violation)
            }
            _ => false,
        });
        if refuted { self.knowledge.formulas.constant(false) } else { formula }
    }

    /// Whether a marking that satisfies the formula is known. If not, it becomes a goal.
    fn is_reached(&mut self, goal: &Arc<Formula>) -> bool {
        if !self.takes_prefixes || !self.knowledge.is_plain(goal) {
            return false;
        }
        let reached = self.knowledge.witnessed.contains(&address(goal));
        self.goals.extend((!reached).then(|| goal.clone()));
        reached
    }

    fn at_start(&mut self, formula: &Arc<Formula>) -> Arc<Formula> {
        if let Some(known) = self.done.get(&address(formula)) {
            return known.clone();
        }
        let result = match self.knowledge.initially(formula) {
            Some(value) => self.knowledge.formulas.constant(value),
            None => with_stack(|| self.unfold(formula)),
        };
        self.done.insert(address(formula), result.clone());
        result
    }

    /// Looks one step into a formula that the initial marking does not decide at once.
    fn unfold(&mut self, formula: &Arc<Formula>) -> Arc<Formula> {
        match &**formula {
            Formula::Not(operand) => {
                let operand = self.at_start(operand);
                self.knowledge.formulas.not(&operand)
            }
            Formula::And(operands) | Formula::Or(operands) => {
                let operands = operands.iter().map(|operand| self.at_start(operand)).collect();
                self.knowledge.formulas.junction(matches!(**formula, Formula::And(_)), operands)
            }
            Formula::Globally(..) => {
                let dual = self.knowledge.formulas.not(formula);
                let dual = self.at_start(&dual);
                self.knowledge.formulas.not(&dual)
            }
            Formula::Finally(paths, goal) => {
                if self.is_at_start(goal, true) || (*paths == Paths::Some && self.is_reached(goal))
                {
                    return self.knowledge.formulas.constant(true);
                }
                formula.clone()
            }
            Formula::Until(_, hold, goal) => {
                match self.is_at_start(goal, true) || self.is_at_start(hold, false) {
                    true => self.at_start(goal),
                    false => formula.clone(),
                }
            }
            _ => formula.clone(),
        }
    }

    fn is_at_start(&mut self, formula: &Arc<Formula>, value: bool) -> bool {
        debug_assert!(
            !self.semantics.fair,
            "under fairness no marking decides a temporal operator"
        );
        *self.at_start(formula) == Formula::Constant(value)
    }
}
