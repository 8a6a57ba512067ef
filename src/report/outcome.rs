//! All that one run has found so far: what the text, JSON, HTML and VCD writers read.

use std::path::Path;
use std::sync::Arc;

use num_bigint::BigUint;

use super::saved::Replayed;
use crate::analysis::{Answer, Fact, Finding, Origin, Size, Soundness, Technique, Verdict};
use crate::base::error::{Error, ErrorKind};
use crate::dd::CacheCounts;
use crate::engine::symbolic::metrics::LevelProfile;
use crate::front::inputs::Input;
use crate::front::model::Model;
use crate::logic::Explanation;
use crate::net::{Net, Trace, TransitionId};

/// Names that editors give to every net.
const NO_NAMES: [&str; 3] = ["", "net", "noID"];

/// How a run came out. The commands exit with [`Status::code`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Every question has its answer, and every property holds.
    Success = 0,
    /// A property fails, the program can overflow, or a saved trace is no run.
    Fails = 1,
    /// A file, a formula or an option is at fault.
    BadInput = 2,
    /// Something is left open.
    Incomplete = 3,
}

impl Status {
    /// 0 to 3, in the order of the variants.
    pub fn code(self) -> u8 {
        self as u8
    }

    /// The status of a run that this error ended before it had all its answers.
    fn of(error: &Error) -> Self {
        match error.kind() {
            ErrorKind::Input => Self::BadInput,
            ErrorKind::Overflow => Self::Fails,
            _ => Self::Incomplete,
        }
    }
}

/// What was asked, which decides how the outcome is told.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Task {
    /// Nothing yet, or nothing that the library tells in words.
    #[default]
    Other,
    Properties,
    Survey,
    Count,
    Examination,
    Replay,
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
    pub task: Task,
    /// Empty until it has been read.
    pub model: Arc<Model>,
    /// The model's net, or the variant of it that was analysed.
    pub net: Arc<Net>,
    /// The model's files, then those of the properties.
    pub inputs: Vec<Input>,
    /// Also `None` when only a matrix was checked, which needs no whole state space.
    pub size: Option<Size>,
    /// The markings that satisfy `--where`.
    pub matching_states: Option<BigUint>,
    pub profile: Option<Vec<LevelProfile>>,
    /// With a profile: the caches of set operations, of firing forward, and of firing backward.
    pub caches: Option<[CacheCounts; 2]>,
    /// The decision diagram in DOT.
    pub drawing: Option<String>,
    /// The standard report, whose runs are those of the verdicts of [`Origin::Survey`].
    pub facts: Vec<Fact>,
    pub soundness: Option<Soundness>,
    /// If `net` is a workflow with the token that its file lacks: the standard report without it.
    pub without_token: Option<Box<Outcome>>,
    pub verdicts: Vec<Verdict>,
    /// The verdicts whose runs will not be replaced by shorter ones.
    pub explained: Vec<usize>,
    /// The lines of a contest's examination.
    pub answers: Vec<(Answer, Technique)>,
    /// What `replay` found.
    pub replayed: Option<Vec<Replayed>>,
    pub written: Option<Written>,
    pub warnings: Vec<String>,
    /// Why some properties of a contest file were not asked.
    pub refused: Vec<Error>,
    /// Once every question has its answer: what is being done beyond that.
    pub beyond: Option<&'static str>,
    /// What left a question open. It carries the run that overflows or pumps. A limit that cut
    /// only traces or vacuity is a warning instead.
    pub error: Option<Error>,
    pub seconds: f64,
    pub peak_memory_mb: u64,
}

/// The value of the first fact that matches.
macro_rules! fact {
    ($outcome:expr, $variant:ident) => {
        $outcome.facts.iter().find_map(|fact| match fact {
            Fact::$variant(value) => Some(value),
            _ => None,
        })
    };
}

impl Outcome {
    pub fn new(model: &Arc<Model>, task: Task) -> Self {
        let (inputs, warnings) = (model.inputs.clone(), model.warnings.clone());
        Self {
            task,
            model: model.clone(),
            net: model.net.clone(),
            inputs,
            warnings,
            ..Self::default()
        }
    }

