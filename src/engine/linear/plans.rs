//! Which skeletons of a net are worth making, from coarse to fine.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::budget::Stop;
use crate::base::meter::Meter;
use crate::logic::{Formula, Quantity};
use crate::net::{Colour, Net, SortId, Sorts};
use crate::question::{Open, Question};
use crate::structure::skeleton::{Partition, Skeleton};

/// A sort with more colours is not worth a projection.
const MAX_PROJECTED_COLOURS: i64 = 1 << 12;

pub enum Plan {
    /// The total of each place.
    Totals,
    /// These colours, which the questions name, against the rest.
    Named(BTreeMap<SortId, Vec<Colour>>),
    /// Each colour and binding.
    Unfolding,
    /// The colours of one sort, in the first component of a place that has them.
    Projection(SortId),
}

pub fn plans(net: &Net, questions: &[Open]) -> Vec<Plan> {
    let mut sorts = BTreeSet::new();
    for place in &net.places {
        Partition::by_component(&net.sorts, place.sort, &mut |sort| {
            sorts.insert(sort);
            Partition::Whole
        });
    }
    let mut plans = vec![Plan::Totals];
    // What a program does lies in its guards and in the order of its steps, which no equation sees.
    if sorts.is_empty() || net.scan.is_some() {
        return plans;
    }
    let mut named = BTreeMap::new();
    for quantity in questions.iter().flat_map(|open| quantities(&open.question)) {
        if let Quantity::TokensOf(place, colour) = quantity {
            name(&net.sorts, net.places[place].sort, colour, &mut named);
        }
    }
    plans.extend((!named.is_empty()).then_some(Plan::Named(named)));
    plans.push(Plan::Unfolding);
    if net.places.iter().any(|place| !net.sorts.parts(place.sort).is_empty()) || sorts.len() > 1 {
        sorts.retain(|&sort| net.sorts[sort].size() <= MAX_PROJECTED_COLOURS);
        plans.extend(sorts.into_iter().map(Plan::Projection));
    }
    plans
}

fn quantities(question: &Question) -> Vec<Quantity> {
    let formula = match question {
        Question::Holds(property) => &property.formula,
        Question::Reachable(goal) => goal,
        Question::Maximum(terms) => return terms.iter().map(|term| term.1).collect(),
        _ => return Vec::new(),
    };
    let terms = formula.parts().flat_map(|part| match &**part {
        Formula::Compare(linear) => &linear.terms[..],
        _ => &[],
    });
    terms.map(|term| term.1).collect()
}

fn name(sorts: &Sorts, sort: SortId, colour: Colour, named: &mut BTreeMap<SortId, Vec<Colour>>) {
    if sorts.parts(sort).is_empty() {
        named.entry(sort).or_default().push(colour);
    }
    sorts.split(sort, colour).for_each(|(part, colour)| name(sorts, part, colour, named));
}

impl Plan {
    /// `None` if the skeleton would have more than `room` arcs.
    pub fn skeleton(
        &self,
        net: &Net,
        room: usize,
        meter: &mut Meter,
    ) -> Result<Option<Skeleton>, Stop> {
        if matches!(self, Self::Unfolding) {
            return Skeleton::unfolded(net, room, meter);
        }
        let partition = |sort| {
            let mut projected = false;
            Partition::by_component(&net.sorts, sort, &mut |part| match self {
                Self::Named(named) => {
                    Partition::around(&net.sorts, part, named.get(&part).map_or(&[], |it| it))
                }
                Self::Projection(onto)
                    if *onto == part && !std::mem::replace(&mut projected, true) =>
                {
                    Partition::Each
                }
                _ => Partition::Whole,
            })
        };
        Skeleton::new(
            net,
            net.places.iter().map(|place| partition(place.sort)).collect(),
            room,
            meter,
        )
    }
}
