//! Nets whose guards and arcs are code in a language of their own, as CPN Tools' are.
//!
//! Such a net has no terms. Its guards are `true` and its arcs' multisets are empty, so they say
//! only which places a transition reads and writes. Inhibitor and reset arcs and priorities mean
//! what they always do, and no place has a capacity. Whatever reads terms must step aside where
//! [`Net::code`] is set; the plain firing rule and the search for bindings ask the code.

use std::fmt::Debug;
use std::ops::ControlFlow::{self, Break, Continue};

use super::multiset::{Multiset, Tokens};
use super::sort::Colour;
use super::{ArcKind, Net, PlaceId, TransitionId};
use crate::base::budget::Stop;
use crate::base::meter::Meter;

/// So many tokens of one colour, on their way from or to a place.
pub type Flow = (PlaceId, Colour, Tokens);

/// One binding of a transition. Flows are sorted, name each place and colour once, and are not 0.
#[derive(Clone, Copy, Debug)]
pub struct Occurrence<'a> {
    pub binding: &'a [Colour],
    pub taken: &'a [Flow],
    pub given: &'a [Flow],
    /// Why the code failed: an exception, or a token outside its place's colour set. Then only
    /// `taken` has a meaning: the same failure occurs in every marking that holds those tokens.
    pub failure: Option<&'a str>,
}

pub type Visit<'v> = &'v mut dyn FnMut(&Occurrence) -> ControlFlow<()>;

/// The guards and the input and output arcs of a net. Any thread may ask.
pub trait Code: Debug + Send + Sync {
    /// Visits each binding whose guard holds and whose inputs the marking has, once, until `visit`
    /// breaks. Only the places of the transition's input arcs are read. Only the meter can stop it.
    fn occurrences(
        &self,
        marking: &[Multiset],
        transition: TransitionId,
        meter: Option<&mut Meter>,
        visit: Visit,
    ) -> Result<ControlFlow<()>, Stop>;

    /// Whether the arcs show that every binding gives the place as many tokens as it takes.
    fn keeps_total(&self, transition: TransitionId, place: PlaceId) -> bool;
}

impl Net {
    /// As [`Code::occurrences`], with inhibitor arcs respected, and with all that a reset arc
    /// removes counted as taken. Priorities are not looked at. A net without code has none.
    pub fn occurrences(
        &self,
        marking: &[Multiset],
        transition: TransitionId,
        meter: Option<&mut Meter>,
        visit: Visit,
    ) -> Result<ControlFlow<()>, Stop> {
        let Some(code) = &self.code else { return Ok(Continue(())) };
        let mut emptied = Vec::new();
        for arc in &self.transitions[transition].arcs {
            match arc.kind {
                ArcKind::TotalInhibitor(count) if marking[arc.place].total() >= count => {
                    return Ok(Continue(()));
                }
                ArcKind::Reset if !emptied.contains(&arc.place) => emptied.push(arc.place),
                _ => {}
            }
        }
        if emptied.is_empty() {
            return code.occurrences(marking, transition, meter, visit);
        }
        code.occurrences(marking, transition, meter, &mut |occurrence| {
            let mut taken = occurrence.taken.to_vec();
            taken.retain(|flow| !emptied.contains(&flow.0));
            for &place in &emptied {
                taken
                    .extend(marking[place].entries().iter().map(|&(colour, n)| (place, colour, n)));
            }
            taken.sort_unstable();
            visit(&Occurrence { taken: &taken, ..*occurrence })
        })
    }

    /// Why the net's code fails in this marking. A transition that others pre-empt is not asked.
    #[cfg(test)]
    pub fn failure(&self, marking: &[Multiset]) -> Option<String> {
        self.code.as_ref()?;
        let priority = |id: &TransitionId| std::cmp::Reverse(self.transitions[*id].priority);
        let mut order: Vec<_> = (0..self.transitions.len()).collect();
        order.sort_by_key(priority);
        let (mut failure, mut enabled) = (None, false);
        for class in order.chunk_by(|one, other| priority(one) == priority(other)) {
            for &transition in class {
                let _ = self.occurrences(marking, transition, None, &mut |occurrence| {
                    enabled = true;
                    failure = failure.take().or(occurrence.failure.map(String::from));
                    if failure.is_some() { Break(()) } else { Continue(()) }
                });
            }
            if enabled {
                break;
            }
        }
        failure
    }

    /// Visits the occurrences that do not fail.
    pub(super) fn for_each_occurrence(
        &self,
        marking: &[Multiset],
        transition: TransitionId,
        visit: Visit,
    ) -> ControlFlow<()> {
        let mut sound = |occurrence: &Occurrence| match occurrence.failure {
            Some(_) => Continue(()),
            None => visit(occurrence),
        };
        self.occurrences(marking, transition, None, &mut sound).unwrap_or(Break(()))
    }

    /// What the binding takes and gives, if the marking allows it.
    pub(super) fn flows(
        &self,
        marking: &[Multiset],
        transition: TransitionId,
        binding: &[Colour],
    ) -> Option<[Vec<Flow>; 2]> {
        let mut flows = None;
        let _ = self.for_each_occurrence(marking, transition, &mut |occurrence| {
            if occurrence.binding != binding {
                return Continue(());
            }
            flows = Some([occurrence.taken.to_vec(), occurrence.given.to_vec()]);
            Break(())
        });
        flows
    }
}
