//! A formula may let a place stand for the colour of its one token. This makes sure that it has one.

use super::context::Analysis;
use crate::base::error::{Error, Result};
use crate::logic::{Formula, Property, Quantity};
use crate::net::{ArcKind, Interval, Net, PlaceId};
use crate::question::{Question, Value};

impl Analysis<'_> {
    /// Fails unless each such place always holds exactly one token.
    pub(super) fn require_single_tokens(&mut self, properties: &[&Property]) -> Result<()> {
        let net = self.context.net;
        let formulas = properties.iter().flat_map(|it| it.fairness.iter().chain([&it.formula]));
        let mut places = Vec::new();
        for part in formulas.flat_map(|formula| formula.parts()) {
            if let Formula::Compare(sum) = &**part {
                let colours = sum.terms.iter().filter(|term| !term.1.is_count());
                places.extend(colours.map(|term| term.1.place()));
            }
        }
        if !places.is_empty() {
            places.sort_unstable();
            places.dedup();
            let steady = keep_their_totals(net);
            places.retain(|&place| !steady[place] || net.places[place].initial.total() != 1);
        }
        places.into_iter().try_for_each(|place| self.require_single_token(place))
    }

    fn require_single_token(&mut self, place: PlaceId) -> Result<()> {
        let mut ledger = self.portfolio.ledger();
        let [fewest, _] = [-1, 1]
            .map(|sign| ledger.ask(Question::Maximum([(sign, Quantity::Tokens(place))].into())));
        let mut range = [None; 2];
        self.run(ledger, &mut |_, id, answer| {
            if let Value::Number(extreme) = answer.value {
                range[usize::from(id != fewest)] = Some(extreme.abs());
            }
        })?;
        if range == [Some(1); 2] {
            return Ok(());
        }
        let [least, most] = range.map(|n| n.map_or("any number of".into(), |n| n.to_string()));
        let name = &self.context.net.places[place].name;
        Err(Error::input(format!(
            "place `{name}` holds from {least} to {most} tokens, so it cannot stand for the colour of \
             one token; write `tokens({name}, COLOUR) > 0`"
        )))
    }
}

/// For each place, whether the arcs show that every firing gives it as many tokens as it takes.
fn keep_their_totals(net: &Net) -> Vec<bool> {
    let mut steady = vec![true; net.places.len()];
    let mut gains = vec![0_i128; net.places.len()];
    for (id, transition) in net.transitions.iter().enumerate() {
        let intervals = Interval::of_variables(&net.sorts, &transition.variables);
        for arc in &transition.arcs {
            let (bag, sign) = match &arc.kind {
                ArcKind::Input(bag) => (bag, -1),
                ArcKind::Output(bag) => (bag, 1),
                other => {
                    steady[arc.place] &= *other != ArcKind::Reset;
                    continue;
                }
            };
            match bag.size(&net.sorts, &intervals).as_point() {
                Some(size) => gains[arc.place] += sign * i128::from(size),
                None => steady[arc.place] = false,
            }
        }
        for arc in &transition.arcs {
            steady[arc.place] &= std::mem::take(&mut gains[arc.place]) == 0
                && net.code.as_ref().is_none_or(|code| code.keeps_total(id, arc.place));
        }
    }
    steady
}
