//! Words and figures for people, shared by the writers.

use std::borrow::Cow;
use std::fmt::Display;
use std::time::Duration;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use crate::analysis::Fact;
use crate::net::{DOT, Multiset, Net, SortId, TransitionId};

/// A list in a sentence names this many, and counts the rest.
const LISTED: usize = 8;
/// Longer counts are given by their magnitude inside a sentence.
const SENTENCE_DIGITS: usize = 30;

/// Whether a terminal would act on the character instead of showing it.
pub fn is_unsafe(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with every control character written as an escape.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(is_unsafe) {
        return text.into();
    }
    let shown = |c: char| if is_unsafe(c) { c.escape_default().collect() } else { String::from(c) };
    text.chars().map(shown).collect::<String>().into()
}

/// A whole number with commas between its thousands.
pub fn grouped(number: impl Display) -> String {
    let digits = number.to_string();
    let mut text = String::with_capacity(digits.len() * 4 / 3);
    for (at, digit) in digits.chars().enumerate() {
        if at > 0 && (digits.len() - at).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// A whole number of three digits or more, as in "1.32e477".
pub fn magnitude(digits: &str) -> String {
    format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1)
}

/// As in "1 step" and "1,200 steps"; a huge count as in "about 1.32e477 markings".
pub fn counted(count: impl Display, noun: &str) -> String {
    let digits = count.to_string();
    if digits.len() > SENTENCE_DIGITS {
        return format!("about {} {noun}s", magnitude(&digits));
    }
    format!("{} {noun}{}", grouped(&digits), if digits == "1" { "" } else { "s" })
}

/// The time that so many scans take, as in "150 ms" and "30.05 s".
pub fn elapsed(period: Duration, scans: usize) -> String {
    match period.as_nanos().saturating_mul(scans as u128) {
        0 => "0 s".into(),
        nanos @ ..1_000_000_000 => format!("{} ms", nanos as f64 / 1e6),
        nanos => format!("{} s", nanos as f64 / 1e9),
    }
}

/// The tokens of a place: a count of plain ones, or as in "p1, 2'p3".
pub fn tokens(net: &Net, sort: SortId, tokens: &Multiset) -> String {
    token_names(net, sort, tokens).join(", ")
}

/// The items of [`tokens`].
pub fn token_names(net: &Net, sort: SortId, tokens: &Multiset) -> Vec<String> {
    if sort == DOT {
        return vec![tokens.total().to_string()];
    }
    let token = |&(colour, count): &(_, u64)| match net.sorts.colour_name(sort, colour) {
        name if count == 1 => name,
        name => format!("{count}'{name}"),
    };
    tokens.entries().iter().map(token).collect()
}

/// A fact of the standard report as a topic and a sentence. `facts` holds those found before it.
/// The names in it are not yet [`printable`].
pub fn describe(net: &Net, facts: &[Fact], fact: &Fact) -> Option<(&'static str, String)> {
    let names = |ids: &[TransitionId]| listed(ids.iter().map(|&id| &net.transitions[id].name));
    Some(match fact {
        Fact::Deadlocks(count) => ("Deadlock", deadlocks(count)),
        Fact::Reversible(true) => {
            ("Reversible", "yes: the initial marking can always be reached again".into())
        }
        Fact::Reversible(false) => {
            ("Reversible", "no: from some markings there is no way back to the start".into())
        }
        Fact::Dead(dead) if dead.is_empty() => {
            ("Dead transitions", "none: every transition can fire".into())
        }
        Fact::Dead(dead) => {
            ("Dead transitions", format!("{} can never fire: {}", grouped(dead.len()), names(dead)))
        }
        Fact::Dying(dying) => {
            let any_dead = facts.iter().any(|f| matches!(f, Fact::Dead(dead) if !dead.is_empty()));
            let sentence = match (dying.is_empty(), any_dead) {
                (true, false) => "yes: every transition can always fire again".into(),
                (true, true) => "no, but all except the dead ones can always fire again".into(),
                (false, _) => {
                    format!(
                        "no: {} can be disabled for good: {}",
                        grouped(dying.len()),
                        names(dying)
                    )
                }
            };
            ("Live", sentence)
        }
        Fact::Bounds(bounds) => ("Place bounds", place_bounds(net, bounds)),
        Fact::SomeBounds { growing, .. } if !growing.is_empty() => {
            let names = listed(growing.iter().map(|&place| &net.places[place].name));
            ("Place bounds", format!("can grow for ever: {names}"))
        }
        Fact::SomeBounds { .. } | Fact::MaxTokens(_) => return None,
    })
}

fn deadlocks(count: &BigUint) -> String {
    if count.is_zero() {
        return "none: something can always fire".into();
    }
    let verb = if count.is_one() { "enables" } else { "enable" };
    format!("reachable: {} {verb} nothing", counted(count, "marking"))
}

fn place_bounds(net: &Net, bounds: &[(u128, u128)]) -> String {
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

/// The first few, and the number of the rest.
pub fn listed(items: impl ExactSizeIterator<Item = impl Display>) -> String {
    let more = items.len().saturating_sub(LISTED);
    let list = items.take(LISTED).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    if more == 0 { list } else { format!("{list} and {} more", grouped(more)) }
}
