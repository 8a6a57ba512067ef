//! Simplification: formulas in negation normal form, with equal subformulas made one.
//!
//! Every result of a [`Simplifier`] is *canonical*: two that are equal have one address, there is no
//! `->` or `<->`, and `!` stands only before an atom or an until. A result has the value of the
//! original in every reachable marking, since all that is learnt holds in all of them.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::formula::{Formula, Linear, Paths, Quantity};
use crate::base::stack::with_stack;
use crate::net::Comparison;

/// The address of a formula that something else keeps alive.
pub fn address(formula: &Arc<Formula>) -> usize {
    Arc::as_ptr(formula) as usize
}

/// A formula whose operands are canonical, so that comparing their addresses is enough.
struct Shallow(Arc<Formula>);

impl Hash for Shallow {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if self.0.operands().next().is_none() {
            return self.0.hash(state);
        }
        (std::mem::discriminant(&*self.0), self.0.paths()).hash(state);
        self.0.operands().for_each(|operand| address(operand).hash(state));
    }
}

impl PartialEq for Shallow {
    fn eq(&self, other: &Self) -> bool {
        let (one, other) = (&*self.0, &*other.0);
        std::mem::discriminant(one) == std::mem::discriminant(other)
            && one.paths() == other.paths()
            && one.operands().map(address).eq(other.operands().map(address))
            && (one.operands().next().is_some() || one == other)
    }
}

impl Eq for Shallow {}

/// What paths are like, as far as the rules depend on it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Semantics {
    /// A marking may start no fair path, so even `EF true` can be false.
    pub fair: bool,
    /// A marking may both have a successor and count as a deadlock, as where a scan can get stuck.
    pub scans: bool,
}

#[derive(Default)]
pub struct Simplifier {
    canonical: HashSet<Shallow>,
    /// For each canonical formula its rank of creation, which orders operands, and whether it is
    /// free of temporal operators.
    traits: HashMap<usize, (usize, bool)>,
    negations: HashMap<usize, Arc<Formula>>,
    /// Formulas that have one value in all reachable markings, when no fairness is assumed.
    constants: HashMap<usize, bool>,
    pub terminates: bool,
    /// Results since the last thing was learnt, each with the original to keep its address taken.
    results: HashMap<(usize, Semantics), [Arc<Formula>; 2]>,
    /// The results of [`Self::at_end`], by its arguments.
    ends: HashMap<(usize, bool), Arc<Formula>>,
}

impl Simplifier {
    /// Whether a canonical formula has no temporal operator.
    pub fn is_state_formula(&self, formula: &Arc<Formula>) -> bool {
        self.traits[&address(formula)].1
    }

    /// Learns that a canonical formula has this value in every reachable marking.
    pub fn learn(&mut self, formula: &Arc<Formula>, value: bool) {
        let negation = self.not(formula);
        self.constants.extend([(address(formula), value), (address(&negation), !value)]);
        self.results.clear();
        // A conjunction that always holds is made of parts that always do.
        for (formula, value) in [(formula, value), (&negation, !value)] {
            if let (Formula::And(operands), true) = (&**formula, value) {
                operands.iter().for_each(|operand| with_stack(|| self.learn(operand, true)));
            }
        }
    }

    /// Learns that every run ends in a deadlock.
    pub fn learn_termination(&mut self) {
        self.terminates = true;
        self.results.clear();
    }

    pub fn simplify(&mut self, formula: &Arc<Formula>, semantics: Semantics) -> Arc<Formula> {
        if let Some([_, known]) = self.results.get(&(address(formula), semantics)) {
            return known.clone();
        }
        let mut result = with_stack(|| self.rewrite(formula, semantics));
        if let Some(&value) = self.constants.get(&address(&result))
            && (!semantics.fair || self.is_state_formula(&result))
        {
            result = self.constant(value);
        }
        self.results.insert((address(formula), semantics), [formula.clone(), result.clone()]);
        result
    }

