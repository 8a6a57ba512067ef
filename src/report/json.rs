//! An outcome as one JSON object. Traces go straight from their steps to the stream.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::ser::Formatter;

use super::outcome::{Outcome, Task};
use super::saved::FORMAT_VERSION;
use super::wording::is_unsafe;
use crate::analysis::{Fact, Soundness, Vacuity, Verdict};
use crate::base::error::{Error, ErrorKind};
use crate::front::plc::steps::chart_steps;
use crate::logic::{Explanation, Logic};
use crate::net::{Ending, Net, Step, Trace, TransitionId};

pub fn write(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    write_value(out, &Json(&outcome.net, outcome))
}

/// For a command whose whole result is one list.
#[cfg(feature = "cli")]
pub fn write_list(out: &mut dyn Write, key: &str, list: &[impl Serialize]) -> io::Result<()> {
    write_value(out, &serde_json::json!({ "format_version": FORMAT_VERSION, key: list }))
}

fn write_value(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    // The serializer writes a few bytes at a time, which must not each be a dynamic call.
    let mut buffered = io::BufWriter::new(out);
    let mut serializer = serde_json::Serializer::with_formatter(&mut buffered, TerminalSafe);
    value.serialize(&mut serializer)?;
    buffered.write_all(b"\n")?;
    buffered.flush()
}

/// Also escapes the control characters that JSON would let through.
struct TerminalSafe;

impl Formatter for TerminalSafe {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if text.bytes().all(|byte| byte < 0x7f) {
            return out.write_all(text.as_bytes());
        }
        text.chars().try_for_each(|c| match is_unsafe(c) {
            true => write!(out, "\\u{:04x}", u32::from(c)),
            false => write!(out, "{c}"),
        })
    }
}

/// A value, and the net that gives its indices their names.
struct Json<'a, T>(&'a Net, &'a T);

/// An array of what a function yields.
struct List<F>(F);

/// An object of the keys and values that a function yields.
struct Object<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for List<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

impl<F: Fn() -> I, I: Iterator<Item = (K, V)>, K: Serialize, V: Serialize> Serialize for Object<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0())
    }
}

/// Leaves out a key that does not apply.
fn optional<M: SerializeMap>(
    map: &mut M,
    key: &str,
    value: Option<impl Serialize>,
) -> Result<(), M::Error> {
    value.map_or(Ok(()), |value| map.serialize_entry(key, &value))
}

impl Serialize for Json<'_, Outcome> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // All keys but `workflow` speak of the net as it was saved.
        let (&Self(net, whole), outcome) = (self, self.1.as_saved());
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format_version", &FORMAT_VERSION)?;
        optional(&mut map, "editor", outcome.model.editor)?;
        map.serialize_entry("inputs", &whole.inputs)?;
        map.serialize_entry("assumptions", &whole.model.assumptions)?;
        let program = whole.model.program.as_ref();
        let times = program.map(|it| &it.sources.options.time_horizons).filter(|it| !it.is_empty());
        optional(&mut map, "time_horizons", times.map(|all| Object(|| all.iter().cloned())))?;
        if let Some(size) = &outcome.size {
            map.serialize_entry("states", &size.states.to_string())?;
            let observed = size.observed_states.as_ref();
            optional(&mut map, "observed_states", observed.map(ToString::to_string))?;
            map.serialize_entry("levels", &size.levels)?;
            map.serialize_entry("method", &size.method)?;
            let nodes = [
                ("final", size.nodes.final_nodes),
                ("peak", size.nodes.peak),
                ("relation", size.nodes.relation),
                ("guard", size.nodes.guard),
            ];
            map.serialize_entry("nodes", &Object(|| nodes.into_iter()))?;
        }
        let matching = outcome.matching_states.as_ref();
        optional(&mut map, "matching_states", matching.map(ToString::to_string))?;
        outcome.facts.iter().try_for_each(|fact| add_fact(&mut map, net, fact))?;
        optional(&mut map, "open", Some(open_keys(outcome)).filter(|keys| !keys.is_empty()))?;
        optional(&mut map, "workflow", whole.soundness.as_ref().map(|found| Judged(whole, found)))?;
        if let Some(levels) = &outcome.profile {
            let rows = levels.iter().map(|level| {
                serde_json::json!({"name": level.name, "local_states": level.local_states,
                                   "nodes": level.nodes, "edges": level.edges})
            });
            map.serialize_entry("profile", &List(|| rows.clone()))?;
        }
        if !outcome.verdicts.is_empty() {
            let verdicts = List(|| outcome.verdicts.iter().map(|verdict| Json(net, verdict)));
            map.serialize_entry("properties", &verdicts)?;
        }
        optional(&mut map, "replayed", outcome.replayed.as_ref())?;
        optional(&mut map, "written", outcome.written.as_ref())?;
        map.serialize_entry("seconds", &((whole.seconds * 1e6).round() / 1e6))?;
        map.serialize_entry("peak_memory_mb", &whole.peak_memory_mb)?;
        map.serialize_entry("warnings", &whole.warnings)?;
        let refused: Vec<_> = whole.refused.iter().map(Error::to_string).collect();
        optional(&mut map, "refused", Some(refused).filter(|all| !all.is_empty()))?;
        let error = whole.error.as_ref().or(whole.refused.first());
        optional(&mut map, "error", error.map(|error| Json(net, error)))?;
        map.end()
    }
}

