//! The standard report as lines for people, each known or still open.
//!
//! A workflow is meant to end, so its report leads with soundness, counts a proper end as no
//! deadlock, and says nothing of reversibility and liveness. Names are not yet made printable.

use num_traits::{One, Zero};

use super::outcome::{Outcome, Task};
use super::wording::{counted, grouped, listed};
use crate::analysis::{Fact, Soundness, Workflow};
use crate::front::plc::steps::chart_steps;
use crate::net::{Marking, Net, PlaceId, TransitionId};

pub struct Line {
    pub topic: &'static str,
    /// `None` while it is open.
    pub sentence: Option<String>,
    /// Whether a condition of soundness holds. Other lines only state facts.
    pub holds: Option<bool>,
}

/// None unless the standard report was asked for.
pub fn lines(outcome: &Outcome) -> Vec<Line> {
    if outcome.task != Task::Survey {
        return Vec::new();
    }
    let fact = |topic, sentence| Line { topic, sentence, holds: None };
    let bounds = fact("Place bounds", place_bounds(outcome));
    let dead =
        fact("Dead transitions", outcome.dead().map(|dead| never_firing(&outcome.net, dead)));
    let Some(soundness) = &outcome.soundness else {
        let reversible = fact("Reversible", outcome.reversible().map(reversibility));
        let live = fact("Live", outcome.dying().map(|dying| liveness(outcome, dying)));
        let mut all = vec![fact("Deadlock", deadlock(outcome)), bounds, dead, reversible, live];
        if !chart_steps(&outcome.net).is_empty() {
            all.insert(0, fact("Steps", steps(outcome)));
        }
        return all;
    };
    let judged = |topic, holds: Option<bool>, [yes, no]: [&str; 2]| Line {
        topic,
        holds,
        sentence: holds.map(|holds| if holds { yes } else { no }.into()),
    };
    let [option, proper] = soundness.conditions.each_ref().map(|condition| condition.holds);
    let case = case(&outcome.net, &soundness.workflow);
    vec![
        judged(
            "Workflow net",
            outcome.is_sound(),
            [&format!("sound; {case}"), &format!("not sound; {case}")],
        ),
        judged(
            "Option to complete",
            option,
            [
                "yes: every case can still come to its end",
                "no: a case can lose every way to its end",
            ],
        ),
        judged(
            "Proper completion",
            proper,
            [
                "yes: a case that ends leaves no token behind",
                "no: a case can end with tokens left over",
            ],
        ),
        Line { holds: outcome.dead().map(<[_]>::is_empty), ..dead },
        fact("Deadlock", getting_stuck(soundness)),
        bounds,
    ]
}

fn steps(outcome: &Outcome) -> Option<String> {
    let found = outcome.facts.iter().find_map(|fact| match fact {
        Fact::Steps(found) => Some(found),
        _ => None,
    })?;
    let faults = [
        (&found.never_reached, "never reached"),
        (&found.never_left, "never left"),
        (&found.entered_while_active, "can be entered while active"),
    ];
    let faults = faults.into_iter().filter(|fault| !fault.0.is_empty());
    let each =
        faults.map(|(all, how)| format!("{} {how}: {}", grouped(all.len()), listed(all.iter())));
    let fine = || "each can be reached and left, and none is entered while it is active".into();
    Some(each.reduce(|before, next| format!("{before}; {next}")).unwrap_or_else(fine))
}

/// Where a case starts and ends.
fn case(net: &Net, workflow: &Workflow) -> String {
    let name = |place: PlaceId| &net.places[place].name;
    let marked = |marking: &Marking| {
        let places = (0..marking.len()).filter(|&place| !marking[place].is_empty());
        let tokens = places.map(|place| match marking[place].total() {
            1 => name(place).clone(),
            count => format!("{count}'{}", name(place)),
        });
        format!("[{}]", listed(Vec::from_iter(tokens).iter()))
    };
    let start = workflow.ends.map_or("the initial marking", |[source, _]| name(source));
    let end = match (workflow.ends, &workflow.finals[..]) {
        (Some([_, sink]), _) if !workflow.finals_are_given => name(sink).clone(),
        (_, [only]) => format!("the final marking {}", marked(only)),
        (_, several) => format!("one of the final markings {}", listed(several.iter().map(marked))),
    };
    let token = if workflow.lacks_token { ", given the token that the file lacks" } else { "" };
    format!("a case runs from {start} to {end}{token}")
}