    fn rewrite(&mut self, formula: &Formula, semantics: Semantics) -> Arc<Formula> {
        let operands: Vec<_> = formula.operands().map(|f| self.simplify(f, semantics)).collect();
        match (formula, &operands[..]) {
            (Formula::Compare(linear), _) => self.compare(linear.clone()),
            (Formula::Enabled(transitions), _) => {
                let mut transitions = transitions.clone();
                transitions.sort_unstable();
                transitions.dedup();
                match transitions.is_empty() {
                    true => self.constant(false),
                    false => self.intern(Formula::Enabled(transitions)),
                }
            }
            (Formula::Not(_), [operand]) => self.not(operand),
            (Formula::And(_), _) => self.junction(true, operands),
            (Formula::Or(_), _) => self.junction(false, operands),
            (Formula::Implies(..), [premise, conclusion]) => {
                let operands = vec![self.not(premise), conclusion.clone()];
                self.junction(false, operands)
            }
            (Formula::Equivalent(..), [a, b]) => {
                let negations = vec![self.not(a), self.not(b)];
                let cases = vec![self.junction(true, operands), self.junction(true, negations)];
                self.junction(false, cases)
            }
            (Formula::Next(paths, _), [operand]) => self.next(*paths, operand, semantics),
            (Formula::Finally(paths, _), [operand]) => self.finally(*paths, operand, semantics),
            (Formula::Globally(paths, _), [operand]) => {
                let negation = self.not(operand);
                let dual = self.finally(paths.dual(), &negation, semantics);
                self.not(&dual)
            }
            (Formula::Until(paths, ..), [hold, goal]) => self.until(*paths, hold, goal, semantics),
            (atom, _) => self.intern(atom.clone()),
        }
    }

    /// The operands must be canonical, and the formula in negation normal form.
    pub(super) fn intern(&mut self, formula: Formula) -> Arc<Formula> {
        let formula = Shallow(Arc::new(formula));
        if let Some(known) = self.canonical.get(&formula) {
            return known.0.clone();
        }
        let Shallow(formula) = formula;
        let timeless =
            formula.paths().is_none() && formula.operands().all(|f| self.is_state_formula(f));
        self.traits.insert(address(&formula), (self.traits.len(), timeless));
        self.canonical.insert(Shallow(formula.clone()));
        formula
    }

    pub fn constant(&mut self, value: bool) -> Arc<Formula> {
        self.intern(Formula::Constant(value))
    }

    /// The negation of a canonical formula.
    pub fn not(&mut self, formula: &Arc<Formula>) -> Arc<Formula> {
        if let Some(known) = self.negations.get(&address(formula)) {
            return known.clone();
        }
        let negation = with_stack(|| match &**formula {
            Formula::Constant(value) => self.constant(!value),
            Formula::Not(operand) => operand.clone(),
            Formula::Compare(linear) => {
                self.compare(Linear { comparison: linear.comparison.opposite(), ..linear.clone() })
            }
            Formula::And(operands) | Formula::Or(operands) => {
                let negations = operands.iter().map(|operand| self.not(operand)).collect();
                self.junction(matches!(**formula, Formula::Or(_)), negations)
            }
            Formula::Next(paths, operand) => self.dual(Formula::Next, *paths, operand),
            Formula::Finally(paths, operand) => self.dual(Formula::Globally, *paths, operand),
            Formula::Globally(paths, operand) => self.dual(Formula::Finally, *paths, operand),
            _ => self.intern(Formula::Not(formula.clone())),
        });
        self.negations.insert(address(formula), negation.clone());
        negation
    }

    fn dual(
        &mut self,
        operator: fn(Paths, Arc<Formula>) -> Formula,
        paths: Paths,
        operand: &Arc<Formula>,
    ) -> Arc<Formula> {
        let negation = self.not(operand);
        self.intern(operator(paths.dual(), negation))
    }

