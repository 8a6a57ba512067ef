//! The net on which one effect is decided: the slice of the program that influences the effect and
//! its causes, followed in each scan by the matrix's own timers and a flag that a scan has ended.

use std::sync::Arc;

use hashbrown::HashMap;

use super::lift::lift;
use super::{Cause, Counterexample, Failure, Matrix, MatrixProperty, Slice, sentence};
use crate::base::budget::Budget;
use crate::base::error::Result;
use crate::front::plc::blocks::{Block, Instance};
use crate::front::plc::lower::lower;
use crate::front::plc::program::{Case, Site, Statement, Step, Type, Variable};
use crate::front::plc::slice::slice;
use crate::front::plc::term::{self, VariableId};
use crate::logic::{Formula, Linear, Paths, Quantity};
use crate::net::{Arithmetic, Comparison, Expr, Interval, Leg, Marking, PlaceId, Role, Trace};

/// True when at least so many of the variables are.
struct Vote(Vec<VariableId>, usize);

pub struct Monitor {
    pub slice: Slice,
    /// For each row with a cell for the effect, its cause or the timer behind that.
    signals: HashMap<usize, Vote>,
    effect: usize,
    output: VariableId,
    started: VariableId,
}

impl Monitor {
    pub fn new(matrix: &Matrix, effect: usize) -> Result<Self> {
        let variable_at: HashMap<PlaceId, VariableId> = (matrix.whole.places.iter().zip(0..))
            .filter_map(|(at, id)| Some(((*at)?, id)))
            .collect();
        let vote = |cause: &Cause| {
            Vote(cause.sensors.iter().map(|place| variable_at[place]).collect(), cause.needed)
        };
        let cells = matrix.terms(effect).concat();
        let mut signals: HashMap<_, _> =
            cells.iter().map(|&(row, _)| (row, vote(&matrix.causes[row]))).collect();
        let output = variable_at[&matrix.effects[effect].place];
        let watched = signals.values().flat_map(|vote| vote.0.clone()).chain([output]);
        let cone = matrix.influence.cone(watched.collect(), &[]);

        let mut program = matrix.program.with_body(slice(&matrix.program.body, &cone));
        let step = |cases| Statement::Step(Step::new(Site::default(), cases));
        for (row, delay) in cells.iter().filter_map(|&(row, cell)| Some((row, cell.delay?))) {
            let name = format!("matrix.row{}", row + 1);
            let mut timer = Instance::declare(&mut program, Block::OnDelay, &name);
            timer.set_preset(&mut program, delay);
            program.body.push(step(timer.call(&[signals[&row].condition()])));
            signals.insert(row, Vote(vec![timer.first + 1], 1));
        }
        let name = String::from("matrix.started");
        let flag = Variable::new(name.clone(), Type::Bool, Role::Memory);
        let started = program.add(flag, Interval { low: 0, high: 1 });
        program.body.push(step(vec![Case::always(name, vec![(started, term::TRUE)])]));
        let mut kept = cone.variables;
        kept.resize(program.variables.len(), true);
        Ok(Self { slice: Slice(lower(&program, &kept)?), signals, effect, output, started })
    }

    /// That the failure never happens.
    pub fn formula(&self, matrix: &Matrix, failure: Failure) -> Formula {
        let is =
            |value: bool, formula| if value { formula } else { Arc::new(Formula::Not(formula)) };
        let terms = matrix.terms(self.effect).into_iter().map(|term| {
            let cells =
                term.iter().map(|(row, cell)| is(!cell.negated, self.atom(&self.signals[row])));
            Arc::new(Formula::And(cells.collect()))
        });
        let on_demand = failure == Failure::OnDemand;
        let fails = Formula::And(vec![
            self.atom(&Vote(vec![self.started], 1)),
            is(on_demand, Arc::new(Formula::Or(terms.collect()))),
            is(!on_demand, self.atom(&Vote(vec![self.output], 1))),
        ]);
        Formula::Globally(Paths::All, is(false, Arc::new(fails)))
    }

    /// A run of this net to the property's failure, as a run of the controller's with its sentence.
    pub fn counterexample(
        &self,
        matrix: &Matrix,
        property: &MatrixProperty,
        run: &Trace,
        budget: &Budget,
    ) -> Result<Counterexample> {
        let end = run.last_marking(self.slice.net())?;
        let (sentence, causes) = sentence::describe(matrix, property, |row| self.signal(row, &end));
        let mut trace = lift(run, &self.slice.0, &matrix.whole, budget)?;
        trace.legs.push(Leg { end: trace.steps.len(), shows: sentence });
        Ok(Counterexample { trace, causes })
    }

    /// The row's cause, or the timer behind it, before any negation.
    fn signal(&self, row: usize, marking: &Marking) -> bool {
        let vote = &self.signals[&row];
        self.places(vote).filter(|&place| marking[place].count(1) > 0).count() >= vote.1
    }

    fn atom(&self, vote: &Vote) -> Arc<Formula> {
        let terms = self.places(vote).map(|place| (1, Quantity::ColourOf(place))).collect();
        let (comparison, constant) = (Comparison::AtLeast, vote.1 as i64);
        Arc::new(Formula::Compare(Linear { terms, comparison, constant }))
    }

    fn places(&self, vote: &Vote) -> impl Iterator<Item = PlaceId> {
        vote.0.iter().filter_map(|&variable| self.slice.0.places[variable])
    }
}

impl Vote {
    fn condition(&self) -> Expr {
        let each = self.0.iter().map(|&variable| term::is_on(variable));
        match self.1 {
            1 => term::or(each),
            all if all == self.0.len() => term::and(each),
            needed => {
                let add = |sum, &id| term::arithmetic(Arithmetic::Add, sum, Expr::Variable(id));
                let sum = self.0.iter().fold(Expr::Number(0), add);
                term::compare(Comparison::AtLeast, sum, Expr::Number(needed as i64))
            }
        }
    }
}
