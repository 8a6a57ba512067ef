//! Plays scans of a controller's net with given inputs, by the plain firing rule.
//!
//! The step that leaves a control place depends only on the places that its transitions touch. Few
//! of them change from scan to scan, so each control place keeps its last step, and the firing rule
//! is asked again only when those tokens differ.

use std::collections::BTreeSet;
use std::ops::ControlFlow::Break;

use smallvec::SmallVec;

use crate::base::error::{Error, Result};
use crate::net::{
    ArcKind, Bag, BindingSearch, Colour, Effect, Expr, Marking, Multiset, Net, Place, PlaceId,
    ScanCycle, Step, TransitionId, apply_effect,
};

pub struct Player<'a> {
    net: &'a Net,
    pub scan: &'a ScanCycle,
    search: BindingSearch<'a>,
    /// For each control place.
    exits: Vec<Exits>,
    /// The control place that each transition leads to.
    destination: Vec<usize>,
    marking: Marking,
    /// By the place, what the next scan samples. At first that is each place's initial colour.
    pub inputs: Vec<Colour>,
}

/// The ways out of one control place.
#[derive(Clone, Default)]
struct Exits {
    transitions: Vec<TransitionId>,
    /// The places that they touch, control places aside, with the tokens that `last` was found in.
    seen: Vec<(PlaceId, Multiset)>,
    last: Option<(Step, Effect)>,
}

impl Exits {
    /// The step that the marking allows, and its effect. The control token is here.
    fn step(
        &mut self,
        net: &Net,
        search: &BindingSearch,
        marking: &Marking,
    ) -> Result<Option<&(Step, Effect)>> {
        for (place, tokens) in &mut self.seen {
            if *tokens != marking[*place] {
                tokens.clone_from(&marking[*place]);
                self.last = None;
            }
        }
        if self.last.is_none()
            && let Some(step) = self.transitions.iter().find_map(|&id| enabled(search, marking, id))
        {
            let effect = net.effect(marking, step.transition, &step.binding)?;
            self.last = Some((step, effect));
        }
        Ok(self.last.as_ref())
    }
}

fn enabled(search: &BindingSearch, marking: &Marking, transition: TransitionId) -> Option<Step> {
    let mut found = None;
    let _ = search.for_each(marking, transition, &mut |binding| {
        found = Some(Step { transition, binding: binding.into() });
        Break(())
    });
    found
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
        let mut exits = vec![Exits::default(); scan.control.len()];
        let mut destination = vec![0; net.transitions.len()];
        for flow in scan.flow(net).map_err(Error::input)? {
            exits[flow.from].transitions.push(flow.transition);
            destination[flow.transition] = flow.to;
        }
        let holds_one = |&(place, _): &(PlaceId, _)| net.places[place].initial.total() == 1;
        if exits[0].transitions.len() != 1 || !scan.roles.iter().all(holds_one) {
            return Err(no_program());
        }
        let mut is_control = vec![false; net.places.len()];
        scan.control.iter().for_each(|&place| is_control[place] = true);
        for Exits { transitions, seen, .. } in &mut exits {
            let arcs = transitions.iter().flat_map(|&id| &net.transitions[id].arcs);
            let touched: BTreeSet<_> =
                arcs.map(|arc| arc.place).filter(|&place| !is_control[place]).collect();
            *seen = touched.into_iter().map(|place| (place, Multiset::default())).collect();
        }
        let first = |place: &Place| place.initial.entries().first().map_or(0, |e| e.0);
        let (marking, inputs) = (net.initial_marking(), net.places.iter().map(first).collect());
        Ok(Self { net, scan, search: BindingSearch::new(net), exits, destination, marking, inputs })
    }

    /// Visits the steps of one scan. False if it stops on the way, as it does at a fault, or cannot
    /// start, as with an input that is out of its range.
    pub fn play(&mut self, mut visit: impl FnMut(&Step)) -> Result<bool> {
        let Some(sample) = self.sample() else { return Ok(false) };
        self.net.fire(&mut self.marking, sample.transition, &sample.binding)?;
        visit(&sample);
        let mut control = self.destination[sample.transition];
        while control != 0 {
            let next = self.exits[control].step(self.net, &self.search, &self.marking)?;
            let Some((step, effect)) = next else { return Ok(false) };
            apply_effect(&mut self.marking, effect);
            visit(step);
            control = self.destination[step.transition];
        }
        Ok(true)
    }

    /// The colour of a variable's one token.
    pub fn value(&self, place: PlaceId) -> Colour {
        self.marking[place].entries().first().map_or(self.inputs[place], |entry| entry.0)
    }

    fn sample(&self) -> Option<Step> {
        let transition = self.exits[0].transitions[0];
        let variables = &self.net.transitions[transition].variables;
        let mut binding: SmallVec<_> =
            variables.iter().map(|it| self.net.sorts[it.sort].first()).collect();
        for (place, variable, is_new) in sampling(self.net, transition) {
            binding[variable] = if is_new { self.inputs[place] } else { self.value(place) };
        }
        self.net.allows(&self.marking, transition, &binding).then_some(Step { transition, binding })
    }
}
