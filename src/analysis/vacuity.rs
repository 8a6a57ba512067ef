//! Finds a part of a true property that plays no role in it.
//!
//! A formula is monotone in a part that stands under an even number of negations, so if it holds
//! with `false` there, it holds with anything there; likewise with `true` under an odd number.
//! If a part is idle then so is every part of it, so the smallest parts are
//! tried, and an idle one is then widened. Parts are those of the text: the body of a quantifier is
//! one part, not one for each colour.
//!
//! A part that logic alone makes idle is passed over: the premise of `AG (p -> AF !p)` is so on any
//! net, and says nothing of this one.

mod entailment;

use std::collections::VecDeque;

use super::findings::Vacuity;
use crate::base::error::Result;
use crate::logic::{Clause, Entry, Formula, Operator, Paths, Property, Replacement};
use crate::net::{Colour, Net};

/// A formula with more atoms than this is examined in coarser parts.
const MAX_PARTS: usize = 128;
/// Each part tried expands the formula anew, so a huge formula is cut into fewer still.
const MAX_EXPANDED: u64 = 2_000_000;
/// Whether logic alone makes a part idle is asked of a clause up to this size, and under so many
/// bindings of the quantifiers around it.
const MAX_REASONED: (u64, usize) = (128, 64);

/// Gives a property's value, or `None` if that is too much work.
pub type Decide<'a> = &'a mut dyn FnMut(&Property) -> Result<Option<bool>>;

/// One occurrence of a subformula.
#[derive(Clone)]
struct Part<'a> {
    clause: &'a Clause,
    path: Vec<usize>,
    negated: bool,
}

impl<'a> Part<'a> {
    fn whole(clause: &'a Clause) -> Self {
        Self { clause, path: Vec::new(), negated: false }
    }

    fn operand(&self, at: usize) -> Self {
        let flips = matches!((&self.clause.operator, at), (Operator::Not | Operator::Implies, 0));
        let path = [&self.path[..], &[at]].concat();
        Self { clause: &self.clause.operands[at], path, negated: self.negated != flips }
    }

    /// The part that these indices of operands lead to.
    fn follow(self, path: &[usize]) -> Self {
        path.iter().fold(self, |part, &at| part.operand(at))
    }
}

struct Examiner<'a> {
    net: &'a Net,
    entry: &'a Entry,
    decide: Decide<'a>,
    /// Whether every part that was tried got its answer.
    complete: bool,
}

/// For an entry that holds. `None` if nothing was found, but `decide` gave up on some part.
pub fn examine<'a>(net: &'a Net, entry: &'a Entry, decide: Decide<'a>) -> Result<Option<Vacuity>> {
    let mut examiner = Examiner { net, entry, decide, complete: true };
    let parts = smallest_parts(&entry.clause);
    // From the right, so that of an implication whose premise is never true, the conclusion is met.
    for (at, small) in parts.iter().enumerate().rev() {
        if examiner.is_idle_by_logic(&small.path) || !examiner.is_idle(&small.path)? {
            continue;
        }
        let idle = examiner.widened(&small.path)?;
        // A premise that is never true matters more than whatever was found first.
        let candidates = [idle].into_iter().chain(parts[..=at].iter().rev().map(|it| &*it.path));
        let prefixes = candidates.flat_map(|path| (1..=path.len()).map(move |end| &path[..end]));
        let mut tried = Vec::new();
        for path in prefixes {
            if examiner.is_conclusion(path) && !tried.contains(&path) {
                if path == idle || examiner.is_idle(path)? {
                    return Ok(Some(examiner.alarm(path)));
                }
                tried.push(path);
            }
        }
        return Ok(Some(examiner.remark(idle)));
    }
    Ok(examiner.complete.then_some(Vacuity::AllPartsMatter))
}