/// The keys of the standard report that are missing.
fn open_keys(outcome: &Outcome) -> Vec<&'static str> {
    let known = [
        ("states", outcome.size.is_some()),
        ("deadlock_states", outcome.deadlocks().is_some()),
        ("max_tokens_in_place", outcome.max_tokens().is_some()),
        ("place_bounds", outcome.bounds().is_some()),
        ("dead_transitions", outcome.dead().is_some()),
        ("steps", outcome.dead().is_some() || chart_steps(&outcome.net).is_empty()),
        ("reversible", outcome.reversible().is_some()),
        ("dying_transitions", outcome.dying().is_some()),
    ];
    known.into_iter().filter(|it| !it.1 && outcome.task == Task::Survey).map(|it| it.0).collect()
}

/// The key `workflow`.
struct Judged<'a>(&'a Outcome, &'a Soundness);

impl Serialize for Judged<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &Self(outcome, Soundness { workflow, conditions, gets_stuck }) = self;
        let net = &*outcome.net;
        let mut map = serializer.serialize_map(None)?;
        optional(&mut map, "sound", outcome.is_sound())?;
        if let Some([source, sink]) = workflow.ends.map(|ends| ends.map(|id| &net.places[id].id)) {
            map.serialize_entry("source", source)?;
            map.serialize_entry("sink", sink)?;
            optional(&mut map, "token_added_to", workflow.lacks_token.then_some(source))?;
        }
        let finals = workflow.finals.iter().map(|marking| {
            let counts =
                net.places.iter().zip(marking).map(|(it, tokens)| (&it.id, tokens.total()));
            Object(move || counts.clone().filter(|count| count.1 > 0))
        });
        map.serialize_entry("final_markings", &List(|| finals.clone()))?;
        for condition in conditions {
            map.serialize_entry(&condition.name, &Json(net, condition))?;
        }
        optional(&mut map, "dead_transitions", outcome.dead().map(|dead| ids(net, dead)))?;
        optional(&mut map, "deadlock", *gets_stuck)?;
        map.end()
    }
}

fn ids<'a>(net: &'a Net, transitions: &[TransitionId]) -> Vec<&'a str> {
    transitions.iter().map(|&transition| &*net.transitions[transition].id).collect()
}

