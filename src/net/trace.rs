//! Runs of a net, and their replay by the plain firing rule.

use smallvec::SmallVec;

use super::firing::Marking;
use super::player::Player;
use super::search::BindingSearch;
use super::sort::Colour;
use super::{Net, PlaceId, TransitionId};
use crate::base::budget::Stop;
use crate::base::error::Error;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub transition: TransitionId,
    /// A colour for each of the transition's variables.
    pub binding: SmallVec<[Colour; 4]>,
}

/// A run from the initial marking.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    pub steps: Vec<Step>,
    pub ending: Ending,
    /// With a scan cycle, the scans of the first leg.
    pub scans: Option<usize>,
    /// What the run shows, part by part, in the order of their steps.
    pub legs: Vec<Leg>,
    /// No shorter run shows the same.
    pub shortest: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Open,
    /// Nothing is enabled after the last step.
    Deadlock,
    /// The last step leads back to the marking before this step.
    Loop(usize),
    /// The steps from this one on leave more tokens than they found, and can be repeated for ever.
    Pump(usize),
}

/// A remark on the marking reached after `end` steps, or on the steps since the leg before.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leg {
    pub end: usize,
    pub shows: String,
}

impl Error {
    pub(crate) fn with_trace(self, trace: Trace) -> Self {
        self.with_evidence(trace)
    }

    /// The run that overflows a subrange or pumps a place.
    pub(crate) fn trace(&self) -> Option<&Trace> {
        self.evidence()
    }
}

impl Trace {
    /// The markings before and after the pump of a run that is known to end in one.
    pub fn around_pump(&self, net: &Net) -> Option<[Marking; 2]> {
        let Ending::Pump(start) = self.ending else { return None };
        let way = Self { steps: self.steps[..start].to_vec(), ..Self::default() };
        Some([way.last_marking(net).ok()?, self.last_marking(net).ok()?])
    }

    /// The places that the run's pump fills.
    pub fn pumped_places(&self, net: &Net) -> Vec<PlaceId> {
        let Some([before, after]) = self.around_pump(net) else { return Vec::new() };
        (0..after.len()).filter(|&place| before[place] != after[place]).collect()
    }

    /// The step before which a loop or a pump begins.
    pub fn cycle_start(&self) -> Option<usize> {
        match self.ending {
            Ending::Loop(start) | Ending::Pump(start) => Some(start),
            Ending::Open | Ending::Deadlock => None,
        }
    }

    /// The last marking of a run that is known to be one.
    pub fn last_marking(&self, net: &Net) -> Result<Marking, Stop> {
        let mut marking = net.initial_marking();
        for step in &self.steps {
            net.fire(&mut marking, step.transition, &step.binding)?;
        }
        Ok(marking)
    }

    /// Plays the run, shows `visit` the marking after each step, and returns the last marking.
    ///
    /// Fails, with the first step that cannot fire (counted from 1) or with what is wrong with the
    /// ending. Every binding must hold colours of its variables' sorts.
    pub fn replay(
        &self,
        net: &Net,
        mut visit: impl FnMut(&Step, &Marking),
    ) -> Result<Marking, String> {
        self.play(net, |step, player| visit(step, player.marking()))
    }

    /// As [`Self::replay`], and much faster where places are crowded.
    pub fn verify(&self, net: &Net) -> Result<Marking, String> {
        self.play(net, |_, _| {})
    }

    fn play(
        &self,
        net: &Net,
        mut visit: impl FnMut(&Step, &mut Player),
    ) -> Result<Marking, String> {
        let search = BindingSearch::new(net);
        let (mut player, mut remembered) = (Player::new(net, &search), None);
        for (at, step) in self.steps.iter().enumerate() {
            if self.cycle_start() == Some(at) {
                remembered = Some(player.marking().clone());
            }
            player.play(step.transition, &step.binding).map_err(|cause| {
                let id = &net.transitions[step.transition].id;
                format!("step {} (`{id}`) cannot fire: {cause}", at + 1)
            })?;
            visit(step, &mut player);
        }
        let marking = player.marking().clone();
        let grew = |before: &Marking| {
            *before != marking && marking.iter().zip(before).all(|(now, then)| now.contains(then))
        };
        match self.ending {
            Ending::Loop(start) if remembered.as_ref() != Some(&marking) => Err(format!(
                "the loop does not close: the last marking is not the one before step {}",
                start.saturating_add(1)
            )),
            Ending::Pump(start) if !remembered.as_ref().is_some_and(grew) => {
                Err(format!("the steps from {} on do not add tokens", start.saturating_add(1)))
            }
            Ending::Deadlock
                if (0..net.transitions.len()).any(|id| search.has_binding(&marking, id)) =>
            {
                Err("the last marking is no deadlock".into())
            }
            _ => Ok(marking),
        }
    }
}
