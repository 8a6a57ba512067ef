//! The run that shows a verdict.
//!
//! A claim about some path extends the run by that path, and the subformula that holds at its end is
//! explained in turn. A claim about all paths ends the explanation, since no one run can show it.

use std::sync::Arc;

use super::evaluate::Evaluator;
use super::normal::{Fairness, Literal};
use crate::base::error::Result;
use crate::dd::Set;
use crate::engine::symbolic::witness::Run;
use crate::logic::{Explanation, Formula, Paths};
use crate::net::Ending;

/// A formula and the value that it has.
type Claim<'a> = (&'a Arc<Formula>, bool);

/// How much a run can show of a claim.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Showing {
    /// The marking itself shows it.
    Marking,
    SomePath,
    AllPaths,
}

struct Tracer<'a> {
    evaluator: &'a mut Evaluator,
    fairness: Fairness,
    run: Run,
    showings: hashbrown::HashMap<(*const Formula, bool), Showing>,
}

pub fn explain(
    evaluator: &mut Evaluator,
    formula: &Arc<Formula>,
    fairness: Fairness,
) -> Result<Explanation> {
    let literal = evaluator.terms.convert(formula, &fairness);
    let value = evaluator.initially(literal)?;
    let run = Run::new(&evaluator.space);
    let mut tracer = Tracer { evaluator, fairness, run, showings: <_>::default() };
    let mut claim = (formula, value);
    let ending = loop {
        let begun = !tracer.run.trace.legs.is_empty();
        claim = match tracer.narrow(claim)? {
            (_, Showing::Marking) => break Ending::Open,
            (_, Showing::AllPaths) if !begun => return Ok(Explanation::NoSingleRun),
            (claim, Showing::AllPaths) => {
                let remark = format!(
                    "that {} here concerns all paths, so no single run shows it",
                    tracer.say(claim)
                );
                tracer.run.remark(remark);
                break Ending::Open;
            }
            (claim, Showing::SomePath) => match tracer.extend(claim)? {
                Ok(next) => next,
                Err(ending) => break ending,
            },
        };
    };
    let space = &mut tracer.evaluator.space;
    let deadlocks = space.deadlocks()?;
    let stuck = ending == Ending::Open && tracer.run.is_in(space, &deadlocks);
    // Getting stuck inside a compound step adds firings, which only a claim about deadlock needs.
    let shows_deadlock = stuck
        && (!space.has_compound_steps()
            || matches!(&**tracer.narrow(claim)?.0.0, Formula::Deadlock));
    let space = &mut tracer.evaluator.space;
    let ending = if shows_deadlock { tracer.run.get_stuck(space)? } else { ending };
    Ok(Explanation::Run(tracer.run.finish(space, ending)?))
}

