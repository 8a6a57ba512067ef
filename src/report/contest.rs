//! Answers in the format of the Model Checking Contest.

use super::wording::printable;
use crate::analysis::{Answer, Technique};

pub fn name_and_value(answer: &Answer) -> (&str, String) {
    match answer {
        Answer::Truth(name, holds) => (name, if *holds { "TRUE" } else { "FALSE" }.into()),
        Answer::Figure(name, number) | Answer::Bound(name, number) => {
            (name, number.as_ref().map_or("+inf".into(), ToString::to_string))
        }
    }
}

pub fn line(answer: &Answer, Technique(technique): Technique) -> String {
    let kind = if let Answer::Figure(..) = answer { "STATE_SPACE" } else { "FORMULA" };
    let (name, value) = name_and_value(answer);
    format!("{kind} {} {value} TECHNIQUES {technique}\n", printable(name))
}
