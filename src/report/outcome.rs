//! All that one run found: what the text, JSON, HTML and VCD writers read.

use std::sync::Arc;

use num_bigint::BigUint;

use super::saved::Replayed;
use crate::analysis::{Fact, Finding, Origin, Size, Verdict};
use crate::base::error::{Error, ErrorKind};
use crate::engine::symbolic::metrics::LevelProfile;
use crate::front::inputs::Input;
use crate::front::options::Assumption;
use crate::front::plc::Matrix;
use crate::logic::Explanation;
use crate::net::Net;

/// The exit status of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Success = 0,
    Fails = 1,
    BadInput = 2,
    Incomplete = 3,
}

impl Status {
    /// The status of a run that this error ended before it had all its answers.
    pub fn of(error: &Error) -> Self {
        match error.kind() {
            ErrorKind::Input => Self::BadInput,
            ErrorKind::Overflow => Self::Fails,
            _ => Self::Incomplete,
        }
    }
}

/// The file that `convert` wrote, and the size of the net in it.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Written {
    pub file: String,
    pub places: usize,
    pub transitions: usize,
}

/// Whatever a limit kept from being found is `None` or missing. Every trace is a run of `net`.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// The net's file first.
    pub inputs: Vec<Input>,
    pub assumptions: Vec<Assumption>,
    /// Empty until it has been read.
    pub net: Arc<Net>,
    pub editor: Option<&'static str>,
    pub matrix: Option<Matrix>,
    /// Also `None` when only a matrix was checked, which needs no whole state space.
    pub size: Option<Size>,
    /// The markings that satisfy `--where`.
    pub matching_states: Option<BigUint>,
    pub profile: Option<Vec<LevelProfile>>,
    /// The standard report, whose runs are those of the verdicts of [`Origin::Survey`].
    pub facts: Vec<Fact>,
    pub verdicts: Vec<Verdict>,
    /// What `replay` found.
    pub replayed: Option<Vec<Replayed>>,
    pub written: Option<Written>,
    pub warnings: Vec<String>,
    /// Why some properties of a contest file were not asked.
    pub refused: Vec<Error>,
    /// What left a question open. It carries the run that overflows or pumps. A limit that cut
    /// only traces or vacuity is a warning instead.
    pub error: Option<Error>,
    pub seconds: f64,
    pub peak_memory_mb: u64,
}

impl Outcome {
    pub fn record(&mut self, finding: Finding) {
        match finding {
            Finding::Explored(size) => self.size = Some(size),
            Finding::Asked(verdict) => self.verdicts.push(verdict),
            Finding::Decided(at, holds, technique) => {
                let verdict = &mut self.verdicts[at];
                (verdict.holds, verdict.technique) = (Some(holds), Some(technique));
            }
            Finding::AtHand(at, run) => self.verdicts[at].explanation = Some(Explanation::Run(run)),
            Finding::Fault(error) => self.error = Some(error),
            Finding::Refused(error) => self.refused.push(error),
            Finding::Beyond(_) => {}
            Finding::Explained(at, how) => self.verdicts[at].explanation = Some(how),
            Finding::Blamed(at, causes) => self.verdicts[at].blamed = causes,
            Finding::Vacuity(at, vacuity) => self.verdicts[at].vacuity = Some(vacuity),
            Finding::Fact(fact) => self.facts.push(fact),
            Finding::Warning(warning) => self.warnings.push(warning),
        }
    }

    pub fn status(&self) -> Status {
        let fails = |v: &Verdict| v.holds == Some(false) && v.origin != Origin::Survey;
        match self.error.as_ref().map(Status::of) {
            Some(Status::BadInput) => Status::BadInput,
            _ if !self.refused.is_empty() => Status::BadInput,
            _ if self.verdicts.iter().any(fails) => Status::Fails,
            _ if self.replayed.iter().flatten().any(|trace| !trace.valid) => Status::Fails,
            Some(status) => status,
            None => Status::Success,
        }
    }
}
