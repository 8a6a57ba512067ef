//! Finds a part of a true property that plays no role in it.
//!
//! A formula is monotone in a part that stands under an even number of negations, so if it holds
//! with `false` there, it holds with anything there; likewise with `true` under an odd number.
//! If a part is idle then so is every part of it, so the smallest parts are
//! tried, and an idle one is then widened. Parts are those of the text: the body of a quantifier is
//! one part, not one for each colour.

use std::collections::VecDeque;

use super::findings::Vacuity;
use crate::base::error::Result;
use crate::logic::{Clause, Entry, Formula, Operator, Property, Replacement};
use crate::net::Net;

/// A formula with more atoms than this is examined in coarser parts.
const MAX_PARTS: usize = 128;
/// Each part tried expands the formula anew, so a huge formula is cut into fewer still.
const MAX_EXPANDED: u64 = 2_000_000;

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

/// For an entry that holds. `None` if nothing was found, but `decide` gave up on some part.
pub fn examine(net: &Net, entry: &Entry, decide: Decide) -> Result<Option<Vacuity>> {
    let mut is_idle = |part: &Part| {
        let replacement = Replacement { path: &part.path, value: part.negated };
        let formula = entry.clause.expand(&net.sorts, Some(replacement));
        match *formula {
            Formula::Constant(value) => Ok(Some(value)),
            _ => decide(&Property { formula, ..entry.property.clone() }),
        }
    };
    let prefix = |path: &[usize]| Part::whole(&entry.clause).follow(path);
    let mut complete = true;
    // From the right, so that of an implication whose premise is never true, the conclusion is met.
    for small in smallest_parts(&entry.clause).iter().rev() {
        match is_idle(small)? {
            Some(true) => {}
            verdict => {
                complete &= verdict.is_some();
                continue;
            }
        }
        let (mut needed, mut idle) = (0, small.path.len());
        while idle - needed > 1 {
            let middle = needed.midpoint(idle);
            let found = is_idle(&prefix(&small.path[..middle]))? == Some(true);
            *(if found { &mut idle } else { &mut needed }) = middle;
        }
        let parent = prefix(&small.path[..idle - 1]);
        return Ok(Some(describe(net, entry, &parent, small.path[idle - 1])));
    }
    Ok(complete.then_some(Vacuity::AllPartsMatter))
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

fn describe(net: &Net, entry: &Entry, parent: &Part, at: usize) -> Vacuity {
    let idle = parent.operand(at);
    let part = entry.quote(net, idle.clause);
    let reason = match (&parent.clause.operator, at) {
        (Operator::Implies, 1) if !idle.negated => {
            let premise = entry.quote(net, &parent.clause.operands[0]);
            format!("just because the premise `{premise}` is false")
        }
        _ => format!("even with `{}` in its place", idle.negated),
    };
    let sentence = format!("`{part}` plays no role: the property holds {reason}");
    Vacuity::Idle { part, sentence }
}
