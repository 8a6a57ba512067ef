//! Linear constraints: the wide variables of a transition that meet in a comparison or are copied.
//!
//! A guard MDD would have a node for each value of the first of two such variables. So the guard gets
//! a truth variable in place of each comparison, and the relation's adder enforces it digit by digit.
//! Until then the guard allows too much, which is safe, since colour domains are overestimates anyway.

use super::arc_terms::{Action, ArcTerm};
use crate::base::tuning::symbolic::Symbolic;
use crate::net::{
    Arithmetic, Bag, Comparison, Expr, Interval, Net, PlaceId, SortId, Transition, Variable,
};

/// A constrained variable, or a value that they determine. Its digits count from the start of its interval.
pub struct Number<Holder = PlaceId> {
    pub interval: Interval,
    /// Its digits are decided so many powers earlier than the same digits of others.
    pub lead: u32,
    /// The places that it is taken from or given to. Their sort has the same interval.
    pub arcs: Vec<(Holder, Action)>,
}

/// A constant, and numbers with their factors.
#[derive(Clone, Default)]
pub struct Sum {
    pub constant: i128,
    pub terms: Vec<(usize, i64)>,
}

impl Sum {
    /// One number alone.
    pub fn of(number: usize) -> Self {
        Self { constant: 0, terms: vec![(number, 1)] }
    }
}

/// A sum, and the closed intervals in one of which it must lie.
pub type Constraint = (Sum, Vec<(i128, i128)>);

#[derive(Default)]
pub struct LinearConstraints {
    /// Variable `variables[i]` is number `i`. Sorted.
    pub variables: Vec<usize>,
    pub numbers: Vec<Number>,
    /// What each truth variable says of a sum and 0. They follow the transition's own variables.
    pub comparisons: Vec<(Sum, Comparison)>,
    /// Fix the numbers that are no variables.
    pub definitions: Vec<Constraint>,
}

impl LinearConstraints {
    /// The constraints on the variables of more than `narrow` colours, and the guard over truth
    /// variables. `None` if there are none, or a constrained variable is used in some other way,
    /// or on a place that may not be widened to its whole sort.
    pub fn find(
        net: &Net,
        tuning: &Symbolic,
        may_widen: &[bool],
        transition: &Transition,
        arcs: &[ArcTerm],
        narrow: u64,
    ) -> Option<(Self, Expr)> {
        if !arcs.iter().any(|arc| may_widen[arc.place] && !arc.variables.is_empty()) {
            return None;
        }
        let intervals = Interval::of_variables(&net.sorts, &transition.variables);
        let repeats = |condition: &Expr| is_periodic(net, tuning, &intervals, condition);
        let variables = constrained_variables(net, transition, arcs, narrow, repeats);
        let is_simple = |&v: &usize| net.sorts.parts(transition.variables[v].sort).is_empty();
        if variables.is_empty() || !variables.iter().all(is_simple) {
            return None;
        }
        let numbers =
            variables.iter().map(|&v| Number { interval: intervals[v], lead: 0, arcs: Vec::new() });
        let linear = Self { numbers: numbers.collect(), variables, ..Self::default() };
        let mut builder = Builder {
            net,
            tuning,
            variables: &transition.variables,
            intervals,
            linear,
            replaced: Vec::new(),
        };
        for arc in arcs {
            if builder.linear.binds(arc) {
                may_widen[arc.place].then_some(())?;
                builder.add_arc(arc)?;
            }
        }
        let guard = builder.substitute(&transition.guard)?;
        let levels = builder.linear.variables.len() + builder.replaced.len();
        (levels <= tuning.max_constrained_levels).then_some((builder.linear, guard))
    }

    pub fn binds(&self, arc: &ArcTerm) -> bool {
        arc.variables.iter().any(|&variable| self.number_of(variable).is_some())
    }

    pub fn number_of(&self, variable: usize) -> Option<usize> {
        self.variables.binary_search(&variable).ok()
    }

    /// These must be written in binary digits, over their whole sort.
    pub fn places(&self) -> impl Iterator<Item = PlaceId> {
        self.numbers.iter().flat_map(|number| &number.arcs).map(|arc| arc.0)
    }

    fn add_number(&mut self, number: Number) -> usize {
        self.numbers.push(number);
        self.numbers.len() - 1
    }
}

