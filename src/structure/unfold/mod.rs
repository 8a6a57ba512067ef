//! The place/transition net of a coloured net: a place for each colour that can arrive, and a
//! transition for each binding that these colours allow. Markings correspond one to one.

pub mod survey;
#[cfg(test)]
mod tests;

use std::ops::Range;

use self::survey::{Excess, colours_of};
use super::pass::Pass;
use crate::base::budget::{Budget, Stop};
use crate::base::error::{Error, Result};
use crate::base::meter::Meter;
use crate::logic::Quantity;
use crate::net::{
    Arc, ArcKind, Bag, Capacity, Colour, DOT, Fault, Identifiers, Marking, Multiset, Net, Place,
    PlaceId, ScanCycle, Step, Tokens, Trace, Transition, TransitionId,
};

/// The most places, and the most transitions, of an unfolded net that is asked for.
const MAX_NODES: usize = 1_000_000;
const ARCS_PER_NODE: usize = 8;
/// The work of giving a node its id and its name.
const STEPS_PER_NAME: usize = 12;

pub struct Unfolding {
    plain: std::sync::Arc<Net>,
    colours: Marking,
    parts: Vec<Parts>,
    /// For each coloured transition, those that it has become.
    copies: Vec<Range<TransitionId>>,
    /// For each plain transition, the binding that it stands for.
    origins: Vec<Step>,
}

impl Net {
    /// Fails if the result would exceed a limit on its size.
    pub fn unfold(&self, budget: &Budget) -> Result<Net> {
        let unfolding = Unfolding::new(self, MAX_NODES, &mut Meter::new(budget))??;
        Ok(std::sync::Arc::unwrap_or_clone(unfolding.plain))
    }
}

impl Unfolding {
    /// The inner error tells where it got more than `limit` places or transitions.
    pub fn new(net: &Net, limit: usize, meter: &mut Meter) -> Result<Result<Self>, Stop> {
        let (colours, bindings) = match survey::run(net, limit, meter)? {
            Ok(survey) => survey,
            Err(Excess::Places(id)) => {
                return Ok(Err(too_large(limit, "places", &net.places[id].id)));
            }
            Err(Excess::Transitions(id)) => {
                return Ok(Err(too_large(limit, "transitions", &net.transitions[id].id)));
            }
        };
        let mut unfolder = Unfolder::new(net, colours);
        for place in 0..net.places.len() {
            meter.spend(STEPS_PER_NAME * unfolder.colours[place].entries().len())?;
            unfolder.add_place(place);
        }
        let (mut copies, mut origins, mut arcs) = (Vec::new(), Vec::new(), 0);
        for (id, (transition, bindings)) in net.transitions.iter().zip(bindings).enumerate() {
            let first = origins.len();
            for binding in bindings {
                let more = unfolder.add_transition(transition, &binding);
                meter.spend(STEPS_PER_NAME + 2 * more)?;
                arcs += more;
                if arcs > ARCS_PER_NODE * limit {
                    return Ok(Err(too_large(ARCS_PER_NODE * limit, "arcs", &transition.id)));
                }
                origins.push(Step { transition: id, binding: binding[..].into() });
            }
            copies.push(first..origins.len());
        }
        let Unfolder { mut plain, parts, colours, .. } = unfolder;
        let unfolded = |places: &Vec<PlaceId>| {
            places.iter().flat_map(|&place| parts[place].by_colour.clone()).collect()
        };
        plain.units = net.units.iter().map(unfolded).collect();
        plain.scan = net.scan.as_ref().map(|scan| {
            let faults = scan.faults.iter().flat_map(|fault| {
                let copy = |transition| Fault { transition, message: fault.message.clone() };
                copies[fault.transition].clone().map(copy)
            });
            let (control, faults) = (unfolded(&scan.control), faults.collect());
            ScanCycle { control, period: scan.period, roles: Vec::new(), faults }
        });
        Ok(Ok(Self { plain: plain.into(), colours, parts, copies, origins }))
    }
}

impl Pass for Unfolding {
    fn net(&self) -> &std::sync::Arc<Net> {
        &self.plain
    }

    fn quantity(&self, quantity: Quantity) -> Vec<(i64, Quantity)> {
        let place = quantity.place();
        let parts = colours_of(&self.colours[place]).zip(self.parts[place].by_colour.clone());
        let factor = |colour: Colour| match quantity {
            Quantity::Tokens(_) => 1,
            Quantity::TokensOf(_, wanted) => (colour == wanted).into(),
            Quantity::ColourOf(_) => colour,
        };
        parts
            .map(|(colour, part)| (factor(colour), Quantity::Tokens(part)))
            .filter(|it| it.0 != 0)
            .collect()
    }

    fn transitions(&self, transition: TransitionId) -> Vec<TransitionId> {
        self.copies[transition].clone().collect()
    }

    fn lift(&self, _: &Net, trace: &Trace, meter: &mut Meter) -> Result<Option<Trace>, Stop> {
        meter.spend(trace.steps.len())?;
        let steps = trace.steps.iter().map(|step| self.origins[step.transition].clone()).collect();
        Ok(Some(Trace { steps, ..trace.clone() }))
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
        Self { net, colours, needs_total, plain, parts: Vec::new(), ids }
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

    /// Returns the number of its arcs.
    fn add_transition(&mut self, transition: &Transition, binding: &[Colour]) -> usize {
        let mut arcs = Vec::new();
        for arc in &transition.arcs {
            self.unfold_arc(arc, binding, &mut arcs);
        }
        let count = arcs.len();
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
        count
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
