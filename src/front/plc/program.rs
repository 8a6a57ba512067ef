//! The typed control-flow graph that every language becomes: checked, with every call inlined,
//! every loop unrolled, every array taken apart and every name resolved.
//!
//! It is kept as nested statements. Control only moves forward, so a scan always ends.

use std::sync::Arc;
use std::time::Duration;

use hashbrown::HashMap;

use super::drawing::Spot;
use super::lexer::MAX_NUMBER;
use super::term::{TRUE, VariableId};
use crate::net::{Expr, Interval, Role};

/// An index into [`Program::checks`].
pub type CheckId = usize;
/// Names a block. A block's label is greater than those of the blocks around it.
pub type Label = usize;

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub name: String,
    /// The names of its sources.
    pub files: Vec<String>,
    pub parts: Arc<[PartName]>,
    /// The scan time, if it is known.
    pub period: Option<Duration>,
    pub enumerations: Vec<Enumeration>,
    pub variables: Vec<Variable>,
    /// The values of each variable's type, or those of them that it can come to hold.
    pub ranges: Vec<Interval>,
    /// The type's values, for the variables whose range was narrowed.
    pub declared: HashMap<VariableId, Interval>,
    /// What an input is sampled from, where the program may store more in it than that.
    pub sampled: HashMap<VariableId, Interval>,
    pub checks: Vec<Check>,
    /// The checks whose term is only a value to be shown. A program that is lowered has none.
    pub watches: HashMap<CheckId, Watch>,
    /// The times of steps, and the like.
    pub ages: Vec<VariableId>,
    pub body: Vec<Statement>,
}

/// A line of one of [`Program::files`]. Line 0 is for what the compiler adds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    pub file: usize,
    pub line: usize,
    /// An index into [`Program::parts`].
    pub part: Option<usize>,
}

/// What a unit, rung or block of an XML file is called.
#[derive(Clone, Debug)]
pub struct PartName {
    /// In messages.
    pub words: String,
    /// In the names of nodes, unless the line serves there.
    pub tag: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Watch {
    /// Empty for the top unit.
    pub instance: String,
    pub spot: Spot,
    pub of: Type,
}

/// A variable holds the rank of a value.
#[derive(Clone, Debug)]
pub struct Enumeration {
    pub name: String,
    pub values: Vec<String>,
    /// What each value is as an integer. They rise.
    pub numbers: Vec<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Integer(Width),
    /// In milliseconds.
    Time,
    /// An index into [`Program::enumerations`].
    Enumeration(usize),
    /// One of the intervals that this enumeration names.
    Real(usize),
    /// A constant time, in nanoseconds. No variable has this type.
    Duration,
    /// A constant REAL, as the bits of an `f64`. No variable has this type.
    Decimal,
}

/// An elementary type of integers or bit strings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Width {
    pub bits: u32,
    pub is_signed: bool,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// As formulas name it: `horn`, `delay.Q`, `table[1,2].x`.
    pub name: String,
    /// A second name, such as that of a global with its list.
    pub alias: Option<String>,
    pub of: Type,
    pub initial: i64,
    pub role: Role,
}

/// Whatever the variables hold, exactly one case of a step, or one arm of a branch, applies.
#[derive(Clone, Debug)]
pub enum Statement {
    Step(Step),
    Branch(Vec<Arm>),
    Block(Label, Vec<Statement>),
    /// Goes to the end of a block around it.
    Leave(Label, Site),
    /// With the condition under which it fails.
    Check(CheckId, Expr),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub site: Site,
    pub cases: Vec<Case>,
    /// No store can overflow, although the variables' ranges may not show that.
    pub fits: bool,
    /// If this is the call of a timer that counts its calls, its count.
    pub timer: Option<VariableId>,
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
    pub site: Site,
    pub guard: Expr,
    pub body: Vec<Statement>,
}

