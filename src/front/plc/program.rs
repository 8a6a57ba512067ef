//! A flat program: checked, with every call inlined and every name resolved.

use std::time::Duration;

use hashbrown::HashMap;

use super::term::{FALSE, TRUE, VariableId};
use crate::net::{Expr, Interval, Role};

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub name: String,
    /// The name of its source, for the messages of faults.
    pub file: String,
    /// The scan time, if a configuration gives it.
    pub period: Option<Duration>,
    pub enumerations: Vec<Enumeration>,
    pub variables: Vec<Variable>,
    /// The values of each variable's type, or those of them that it can come to hold.
    pub ranges: Vec<Interval>,
    /// The type's values, for the variables whose range was narrowed.
    pub declared: HashMap<VariableId, Interval>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Enumeration {
    pub name: String,
    pub values: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Integer,
    /// Of constants only.
    Time,
    /// An index into [`Program::enumerations`].
    Enumeration(usize),
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// As formulas name it: `horn`, `delay.Q`.
    pub name: String,
    pub of: Type,
    pub initial: i64,
    pub role: Role,
}

/// Whatever the variables hold, exactly one case of a step, or one arm of a branch, applies.
#[derive(Clone, Debug)]
pub enum Statement {
    Step(Step),
    Branch(Vec<Arm>),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub line: usize,
    pub cases: Vec<Case>,
    /// If this is the call of a timer, its count and the offset of the call in the source.
    pub timer: Option<(VariableId, usize)>,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub name: String,
    pub guard: Expr,
    /// Made all at once. A Boolean gets a constant or a variable, never a condition.
    pub stores: Vec<(VariableId, Expr)>,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub name: &'static str,
    pub line: usize,
    pub guard: Expr,
    pub body: Vec<Statement>,
}

impl Program {
    pub fn add(&mut self, variable: Variable, range: Interval) -> VariableId {
        self.variables.push(variable);
        self.ranges.push(range);
        self.variables.len() - 1
    }

    /// The same declarations with other statements.
    pub fn with_body(&self, body: Vec<Statement>) -> Self {
        Self {
            name: self.name.clone(),
            file: self.file.clone(),
            period: self.period,
            enumerations: self.enumerations.clone(),
            variables: self.variables.clone(),
            ranges: self.ranges.clone(),
            declared: self.declared.clone(),
            body,
        }
    }

    /// The scans that a time in nanoseconds takes, rounded up; `None` without a scan time.
    pub fn scans(&self, time: i64) -> Option<i64> {
        Some((time as u128).div_ceil(self.period?.as_nanos()) as i64)
    }
}

impl Statement {
    /// Leaves out the arms that are never taken.
    pub fn branch(mut arms: Vec<Arm>) -> Self {
        arms.retain(|arm| arm.guard != FALSE);
        Self::Branch(arms)
    }

    pub fn line(&self) -> usize {
        match self {
            Self::Step(step) => step.line,
            Self::Branch(arms) => arms.first().map_or(0, |arm| arm.line),
        }
    }
}

impl Case {
    pub fn always(name: String, stores: Vec<(VariableId, Expr)>) -> Self {
        Self { name, guard: TRUE, stores }
    }
}
