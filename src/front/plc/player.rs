//! Plays scans of a controller's net with given inputs, by the plain firing rule.

use std::ops::ControlFlow::Break;

use smallvec::SmallVec;

use crate::base::error::{Error, Result};
use crate::net::{
    ArcKind, Bag, BindingSearch, Colour, Expr, Marking, Net, Place, PlaceId, ScanCycle, Step,
    TransitionId,
};

pub struct Player<'a> {
    net: &'a Net,
    pub scan: &'a ScanCycle,
    search: BindingSearch<'a>,
    /// The transitions that leave each control place.
    leaving: Vec<Vec<TransitionId>>,
    /// The control place that each transition leads to.
    destination: Vec<usize>,
    pub marking: Marking,
    /// By the place, what the next scan samples. At first that is each place's initial colour.
    pub inputs: Vec<Colour>,
}

/// The arcs by which a transition samples inputs: the place, the variable, and whether it is the
/// new value.
pub fn sampling(net: &Net, sample: TransitionId) -> impl Iterator<Item = (PlaceId, usize, bool)> {
    net.transitions[sample].arcs.iter().filter_map(|arc| match arc.kind {
        ArcKind::Input(Bag::One(Expr::Variable(old))) => Some((arc.place, old, false)),
        ArcKind::Output(Bag::One(Expr::Variable(new))) => Some((arc.place, new, true)),
        _ => None,
    })
}

impl<'a> Player<'a> {
    pub fn new(net: &'a Net) -> Result<Self> {
        let no_program = || Error::input(format!("`{}` is a net, and not a PLC program", net.name));
        let scan = net.scan.as_ref().ok_or_else(no_program)?;
        let mut leaving = vec![Vec::new(); scan.control.len()];
        let mut destination = vec![0; net.transitions.len()];
        for flow in scan.flow(net).map_err(Error::input)? {
            leaving[flow.from].push(flow.transition);
            destination[flow.transition] = flow.to;
        }
        let holds_one = |&(place, _): &(PlaceId, _)| net.places[place].initial.total() == 1;
        if leaving[0].len() != 1 || !scan.roles.iter().all(holds_one) {
            return Err(no_program());
        }
        let first = |place: &Place| place.initial.entries().first().map_or(0, |e| e.0);
        let (marking, inputs) = (net.initial_marking(), net.places.iter().map(first).collect());
        Ok(Self {
            net,
            scan,
            search: BindingSearch::new(net),
            leaving,
            destination,
            marking,
            inputs,
        })
    }

    /// Adds the steps of one scan. False if it stops on the way, as it does at a fault, or cannot
    /// start, as with an input that is out of its range.
    pub fn play(&mut self, steps: &mut Vec<Step>) -> Result<bool> {
        let mut next = self.sample();
        while let Some(step) = next {
            self.net.fire(&mut self.marking, step.transition, &step.binding)?;
            let control = self.destination[step.transition];
            steps.push(step);
            if control == 0 {
                return Ok(true);
            }
            next = self.leaving[control].iter().find_map(|&id| self.enabled(id));
        }
        Ok(false)
    }

    /// The colour of a variable's one token.
    pub fn value(&self, place: PlaceId) -> Colour {
        self.marking[place].entries().first().map_or(self.inputs[place], |entry| entry.0)
    }

    fn sample(&self) -> Option<Step> {
        let transition = self.leaving[0][0];
        let variables = &self.net.transitions[transition].variables;
        let mut binding: SmallVec<_> =
            variables.iter().map(|it| self.net.sorts[it.sort].first()).collect();
        for (place, variable, is_new) in sampling(self.net, transition) {
            binding[variable] = if is_new { self.inputs[place] } else { self.value(place) };
        }
        self.net.allows(&self.marking, transition, &binding).then_some(Step { transition, binding })
    }

    fn enabled(&self, transition: TransitionId) -> Option<Step> {
        let mut found = None;
        let outcome = self.search.for_each(&self.marking, transition, &mut |binding| {
            found = Some(Step { transition, binding: binding.into() });
            Break(())
        });
        found.filter(|_| outcome.is_break())
    }
}
