//! Terms of guards and arcs, and their values under a binding.

use smallvec::SmallVec;

use super::multiset::{Multiset, Tokens};
use super::sort::{BOOL, Colour, DOT, SortId, SortKind, Sorts};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub fn holds<T: Ord>(self, left: T, right: T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::Unequal => left != right,
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Greater => left > right,
            Self::AtLeast => left >= right,
        }
    }

    /// The comparison that holds just where this one does not.
    pub fn opposite(self) -> Self {
        match self {
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Greater => Self::AtMost,
            Self::AtLeast => Self::Less,
        }
    }

    /// The comparison that says the same with its operands swapped.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            symmetric => symmetric,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Euclidean, as is [`Self::Modulo`].
    Divide,
    Modulo,
}

/// A term with one value: a colour, a number, or a condition as 0 or 1.
///
/// A colour of a range is its own number, so ranges compare and add with each other by value.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Expr {
    Colour(SortId, Colour),
    Number(i64),
    /// An index into the transition's variables, and so into a binding.
    Variable(usize),
    /// A colour of this product sort.
    Tuple(SortId, Vec<Expr>),
    /// So many successors (predecessors if negative) in this sort, wrapping around.
    Shift(SortId, i64, Box<Expr>),
    /// The element of this partition that holds the colour.
    ElementOf(SortId, Box<Expr>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Compare(Comparison, Box<Expr>, Box<Expr>),
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    Cardinality(Box<Bag>),
    CardinalityOf(Box<Bag>, Box<Expr>),
    /// The first multiset holds all of the second.
    Contains(Box<Bag>, Box<Bag>),
}

/// A term whose value is a multiset.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Bag {
    One(Expr),
    All(SortId),
    /// A factor below zero counts as zero.
    Scale(Expr, Box<Bag>),
    /// Empty with no operands.
    Sum(Vec<Bag>),
    /// Stops at zero, colour by colour.
    Difference(Box<Bag>, Box<Bag>),
    /// All tuples of this product sort with one token from each operand.
    Product(SortId, Vec<Bag>),
}

impl Default for Expr {
    fn default() -> Self {
        Self::TRUE
    }
}

impl Expr {
    pub const TRUE: Self = Self::Colour(BOOL, 1);

    pub fn compare(comparison: Comparison, left: Self, right: Self) -> Self {
        Self::Compare(comparison, Box::new(left), Box::new(right))
    }

    pub fn holds(&self, sorts: &Sorts, binding: &[Colour]) -> bool {
        self.value(sorts, binding) != 0
    }

    pub fn value(&self, sorts: &Sorts, binding: &[Colour]) -> i64 {
        let value = |expr: &Self| expr.value(sorts, binding);
        match self {
            Self::Colour(_, constant) | Self::Number(constant) => *constant,
            Self::Variable(variable) => binding[*variable],
            Self::Tuple(sort, components) => sorts.join(*sort, components.iter().map(value)),
            Self::Shift(sort, steps, colour) => sorts[*sort].shift(value(colour), *steps),
            Self::ElementOf(partition, colour) => match &sorts[*partition].kind {
                SortKind::Partition { of, element_of, .. } => {
                    element_of[(value(colour) - sorts[*of].first()) as usize]
                }
                _ => unreachable!("a reader gives `ElementOf` a partition"),
            },
            Self::Not(operand) => i64::from(value(operand) == 0),
            Self::And(operands) => operands.iter().all(|operand| value(operand) != 0).into(),
            Self::Or(operands) => operands.iter().any(|operand| value(operand) != 0).into(),
            Self::Compare(comparison, left, right) => {
                comparison.holds(value(left), value(right)).into()
            }
            Self::Arithmetic(operator, left, right) => {
                let (left, right) = (value(left), value(right));
                match operator {
                    Arithmetic::Add => left + right,
                    Arithmetic::Subtract => left - right,
                    Arithmetic::Multiply => left * right,
                    Arithmetic::Divide => left.div_euclid(right),
                    Arithmetic::Modulo => left.rem_euclid(right),
                }
            }
            Self::Cardinality(bag) => bag.value(sorts, binding).total() as i64,
            Self::CardinalityOf(bag, colour) => {
                bag.value(sorts, binding).count(value(colour)) as i64
            }
            Self::Contains(whole, part) => {
                whole.value(sorts, binding).contains(&part.value(sorts, binding)).into()
            }
        }
    }

    /// The operands of nested conjunctions.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::And(operands) => operands.iter().flat_map(Self::conjuncts).collect(),
            always if *always == Self::TRUE => Vec::new(),
            other => vec![other],
        }
    }

    /// The variables used, sorted and each once.
    pub fn variables(&self) -> Vec<usize> {
        sorted_set(|found| self.collect_variables(found))
    }

    fn collect_variables(&self, found: &mut Vec<usize>) {
        match self {
            Self::Colour(..) | Self::Number(_) => {}
            Self::Variable(variable) => found.push(*variable),
            Self::Tuple(_, operands) | Self::And(operands) | Self::Or(operands) => {
                operands.iter().for_each(|operand| operand.collect_variables(found));
            }
            Self::Shift(_, _, operand) | Self::ElementOf(_, operand) | Self::Not(operand) => {
                operand.collect_variables(found);
            }
            Self::Compare(_, left, right) | Self::Arithmetic(_, left, right) => {
                left.collect_variables(found);
                right.collect_variables(found);
            }
            Self::Cardinality(bag) => bag.collect_variables(found),
            Self::CardinalityOf(bag, colour) => {
                bag.collect_variables(found);
                colour.collect_variables(found);
            }
            Self::Contains(whole, part) => {
                whole.collect_variables(found);
                part.collect_variables(found);
            }
        }
    }
}

