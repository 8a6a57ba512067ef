//! What a call has found, as values and in each format that the commands write.

use std::fmt::{self, Debug, Display};
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::count::Count;
use super::nodes::{Place, Transition};
use super::trace::Trace;
use super::verdict::{Soundness, Verdict};
use crate::analysis::Fact;
use crate::base::error::{Error, Result};
use crate::front::options::Assumption;
use crate::net::TransitionId;
use crate::report::saved::Replayed;
use crate::report::{Outcome, Status, contest, html, json, text, vcd};

/// The answers of one call. What was not asked, or is still open, is `None` or missing.
///
/// It is displayed as the command prints it, and is cheap to clone.
#[derive(Clone)]
pub struct Report {
    pub(super) outcome: Arc<Outcome>,
}

impl Report {
    /// How it came out as a whole. The standard report states facts, so it never fails.
    pub fn status(&self) -> Status {
        self.outcome.status()
    }

    /// The limit that left something open, or the unboundedness or overflow that was found.
    pub fn error(&self) -> Option<&Error> {
        self.outcome.error.as_ref()
    }

    /// The run behind that unboundedness or overflow.
    pub fn error_trace(&self) -> Option<Trace> {
        Some(Trace { net: self.outcome.net.clone(), trace: self.error()?.trace()?.clone() })
    }

    /// Why some properties of a contest file were not asked.
    pub fn refusals(&self) -> &[Error] {
        &self.outcome.refused
    }

    /// Those of reading the net, then those of the call.
    pub fn warnings(&self) -> &[String] {
        &self.outcome.warnings
    }

    /// The settings that bear on every verdict.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.outcome.model.assumptions
    }

    /// In the order of asking, with a matrix's last. The standard report has `deadlock_free`,
    /// `reversible`, and `live(t)` for a few transitions that are not.
    pub fn verdicts(&self) -> impl ExactSizeIterator<Item = Verdict<'_>> {
        let Outcome { net, verdicts, .. } = self.outcome.as_saved();
        verdicts.iter().map(move |verdict| Verdict { net, verdict })
    }

    /// The first verdict of this name.
    pub fn verdict(&self, name: &str) -> Option<Verdict<'_>> {
        self.verdicts().find(|verdict| verdict.name() == name)
    }

    /// The number of reachable markings.
    pub fn states(&self) -> Option<Count> {
        Some(Count(self.outcome.as_saved().size.as_ref()?.states.clone()))
    }

    /// The number of states between the scans of a PLC program.
    pub fn observed_states(&self) -> Option<Count> {
        self.outcome.size.as_ref()?.observed_states.clone().map(Count)
    }

    /// The number of those that [`Census::matching`](crate::Census::matching) asked for.
    pub fn matching_states(&self) -> Option<Count> {
        self.outcome.matching_states.clone().map(Count)
    }

    /// The number of reachable markings that enable nothing.
    pub fn deadlock_states(&self) -> Option<Count> {
        self.outcome.as_saved().deadlocks().cloned().map(Count)
    }

    /// The most tokens of one colour in one place.
    pub fn max_tokens_in_place(&self) -> Option<u64> {
        self.outcome.as_saved().max_tokens()
    }

    /// The transitions that can never fire.
    pub fn dead_transitions(&self) -> Option<Vec<Transition>> {
        self.outcome.as_saved().dead().map(|dead| self.transitions(dead))
    }

    /// The transitions that can fire, but can also be disabled for good. The others are dead or live.
    pub fn dying_transitions(&self) -> Option<Vec<Transition>> {
        self.outcome.as_saved().dying().map(|dying| self.transitions(dying))
    }

    /// The fewest and the most tokens of a place, all colours together, once all are known.
    pub fn bounds(&self, place: &Place) -> Option<RangeInclusive<u128>> {
        let saved = self.outcome.as_saved();
        saved.bounds()?.get(place.index_in(&saved.net)?).map(|&(least, most)| least..=most)
    }

    /// The places that are known to grow for ever.
    pub fn unbounded_places(&self) -> Vec<Place> {
        let growing = self.outcome.as_saved().facts.iter().flat_map(|fact| match fact {
            Fact::SomeBounds { growing, .. } => &growing[..],
            _ => &[],
        });
        growing.map(|&index| Place { net: self.outcome.model.net.clone(), index }).collect()
    }

    /// For the standard report of a workflow net.
    pub fn soundness(&self) -> Option<Soundness<'_>> {
        let (found, net) = (self.outcome.soundness.as_ref()?, &self.outcome.net);
        let [option, proper] = found.conditions.each_ref().map(|verdict| Verdict { net, verdict });
        Some(Soundness {
            sound: self.outcome.is_sound(),
            option_to_complete: option,
            proper_completion: proper,
            dead_transitions: self.outcome.dead().map(|dead| self.transitions(dead)),
            token_added: found.workflow.lacks_token,
        })
    }

    /// Of an examination: each name with its value as the contest writes it, in the order found.
    pub fn answers(&self) -> impl ExactSizeIterator<Item = (&str, String)> {
        self.outcome.answers.iter().map(|(answer, _)| contest::name_and_value(answer))
    }

    /// What became of each trace that was replayed.
    pub fn replayed(&self) -> &[Replayed] {
        self.outcome.replayed.as_deref().unwrap_or_default()
    }

    /// The decision diagram in DOT, if [`Census::drawing`](crate::Census::drawing) asked for it.
    pub fn drawing(&self) -> Option<&str> {
        self.outcome.drawing.as_deref()
    }

    /// Writes the one line that `--json` prints.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write_json(&self, mut out: impl Write) -> io::Result<()> {
        json::write(&mut out, &self.outcome)
    }

    /// The self-contained page of `--report`.
    ///
    /// # Errors
    /// [`ErrorKind::Internal`](crate::ErrorKind::Internal), should a trace fail to replay.
    pub fn html(&self) -> Result<String> {
        html(&self.outcome)
    }

    /// The traces as waveforms, as `--vcd` writes them.
    ///
    /// # Errors
    /// [`ErrorKind::Input`](crate::ErrorKind::Input), unless the net is a program.
    pub fn vcd(&self) -> Result<Vec<u8>> {
        vcd(&self.outcome)
    }

    fn transitions(&self, indices: &[TransitionId]) -> Vec<Transition> {
        let net = &self.outcome.model.net;
        indices.iter().map(|&index| Transition { net: net.clone(), index }).collect()
    }
}

impl Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (verdicts, mut fields) = (Vec::from_iter(self.verdicts()), f.debug_struct("Report"));
        fields.field("verdicts", &verdicts).field("error", &self.error()).finish_non_exhaustive()
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        text::unstyled(f, |out| Narrator::default().conclude(self, out))
    }
}

/// Writes a command's text bit by bit, from the reports that a [`Monitor`](crate::Monitor) takes
/// of one call. The text has a terminal's colours, and none of the warnings and errors.
#[derive(Clone, Debug, Default)]
pub struct Narrator(text::Narrator);

impl Narrator {
    /// Writes what has become known since the last time.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn tell(&mut self, so_far: &Report, mut out: impl Write) -> io::Result<()> {
        self.0.tell(&mut out, &so_far.outcome, false)
    }

    /// Writes the rest, marks what is open, and sums up.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn conclude(mut self, last: &Report, mut out: impl Write) -> io::Result<()> {
        self.0.tell(&mut out, &last.outcome, true)
    }
}
