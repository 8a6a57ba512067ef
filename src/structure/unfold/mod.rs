//! The place/transition net of a coloured net: a place for each colour that can arrive, and a
//! transition for each binding that these colours allow. Markings correspond one to one.

pub mod survey;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::survey::{Excess, colours_of};
use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::meter::Meter;
use crate::net::{
    Arc, ArcKind, Bag, Capacity, Colour, DOT, Fault, Identifiers, Marking, Multiset, Net, Place,
    PlaceId, ScanCycle, Tokens, Transition,
};

/// The most places, and the most transitions, of an unfolded net.
const MAX_NODES: usize = 1_000_000;
const MAX_ARCS: usize = 8_000_000;
const STEPS_BETWEEN_CHECKS: usize = 1024;

impl Net {
    /// Fails if the result would exceed a limit on its size.
    pub fn unfold(&self, budget: &Budget) -> Result<Net> {
        let (colours, bindings) = survey::run(self, MAX_NODES, &mut Meter::new(budget))?.map_err(
            |excess| match excess {
                Excess::Places(id) => too_large(MAX_NODES, "places", &self.places[id].id),
                Excess::Transitions(id) => {
                    too_large(MAX_NODES, "transitions", &self.transitions[id].id)
                }
            },
        )?;
        let mut unfolder = Unfolder::new(self, colours);
        for place in 0..self.places.len() {
            budget.check()?;
            unfolder.add_place(place);
        }
        let mut copies = Vec::new();
        for (transition, bindings) in self.transitions.iter().zip(bindings) {
            let first = unfolder.plain.transitions.len();
            for binding in bindings {
                if unfolder.plain.transitions.len().is_multiple_of(STEPS_BETWEEN_CHECKS) {
                    budget.check()?;
                }
                unfolder.add_transition(transition, &binding)?;
            }
            copies.push(first..unfolder.plain.transitions.len());
        }
        let Unfolder { mut plain, parts, .. } = unfolder;
        let unfolded = |places: &Vec<PlaceId>| {
            places.iter().flat_map(|&place| parts[place].by_colour.clone()).collect()
        };
        plain.units = self.units.iter().map(unfolded).collect();
        plain.scan = self.scan.as_ref().map(|scan| {
            let faults = scan.faults.iter().flat_map(|fault| {
                let copy = |transition| Fault { transition, message: fault.message.clone() };
                copies[fault.transition].clone().map(copy)
            });
            let (control, faults) = (unfolded(&scan.control), faults.collect());
            ScanCycle { control, period: scan.period, roles: Vec::new(), faults }
        });
        Ok(plain)
    }
}

fn too_large(limit: usize, what: &str, at: &str) -> Error {
    Error::input(format!("the unfolded net exceeds the limit of {limit} {what}, at `{at}`"))
}

/// What one coloured place has become.
struct Parts {
    /// In the order of the colours.
    by_colour: Range<PlaceId>,
    /// Counts the tokens of all colours, where a capacity or an inhibitor arc asks for that.
    total: Option<PlaceId>,
}

struct Unfolder<'a> {
    net: &'a Net,
    colours: Marking,
    needs_total: Vec<bool>,
    plain: Net,
    parts: Vec<Parts>,
    ids: Identifiers,
    arcs: usize,
}

impl<'a> Unfolder<'a> {
    fn new(net: &'a Net, colours: Marking) -> Self {
        let bounded = |place: &Place| place.capacity.as_ref().is_some_and(|c| c.total.is_some());
        let mut needs_total: Vec<_> = net.places.iter().map(bounded).collect();
        let mut ids = Identifiers::default();
        for transition in &net.transitions {
            ids.take(&transition.id);
            for arc in &transition.arcs {
                needs_total[arc.place] |= matches!(arc.kind, ArcKind::TotalInhibitor(_));
            }
        }
        for place in &net.places {
            ids.take(&place.id);
        }
        let plain = Net { name: net.name.clone(), ..Net::default() };
        Self { net, colours, needs_total, plain, parts: Vec::new(), ids, arcs: 0 }
    }

