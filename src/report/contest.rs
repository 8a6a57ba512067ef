//! Answers in the format of the Model Checking Contest.

use super::wording::printable;
use crate::analysis::{Answer, Technique};

pub fn line(answer: &Answer, Technique(technique): Technique) -> String {
    let number = |n: &Option<_>| n.as_ref().map_or("+inf".into(), ToString::to_string);
    let (kind, name, value) = match answer {
        Answer::Figure(name, count) => ("STATE_SPACE", name, number(count)),
        Answer::Truth(name, true) => ("FORMULA", name, "TRUE".into()),
        Answer::Truth(name, false) => ("FORMULA", name, "FALSE".into()),
        Answer::Bound(name, bound) => ("FORMULA", name, number(bound)),
    };
    format!("{kind} {} {value} TECHNIQUES {technique}\n", printable(name))
}
