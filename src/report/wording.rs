//! Words and figures for people, shared by the writers.

use std::borrow::Cow;
use std::fmt::Display;
use std::time::Duration;

use crate::analysis::Technique;
use crate::net::{DOT, Multiset, Net, SortId, Step, Variable};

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

/// Each variable of a step with its colour, as in "p = p1".
pub fn binding(net: &Net, step: &Step) -> Vec<String> {
    let pairs = net.transitions[step.transition].variables.iter().zip(&step.binding);
    let pair = |(variable, &colour): (&Variable, _)| {
        format!("{} = {}", variable.name, net.sorts.colour_name(variable.sort, colour))
    };
    pairs.map(pair).collect()
}

/// A step, as in "take: p = p1".
pub fn firing(net: &Net, step: &Step) -> String {
    let (name, binding) = (&net.transitions[step.transition].name, binding(net, step).join(", "));
    if binding.is_empty() { name.clone() } else { format!("{name}: {binding}") }
}

/// What decided a question, as in "by a random walk".
pub fn technique(Technique(words): Technique) -> String {
    let plain = |word: &str| match word {
        "INITIAL_MARKING" => "the formula and the initial marking".into(),
        "RANDOM_WALK" => "a random walk".into(),
        "PARIKH_WALK" => "a guided walk".into(),
        "STUBBORN_SETS" => "a search that skips reorderings".into(),
        "STATE_EQUATION" => "the state equation".into(),
        "SELF_COVERING_RUN" => "a run that adds tokens".into(),
        _ => word.to_lowercase().replace('_', " "),
    };
    format!("by {}", words.split(' ').map(plain).collect::<Vec<String>>().join(" and "))
}

/// The first few, and the number of the rest.
pub fn listed(items: impl ExactSizeIterator<Item = impl Display>) -> String {
    listed_up_to(LISTED, items)
}

pub fn listed_up_to(most: usize, items: impl ExactSizeIterator<Item = impl Display>) -> String {
    let more = items.len().saturating_sub(most);
    let list = items.take(most).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    if more == 0 { list } else { format!("{list} and {} more", grouped(more)) }
}
