//! Goals: conjunctions and disjunctions of linear constraints, each stored once.
//!
//! They are simplified as they are made, by what is known of each counter's range.

use std::ops::Index;

use hashbrown::HashMap;

use super::certificate::Row;
use crate::base::stack::with_stack;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Goal(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Node {
    Constraint(Row),
    All(Vec<Goal>),
    Any(Vec<Goal>),
}

pub struct Goals {
    nodes: Vec<Node>,
    numbers: HashMap<Node, Goal>,
    /// For each counter, the least and the most that it holds. Other variables start at zero.
    pub ranges: Vec<(i64, Option<i64>)>,
    /// For each node, its value at the point with that stamp.
    values: Vec<(u64, bool)>,
    stamp: u64,
    /// The terms and operands made or evaluated since this was last taken.
    pub work: usize,
}

impl Goal {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);
}

impl Index<Goal> for Goals {
    type Output = Node;

    fn index(&self, goal: Goal) -> &Node {
        &self.nodes[goal.0]
    }
}

impl Goals {
    pub fn new(ranges: Vec<(i64, Option<i64>)>) -> Self {
        let (nodes, numbers, values) = Default::default();
        let mut goals = Self { nodes, numbers, ranges, values, stamp: 0, work: 0 };
        goals.intern(Node::All(Vec::new()));
        goals.intern(Node::Any(Vec::new()));
        goals
    }

    fn intern(&mut self, node: Node) -> Goal {
        *self.numbers.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.values.push((0, false));
            Goal(self.nodes.len() - 1)
        })
    }

    /// That the sum is at least the bound; or just true, if a number is too large.
    pub fn at_least(&mut self, mut terms: Vec<(usize, i128)>, mut bound: i128) -> Goal {
        self.work += 8 + terms.len();
        terms.retain(|&(at, factor)| match self.range(at) {
            (least, Some(most)) if least == most => {
                let rest = factor.checked_mul(least.into()).and_then(|it| bound.checked_sub(it));
                rest.map(|rest| bound = rest).is_none()
            }
            _ => true,
        });
        Row::normal(terms, bound).map_or(Goal::TRUE, |row| self.constraint(row))
    }

    fn constraint(&mut self, row: Row) -> Goal {
        let bound = i128::from(row.bound);
        if self.least(&row.terms, 1).is_some_and(|least| least >= bound) {
            Goal::TRUE
        } else if self.least(&row.terms, -1).is_some_and(|least| -least < bound) {
            Goal::FALSE
        } else {
            self.verbatim(row)
        }
    }

    /// The constraint even if the ranges imply it, since the linear program does not know those.
    pub fn verbatim(&mut self, row: Row) -> Goal {
        self.intern(Node::Constraint(row))
    }

    /// Notes that the counter never holds more. Goals made before stay valid.
    pub fn cap(&mut self, counter: usize, most: i64) {
        let known = &mut self.ranges[counter].1;
        *known = Some(known.map_or(most, |known| known.min(most)));
    }

    fn range(&self, at: usize) -> (i64, Option<i64>) {
        self.ranges.get(at).copied().unwrap_or((0, None))
    }

    /// The least value of the sum times `sign`.
    pub fn least(&self, sum: &[(usize, i64)], sign: i128) -> Option<i128> {
        sum.iter().try_fold(0_i128, |sum, &(at, factor)| {
            let (factor, (least, most)) = (sign * i128::from(factor), self.range(at));
            sum.checked_add(factor * i128::from(if factor > 0 { least } else { most? }))
        })
    }

    pub fn all(&mut self, operands: Vec<Goal>) -> Goal {
        let operands = self.flattened(operands, true);
        self.join(operands, Goal::FALSE, Node::All)
    }

    /// Constraints that fail only where their sum is at its least are added up into one, which
    /// says the same of integers and needs no split.
    pub fn any(&mut self, operands: Vec<Goal>) -> Goal {
        let mut operands = self.flattened(operands, false);
        let (mut terms, mut bound) = (Vec::new(), 1);
        let is_tight = |row: &Row| self.least(&row.terms, 1) == Some(i128::from(row.bound) - 1);
        let count = operands.len();
        operands.retain(|&operand| match &self[operand] {
            Node::Constraint(row) if is_tight(row) => {
                terms.extend(row.terms.iter().map(|&(at, factor)| (at, i128::from(factor))));
                bound += i128::from(row.bound) - 1;
                false
            }
            _ => true,
        });
        if operands.len() < count {
            operands.push(self.at_least(terms, bound));
            operands.retain(|&operand| operand != Goal::FALSE);
        }
        self.join(operands, Goal::TRUE, Node::Any)
    }

    /// The disjunction as it stands, for the search to split on.
    pub fn split(&mut self, sides: [Row; 2]) -> Goal {
        let sides = sides.map(|side| self.verbatim(side));
        self.intern(Node::Any(sides.into()))
    }

    fn flattened(&mut self, operands: Vec<Goal>, conjunction: bool) -> Vec<Goal> {
        let mut flat = Vec::new();
        for operand in operands {
            match (&self[operand], conjunction) {
                (Node::All(inner), true) | (Node::Any(inner), false) => flat.extend(inner),
                _ => flat.push(operand),
            }
        }
        self.work += 4 + flat.len();
        flat.sort_unstable();
        flat.dedup();
        flat
    }

    fn join(&mut self, operands: Vec<Goal>, decisive: Goal, node: fn(Vec<Goal>) -> Node) -> Goal {
        match operands[..] {
            [only] => only,
            _ if operands.contains(&decisive) => decisive,
            _ => self.intern(node(operands)),
        }
    }

    /// Must be called before [`Self::holds`] is asked about another point.
    pub fn forget_point(&mut self) {
        self.stamp += 1;
    }

    pub fn holds(&mut self, goal: Goal, point: &[f64]) -> bool {
        let Self { nodes, values, stamp, work, .. } = self;
        Evaluation { nodes, values, stamp: *stamp, work, point }.holds(goal)
    }
}

struct Evaluation<'a> {
    nodes: &'a [Node],
    values: &'a mut [(u64, bool)],
    stamp: u64,
    work: &'a mut usize,
    point: &'a [f64],
}

impl Evaluation<'_> {
    fn holds(&mut self, goal: Goal) -> bool {
        if self.values[goal.0].0 != self.stamp {
            let value = match &self.nodes[goal.0] {
                Node::Constraint(row) => {
                    *self.work += 1 + row.terms.len() / 8;
                    row.admits(self.point)
                }
                Node::All(operands) => with_stack(|| operands.iter().all(|&it| self.holds(it))),
                Node::Any(operands) => with_stack(|| operands.iter().any(|&it| self.holds(it))),
            };
            self.values[goal.0] = (self.stamp, value);
        }
        self.values[goal.0].1
    }
}
