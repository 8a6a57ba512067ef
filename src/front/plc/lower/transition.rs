//! Writes one guarded move of the control token as a transition. It has one input and one output
//! arc on each variable that it touches.

use std::collections::BTreeMap;

use crate::front::plc::facts::{Facts, LEAST_WIDTH};
use crate::front::plc::program::{Case, Program};
use crate::front::plc::term::{self, FALSE, VariableId};
use crate::net::{
    Arc, ArcKind, Arithmetic, BOOL, Bag, Comparison, Expr, Identifiers, Interval, Net, PlaceId,
    SortId, Transition, Variable,
};

/// A store that adds at most this much is written with successors, and any other as an equation.
const MAX_SHIFT: i64 = 16;

pub struct Draft<'a> {
    net: &'a Net,
    program: &'a Program,
    places: &'a [Option<PlaceId>],
    names: Identifiers,
    variables: Vec<Variable>,
    /// The token that is taken from each touched variable's place.
    taken: BTreeMap<VariableId, Expr>,
    /// The token that is put back, where it differs.
    given: BTreeMap<VariableId, Expr>,
    conjuncts: Vec<Expr>,
}

impl<'a> Draft<'a> {
    pub fn new(net: &'a Net, program: &'a Program, places: &'a [Option<PlaceId>]) -> Self {
        Self {
            net,
            program,
            places,
            names: Identifiers::ignoring_case(),
            variables: Vec::new(),
            taken: BTreeMap::new(),
            given: BTreeMap::new(),
            conjuncts: Vec::new(),
        }
    }

    /// Lets an input take any of the values that it is sampled from.
    pub fn sample_input(&mut self, input: VariableId) {
        let new = self.sample(input);
        if let Some(&values) = self.program.sampled.get(&input) {
            let allowed = term::not(&term::outside(&new, self.program.ranges[input], values));
            let colour = |bound: &Expr| match bound {
                Expr::Compare(comparison, _, limit) => {
                    let limit = Expr::Colour(self.sort(input), limit.value(&self.net.sorts, &[]));
                    Some(Expr::compare(*comparison, new.clone(), limit))
                }
                _ => None,
            };
            let bounds: Vec<_> = allowed.conjuncts().into_iter().filter_map(colour).collect();
            self.conjuncts.extend(bounds);
        }
    }

    /// Lets the variable take any value.
    fn sample(&mut self, variable: VariableId) -> Expr {
        self.token(variable);
        let new = self.fresh(variable, "new_");
        self.given.insert(variable, new.clone());
        new
    }

    /// Adds the guard and the stores; false if they can never apply. `facts` must know only the
    /// types, and is left for the caller to undo.
    pub fn add(&mut self, case: &Case, facts: &mut Facts) -> bool {
        let guard = self.fix_values(&case.guard, facts);
        if guard == FALSE {
            return false;
        }
        if guard != term::TRUE {
            let converted = self.convert(&guard);
            self.conjuncts.extend(converted.conjuncts().into_iter().cloned());
        }
        case.stores.iter().all(|(target, value)| self.store(*target, facts.simplify(value)))
    }

    /// Where the guard allows a variable one value, puts that on the arc. Returns what remains.
    fn fix_values(&mut self, guard: &Expr, facts: &mut Facts) -> Expr {
        let mut guard = facts.simplify(guard);
        loop {
            let mark = facts.mark();
            let possible = facts.assume(&guard);
            let mut fixed = facts.undo(mark);
            fixed.retain(|(_, interval)| interval.as_point().is_some());
            if !possible || fixed.is_empty() {
                return if possible { guard } else { FALSE };
            }
            for (variable, interval) in fixed {
                facts.set(variable, interval);
                self.taken.insert(variable, Expr::Colour(self.sort(variable), interval.low));
            }
            guard = facts.simplify(&guard);
        }
    }

    /// False if the value is a constant that the target cannot hold.
    fn store(&mut self, target: VariableId, value: Expr) -> bool {
        let (sort, Interval { low, high }) = (self.sort(target), self.program.ranges[target]);
        self.token(target);
        let given = match split_shift(&value, self.program.ranges[target]) {
            (Expr::Number(constant), _) if !(low..=high).contains(&constant) => return false,
            (Expr::Number(constant), _) => Expr::Colour(sort, constant),
            (Expr::Variable(source), 0) if self.sort(source) == sort => self.token(source),
            (Expr::Variable(source), by) if self.sort(source) == sort && by.abs() <= MAX_SHIFT => {
                Expr::Shift(sort, by, Box::new(self.token(source)))
            }
            _ => {
                let (value, new) = (self.convert(&value), self.sample(target));
                self.conjuncts.push(Expr::compare(Comparison::Equal, new.clone(), value));
                new
            }
        };
        self.given.insert(target, given);
        true
    }