/// A run-time error, or a point on which controllers differ, that a run may come to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Check {
    pub site: Site,
    /// What the net calls the error, which stops the run. `None` for a caveat, which stops nothing.
    pub fault: Option<&'static str>,
    pub text: String,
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
            files: self.files.clone(),
            parts: self.parts.clone(),
            period: self.period,
            enumerations: self.enumerations.clone(),
            variables: self.variables.clone(),
            ranges: self.ranges.clone(),
            declared: self.declared.clone(),
            sampled: self.sampled.clone(),
            checks: self.checks.clone(),
            watches: self.watches.clone(),
            ages: self.ages.clone(),
            body,
        }
    }

    /// The scans that a time in nanoseconds takes, rounded up; `None` without a scan time.
    pub fn scans(&self, time: i64) -> Option<i64> {
        Some((time.max(0) as u128).div_ceil(self.period?.as_nanos()) as i64)
    }

    /// How a message starts that is about the site.
    pub fn place(&self, site: Site) -> String {
        let part = site.part.map(|part| format!(": in {}", self.parts[part].words));
        format!("{}:{}{}", self.files[site.file], site.line, part.unwrap_or_default())
    }

    /// How the name of a node ends that stands for the site.
    pub fn tag(&self, site: Site) -> String {
        let tag = site.part.and_then(|part| self.parts[part].tag.clone());
        tag.unwrap_or_else(|| format!("L{}", site.line))
    }
}

impl Width {
    /// The type of a number that is written without one. It takes that of what it meets.
    pub const LITERAL: Self = Self::signed(0);
    pub const DINT: Self = Self::signed(32);

    pub const fn signed(bits: u32) -> Self {
        Self { bits, is_signed: true }
    }

    pub const fn unsigned(bits: u32) -> Self {
        Self { bits, is_signed: false }
    }

    /// Its values, as far as our numbers go.
    pub fn range(self) -> Interval {
        let size = match self.bits {
            1..=32 => 1 << (self.bits - u32::from(self.is_signed)),
            _ => MAX_NUMBER,
        };
        Interval { low: if self.is_signed { -size } else { 0 }, high: size - 1 }
    }

    /// The type in which C computes with it.
    pub fn promoted(self) -> Self {
        if self.bits < 32 { Self::DINT } else { self }
    }

    pub fn name(self) -> String {
        let size = ["S", "", "D", "L"][(self.bits.max(8).ilog2() - 3) as usize];
        format!("{}{size}INT", if self.is_signed { "" } else { "U" })
    }
}

impl Variable {
    /// One that starts at 0.
    pub fn new(name: String, of: Type, role: Role) -> Self {
        Self { name, alias: None, of, initial: 0, role }
    }
}

impl Statement {
    pub fn site(&self, program: &Program) -> Site {
        match self {
            Self::Step(step) => step.site,
            Self::Branch(arms) => arms.first().map(|arm| arm.site).unwrap_or_default(),
            Self::Block(_, body) => body.first().map(|it| it.site(program)).unwrap_or_default(),
            Self::Leave(_, site) => *site,
            Self::Check(id, _) => program.checks[*id].site,
        }
    }

    /// The statements directly inside it.
    pub fn inner(&self) -> impl Iterator<Item = &Self> {
        let (arms, body): (&[Arm], &[Self]) = match self {
            Self::Branch(arms) => (arms, &[]),
            Self::Block(_, body) => (&[], body),
            _ => (&[], &[]),
        };
        arms.iter().flat_map(|arm| &arm.body).chain(body)
    }
}

impl Step {
    pub fn new(site: Site, cases: Vec<Case>) -> Self {
        Self { site, cases, fits: false, timer: None }
    }

    /// One whose stores cannot overflow.
    pub fn fitting(site: Site, cases: Vec<Case>) -> Self {
        Self { fits: true, ..Self::new(site, cases) }
    }
}

impl Case {
    pub fn always(name: String, stores: Vec<(VariableId, Expr)>) -> Self {
        Self { name, guard: TRUE, stores }
    }
}