    /// The conjunction (if `all`) or the disjunction of canonical formulas.
    pub fn junction(&mut self, all: bool, operands: Vec<Arc<Formula>>) -> Arc<Formula> {
        let mut kept = Vec::new();
        for operand in operands {
            match (&*operand, all) {
                (Formula::Constant(value), _) if *value == all => {}
                (Formula::Constant(_), _) => return operand,
                (Formula::And(inner), true) | (Formula::Or(inner), false) => {
                    kept.extend_from_slice(inner);
                }
                _ => kept.push(operand),
            }
        }
        // State formulas first, since they are the cheapest to evaluate.
        let key = |formula: &Arc<Formula>| {
            let (rank, timeless) = self.traits[&address(formula)];
            (!timeless, rank)
        };
        kept.sort_by_cached_key(key);
        kept.dedup_by(|a, b| Arc::ptr_eq(a, b));
        let mut opposed = kept.iter().filter_map(|operand| self.negations.get(&address(operand)));
        if opposed.any(|other| kept.binary_search_by_key(&key(other), key).is_ok()) {
            return self.constant(!all);
        }
        match kept.len() {
            0 => self.constant(all),
            1 => kept.swap_remove(0),
            _ => self.intern(if all { Formula::And(kept) } else { Formula::Or(kept) }),
        }
    }

    /// Strict comparisons become weak ones, and no count of tokens is below zero.
    fn compare(&mut self, mut linear: Linear) -> Arc<Formula> {
        let weak = match linear.comparison {
            Comparison::Less => linear.constant.checked_sub(1).zip(Some(Comparison::AtMost)),
            Comparison::Greater => linear.constant.checked_add(1).zip(Some(Comparison::AtLeast)),
            _ => None,
        };
        (linear.constant, linear.comparison) = weak.unwrap_or((linear.constant, linear.comparison));
        let counts = |term: &(i64, Quantity)| term.0 > 0 && term.1.is_count();
        let at_zero = linear.comparison.holds(0, linear.constant);
        let settled = linear.constant < 0
            || (linear.constant == 0 && linear.comparison == Comparison::AtLeast);
        if linear.terms.is_empty() || (settled && linear.terms.iter().all(counts)) {
            return self.constant(at_zero);
        }
        self.intern(Formula::Compare(linear))
    }

    /// Whether a temporal operator over this operand has the operand's constant value. Under
    /// fairness only a false `E` and a true `A` are sure.
    fn absorbs(paths: Paths, operand: &Formula, semantics: Semantics) -> bool {
        matches!(operand, Formula::Constant(value)
            if !semantics.fair || paths == Paths::This || *value == (paths == Paths::All))
    }

    fn next(&mut self, paths: Paths, operand: &Arc<Formula>, semantics: Semantics) -> Arc<Formula> {
        match **operand {
            Formula::Constant(value) if paths == Paths::This || value == (paths == Paths::All) => {
                operand.clone()
            }
            // `EX true` says that there is a successor, and `AX false` that there is none.
            Formula::Constant(value) if semantics == Semantics::default() => {
                let deadlock = self.intern(Formula::Deadlock);
                let deadlock = self.simplify(&deadlock, semantics);
                if value { self.not(&deadlock) } else { deadlock }
            }
            _ if paths == Paths::This && ignores_prefixes(operand) => operand.clone(),
            _ => self.intern(Formula::Next(paths, operand.clone())),
        }
    }