impl Bag {
    /// So many plain tokens.
    pub fn dots(count: Tokens) -> Self {
        Self::One(Expr::Colour(DOT, 0)).times(count)
    }

    /// The term that lists these colours of a sort.
    pub fn constant(sort: SortId, tokens: &Multiset) -> Self {
        let term = |&(colour, n): &(Colour, Tokens)| Self::One(Expr::Colour(sort, colour)).times(n);
        match tokens.entries() {
            [only] => term(only),
            entries => Self::Sum(entries.iter().map(term).collect()),
        }
    }

    /// `count` is at most `MAX_TOKENS`.
    pub fn times(self, count: Tokens) -> Self {
        if count == 1 { self } else { Self::Scale(Expr::Number(count as i64), Box::new(self)) }
    }

    pub fn value(&self, sorts: &Sorts, binding: &[Colour]) -> Multiset {
        if let Self::One(colour) = self {
            return Multiset::of(colour.value(sorts, binding), 1);
        }
        let mut tokens = SmallVec::<[_; 4]>::new();
        self.for_each_token(sorts, binding, 1, &mut |colour, count| tokens.push((colour, count)));
        tokens.into_iter().collect()
    }

    /// Visits the tokens of `factor` times the value. A colour may come more than once.
    pub fn for_each_token(
        &self,
        sorts: &Sorts,
        binding: &[Colour],
        factor: Tokens,
        visit: &mut dyn FnMut(Colour, Tokens),
    ) {
        match self {
            Self::One(colour) => visit(colour.value(sorts, binding), factor),
            Self::All(sort) => sorts[*sort].colours().for_each(|colour| visit(colour, factor)),
            Self::Scale(times, bag) => {
                if let times @ 1.. = times.value(sorts, binding) {
                    bag.for_each_token(sorts, binding, factor.saturating_mul(times as u64), visit);
                }
            }
            Self::Sum(bags) => {
                bags.iter().for_each(|bag| bag.for_each_token(sorts, binding, factor, visit));
            }
            Self::Difference(whole, part) => {
                let part = part.value(sorts, binding);
                for &(colour, count) in whole.value(sorts, binding).entries() {
                    if let left @ 1.. = count.saturating_sub(part.count(colour)) {
                        visit(colour, left.saturating_mul(factor));
                    }
                }
            }
            Self::Product(sort, bags) => {
                let mut tuples = vec![(0, factor)];
                for (&part, bag) in sorts.parts(*sort).iter().zip(bags) {
                    let (part, tokens) = (&sorts[part], bag.value(sorts, binding));
                    let extend = |&(rank, count): &(Colour, Tokens)| {
                        tokens.entries().iter().map(move |&(colour, more)| {
                            (rank * part.size() + colour - part.first(), count.saturating_mul(more))
                        })
                    };
                    tuples = tuples.iter().flat_map(extend).collect();
                }
                tuples.into_iter().for_each(|(colour, count)| visit(colour, count));
            }
        }
    }

    /// The value as a sum of terms with constant factors above zero, split as far as that goes.
    pub fn summands(&self) -> Vec<(Tokens, &Self)> {
        match self {
            Self::Sum(bags) => bags.iter().flat_map(Self::summands).collect(),
            Self::Scale(Expr::Number(..=0), _) => Vec::new(),
            Self::Scale(Expr::Number(times), bag) => {
                let scale = |(count, bag): (Tokens, _)| (count.saturating_mul(*times as u64), bag);
                bag.summands().into_iter().map(scale).collect()
            }
            other => vec![(1, other)],
        }
    }

    /// The variables used, sorted and each once.
    pub fn variables(&self) -> Vec<usize> {
        sorted_set(|found| self.collect_variables(found))
    }

    fn collect_variables(&self, found: &mut Vec<usize>) {
        match self {
            Self::One(colour) => colour.collect_variables(found),
            Self::All(_) => {}
            Self::Scale(times, bag) => {
                times.collect_variables(found);
                bag.collect_variables(found);
            }
            Self::Sum(bags) | Self::Product(_, bags) => {
                bags.iter().for_each(|bag| bag.collect_variables(found));
            }
            Self::Difference(whole, part) => {
                whole.collect_variables(found);
                part.collect_variables(found);
            }
        }
    }
}

fn sorted_set(fill: impl FnOnce(&mut Vec<usize>)) -> Vec<usize> {
    let mut found = Vec::new();
    fill(&mut found);
    found.sort_unstable();
    found.dedup();
    found
}
