//! Random terms of the whole grammar, for one transition.

use fastrand::Rng;

use crate::net::{Arithmetic, BOOL, Bag, Comparison, DOT, Expr, SortId, SortKind, Sorts};

/// The most bindings that a transition is given.
const MAX_BINDINGS: i64 = 700;

pub const COMPARISONS: [Comparison; 6] = [
    Comparison::Equal,
    Comparison::Unequal,
    Comparison::Less,
    Comparison::AtMost,
    Comparison::Greater,
    Comparison::AtLeast,
];

pub fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

/// True one time in `times`.
pub fn one_in(rng: &mut Rng, times: u32) -> bool {
    rng.u32(..times) == 0
}

/// Variables are made as terms need them, so every term that is drawn must be used.
pub struct Terms {
    pub rng: Rng,
    pub variables: Vec<SortId>,
    sorts: Sorts,
}

impl Terms {
    pub fn new(rng: Rng, sorts: &Sorts) -> Self {
        Self { rng, variables: Vec::new(), sorts: sorts.clone() }
    }

    pub fn constant(&mut self, sort: SortId) -> Expr {
        Expr::Colour(sort, self.rng.i64(self.sorts[sort].colours()))
    }

    /// A new variable, or a constant if there are enough bindings already.
    pub fn fresh(&mut self, sort: SortId) -> Expr {
        let sorts = self.variables.iter().chain([&sort]);
        if sorts.map(|&sort| self.sorts[sort].size()).product::<i64>() > MAX_BINDINGS {
            return self.constant(sort);
        }
        self.variables.push(sort);
        Expr::Variable(self.variables.len() - 1)
    }

    /// What an input arc usually has: something that most tokens match.
    pub fn pattern(&mut self, sort: SortId) -> Expr {
        let parts = self.sorts.parts(sort).to_vec();
        match self.rng.u32(..10) {
            _ if sort == DOT => self.constant(DOT),
            0..=6 if !parts.is_empty() => {
                Expr::Tuple(sort, parts.iter().map(|&part| self.pattern(part)).collect())
            }
            0 | 1 => self.colour(sort, 1),
            2 => self.variable(sort),
            _ => self.fresh(sort),
        }
    }

    fn variable(&mut self, sort: SortId) -> Expr {
        let known: Vec<_> =
            (0..self.variables.len()).filter(|&at| self.variables[at] == sort).collect();
        if known.is_empty() || one_in(&mut self.rng, 4) {
            self.fresh(sort)
        } else {
            Expr::Variable(pick(&mut self.rng, &known))
        }
    }

    /// Mostly a sort that a variable has already.
    fn some_sort(&mut self) -> SortId {
        if self.variables.is_empty() || one_in(&mut self.rng, 5) {
            self.rng.usize(BOOL..self.sorts.iter().count())
        } else {
            pick(&mut self.rng, &self.variables)
        }
    }

    pub fn colour(&mut self, sort: SortId, depth: u32) -> Expr {
        let roll = self.rng.u32(..10);
        match self.sorts[sort].kind.clone() {
            SortKind::Dot if roll > 0 => self.constant(sort),
            _ if roll == 9 => self.constant(sort),
            SortKind::Product(parts) if roll < 7 => {
                Expr::Tuple(sort, parts.iter().map(|&part| self.colour(part, depth)).collect())
            }
            _ if depth == 0 => self.variable(sort),
            SortKind::Bool if roll < 5 => self.condition(depth - 1),
            SortKind::Partition { of, .. } if roll < 6 => {
                Expr::ElementOf(sort, Box::new(self.colour(of, depth - 1)))
            }
            SortKind::Range { first, last } if roll == 0 => {
                let size = Expr::Number(last - first + 1);
                let rank = arithmetic(Arithmetic::Modulo, self.number(depth), size);
                arithmetic(Arithmetic::Add, rank, Expr::Number(first))
            }
            SortKind::Range { first, last } if roll == 1 => {
                let inside = self.sorts.iter().filter(|(_, other)| {
                    let within = first <= other.first() && other.last() <= last;
                    within && matches!(other.kind, SortKind::Range { .. })
                });
                let inside: Vec<_> = inside.map(|(id, _)| id).collect();
                let subrange = pick(&mut self.rng, &inside);
                self.colour(subrange, depth - 1)
            }
            SortKind::Range { .. } | SortKind::Enumeration(_) if roll < 6 => {
                let steps = pick(&mut self.rng, &[1, 1, 1, -1, -1, 2, -3]);
                Expr::Shift(sort, steps, Box::new(self.colour(sort, depth - 1)))
            }
            _ => self.variable(sort),
        }
    }