    fn finally(&mut self, paths: Paths, goal: &Arc<Formula>, semantics: Semantics) -> Arc<Formula> {
        if Self::absorbs(paths, goal, semantics) {
            return goal.clone();
        }
        if semantics.fair && paths != Paths::This {
            return self.intern(Formula::Finally(paths, goal.clone()));
        }
        if self.terminates && !semantics.scans {
            let in_the_end = self.at_end(goal, true);
            if *in_the_end == Formula::Constant(true) {
                return in_the_end;
            }
        }
        let eventual = |f: &Formula| matches!(f, Formula::Finally(Paths::Some | Paths::This, _));
        match &**goal {
            _ if eventual(goal) || ignores_prefixes(goal) => goal.clone(),
            Formula::Finally(inner, end) | Formula::Until(inner, _, end)
                if *inner == paths || paths == Paths::Some =>
            {
                with_stack(|| self.finally(paths, end, semantics))
            }
            Formula::Next(Paths::This, operand) => {
                let later = with_stack(|| self.finally(paths, operand, semantics));
                self.next(paths, &later, semantics)
            }
            // Splitting brings the parts that are plain reachability to the top.
            Formula::Or(operands) if !self.is_state_formula(goal) => {
                let leaves = |f: &Arc<Formula>| {
                    eventual(f) || (paths == Paths::Some && !self.is_state_formula(f))
                };
                let (apart, rest): (Vec<_>, _) = operands.iter().cloned().partition(leaves);
                if apart.is_empty() {
                    return self.intern(Formula::Finally(paths, goal.clone()));
                }
                let rest = self.junction(false, rest);
                let parts = apart.iter().chain([&rest]);
                let parts =
                    parts.map(|f| with_stack(|| self.finally(paths, f, semantics))).collect();
                self.junction(false, parts)
            }
            _ => self.intern(Formula::Finally(paths, goal.clone())),
        }
    }

    fn until(
        &mut self,
        paths: Paths,
        hold: &Arc<Formula>,
        goal: &Arc<Formula>,
        semantics: Semantics,
    ) -> Arc<Formula> {
        let plain = !semantics.fair || paths == Paths::This;
        let eventual = matches!(**goal, Formula::Finally(Paths::Some | Paths::This, _));
        let needless = **hold == Formula::Constant(false) || Arc::ptr_eq(hold, goal);
        if Self::absorbs(paths, goal, semantics)
            || (plain && (needless || eventual || ignores_prefixes(goal)))
        {
            goal.clone()
        } else if **hold == Formula::Constant(true) || Arc::ptr_eq(&self.not(hold), goal) {
            self.finally(paths, goal, semantics)
        } else {
            self.intern(Formula::Until(paths, hold.clone(), goal.clone()))
        }
    }

    /// A state formula with the value of this canonical one in a marking that nothing follows. In
    /// LTL that marking repeats for ever. With `dead` it is also known that nothing is enabled.
    pub fn at_end(&mut self, formula: &Arc<Formula>, dead: bool) -> Arc<Formula> {
        if !dead && self.is_state_formula(formula) {
            return formula.clone();
        }
        if let Some(known) = self.ends.get(&(address(formula), dead)) {
            return known.clone();
        }
        let result = with_stack(|| match &**formula {
            Formula::Deadlock => self.constant(true),
            Formula::Enabled(_) | Formula::Next(Paths::Some, _) => self.constant(false),
            Formula::Next(Paths::All, _) => self.constant(true),
            Formula::Not(operand) => {
                let operand = self.at_end(operand, dead);
                self.not(&operand)
            }
            Formula::And(operands) | Formula::Or(operands) => {
                let operands = operands.iter().map(|operand| self.at_end(operand, dead)).collect();
                self.junction(matches!(**formula, Formula::And(_)), operands)
            }
            Formula::Next(_, last)
            | Formula::Finally(_, last)
            | Formula::Globally(_, last)
            | Formula::Until(_, _, last) => self.at_end(last, dead),
            _ => formula.clone(),
        });
        self.ends.insert((address(formula), dead), result.clone());
        result
    }
}

/// Whether this is `F G p` or `G F p` of LTL, which no finite prefix of a path has a bearing on.
fn ignores_prefixes(formula: &Formula) -> bool {
    match formula {
        Formula::Finally(Paths::This, inner) => matches!(**inner, Formula::Globally(..)),
        Formula::Globally(Paths::This, inner) => matches!(**inner, Formula::Finally(..)),
        _ => false,
    }
}
