//! Decides whether the state equation has an integer solution that meets a goal.
//!
//! The linear program starts with the equation alone. It gains a constraint, and a disjunction is
//! split, only when its solution breaks that. Each infeasible leaf is certified; the constraints
//! that its certificate uses are a core, which is remembered and tells how far to jump back.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::certificate::{Row, TOLERANCE, refutes};
use super::equation::Equation;
use super::goal::{Goal, Goals, Node};
use super::simplex::{Relaxation, Solved, farkas_multipliers};
use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::base::stack::with_stack;

/// With more constraints to add than this, a fresh start is quicker than adding each.
const ADDED_SINGLY: usize = 4;
/// Each level of the search keeps a program. All together have at most so many entries.
const MAX_KEPT_ENTRIES: usize = 1 << 22;
/// Firing counts have no bounds, so branching on them might never end.
const MAX_INTEGER_BRANCHES: usize = 24;

pub enum Outcome {
    Impossible,
    /// A point that meets the goal, and that no lemma rules out. It need not be reachable.
    Solution(Vec<f64>),
    /// More effort might tell.
    Unfinished,
    /// The solver failed, or its certificate did.
    Failed,
}

/// What one search leaves for the next.
#[derive(Default)]
pub struct Learnt {
    /// Goals that every run meets.
    pub lemmas: Vec<Goal>,
    /// For each constraint, the sets of others with which it contradicts the equation.
    cores: HashMap<Goal, Vec<Vec<Goal>>>,
    root: Option<Relaxation>,
}

/// The levels whose assumptions cannot all hold.
type Conflict = BTreeSet<usize>;

enum Exit {
    With(Outcome),
    Stop(Stop),
}

impl From<Stop> for Exit {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

pub struct Search<'a> {
    equation: &'a Equation,
    goals: &'a mut Goals,
    learnt: &'a mut Learnt,
    meter: &'a mut Meter,
    /// The constraints and disjunctions that are assumed, in order and each with its level.
    trail: Vec<Goal>,
    levels: HashMap<Goal, usize>,
    /// The constraints that the present program has, with their rows.
    added: Vec<(Goal, Row)>,
    /// How many more programs may be solved, and disjunctions split.
    effort: usize,
    integer_branches: usize,
}

pub fn solve(
    equation: &Equation,
    goals: &mut Goals,
    learnt: &mut Learnt,
    goal: Goal,
    effort: usize,
    meter: &mut Meter,
) -> Result<Outcome, Stop> {
    let (trail, levels, added) = Default::default();
    let mut search = Search {
        equation,
        goals,
        learnt,
        meter,
        trail,
        levels,
        added,
        effort,
        integer_branches: 0,
    };
    match search.root().and_then(|root| search.assuming(goal, &root, 0)) {
        Ok(_) => Ok(Outcome::Impossible),
        Err(Exit::With(outcome)) => Ok(outcome),
        Err(Exit::Stop(stop)) => Err(stop),
    }
}