fn add_fact<M: SerializeMap>(map: &mut M, net: &Net, fact: &Fact) -> Result<(), M::Error> {
    match fact {
        Fact::Deadlocks(count) => map.serialize_entry("deadlock_states", &count.to_string()),
        Fact::Reversible(reversible) => map.serialize_entry("reversible", reversible),
        Fact::Dead(dead) => map.serialize_entry("dead_transitions", &ids(net, dead)),
        Fact::Dying(dying) => map.serialize_entry("dying_transitions", &ids(net, dying)),
        Fact::Steps(steps) => map.serialize_entry("steps", steps),
        Fact::MaxTokens(most) => map.serialize_entry("max_tokens_in_place", most),
        Fact::SomeBounds { most, growing } => {
            let known = net.places.iter().zip(most).filter_map(|(place, &n)| Some((&place.id, n?)));
            map.serialize_entry("place_maxima", &Object(|| known.clone()))?;
            let growing = growing.iter().map(|&place| &net.places[place].id);
            map.serialize_entry("unbounded_places", &List(|| growing.clone()))
        }
        Fact::Bounds(bounds) => {
            let ranges = Object(|| net.places.iter().map(|place| &place.id).zip(bounds));
            map.serialize_entry("place_bounds", &ranges)
        }
    }
}

impl Serialize for Json<'_, Verdict> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &Self(net, verdict) = self;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &verdict.name)?;
        map.serialize_entry("formula", &verdict.statement)?;
        optional(&mut map, "logic", (verdict.logic == Logic::Ltl).then_some("ltl"))?;
        optional(&mut map, "fairness", Some(&*verdict.fairness).filter(|all| !all.is_empty()))?;
        optional(&mut map, "holds", verdict.holds)?;
        optional(&mut map, "technique", verdict.technique.map(|technique| technique.0))?;
        match &verdict.vacuity {
            Some(Vacuity::Idle { part, premise, .. }) => {
                map.serialize_entry("vacuous", &true)?;
                map.serialize_entry("vacuous_part", part)?;
                optional(&mut map, "false_premise", premise.as_ref())?;
            }
            None if verdict.holds != Some(false) => {}
            _ => map.serialize_entry("vacuous", &false)?,
        }
        match &verdict.explanation {
            Some(Explanation::Run(trace)) => map.serialize_entry("trace", &Json(net, trace))?,
            Some(Explanation::NoSingleRun) => map.serialize_entry("no_single_run", &true)?,
            None => {}
        }
        map.end()
    }
}

impl Serialize for Json<'_, Trace> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &Self(net, trace) = self;
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("steps", &List(|| trace.steps.iter().map(|step| Json(net, step))))?;
        match trace.ending {
            Ending::Open => {}
            Ending::Deadlock => map.serialize_entry("ends_in_deadlock", &true)?,
            Ending::Loop(start) => map.serialize_entry("loop_start", &start)?,
            Ending::Pump(start) => map.serialize_entry("pump_start", &start)?,
        }
        optional(&mut map, "scans", trace.scans)?;
        map.serialize_entry("shortest", &trace.shortest)?;
        let legs =
            trace.legs.iter().map(|leg| serde_json::json!({"end": leg.end, "shows": leg.shows}));
        optional(&mut map, "legs", (!trace.legs.is_empty()).then_some(List(|| legs.clone())))?;
        map.end()
    }
}

impl Serialize for Json<'_, Step> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &Self(net, step) = self;
        let transition = &net.transitions[step.transition];
        let binding = Object(|| {
            let pairs = transition.variables.iter().zip(&step.binding);
            pairs.map(|(variable, &c)| (&variable.name, net.sorts.colour_name(variable.sort, c)))
        });
        let mut map = serializer.serialize_map(Some(2))?;
        map.serialize_entry("transition", &transition.id)?;
        map.serialize_entry("binding", &binding)?;
        map.end()
    }
}

impl Serialize for Json<'_, Error> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let &Self(net, error) = self;
        let kind = match error.kind() {
            ErrorKind::Input => "input",
            ErrorKind::Time => "time",
            ErrorKind::Memory => "memory",
            ErrorKind::Unbounded => "unbounded",
            ErrorKind::Overflow | ErrorKind::TooManyTokens => "overflow",
            ErrorKind::Interrupted => "interrupted",
            ErrorKind::Undecided => "undecided",
            ErrorKind::Internal => "internal",
        };
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("kind", kind)?;
        map.serialize_entry("message", &error.to_string())?;
        optional(&mut map, "trace", error.trace().map(|trace| Json(net, trace)))?;
        map.end()
    }
}
