//! Reads the traces of a saved result and plays them by the plain firing rule.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::base::budget::Budget;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::logic::Names;
use crate::net::{Ending, Multiset, Net, Place, Step, Trace, TransitionId};

/// Of the JSON that is written and read. Raised only when a reader of the format before could misread
/// the new one.
pub const FORMAT_VERSION: u64 = 1;

/// What became of one saved trace.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Replayed {
    /// That of its property, or `error`.
    pub name: String,
    /// How many it has.
    pub steps: usize,
    /// Whether it is a run of the net, and ends as it claims.
    pub valid: bool,
    /// What is wrong with it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
}

#[derive(Deserialize)]
struct Header {
    format_version: Option<u64>,
}

#[derive(Deserialize)]
struct Saved {
    #[serde(default)]
    time_horizons: BTreeMap<String, i64>,
    states: Option<IgnoredAny>,
    properties: Option<Vec<Holder>>,
    workflow: Option<SavedWorkflow>,
    error: Option<Holder>,
}

#[derive(Deserialize)]
struct SavedWorkflow {
    option_to_complete: Holder,
    proper_completion: Holder,
    /// The place that got the token which the file lacks.
    token_added_to: Option<String>,
}

/// A property or an error.
#[derive(Deserialize)]
struct Holder {
    name: Option<String>,
    kind: Option<String>,
    trace: Option<SavedTrace>,
}

#[derive(Deserialize)]
struct SavedTrace {
    steps: Vec<SavedStep>,
    loop_start: Option<usize>,
    pump_start: Option<usize>,
    ends_in_deadlock: Option<bool>,
    scans: Option<usize>,
}

#[derive(Deserialize)]
struct SavedStep {
    transition: String,
    #[serde(default)]
    binding: BTreeMap<String, Value>,
}

/// The times of a chart's steps that the result's net had for its formulas.
pub fn time_horizons(source: &Source) -> Result<Vec<(String, i64)>> {
    Ok(read(source)?.time_horizons.into_iter().collect())
}

/// Fails if the text is no result at all. A trace that does not fit the net is only not valid.
pub fn replay(net: &Net, source: &Source, budget: &Budget) -> Result<Vec<Replayed>> {
    let saved = read(source)?;
    let properties = saved.properties.iter().flatten().enumerate().map(|(at, property)| {
        (property.name.clone().unwrap_or_else(|| format!("property {}", at + 1)), property)
    });
    let holders = properties.chain(saved.error.iter().map(|error| ("error".into(), error)));
    let mut replayed = play(net, holders, budget)?;
    if let Some(workflow) = &saved.workflow {
        let mut net = Cow::Borrowed(net);
        let is_source = |place: &Place| Some(&place.id) == workflow.token_added_to.as_ref();
        if let Some(source) = net.places.iter().position(is_source) {
            net.to_mut().places[source].initial = Multiset::of(0, 1);
        }
        let conditions = [
            ("option_to_complete".into(), &workflow.option_to_complete),
            ("proper_completion".into(), &workflow.proper_completion),
        ];
        replayed.extend(play(&net, conditions.into_iter(), budget)?);
    }
    Ok(replayed)
}

fn play<'h>(
    net: &Net,
    holders: impl Iterator<Item = (String, &'h Holder)>,
    budget: &Budget,
) -> Result<Vec<Replayed>> {
    let (names, mut replayed) = (Names::new(net), Vec::new());
    for (name, holder) in holders {
        budget.check()?;
        let Some(trace) = &holder.trace else { continue };
        let message = judge(net, &names, trace, holder.kind.as_deref() == Some("overflow")).err();
        replayed.push(Replayed {
            name,
            steps: trace.steps.len(),
            valid: message.is_none(),
            message,
        });
    }
    Ok(replayed)
}

fn read(source: &Source) -> Result<Saved> {
    let name = &source.name;
    let foreign = || Error::input(format!("{name}: this is no result of `check --json`"));
    let locate = |error: serde_json::Error| {
        let lines = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let message = error.to_string();
        source.error_at(offset, message.rsplit_once(" at line ").map_or(&*message, |cut| cut.0))
    };
    if !source.text.trim_start().starts_with('{') {
        return Err(foreign());
    }
    let header: Header = serde_json::from_str(&source.text).map_err(locate)?;
    if let Some(version) = header.format_version.filter(|&version| version > FORMAT_VERSION) {
        return Err(Error::input(format!(
            "{name}: the result has format version {version}, and this release reads up to \
             {FORMAT_VERSION}; use a newer petrichroma"
        )));
    }
    match serde_json::from_str(&source.text).map_err(locate)? {
        Saved { states: None, properties: None, error: None, .. } => Err(foreign()),
        saved => Ok(saved),
    }
}

