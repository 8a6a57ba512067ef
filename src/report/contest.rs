//! Answers in the format of the Model Checking Contest.

use super::wording::printable;
use crate::analysis::Answer;

pub fn line(answer: &Answer) -> String {
    let (kind, name, value) = match answer {
        Answer::Figure(name, Some(count)) => ("STATE_SPACE", name, count.to_string()),
        Answer::Figure(name, None) => ("STATE_SPACE", name, "+inf".into()),
        Answer::Truth(name, true) => ("FORMULA", name, "TRUE".into()),
        Answer::Truth(name, false) => ("FORMULA", name, "FALSE".into()),
        Answer::Bound(name, bound) => ("FORMULA", name, bound.to_string()),
    };
    format!("{kind} {} {value} TECHNIQUES DECISION_DIAGRAMS\n", printable(name))
}