    /// The term over this transition's variables, with a constant that faces a variable as a
    /// colour of its sort. The term is simplified, so that colour exists.
    fn convert(&mut self, term: &Expr) -> Expr {
        match term {
            Expr::Variable(variable) => self.token(*variable),
            Expr::And(operands) => Expr::And(operands.iter().map(|o| self.convert(o)).collect()),
            Expr::Or(operands) => Expr::Or(operands.iter().map(|o| self.convert(o)).collect()),
            Expr::Compare(comparison, left, right) => {
                let (comparison, right) = match (&**left, &**right) {
                    (&Expr::Variable(variable), &Expr::Number(constant)) => {
                        match (self.sort(variable), *comparison) {
                            (BOOL, Comparison::Unequal) => {
                                (Comparison::Equal, Expr::Colour(BOOL, 1 - constant))
                            }
                            (sort, comparison) => (comparison, Expr::Colour(sort, constant)),
                        }
                    }
                    _ => (*comparison, self.convert(right)),
                };
                Expr::compare(comparison, self.convert(left), right)
            }
            Expr::Arithmetic(operator, left, right) => {
                let (left, right) = (self.convert(left), self.convert(right));
                Expr::Arithmetic(*operator, Box::new(left), Box::new(right))
            }
            constant => constant.clone(),
        }
    }

    /// The variable's value before the firing.
    fn token(&mut self, variable: VariableId) -> Expr {
        if !self.taken.contains_key(&variable) {
            let token = self.fresh(variable, "");
            self.taken.insert(variable, token);
        }
        self.taken[&variable].clone()
    }

    fn fresh(&mut self, variable: VariableId, prefix: &str) -> Expr {
        let own = self.program.variables[variable].name.replace(']', "");
        let wanted = format!("{prefix}{}", own.replace(|c: char| !c.is_alphanumeric(), "_"));
        let name = self.names.unique(&wanted);
        self.variables.push(Variable { name, sort: self.sort(variable) });
        Expr::Variable(self.variables.len() - 1)
    }

    fn place(&self, variable: VariableId) -> PlaceId {
        self.places[variable].expect("a slice keeps every variable that its statements use")
    }

    fn sort(&self, variable: VariableId) -> SortId {
        self.net.places[self.place(variable)].sort
    }

    pub fn finish(mut self, id: String, from: PlaceId, to: PlaceId) -> Transition {
        let mut arcs = vec![
            Arc { place: from, kind: ArcKind::Input(Bag::dots(1)) },
            Arc { place: to, kind: ArcKind::Output(Bag::dots(1)) },
        ];
        for (variable, taken) in std::mem::take(&mut self.taken) {
            let given = self.given.remove(&variable).unwrap_or_else(|| taken.clone());
            let place = self.place(variable);
            arcs.push(Arc { place, kind: ArcKind::Input(Bag::One(taken)) });
            arcs.push(Arc { place, kind: ArcKind::Output(Bag::One(given)) });
        }
        let guard = match self.conjuncts.len() {
            0 | 1 => self.conjuncts.pop().unwrap_or(Expr::TRUE),
            _ => Expr::And(self.conjuncts),
        };
        let variables = self.variables;
        Transition { name: id.clone(), id, variables, guard, arcs, ..Transition::default() }
    }
}

/// The value as a term plus a constant. Successors wrap around by themselves, so a variable that is
/// wrapped into the range comes without its remainder.
fn split_shift(value: &Expr, range: Interval) -> (Expr, i64) {
    let (base, offset) = term::split_offset(value.clone());
    if let Some((inner, modulus)) = term::by_power_of_two(&base, Arithmetic::Modulo)
        && modulus >= LEAST_WIDTH
        && (offset, offset + modulus - 1) == (range.low, range.high)
        && let (variable @ Expr::Variable(_), by) = term::split_offset(inner.clone())
    {
        return (variable, by + offset);
    }
    (base, offset)
}