    pub fn record(&mut self, finding: Finding) {
        match finding {
            Finding::Explored(size) => self.size = Some(size),
            Finding::Asked(verdict) => self.verdicts.push(verdict),
            Finding::Decided(at, holds, technique) => {
                let verdict = &mut self.verdicts[at];
                (verdict.holds, verdict.technique) = (Some(holds), Some(technique));
            }
            Finding::AtHand(at, run) => self.verdicts[at].explanation = Some(Explanation::Run(run)),
            Finding::Explained(at, how) => {
                self.verdicts[at].explanation = Some(how);
                self.explained.push(at);
            }
            Finding::Blamed(at, causes) => self.verdicts[at].blamed = causes,
            Finding::Vacuity(at, vacuity) => self.verdicts[at].vacuity = Some(vacuity),
            Finding::Fact(fact) => self.facts.push(fact),
            Finding::Soundness(soundness) => self.soundness = Some(*soundness),
            Finding::Warning(warning) => self.warnings.push(warning),
            Finding::Refused(error) => self.refused.push(error),
            Finding::Fault(error) => self.error = Some(error),
            Finding::Beyond(what) => self.beyond = Some(what),
        }
    }

    /// Records what ended the work. Whatever is not kept as the error is kept as a warning.
    pub fn fail(&mut self, error: Error) {
        let is_limit = Status::of(&error) == Status::Incomplete;
        let warning = match (&self.error, self.beyond) {
            (Some(earlier), _) if earlier.kind() == error.kind() => return,
            (_, Some(what)) if is_limit => {
                format!("{error} while {what}; no verdict depends on that")
            }
            // A limit does not hide a fault that has been found.
            (Some(earlier), _) if is_limit && earlier.trace().is_some() => error.to_string(),
            _ => match self.error.replace(error) {
                Some(earlier) => earlier.to_string(),
                None => return,
            },
        };
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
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

    /// The outcome for the net just as its file has it.
    pub fn as_saved(&self) -> &Self {
        self.without_token.as_deref().unwrap_or(self)
    }

    /// The verdicts that people are shown. A workflow ends, so only its soundness is judged.
    pub fn shown_verdicts(&self) -> &[Verdict] {
        self.soundness.as_ref().map_or(&self.verdicts, |soundness| &soundness.conditions)
    }

    /// The run that overflows or pumps, unless a condition of soundness shows it already.
    pub fn fault_run(&self) -> Option<&Trace> {
        let run = self.error.as_ref()?.trace()?;
        let mut conditions = self.soundness.iter().flat_map(|soundness| &soundness.conditions);
        (!conditions.any(|it| it.trace().is_some_and(|own| own.steps == run.steps))).then_some(run)
    }

    /// The name of the net, or else of its file.
    pub fn title(&self) -> &str {
        let name = self.net.name.trim();
        let file =
            self.inputs.first().and_then(|input| Path::new(&input.name).file_name()?.to_str());
        match file.filter(|_| NO_NAMES.iter().any(|none| none.eq_ignore_ascii_case(name))) {
            None if name.is_empty() => "The net",
            file => file.unwrap_or(name),
        }
    }

    pub fn is_sound(&self) -> Option<bool> {
        let [option, proper] = self.soundness.as_ref()?.conditions.each_ref().map(|it| it.holds);
        let conditions = [option, proper, self.dead().map(<[_]>::is_empty)];
        match conditions.contains(&Some(false)) {
            true => Some(false),
            false => (!conditions.contains(&None)).then_some(true),
        }
    }

    pub fn deadlocks(&self) -> Option<&BigUint> {
        fact!(self, Deadlocks)
    }

    pub fn max_tokens(&self) -> Option<u64> {
        fact!(self, MaxTokens).copied()
    }

    pub fn reversible(&self) -> Option<bool> {
        fact!(self, Reversible).copied()
    }

    pub fn dead(&self) -> Option<&[TransitionId]> {
        fact!(self, Dead).map(Vec::as_slice)
    }

    pub fn dying(&self) -> Option<&[TransitionId]> {
        fact!(self, Dying).map(Vec::as_slice)
    }

    pub fn bounds(&self) -> Option<&[(u128, u128)]> {
        fact!(self, Bounds).map(Vec::as_slice)
    }
}
