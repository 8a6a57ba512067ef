//! A seeded mutation fuzzer for the tests of all readers.
//!
//! It tries a few hundred inputs, or runs for `PETRICHROMA_FUZZ_SECONDS` when that is set.
//! `PETRICHROMA_FUZZ_SEED` gives the first round, so that a failure can be repeated.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use fastrand::Rng;

use crate::base::source::Source;

const QUICK_ROUNDS: u64 = 400;
const NUMBERS: [&str; 10] = [
    "0",
    "1",
    "-1",
    "7",
    "65536",
    "4294967296",
    "1152921504606846976",
    "9223372036854775807",
    "-9223372036854775808",
    "1000000000000000000000000000000",
];
const ODD_TEXTS: [&str; 12] = ["", " ", "\n", "\"", "(", ")", ",", "-", "<", "é", "\u{1b}", "𝔸"];

/// Gives `read` mutations of the samples, and fails with the input if it panics.
pub fn run(samples: &[&str], read: impl Fn(&Source)) {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let seconds = setting("PETRICHROMA_FUZZ_SECONDS");
    let first = setting("PETRICHROMA_FUZZ_SEED").unwrap_or(0);
    let start = Instant::now();
    let goes_on = |round: &u64| match seconds {
        Some(seconds) => start.elapsed().as_secs() < seconds,
        None => round - first < QUICK_ROUNDS,
    };
    let rounds = (first..).take_while(goes_on).inspect(|&round| {
        let source = Source::new("fuzzed", mutant(samples, &mut Rng::with_seed(round)));
        let survived = catch_unwind(AssertUnwindSafe(|| read(&source))).is_ok();
        assert!(survived, "round {round} panicked on:\n{}", source.text);
    });
    println!("{} inputs tried", rounds.count());
}

fn mutant(samples: &[&str], rng: &mut Rng) -> String {
    let mut text = samples[rng.usize(..samples.len())].to_owned();
    for _ in 0..rng.usize(1..4) {
        let other = samples[rng.usize(..samples.len())];
        let donor = if rng.bool() { other } else { &text };
        let pieces = [words, words, lines, elements, elements][rng.usize(..5)];
        let pick = |ranges: Vec<Range<usize>>, rng: &mut Rng| rng.choice(ranges).unwrap_or(0..0);
        let (mut target, piece) = (pick(pieces(&text), rng), &donor[pick(pieces(donor), rng)]);
        let replacement = match rng.u8(..16) {
            0 => {
                target.end = text.len();
                String::new()
            }
            1 => ODD_TEXTS[rng.usize(..ODD_TEXTS.len())].into(),
            2 | 3 => String::new(),
            4 => text[target.clone()].repeat(rng.usize(2..6)),
            5 | 6 => format!("{piece} {}", &text[target.clone()]),
            7..=9 => {
                target = pick(runs(&text, |c| c.is_ascii_digit()), rng);
                NUMBERS[rng.usize(..NUMBERS.len())].into()
            }
            _ => piece.into(),
        };
        text.replace_range(target, &replacement);
    }
    text
}

/// The longest stretches of characters that `belong`.
fn runs(text: &str, belong: impl Fn(char) -> bool) -> Vec<Range<usize>> {
    let mut runs = Vec::<Range<usize>>::new();
    for (at, c) in text.char_indices().filter(|&(_, c)| belong(c)) {
        match runs.last_mut() {
            Some(run) if run.end == at => run.end += c.len_utf8(),
            _ => runs.push(at..at + c.len_utf8()),
        }
    }
    runs
}

fn words(text: &str) -> Vec<Range<usize>> {
    let mut words = runs(text, |c| c.is_alphanumeric() || c == '_');
    if !text.contains("</") {
        words.extend(runs(text, |c| c.is_ascii_punctuation() && c != '_'));
    }
    words
}

fn lines(text: &str) -> Vec<Range<usize>> {
    runs(text, |c| c != '\n')
}

/// Whole XML elements and bracketed groups, so that many mutants stay well formed.
fn elements(text: &str) -> Vec<Range<usize>> {
    let (mut open, mut found) = (Vec::new(), Vec::new());
    let is_xml = text.contains("</");
    let openers: &[u8] = if is_xml { b"<" } else { b"([{" };
    for (at, _) in text.char_indices() {
        let end = match text.as_bytes()[at..] {
            [b'<', b'/', ..] | [b'/', b'>', ..] if is_xml => text[at..].find('>'),
            [b')' | b']' | b'}', ..] if !is_xml => Some(0),
            [first, ..] if openers.contains(&first) => {
                open.push(at);
                None
            }
            _ => None,
        };
        found.extend(end.and_then(|end| Some(open.pop()?..at + end + 1)));
    }
    found
}
