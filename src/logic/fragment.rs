//! The formulas of LTL that CTL can say too, which are cheaper to decide on a state space.

use std::sync::Arc;

use hashbrown::HashMap;

use super::formula::{Formula, Logic, Paths, Property};
use super::simplify::{Semantics, Simplifier, address};
use crate::base::stack::with_stack;

/// A property of CTL with the verdict of this one of LTL, if its form shows that there is one.
pub fn ctl_equivalent(property: &Property, scans: bool) -> Option<Property> {
    let mut translation = Translation::default();
    let formula =
        translation.formulas.simplify(&property.formula, Semantics { fair: false, scans });
    let mut formula = translation.on_all_paths(&formula)?;
    if !property.fairness.is_empty() {
        // Where no path is fair, even a false atom holds on all of them.
        let no_path = Formula::Finally(Paths::All, Formula::Constant(false).into());
        formula = Formula::Or(vec![formula, no_path.into()]).into();
    }
    Some(Property { logic: Logic::Ctl, formula, ..property.clone() })
}

#[derive(Default)]
struct Translation {
    formulas: Simplifier,
    done: HashMap<usize, Option<Arc<Formula>>>,
}

impl Translation {
    /// A formula that holds in a marking just if the canonical one holds on all paths from there.
    fn on_all_paths(&mut self, formula: &Arc<Formula>) -> Option<Arc<Formula>> {
        if self.formulas.is_state_formula(formula) {
            return Some(formula.clone());
        }
        if let Some(known) = self.done.get(&address(formula)) {
            return known.clone();
        }
        let result = with_stack(|| self.translate(formula)).map(Arc::new);
        self.done.insert(address(formula), result.clone());
        result
    }

    fn translate(&mut self, formula: &Formula) -> Option<Formula> {
        let temporal =
            |f: &Formula| f.operands().filter(|it| !self.formulas.is_state_formula(it)).count();
        match formula {
            Formula::Not(until) if temporal(until) == 0 => {
                let Formula::Until(_, hold, goal) = &**until else { return None };
                return Some(Formula::Not(
                    Formula::Until(Paths::Some, hold.clone(), goal.clone()).into(),
                ));
            }
            Formula::And(_) | Formula::Globally(..) | Formula::Next(..) => {}
            // Which of two temporal operands holds may differ from path to path.
            Formula::Or(_) if temporal(formula) == 1 => {}
            Formula::Finally(..) | Formula::Until(..) if temporal(formula) == 0 => {}
            _ => return None,
        }
        let operands: Vec<_> =
            formula.operands().map(|f| self.on_all_paths(f)).collect::<Option<_>>()?;
        let first = operands[0].clone();
        Some(match formula {
            Formula::And(_) => Formula::And(operands),
            Formula::Or(_) => Formula::Or(operands),
            Formula::Globally(..) => Formula::Globally(Paths::All, first),
            Formula::Finally(..) => Formula::Finally(Paths::All, first),
            // `AX` holds in every deadlock, whereas LTL stays in it.
            Formula::Next(_, operand) => {
                let staying = Formula::Implies(
                    Formula::Deadlock.into(),
                    self.formulas.at_end(operand, false),
                );
                Formula::And(vec![Formula::Next(Paths::All, first).into(), staying.into()])
            }
            _ => Formula::Until(Paths::All, first, operands[1].clone()),
        })
    }
}