    fn add_place(&mut self, id: PlaceId) {
        let (place, places) = (&self.net.places[id], &mut self.plain.places);
        let first = places.len();
        if place.sort == DOT {
            places.push(place.clone());
            return self.parts.push(Parts { by_colour: first..first + 1, total: None });
        }
        let capacity = place.capacity.clone().unwrap_or_default();
        let mut part = |suffix: &str, tokens, room: Option<Tokens>| Place {
            id: self.ids.fresh(&format!("{}_{}", place.id, suffix.trim_start_matches('('))),
            name: format!("{}[{suffix}]", place.name),
            initial: Multiset::of(0, tokens),
            capacity: room.map(|_| Capacity {
                total: room,
                by_colour: None,
                before_inputs: capacity.before_inputs,
            }),
            ..Place::default()
        };
        for colour in colours_of(&self.colours[id]) {
            let name = self.net.sorts.colour_name(place.sort, colour);
            let room = capacity.by_colour.as_ref().map(|rooms| rooms.count(colour));
            places.push(part(&name, place.initial.count(colour), room));
        }
        let by_colour = first..places.len();
        let total = self.needs_total[id].then_some(places.len());
        places.extend(total.map(|_| part("total", place.initial.total(), capacity.total)));
        self.parts.push(Parts { by_colour, total });
    }

    fn add_transition(&mut self, transition: &Transition, binding: &[Colour]) -> Result<()> {
        let mut arcs = Vec::new();
        for arc in &transition.arcs {
            self.unfold_arc(arc, binding, &mut arcs);
        }
        self.arcs += arcs.len();
        if self.arcs > MAX_ARCS {
            return Err(too_large(MAX_ARCS, "arcs", &transition.id));
        }
        let Transition { id, name, priority, position, .. } = transition;
        let mut plain = Transition { arcs, priority: *priority, ..Transition::default() };
        if binding.is_empty() {
            (plain.id, plain.name, plain.position) = (id.clone(), name.clone(), *position);
        } else {
            let (mut values, mut pairs) = (Vec::new(), Vec::new());
            for (variable, &colour) in transition.variables.iter().zip(binding) {
                let value = self.net.sorts.colour_name(variable.sort, colour);
                pairs.push(format!("{}={value}", variable.name));
                values.push(value);
            }
            plain.id = self.ids.fresh(&format!("{id} {}", values.join(" ")));
            plain.name = format!("{name}[{}]", pairs.join(", "));
        }
        self.plain.transitions.push(plain);
        Ok(())
    }

    fn unfold_arc(&self, arc: &Arc, binding: &[Colour], arcs: &mut Vec<Arc>) {
        let Parts { by_colour, total } = &self.parts[arc.place];
        let (bag, kind, moves): (_, fn(Bag) -> ArcKind, _) = match &arc.kind {
            ArcKind::Input(bag) => (bag, ArcKind::Input, true),
            ArcKind::Output(bag) => (bag, ArcKind::Output, true),
            ArcKind::Test(bag) => (bag, ArcKind::Test, false),
            ArcKind::Inhibitor(bag) => (bag, ArcKind::Inhibitor, false),
            ArcKind::TotalInhibitor(_) => {
                let place = total.unwrap_or(by_colour.start);
                return arcs.push(Arc { place, kind: arc.kind.clone() });
            }
            ArcKind::Reset => {
                let places = by_colour.clone().chain(*total);
                return arcs.extend(places.map(|place| Arc { place, kind: ArcKind::Reset }));
            }
        };
        let tokens = bag.value(&self.net.sorts, binding);
        let colours = self.colours[arc.place].entries();
        for &(colour, count) in tokens.entries() {
            // Only an inhibitor arc can name a colour that never arrives, and it then forbids nothing.
            if let Ok(rank) = colours.binary_search_by_key(&colour, |entry| entry.0) {
                arcs.push(Arc { place: by_colour.start + rank, kind: kind(Bag::dots(count)) });
            }
        }
        if let Some(place) = total.filter(|_| moves && !tokens.is_empty()) {
            arcs.push(Arc { place, kind: kind(Bag::dots(tokens.total())) });
        }
    }
}
