//! Formulas as they were written: names are resolved, but quantifiers and `let` are still there.
//!
//! A clause knows its depth and its size when written out, so a formula beyond the limits is
//! refused before any of it is expanded, and every later walk over a formula is bounded.

use std::ops::Range;
use std::sync::Arc;

use super::formula::{Formula, Logic, Paths};
use super::relation::Relation;
use crate::base::stack::with_stack;
use crate::net::{Colour, SortId, Sorts};

pub const MAX_DEPTH: usize = 1000;
/// In operators and atoms, with every quantifier and `let` written out.
pub const MAX_SIZE: u64 = 10_000_000;

#[derive(Clone, Debug)]
pub enum Operator {
    Atom(Arc<Formula>),
    /// A comparison, which may use the variables of the quantifiers around it.
    Relation(Box<Relation>),
    /// A use of a `let`, with its one operand already expanded.
    Named(Arc<Formula>),
    Not,
    And,
    Or,
    Implies,
    Equivalent,
    Next(Paths),
    Finally(Paths),
    Globally(Paths),
    Until(Paths),
    /// LTL's `p R q`: q holds up to and including the first p, or for ever.
    Release,
    /// LTL's `p W q`: p holds until q does, or for ever.
    WeakUntil,
    /// Binds the next variable: `forall` if the flag is set, else `exists`.
    Quantifier(bool, SortId),
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub operator: Operator,
    pub operands: Vec<Arc<Clause>>,
    /// Its bytes in the source.
    pub span: Range<usize>,
    pub size: u64,
    /// The part of the size that expanding has to build, since a `let` is built once.
    pub cost: u64,
    /// Whether it has a temporal operator anywhere, a `let` included.
    pub is_temporal: bool,
    depth: usize,
}

/// A constant to put in place of the clause that these indices of operands lead to.
#[derive(Clone, Copy)]
pub struct Replacement<'a> {
    pub path: &'a [usize],
    pub value: bool,
}

pub fn too_deep() -> String {
    format!("the formula is nested deeper than the limit of {MAX_DEPTH} levels")
}

pub fn too_large(subject: &str) -> String {
    format!(
        "with quantifiers and `let` written out, {subject} exceeds the limit of {} million \
         operators and atoms",
        MAX_SIZE / 1_000_000
    )
}

impl Operator {
    /// The logic that a temporal operator belongs to.
    pub fn logic(&self) -> Option<Logic> {
        match self {
            Self::Next(paths)
            | Self::Finally(paths)
            | Self::Globally(paths)
            | Self::Until(paths) => {
                Some(if *paths == Paths::This { Logic::Ltl } else { Logic::Ctl })
            }
            Self::Release | Self::WeakUntil => Some(Logic::Ltl),
            _ => None,
        }
    }
}

impl Clause {
    /// Fails, with the cause, beyond a limit.
    pub fn new(
        sorts: &Sorts,
        operator: Operator,
        operands: Vec<Arc<Self>>,
        span: Range<usize>,
    ) -> Result<Arc<Self>, String> {
        let total = |of: fn(&Self) -> u64| {
            let once: u64 = operands.iter().map(|operand| of(operand)).sum();
            match &operator {
                Operator::Quantifier(_, sort) => once.saturating_mul(sorts[*sort].size() as u64),
                Operator::Relation(relation) => relation.terms.len().saturating_sub(2) as u64,
                // The second operand is written out twice.
                Operator::WeakUntil => once + of(&operands[1]),
                _ => once,
            }
            .saturating_add(1)
        };
        let size = total(|clause| clause.size);
        let cost = if let Operator::Named(_) = operator { 1 } else { total(|clause| clause.cost) };
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        if size > MAX_SIZE {
            return Err(too_large("the formula"));
        }
        let is_temporal =
            operator.logic().is_some() || operands.iter().any(|operand| operand.is_temporal);
        Ok(Arc::new(Self { operator, operands, span, size, cost, is_temporal, depth }))
    }