fn judge(net: &Net, names: &Names, saved: &SavedTrace, overflows: bool) -> Result<(), String> {
    let mut trace = Trace::default();
    for (at, step) in saved.steps.iter().enumerate() {
        match resolve(net, names, step) {
            Ok(step) => trace.steps.push(step),
            Err(cause) => {
                // An earlier step may be the first that cannot fire.
                trace.replay(net, |_, _| {})?;
                return Err(format!(
                    "step {} (`{}`) cannot fire: {cause}",
                    at + 1,
                    step.transition
                ));
            }
        }
    }
    let endings = [
        saved.loop_start.map(Ending::Loop),
        saved.pump_start.map(Ending::Pump),
        (saved.ends_in_deadlock == Some(true)).then_some(Ending::Deadlock),
    ];
    trace.ending = match endings.into_iter().flatten().collect::<Vec<_>>()[..] {
        [] => Ending::Open,
        [ending] => ending,
        _ => return Err("a run can end in only one of a loop, a pump and a deadlock".into()),
    };
    trace.replay(net, |_, _| {})?;
    let Some(scan) = &net.scan else { return Ok(()) };
    let is_fault = |step: &Step| scan.faults.iter().any(|f| f.transition == step.transition);
    if overflows && !trace.steps.last().is_some_and(is_fault) {
        return Err("the last step overflows nothing".into());
    }
    // The scan in which a run overflows or gets stuck counts, though it never ends.
    let unfinished = trace.stops_in_scan(net);
    match (saved.scans, trace.completed_scans(net) + usize::from(unfinished)) {
        (Some(claimed), made) if claimed > made => {
            Err(format!("it claims {claimed} scans, and its steps make {made}"))
        }
        _ => Ok(()),
    }
}

fn resolve(net: &Net, names: &Names, step: &SavedStep) -> Result<Step, String> {
    let text = |colour: &Value| colour.as_str().map_or_else(|| colour.to_string(), String::from);
    let colours: Vec<_> = step.binding.values().map(text).collect();
    let binding: Vec<_> = step.binding.keys().zip(&colours).map(|it| (&**it.0, &**it.1)).collect();
    bound(net, names, names.transition(&step.transition)?, &binding)
}

/// The step that gives each variable of the transition the colour of this name.
pub fn bound(
    net: &Net,
    names: &Names,
    transition: TransitionId,
    binding: &[(&str, &str)],
) -> Result<Step, String> {
    let variables = &net.transitions[transition].variables;
    if let Some((stray, _)) = binding.iter().find(|it| variables.iter().all(|v| v.name != it.0)) {
        return Err(format!("it has no variable `{stray}`"));
    }
    let colours = variables.iter().map(|variable| {
        let mut given = binding.iter().filter(|pair| pair.0 == variable.name);
        match (given.next(), given.next()) {
            (Some((_, colour)), None) => names.colour(variable.sort, colour),
            (None, _) => Err(format!("the binding gives `{}` no colour", variable.name)),
            _ => Err(format!("the binding gives `{}` two colours", variable.name)),
        }
    });
    Ok(Step { transition, binding: colours.collect::<Result<_, _>>()? })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::front::pnml;
    use crate::fuzzing;

    const RESULT: &str = r#"{"format_version": 1, "states": "243", "properties": [
        {"name": "dines", "trace": {"loop_start": 0, "scans": 1, "steps": [
            {"transition": "take_left", "binding": {"p": "p2"}},
            {"transition": "then_right", "binding": {"p": "p2"}},
            {"transition": "put_down", "binding": {"p": "p2"}}]}},
        {"trace": {"steps": [], "ends_in_deadlock": true}}],
        "error": {"kind": "unbounded", "trace": {"pump_start": 0, "steps": [
            {"transition": "take_right", "binding": {"p": "p5"}}]}}}"#;

    #[test]
    fn fuzzed_results_are_judged_or_refused() {
        let source = Source::new("net", include_str!("../../nets/philosophers.pnml"));
        let net = pnml::read(&source, &Budget::unlimited()).unwrap().net;
        let replayed = replay(&net, &Source::new("result", RESULT), &Budget::unlimited()).unwrap();
        assert_eq!(Vec::from_iter(replayed.iter().map(|trace| trace.valid)), [true, false, false]);
        fuzzing::run(&[RESULT], |source| {
            if let Err(error) = replay(&net, source, &Budget::unlimited()) {
                assert!(error.to_string().starts_with("fuzzed:"), "{error}");
            }
        });
    }
}