fn getting_stuck(soundness: &Soundness) -> Option<String> {
    Some(match soundness.gets_stuck? {
        true => "reachable: a case can get stuck short of a proper end".into(),
        false => "none: a case stops only at its proper end".into(),
    })
}

/// The verdict may be known long before the count.
fn deadlock(outcome: &Outcome) -> Option<String> {
    let is_free = outcome.deadlocks().map(Zero::is_zero).or(outcome.verdicts.first()?.holds)?;
    Some(match outcome.deadlocks() {
        _ if is_free => "none: something can always fire".into(),
        Some(count) => {
            let verb = if count.is_one() { "enables" } else { "enable" };
            format!("reachable: {} {verb} nothing", counted(count, "marking"))
        }
        None => "reachable: some marking enables nothing".into(),
    })
}

fn reversibility(reversible: bool) -> String {
    match reversible {
        true => "yes: the initial marking can always be reached again".into(),
        false => "no: from some markings there is no way back to the start".into(),
    }
}

fn names(net: &Net, transitions: &[TransitionId]) -> String {
    listed(transitions.iter().map(|&id| &net.transitions[id].name))
}

fn never_firing(net: &Net, dead: &[TransitionId]) -> String {
    match dead {
        [] => "none: every transition can fire".into(),
        _ => format!("{} can never fire: {}", grouped(dead.len()), names(net, dead)),
    }
}

fn liveness(outcome: &Outcome, dying: &[TransitionId]) -> String {
    match (dying, outcome.dead().unwrap_or_default()) {
        ([], []) => "yes: every transition can always fire again".into(),
        ([], dead) if dead.len() == outcome.net.transitions.len() => "no: nothing can fire".into(),
        ([], _) => "no, but all except the dead ones can always fire again".into(),
        _ => {
            let (count, names) = (grouped(dying.len()), names(&outcome.net, dying));
            format!("no: {count} can be disabled for good: {names}")
        }
    }
}

fn place_bounds(outcome: &Outcome) -> Option<String> {
    outcome.facts.iter().find_map(|fact| match fact {
        Fact::Bounds(bounds) => Some(all_bounds(&outcome.net, bounds)),
        Fact::SomeBounds { most, growing } => some_bounds(&outcome.net, most, growing),
        _ => None,
    })
}

fn all_bounds(net: &Net, bounds: &[(u128, u128)]) -> String {
    let most = bounds.iter().map(|bound| bound.1).max().unwrap_or(0);
    if most <= 1 {
        return "safe: no place ever holds two tokens".into();
    }
    let mut fullest: Vec<_> = net.places.iter().zip(bounds).collect();
    fullest.sort_by_key(|(_, bound)| std::cmp::Reverse(bound.1));
    let ranges = fullest.iter().map(|(place, (least, most))| match least == most {
        true => format!("{} always {most}", place.name),
        false => format!("{} {least} to {most}", place.name),
    });
    format!("at most {} in a place: {}", counted(most, "token"), listed(ranges))
}

/// The places that grow, those that are known to stay bounded, and those that are open.
fn some_bounds(net: &Net, most: &[Option<u128>], growing: &[PlaceId]) -> Option<String> {
    let names = |places: &[PlaceId]| listed(places.iter().map(|&id| &net.places[id].name));
    let is_open = |place: &PlaceId| most[*place].is_none() && growing.binary_search(place).is_err();
    let open: Vec<_> = (0..most.len()).filter(is_open).collect();
    let mut parts = Vec::new();
    if !growing.is_empty() {
        parts.push(format!("unbounded: {} can grow for ever", names(growing)));
    }
    if let Some(highest) = most.iter().flatten().max() {
        let known = most.iter().flatten().count();
        let others = if parts.is_empty() { "place" } else { "other place" };
        let each = if known == 1 { "" } else { "each of " };
        parts.push(format!(
            "at most {} in {each}{}",
            counted(highest, "token"),
            counted(known, others)
        ));
    }
    if !open.is_empty() && !parts.is_empty() {
        parts.push(format!("open for {}", names(&open)));
    }
    (!parts.is_empty()).then(|| parts.join("; "))
}