impl Tracer<'_> {
    fn literal(&mut self, (formula, value): Claim) -> Literal {
        self.evaluator.terms.convert(formula, &self.fairness).being(value)
    }

    fn holds_here(&mut self, literal: Literal) -> Result<bool> {
        if self.run.trace.steps.is_empty() {
            return Ok(self.evaluator.initially(literal)?);
        }
        let here = self.run.here(&mut self.evaluator.space)?;
        Ok(!self.evaluator.select(literal, &here)?.is_empty())
    }

    fn say(&self, (formula, value): Claim) -> String {
        let text = formula.quoted(self.evaluator.space.net());
        format!("`{text}` {}", if value { "holds" } else { "fails" })
    }

    /// The most that a run could show of the claim, judged by its form alone.
    fn showing(&mut self, (formula, value): Claim) -> Showing {
        if let Some(&known) = self.showings.get(&(Arc::as_ptr(formula), value)) {
            return known;
        }
        let showing = match &**formula {
            Formula::Next(paths, _)
            | Formula::Finally(paths, _)
            | Formula::Globally(paths, _)
            | Formula::Until(paths, ..) => {
                if (*paths == Paths::Some) == value {
                    Showing::SomePath
                } else {
                    Showing::AllPaths
                }
            }
            _ => {
                let showings = parts((formula, value)).0.into_iter().map(|part| self.showing(part));
                showings
                    .filter(|&showing| showing != Showing::Marking)
                    .min()
                    .unwrap_or(Showing::Marking)
            }
        };
        self.showings.insert((Arc::as_ptr(formula), value), showing);
        showing
    }

    /// Goes down through the connectives to the part of a claim, true here, that is best shown.
    fn narrow<'f>(&mut self, claim: Claim<'f>) -> Result<(Claim<'f>, Showing)> {
        let (mut candidates, all_hold) = parts(claim);
        candidates.sort_by_cached_key(|&part| {
            let showing = self.showing(part);
            (all_hold && showing == Showing::Marking, showing)
        });
        let mut best: Option<(Claim, Showing)> = None;
        for part in candidates {
            let (literal, promise) = (self.literal(part), self.showing(part));
            // A part that the marking shows must not hide one that concerns all paths.
            let adds_nothing = |best: (Claim, Showing)| match promise {
                Showing::Marking => true,
                Showing::SomePath => false,
                Showing::AllPaths => best.1 == Showing::AllPaths,
            };
            if best.is_some_and(adds_nothing) {
                break;
            }
            if self.holds_here(literal)? {
                let found = self.narrow(part)?;
                if found.1 == Showing::SomePath || (found.1 == Showing::Marking && !all_hold) {
                    return Ok(found);
                }
                best = best.filter(|best| best.1 >= found.1).or(Some(found));
            }
        }
        Ok(best.unwrap_or_else(|| (claim, self.showing(claim))))
    }

    /// Follows a path that shows the claim. Returns the claim that holds at its end, or how it ends.
    fn extend<'f>(&mut self, (formula, value): Claim<'f>) -> Result<Result<Claim<'f>, Ending>> {
        Ok(match (&**formula, value) {
            (Formula::Next(_, operand), _) => {
                let goal = self.goal(&[(operand, value)])?;
                self.run.step_into(&mut self.evaluator.space, &goal)?;
                self.run.remark(format!("{} after this step", self.say((operand, value))));
                Ok((operand, value))
            }
            (Formula::Finally(_, operand), true) | (Formula::Globally(_, operand), false) => {
                self.until(Literal::TRUE, &[(operand, value)])?;
                Ok((operand, value))
            }
            (Formula::Globally(_, operand) | Formula::Finally(_, operand), _) => {
                Err(self.for_ever((operand, value))?)
            }
            (Formula::Until(_, path, goal), true) => {
                let path = self.literal((path, true));
                self.until(path, &[(goal, true)])?;
                Ok((goal, true))
            }
            (Formula::Until(_, path, goal), false) => {
                let (holding, reached) = (self.literal((path, true)), self.literal((goal, true)));
                let (breaks, _) =
                    self.evaluator.terms.ways_to_fail(holding, reached, &self.fairness);
                if self.holds_here(breaks)? {
                    self.until(!reached, &[(path, false), (goal, false)])?;
                    Ok((
                        if self.showing((goal, false)) == Showing::SomePath { goal } else { path },
                        false,
                    ))
                } else {
                    Err(self.for_ever((goal, false))?)
                }
            }
            _ => Err(Ending::Open),
        })
    }

    /// The markings where all the claims hold and a fair path starts.
    fn goal(&mut self, claims: &[Claim]) -> Result<Set> {
        let literals: Vec<_> = claims.iter().map(|&claim| self.literal(claim)).collect();
        let all = self.evaluator.terms.and(literals);
        let goal = self.evaluator.terms.fairly(all, &self.fairness);
        Ok(self.evaluator.satisfying(goal)?)
    }

    fn until(&mut self, path: Literal, goals: &[Claim]) -> Result<()> {
        let (through, goal) = (self.evaluator.satisfying(path)?, self.goal(goals)?);
        self.run.reach(&mut self.evaluator.space, &through, &goal)?;
        if self.run.trace.legs.is_empty() && self.evaluator.space.has_compound_steps() {
            self.run.trace.scans = Some(self.run.scans);
        }
        let claims: Vec<_> = goals.iter().map(|&claim| self.say(claim)).collect();
        self.run.remark(format!("{} here", claims.join(" and ")));
        Ok(())
    }

    /// Ends the run with a fair maximal path on which the claim always holds.
    fn for_ever(&mut self, claim: Claim) -> Result<Ending> {
        let operand = self.literal(claim);
        let lasting = self.evaluator.terms.globally(operand, &self.fairness);
        let lasting = self.evaluator.satisfying(lasting)?;
        let ending = self.evaluator.ending(&lasting)?;
        let conditions =
            self.fairness.iter().map(|&condition| self.evaluator.satisfying(condition));
        let conditions = conditions.collect::<Result<Vec<_>, _>>()?;
        let space = &mut self.evaluator.space;
        let (ending, extent) = if self.run.is_in(space, &ending) {
            let deadlocks = space.deadlocks()?;
            let ends = space.system.forest.intersection(&lasting, &deadlocks)?;
            self.run.reach(space, &lasting, &ends)?;
            (self.run.get_stuck(space)?, "all the way into this deadlock")
        } else {
            (self.run.lasso(space, &lasting, &conditions)?, "all the way, and on the loop for ever")
        };
        self.run.remark(format!("{} {extent}", self.say(claim)));
        Ok(ending)
    }
}

/// The claims about a connective's operands that can support it, and whether it needs all that hold.
fn parts<'f>((formula, value): Claim<'f>) -> (Vec<Claim<'f>>, bool) {
    match &**formula {
        Formula::Not(operand) => (vec![(operand, !value)], true),
        Formula::And(operands) => {
            (operands.iter().map(|operand| (operand, value)).collect(), value)
        }
        Formula::Or(operands) => {
            (operands.iter().map(|operand| (operand, value)).collect(), !value)
        }
        Formula::Implies(premise, conclusion) => {
            (vec![(conclusion, value), (premise, !value)], !value)
        }
        Formula::Equivalent(a, b) => (vec![(a, true), (a, false), (b, true), (b, false)], true),
        _ => (Vec::new(), true),
    }
}
