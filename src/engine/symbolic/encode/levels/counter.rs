//! Counters: variables that only read or step the token of one place in binary digits. The adder
//! makes the relation of one for a whole interval of colours at once.

use super::slots::{Form, Slots};
use crate::engine::symbolic::encode::guards::{Action, ArcTerm};
use crate::net::{Bag, Expr, Net, PlaceId};

/// The place loses the variable's colour, gains the colour some steps further on, or both.
#[derive(Clone, Copy)]
pub struct Counter {
    pub place: PlaceId,
    pub takes: bool,
    pub gives: Option<i64>,
}

impl Counter {
    /// The counter that a variable is, if the arc terms use it in no other way.
    pub fn of(net: &Net, slots: &Slots, arcs: &[ArcTerm], variable: usize) -> Option<Self> {
        let mut users = arcs.iter().filter(|arc| arc.variables.contains(&variable)).peekable();
        let mut counter = Self { place: users.peek()?.place, takes: false, gives: None };
        for arc in users {
            let [(1, Bag::One(term))] = arc.summands[..] else { return None };
            match (arc.action, term) {
                _ if arc.place != counter.place => return None,
                (Action::Take, Expr::Variable(_)) => counter.takes = true,
                (Action::Give, Expr::Variable(_)) => counter.gives = Some(0),
                (Action::Give, Expr::Shift(sort, steps, term))
                    if *sort == net.places[arc.place].sort
                        && matches!(**term, Expr::Variable(_)) =>
                {
                    counter.gives = Some(*steps);
                }
                _ => return None,
            }
        }
        let long = matches!(slots.form(counter.place), Form::Digits { .. })
            && slots.of_place(counter.place).len() > 1;
        long.then_some(counter)
    }
}