/// The operands of a condition that is made of other conditions.
fn connected(condition: &Expr) -> Option<Vec<&Expr>> {
    let is_condition =
        |expr: &Expr| matches!(expr, Expr::Not(_) | Expr::And(_) | Expr::Or(_) | Expr::Compare(..));
    match condition {
        Expr::Not(operand) => Some(vec![operand]),
        Expr::And(operands) | Expr::Or(operands) => Some(operands.iter().collect()),
        Expr::Compare(_, left, right) if is_condition(left) || is_condition(right) => {
            Some(vec![left, right])
        }
        _ => None,
    }
}

/// Whether the term takes a remainder that comes round many times, as the test of a low bit does.
/// A guard MDD would have an edge for each time.
fn is_periodic(net: &Net, tuning: &Symbolic, intervals: &[Interval], term: &Expr) -> bool {
    let (Expr::Compare(_, left, right) | Expr::Arithmetic(_, left, right)) = term else {
        return false;
    };
    if let (Expr::Arithmetic(Arithmetic::Modulo, ..), &Expr::Number(modulus @ 1..)) =
        (term, &**right)
    {
        let Interval { low, high } = left.interval(&net.sorts, intervals);
        if (high - low) / modulus >= tuning.few_quotients {
            return true;
        }
    }
    [left, right].into_iter().any(|operand| is_periodic(net, tuning, intervals, operand))
}

/// The wide variables that are copied, meet another, or are in a condition that `repeats`; and
/// whatever those meet in turn.
fn constrained_variables(
    net: &Net,
    transition: &Transition,
    arcs: &[ArcTerm],
    narrow: u64,
    repeats: impl Fn(&Expr) -> bool,
) -> Vec<usize> {
    let wide =
        |variable: usize| net.sorts[transition.variables[variable].sort].size() as u64 > narrow;
    let mut constrained = vec![false; transition.variables.len()];
    let (mut meetings, mut pending) = (Vec::new(), vec![&transition.guard]);
    while let Some(condition) = pending.pop() {
        match connected(condition) {
            Some(operands) => pending.extend(operands),
            None => {
                let met = condition.variables();
                if repeats(condition) {
                    met.iter().for_each(|&variable| constrained[variable] |= wide(variable));
                }
                meetings.push(met);
            }
        }
    }
    let mut first_place = vec![None; transition.variables.len()];
    for arc in arcs {
        for &variable in arc.variables.iter().filter(|&&variable| wide(variable)) {
            constrained[variable] |= *first_place[variable].get_or_insert(arc.place) != arc.place;
        }
    }
    while let Some(at) = meetings.iter().position(|met| {
        met.iter().any(|&v| constrained[v]) || met.iter().filter(|&&v| wide(v)).count() > 1
    }) {
        meetings.swap_remove(at).into_iter().for_each(|variable| constrained[variable] = true);
    }
    (0..constrained.len()).filter(|&variable| constrained[variable]).collect()
}

/// A power of two only moves digits, and never costs more than listing the values would.
fn is_cheap(factor: i64, most: i64) -> bool {
    factor.abs() <= most || factor.unsigned_abs().is_power_of_two()
}

struct Builder<'a> {
    net: &'a Net,
    tuning: &'a Symbolic,
    /// The transition's own, and their intervals.
    variables: &'a [Variable],
    intervals: Vec<Interval>,
    linear: LinearConstraints,
    /// The comparison that each truth variable stands for.
    replaced: Vec<&'a Expr>,
}

impl<'a> Builder<'a> {
    fn add_arc(&mut self, arc: &ArcTerm) -> Option<()> {
        let ([(1, Bag::One(term))], Action::Take | Action::Give) = (&arc.summands[..], arc.action)
        else {
            return None;
        };
        let number = self.colour(term, self.net.places[arc.place].sort)?;
        self.linear.numbers[number].arcs.push((arc.place, arc.action));
        Some(())
    }

    /// The number of a variable of this sort, or a new one for a colour some steps from it.
    fn colour(&mut self, term: &Expr, sort: SortId) -> Option<usize> {
        match term {
            Expr::Variable(v) if self.variables[*v].sort == sort => self.linear.number_of(*v),
            Expr::Shift(of, steps, inner) if *of == sort => {
                let (before, sort) = (self.colour(inner, sort)?, &self.net.sorts[sort]);
                let ahead = i128::from(steps.rem_euclid(sort.size()));
                let around = ahead - i128::from(sort.size());
                let after = self.linear.add_number(Number {
                    interval: Interval::of(sort),
                    lead: 0,
                    arcs: Vec::new(),
                });
                let distance = Sum { constant: 0, terms: vec![(after, 1), (before, -1)] };
                self.linear.definitions.push((distance, vec![(ahead, ahead), (around, around)]));
                Some(after)
            }
            _ => None,
        }
    }