    /// The formula of a clause that lies inside no quantifier.
    pub fn expand(&self, sorts: &Sorts, replacement: Option<Replacement>) -> Arc<Formula> {
        self.instance(sorts, &mut Vec::new(), replacement)
    }

    /// The formula under these colours of the quantifiers around it, outermost first.
    pub fn instance(
        &self,
        sorts: &Sorts,
        binding: &mut Vec<Colour>,
        replacement: Option<Replacement>,
    ) -> Arc<Formula> {
        if let Some(Replacement { path: [], value }) = replacement {
            return Arc::new(Formula::Constant(value));
        }
        let operand = |at: usize, binding: &mut Vec<Colour>| {
            let here = replacement.filter(|replacement| replacement.path[0] == at);
            let inner = here.map(|here| Replacement { path: &here.path[1..], ..here });
            with_stack(|| self.operands[at].instance(sorts, binding, inner))
        };
        Arc::new(match &self.operator {
            Operator::Named(_) if replacement.is_some() => return operand(0, &mut Vec::new()),
            Operator::Atom(formula) | Operator::Named(formula) => return formula.clone(),
            Operator::Relation(relation) => relation.instance(sorts, binding),
            Operator::Not => negation(operand(0, binding)),
            Operator::And | Operator::Or => {
                let operands = (0..self.operands.len()).map(|at| operand(at, binding));
                return junction(matches!(self.operator, Operator::And), operands);
            }
            Operator::Implies => {
                let premise = operand(0, binding);
                match *premise {
                    Formula::Constant(false) => Formula::Constant(true),
                    Formula::Constant(true) => return operand(1, binding),
                    _ => Formula::Implies(premise, operand(1, binding)),
                }
            }
            Operator::Equivalent => Formula::Equivalent(operand(0, binding), operand(1, binding)),
            Operator::Next(paths) => Formula::Next(*paths, operand(0, binding)),
            Operator::Finally(paths) => Formula::Finally(*paths, operand(0, binding)),
            Operator::Globally(paths) => Formula::Globally(*paths, operand(0, binding)),
            Operator::Until(paths) => {
                Formula::Until(*paths, operand(0, binding), operand(1, binding))
            }
            Operator::Release => {
                let [releaser, held] = [0, 1].map(|at| Arc::new(negation(operand(at, binding))));
                Formula::Not(Formula::Until(Paths::This, releaser, held).into())
            }
            Operator::WeakUntil => {
                // p fails at no moment before or without the first q.
                let [lapse, wait] = [0, 1].map(|at| Arc::new(negation(operand(at, binding))));
                let broken = junction(true, [lapse, wait.clone()].into_iter());
                Formula::Not(Formula::Until(Paths::This, wait, broken).into())
            }
            Operator::Quantifier(all, sort) => {
                let instances = sorts[*sort].colours().map(|colour| {
                    binding.push(colour);
                    let instance = operand(0, binding);
                    binding.pop();
                    instance
                });
                return junction(*all, instances);
            }
        })
    }
}

fn negation(operand: Arc<Formula>) -> Formula {
    match *operand {
        Formula::Constant(value) => Formula::Constant(!value),
        _ => Formula::Not(operand),
    }
}

/// A conjunction or disjunction without constants, of which quantifiers make many.
fn junction(all: bool, operands: impl Iterator<Item = Arc<Formula>>) -> Arc<Formula> {
    let mut kept = Vec::new();
    for operand in operands {
        match *operand {
            Formula::Constant(value) if value == all => {}
            Formula::Constant(_) => return operand,
            _ => kept.push(operand),
        }
    }
    match kept.len() {
        0 => Arc::new(Formula::Constant(all)),
        1 => kept.swap_remove(0),
        _ => Arc::new(if all { Formula::And(kept) } else { Formula::Or(kept) }),
    }
}