impl<'a> Examiner<'a> {
    fn part(&self, path: &[usize]) -> Part<'a> {
        Part::whole(&self.entry.clause).follow(path)
    }

    /// The operators above a part, outermost first.
    fn above(&self, path: &[usize]) -> Vec<&'a Clause> {
        let descend = |clause: &mut &'a Clause, &at: &usize| {
            Some(std::mem::replace(clause, &clause.operands[at]))
        };
        path.iter().scan(&*self.entry.clause, descend).collect()
    }

    fn is_idle(&mut self, path: &[usize]) -> Result<bool> {
        let replacement = Replacement { path, value: self.part(path).negated };
        let formula = self.entry.clause.expand(&self.net.sorts, Some(replacement));
        let verdict = match *formula {
            Formula::Constant(value) => Some(value),
            _ => (self.decide)(&Property { formula, ..self.entry.property.clone() })?,
        };
        self.complete &= verdict.is_some();
        Ok(verdict == Some(true))
    }

    /// The largest idle part around an idle one, by bisection.
    fn widened<'p>(&mut self, path: &'p [usize]) -> Result<&'p [usize]> {
        let (mut needed, mut idle) = (0, path.len());
        while idle - needed > 1 {
            let middle = needed.midpoint(idle);
            *(if self.is_idle(&path[..middle])? { &mut idle } else { &mut needed }) = middle;
        }
        Ok(&path[..idle])
    }

    /// Whether the smallest temporal clause around the part means the same without it.
    fn is_idle_by_logic(&self, path: &[usize]) -> bool {
        let (above, sorts) = (self.above(path), &self.net.sorts);
        let Some(depth) = above.iter().rposition(|clause| clause.is_temporal) else { return false };
        let (clause, (size, count)) = (above[depth], MAX_REASONED);
        if clause.operator.logic().is_some() || clause.size > size {
            return false;
        }
        let mut bindings: Vec<Vec<Colour>> = vec![Vec::new()];
        for outer in &above[..depth] {
            match outer.operator {
                Operator::Named(_) => bindings = vec![Vec::new()],
                Operator::Quantifier(_, sort) => {
                    let longer = bindings.iter().flat_map(|binding| {
                        sorts[sort].colours().map(move |colour| [binding, &[colour][..]].concat())
                    });
                    bindings = longer.take(count).collect();
                }
                _ => {}
            }
        }
        let worst = Some(Replacement { path: &path[depth..], value: self.part(path).negated });
        bindings.iter_mut().all(|binding| {
            let [own, changed] = [None, worst].map(|it| clause.instance(sorts, binding, it));
            entailment::entails(self.net, &own, &changed)
                && entailment::entails(self.net, &changed, &own)
        })
    }

    fn is_conclusion(&self, path: &[usize]) -> bool {
        let parent = self.part(&path[..path.len() - 1]);
        matches!((&parent.clause.operator, path.last()), (Operator::Implies, Some(1)))
            && !parent.negated
    }

    /// Of an implication whose conclusion is idle.
    fn alarm(&self, conclusion: &[usize]) -> Vacuity {
        let mut above = self.above(conclusion);
        let operands = above.pop().map_or(&[][..], |implication| &implication.operands);
        let [premise, part] = [0, 1].map(|at| self.entry.quote(self.net, &operands[at]));
        let always =
            |it: &&Clause| matches!(it.operator, Operator::Globally(Paths::All | Paths::This));
        let passes = |it: &&Clause| {
            matches!(
                it.operator,
                Operator::And | Operator::Named(_) | Operator::Quantifier(true, _)
            )
        };
        let everywhere =
            above.iter().any(always) && above.iter().all(|it| always(it) || passes(it));
        let never = match (everywhere, self.entry.fairness.is_empty()) {
            (true, true) => "is never true",
            (true, false) => "is never true on a fair path",
            (false, _) => "is false wherever it counts",
        };
        let sentence =
            format!("the premise `{premise}` {never}, so `{part}` is never put to the test");
        Vacuity::Idle { part, sentence, premise: Some(premise) }
    }

    fn remark(&self, path: &[usize]) -> Vacuity {
        let idle = self.part(path);
        let (part, value) = (self.entry.quote(self.net, idle.clause), idle.negated);
        let sentence =
            format!("a stronger property holds too, with `{value}` in place of `{part}`");
        Vacuity::Idle { part, sentence, premise: None }
    }
}

/// Cuts the formula into as many proper parts as can be afforded, in the order of the text.
fn smallest_parts(clause: &Clause) -> Vec<Part<'_>> {
    let affordable = ((MAX_EXPANDED / clause.size) as usize).clamp(2, MAX_PARTS);
    let (mut waiting, mut parts) = (VecDeque::from([Part::whole(clause)]), Vec::new());
    while let Some(part) = waiting.pop_front() {
        let operands = part.clause.operands.len();
        match &part.clause.operator {
            Operator::Atom(atom) if matches!(**atom, Formula::Constant(_)) => {}
            // Inside `<->` a part counts both ways, so no constant is its worst case.
            Operator::Atom(_) | Operator::Relation(_) | Operator::Equivalent => parts.push(part),
            _ if parts.len() + waiting.len() + operands > affordable => parts.push(part),
            _ => waiting.extend((0..operands).map(|at| part.operand(at))),
        }
    }
    parts.retain(|part| !part.path.is_empty());
    parts.sort_by(|a, b| a.path.cmp(&b.path));
    parts
}