    /// The condition with truth variables for the comparisons of several constrained variables.
    fn substitute(&mut self, condition: &'a Expr) -> Option<Expr> {
        if let Some(operands) = connected(condition) {
            let operands = operands.into_iter().map(|operand| self.substitute(operand));
            let mut operands: Vec<_> = operands.collect::<Option<_>>()?;
            return Some(match condition {
                Expr::And(_) => Expr::And(operands),
                Expr::Or(_) => Expr::Or(operands),
                Expr::Compare(how, ..) => Expr::compare(*how, operands.remove(0), operands.pop()?),
                _ => Expr::Not(Box::new(operands.pop()?)),
            });
        }
        let variables = condition.variables();
        let is_simple =
            variables.len() < 2 && !is_periodic(self.net, self.tuning, &self.intervals, condition);
        if is_simple || variables.first().and_then(|&v| self.linear.number_of(v)).is_none() {
            return Some(condition.clone());
        }
        let Expr::Compare(comparison, left, right) = condition else { return None };
        if !self.replaced.contains(&condition) {
            let mut difference = Sum::default();
            self.add(left, 1, &mut difference)?;
            self.add(right, -1, &mut difference)?;
            self.linear.comparisons.push((difference, *comparison));
            self.replaced.push(condition);
        }
        let truth = self.replaced.iter().position(|&known| known == condition)?;
        Some(Expr::Variable(self.intervals.len() + truth))
    }

    fn constant(&self, term: &Expr) -> Option<i64> {
        term.variables().is_empty().then(|| term.value(&self.net.sorts, &[]))
    }

    /// Adds a multiple of the term to the sum, unless it is not linear.
    fn add(&mut self, term: &Expr, factor: i64, sum: &mut Sum) -> Option<()> {
        let most = self.tuning.max_factor;
        let small = |factor: i64| is_cheap(factor, most).then_some(factor);
        if let Some(constant) = self.constant(term) {
            sum.constant += i128::from(factor) * i128::from(constant);
            return Some(());
        }
        let (operator, left, right) = match term {
            Expr::Variable(variable) => {
                sum.terms.push((self.linear.number_of(*variable)?, factor));
                return Some(());
            }
            Expr::Shift(sort, ..) => {
                sum.terms.push((self.colour(term, *sort)?, factor));
                return Some(());
            }
            Expr::Arithmetic(operator, left, right) => (*operator, &**left, &**right),
            _ => return None,
        };
        match operator {
            Arithmetic::Add | Arithmetic::Subtract => {
                self.add(left, factor, sum)?;
                self.add(right, if operator == Arithmetic::Add { factor } else { -factor }, sum)
            }
            Arithmetic::Multiply => {
                let scaled = |by, other| Some((small(self.constant(by)?)?, other));
                let (by, other) = scaled(left, right).or_else(|| scaled(right, left))?;
                self.add(other, small(factor.checked_mul(by)?)?, sum)
            }
            Arithmetic::Divide | Arithmetic::Modulo => {
                let divisor = self.constant(right).filter(|&divisor| divisor > 0)?;
                let quotient = self.quotient(left, divisor)?;
                if operator == Arithmetic::Divide {
                    sum.terms.push((quotient, factor));
                    return Some(());
                }
                sum.terms.push((quotient, divisor.checked_mul(-factor)?));
                self.add(left, factor, sum)
            }
        }
    }

    /// A new number, which is the one that leaves a remainder below the divisor.
    fn quotient(&mut self, dividend: &Expr, divisor: i64) -> Option<usize> {
        let Interval { low, high } = dividend.interval(&self.net.sorts, &self.intervals);
        let interval = Interval { low: low.div_euclid(divisor), high: high.div_euclid(divisor) };
        if !is_cheap(divisor, self.tuning.max_factor)
            && interval.high - interval.low >= self.tuning.few_quotients
        {
            return None;
        }
        let mut remainder = Sum::default();
        self.add(dividend, 1, &mut remainder)?;
        // Each digit of the quotient is decided beside the dividend's digit of the same worth.
        let finest = remainder.terms.iter().filter(|term| term.1 != 0).min_by_key(|it| it.1.abs());
        let (before, factor) = finest.map_or((0, 1), |it| (self.linear.numbers[it.0].lead, it.1));
        let lead = (before + divisor.ilog2()).saturating_sub(factor.abs().ilog2());
        let quotient = self.linear.add_number(Number { interval, lead, arcs: Vec::new() });
        remainder.terms.insert(0, (quotient, -divisor));
        self.linear.definitions.push((remainder, vec![(0, i128::from(divisor) - 1)]));
        Some(quotient)
    }
}