impl Search<'_> {
    fn root(&mut self) -> Result<Relaxation, Exit> {
        if self.learnt.root.is_none()
            && let Solved::Yes(root) = self.afresh()?
        {
            self.learnt.root = Some(root);
        }
        self.learnt.root.clone().ok_or(Exit::With(Outcome::Failed))
    }

    fn afresh(&mut self) -> Result<Solved<Relaxation>, Stop> {
        Relaxation::new(&rows(self.equation, &self.added), self.equation.columns.len(), self.meter)
    }

    fn assuming(
        &mut self,
        goal: Goal,
        program: &Relaxation,
        level: usize,
    ) -> Result<Conflict, Exit> {
        if level * program.entries() > MAX_KEPT_ENTRIES {
            return Err(Exit::With(Outcome::Failed));
        }
        let (assumed, added) = (self.trail.len(), self.added.len());
        for part in self.conjuncts(goal) {
            if self.levels.try_insert(part, level).is_ok() {
                self.trail.push(part);
            }
        }
        let known = self.trail[assumed..].iter().find_map(|&part| {
            self.clash(part).map(|conflict| conflict.into_iter().chain([level]).collect())
        });
        let conflict = known.map_or_else(|| with_stack(|| self.settle(program, level)), Ok)?;
        for part in self.trail.drain(assumed..) {
            self.levels.remove(&part);
        }
        self.added.truncate(added);
        Ok(conflict)
    }

    fn exert(&mut self) -> Result<(), Exit> {
        self.effort = self.effort.checked_sub(1).ok_or(Exit::With(Outcome::Unfinished))?;
        Ok(())
    }

    fn conjuncts(&self, goal: Goal) -> Vec<Goal> {
        match &self.goals[goal] {
            Node::All(parts) => parts.clone(),
            _ => vec![goal],
        }
    }

    /// The levels that a known core sets against this constraint.
    fn clash(&self, constraint: Goal) -> Option<Conflict> {
        let mut cores = self.learnt.cores.get(&constraint)?.iter();
        cores.find_map(|core| core.iter().map(|other| self.levels.get(other).copied()).collect())
    }

    /// Goes on until the assumptions are refuted, or a solution meets them all.
    fn settle(&mut self, program: &Relaxation, level: usize) -> Result<Conflict, Exit> {
        let mut own = None;
        loop {
            let program = own.as_ref().unwrap_or(program);
            let point = self.equation.point(program.values());
            let mut broken = self.broken(&point)?;
            if broken.is_empty() {
                broken.push(self.objection(point)?);
            }
            let is_constraint = |goal: &Goal| matches!(self.goals[*goal], Node::Constraint(_));
            let (constraints, disjunctions): (Vec<_>, Vec<_>) =
                broken.into_iter().partition(is_constraint);
            if constraints.is_empty() {
                return self.split(&disjunctions, program, level);
            }
            match self.add(&constraints, program)? {
                Solved::Yes(next) => own = Some(next),
                Solved::Infeasible => return self.certify(),
                Solved::Unknown => return Err(Exit::With(Outcome::Failed)),
            }
        }
    }

    /// The assumptions that the point breaks; or else the lemmas.
    fn broken(&mut self, point: &[f64]) -> Result<Vec<Goal>, Stop> {
        self.goals.forget_point();
        let mut among = |goals: &[Goal]| -> Vec<_> {
            goals.iter().copied().filter(|&goal| !self.goals.holds(goal, point)).collect()
        };
        let mut broken = among(&self.trail);
        if broken.is_empty() {
            broken = among(&self.learnt.lemmas);
        }
        self.meter.spend(point.len() / 8 + std::mem::take(&mut self.goals.work) / 4)?;
        Ok(broken)
    }

    /// Something that holds of every run and not of the point.
    fn objection(&mut self, point: Vec<f64>) -> Result<Goal, Exit> {
        self.meter.spend(self.equation.entries())?;
        let trap = self.equation.emptied_trap(&point).map(|trap| self.goals.verbatim(trap));
        let siphon = || self.equation.unfed_siphon(&point).map(|sides| self.goals.split(sides));
        if let Some(lemma) = trap.or_else(siphon) {
            self.learnt.lemmas.push(lemma);
            return Ok(lemma);
        }
        let fraction =
            point.iter().position(|value| (value - value.round()).abs() > 10.0 * TOLERANCE);
        let Some(at) = fraction.filter(|_| self.integer_branches < MAX_INTEGER_BRANCHES) else {
            return Err(Exit::With(Outcome::Solution(point)));
        };
        self.integer_branches += 1;
        let floor = point[at].floor().min(1e18) as i64;
        let side = |factor, bound| Row { terms: vec![(at, factor)], bound };
        Ok(self.goals.split([side(-1, -floor), side(1, floor + 1)]))
    }

    fn add(
        &mut self,
        constraints: &[Goal],
        program: &Relaxation,
    ) -> Result<Solved<Relaxation>, Exit> {
        self.exert()?;
        let singly = constraints.len() <= ADDED_SINGLY;
        for &goal in if singly { &constraints[..1] } else { constraints } {
            let Node::Constraint(constraint) = &self.goals[goal] else { continue };
            // One that is there already was broken by the solver's rounding.
            let row =
                self.equation.row(constraint).filter(|_| self.added.iter().all(|it| it.0 != goal));
            let row = row.ok_or(Exit::With(Outcome::Failed))?;
            self.meter.spend(row.terms.len() + self.added.len() / 64)?;
            let hopeless = refutes([(1, &row)]);
            self.added.push((goal, row));
            if hopeless {
                return Ok(Solved::Infeasible);
            }
        }
        Ok(match self.added.last() {
            Some((_, row)) if singly => program.with(row, self.meter)?,
            _ => self.afresh()?,
        })
    }

    /// Proves that the present program has no solution, and learns the core.
    fn certify(&mut self) -> Result<Conflict, Exit> {
        let rows = rows(self.equation, &self.added);
        let (first, width) = (rows.len() - self.added.len(), self.equation.columns.len());
        let mut multipliers: Vec<_> =
            (1..=rows.len()).map(|at| u64::from(at == rows.len())).collect();
        let proves = |multipliers: &[u64]| {
            refutes(multipliers.iter().copied().zip(rows.iter().copied()).filter(|it| it.0 > 0))
        };
        if !proves(&multipliers) {
            let found = farkas_multipliers(&rows, first, width, self.meter)?;
            multipliers = found.filter(|it| proves(it)).ok_or(Exit::With(Outcome::Failed))?;
        }
        let used = self.added.iter().zip(&multipliers[first..]).filter(|it| *it.1 > 0);
        // What has no level is a lemma, and holds anyway.
        let core: Vec<_> =
            used.map(|it| it.0.0).filter(|it| self.levels.contains_key(it)).collect();
        for &member in core.iter().filter(|_| core.len() <= 32) {
            let others = core.iter().copied().filter(|&other| other != member).collect();
            self.learnt.cores.entry(member).or_default().push(others);
        }
        Ok(core.iter().map(|member| self.levels[member]).collect())
    }

    /// Tries each side of the disjunction that has the fewest sides left.
    fn split(
        &mut self,
        broken: &[Goal],
        program: &Relaxation,
        level: usize,
    ) -> Result<Conflict, Exit> {
        let sides = |goal: Goal| match &self.goals[goal] {
            Node::Any(sides) => &sides[..],
            _ => &[],
        };
        let excluded = |side: Goal| match &self.goals[side] {
            Node::All(parts) => parts.iter().find_map(|&part| self.clash(part)),
            _ => self.clash(side),
        };
        let open =
            |&&goal: &&Goal| sides(goal).iter().filter(|&&it| excluded(it).is_none()).count();
        let &chosen = broken.iter().min_by_key(open).ok_or(Exit::With(Outcome::Failed))?;
        let (work, sides) =
            (broken.iter().map(|&it| sides(it).len()).sum(), sides(chosen).to_vec());
        self.meter.spend(work)?;
        self.exert()?;
        let mut conflict: Conflict = self.levels.get(&chosen).copied().into_iter().collect();
        for side in sides {
            let mut causes = self.assuming(side, program, level + 1)?;
            if !causes.remove(&(level + 1)) {
                return Ok(causes);
            }
            conflict.extend(causes);
        }
        Ok(conflict)
    }
}

fn rows<'a>(equation: &'a Equation, added: &'a [(Goal, Row)]) -> Vec<&'a Row> {
    equation.falling().map(|it| &equation.rows[it]).chain(added.iter().map(|it| &it.1)).collect()
}