    pub fn condition(&mut self, depth: u32) -> Expr {
        let sort = self.some_sort();
        let operands = |terms: &mut Self| {
            let count = pick(&mut terms.rng, &[0, 1, 2, 2, 2, 2, 2, 3, 3]);
            (0..count).map(|_| terms.condition(depth - 1)).collect()
        };
        match self.rng.u32(if depth == 0 { 5..14 } else { 0..14 }) {
            0 => Expr::Not(Box::new(self.condition(depth - 1))),
            1 | 2 => Expr::And(operands(self)),
            3 | 4 => Expr::Or(operands(self)),
            5 => Expr::Contains(Box::new(self.bag(sort, depth)), Box::new(self.bag(sort, 0))),
            6 | 7 => {
                let comparison = pick(&mut self.rng, &COMPARISONS);
                Expr::compare(comparison, self.number(depth), self.number(depth.min(1)))
            }
            _ if sort == BOOL => self.variable(BOOL),
            roll => {
                let ordered = self.sorts.parts(sort).is_empty();
                let comparison = pick(&mut self.rng, &COMPARISONS[..if ordered { 6 } else { 2 }]);
                let left = self.colour(sort, 0);
                let right = if roll < 10 { self.constant(sort) } else { self.colour(sort, depth) };
                Expr::compare(comparison, left, right)
            }
        }
    }

    fn number(&mut self, depth: u32) -> Expr {
        let sort = self.some_sort();
        match self.rng.u32(if depth == 0 { 5..10 } else { 0..10 }) {
            0 | 1 => {
                let operators = [Arithmetic::Add, Arithmetic::Subtract, Arithmetic::Multiply];
                let operator = pick(&mut self.rng, &operators);
                arithmetic(operator, self.number(depth - 1), self.number(0))
            }
            2 => {
                let operator = pick(&mut self.rng, &[Arithmetic::Divide, Arithmetic::Modulo]);
                let divisor = Expr::Number(pick(&mut self.rng, &[2, 2, 3, -2]));
                arithmetic(operator, self.number(depth - 1), divisor)
            }
            3 => Expr::Cardinality(Box::new(self.bag(sort, depth - 1))),
            4 => {
                let bag = self.bag(sort, depth - 1);
                Expr::CardinalityOf(Box::new(bag), Box::new(self.colour(sort, 0)))
            }
            5..=8 if matches!(self.sorts[sort].kind, SortKind::Range { .. }) => self.variable(sort),
            _ => Expr::Number(self.rng.i64(-1..4)),
        }
    }

    pub fn bag(&mut self, sort: SortId, depth: u32) -> Bag {
        let parts = self.sorts.parts(sort).to_vec();
        let operand = |terms: &mut Self| Box::new(terms.bag(sort, depth - 1));
        match self.rng.u32(if depth == 0 { 8..14 } else { 0..14 }) {
            0 => Bag::Scale(Expr::Number(self.rng.i64(0..3)), operand(self)),
            1 => Bag::Scale(self.number(depth - 1), operand(self)),
            2 | 3 => {
                let count = pick(&mut self.rng, &[0, 1, 2, 2, 2, 3]);
                Bag::Sum((0..count).map(|_| *operand(self)).collect())
            }
            4 => Bag::Difference(operand(self), operand(self)),
            5 => Bag::Difference(Box::new(Bag::All(sort)), operand(self)),
            6 | 7 if !parts.is_empty() => {
                Bag::Product(sort, parts.iter().map(|&part| self.bag(part, depth - 1)).collect())
            }
            8 => Bag::All(sort),
            _ => Bag::One(self.colour(sort, depth.min(1))),
        }
    }
}

fn arithmetic(operator: Arithmetic, left: Expr, right: Expr) -> Expr {
    Expr::Arithmetic(operator, Box::new(left), Box::new(right))
}
